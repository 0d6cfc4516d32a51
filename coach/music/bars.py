"""How beats fall into bars and eights: the metre, the count of one, and how many counts go by in a stop."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coach.motion.motion import Floats
from coach.music.onsets import SPECTRUM_RATE
from coach.music.pulse import Frames, around, change, standard


class Counting(NamedTuple):
    """Leads and leanings are in standard errors of a beat's accent."""

    #: Music is in three if its beats are more alike by this much at three and six beats than at two, four and eight,
    in_three: float = 0.06
    #: and in four if they are less alike by this much. Between the two it is counted in eights, and is unsure.
    in_four: float = 0.02
    #: Chance makes more of fewer beats than this, so three must then be plainer. Below the second nothing will do.
    plenty: int = 48
    fewest: int = 16
    #: The count of one is sure if it leads the next best by this.
    sure_one: float = 0.8
    #: A stop that is within this share of a beat of a whole number of them has kept time, and is counted through.
    on_the_beat: float = 0.1
    #: The leaning toward that; and after any other stop, toward going on with the next count, or else from one.
    keeping_time: float = 4.0
    pausing: float = 1.5
    starting_afresh: float = 1.0
    #: Seconds. No count in a stop is shorter.
    shortest_count: float = 0.08


COUNTING = Counting()
#: In four and in three, what an onset in each register says for the start of a bar, from the bass up.
REGISTERS_ON_ONE = {4: (1.2, 0.5, -0.7, 0.0), 3: (1.25, 0.25, 0.25, 0.25)}
#: Beats on either side of a stop whose accents say nothing.
BESIDE_A_STOP = 2


class Bars(NamedTuple):
    """`beats` has those that are counted in stops too. The rest is as in `Beats`."""

    beats: Frames
    one: int
    sure_of_one: bool
    metre: int | None


def bars_of(rises: Floats, notes: Floats, runs: list[Frames]) -> Bars:
    """For the `runs` of beats between stops."""
    heard = np.concatenate(runs)
    period = round(float(np.median(np.diff(heard))))
    metre = _metre(rises, notes, runs, period)
    bar = metre or 4
    accents = np.split(_accents(rises, notes, heard, period, bar), np.cumsum(list(map(len, runs)))[:-1])
    for before, after in pairwise(accents):  # beside a stop, everything changes
        before[-BESIDE_A_STOP:] = after[:BESIDE_A_STOP] = 0
    beats = runs[0]
    placed = accents[0]
    for run, own in zip(runs[1:], accents[1:], strict=True):
        counts = _counts_in_stop(beats, placed, run, own, bar)
        silent = np.linspace(beats[-1], run[0], counts + 2)[1:-1].round().astype(np.intp)
        beats = np.concatenate([beats, silent, run])
        placed = np.concatenate([placed, np.zeros(counts), own])
    places = _at_each_place(placed, bar) / np.bincount(np.arange(len(placed)) % bar)
    one = int(places.argmax())
    lead = (places[one] - np.sort(places)[-2]) * np.sqrt(len(heard) / 8)
    if bar == 4:
        # An eight starts where more changes than at the bar between. Music mostly starts on one.
        changes = standard(change(notes, 8 * period)[beats])
        if changes[one + 4 :: 8].mean() > changes[one::8].mean() + 0.3:
            one += 4
    return Bars(beats, one, bool(metre and lead > COUNTING.sure_one), metre)


def _metre(rises: Floats, notes: Floats, runs: list[Frames], period: int) -> int | None:
    counted = [run for run in runs if len(run) >= COUNTING.fewest]
    if not counted:
        return None
    lengths = list(map(len, counted))
    three = np.average([_threeness(rises, notes, run, period) for run in counted], weights=lengths)
    if three > COUNTING.in_three * max(COUNTING.plenty / sum(lengths), 1):
        return 3
    return 4 if three < -COUNTING.in_four else None


def _threeness(rises: Floats, notes: Floats, beats: Frames, period: int) -> float:
    """By how much more the beats' sounds and changes of harmony come round in threes than in twos and fours."""
    within = np.rint(np.linspace(beats[:-1], beats[1:], 4, endpoint=False)).astype(np.intp)
    sounds = standard(np.concatenate([around(rises, quarter) for quarter in within], axis=1))
    changes = standard(np.column_stack([change(notes, count * period)[beats[:-1]] for count in (1, 2)]))

    def alike(lag: int) -> float:
        return sum(float((signs[lag:] * signs[:-lag]).mean()) for signs in (sounds, changes)) / 2

    return sum(map(alike, (3, 6, 9))) / 3 - sum(map(alike, (2, 4, 8))) / 3


def _accents(rises: Floats, notes: Floats, beats: Frames, period: int, bar: int) -> Floats:
    """How like the start of a bar each beat is: the harmony changes and the bass drum plays, and not the snare."""
    on_beat = standard(around(rises, beats))
    harmony = sum(standard(change(notes, count * period)[beats]) for count in (1, 2, bar))
    return standard(harmony + on_beat @ REGISTERS_ON_ONE[bar])


def _at_each_place(accents: Floats, bar: int) -> Floats:
    """(bar,) the sum of the accents at each place in the bar, from the first beat's."""
    return np.asarray(np.bincount(np.arange(len(accents)) % bar, accents, bar), np.float64)


def _counts_in_stop(before: Frames, accents: Floats, after: Frames, own: Floats, bar: int) -> int:
    """As many as put the bars `after` a stop, whose accents are their `own`, in step with those `before` it."""
    seconds = (after[0] - before[-1]) / SPECTRUM_RATE
    beat = np.median([*np.diff(before[-5:]), *np.diff(after[:5])]) / SPECTRUM_RATE
    whole = max(round(seconds / beat), 1)
    earlier = _at_each_place(accents, bar)
    later = _at_each_place(own, bar)
    spread = np.sqrt(min(len(accents), len(own)) / bar)

    def likelihood(counts: int) -> float:
        skipped = len(before) + counts
        fit = float((earlier + np.roll(later, skipped)).max() / spread)
        if counts == whole - 1 and abs(seconds / beat - whole) < COUNTING.on_the_beat:
            return fit + COUNTING.keeping_time
        if counts == 0:
            return fit + COUNTING.pausing
        starts_afresh = (skipped - earlier.argmax()) % (8 if bar == 4 else bar) == 0
        return fit + COUNTING.starting_afresh if starts_afresh else fit

    room = max(int(seconds / COUNTING.shortest_count), 1)
    return max([*range(min(8, room)), whole - 1], key=likelihood)
