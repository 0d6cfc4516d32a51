"""From frames at any rate to outlines at the coach's own even ticks."""

import numpy as np

from coach.motion.motion import Floats, Frame
from coach.motion.pose import TRUST
from coach.motion.rows import N_ROWS
from coach.motion.sensors import SensorProfile
from coach.motion.tracking import LONGEST_UNSEEN, Tracking
from coach.reference.reference import RATE
from coach.runtime.kernel import bound, kernel

#: A tick may use a frame that is this share of a tick early, and so need not wait for the next.
EARLY = 0.3


class Resampler:
    """Give it each frame with `add`, then take ticks from `next_tick` until there are none."""

    def __init__(self, sensor: SensorProfile) -> None:
        self.tracking = Tracking(sensor)
        #: The time of the last tick, or NaN.
        self.tick_time = np.nan
        #: Whether the newest frame is the first, or the first after a gap.
        self.resumed = True
        self._between = np.zeros((N_ROWS, 4))
        self._blend = bound(_blend, self.tracking.before, self.tracking.newest, self._between)
        self._time = self._time_before = -np.inf

    def add(self, frame: Frame, time: float) -> bool:
        """Take a frame. False if it shows too little of a body to use."""
        step = time - self._time
        if not self.tracking.add(frame, step):
            return False
        self._time_before, self._time = self._time, time
        self.resumed = not 0 < step <= LONGEST_UNSEEN
        if self.resumed:
            self.tick_time = time - 1 / RATE
        return True

    def next_tick(self) -> Floats | None:
        """The dancer's outline at the next tick, if the frames have reached it. It is valid until the next call."""
        due = self.tick_time + 1 / RATE
        if due > self._time + EARLY / RATE:
            return None
        self.tick_time = due
        if due >= self._time - 1e-3:
            return self.tracking.newest
        self._blend(float((due - self._time_before) / (self._time - self._time_before)))
        return self._between


@kernel
def _blend(share: float, before: Floats, after: Floats, out: Floats) -> None:
    """Write the rows that are `share` of the way from `before` to `after`. All are (rows, 4)."""
    for row in range(N_ROWS):
        gone = share if min(before[row, TRUST], after[row, TRUST]) > 0 else 1.0
        for axis in range(3):
            out[row, axis] = before[row, axis] + gone * (after[row, axis] - before[row, axis])
        out[row, TRUST] = after[row, TRUST]
