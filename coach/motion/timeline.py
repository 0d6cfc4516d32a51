"""Steady time from a sender's stamps, which may repeat, run backward or leap."""

import math

#: A longer step, in seconds, is believed only when the next frame follows on from it.
SURE_STEP = 0.5
#: A longer leap, in seconds, is taken for a change of clock and not for time that passed.
LONGEST_LEAP = 60.0
#: A timeline that has run for this many seconds is the one to return to after wrong stamps.
SETTLED = 1.0
#: The share of each step in the running mean of steps, by which time goes on across a change of clock.
STEP_SHARE = 0.1
#: Seconds. Two stamps further apart than this do not confirm each other as a new clock.
CONFIRMING_STEP = 2.0


class Timeline:
    """Places each stamp in seconds since the take's first frame.

    One wrong stamp costs its own frame. When the stamps move to another clock, the first frame on it
    is lost and time carries on from where it was; when they return, so does the old reckoning. Time
    steps back only to undo a leap that proved wrong.
    """

    def __init__(self) -> None:
        #: What is subtracted from a stamp to place it.
        self.origin = math.nan
        #: The time of the last frame that was placed.
        self.now = 0.0
        self._step = 1 / 30
        self._doubted = math.nan
        self._skipped = 0
        self._run_start = 0.0
        self._settled_origin = math.nan
        self._settled_now = 0.0

    def place(self, stamp: float) -> float | None:
        """The time of a frame stamped `stamp`, or None if the frame should be skipped."""
        step = stamp - self.origin - self.now
        if 0 < step <= SURE_STEP:
            self._step += STEP_SHARE * (step / (self._skipped + 1) - self._step)
        elif math.isnan(self.origin) and math.isfinite(stamp):
            self.origin = self._settled_origin = stamp
        elif self._confirms(stamp):
            self._change_clock(stamp)
        else:
            self._doubted = stamp
            self._skipped += 1
            return None
        self.now = stamp - self.origin
        self._doubted, self._skipped = math.nan, 0
        if self.now - self._run_start >= SETTLED:
            self._settled_origin, self._settled_now = self.origin, self.now
        return self.now

    def _confirms(self, stamp: float) -> bool:
        """Whether this stamp and the doubted one before it show that time has really moved."""
        if not 0 < stamp - self._doubted <= CONFIRMING_STEP:
            return False
        # Frames sent a second time run up to the present again by themselves.
        return not -SURE_STEP <= stamp - self.origin - self.now <= 0

    def _change_clock(self, stamp: float) -> None:
        if 0 < stamp - self._settled_origin - self._settled_now <= LONGEST_LEAP:
            self.origin = self._settled_origin
        elif not 0 < stamp - self.origin - self.now <= LONGEST_LEAP:
            self.origin = stamp - (self.now + (self._skipped + 1) * self._step)
        self._run_start = stamp - self.origin
