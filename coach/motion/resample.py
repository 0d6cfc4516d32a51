"""Motion at an even frame rate."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from coach.errors import CoachError
from coach.motion.motion import Floats, Motion
from coach.motion.timeline import SURE_STEP, Timeline

#: A joint that is missing for longer than this many seconds stays missing.
LONGEST_BRIDGE = 0.3
#: Of a dance, or of anything else that is resampled. An hour of a dance takes some 300 MB.
MOST_MINUTES = 90


def is_steady(stamps: Floats) -> bool:
    """Whether there are stamps, and each can be believed as it is."""
    steps = np.diff(stamps)
    return bool(len(stamps) and np.isfinite(stamps[0]) and ((steps > 0) & (steps < SURE_STEP)).all())


def in_order(motion: Motion) -> Motion:
    """The frames whose stamps can be believed, timed from 0 and strictly rising."""
    if is_steady(motion.times):
        return replace(motion, times=motion.times - motion.times[0])
    timeline = Timeline()
    times = np.array([timeline.place(stamp) for stamp in motion.times.tolist()], dtype=np.float64)
    placed = np.flatnonzero(np.isfinite(times))
    earliest_after = np.minimum.accumulate(np.append(times[placed], np.inf)[::-1])[::-1][1:]
    kept = placed[times[placed] < earliest_after]
    return replace(motion[kept], times=times[kept])


def check_length(motion: Motion) -> None:
    """Refuse a motion that is too long to resample. Its gaps count, so a small file can be."""
    seconds = in_order(Motion(motion.times, np.empty((len(motion), 0, 4)))).times.max(initial=0)
    if seconds > 60 * MOST_MINUTES:
        raise CoachError(
            f"it lasts {seconds / 60:,.0f} minutes with its gaps, and the limit is {MOST_MINUTES}; "
            "choose a part with --from and --to"
        )


def resample(motion: Motion, rate: float) -> Motion:
    """`motion` from time 0 at `rate` frames a second, with short gaps bridged."""
    motion = in_order(motion)
    if not len(motion):
        return motion
    times = np.arange(int(motion.times[-1] * rate + 0.01) + 1) / rate
    return sampled(motion, times)


def sampled(motion: Motion, times: Floats) -> Motion:
    """An ordered `motion` at any `times`."""
    return motion.remade(times, lambda array: _sample(motion.times, array, times))


def sample(motion: Motion, times: Floats) -> Floats:
    """The (len(times), joints, 4) joints of an ordered `motion` at any `times`."""
    return _sample(motion.times, motion.joints, times)


def _sample(own_times: Floats, points: Floats, times: Floats) -> Floats:
    """(frames, n, 2 or 4) `points` at other `times`. A fourth column is a confidence."""
    out = np.full((len(times), *points.shape[1:]), np.nan)
    out[..., 3:] = 0
    for joint, track in enumerate(points.swapaxes(0, 1)):
        seen = np.isfinite(track).all(axis=1)
        known, track = own_times[seen], track[seen]
        if not len(known):
            continue
        after = np.minimum(np.searchsorted(known, times), len(known) - 1)
        before = np.maximum(after - 1, 0)
        bridged = (known[after] - known[before] <= LONGEST_BRIDGE) & (known[0] <= times) & (times <= known[-1])
        usable = bridged | (np.minimum(abs(times - known[before]), abs(times - known[after])) < 1e-3)
        for axis in range(points.shape[2]):
            out[usable, joint, axis] = np.interp(times[usable], known, track[:, axis])
    return out


def at_frames(values: Floats, frames: Floats) -> Floats:
    """(frames, n, axes) evenly sampled `values` at any `frames`, which may be fractions or lie beyond the ends."""
    frames = np.clip(frames, 0, len(values) - 1)
    low = np.minimum(frames.astype(int), len(values) - 2)
    return np.asarray(values[low] + (frames - low)[:, None, None] * (values[low + 1] - values[low]))


def bridge(values: Floats, seen: NDArray[np.bool_]) -> Floats:
    """(frames, n, axes) `values` with every gap filled by a straight line, where `seen` (frames, n) is false.

    What is never seen becomes 0.
    """
    out = np.zeros_like(values)
    frames = np.arange(len(values), dtype=np.float64)
    for part in range(values.shape[1]):
        known = seen[:, part]
        if known.any():
            for axis in range(values.shape[2]):
                out[:, part, axis] = np.interp(frames, frames[known], values[known, part, axis])
    return out


def smooth(values: Floats, frames: float) -> Floats:
    """`values` under a Gaussian of `frames` standard deviation along the first axis."""
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(values, frames, axis=0, mode="nearest"), np.float64)


def fill_gaps(motion: Motion) -> None:
    """Bridge each joint's short gaps with straight lines, and leave long ones missing."""
    missing = np.isnan(motion.joints[..., 0])
    frames = np.flatnonzero((missing & ~missing.all(axis=0)).any(axis=1))
    if len(frames) and (np.diff(motion.times) > 0).all():
        motion.joints[frames] = np.where(
            missing[frames, :, None], sample(motion, motion.times[frames]), motion.joints[frames]
        )
