"""The rows of an outline, and the parts of the body that they tell of.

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
    #: The limb or finer part that it tells of, if it is judged.
    part: str | None
    #: How much it counts in following, for its length. A short bone moves little, so it counts double.
    weight: float
    #: For a bone: its joints, from the trunk outward, and its typical length in legs.
    ends: tuple[str, str] | None = None
    length: float = float(LINE_LENGTHS[0])


class Part(NamedTuple):
    """Something that the coach speaks of."""

    name: str
    #: How far apart two good dancers in suits have it, in the units of its rows. For a limb, 0.2 is about 11°.
    spread: float
    limb: str | None = None
    #: Whether it can be in the wrong place, and not only move too little.
    placed: bool = True


def _line(index: int, name: str) -> Row:
    part = None if name in CROSS_LINES else LIMBS[SEGMENT_LIMB[index]]
    weight = {"torso": 1.5, "shoulder_line": 1.5, "hip_line": 2.0}.get(name, 1.0)
    return Row(name, part, weight, LINES[name], LINE_LENGTHS[index])


def _small_bone(part: str, joint: str, weight: float) -> Row:
    row = next(row for row in JOINT_TABLE + EXTRA_TABLE if row.name == joint)
    return Row(part, part, weight, (str(row.parent), joint), row.length)


ROWS = (
    *(_line(index, name) for index, name in enumerate(LINES)),
    _small_bone("head", "head", 1.5),
    _small_bone("face", "nose", 1.0),
    *(_small_bone(f"{side}_hand", f"{side}_fingers", 2.0) for side in SIDES),
    *(_small_bone(f"{side}_foot", f"{side}_toe", 2.0) for side in SIDES),
    Row("travel", "travel", 1.5),  # along the floor, from where the trunk has lately been
    Row("bounce", "bounce", 1.5),  # the same, upward
    Row("level", "level", 0.0),  # the hips' height over the lower ankle, in legs
    Row("lift", "jump", 0.0),  # the lower ankle's height over the floor
    Row("sway", "hips", 0.0),  # the hips, from midway between the neck and the ankles
)

#: Of two finer parts that are surely at fault, the earlier is spoken of.
PARTS = (
    Part("torso", 0.14, "torso"),
    *(Part(f"{side}_arm", 0.25, f"{side}_arm") for side in SIDES),
    *(Part(f"{side}_leg", 0.17, f"{side}_leg") for side in SIDES),
    Part("head", 0.22, "torso"),
    Part("face", 0.3, "torso"),
    *(Part(f"{side}_hand", 0.4, f"{side}_arm") for side in SIDES),
    *(Part(f"{side}_foot", 0.4, f"{side}_leg") for side in SIDES),
    Part("jump", 0.06, placed=False),
    Part("travel", 0.3, placed=False),
    Part("bounce", 0.04, placed=False),
    Part("level", 0.05),
    Part("hips", 0.05, "torso", placed=False),
)

ROW = {row.name: index for index, row in enumerate(ROWS)}
PART = {part.name: index for index, part in enumerate(PARTS)}
N_ROWS, N_PARTS = len(ROWS), len(PARTS)
#: (bones, 2) the joints of the rows that are bones, which come first.
BONE_ENDS = np.array([[ALL_JOINTS.index(end) for end in row.ends] for row in ROWS if row.ends])
N_BONES = len(BONE_ENDS)
#: (rows,) typical lengths in trunks; and each row's index in PARTS, whose first entries are LIMBS, or −1.
ROW_LENGTHS = np.array([row.length for row in ROWS]) / LINE_LENGTHS[0]
ROW_PART = np.array([PART.get(row.part or "", -1) for row in ROWS])
#: (limbs, rows) whether a row rests on a limb: it is of that or of a finer part of it, or is measured from the ankles.
ROWS_OF_LIMB = np.array([[part >= 0 and PARTS[part].limb == limb for part in ROW_PART] for limb in LIMBS])
ROWS_OF_LIMB |= np.outer([limb.endswith("leg") for limb in LIMBS], [name in ("level", "lift", "sway") for name in ROW])
#: The weights of the rows that count in following, which come first.
FOLLOWED_WEIGHTS = np.trim_zeros(ROW_LENGTHS * [row.weight for row in ROWS])
N_FOLLOWED = len(FOLLOWED_WEIGHTS)
#: (rows,) and (rows, 3): a mirror image has `outline[OPPOSITE_ROW] * REFLECTION`. A line across the body is also
#: reversed, to run from right to left again.
OPPOSITE_ROW = np.array([ROW[opposite(row.name)] for row in ROWS])
REFLECTION = np.array([(1.0, -1.0, -1.0) if row.name in CROSS_LINES else (-1.0, 1.0, 1.0) for row in ROWS])
