"""The body as the judge sees it: six parts, each of which is two points. Lengths are in trunks.

An arm or a leg is its hinge and its end, measured from its root. The right side is reflected, so that X is outward on
both. The torso is its shoulder line and its neck. The hips are where they have travelled to, and how they stand.
"""

import numpy as np

from coach.motion.body import LIMBS, N_LIMBS, opposite, segments_of
from coach.motion.motion import Floats
from coach.motion.pose import TRUST
from coach.motion.rows import N_ROWS, ROW, ROW_LENGTHS
from coach.runtime.kernel import kernel

PARTS = (*LIMBS, "hips")
N_PARTS = len(PARTS)
HIPS = N_LIMBS
#: A part's two points.
HINGE, END = 0, 1
#: (parts,) the part that each is best compared with: the same limb on the other side, or the torso with the hips.
TWIN = np.array([PARTS.index({"torso": "hips", "hips": "torso"}.get(part, opposite(part))) for part in PARTS])
#: (parts,) what makes X outward.
OUTWARD = np.array([-1.0 if part.startswith("right") else 1.0 for part in PARTS])


def _sums() -> Floats:
    """(parts, points, rows) what each row of an outline adds to each point."""
    sums = np.zeros((N_PARTS, 2, N_ROWS))
    for part, limb in list(enumerate(LIMBS))[1:]:
        upper, lower = segments_of(limb)
        sums[part, :, upper] = ROW_LENGTHS[upper]
        sums[part, END, lower] = ROW_LENGTHS[lower]
    # The torso and the hips move less than a limb does, so they are magnified to about a limb's scale.
    sums[PARTS.index("torso"), HINGE, ROW["shoulder_line"]] = 0.7
    sums[PARTS.index("torso"), END, ROW["torso"]] = 1.5
    sums[HIPS, HINGE, [ROW["travel"], ROW["bounce"]]] = [1, 3]
    sums[HIPS, END, [ROW["sway"], ROW["level"]]] = [2, 3]
    return sums


_SUMS = _sums()
#: (parts, points, 2) the one or two rows that make each point, and what each adds.
_ROWS = np.array([[np.flatnonzero(point)[[0, -1]] for point in part] for part in _SUMS])
_SHARES = np.take_along_axis(_SUMS, _ROWS, axis=2) / np.where(_ROWS[..., :1] == _ROWS[..., 1:], 2, 1)


@kernel
def fill_parts(outline: Floats, out: Floats) -> None:
    """Write the (parts, points, 4) `out` of a (rows, 4) `outline`. A point is trusted as its least trusted row is."""
    for part in range(N_PARTS):
        for point in range(2):
            first, second = _ROWS[part, point, 0], _ROWS[part, point, 1]
            for axis in range(3):
                out[part, point, axis] = _SHARES[part, point, 0] * outline[first, axis]
                out[part, point, axis] += _SHARES[part, point, 1] * outline[second, axis]
            out[part, point, 0] *= OUTWARD[part]
            out[part, point, TRUST] = min(outline[first, TRUST], outline[second, TRUST])


@kernel
def _fill_all(outlines: Floats, out: Floats) -> None:
    for frame in range(len(outlines)):
        fill_parts(outlines[frame], out[frame])


def parts_of(outlines: Floats) -> Floats:
    """The (frames, parts, points, 4) parts of (frames, rows, 4) `outlines`."""
    out = np.empty((len(outlines), N_PARTS, 2, 4))
    _fill_all(np.ascontiguousarray(outlines, np.float64), out)
    return out
