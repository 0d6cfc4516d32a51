"""The rows of an outline.

An outline is an array (rows, 4): a vector, then how far to trust it, from 0 to 1. It begins with the lines of a pose,
goes on to the small bones, and ends with where the body is. A bone has a length of about 1; the rest are in trunks.
"""

from typing import NamedTuple

import numpy as np

from coach.motion.body import (
    ALL_JOINTS,
    CROSS_LINES,
    EXTRA_TABLE,
    JOINT_TABLE,
    LIMBS,
    LINE_LENGTHS,
    LINES,
    SEGMENT_LIMB,
    SIDES,
    opposite,
)


class Row(NamedTuple):
    """One vector."""

    name: str
    #: The limb that it belongs to, if any.
    limb: str | None
    #: How much it counts in following, for its length. A short bone moves little, so it counts double.
    weight: float
    #: For a bone: its joints, from the trunk outward, and its typical length in legs.
    ends: tuple[str, str] | None = None
    length: float = float(LINE_LENGTHS[0])


def _line(index: int, name: str) -> Row:
    limb = None if name in CROSS_LINES else LIMBS[SEGMENT_LIMB[index]]
    weight = {"torso": 1.5, "shoulder_line": 1.5, "hip_line": 2.0}.get(name, 1.0)
    return Row(name, limb, weight, LINES[name], LINE_LENGTHS[index])


def _small_bone(name: str, limb: str, joint: str, weight: float) -> Row:
    row = next(row for row in JOINT_TABLE + EXTRA_TABLE if row.name == joint)
    return Row(name, limb, weight, (str(row.parent), joint), row.length)


ROWS = (
    *(_line(index, name) for index, name in enumerate(LINES)),
    _small_bone("head", "torso", "head", 1.5),
    _small_bone("face", "torso", "nose", 1.0),
    *(_small_bone(f"{side}_hand", f"{side}_arm", f"{side}_fingers", 2.0) for side in SIDES),
    *(_small_bone(f"{side}_foot", f"{side}_leg", f"{side}_toe", 2.0) for side in SIDES),
    Row("travel", None, 1.5),  # along the floor, from where the trunk has lately been
    Row("bounce", None, 1.5),  # the same, upward
    Row("level", None, 0.0),  # the hips' height over the lower ankle, in legs
    Row("lift", None, 0.0),  # the lower ankle's height over the floor
    Row("sway", "torso", 0.0),  # the hips, from midway between the neck and the ankles
)

ROW = {row.name: index for index, row in enumerate(ROWS)}
N_ROWS = len(ROWS)
#: (bones, 2) the joints of the rows that are bones, which come first.
BONE_ENDS = np.array([[ALL_JOINTS.index(end) for end in row.ends] for row in ROWS if row.ends])
N_BONES = len(BONE_ENDS)
#: (rows,) typical lengths in trunks.
ROW_LENGTHS = np.array([row.length for row in ROWS]) / LINE_LENGTHS[0]
#: (limbs, rows) whether a row rests on a limb: it belongs to that, or is measured from the ankles.
ROWS_OF_LIMB = np.array([[row.limb == limb for row in ROWS] for limb in LIMBS])
ROWS_OF_LIMB |= np.outer([limb.endswith("leg") for limb in LIMBS], [name in ("level", "lift", "sway") for name in ROW])
#: The weights of the rows that count in following, which come first.
FOLLOWED_WEIGHTS = np.trim_zeros(ROW_LENGTHS * [row.weight for row in ROWS])
N_FOLLOWED = len(FOLLOWED_WEIGHTS)
#: (rows,) and (rows, 3): a mirror image has `outline[OPPOSITE_ROW] * REFLECTION`. A line across the body is also
#: reversed, to run from right to left again.
OPPOSITE_ROW = np.array([ROW[opposite(row.name)] for row in ROWS])
REFLECTION = np.array([(1.0, -1.0, -1.0) if row.name in CROSS_LINES else (-1.0, 1.0, 1.0) for row in ROWS])
