"""The size of `.dance` files, against a plain baseline and the paper's variants, all at one error bound."""

import lzma
from itertools import product

import numpy as np
from scipy.fft import dct, idct

from benchmarks.bench import Bench
from benchmarks.figures import show
from coach import Motion
from coach.formats import read_motion
from coach.formats.archive import write_archive
from coach.formats.capture import Recording
from coach.motion.motion import Floats, present
from coach.motion.resample import bridge, resample

#: Metres.
BOUND = 0.01
SHORTEST_SECONDS = 15


def run(bench: Bench) -> None:
    variants: dict[str, list[float]] = {}
    for name, dance in bench.dances().items():
        motion = resample(dance, 30)
        if len(motion) < 30 * SHORTEST_SECONDS:
            continue
        points, whole = bridge(motion.points, present(motion.joints)), motion.points.size * 4 / 100
        ours, baseline = _ours(bench, motion) / whole, _second_differences(points) / whole
        show(f"`{name}` as `.dance`", ours, "%", most=7)
        show(f"`{name}` as second differences with xz", baseline, "%", least=round(ours, 2))
        for overlap, strongest, window in product((False, True), (False, True), (128, 1024)):
            label = f"{'overlapping' if overlap else 'adjacent'} windows of {window}" + ", strongest kept" * strongest
            variants.setdefault(label, []).append(_paper(points, window, overlap, strongest) / whole)
    for label, sizes in variants.items():
        show(f"the paper's method: {label}", float(np.mean(sizes)), "%", detail="strongest" in label)


def _ours(bench: Bench, motion: Motion) -> int:
    path = bench.new_folder() / "motion.dance"
    size = path.write_bytes(b"".join(write_archive(Recording(motion), 1000 * BOUND)))
    if np.nanmax(np.linalg.norm(read_motion(path).points - motion.points, axis=2)) > BOUND:
        raise AssertionError("the archive broke its bound")
    return size


def _packed(values: Floats) -> int:
    return len(lzma.compress(np.ascontiguousarray(values).astype("<i2").tobytes(), preset=9))


def _second_differences(points: Floats) -> int:
    """The coarsest grid that keeps the bound, one coordinate after another."""
    grid = np.rint(points.reshape(len(points), -1) / (2 * BOUND / np.sqrt(3)))
    return _packed(np.diff(grid, 2, axis=0, prepend=np.zeros((2, grid.shape[1]))).T)


def _paper(points: Floats, window: int, overlap: bool, strongest: bool) -> int:
    """Bytes, with the fewest coefficients that keep the bound in each window, rounded and packed with xz.

    Overlapping windows share half their length, and each is used only for its middle half.
    """
    margin, step = window // 4 * overlap, BOUND / 2
    padded = np.pad(points, ((margin, 2 * window), (0, 0), (0, 0)), mode="edge")
    kept = []
    for at in range(0, len(points), window - 2 * margin):
        block = padded[at : at + window]
        spectrum = np.rint(dct(block, axis=0, norm="ortho") / step)
        ranks = np.argsort(np.argsort(-np.abs(spectrum), axis=0), axis=0) if strongest else np.indices(block.shape)[0]
        low, high = np.zeros(block.shape[1], int), np.full(block.shape[1], window)
        while (low < high).any():
            middle = (low + high) // 2
            error = idct(spectrum * (ranks < middle[:, None]) * step, axis=0, norm="ortho") - block
            fits = np.linalg.norm(error[margin : window - margin], axis=2).max(axis=0) <= BOUND
            low, high = np.where(fits, low, np.minimum(middle + 1, high)), np.where(fits, middle, high)
        kept.append((spectrum * (ranks < high[:, None])).T)
    return _packed(np.array(kept))
