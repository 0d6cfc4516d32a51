import { J } from "../body/joints";
import { tr } from "../catalogue";

export const CUT_OFF = tr("Step back: I can't see your feet");

/** What to tell a dancer whose joints are at `points` in the picture; "" if they are well placed. */
export function framingHelp(points: Float32Array, seated: boolean): string {
  const x = (joint: number) => points[2 * joint];
  const y = (joint: number) => points[2 * joint + 1];
  if (Number.isNaN(x(J.neck))) return tr("Step into view");
  if (!seated && !(y(J.left_ankle) < 0.99 || y(J.right_ankle) < 0.99)) return CUT_OFF;
  if (!(y(J.head) > 0.04)) return tr("Step back: I can't see your head");
  if (Math.abs(x(J.neck) - 0.5) > 0.33) return tr("Move to the middle");
  if (seated) return "";
  const lowest = Math.max(y(J.left_ankle) || 0, y(J.right_ankle) || 0);
  return lowest - y(J.head) < 0.3 && Math.abs(x(J.pelvis) - x(J.neck)) < 0.1 ? tr("Come closer") : "";
}
