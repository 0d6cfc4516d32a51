export const Progress = (_: object) => null;
