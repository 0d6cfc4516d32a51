/**
 * Without a GPU, drawing and tracking share the processor, and drawing would take most of it. While a camera is short
 * of time the page is frugal: it renders less often, figures are flat, and pictures are scaled the quick way.
 */

/** Milliseconds between renders while it is. */
export const FRUGAL_PAUSE = 100;

export const isFrugal = (): boolean => "frugal" in document.body.dataset;

export function beFrugal(on: boolean): void {
  document.body.toggleAttribute("data-frugal", on);
}
