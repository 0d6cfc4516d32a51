"""The parts of a dance, and what a dancer has learned of them."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.messages import Phrase, Score, Seconds
from coach.reference.reference import RATE, Reference

#: Seconds. A shorter phrase is taught together with its neighbour, if that is no further off than the second.
SHORTEST_PART, LONGEST_GAP = 1.5, 0.5
#: The share of a part in which the teacher must be seen well enough to judge by.
LEAST_JUDGED = 0.6
#: A mark is about a part if it covers this share of it. Borders move a little when a dance is edited.
SAME_PART = 0.7
#: Several marks stand for a part if together they cover this share of this many moments of it.
ALL_OF_PART = 0.9
MOMENTS = 50
#: Days from one good pass of a part to its next revision, as it goes on being known.
INTERVALS = (1, 3, 7, 16, 35, 75)


class Mark(Struct, frozen=True):
    """How a stretch of the dance last went."""

    start: Seconds
    end: Seconds
    score: Score
    #: Whether that was good, at full speed. If not, the stretch is shaky.
    learned: bool
    #: Whether it has been passed with the teacher hidden.
    by_heart: bool = False
    #: The day on which it is to be revised, as `date.toordinal` gives it; and how often it has been so far.
    due: int = 0
    revised: Annotated[int, Meta(ge=0)] = 0
    #: When it was given, in milliseconds since 1970. Where marks overlap, the latest counts.
    date: Annotated[int, Meta(ge=0, le=2**50)] = 0


def parts_of(reference: Reference) -> list[Phrase]:
    """What is taught at one time: the phrases, without the stretches in which there is nothing to judge."""
    parts: list[Phrase] = []
    for phrase in reference.phrases:
        first = round(phrase.start * RATE)
        judged = first + np.flatnonzero(reference.judged[first : round(phrase.end * RATE) + 1])
        if len(judged) < 2 or len(judged) < LEAST_JUDGED * (judged[-1] - judged[0]):
            continue
        start, end = (
            (phrase.start if judged[0] == first else judged[0] / RATE),
            min(phrase.end, (judged[-1] + 1) / RATE),
        )
        own = Phrase(phrase.name, round(float(start), 3), round(float(end), 3))
        if parts and min(length(own), length(parts[-1])) < SHORTEST_PART and own.start - parts[-1].end < LONGEST_GAP:
            before = parts.pop()
            own = Phrase(max(before, own, key=length).name, before.start, own.end)
        parts.append(own)
    return [part for part in parts if length(part) >= SHORTEST_PART / 2] or parts or list(reference.phrases)


def length(part: Phrase) -> float:
    """In seconds."""
    return part.end - part.start


class Memory:
    """One dancer's marks for one dance, on one day. A repeat is the same part, so they share a mark."""

    def __init__(self, parts: Sequence[Phrase], marks: Sequence[Mark] = (), today: int = 0) -> None:
        self.parts, self.today = list(parts), today
        found = [(mark, part.name) for part in parts if (mark := _mark_for(part, marks))]
        self._marks = {name: mark for mark, name in sorted(found, key=lambda one: one[0].date)}
        self._given = dict(self._marks)

    @property
    def new_marks(self) -> list[Mark]:
        """To keep until next time: one for each occurrence of a part whose mark is not the one that it began with."""
        return [
            replace(mark, start=part.start, end=part.end)
            for part in self.parts
            if (mark := self.mark(part)) and mark is not self._given.get(part.name)
        ]

    @property
    def by_heart(self) -> bool:
        """Whether every part has been passed with the teacher hidden."""
        return all((mark := self.mark(part)) and mark.by_heart for part in self.parts)

    def mark(self, part: Phrase) -> Mark | None:
        """None for a part that has not been tried."""
        return self._marks.get(part.name)

    def is_due(self, part: Phrase) -> bool:
        """Whether a part that is learned should be revised."""
        mark = self.mark(part)
        return mark is not None and mark.learned and mark.due <= self.today

    def learn(self, part: Phrase, score: float) -> None:
        """A part was good at full speed. Only a pass that was due puts the next one further off."""
        mark = self.mark(part)
        if mark and mark.learned and not self.is_due(part):
            self._marks[part.name] = replace(mark, score=score)
            return
        revised, by_heart = (mark.revised + 1, mark.by_heart) if mark and mark.learned else (0, False)
        due = self.today + INTERVALS[min(revised, len(INTERVALS) - 1)]
        self._marks[part.name] = Mark(part.start, part.end, score, True, by_heart, due, revised)

    def shake(self, part: Phrase, score: float) -> None:
        """A part was not good."""
        self._marks[part.name] = Mark(part.start, part.end, score, False)

    def recall(self, part: Phrase, *, by_heart: bool) -> None:
        """Take whether a part was passed with the teacher hidden."""
        if mark := self.mark(part):
            self._marks[part.name] = replace(mark, by_heart=by_heart and mark.learned)

    def forget(self) -> None:
        """Begin again."""
        self._marks.clear()

    def share(self, *, learned: bool) -> float:
        """Of the dance's length, that which is learned; or that which is shaky."""
        return self._share([part for part in self.parts if (mark := self.mark(part)) and mark.learned == learned])

    def share_due(self) -> float:
        """Of the dance's length, that which should be revised."""
        return self._share(list(filter(self.is_due, self.parts)))

    def _share(self, parts: list[Phrase]) -> float:
        return round(sum(map(length, parts)) / sum(map(length, self.parts)), 3)


def _mark_for(part: Phrase, marks: Sequence[Mark]) -> Mark | None:
    """The latest mark that covers it. Failing that, the weakest of several that show all of it to be learned."""
    moments = np.linspace(part.start, part.end, MOMENTS)
    unmarked = np.ones(MOMENTS, bool)
    pieces = []
    learned_share = 0.0
    for mark in sorted(marks, key=lambda mark: -mark.date):
        if min(mark.end, part.end) - max(mark.start, part.start) >= SAME_PART * length(part):
            return mark
        own = unmarked & (mark.start <= moments) & (moments <= mark.end)
        unmarked &= ~own
        if mark.learned and own.any():
            pieces.append(mark)
            learned_share += own.mean()
    return min(pieces, key=lambda mark: (mark.by_heart, mark.due)) if learned_share >= ALL_OF_PART else None
