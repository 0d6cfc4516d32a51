"""Where the music is."""

import math
from collections import deque

from coach.messages import Clock

#: Seconds. A larger disagreement between the old reckoning and a new one is a seek, and not drift.
SEEK = 0.25
#: Readings of the music's clock that may wait for the frames to catch up with them.
MOST_WAITING = 64


class Music:
    """The music's position at any time of the take. Untold, it starts with the first frame."""

    def __init__(self) -> None:
        self.rate = 1.0
        self._time = 0.0
        self._position = 0.0
        self._begun = False
        self._waiting: deque[Clock] = deque(maxlen=MOST_WAITING)

    def sync(self, clock: Clock) -> None:
        """Take a reading. It applies from its own time, since frames reach us later than it does."""
        if not self._begun:
            self.rate, self._position = 0.0, -math.inf
        while self._waiting and self._waiting[-1].t >= clock.t:
            self._waiting.pop()
        self._waiting.append(clock)

    def advance(self, time: float, origin: float) -> bool:
        """Apply the readings due by `time`, whose stamp is `time + origin`. True if the music leapt."""
        self._begun = True
        leapt = False
        while self._waiting and self._waiting[0].t - origin <= time:
            clock = self._waiting.popleft()
            leapt |= abs(self.at(clock.t - origin) - clock.position) > SEEK or (self.rate == 0) != (clock.rate == 0)
            self._time, self._position, self.rate = clock.t - origin, clock.position, clock.rate
        return leapt

    def at(self, time: float) -> float:
        """Seconds into the reference; negative during a count-in."""
        return self._position + (time - self._time) * self.rate
