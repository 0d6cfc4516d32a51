"""Counting the music's beats in eights or in another metre, and the phrases that those make."""

from itertools import pairwise

import numpy as np

from coach.messages import Beat, Phrase
from coach.motion.motion import Floats
from coach.motion.pose import distances
from coach.reference.phrases import REPEATS, letters

#: Beats. Fewer at either end of a dance join the eight beside them.
FEWEST_BEATS = 3
#: Beats a minute.
QUICK_WALTZ = 140
#: Above this many, one bar of three is too short to be counted in by.
QUICK_COUNT_IN = 110
#: Poses that stand for an eight when it is compared with others.
SAMPLES = 24
#: An eight repeats another if it differs from it by less than this share of how much that differs from itself.
REPEAT_SHARE = 0.35
#: The earlier eights that one is compared with, so that the work grows only in step with the length.
MOST_COMPARED = 80


def _extended(x: float, known: Floats, values: Floats, slope: float) -> float:
    inside = min(max(x, known[0]), known[-1])
    return float(np.interp(inside, known, values) + (x - inside) * slope)


def beats_since_first(beat: Beat, position: float) -> float:
    """How many beats `position` is after the first count of one."""
    times = np.array(beat.times or [beat.first])
    at, first = (_extended(t, times, np.arange(len(times), dtype=float), beat.bpm / 60) for t in (position, beat.first))
    return at - first


def time_of(beat: Beat, count: float) -> float:
    """The position that is this many beats after the first count of one."""
    times = np.array(beat.times or [beat.first])
    return _extended(
        count - beats_since_first(beat, times[0]), np.arange(len(times), dtype=float), times, 60 / beat.bpm
    )


def count_of(beat: Beat, beats: int) -> tuple[int, int]:
    """Which eight or bar, and which count of it, is this many beats after the first count of one. Both are from 1."""
    eight, count = divmod(beats, beat.counts)
    return eight + 1, count + 1


def beats_in_phrase(beat: Beat) -> int:
    """Eight; or in three, two bars, and four of a quick waltz."""
    return 8 if beat.counts in (4, 8) else 12 if beat.bpm > QUICK_WALTZ else 6


def beats_counted_in(beat: Beat) -> int:
    """Before a pass: a bar, or two of a quick waltz."""
    if beat.counts % 4 == 0:
        return 4
    return 6 if beat.bpm > QUICK_COUNT_IN else 3


def phrases_in_eights(poses: Floats, rate: float, beat: Beat) -> list[Phrase]:
    """A phrase for each eight, or for about as many bars, of (frames, lines, 4) `poses`. Repeats share a name."""
    duration = (len(poses) - 1) / rate
    first, last = (beats_since_first(beat, t) for t in (0, duration))
    length = beats_in_phrase(beat)
    ones = range(length * int(np.ceil((first + FEWEST_BEATS) / length)), int(np.floor(last - FEWEST_BEATS)) + 1, length)
    borders = [0.0, *(round(time_of(beat, one), 3) for one in ones), round(duration, 3)]
    originals: list[tuple[Floats, float]] = []
    phrases = []
    for start, end in pairwise(borders):
        own = poses[np.linspace(start * rate, end * rate, SAMPLES, endpoint=False).astype(int)]
        earlier = range(max(len(originals) - MOST_COMPARED, 0), len(originals))
        apart = {n: np.diag(distances(own, originals[n][0])).mean() / originals[n][1] for n in earlier}
        number = min(apart, key=apart.__getitem__, default=0)
        if not apart or apart[number] >= 1:
            limit = np.clip(REPEAT_SHARE * distances(own, own).mean(), REPEATS.always, REPEATS.never)
            number, originals = len(originals), [*originals, (own, float(limit))]
        phrases.append(Phrase(letters(number), start, end))
    return phrases
