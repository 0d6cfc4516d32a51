"""What is kept of each tick, so that a report can look back over the take."""

from bisect import bisect_left
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.motion.rows import N_ROWS
from coach.practice.diagnosis.network import N_CANDIDATES
from coach.reference.reference import RATE
from coach.runtime.kernel import Singles, records

#: A quarter of an hour, which takes 12 MB. Of a longer take, the oldest ticks are forgotten.
MOST_TICKS = round(15 * 60 * RATE)
FIRST_ROOM = 256


class Earned(NamedTuple):
    """What one tick adds to the score: its weight, and that times each mark."""

    weight: float = 0.0
    shape: float = 0.0
    reach: float = 0.0


class Opinion(NamedTuple):
    """What the judge made of one tick."""

    earned: Earned
    #: (candidates,) the log odds of each fault, over its threshold.
    weights: Floats
    #: Whether it took the dancer for the teacher's mirror image.
    mirrored: bool


class Tick:
    """A row of the trail."""

    stamp: float
    #: The frame that the dancer was placed at, or NaN if they had no place; and the one that the music was at, or NaN.
    frame: float
    due: float
    #: Whether they could be seen well enough to be judged, and whether they were.
    clear: bool
    judged: bool
    #: As in `Opinion`.
    earned: Annotated[Singles, 3]
    weights: Annotated[Singles, N_CANDIDATES]
    mirrored: bool
    #: Their outline, facing +Z.
    front: Annotated[Singles, N_ROWS, 4]


Ticks = NDArray[np.void]


class Trail:
    """The ticks so far."""

    def __init__(self) -> None:
        self._rows: Ticks = np.asarray(records(Tick, FIRST_ROOM))
        self._count = 0
        self._count_at_lap = 0

    def add(
        self, stamp: float, frame: float, due: float, front: Floats, opinion: Opinion | None, *, clear: bool
    ) -> None:
        """Take a tick. There is no `opinion` of one that was not judged."""
        if self._count == len(self._rows):
            self._make_room()
        self._rows[self._count] = stamp, frame, due, clear, opinion is not None, *(opinion or (0, 0, False)), front
        self._count += 1

    def _make_room(self) -> None:
        if self._count < MOST_TICKS:
            self._rows = np.resize(self._rows, min(2 * self._count, MOST_TICKS))
            return
        forgotten = MOST_TICKS // 20
        self._rows[:-forgotten] = self._rows[forgotten:]
        self._count -= forgotten
        self._count_at_lap = max(self._count_at_lap - forgotten, 0)

    def ticks(self, *, lap: bool) -> Ticks:
        """All of them, or those since the last lap."""
        return self._rows[self._count_at_lap if lap else 0 : self._count]

    def since(self, stamp: float) -> Ticks:
        """Those from `stamp` on."""
        rows = self._rows[: self._count]
        return rows[bisect_left(rows["stamp"], stamp) :]

    def lap(self) -> None:
        """Begin a new lap."""
        self._count_at_lap = self._count
