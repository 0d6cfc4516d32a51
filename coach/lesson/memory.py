"""The parts of a dance, and what a dancer has learned of them."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from coach.messages import Phrase
from coach.reference.reference import RATE, Reference

#: Seconds. A shorter phrase is taught together with its neighbour, if that is no further off than the second.
SHORTEST_PART, LONGEST_GAP = 1.5, 0.5
#: The share of a part in which the teacher must be seen well enough to judge by.
LEAST_JUDGED = 0.6
#: A mark is about a part if it covers this share of it. Borders move a little when a dance is edited.
SAME_PART = 0.7
#: Days from one good pass of a part to its next revision, as it goes on being known.
INTERVALS = (1, 3, 7, 16, 35, 75)


class Mark(Struct, frozen=True):
    """How a stretch of the dance last went."""

    start: float
    end: float
    score: float
    #: Whether that was good enough, at full speed. If not, the stretch is shaky.
    learned: bool
    #: Whether it has been passed with the teacher hidden.
    by_heart: bool = False
    #: The day on which it is to be revised, as `date.toordinal` gives it; and how often it has been so far.
    due: int = 0
    revised: int = 0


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
        self._marks = {part.name: mark for part in parts for mark in marks if _covers(mark, part)}

    @property
    def marks(self) -> list[Mark]:
        """To keep until next time: one for each occurrence of a part that has been tried."""
        return [replace(mark, start=part.start, end=part.end) for part in self.parts if (mark := self.mark(part))]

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
        """A part was good enough at full speed. Only a pass that was due puts the next one further off."""
        mark = self.mark(part)
        if mark and mark.learned and not self.is_due(part):
            self._marks[part.name] = replace(mark, score=score)
            return
        revised, by_heart = (mark.revised + 1, mark.by_heart) if mark and mark.learned else (0, False)
        due = self.today + INTERVALS[min(revised, len(INTERVALS) - 1)]
        self._marks[part.name] = Mark(part.start, part.end, score, True, by_heart, due, revised)

    def shake(self, part: Phrase, score: float) -> None:
        """A part was not good enough by itself."""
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


def _covers(mark: Mark, part: Phrase) -> bool:
    return min(mark.end, part.end) - max(mark.start, part.start) >= SAME_PART * length(part)
