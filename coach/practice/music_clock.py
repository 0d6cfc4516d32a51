"""Where the music is."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from coach.messages import Clock

#: Seconds. A larger disagreement between the old reckoning and a new one is a seek, and not drift.
SEEK = 0.25
#: Readings of the music's clock that may wait for the frames to catch up: a quarter of an hour of a page's.
MOST_WAITING = 4096


class Played(NamedTuple):
    """The music went from `start` to `end` seconds in the reference, at `rate`."""

    start: float
    end: float
    rate: float


class MusicClock:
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

    @property
    def changing(self) -> bool:
        """Whether there are readings that the frames have not reached."""
        return bool(self._waiting)

    def at(self, time: float) -> float:
        """Seconds into the reference; negative during a count-in."""
        return self._position + (time - self._time) * self.rate

    def last_reading(self, origin: float) -> float:
        """The time of the newest reading that the frames have not reached; minus infinity if there is none."""
        return self._waiting[-1].t - origin if self._waiting else -math.inf

    def played(self, since: float, until: float, origin: float) -> Iterator[Played]:
        """What was played between two times that `advance` has not passed."""
        readings = [Clock(self._time + origin, self._position, self.rate), *self._waiting]
        ends = [*(reading.t - origin for reading in self._waiting), until]
        for reading, end in zip(readings, ends, strict=True):
            read_at = reading.t - origin
            first, last = max(read_at, since), min(end, until)
            if reading.rate > 0 and first < last:
                position = reading.position + (first - read_at) * reading.rate
                yield Played(position, position + (last - first) * reading.rate, reading.rate)
