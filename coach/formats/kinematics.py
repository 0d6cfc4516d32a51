"""Forward kinematics for many frames at once.

An orientation is a list of its three axes in the world, each (3, frames): turning it about one of its own
axes is then four products, where a matrix product would be twenty-seven.
"""

import numpy as np

from coach.motion.motion import Floats

Axes = list[Floats]

UPRIGHT: Axes = [axis[:, None] for axis in np.eye(3)]


def turn_about(axes: Axes, axis: int, degrees: Floats | float) -> Axes:
    """`axes` turned about their own `axis`."""
    if not np.count_nonzero(degrees):
        return axes
    # Single precision is several times quicker, and good to a thousandth of a millimetre.
    angle, a, b = np.radians(degrees, dtype=np.float32), (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(angle), np.sin(angle)
    turned = list(axes)
    turned[a], turned[b] = cos * axes[a] + sin * axes[b], cos * axes[b] - sin * axes[a]
    return turned


def in_world(axes: Axes, offset: list[Floats | float]) -> Floats:
    """The vector that is `offset` on `axes`."""
    return axes[0] * offset[0] + axes[1] * offset[1] + axes[2] * offset[2]


def rotate(quaternions: Floats, vectors: Floats) -> Floats:
    """(..., 3) `vectors` turned by (..., 4) unit `quaternions`, which are x, y, z, w."""
    twice = 2 * np.cross(quaternions[..., :3], vectors)
    return np.asarray(vectors + quaternions[..., 3:] * twice + np.cross(quaternions[..., :3], twice))


def chain(parents: list[int], offsets: Floats, rotations: Floats) -> Floats:
    """World positions from (..., bones, 3) `offsets` and (..., bones, 4) quaternions, each relative to its parent."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        positions, turns = offsets.copy(), rotations / np.linalg.norm(rotations, axis=-1, keepdims=True)
        depths = [0] * len(parents)
        for bone, parent in enumerate(parents):
            depths[bone] = depths[parent] + 1 if parent >= 0 else 0
        for depth in range(1, max(depths, default=0) + 1):
            bones = [bone for bone, own in enumerate(depths) if own == depth]
            above = [parents[bone] for bone in bones]
            p, q = turns[..., above, :], turns[..., bones, :]
            positions[..., bones, :] = positions[..., above, :] + rotate(p, offsets[..., bones, :])
            turns[..., bones, :3] = p[..., 3:] * q[..., :3] + q[..., 3:] * p[..., :3] + np.cross(p[..., :3], q[..., :3])
            turns[..., bones, 3] = p[..., 3] * q[..., 3] - (p[..., :3] * q[..., :3]).sum(axis=-1)
    return positions
