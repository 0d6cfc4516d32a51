"""What beats and bars are found from: onsets in four registers, and changes of harmony."""

import numpy as np
from numpy.typing import NDArray

from coach.media.sound import SAMPLE_RATE, Samples
from coach.motion.motion import Floats
from coach.music.onsets import SPECTRUM_RATE, band_filters, onsets, spectra

Frames = NDArray[np.intp]

#: Samples in a spectrum for onsets (32 ms) and for harmony (256 ms).
ONSET_WINDOW, HARMONY_WINDOW = 512, 4096
ONSET_EDGES = np.r_[20, 60, 100, np.geomspace(140, 7800, 40)]
#: Hertz between the registers.
REGISTERS = (150, 800, 3500)


def standard(values: NDArray[np.floating]) -> Floats:
    """In standard deviations from the mean, along the first axis."""
    return np.asarray((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-9), np.float64)


def registers(sound: Samples) -> Floats:
    """(spectra, registers) onsets, each in its own standard deviations from its running mean."""
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    filters = band_filters(ONSET_WINDOW, ONSET_EDGES)
    rises, hertz = (
        onsets(spectra(sound, ONSET_WINDOW, filters)),
        np.fft.rfftfreq(ONSET_WINDOW, 1 / SAMPLE_RATE) @ filters,
    )
    register = np.searchsorted(REGISTERS, hertz)
    summed = gaussian_filter1d(rises @ np.eye(len(REGISTERS) + 1)[register], 1.2, axis=0)
    return standard(summed - uniform_filter1d(summed, SPECTRUM_RATE, axis=0))


def notes_of(sound: Samples) -> Floats:
    """(spectra, 12) how much there is of each note of the scale."""
    hertz = np.fft.rfftfreq(HARMONY_WINDOW, 1 / SAMPLE_RATE)
    pitch = 12 * np.log2(np.maximum(hertz, 1) / 440)
    apart = abs((pitch[:, None] - np.arange(12) + 6) % 12 - 6)
    filters = (
        np.maximum(1 - apart, 0) * ((hertz > 55) & (hertz < 2000))[:, None] / np.sqrt(np.maximum(hertz, 1))[:, None]
    )
    return np.asarray(spectra(sound, HARMONY_WINDOW, filters.astype(np.float32)), np.float64)


def change(notes: Floats, span: int) -> Floats:
    """(spectra,) how far the notes in the `span` after each moment differ from those before it."""
    sums, now = np.cumsum(np.pad(notes, ((span + 1, span), (0, 0)), "edge"), axis=0), np.arange(len(notes)) + span
    before, after = (
        side / (np.linalg.norm(side, axis=1, keepdims=True) + 1e-9)
        for side in (sums[now] - sums[now - span], sums[now + span] - sums[now])
    )
    return standard(np.linalg.norm(after - before, axis=1))


def around(values: Floats, beats: Frames) -> Floats:
    """The most within 30 ms of each beat."""
    return np.asarray(values[np.clip(beats[:, None] + np.arange(-3, 4), 0, len(values) - 1)].max(axis=1))
