"""The parts of a dance, and what a dancer has learned of them."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from coach.messages import Phrase

#: Seconds. A shorter phrase is taught together with its neighbour.
SHORTEST_PART = 1.5
#: A mark is about a part if it covers this share of it. Borders move a little when a dance is edited.
SAME_PART = 0.7


class Mark(Struct, frozen=True):
    """How a stretch of the dance last went."""

    start: float
    end: float
    score: float
    #: Whether that was good enough, at full speed. If not, the stretch is shaky.
    learned: bool


def parts_of(phrases: Sequence[Phrase], dancing: tuple[float, float]) -> list[Phrase]:
    """What is taught at one time: the phrases, over the stretch in which the teacher is `dancing`."""
    parts: list[Phrase] = []
    for phrase in phrases:
        own = Phrase(phrase.name, max(phrase.start, dancing[0]), min(phrase.end, dancing[1]))
        if own.start >= own.end:
            continue
        if parts and min(length(own), length(parts[-1])) < SHORTEST_PART:
            before = parts.pop()
            own = Phrase(max(before, own, key=length).name, before.start, own.end)
        parts.append(own)
    return parts or list(phrases)


def length(part: Phrase) -> float:
    """In seconds."""
    return part.end - part.start


class Memory:
    """One dancer's marks for one dance. A repeat is the same part, so they share a mark."""

    def __init__(self, parts: Sequence[Phrase], marks: Sequence[Mark] = ()) -> None:
        self.parts = list(parts)
        self._marks = {part.name: mark for part in parts for mark in marks if _covers(mark, part)}

    @property
    def marks(self) -> list[Mark]:
        """To keep until next time: one for each occurrence of a part that has been tried."""
        return [replace(mark, start=part.start, end=part.end) for part in self.parts if (mark := self.mark(part))]

    def mark(self, part: Phrase) -> Mark | None:
        """None for a part that has not been tried."""
        return self._marks.get(part.name)

    def note(self, part: Phrase, score: float, *, learned: bool) -> None:
        """Take how a part has just gone."""
        self._marks[part.name] = Mark(part.start, part.end, score, learned)

    def share(self, *, learned: bool) -> float:
        """Of the dance's length, that which is learned; or that which is shaky."""
        own = sum(length(part) for part in self.parts if (mark := self.mark(part)) and mark.learned == learned)
        return round(own / sum(map(length, self.parts)), 3)


def _covers(mark: Mark, part: Phrase) -> bool:
    return min(mark.end, part.end) - max(mark.start, part.start) >= SAME_PART * length(part)
