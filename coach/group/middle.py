"""The group's middle: a dancer whose every bone is, at each moment, the mean of those that are near the median.

A mean of people who differ moves less than any of them, and would favour whoever does least. So its swing is then
enlarged to that of the fuller dancers.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coach.group.view import flat_of, in_a_picture
from coach.motion.body import ALL_JOINTS, EXTRA_TABLE, JOINT, JOINT_TABLE
from coach.motion.motion import Floats, Motion, present
from coach.motion.resample import bridge, sampled, smooth
from coach.reference.reference import RATE

#: The confidence from which a bone counts in full. Where most have less, as in a turn, the median's is enough.
WELL_SEEN = 0.5
#: Metres. A bone has half its say if it is this much further from the median than the others usually are.
LEAST_OFF = 0.02
#: Seconds over which a dancer's say changes.
STEADYING = 0.1
#: Seconds either side over which a bone's swing is measured, and seconds of smoothing that first take out jitter.
SWING_SPAN = 1.5
JITTER = 0.06
#: The middle swings as far as the dancer who is this share of the way from the least to the most; but no more than
#: this many times as far as their mean does.
FULLER = 0.85
MOST_GAIN = 2.0

#: Each joint's parent, which comes before it. The pelvis is its own.
_PARENTS = [ALL_JOINTS.index(row.parent or row.name) for row in (*JOINT_TABLE, *EXTRA_TABLE)]
_PELVIS = JOINT["pelvis"]


def delayed(motion: Motion, seconds: float) -> Motion:
    """An even `motion` that many seconds later, at the same times."""
    later = sampled(motion, motion.times - seconds)
    return later.remade(motion.times, lambda array: array)


def middle_of(motions: Sequence[Motion], sizes: Sequence[float] | None = None) -> Motion:
    """Of `motions` that are seen from the front, and whose lags have been taken out.

    Those whose `sizes` in the film are larger are tracked better, and have more say. Without sizes it is not enlarged,
    which is quicker, and will do for measuring lags.
    """
    joints = np.array([motion.with_extra() for motion in motions])
    flat = np.array([flat_of(motion) for motion in motions])
    flat_bones = flat - flat[:, :, _PARENTS]
    flat_bones[:, :, _PELVIS] = flat[:, :, _PELVIS]
    confidence = np.minimum(joints[..., 3], joints[..., _PARENTS, 3])
    sure = _median(np.where(present(joints), joints[..., 3], np.nan))
    says = _says(flat_bones, confidence, sizes or [1.0] * len(motions))
    middle = _mean(joints[..., :3] - joints[:, :, _PARENTS, :3], says)
    flat_middle = _mean(flat_bones, says)
    if sizes:
        more = _gains(flat_bones, flat_middle, confidence >= WELL_SEEN)[..., None] - 1
        middle += more * _swing(middle)
        flat_middle += more * _swing(flat_middle)
    return in_a_picture(motions[0].times, np.dstack([_joints(middle), np.nan_to_num(sure)]), _joints(flat_middle))


def _says(bones: Floats, confidence: Floats, sizes: Sequence[float]) -> Floats:
    """(dancers, frames, joints) each one's share in each bone. NaN where nobody shows it.

    A plain median would jump from one dancer to another, and the jumps would pass for movement.
    """
    confidence = np.where(present(bones), confidence + 1e-3, np.nan)
    seen = np.minimum(confidence / np.minimum(_median(confidence), WELL_SEEN), 1)
    off = np.linalg.norm(bones - _median(np.where(seen[..., None] == 1, bones, np.nan)), axis=3)
    usual = _median(np.where(seen == 1, off, np.nan)) + LEAST_OFF
    says = np.nan_to_num(seen**2 / (1 + (off / usual) ** 4)) * np.reshape(sizes, (-1, 1, 1))
    says = smooth(says.swapaxes(0, 1), STEADYING * RATE).swapaxes(0, 1) * np.isfinite(off)
    total = says.sum(axis=0)
    return np.asarray(says / np.where(total > 0, total, np.nan))


def _median(values: Floats) -> Floats:
    """Over the dancers who have one."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of a bone that nobody shows
        return np.asarray(np.nanmedian(values, axis=0))


def _mean(bones: Floats, says: Floats) -> Floats:
    """(frames, joints, axes) from (dancers, frames, joints, axes) `bones`."""
    return np.asarray((says[..., None] * np.nan_to_num(bones)).sum(axis=0))


def _swing(bones: Floats) -> Floats:
    """(frames, joints, axes) `bones` less where they usually are at about that time."""
    return np.asarray(bones - smooth(bridge(bones, present(bones)), SWING_SPAN * RATE))


def _gains(bones: Floats, middle: Floats, well_seen: NDArray[np.bool_]) -> Floats:
    """(frames, joints) by how much the middle's swing must be enlarged, to be that of the fuller dancers."""

    def size(own: Floats, seen: NDArray[np.bool_]) -> Floats:
        squares = (smooth(np.nan_to_num(_swing(own)), JITTER * RATE) ** 2).sum(axis=2)
        share = smooth(seen.astype(np.float64), SWING_SPAN * RATE)
        return np.sqrt(smooth(squares * seen, SWING_SPAN * RATE) / np.where(share > 0.5, share, np.nan))

    sizes = np.sort([size(own, seen) for own, seen in zip(bones, well_seen, strict=True)], axis=0)
    rank = (FULLER * np.maximum(np.isfinite(sizes).sum(axis=0) - 1, 0)).astype(int)
    fuller = np.take_along_axis(sizes, rank[None], axis=0)[0]
    gains = fuller / (size(middle, present(middle)) + 1e-9)
    return smooth(np.clip(np.nan_to_num(gains, nan=1), 1, MOST_GAIN), SWING_SPAN * RATE / 2)


def _joints(bones: Floats) -> Floats:
    """(frames, joints, axes), as the `bones` are."""
    joints = bones.copy()
    for joint, parent in enumerate(_PARENTS):
        if joint != _PELVIS:
            joints[:, joint] += joints[:, parent]
    return joints
