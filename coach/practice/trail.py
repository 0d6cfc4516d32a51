"""What is kept of each tick, so that a report can look back over the take."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.motion.rows import N_ROWS
from coach.reference.reference import RATE
from coach.runtime.kernel import Singles, records

#: A quarter of an hour, which takes 11 MB. Of a longer take, the oldest ticks are forgotten.
MOST_TICKS = round(15 * 60 * RATE)
FIRST_ROOM = 256


class Earned(NamedTuple):
    """What one tick adds to the score: its weight, and that times each mark."""

    weight: float = 0.0
    shape: float = 0.0
    reach: float = 0.0


class Tick:
    """A row of the trail."""

    stamp: float
    #: The frame that the dancer was placed at, or NaN if they had no place; and the one that the music was at, or NaN.
    frame: float
    due: float
    #: Whether they were judged there.
    judged: bool
    earned: Annotated[Singles, 3]
    #: Their outline, facing +Z.
    front: Annotated[Singles, N_ROWS, 4]


Ticks = NDArray[np.void]


class Trail:
    """The ticks so far."""

    def __init__(self) -> None:
        self._rows: Ticks = np.asarray(records(Tick, FIRST_ROOM))
        self._count = 0
        self._count_at_lap = 0

    def add(self, stamp: float, frame: float, due: float, front: Floats, earned: Earned | None) -> None:
        """Take a tick. It `earned` None if it was not judged."""
        if self._count == len(self._rows):
            self._make_room()
        self._rows[self._count] = stamp, frame, due, earned is not None, earned or 0, front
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

    def lap(self) -> None:
        """Begin a new lap."""
        self._count_at_lap = self._count
