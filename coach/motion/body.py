"""Names of the body's parts, and how they connect.

Space is in metres, right-handed, Y up. A dancer facing +Z has their own left on +X.
"""

from typing import Literal, get_args

Limb = Literal["torso", "left_arm", "right_arm", "left_leg", "right_leg"]
LIMBS: tuple[Limb, ...] = get_args(Limb)

SIDES = ("left", "right")
SIDED_JOINTS = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")
JOINTS = ("pelvis", "neck", "head", *(f"{side}_{joint}" for side in SIDES for joint in SIDED_JOINTS))
JOINT = {name: index for index, name in enumerate(JOINTS)}

#: The nine segments of a pose, each from the joint nearer the trunk to the one further out.
SEGMENTS = {
    "torso": ("pelvis", "neck"),
    "left_upper_arm": ("left_shoulder", "left_elbow"),
    "left_forearm": ("left_elbow", "left_wrist"),
    "right_upper_arm": ("right_shoulder", "right_elbow"),
    "right_forearm": ("right_elbow", "right_wrist"),
    "left_thigh": ("left_hip", "left_knee"),
    "left_shin": ("left_knee", "left_ankle"),
    "right_thigh": ("right_hip", "right_knee"),
    "right_shin": ("right_knee", "right_ankle"),
}

#: Two lines across the body. They are no part of d* or d#, but they fix the heading of a dancer
#: whose limbs are all upright.
CROSS_LINES = {"hip_line": ("right_hip", "left_hip"), "shoulder_line": ("right_shoulder", "left_shoulder")}

LINES = SEGMENTS | CROSS_LINES

#: For each segment, its limb's index in LIMBS.
SEGMENT_LIMB = (0, 1, 1, 2, 2, 3, 3, 4, 4)

#: Pairs of connected joints, which make a tree.
BONES = (
    *SEGMENTS.values(),
    ("neck", "head"),
    *(("neck", f"{side}_shoulder") for side in SIDES),
    *(("pelvis", f"{side}_hip") for side in SIDES),
)

#: Hip to knee to ankle of a typical adult, in metres: the scale that distances are quoted at.
LEG_LENGTH = 0.85


def opposite(name: str) -> str:
    """The same part on the other side of the body."""
    side, _, part = name.partition("_")
    return {"left": f"right_{part}", "right": f"left_{part}"}.get(side, name)
