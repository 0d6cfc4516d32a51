"""Each phrase's eigenspace: the few directions in which its poses vary (Yamane and Shakunaga)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import Phrase
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats

#: The share of a phrase's variance that its eigenspace holds.
VARIANCE_KEPT = 0.99
#: Seconds either side of a border over which d* and d# fade from one phrase's to the next, so that
#: they have no step. Each eigenspace also learns this much of its neighbours.
OVERLAP = 0.25

DIMENSIONS = 3 * N_SEGMENTS


class Eigenspaces(NamedTuple):
    """The eigenspaces of a reference, and which of them apply to each frame."""

    #: (phrases, 27)
    means: Floats
    #: (phrases, 27, 27): eigenvectors as rows, of which the first `sizes[phrase]` are kept.
    axes: Floats
    sizes: NDArray[np.int64]
    #: (frames,) the phrase, or between two whole numbers a blend of the two.
    blend: Floats


def eigenspace(vectors: Floats, kept: float = VARIANCE_KEPT) -> tuple[Floats, Floats]:
    """The mean m of (frames, n) `vectors`, and the (k, n) transpose of their leading eigenvectors Φ."""
    mean = vectors.mean(axis=0)
    _, singular, axes = np.linalg.svd(vectors - mean, full_matrices=False)
    held = np.cumsum(singular**2)
    if held[-1] < 1e-12:
        return mean, axes[:0]
    return mean, axes[: int(np.searchsorted(held, kept * held[-1])) + 1]


def find_eigenspaces(
    poses: Floats, phrases: Sequence[Phrase], rate: float, share: float = VARIANCE_KEPT
) -> Eigenspaces:
    """The eigenspaces of (frames, lines, 4) `poses`, whose heading is already removed.

    Each holds this `share` of its phrase's variance.
    """
    vectors = poses[:, :N_SEGMENTS, :3].reshape(len(poses), DIMENSIONS)
    means = np.zeros((len(phrases), DIMENSIONS))
    axes = np.zeros((len(phrases), DIMENSIONS, DIMENSIONS))
    sizes = np.zeros(len(phrases), np.int64)
    times: list[float] = []
    for index, phrase in enumerate(phrases):
        first, last = max(round((phrase.start - OVERLAP) * rate), 0), round((phrase.end + OVERLAP) * rate)
        means[index], kept = eigenspace(vectors[first : last + 1], share)
        sizes[index], axes[index, : len(kept)] = len(kept), kept
        fade = min(OVERLAP, (phrase.end - phrase.start) / 2)
        times += [phrase.start + fade, phrase.end - fade]
    blend = np.interp(np.arange(len(poses)) / rate, times, np.repeat(np.arange(len(phrases), dtype=np.float64), 2))
    return Eigenspaces(means, axes, sizes, blend)
