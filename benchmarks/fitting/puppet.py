"""Movement in a form that is quick to change: every bone on the body's own axes, frame by frame at RATE.

A puppet is an array (frames, rows, 3) in metres. A joint's row is the bone that leads to it. Two more rows say where
the body stands and which way it faces, so that retiming and blending are each one operation on the whole.
"""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from coach.motion.body import ALL_JOINTS, EXTRA_TABLE, JOINT, JOINT_TABLE, LIMBS, Limb, opposite
from coach.motion.motion import Floats, unit
from coach.motion.pose import X, Y, Z
from coach.reference.reference import RATE

Puppet = Floats

N_JOINTS = len(ALL_JOINTS)
#: Where the hips are over the floor, with the height of the lower ankle for Y; and the way that the left points.
PLACE, LEFT = N_JOINTS, N_JOINTS + 1
PARENT = [ALL_JOINTS.index(row.parent or row.name) for row in JOINT_TABLE + EXTRA_TABLE]


def _rows(*names: str) -> list[int]:
    return [ALL_JOINTS.index(name) for name in names]


#: The rows of each limb. An arm's or a leg's run from the trunk outward.
ROWS: dict[Limb, list[int]] = {
    "torso": _rows("neck", "left_shoulder", "right_shoulder", "head", "nose"),
    "left_arm": _rows("left_elbow", "left_wrist", "left_fingers"),
    "right_arm": _rows("right_elbow", "right_wrist", "right_fingers"),
    "left_leg": _rows("left_knee", "left_ankle", "left_toe"),
    "right_leg": _rows("right_knee", "right_ankle", "right_toe"),
}
ARMS: tuple[Limb, ...] = ("left_arm", "right_arm")
LEGS: tuple[Limb, ...] = ("left_leg", "right_leg")
ARM_ROWS = ROWS["left_arm"] + ROWS["right_arm"]
LEG_ROWS = ROWS["left_leg"] + ROWS["right_leg"]
BONE_ROWS = list(range(1, N_JOINTS))
HIPS, SHOULDERS = _rows("left_hip", "right_hip"), _rows("left_shoulder", "right_shoulder")
ANKLES = _rows("left_ankle", "right_ankle")
_OPPOSITE = [*_rows(*map(opposite, ALL_JOINTS)), PLACE, LEFT]
#: Seconds over which the heading is smoothed. A quicker twist belongs to the pose.
TURNING = 0.2


def rows_of(limbs: Iterable[Limb]) -> list[int]:
    """The bones of those limbs."""
    return [row for limb in limbs for row in ROWS[limb]]


def smooth(values: Floats, frames: float) -> Floats:
    """About as under a Gaussian of that many `frames`, by two moving means, which is much quicker for a wide one."""
    width = 2 * round(frames * np.sqrt(6) / 2) + 1
    once = uniform_filter1d(values, width, axis=0, mode="nearest")
    return np.asarray(uniform_filter1d(once, width, axis=0, mode="nearest"))


def puppet_of(points: Floats) -> Puppet:
    """From (frames, all joints, 3) points at RATE. It is turned to face +Z most of the time."""
    points = points.copy()
    points[:, JOINT["pelvis"]] = points[:, HIPS].mean(axis=1)
    points[:, JOINT["neck"]] = points[:, SHOULDERS].mean(axis=1)
    across = sum(points[:, left] - points[:, right] for left, right in (HIPS, SHOULDERS))
    usual = unit(np.mean(across, axis=0) * [1, 0, 1])
    points = _facing(points, np.tile(usual * [1, 1, -1], (len(points), 1)))
    across = sum(points[:, left] - points[:, right] for left, right in (HIPS, SHOULDERS))
    left = unit(smooth(across * np.array([1, 0, 1]), TURNING * RATE))
    place = points[:, JOINT["pelvis"]] - points[:, JOINT["pelvis"]].mean(axis=0)
    lowest = points[:, ANKLES, Y].min(axis=1)
    place[:, Y] = lowest - np.percentile(lowest, 10)
    bones = _facing(points - points[:, PARENT], left * [1, 1, -1])
    return np.concatenate([bones, place[:, None], left[:, None]], axis=1)


def points_of(puppet: Puppet) -> Floats:
    """(frames, all joints, 3)"""
    points = _facing(puppet[:, :N_JOINTS], unit(puppet[:, LEFT]))
    for joint in BONE_ROWS:
        points[:, joint] += points[:, PARENT[joint]]
    points[..., Y] -= points[:, ANKLES, Y].min(axis=1, keepdims=True)
    return np.asarray(points + puppet[:, [PLACE]])


