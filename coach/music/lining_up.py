"""Where one recording of a song starts in another, and how fast it goes, by correlating their onsets band by band."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.media.sound import Samples
from coach.music.onsets import SPECTRUM_RATE, band_filters, onsets, spectra

Floats = NDArray[np.float64]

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
#: The slowest and fastest that one recording is of another. Either may be the one that was halved.
SLOWEST, FASTEST = 0.48, 2.08
#: Speeds are tried on at most this many seconds, with this many spectra taken as one, and this share apart.
EXCERPT, COARSE, RATE_STEP = 12.0, 4, 0.008
#: Excerpts that are tried, and the speeds of each that are then tried exactly.
MOST_EXCERPTS, MOST_TRIED = 3, 3
#: Standard deviations. A match at the same speed that is weaker than this may be one at nearly that speed.
PLAIN = 20.0


class Alignment(NamedTuple):
    """The first recording is at `offset` + `rate` × the second's time."""

    offset: float
    rate: float = 1.0


class Heard:
    """A recording's (spectra, bands) magnitudes."""

    def __init__(self, sound: Samples) -> None:
        self.magnitudes = spectra(sound, WINDOW, band_filters(WINDOW, EDGES))

    def features(self, rate: float = 1.0, *, pitched: bool = False) -> Samples:
        """As they would be for a recording of which this one is `rate` times as fast; if `pitched`, like a tape."""
        from scipy.ndimage import uniform_filter1d

        bands = np.arange(self.magnitudes.shape[1])
        shift = np.log(rate) / np.log(EDGES[1] / EDGES[0]) * pitched
        levels = _at(self.magnitudes.T, bands + shift).T
        rises = onsets(_at(levels, np.arange(0, len(levels), 1 / rate)), lag=4)
        # What a band shares with its neighbours is taken out: any two songs have drums in common.
        rises -= uniform_filter1d(rises, 9, axis=1)
        rises -= uniform_filter1d(rises, SPECTRUM_RATE // 2, axis=0)
        rises *= (bands + shift >= 0) & (bands + shift <= bands[-1])
        loudness = np.sqrt(uniform_filter1d((rises**2).mean(axis=1), SPECTRUM_RATE // 2).clip(0))
        return np.asarray(rises / (loudness + 0.2 * loudness.mean() + 1e-9)[:, None], np.float32)


def _at(rows: Samples, indices: Floats) -> Samples:
    """`rows` at fractional `indices`."""
    indices = np.clip(indices, 0, len(rows) - 1)
    low = indices.astype(np.intp)
    share = (indices - low)[:, None].astype(np.float32)
    return np.asarray((1 - share) * rows[low] + share * rows[np.minimum(low + 1, len(rows) - 1)])


def _evidence(first: Samples, second: Samples) -> tuple[Floats, Floats]:
    """The seconds into the `first` features at which the `second` could start, each with its standard deviations."""
    from scipy.fft import irfft, next_fast_len, rfft

    size, lags = next_fast_len(len(first) + len(second)), np.arange(1 - len(second), len(first))
    cross = sum(rfft(x, size) * rfft(y, size).conj() for x, y in zip(first.T, second.T, strict=True))
    energy = irfft(rfft((first**2).mean(axis=1), size) * rfft((second**2).mean(axis=1), size).conj(), size)
    shared = np.minimum(len(first), lags + len(second)) - np.maximum(lags, 0)
    lags = lags[shared >= min(LEAST_SHARED * SPECTRUM_RATE, LEAST_SHARE * min(len(first), len(second)))]
    scores = irfft(np.asarray(cross), size)[lags] / np.sqrt(np.maximum(energy[lags], 1.0))
    spread = 1.48 * np.median(abs(scores - np.median(scores)))  # the standard deviation, unswayed by the peaks
    return lags / SPECTRUM_RATE, np.asarray(scores / max(spread, 1e-9), np.float64)


def _peaks(starts: Floats, scores: Floats) -> Iterator[float]:
    least = max(CERTAIN, RIVAL * scores.max())
    for _ in range(MOST_RIVALS):
        if scores[peak := int(scores.argmax())] < least:
            return
        before, at, after = scores[np.clip([peak - 1, peak, peak + 1], 0, len(scores) - 1)]
        between = (before - after) / (2 * min(before - 2 * at + after, -1e-9))
        yield round(float(starts[peak] + np.clip(between, -0.5, 0.5) / SPECTRUM_RATE), 3)
        scores[abs(starts - starts[peak]) < SAME_PEAK] = 0


def _coarse(features: Samples, step: float) -> Samples:
    """Means of `step` spectra at a time."""
    sums = np.cumsum(np.pad(features, ((1, 0), (0, 0))), axis=0)
    return np.diff(_at(sums, np.arange(0, len(features), step)), axis=0)


def _likely_speeds(first: Samples, second: Heard) -> list[tuple[float, bool]]:
    """Rates, each with whether the pitch goes with it, at which excerpts of `second` fit the `first` features best."""
    from scipy.fft import irfft, next_fast_len, rfft

    theirs, length = _coarse(first, COARSE), round(EXCERPT * SPECTRUM_RATE)
    size = next_fast_len(len(theirs) + round(FASTEST * length / COARSE) + 1)
    spectrum, found = rfft(theirs, size, axis=0), []
    excerpt, total = copy(second), len(second.magnitudes)
    count = min(max(total // length, 1), MOST_EXCERPTS)
    for middle in (np.arange(count) + 0.5) * total / count:
        excerpt.magnitudes = second.magnitudes[max(round(middle - length / 2), 0) :][:length]
        scores = {}
        # Features change slowly with the rate, so each set serves a few neighbouring ones.
        for near in np.exp(np.arange(np.log(SLOWEST), np.log(FASTEST), 5 * RATE_STEP)):
            for pitched in (False, True):
                own = excerpt.features(near, pitched=pitched)
                for rate in near * np.exp(RATE_STEP * np.arange(-2, 3)):
                    cross = (spectrum * rfft(_coarse(own, COARSE * near / rate), size, axis=0).conj()).sum(axis=1)
                    fits = irfft(cross, size)
                    scores[float(rate), pitched] = fits.max() / (np.sqrt((cross * cross.conj()).real.sum()) + 1e-9)
        found += sorted(scores, key=scores.__getitem__)[-MOST_TRIED:]
    return found


def _best_speed(first: Samples, second: Heard) -> tuple[float, bool]:
    def fit(speed: tuple[float, bool]) -> float:
        return float(_evidence(first, second.features(speed[0], pitched=speed[1]))[1].max())

    rate, pitched = max(_likely_speeds(first, second), key=fit)
    # The longer they are, the more exact the rate must be.
    finest, step = 0.5 / min(len(first), rate * len(second.magnitudes)), RATE_STEP / 2
    while step > finest:
        rate, _ = max(((rate * (1 + way * step), pitched) for way in (-1, 0, 1)), key=fit)
        step /= 2
    return rate, pitched


def line_up(first: Samples, second: Samples) -> list[Alignment]:
    """The likely ways that `second` lies in `first`, the likeliest first; none for different songs."""
    theirs, own = Heard(first).features(), Heard(second)
    starts, scores = _evidence(theirs, own.features())
    if scores.max() < PLAIN:
        rate, pitched = _best_speed(theirs, own)
        other_starts, others = _evidence(theirs, own.features(rate, pitched=pitched))
        if others.max() > max(CERTAIN, scores.max() / RIVAL):
            return [Alignment(offset, round(rate, 4)) for offset in _peaks(other_starts, others)]
    return [Alignment(offset) for offset in _peaks(starts, scores)]
