"""Whether frames come fast enough to show movement."""

from collections import deque

#: Frames a second. Below the first, a beat can pass between two frames; from the second up, all is well again.
TOO_SLOW, FAST_ENOUGH = 7.0, 7.7
#: Seconds over which frames are counted.
SPAN = 1.5
#: Frames that it takes to tell, so that one gap is not a slow tracker.
FEWEST = 4


class FrameRate:
    """Counts frames, with or without a body in them."""

    def __init__(self) -> None:
        self.too_slow = False
        self.per_second = 0.0
        self._times: deque[float] = deque(maxlen=round(2 * SPAN * FAST_ENOUGH))

    def add(self, time: float) -> None:
        """Take a frame's time."""
        times = self._times
        times.append(time)
        if len(times) == times.maxlen and time - times[0] < SPAN:
            self.too_slow = False
            return
        while len(times) > FEWEST and not 0 <= time - times[1] < SPAN:
            times.popleft()
        if len(times) >= FEWEST:
            steps = sorted(b - a for a, b in zip(times, list(times)[1:], strict=False))[:-1]
            self.per_second = len(steps) / max(sum(steps), 1e-9)
            self.too_slow = self.per_second < (FAST_ENOUGH if self.too_slow else TOO_SLOW)
