"""Each phrase's eigenspace: the few directions in which its poses vary (Yamane and Shakunaga)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import Phrase
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.runtime.kernel import kernel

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


def eigenspace(vectors: Floats, kept: float) -> tuple[Floats, Floats]:
    """The mean m of (frames, n) `vectors`, and the (k, n) transpose of their leading eigenvectors Φ."""
    mean = vectors.mean(axis=0)
    _, singular, axes = np.linalg.svd(vectors - mean, full_matrices=False)
    held = np.cumsum(singular**2)
    if held[-1] < 1e-12:
        return mean, axes[:0]
    return mean, axes[: int(np.searchsorted(held, kept * held[-1])) + 1]


def find_eigenspaces(poses: Floats, phrases: Sequence[Phrase], rate: float, sensor: SensorProfile) -> Eigenspaces:
    """The eigenspaces of the segments of (frames, rows, 4) `poses`, whose heading is already removed.

    Depth counts for as much as the `sensor` sees of it.
    """
    vectors = (poses[:, :N_SEGMENTS, :3] * [1, 1, sensor.depth_weight]).reshape(len(poses), DIMENSIONS)
    means = np.zeros((len(phrases), DIMENSIONS))
    axes = np.zeros((len(phrases), DIMENSIONS, DIMENSIONS))
    sizes = np.zeros(len(phrases), np.int64)
    times: list[float] = []
    for index, phrase in enumerate(phrases):
        first, last = max(round((phrase.start - OVERLAP) * rate), 0), round((phrase.end + OVERLAP) * rate)
        means[index], kept = eigenspace(vectors[first : last + 1], sensor.variance_kept)
        sizes[index], axes[index, : len(kept)] = len(kept), kept
        fade = min(OVERLAP, (phrase.end - phrase.start) / 2)
        times += [phrase.start + fade, phrase.end - fade]
    blend = np.interp(np.arange(len(poses)) / rate, times, np.repeat(np.arange(len(phrases), dtype=np.float64), 2))
    return Eigenspaces(means, axes, sizes, blend)


@kernel
def split(teacher: Floats, difference: Floats, spaces: Eigenspaces, frame: float) -> tuple[float, float]:
    """d* and d# of the pose `teacher + difference`, both (dimensions,), in the eigenspace that applies at `frame`."""
    frame = min(max(frame, 0.0), len(spaces.blend) - 1.0)
    low = min(int(frame), len(spaces.blend) - 2)
    mix = spaces.blend[low] + (frame - low) * (spaces.blend[low + 1] - spaces.blend[low])
    d_star = d_sharp = 0.0
    for phrase in range(int(mix), min(int(mix) + 2, len(spaces.means))):
        weight = 1 - abs(mix - phrase)
        if weight <= 0:
            continue
        within = beyond = 0.0
        for i in range(len(teacher)):
            beyond += (teacher[i] + difference[i] - spaces.means[phrase, i]) ** 2
        for k in range(spaces.sizes[phrase]):
            apart = placed = 0.0
            for i in range(len(teacher)):
                apart += spaces.axes[phrase, k, i] * difference[i]
                placed += spaces.axes[phrase, k, i] * (teacher[i] + difference[i] - spaces.means[phrase, i])
            within += apart * apart
            beyond -= placed * placed
        d_star += weight * np.sqrt(within)
        d_sharp += weight * np.sqrt(max(beyond, 0.0))
    return d_star, d_sharp


@kernel
def project(difference: Floats, spaces: Eigenspaces, frame: int, out: Floats) -> None:
    """Write the part of a (dimensions,) `difference` from the teacher that lies in the eigenspace at `frame`.

    Its length is d*, and that of the rest is d#, but for the little by which the teacher's own pose is off.
    """
    phrase = int(spaces.blend[frame] + 0.5)
    out[:] = 0
    for k in range(spaces.sizes[phrase]):
        along = 0.0
        for i in range(len(out)):
            along += spaces.axes[phrase, k, i] * difference[i]
        for i in range(len(out)):
            out[i] += along * spaces.axes[phrase, k, i]
