export const Takes = (_: object) => null;
