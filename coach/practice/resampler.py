"""From frames at any rate to poses at the coach's own even ticks."""

import numpy as np

from coach.kernel import kernel, records
from coach.motion.body import N_LINES, OPPOSITE_LINE, segments_of
from coach.motion.motion import Floats
from coach.motion.pose import HIP_LINE, LEAST_BODY, SHOULDER_LINE, TRUST, JoltHistory, doubt_jolts, fill_pose
from coach.motion.sensors import SensorProfile
from coach.reference.reference import RATE

#: A tick may use a frame that is this share of a tick early, and so need not wait for the next.
EARLY = 0.3
#: Seconds. After longer without a body in view, nothing is assumed of the movement in between.
LONGEST_UNSEEN = 0.8
#: Left and right have traded places if trading them back explains all but this share of a sudden change,
SWAP_SHARE = 0.2
#: which is at least this large (summed squared distance of the lines concerned).
SWAP_CHANGE = 1.0
#: Seconds. A trade that lasts longer is believed.
LONGEST_SWAP = 0.7

# The limbs that a tracker can confuse: the range of the left one's segments, and the line across the pair.
_PAIRS = tuple(
    (int(segments.start), int(segments.stop), across)
    for segments, across in ((segments_of("left_arm"), SHOULDER_LINE), (segments_of("left_leg"), HIP_LINE))
)


class Resampler:
    """Give it each frame with `add`, then take ticks from `next_tick` until there are none."""

    def __init__(self, sensor: SensorProfile) -> None:
        #: The newest frame's pose.
        self.pose = np.zeros((N_LINES, 4))
        #: The time of the last tick, or NaN.
        self.tick_time = np.nan
        self._doubts = sensor.guesses_joints
        self._before = np.zeros((N_LINES, 4))
        self._spare = np.zeros((N_LINES, 4))
        self._jolts = records(JoltHistory, N_LINES)
        self._swapped_for = np.zeros(len(_PAIRS))
        self._time = self._time_before = -np.inf

    def add(self, joints: Floats, time: float) -> bool:
        """Take a frame. False if it shows too little of a body to use."""
        if fill_pose(joints, self._doubts, self._spare) < LEAST_BODY:
            return False
        self._before, self.pose, self._spare = self.pose, self._spare, self._before
        self._time_before, self._time = self._time, time
        if self.resumed:
            self.tick_time = time - 1 / RATE
        else:
            _unswap(self.pose, self._before, self._swapped_for, time - self._time_before)
        return True

    @property
    def resumed(self) -> bool:
        """Whether the newest frame is the first, or the first after a gap."""
        return not 0 < self._time - self._time_before <= LONGEST_UNSEEN

    def next_tick(self) -> Floats | None:
        """The pose at the next tick, if the frames have reached it. It is valid until the next call."""
        due = self.tick_time + 1 / RATE
        if due > self._time + EARLY / RATE:
            return None
        self.tick_time = due
        pose = self.pose
        if due < self._time - 1e-3:
            _blend(self._before, pose, (due - self._time_before) / (self._time - self._time_before), self._spare)
            pose = self._spare
        if self._doubts:
            doubt_jolts(pose, self._jolts, self._spare)
            pose = self._spare
        return pose


@kernel
def _unswap(pose: Floats, before: Floats, swapped_for: Floats, step: float) -> None:
    """Trade back left and right in the (lines, 4) `pose`, where a tracker has confused them since `before`.

    `swapped_for` (pairs,) counts the seconds for which that has been so; this frame adds `step`.
    """
    for pair in range(len(_PAIRS)):
        first, stop, across = _PAIRS[pair]
        straight = crossed = 0.0
        for axis in range(3):
            for a in range(first, stop):
                b = OPPOSITE_LINE[a]
                trust = min(pose[a, TRUST], pose[b, TRUST], before[a, TRUST], before[b, TRUST])
                straight += trust * ((pose[a, axis] - before[a, axis]) ** 2 + (pose[b, axis] - before[b, axis]) ** 2)
                crossed += trust * ((pose[a, axis] - before[b, axis]) ** 2 + (pose[b, axis] - before[a, axis]) ** 2)
            trust = min(pose[across, TRUST], before[across, TRUST])
            straight += trust * (pose[across, axis] - before[across, axis]) ** 2
            crossed += trust * (pose[across, axis] + before[across, axis]) ** 2
        if straight > SWAP_CHANGE and crossed < SWAP_SHARE * straight and swapped_for[pair] < LONGEST_SWAP:
            swapped_for[pair] += step
            for a in range(first, stop):
                b = OPPOSITE_LINE[a]
                for column in range(4):
                    pose[a, column], pose[b, column] = pose[b, column], pose[a, column]
            for axis in range(3):
                pose[across, axis] = -pose[across, axis]
        else:
            swapped_for[pair] = 0


@kernel
def _blend(before: Floats, after: Floats, share: float, out: Floats) -> None:
    """The pose that is `share` of the way from `before` to `after`. All are (lines, 4)."""
    for line in range(N_LINES):
        gone = share if before[line, TRUST] > 0 else 1.0
        square = 0.0
        for axis in range(3):
            out[line, axis] = before[line, axis] + gone * (after[line, axis] - before[line, axis])
            square += out[line, axis] ** 2
        seen = after[line, TRUST] > 0 and square > 1e-6
        for axis in range(3):
            out[line, axis] = out[line, axis] / np.sqrt(square) if seen else 0.0
        out[line, TRUST] = after[line, TRUST] if seen else 0.0
