"""Noticing, as the dancing goes on, that a phrase has been danced to its end."""

import math
from typing import NamedTuple

from coach.reference.reference import Reference

#: Seconds before its end at which a phrase counts as over, so that the last one of a loop does too.
LAST_MOMENT = 0.15
#: Seconds beyond that from which the dancer has leapt, and not danced on.
LEAP = 0.5


class Visit(NamedTuple):
    """A phrase's index, and the stamp at which the dancer came to it."""

    phrase: int
    since: float


class PhraseEnds:
    """Give it the dancer's every position."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._visit = Visit(0, math.inf)
        self._start = self._end = math.nan

    def reach(self, position: float, stamp: float) -> Visit | None:
        """The visit that has just ended, if the dancer danced on out of it."""
        if self._start <= position < self._end:
            return None
        ended = self._visit if self._end <= position < self._end + LEAP else None
        index = self._reference.phrase_at(position + LAST_MOMENT)
        phrase = self._reference.phrases[index]
        self._visit = Visit(index, stamp)
        self._start, self._end = phrase.start - LAST_MOMENT, phrase.end - LAST_MOMENT
        if position >= self._end:  # the dance is over
            self._start, self._end = self._end, math.inf
        return ended
