"""A group in one film: how together they are, who is off and where, and what each should do about it.

Everyone is judged by `Practice`: against the group's middle, which `standards.py` makes, and against a dance if there
is one.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from coach.api.groups import CURVE_STEP, Findings, Marked, Placing, Span, ranked
from coach.api.takes import Ability
from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.group.judged import Judged, judge
from coach.group.lags import holds_of, in_windows, lags_over_time
from coach.group.moments import moments_to_clean, times_off
from coach.group.standards import Standards
from coach.group.tips import tips_by_the_dance, tips_by_the_middle
from coach.group.unison import on_the_wrong_side
from coach.group.view import from_the_front, mean_x, on_one_clock, seen_in, size_of
from coach.messages import Level, Start
from coach.motion.motion import Floats, Motion
from coach.practice.scoring.scorer import METHOD
from coach.reference.reference import RATE, Reference

#: Someone who is followed for less than this share of the time that anyone is was mostly hidden.
LEAST_SEEN = 0.5
#: Someone who could be judged for less than this share of what they were asked was often hidden.
LEAST_JUDGED = 0.65
#: Seconds over which a point of a curve is averaged; and the weight, of one dancer's, below which it has none.
CURVE_SPAN = 1.0
LEAST_WEIGHT = 0.01


class Entrant(NamedTuple):
    """Someone who is judged."""

    number: int
    motion: Motion
    ability: Ability = Ability()


class SetDance(NamedTuple):
    """A dance that the group is held against."""

    reference: Reference
    #: Makes someone's take of it, from their motion and settings. It leaves out the stretches that it is given.
    as_take: Callable[[Motion, Start, Sequence[Span]], Recording]


class Examined(NamedTuple):
    """What was found; and against a dance, each dancer's take by their number."""

    findings: Findings
    takes: dict[int, Recording]


def examine(entrants: Sequence[Entrant], marked: Marked, level: Level, dance: SetDance | None = None) -> Examined:
    """A group of one has no middle, and so nothing is found unless there is a `dance`."""
    if not entrants:
        return Examined(Findings(method=METHOD), {})
    even = on_one_clock([entrant.motion for entrant in entrants])
    frames = len(even[0])
    anyone = np.any([seen_in(motion) for motion in even], axis=0).sum()
    starts = [entrant.ability.applied_to(Start(mode="clock", level=level, filmed=True)) for entrant in entrants]
    fronts = from_the_front(even)
    standards = Standards(fronts, list(map(size_of, even)), marked) if len(entrants) > 1 else None
    by_the_middle = _against_the_middle(fronts, starts, standards) if standards else {}
    takes, judged = {}, by_the_middle
    if dance:
        for index, entrant in enumerate(entrants):
            left_out = standards.not_by_the_dance(index) if standards else list(marked.not_in_unison)
            takes[index] = dance.as_take(entrant.motion, starts[index], left_out)
        judged = {index: judge(dance.reference, take, frames) for index, take in takes.items()}

    def in_view(some: Mapping[int, Judged]) -> dict[int, Judged]:
        seen = {index for index in some if seen_in(even[index]).sum() >= LEAST_SEEN * anyone}
        return {index: one for index, one in some.items() if index in seen and one.report.judged}

    in_sight = in_view(judged)
    dancers = []
    for index, entrant in enumerate(entrants):
        own = in_sight.get(index)
        lag = standards.lags[index] if standards else None
        tips = []
        if own and dance:
            tips = tips_by_the_dance(own)
        elif own and standards:
            tips = tips_by_the_middle(own, (lag or 0.0) - standards.entry(index))
        dancers.append(
            Placing(
                number=entrant.number,
                x=round(mean_x(even[index]), 3),
                seen=round(float(seen_in(even[index]).mean()), 3),
                lag=None if lag is None else round(lag, 3),
                score=own.report.score if own else None,
                often_hidden=index in judged and judged[index].report.judged_share < LEAST_JUDGED,
                tips=tips,
                off=times_off(own) if own else [],
            )
        )
    together = list(in_view(by_the_middle).values())
    findings = Findings(
        method=METHOD,
        together=_mean(together) if len(together) > 1 else None,
        shape=_curve(together, [one.shape for one in together]),
        timing=_curve(together, [one.timing for one in together]),
        dancers=ranked(dancers),
        moments=moments_to_clean(
            {entrants[index].number: one for index, one in in_sight.items()}, by_the_middle=not dance
        ),
        choreographed=standards.choreographed if standards else [],
    )
    return Examined(findings, {entrants[index].number: take for index, take in takes.items()})


def _against_the_middle(fronts: Sequence[Motion], starts: Sequence[Start], standards: Standards) -> dict[int, Judged]:
    """By their indices. The judge takes a slow dancer to be with the music, so their lag is measured apart."""
    judged = {}
    for index, (motion, start) in enumerate(zip(fronts, starts, strict=True)):
        try:
            reference = standards.reference(index)
        except CoachError:  # none of it is in unison, or too little can be seen
            continue
        steady = (standards.lags[index] or 0.0) - standards.entry(index)
        late = lags_over_time(motion, reference.motion, steady, standards.pace)
        judged[index] = judge(reference, Recording(motion, start), len(motion))._replace(
            late=late,
            slowness=standards.pace.slowness,
            wrong_side=on_the_wrong_side(motion, reference.motion, standards.pace),
            holds=holds_of(reference.motion, standards.pace),
        )
    return judged


def _mean(dancers: Sequence[Judged]) -> float:
    earned = sum(float(one.weights @ one.marks) for one in dancers)
    return round(100 * earned / max(sum(float(one.weights.sum()) for one in dancers), 1e-9), 1)


def _curve(dancers: Sequence[Judged], marks: Sequence[Floats]) -> list[float | None]:
    """The dancers' mean of their `marks`, wherever two of them were judged."""
    if len(dancers) < 2:
        return []
    weights = np.array([one.weights for one in dancers])
    points = slice(None, None, round(CURVE_STEP * RATE))
    earned, asked = (in_windows(values.sum(axis=0), CURVE_SPAN)[points] for values in (weights * marks, weights))
    judged = ((weights > 0).sum(axis=0) > 1)[points] & (asked > LEAST_WEIGHT)
    means = np.clip(100 * earned / np.maximum(asked, LEAST_WEIGHT), 0, 100).round(1)
    return [mean if known else None for mean, known in zip(means.tolist(), judged.tolist(), strict=True)]
