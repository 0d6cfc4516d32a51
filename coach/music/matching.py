"""How well two recordings match, at each lag, speed and pitch: a correlation of their onsets, band by band."""

from copy import copy
from itertools import product
from typing import NamedTuple

import numpy as np

from coach.media.sound import Samples
from coach.motion.motion import Floats
from coach.music.onsets import SPECTRUM_RATE, band_filters, onsets, spectra

#: Samples in a spectrum (64 ms).
WINDOW = 1024
#: Hertz. A laptop's speakers and a phone's microphone pass little outside these bands.
EDGES = np.geomspace(180, 5000, 66)
#: The natural logarithm of the step from one band to the next, which is 0.9 semitones.
BAND_STEP = float(np.log(EDGES[1] / EDGES[0]))
#: Seconds that two recordings must share, or this share of the shorter if that is less.
LEAST_SHARED = 5.0
LEAST_SHARE = 0.8
#: The slowest and fastest that one recording is of another. Either may be the one that was halved.
SLOWEST = 0.48
FASTEST = 2.08
#: Slower still are a phone's films of 120 and 240 frames a second. Their pitch goes down with them.
SLOW_MOTION = (0.25, 0.125)
#: Bands by which a song may have been put into another key: six semitones.
MOST_TRANSPOSED = 7
#: Speeds are tried on at most this many seconds, with this many spectra taken as one, and this share apart.
EXCERPT = 12.0
COARSE = 4
RATE_STEP = 0.008
#: Excerpts that are tried, and the ways of playing each that are then tried exactly.
MOST_EXCERPTS = 3
MOST_TRIED = 3


class Playing(NamedTuple):
    """How a recording plays a song: `rate` times as fast, and `pitch` bands higher."""

    rate: float = 1.0
    pitch: float = 0.0

    @classmethod
    def like_a_tape(cls, rate: float) -> "Playing":
        """With the pitch that goes with the speed."""
        return cls(rate, float(np.log(rate)) / BAND_STEP)


AS_IT_IS = Playing()


