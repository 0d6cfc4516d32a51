"""Beats whose tempo swells, quickens or slows: each is about as long as the one before, and no more is assumed."""

from typing import NamedTuple

import numpy as np

from coach.motion.motion import Floats
from coach.music.onsets import SPECTRUM_RATE
from coach.music.pulse import Frames, around


class Rubato(NamedTuple):
    """Gains and costs are in an onset's standard deviations."""

    #: Beats a minute. People count near the usual, give or take `spread` octaves.
    slowest: float = 50.0
    fastest: float = 200.0
    usual: float = 105.0
    spread: float = 0.6
    #: No onset counts for more than this, and a beat gains only what its onset has beyond `ordinary`.
    strongest: float = 4.0
    ordinary: float = 2.0
    #: What a beat pays for each squared e-fold by which it is longer or shorter than the last.
    stiffness: float = 40.0
    #: Free beats can be fitted to anything. They are believed only if there are so many, this share of them is
    #: struck, their lengths range over this many e-folds, and they gain this much more a second than steady ones.
    fewest: int = 16
    least_struck: float = 0.9
    least_range: float = 0.1
    least_lead: float = 0.5
    #: Where this share of them falls on beats that keep one tempo, the rest have only followed a syncopation.
    agreeing: float = 0.6


RUBATO = Rubato()
#: Standard deviations of an onset that strikes a beat.
STRUCK = 1.0

#: Spectra by which two beats can differ and be one.
_NEARBY = np.arange(-4, 5)
_LENGTHS = np.arange(round(60 * SPECTRUM_RATE / RUBATO.fastest), round(60 * SPECTRUM_RATE / RUBATO.slowest) + 1)


def struck_share(pulse: Floats, beats: Frames) -> float:
    """That of the beats which have an onset."""
    return float((around(pulse, beats) > STRUCK).mean())


def better_of(steady: Frames, pulse: Floats) -> Frames:
    """The `steady` beats, unless free ones plainly fit the `pulse` better."""
    free = _track_freely(pulse)
    struck = np.flatnonzero(around(pulse, free) > STRUCK)
    if len(struck) < RUBATO.fewest or len(steady) < 2:
        return steady
    free = free[struck[0] : struck[-1] + 1]
    if _range_of(steady) < RUBATO.least_range and np.isin(free, steady[:, None] + _NEARBY).mean() > RUBATO.agreeing:
        return steady
    lead = (_gain_of(pulse, free) - _gain_of(pulse, steady)) * SPECTRUM_RATE / (free[-1] - free[0])
    fits = struck_share(pulse, free) >= RUBATO.least_struck and _range_of(free) > RUBATO.least_range
    return free if fits and lead > RUBATO.least_lead else steady


def _range_of(beats: Frames) -> float:
    """In e-folds, from their short lengths to their long ones."""
    low, high = np.percentile(np.log(np.diff(beats)), [10, 90])
    return float(high - low)


def _beat_cost(lengths: Frames) -> Floats:
    octaves = np.log2(60 * SPECTRUM_RATE / lengths / RUBATO.usual)
    return np.asarray(RUBATO.ordinary + (octaves / RUBATO.spread) ** 2 / 2)


def _change_cost(before: Frames, after: Frames) -> Floats:
    return np.asarray(RUBATO.stiffness * np.log(after / before) ** 2)


def _gain_of(pulse: Floats, beats: Frames) -> float:
    """What a run of beats gains from its onsets, less what it costs."""
    lengths = np.diff(beats)
    costs = _beat_cost(lengths).sum() + _change_cost(lengths[:-1], lengths[1:]).sum()
    return float(np.minimum(pulse[beats], RUBATO.strongest).sum() - costs)


def _track_freely(pulse: Floats) -> Frames:
    """The run of beats that gains most, by dynamic programming over each beat's time and length."""
    longest = int(_LENGTHS[-1])
    lengths = np.arange(len(_LENGTHS))
    changes = _change_cost(_LENGTHS, _LENGTHS[:, None]).astype(np.float32)
    gains = np.minimum(pulse, RUBATO.strongest)
    costs = _beat_cost(_LENGTHS)
    # By the time at which a beat ends, and its length. What is before the sound gains nothing.
    totals = np.zeros((longest + len(pulse), len(_LENGTHS)), np.float32)
    came_from = np.zeros((len(pulse), len(_LENGTHS)), np.uint8)
    for start in range(0, len(pulse), _LENGTHS[0]):  # no beat in such a block can follow another in it
        now = np.arange(start, min(start + _LENGTHS[0], len(pulse)))
        options = totals[longest + now[:, None] - _LENGTHS] - changes
        came_from[now] = options.argmax(axis=2)
        totals[longest + now] = (
            options[np.arange(len(now))[:, None], lengths, came_from[now]] - costs + gains[now, None]
        )
    ending = totals[-min(longest, len(pulse)) :]
    time, length = map(int, np.unravel_index(ending.argmax(), ending.shape))
    time += len(pulse) - len(ending)
    beats = []
    while time >= 0:
        beats.append(time)
        time, length = time - int(_LENGTHS[length]), int(came_from[time, length])
    return np.array(beats[::-1], np.intp)
