"""A dance has one time line, that of its untrimmed recording. A trim is a window on it.

All that is stored is on that line. The protocol's `position` counts from the window's start, and so does a `Reference`.
"""

from typing import Any, NamedTuple, TypeVar, cast

import msgspec

Timed = TypeVar("Timed")

#: The fields that hold times, in phrases, beats, notes, marks and scores.
TIME_FIELDS = ("start", "end", "time", "times", "first")


class Window(NamedTuple):
    """The stretch of a dance that is danced, in seconds on its time line."""

    start: float
    end: float

    @property
    def length(self) -> float:
        """In seconds."""
        return self.end - self.start

    def to_positions(self, timed: Timed) -> Timed:
        """Something on the time line, as the protocol counts it."""
        return later(timed, -self.start)

    def to_time_line(self, timed: Timed) -> Timed:
        """Something that the protocol has counted, on the time line."""
        return later(timed, self.start)

    def overlap(self, start: float, end: float) -> float:
        """The seconds from `start` to `end` that are within it."""
        return max(min(end, self.end) - max(start, self.start), 0.0)


def later(timed: Timed, seconds: float) -> Timed:
    """A time, a struct with TIME_FIELDS, or a sequence of either, this much later, to the millisecond."""
    moved: Any = timed
    if isinstance(timed, int | float):
        moved = round(timed + seconds, 3)
    elif isinstance(timed, list):
        moved = [later(one, seconds) for one in timed]
    elif isinstance(timed, tuple):
        moved = tuple(later(one, seconds) for one in timed)
    elif isinstance(timed, msgspec.Struct):
        fields = msgspec.structs.asdict(timed)
        changed = {name: later(value, seconds) for name, value in fields.items() if _holds_times(name, value)}
        moved = msgspec.structs.replace(timed, **changed)
    return cast(Timed, moved)


def _holds_times(name: str, value: object) -> bool:
    if name in TIME_FIELDS:
        return True
    return isinstance(value, tuple) and all(isinstance(one, msgspec.Struct) for one in value)
