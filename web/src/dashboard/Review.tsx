export const Review = (_: object) => null;
