"""The reference laid out for the follower, which compares a pose with many of its frames at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import N_LINES
from coach.motion.motion import Floats

Singles = NDArray[np.float32]

#: Frames in a block. The follower works on whole blocks, and lets unpromising ones sleep.
BLOCK = 64

#: A line's drift is the difference between two running means of it, which take these shares of each
#: new frame. It shows where the line is heading over the last tenth of a second, with jitter removed.
QUICK_SHARE = 0.8
SLOW_SHARE = 0.34
#: Drift of this size (about 45° a second) counts as half a movement. Beyond it only direction matters,
#: so that neither tempo nor the size of the dancer's movement changes it.
HALF_DRIFT = 0.045


#: Where a line's direction and its drift start among its features, each as x, y and z.
DIRECTION, DRIFT = 0, 3


class Blocks(NamedTuple):
    """Frames run along the last axis, so that the follower's loops vectorise."""

    #: (blocks, lines, 6, BLOCK): each line's direction, then its drift. Zero past the last frame.
    features: Singles
    #: (lines,) the share of the reference in which each line was seen.
    seen: Floats


def build_blocks(poses: Floats) -> Blocks:
    """The blocks of (frames, lines, 4) `poses`, at the heading that they were danced at."""
    lines = poses[..., :3]
    drift = running_mean(lines, QUICK_SHARE) - running_mean(lines, SLOW_SHARE)
    seen = poses[..., 3].mean(axis=0)
    square = (drift**2).sum(axis=2) @ seen / seen.sum()
    drift /= np.sqrt(square + HALF_DRIFT**2)[:, None, None]
    features = np.pad(np.concatenate([lines, drift], axis=2), ((0, -len(poses) % BLOCK), (0, 0), (0, 0)))
    blocks = features.reshape(-1, BLOCK, N_LINES, 6).transpose(0, 2, 3, 1)
    return Blocks(np.ascontiguousarray(blocks, np.float32), seen)


def running_mean(values: Floats, share: float) -> Floats:
    """Along the first axis, starting from the first value and taking `share` of each new one."""
    from scipy.signal import lfilter

    return np.asarray(lfilter([share], [1, share - 1], values, axis=0, zi=(1 - share) * values[:1])[0])
