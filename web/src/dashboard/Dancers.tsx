export const Dancers = (_: object) => null;
