"""The onsets in a sound."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from coach.media.sound import SAMPLE_RATE, Samples

#: Spectra a second.
SPECTRUM_RATE = 100
#: Spectra that are worked out at once. It bounds the memory that a long song takes.
AT_ONCE = 512


def band_filters(window: int, edges: NDArray[np.float64]) -> Samples:
    """(bins, bands) triangles between neighbouring `edges`, in hertz. Each sums to 1."""
    hertz = np.fft.rfftfreq(window, 1 / SAMPLE_RATE)
    filters = np.array([np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(len(edges) - 2)]).T
    filters = filters[:, filters.sum(axis=0) > 0]
    return np.asarray(filters / filters.sum(axis=0), np.float32)


def spectra(sound: Samples, window: int, filters: Samples) -> Samples:
    """(spectra, bands) magnitudes, each of a `window` of samples that is centred on its time."""
    from scipy.fft import rfft

    hop, taper = SAMPLE_RATE // SPECTRUM_RATE, np.hanning(window).astype(np.float32)
    magnitudes = np.empty((len(sound) // hop + 1, filters.shape[1]), np.float32)
    for first in range(0, len(magnitudes), AT_ONCE):
        own, start = magnitudes[first : first + AT_ONCE], first * hop - window // 2
        end = start + (len(own) - 1) * hop + window
        padded = np.pad(sound[max(start, 0) : end], (max(-start, 0), max(end - len(sound), 0)))
        own[:] = np.abs(rfft(sliding_window_view(padded, window)[::hop] * taper)) @ filters
    return magnitudes


def onsets(magnitudes: Samples, lag: int = 2) -> Samples:
    """(spectra, bands) how much louder each band has just become, whatever the volume and tone of the recording."""
    levels = np.log1p(magnitudes / (0.3 * magnitudes.mean(axis=0) + 1e-3 * magnitudes.mean() + 1e-12))
    rises = np.zeros_like(levels)
    rises[lag // 2 : len(levels) - (lag + 1) // 2] = np.maximum(levels[lag:] - levels[:-lag], 0)
    return np.asarray(rises, np.float32)
