"""A body with MikuMikuDance's standard bones, and its leg IK.

It is in MMD's units but on our axes, in the proportions of a usual model, whose arms slope down at rest.
"""

import numpy as np

from coach.formats.kinematics import matrices
from coach.formats.readers.scene import Local
from coach.motion.motion import Floats, unit

#: Metres in one of MMD's units.
METRES = 0.085

Place = tuple[float, float, float]

# Each bone's parent and its place at rest. "_" stands for the side, and places are the left's.
_CENTRAL: dict[str, tuple[str, Place]] = {
    "全ての親": ("", (0, 0, 0)),
    "センター": ("全ての親", (0, 8, 0)),
    "グルーブ": ("センター", (0, 8.2, 0)),
    "腰": ("グルーブ", (0, 12, 0)),
    "下半身": ("腰", (0, 13, 0)),
    "上半身": ("腰", (0, 13, 0)),
    "上半身2": ("上半身", (0, 14.2, 0)),
    "首": ("上半身2", (0, 16.4, 0)),
    "頭": ("首", (0, 17.2, 0)),
    "ears": ("頭", (0, 17.9, 0)),
    "nose": ("頭", (0, 17.8, 1.2)),
}
_SIDED: dict[str, tuple[str, Place]] = {
    "_肩P": ("上半身2", (0.3, 16.1, 0)),
    "_肩": ("_肩P", (0.3, 16.1, 0)),
    "_腕": ("_肩", (1.5, 15.9, 0)),
    "_腕捩": ("_腕", (2.7, 15, 0)),
    "_ひじ": ("_腕捩", (3.9, 14.1, 0)),
    "_手捩": ("_ひじ", (4.9, 13.35, 0)),
    "_手首": ("_手捩", (5.9, 12.6, 0)),
    "_中指1": ("_手首", (6.7, 12, 0)),
    "_足": ("下半身", (0.95, 10.7, 0)),
    "_ひざ": ("_足", (0.95, 6, 0)),
    "_足首": ("_ひざ", (0.95, 1.3, 0)),
    "_つま先": ("_足首", (0.95, 0.3, 1.7)),
    "_足IK親": ("全ての親", (0.95, 0, 0)),
    "_足IK": ("_足IK親", (0.95, 1.3, 0)),
    "_つま先IK": ("_足IK", (0.95, 0.3, 1.7)),
}
BONES = _CENTRAL | {
    name.replace("_", side): (parent.replace("_", side), (sign * x, y, z))
    for side, sign in (("左", 1), ("右", -1))
    for name, (parent, (x, y, z)) in _SIDED.items()
}
_JOINTS = {"shoulder": "腕", "elbow": "ひじ", "wrist": "手首", "fingers": "中指1"}
_JOINTS |= {"hip": "足", "knee": "ひざ", "ankle": "足首", "toe": "つま先"}

_UNMOVED = Local(np.zeros((1, 3)), np.array([[0, 0, 0, 1.0]]), np.ones((1, 3)))


def pose(keys: dict[str, Local], by_ik: dict[str, np.ndarray], frames: int) -> dict[str, Floats]:
    """Our joints' (frames, 3) places in metres. `by_ik` says for each side on which frames its leg follows its IK."""
    places: dict[str, Floats] = {"": np.zeros((frames, 3))}
    axes: dict[str, Floats] = {"": np.eye(3)[None]}
    for name, (parent, _) in BONES.items():
        local = keys.get(name, _UNMOVED)
        places[name] = places[parent] + ((_offset(name) + local.translation)[:, None] @ axes[parent])[:, 0]
        axes[name] = local.axes @ axes[parent]
    joints = {"head": places["ears"], "nose": places["nose"]}
    for side, word in (("左", "left"), ("右", "right")):
        for bone, place in _leg(side, places, axes[f"{side}足"]).items():
            places[bone] = np.where(by_ik[side][:, None], place, places[bone])
        joints |= {f"{word}_{joint}": places[side + bone] for joint, bone in _JOINTS.items()}
    return {name: METRES * place for name, place in joints.items()}


def _offset(bone: str) -> Floats:
    parent, place = BONES[bone]
    return np.subtract(place, BONES[parent][1] if parent else 0.0, dtype=np.float64)


def _leg(side: str, places: dict[str, Floats], thigh: Floats) -> dict[str, Floats]:
    """As in MMD: the knee bends about its own axis, and the keyed `thigh` swings the least to reach the target."""
    upper, lower, foot = (float(np.linalg.norm(_offset(side + bone))) for bone in ("ひざ", "足首", "つま先"))
    hip = places[f"{side}足"]
    wanted = places[f"{side}足IK"] - hip
    cosine = np.clip(((wanted**2).sum(axis=1, keepdims=True) - upper**2 - lower**2) / (2 * upper * lower), -0.99, 1)
    down, back = -thigh[:, 1], -thigh[:, 2]
    knee, ankle = upper * down, upper * down + lower * (cosine * down + np.sqrt(1 - cosine**2) * back)
    start, end = unit(ankle), unit(wanted)
    swing = matrices(np.c_[np.cross(start, end), 1 + (start * end).sum(axis=1)])
    knee, ankle = (hip + (swing @ joint[..., None])[..., 0] for joint in (knee, ankle))
    toe = ankle + foot * unit(places[f"{side}つま先IK"] - ankle)
    return {f"{side}ひざ": knee, f"{side}足首": ankle, f"{side}つま先": toe}
