"""Stretches of frames in which something holds."""

import numpy as np
from numpy.typing import NDArray


def runs_of(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first index, and the one after the last, of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def with_breaks_closed(flags: NDArray[np.bool_], longest: float) -> NDArray[np.bool_]:
    """`flags`, in which two runs that are no more than `longest` apart are one."""
    closed = flags.copy()
    for first, stop in runs_of(~flags):
        if first and stop < len(flags) and stop - first <= longest:
            closed[first:stop] = True
    return closed
