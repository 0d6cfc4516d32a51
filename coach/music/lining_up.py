"""Where one recording of a song starts in another, by correlating their onsets band by band."""

import numpy as np
from numpy.typing import NDArray

from coach.music.sound import SPECTRUM_RATE, Samples, band_filters, onsets, spectra

#: Samples in a spectrum (64 ms), and its bands. A laptop's speakers and a phone's microphone pass little outside them.
WINDOW, EDGES = 1024, np.geomspace(180, 5000, 66)
#: Seconds that two recordings must share, or this share of the shorter if that is less.
LEAST_SHARED, LEAST_SHARE = 5.0, 0.8
#: Standard deviations above chance at which two recordings are of one song. Different songs reach about 6.
CERTAIN = 9.0
#: A song repeats itself, so a peak that is this share of the best may be the true one.
RIVAL = 0.75
MOST_RIVALS = 6
#: Seconds within which two peaks are one.
SAME_PEAK = 0.2


def _features(sound: Samples) -> Samples:
    """(spectra, bands). What a band shares with its neighbours is taken out: any two songs have drums in common."""
    from scipy.ndimage import uniform_filter1d

    rises = onsets(spectra(sound, WINDOW, band_filters(WINDOW, EDGES)), lag=4)
    rises -= uniform_filter1d(rises, 9, axis=1)
    rises -= uniform_filter1d(rises, SPECTRUM_RATE // 2, axis=0)
    loudness = np.sqrt(uniform_filter1d((rises**2).mean(axis=1), SPECTRUM_RATE // 2).clip(0))
    return np.asarray(rises / (loudness + 0.2 * loudness.mean() + 1e-9)[:, None], np.float32)


def evidence(first: Samples, second: Samples) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The seconds into `first` at which `second` could start, and for each its standard deviations above chance."""
    from scipy.fft import irfft, next_fast_len, rfft

    a, b = _features(first), _features(second)
    size, lags = next_fast_len(len(a) + len(b)), np.arange(1 - len(b), len(a))
    cross = sum(rfft(x, size) * rfft(y, size).conj() for x, y in zip(a.T, b.T, strict=True))
    energy = irfft(rfft((a**2).mean(axis=1), size) * rfft((b**2).mean(axis=1), size).conj(), size)
    shared = np.minimum(len(a), lags + len(b)) - np.maximum(lags, 0)
    lags = lags[shared >= min(LEAST_SHARED * SPECTRUM_RATE, LEAST_SHARE * min(len(a), len(b)))]
    scores = irfft(np.asarray(cross), size)[lags] / np.sqrt(np.maximum(energy[lags], 1.0))
    spread = 1.48 * np.median(abs(scores - np.median(scores)))  # the standard deviation, unswayed by the peaks
    return lags / SPECTRUM_RATE, np.asarray(scores / max(spread, 1e-9), np.float64)


def line_up(first: Samples, second: Samples) -> list[float]:
    """The likely seconds into `first` at which `second` starts, the likeliest first; none for different songs."""
    starts, scores = evidence(first, second)
    least, found = max(CERTAIN, RIVAL * scores.max()), list[float]()
    while scores.max() >= least and len(found) < MOST_RIVALS:
        peak = int(scores.argmax())
        before, at, after = scores[np.clip([peak - 1, peak, peak + 1], 0, len(scores) - 1)]
        between = (before - after) / (2 * min(before - 2 * at + after, -1e-9))
        found.append(round(float(starts[peak] + np.clip(between, -0.5, 0.5) / SPECTRUM_RATE), 3))
        scores[abs(starts - starts[peak]) < SAME_PEAK] = 0
    return found
