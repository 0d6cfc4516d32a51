"""What can be seen of the dancer: each frame's pose, and the poses at the coach's own even pulse."""

import numpy as np

from coach.kernel import kernel
from coach.motion.motion import Floats
from coach.motion.pose import N_LINES, N_SEGMENTS, doubt_jolts, fill_pose
from coach.reference.reference import RATE

#: A tick may use a frame that is this share of a tick early, and so need not wait for the next.
EARLY = 0.3
#: Seconds. Across a longer gap nothing is assumed of the movement.
LONGEST_GAP = 0.8
#: Left and right have traded places if trading them back explains all but this share of a sudden change,
SWAP_SHARE = 0.2
#: which is at least this large (summed squared distance of the lines concerned).
SWAP_CHANGE = 1.0
#: Seconds. A trade that lasts longer is believed.
LONGEST_SWAP = 0.7

# For arms, then legs: the left limb's first line, the right limb's, and the line across them.
_PAIRS = ((1, 3, N_SEGMENTS + 1), (5, 7, N_SEGMENTS))


class Sight:
    """Turns frames at any rate into poses at RATE."""

    def __init__(self, *, camera: bool) -> None:
        #: The newest frame's pose.
        self.pose = np.zeros((N_LINES, 4))
        #: The time of the last tick, or NaN.
        self.tick_time = np.nan
        self._camera = camera
        self._before = np.zeros((N_LINES, 4))
        self._between = np.zeros((N_LINES, 4))
        self._jolts = np.zeros((N_LINES, 8))
        self._swapped = np.zeros(len(_PAIRS))
        self._time = self._time_before = -np.inf

    def look(self, joints: Floats, time: float) -> bool:
        """Take a frame. False if it shows too little of a body to use."""
        if fill_pose(joints, self._camera, self._between) < 1:
            return False
        self._before, self.pose, self._between = self.pose, self._between, self._before
        self._time_before, self._time = self._time, time
        if self.resumed:
            self.tick_time = time - 1 / RATE
        else:
            _unswap(self.pose, self._before, self._swapped, time - self._time_before)
        return True

    @property
    def resumed(self) -> bool:
        """Whether the newest frame is the first, or the first after a gap."""
        return not 0 < self._time - self._time_before <= LONGEST_GAP

    def next_tick(self) -> Floats | None:
        """The pose at the next tick, if the frames have reached it. It is valid until the next call."""
        due = self.tick_time + 1 / RATE
        if due > self._time + EARLY / RATE:
            return None
        self.tick_time = due
        pose = self.pose
        if due < self._time - 1e-3:
            _blend(self._before, pose, (due - self._time_before) / (self._time - self._time_before), self._between)
            pose = self._between
        if self._camera:
            doubt_jolts(pose, self._jolts, self._between)
            pose = self._between
        return pose


@kernel
def _unswap(pose: Floats, before: Floats, swapped: Floats, step: float) -> None:
    """Trade back left and right where a tracker has confused them. `swapped` is for how long, by pair."""
    for pair in range(len(_PAIRS)):
        left, right, across = _PAIRS[pair]
        straight = crossed = 0.0
        for axis in range(3):
            for part in range(2):
                a, b = left + part, right + part
                trust = min(pose[a, 3], pose[b, 3], before[a, 3], before[b, 3])
                straight += trust * ((pose[a, axis] - before[a, axis]) ** 2 + (pose[b, axis] - before[b, axis]) ** 2)
                crossed += trust * ((pose[a, axis] - before[b, axis]) ** 2 + (pose[b, axis] - before[a, axis]) ** 2)
            trust = min(pose[across, 3], before[across, 3])
            straight += trust * (pose[across, axis] - before[across, axis]) ** 2
            crossed += trust * (pose[across, axis] + before[across, axis]) ** 2
        if straight > SWAP_CHANGE and crossed < SWAP_SHARE * straight and swapped[pair] < LONGEST_SWAP:
            swapped[pair] += step
            for column in range(4):
                for part in range(2):
                    a, b = left + part, right + part
                    pose[a, column], pose[b, column] = pose[b, column], pose[a, column]
            for axis in range(3):
                pose[across, axis] = -pose[across, axis]
        else:
            swapped[pair] = 0


@kernel
def _blend(before: Floats, after: Floats, share: float, out: Floats) -> None:
    for line in range(N_LINES):
        late = share if before[line, 3] > 0 else 1.0
        square = 0.0
        for axis in range(3):
            out[line, axis] = before[line, axis] + late * (after[line, axis] - before[line, axis])
            square += out[line, axis] ** 2
        seen = after[line, 3] > 0 and square > 1e-6
        for axis in range(3):
            out[line, axis] = out[line, axis] / np.sqrt(square) if seen else 0.0
        out[line, 3] = after[line, 3] if seen else 0.0
