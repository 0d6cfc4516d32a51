"""A dancer who is late, or early, by the same amount all the time. The cause is often their camera or speakers."""

from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple


class SteadyRule(NamedTuple):
    """Shares are of one tick in a running mean."""

    #: Seconds. Less than this is on the beat.
    tolerance: float = 0.17
    #: Ticks off the beat in one direction, less those on it, that make a lag steady (4 s),
    ticks: int = 120
    #: if it is under this many seconds. No equipment lags more.
    longest: float = 0.8
    #: For the lag (2 s).
    share: float = 0.017
    #: A lag that falls under this share of the tolerance has been mended.
    mended: float = 0.5
    #: The score leaves out this share of a steady lag, since nobody knows whose it is.
    excused: float = 0.25


STEADY = SteadyRule()
#: Seconds to which the take's median lag is known.
STEP = 0.01
_MIDDLE = round(STEADY.longest / STEP)


class SteadyLag:
    """Once a lag is known to be steady, timing is judged by it and not by the music."""

    def __init__(self) -> None:
        #: The lag that is allowed for, in seconds; 0 unless it is steady.
        self.seconds = 0.0
        self._mean = 0.0
        self._ticks = 0
        self._said = False
        #: How many ticks were late by each number of STEPs, from the earliest to the latest.
        self._counts = [0] * (2 * _MIDDLE + 1)

    def add(self, late: float) -> bool:
        """Take how late one tick was. True on the one tick on which the dancer should be told."""
        self._counts[min(max(round(late / STEP) + _MIDDLE, 0), 2 * _MIDDLE)] += 1
        self._mean += STEADY.share * (late - self._mean)
        if self.seconds:
            self.seconds = self._mean if abs(self._mean) > STEADY.mended * STEADY.tolerance else 0.0
            return False
        off = STEADY.mended * STEADY.tolerance < abs(late) < STEADY.longest and late * self._mean > 0
        self._ticks = self._ticks + 1 if off else max(self._ticks - 1, 0)
        if self._ticks < STEADY.ticks or abs(self._mean) < STEADY.tolerance * (1 + STEADY.mended) / 2:
            return False
        self._ticks = 0
        if self._median() * self._mean < STEADY.mended * STEADY.tolerance * abs(self._mean):
            return False  # most of the take was on time, so this is the dancer's lag and not their equipment's
        self.seconds, said, self._said = self._mean, self._said, True
        return not said

    def _median(self) -> float:
        counts = list(accumulate(self._counts))
        return (bisect_left(counts, counts[-1] / 2) - _MIDDLE) * STEP

    @property
    def excused(self) -> float:
        """The seconds of lateness that the score leaves out."""
        return STEADY.excused * self.seconds

    def explains(self, late: float) -> bool:
        """Whether being this `late` is only the steady lag."""
        return bool(self.seconds) and abs(late - self.seconds) < STEADY.tolerance
