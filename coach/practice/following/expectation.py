"""Where the dancer would be had they carried on from the last place that we were sure of."""

from coach.practice.following.support import SAME_PLACE
from coach.reference.reference import RATE

#: Ticks of movement for which we reckon on from a sure place. After that they are expected to start again.
RECKONING = round(6 * RATE)
#: The first move is where the teacher's activity, from 0 to 1, first exceeds this.
FIRST_MOVE = 0.3


def first_move(activity: list[float]) -> int:
    """The frame at which the teacher starts to dance."""
    return next((frame for frame, amount in enumerate(activity) if amount > FIRST_MOVE), 0)


class Expectation:
    """It starts at the dance's first move."""

    def __init__(self, activity: list[float]) -> None:
        self._opening = float(first_move(activity))
        self.frame = self._opening
        #: The last frame that we were sure of.
        self.sure = 0.0
        self._reckoned = RECKONING

    @property
    def reckoning(self) -> bool:
        """Whether the dancer has moved on since the last sure place, and not for so long that it says nothing."""
        return 0 < self._reckoned < RECKONING

    def includes(self, frame: float) -> bool:
        """Whether `frame` is about where the dancer is expected."""
        return abs(frame - self.frame) <= 2 * SAME_PLACE

    def confirm(self, frame: float) -> None:
        """The dancer is surely at `frame`."""
        self.frame, self.sure, self._reckoned = frame, frame, 0

    def carry_on(self, tempo: float, *, moving: bool, broke: bool) -> None:
        """A tick has passed with no sure place."""
        if broke or self._reckoned >= RECKONING:
            self.frame, self._reckoned = self._opening, RECKONING
        elif moving:
            self.frame, self._reckoned = self.frame + tempo, self._reckoned + 1