def _facing(vectors: Floats, left: Floats) -> Floats:
    """(frames, n, 3) `vectors`, turned so that +X points along (frames, 3) `left`."""
    cos, sin = left[:, [X]], left[:, [Z]]
    x, y, z = np.moveaxis(vectors, 2, 0)
    return np.stack([cos * x - sin * z, y, sin * x + cos * z], axis=2)


def ends_of(puppet: Puppet) -> Floats:
    """(frames, limbs, 3) from each limb's root to its hand, foot or neck, in trunks, as someone in front sees them."""
    reaches = [puppet[:, ROWS[limb][: 1 if limb == "torso" else 2]].sum(axis=1) for limb in LIMBS]
    trunk = np.linalg.norm(reaches[0], axis=1).mean()
    return np.asarray(_facing(np.stack(reaches, axis=1), unit(puppet[:, LEFT])) / trunk)


def hips_height(puppet: Puppet) -> Floats:
    """(frames,) over the lower ankle."""
    drops = [puppet[:, [hip, *ROWS[leg][:2]], Y].sum(axis=1) for hip, leg in zip(HIPS, LEGS, strict=True)]
    return np.asarray(-np.minimum(*drops))


def mirrored(puppet: Puppet) -> Puppet:
    out = puppet[:, _OPPOSITE] * [-1, 1, 1]
    out[:, LEFT] *= [-1, 1, -1]
    return np.asarray(out)


def blended(puppet: Puppet, other: Puppet, share: Floats | float) -> Puppet:
    """With (frames,) `share` of `other`. Bones are shortened by it, until they are `restored`."""
    return np.asarray(puppet + np.reshape(share, (-1, 1, 1)) * (other - puppet))


def taking(puppet: Puppet, other: Puppet, rows: list[int]) -> Puppet:
    """With those `rows` of `other`."""
    out = puppet.copy()
    out[:, rows] = other[:, rows]
    return out


def restored(puppet: Puppet, like: Puppet) -> Puppet:
    """With the bones as long as those of `like`."""
    out = puppet.copy()
    out[:, BONE_ROWS] = unit(puppet[:, BONE_ROWS]) * np.linalg.norm(like[:, BONE_ROWS], axis=2).mean(axis=0)[:, None]
    return out


def swung(puppet: Puppet, rows: list[int], swing: Floats) -> Puppet:
    """With those bones turned by a rotation vector, which is (3,) or (frames, 3)."""
    out = puppet.copy()
    out[:, rows] = puppet[:, rows] @ np.swapaxes(Rotation.from_rotvec(swing).as_matrix(), -1, -2)
    return out


def standing(like: Puppet) -> Puppet:
    """Upright where `like` stands, with the arms hanging."""
    out = like.copy()
    out[:, BONE_ROWS] = like[:, BONE_ROWS].mean(axis=0)
    out[:, JOINT["neck"]] = [0, 1, 0]
    for side, (arm, leg) in enumerate(zip(ARMS, LEGS, strict=True)):
        outward = -1 if side else 1
        out[:, ROWS[arm]] = [[0.17 * outward, -1, -0.05], [0.1 * outward, -1, 0.15], [0, -1, 0.2]]
        out[:, ROWS[leg]] = [[0.08 * outward, -1, 0.05], [0.05 * outward, -1, -0.08], [0.2 * outward, -0.4, 1]]
        out[:, [HIPS[side], SHOULDERS[side]]] = [outward, 0, 0]
    out[:, PLACE, Y] = 0
    return restored(out, like)


def wander(rng: np.random.Generator, frames: int, seconds: float, *shape: int) -> Floats:
    """(frames, *shape) smooth noise of standard deviation 1, which changes over about that many seconds."""
    sigma = seconds * RATE
    margin = int(3 * sigma) + 1
    noise = smooth(rng.normal(size=(frames + 2 * margin, *shape)), sigma)[margin:-margin]
    return np.asarray(noise * np.sqrt(max(2 * np.sqrt(np.pi) * sigma, 1)))


def during(frames: int, first: float, last: float, ease: float = 0.3) -> Floats:
    """(frames,) a share that rises from 0 to 1 and falls again, between two times in seconds."""
    times = np.arange(frames) / RATE
    return np.asarray(np.clip(np.minimum(times - first, last - times) / ease, 0, 1))
