export const Find = (_: object) => null;
