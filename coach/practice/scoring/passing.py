"""Whether a phrase, and a whole pass, was good. Lessons, ticks, speeding up and the class all go by this.

A phrase is good if all of it was danced, with no plain fault for the level. One that was not seen is neither.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import Fault, Level, Phrase
from coach.motion.motion import Floats
from coach.practice.diagnosis.corrections import Danced, Indices
from coach.practice.scoring.attendance import UNCLEAR, UNSEEN
from coach.practice.scoring.flaws import PLAIN, flaw_in
from coach.practice.trail import Ticks
from coach.reference.reference import RATE
from coach.words import Saying, say


class Passing(NamedTuple):
    """Times are seconds of the dance."""

    #: Less of a phrase than this is not judged, unless that is half of it.
    least: float = 0.5
    #: A shorter phrase is judged together with what is around it.
    shortest: float = 1.5
    #: The most of a phrase that may be missing, and the share of it that must have been seen clearly.
    most_missing: float = 0.4
    least_clear: float = 0.55
    #: The same as the first without music, where the follower takes a moment to find the dancer.
    most_skipped: float = 0.8
    #: To go back by more than this is to dance it again.
    going_back: float = 0.5


PASSING = Passing()
#: Frames either side of a tick that it stands for, at the fastest that anyone goes.
_REACH = 2
#: At their own pace a dancer may skip what they like. That is no fault, but what they skipped was not good either.
LEFT_OUT = say("problem.left_out")

Span = tuple[float, float]


class Outcome(NamedTuple):
    """Of one phrase. With neither a `flaw` nor a `problem`, it was good."""

    flaw: Fault | None = None
    #: Why it could not be judged.
    problem: Saying | None = None

    @property
    def good(self) -> bool | None:
        """None if it could not be judged."""
        return None if self.problem else self.flaw is None


def all_good(verdicts: Iterable[bool | None]) -> bool | None:
    """The verdict on several phrases. One that failed fails them all, and one that was not judged leaves it open."""
    given = set(verdicts)
    if False in given:
        return False
    return True if given == {True} else None


class Examiner:
    """Looks back over a trail's `ticks`, of which `danced` has the judged ones."""

    def __init__(self, ticks: Ticks, danced: Danced, faults: Sequence[Fault], level: Level) -> None:
        self._danced, self._faults, self._level = danced, faults, level
        self._stamps, self._due, self._clear = ticks["stamp"], ticks["due"], ticks["clear"]

    def outcomes(self, played: Span | None) -> dict[int, Outcome]:
        """By the index of each phrase that was asked for: by the music that was `played`, or else by the dancer."""
        danced = self._danced
        if not danced.clocked and len(danced.shown):
            played = float(danced.shown.min()) / RATE, float(danced.shown.max() + 1) / RATE
        if played is None:
            return {}
        indices = range(danced.teacher.phrase_at(played[0]), danced.teacher.phrase_at(played[1]) + 1)
        spans = {index: self._span_of(danced.teacher.phrases[index], played) for index in indices}
        return {index: self.outcome(span) for index, span in spans.items() if span}

    def outcome(self, span: Span) -> Outcome:
        """Of the last time that all of `span` was danced in view."""
        danced, asked = self._danced, self._asked(span)
        problems = []
        for visit in reversed(_visits(self._due if danced.clocked else danced.shown, span)):
            stamps = (self._stamps if danced.clocked else danced.stamps)[visit]
            ticks = danced.during(stamps[0], stamps[-1])
            ticks = ticks[_within(danced.shown[ticks], span)]
            problem = self._problem(asked, visit) or (UNCLEAR if len(ticks) < 2 else None)
            if problem is None:
                return Outcome(flaw_in(danced, ticks, self._faults, self._level))
            problems.append(problem)
        if not danced.clocked or self._is_cut(span):
            return Outcome(problem=next((one for one in problems if one != UNSEEN), LEFT_OUT))
        return Outcome(problem=next(iter(problems), UNSEEN))

    def _is_cut(self, span: Span) -> bool:
        """Whether the music leapt over some of `span` while the dancer was in view, as at a cut in a film."""
        leaps = np.diff(self._due) / RATE - np.diff(self._stamps) > PASSING.most_missing / 2
        leaps &= np.diff(self._stamps) < PASSING.most_missing
        return bool((leaps & (self._due[:-1] < span[1] * RATE) & (self._due[1:] > span[0] * RATE)).any())

    def _span_of(self, phrase: Phrase, played: Span) -> Span | None:
        """What a phrase is judged by. A little of one is too little evidence, so it takes in its neighbours."""
        start, end = max(phrase.start, played[0]), min(phrase.end, played[1])
        length = phrase.end - phrase.start
        if len(self._asked((start, end))) < min(PASSING.least, length / 2) * RATE:
            return None
        whole = end - start > length - PASSING.most_missing
        wanted = min(max(end - start, PASSING.shortest if whole else PLAIN.span), played[1] - played[0])
        start = min(max((start + end - wanted) / 2, played[0]), played[1] - wanted)
        return start, start + wanted

    def _asked(self, span: Span) -> Indices:
        """The frames in which the teacher can be judged by."""
        first, last = (max(round(time * RATE), 0) for time in span)
        return first + np.flatnonzero(self._danced.teacher.judged[first:last])

    def _problem(self, asked: Indices, visit: Indices) -> Saying | None:
        """Why a `visit` shows too little of the `asked` frames, if it does."""
        if not self._danced.clocked:
            skipped = len(_missing(asked, self._danced.shown[visit]))
            return LEFT_OUT if skipped >= min(PASSING.most_skipped * RATE, len(asked) / 2) else None
        due = self._due[visit]
        if len(_missing(asked, due)) >= min(PASSING.most_missing * RATE, len(asked) / 2):
            return UNSEEN
        clear = len(asked) - len(_missing(asked, due[self._clear[visit]]))
        return UNCLEAR if clear < PASSING.least_clear * len(asked) else None


def _within(frames: Floats, span: Span) -> NDArray[np.bool_]:
    return (span[0] * RATE <= frames) & (frames < span[1] * RATE)


def _visits(frames: Floats, span: Span) -> list[Indices]:
    """The indices of the `frames` in `span`, for each time that it was danced."""
    inside = np.flatnonzero(_within(frames, span))
    again = np.flatnonzero(np.diff(frames[inside]) < -PASSING.going_back * RATE)
    return np.split(inside, again + 1) if len(inside) else []


def _missing(asked: Indices, frames: Floats) -> Indices:
    """Those of the `asked` frames that are near none of `frames`."""
    frames = np.sort(frames)
    near = np.searchsorted(frames, asked + _REACH) - np.searchsorted(frames, asked - _REACH)
    return asked[np.flatnonzero(near == 0)]
