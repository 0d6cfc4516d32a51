"""The body, as one table. Everything else that knows a joint, a segment or a limb derives it from here.

Space is in metres, right-handed, Y up. A dancer facing +Z has their own left on +X.
"""

from typing import Any, Literal, NamedTuple, cast

import numpy as np

#: The names in `LIMB_TABLE`, for the type checker and the messages.
Limb = Literal["torso", "left_arm", "right_arm", "left_leg", "right_leg"]
SIDES = ("left", "right")


class LimbRow(NamedTuple):
    """A group of segments that is judged, and spoken of, as one."""

    name: str
    #: The joint at which it bends.
    hinge: str | None = None


class JointRow(NamedTuple):
    """A joint, and the bone that leads to it from its parent."""

    name: str
    parent: str | None
    #: The bone's name, if its direction is part of a pose, and the limb that it belongs to.
    segment: str | None = None
    limb: str | None = None
    #: The bone's typical length, as a share of a leg's.
    length: float = 0.0


def _on_both_sides(*rows: JointRow) -> list[JointRow]:
    """`rows` for the left and then for the right. "_" at the start of a name stands for the side."""

    def sided(value: Any, side: str) -> Any:
        return side + value if isinstance(value, str) and value.startswith("_") else value

    return [JointRow(*(sided(value, side) for value in row)) for side in SIDES for row in rows]


LIMB_TABLE = (
    LimbRow("torso"),
    *(LimbRow(f"{side}_arm", f"{side}_elbow") for side in SIDES),
    *(LimbRow(f"{side}_leg", f"{side}_knee") for side in SIDES),
)

JOINT_TABLE = (
    JointRow("pelvis", None),
    JointRow("neck", "pelvis", "torso", "torso", 0.58),
    JointRow("head", "neck", length=0.22),
    *_on_both_sides(
        JointRow("_shoulder", "neck"),
        JointRow("_elbow", "_shoulder", "_upper_arm", "_arm", 0.33),
        JointRow("_wrist", "_elbow", "_forearm", "_arm", 0.29),
        JointRow("_hip", "pelvis"),
        JointRow("_knee", "_hip", "_thigh", "_leg", 0.5),
        JointRow("_ankle", "_knee", "_shin", "_leg", 0.5),
    ),
)

#: Joints beyond the fifteen that every sender and every `Motion` has.
EXTRA_TABLE = (
    JointRow("nose", "head", length=0.13),
    *_on_both_sides(JointRow("_fingers", "_wrist", length=0.1), JointRow("_toe", "_ankle", length=0.18)),
)

#: Two lines across the body, with their lengths. They are no part of d* or d#, but they fix the heading of a dancer
#: whose limbs are all upright.
CROSS_LINES = {"hip_line": ("right_hip", "left_hip"), "shoulder_line": ("right_shoulder", "left_shoulder")}
_CROSS_LENGTHS = (0.24, 0.4)

#: The joints of stored data that does not name them, as release 1.0.0's does not. This never changes.
FIRST_JOINTS = (
    *("pelvis", "neck", "head"),
    *(f"{side}_{joint}" for side in SIDES for joint in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")),
)

#: Hip to knee to ankle of a typical adult, in metres: the scale that distances are quoted at.
LEG_LENGTH = 0.85


def opposite(name: str) -> str:
    """The same part on the other side of the body."""
    side, _, part = name.partition("_")
    return {"left": f"right_{part}", "right": f"left_{part}"}.get(side, name)


# All that follows is derived from the tables.

LIMBS = cast(tuple[Limb, ...], tuple(row.name for row in LIMB_TABLE))
N_LIMBS, TORSO = len(LIMBS), LIMBS.index("torso")

JOINTS = tuple(row.name for row in JOINT_TABLE)
JOINT = {name: index for index, name in enumerate(JOINTS)}
EXTRA_JOINTS = tuple(row.name for row in EXTRA_TABLE)
ALL_JOINTS = JOINTS + EXTRA_JOINTS
SIDED_JOINTS = tuple(name.removeprefix("left_") for name in JOINTS if name.startswith("left_"))
#: Pairs of connected joints, which make a tree.
BONES = tuple((row.parent, row.name) for row in JOINT_TABLE if row.parent)

_SEGMENT_ROWS = [row for limb in LIMBS for row in JOINT_TABLE if row.limb == limb]
#: The segments of a pose, limb by limb, each from the joint nearer the trunk to the one further out.
SEGMENTS = {str(row.segment): (str(row.parent), row.name) for row in _SEGMENT_ROWS}
LINES = SEGMENTS | CROSS_LINES
LINE = {name: index for index, name in enumerate(LINES)}
N_SEGMENTS, N_LINES = len(SEGMENTS), len(LINES)

#: (lines, 2) the inner and outer joint of each line.
LINE_ENDS = np.array([[JOINT[inner], JOINT[outer]] for inner, outer in LINES.values()])
#: (lines,) typical lengths, as shares of a leg's.
LINE_LENGTHS = np.array([*(row.length for row in _SEGMENT_ROWS), *_CROSS_LENGTHS])
#: (lines,) the same line on the other side.
OPPOSITE_LINE = np.array([LINE[opposite(name)] for name in LINES])
#: (segments,) the index of each segment's limb.
SEGMENT_LIMB = np.array([LIMBS.index(row.limb) for row in _SEGMENT_ROWS])
#: (limbs + 1,) a limb's segments run from its entry here up to the next limb's.
FIRST_SEGMENT = np.searchsorted(SEGMENT_LIMB, np.arange(N_LIMBS + 1))


def segments_of(limb: Limb) -> range:
    """The indices of a limb's segments, from the trunk outward."""
    index = LIMBS.index(limb)
    return range(FIRST_SEGMENT[index], FIRST_SEGMENT[index + 1])
