/** The part of a body that is drawn in the colour of a fault. */

import type { Limb } from "../messages";

export type Lit = Limb | "legs" | null;

/** What a cue or a piece of advice is about. One about both legs still names the worse. */
export const litBy = (about: { limb?: Limb | null; part?: string | null } | null | undefined): Lit =>
  about?.part === "legs" ? "legs" : (about?.limb ?? null);

export const isLit = (limb: Limb, lit: Lit): boolean => limb === lit || (lit === "legs" && limb.endsWith("leg"));
