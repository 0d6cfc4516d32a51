"""Forward kinematics for many frames at once.

Quaternions are SciPy's work. Euler angles are not, since with its `from_euler` a BVH takes several times as long to
read. For those, an orientation is a list of its three axes in the world, each (3, frames), and a turn is four products.
"""

import numpy as np
from numpy.typing import NDArray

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


def matrices(quaternions: Floats) -> Floats:
    """(..., 3, 3) from (..., 4) quaternions x, y, z, w. NaN where one is missing or zero, which SciPy refuses."""
    from scipy.spatial.transform import Rotation

    usable = _is_usable(quaternions)
    turns = np.full((*usable.shape, 3, 3), np.nan)
    if usable.any():
        turns[usable] = Rotation.from_quat(quaternions[usable]).as_matrix()
    return turns


def slerp(first: Floats, second: Floats, share: Floats) -> Floats:
    """(frames, 4) quaternions that are `share` (frames, 1) of the shorter way from `first` to `second`."""
    from scipy.spatial.transform import Rotation

    usable = _is_usable(first) & _is_usable(second) & np.isfinite(share[:, 0])
    mixed = np.full(first.shape, np.nan)
    if usable.any():
        start = Rotation.from_quat(first[usable])
        way = (start.inv() * Rotation.from_quat(second[usable])).as_rotvec()
        mixed[usable] = (start * Rotation.from_rotvec(share[usable] * way)).as_quat()
    return mixed


def _is_usable(quaternions: Floats) -> NDArray[np.bool_]:
    largest = abs(quaternions).max(axis=-1)
    return np.asarray((largest > 1e-9) & (largest < 1e9))


def chain(parents: list[int], offsets: Floats, rotations: Floats) -> Floats:
    """World positions from (..., bones, 3) `offsets` and (..., bones, 4) quaternions, each relative to its parent."""
    positions = offsets.copy()
    turns = matrices(rotations)
    with np.errstate(invalid="ignore", over="ignore"):
        for bone, parent in enumerate(parents):
            if parent >= 0:
                above = turns[..., parent, :, :]
                positions[..., bone, :] = positions[..., parent, :] + (above @ offsets[..., bone, :, None])[..., 0]
                turns[..., bone, :, :] = above @ turns[..., bone, :, :]
    return positions