class Heard:
    """A recording's (spectra, bands) magnitudes."""

    def __init__(self, sound: Samples) -> None:
        self.magnitudes = spectra(sound, WINDOW, band_filters(WINDOW, EDGES))

    @property
    def seconds(self) -> float:
        """Its length."""
        return (len(self.magnitudes) - 1) / SPECTRUM_RATE

    def part(self, start: float, end: float) -> "Heard":
        """From `start` to `end` seconds."""
        part = copy(self)
        part.magnitudes = self.magnitudes[max(round(start * SPECTRUM_RATE), 0) : round(end * SPECTRUM_RATE) + 1]
        return part

    def features(self, playing: Playing = AS_IT_IS) -> Samples:
        """(spectra, bands) as they would be for the song that this recording is `playing`. Their squares average 1."""
        from scipy.ndimage import uniform_filter1d

        last = self.magnitudes.shape[1] - 1
        bands = np.arange(last + 1) + playing.pitch
        levels = _at(self.magnitudes.T, bands).T
        rises = onsets(_at(levels, np.arange(0, len(levels), 1 / playing.rate)), lag=4)
        # What a band shares with its neighbours is taken out: any two songs have drums in common.
        rises -= uniform_filter1d(rises, 9, axis=1)
        rises -= uniform_filter1d(rises, SPECTRUM_RATE // 2, axis=0)
        rises *= (bands >= 0) & (bands <= last)
        loudness = np.sqrt(uniform_filter1d((rises**2).mean(axis=1), SPECTRUM_RATE // 2).clip(0))
        return np.asarray(rises / (loudness + 0.2 * loudness.mean() + 1e-9)[:, None], np.float32)


class Evidence(NamedTuple):
    """The seconds into one recording at which another could start, and how well it fits at each."""

    starts: Floats
    #: Standard deviations above chance.
    scores: Floats
    #: The standard deviation, by chance, of the features' mean product over one second.
    chance: float


def evidence(first: Samples, second: Samples) -> Evidence:
    """For the `second` features in the `first`."""
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(first) + len(second))
    lags = np.arange(1 - len(second), len(first))
    cross = sum(rfft(x, size) * rfft(y, size).conj() for x, y in zip(first.T, second.T, strict=True))
    energy = irfft(rfft((first**2).mean(axis=1), size) * rfft((second**2).mean(axis=1), size).conj(), size)
    shared = np.minimum(len(first), lags + len(second)) - np.maximum(lags, 0)
    lags = lags[shared >= min(LEAST_SHARED * SPECTRUM_RATE, LEAST_SHARE * min(len(first), len(second)))]
    scores = irfft(np.asarray(cross), size)[lags] / np.sqrt(np.maximum(energy[lags], 1.0))
    spread = max(1.48 * float(np.median(abs(scores - np.median(scores)))), 1e-9)  # unswayed by the peaks
    chance = spread / first.shape[1] / np.sqrt(SPECTRUM_RATE)
    return Evidence(lags / SPECTRUM_RATE, np.asarray(scores / spread, np.float64), float(chance))


def peak_at(found: Evidence, peak: int) -> float:
    """The start of which `peak` is the index, to less than a spectrum."""
    before, at, after = found.scores[np.clip([peak - 1, peak, peak + 1], 0, len(found.scores) - 1)]
    between = (before - after) / (2 * min(before - 2 * at + after, -1e-9))
    return float(found.starts[peak] + np.clip(between, -0.5, 0.5) / SPECTRUM_RATE)


def best_playing(first: Samples, second: Heard) -> Playing:
    """The speed and pitch at which `second` fits the `first` features best."""

    def fit(playing: Playing) -> float:
        return float(evidence(first, second.features(playing)).scores.max())

    usual = [Playing.like_a_tape(rate) for rate in (0.5, *SLOW_MOTION) if second.seconds * rate > 0.5]
    best = max([*usual, *_likely_playings(first, second)], key=fit)
    best = max((best._replace(pitch=best.pitch + way / 3) for way in (0, -1, 1)), key=fit)
    # The longer they are, the more exact the rate must be.
    finest = 0.5 / min(len(first), best.rate * len(second.magnitudes))
    step = RATE_STEP / 2
    while step > finest:
        best = max((best._replace(rate=best.rate * (1 + way * step)) for way in (0, -1, 1)), key=fit)
        step /= 2
    same_speed = best._replace(rate=1.0)
    return same_speed if fit(same_speed) > 0.97 * fit(best) else best


def _likely_playings(first: Samples, second: Heard) -> list[Playing]:
    """Those at which excerpts of `second` fit the `first` features best."""
    from scipy.fft import ifft, irfft, next_fast_len, rfftn

    theirs = _coarse(first, COARSE)
    size = next_fast_len(len(theirs) + round(FASTEST * EXCERPT * SPECTRUM_RATE / COARSE) + 2)
    shape = next_fast_len(first.shape[1] + round(-Playing.like_a_tape(SLOWEST).pitch) + 1), size
    spectrum = rfftn(theirs.T, shape)
    count = min(max(int(second.seconds / EXCERPT), 1), MOST_EXCERPTS)
    found = []
    for middle in (np.arange(count) + 0.5) * second.seconds / count:
        start = max(middle - EXCERPT / 2, 0)
        excerpt = second.part(start, start + EXCERPT)
        scores: dict[tuple[float, float], float] = {}
        # Features change slowly with the rate, so each set serves a few neighbouring ones.
        for near in np.exp(np.arange(np.log(SLOWEST), np.log(FASTEST), 5 * RATE_STEP)):
            own = excerpt.features(Playing(near))
            for rate in (near * np.exp(RATE_STEP * np.arange(-2, 3))).tolist():
                pitches = sorted({*range(-MOST_TRANSPOSED, MOST_TRANSPOSED + 1), round(np.log(rate) / BAND_STEP)})
                cross = spectrum * rfftn(_coarse(own, COARSE * near / rate).T, shape).conj()
                cross = ifft(cross, axis=0)[-np.array(pitches)]
                fits = irfft(cross, size).max(axis=1) / (np.linalg.norm(cross, axis=1) + 1e-9)
                scores.update(zip(product([rate], pitches), fits.tolist(), strict=True))
        found += [Playing(*key) for key in sorted(scores, key=scores.__getitem__)[-MOST_TRIED:]]
    return found


def _at(rows: Samples, indices: Floats) -> Samples:
    """`rows` at fractional `indices`."""
    indices = np.clip(indices, 0, len(rows) - 1)
    low = indices.astype(np.intp)
    share = (indices - low)[:, None].astype(np.float32)
    return np.asarray((1 - share) * rows[low] + share * rows[np.minimum(low + 1, len(rows) - 1)])


def _coarse(features: Samples, step: float) -> Samples:
    """Sums of `step` spectra at a time."""
    sums = np.cumsum(np.pad(features, ((1, 0), (0, 0))), axis=0)
    return np.diff(_at(sums, np.arange(0, len(features), step)), axis=0)
