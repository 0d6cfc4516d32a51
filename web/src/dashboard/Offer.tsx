export const Offer = (_: object) => null;
