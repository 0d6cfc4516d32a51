"""Time stamps in whatever unit a file has them."""

import numpy as np

from coach.motion.motion import Floats

_NAMED = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6, "microseconds": 1e-6, "ns": 1e-9}
_NAMED |= dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
# Seconds, milliseconds, microseconds, Windows ticks and nanoseconds.
_UNITS = (1.0, 1e-3, 1e-6, 1e-7, 1e-9)


def seconds_from(stamps: Floats, unit: str) -> Floats | None:
    """`stamps` in seconds; None if they only count frames. An unnamed `unit` is the one that gives a likely rate."""
    steps = np.diff(stamps)
    steps = steps[(steps > 0) & np.isfinite(steps)]
    if not len(steps):
        return None
    if unit in _NAMED:
        return stamps * _NAMED[unit]
    step = float(np.median(steps))
    if step == 1:
        return None
    return stamps * (1.0 if step < 1 else min(_UNITS, key=lambda seconds: abs(np.log(step * seconds * 45))))
