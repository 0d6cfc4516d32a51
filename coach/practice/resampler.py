"""From frames at any rate to poses and outlines at the coach's own even ticks."""

from typing import NamedTuple

import numpy as np

from coach.kernel import kernel, records
from coach.motion.body import N_LINES, OPPOSITE_LINE, segments_of
from coach.motion.motion import Floats, Frame
from coach.motion.outline import LONGEST_STEP, N_SPANS, Outliner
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


class Sample(NamedTuple):
    """The dancer at one moment, in both of the ways that the coach looks at a body."""

    pose: Floats
    outline: Floats


def _blank() -> Sample:
    return Sample(np.zeros((N_LINES, 4)), np.zeros((N_SPANS, 4)))


class Resampler:
    """Give it each frame with `add`, then take ticks from `next_tick` until there are none."""

    def __init__(self, sensor: SensorProfile) -> None:
        self.newest = _blank()
        #: The time of the last tick, or NaN.
        self.tick_time = np.nan
        #: Whether the newest frame is the first, or the first after a gap.
        self.resumed = True
        self._doubts = sensor.guesses_joints
        self._before, self._spare = _blank(), _blank()
        self._outliner = Outliner()
        self._jolts = records(JoltHistory, N_LINES)
        self._swapped_for = np.zeros(len(_PAIRS))
        self._time = self._time_before = -np.inf

    def add(self, frame: Frame, time: float) -> bool:
        """Take a frame. False if it shows too little of a body to use."""
        if fill_pose(frame.joints, self._doubts, self._spare.pose) < LEAST_BODY:
            return False
        self._before, self.newest, self._spare = self.newest, self._spare, self._before
        self._time_before, self._time, step = self._time, time, time - self._time
        self.resumed = not 0 < step <= LONGEST_UNSEEN
        self._outliner.fill(frame, LONGEST_STEP if self.resumed else step, self.newest.outline)
        if self.resumed:
            self.tick_time = time - 1 / RATE
        else:
            _unswap(self.newest.pose, self._before.pose, self._swapped_for, step)
        return True

    def next_tick(self) -> Sample | None:
        """The dancer at the next tick, if the frames have reached it. It is valid until the next call."""
        due = self.tick_time + 1 / RATE
        if due > self._time + EARLY / RATE:
            return None
        self.tick_time = due
        sample, spare = self.newest, self._spare
        if due < self._time - 1e-3:
            share = (due - self._time_before) / (self._time - self._time_before)
            _blend(self._before.pose, sample.pose, share, True, spare.pose)
            _blend(self._before.outline, sample.outline, share, False, spare.outline)
            sample = spare
        if self._doubts:
            doubt_jolts(sample.pose, self._jolts, spare.pose)
            sample = Sample(spare.pose, sample.outline)
        return sample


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
def _blend(before: Floats, after: Floats, share: float, unit: bool, out: Floats) -> None:
    """The rows that are `share` of the way from `before` to `after`, at length 1 if `unit`. All are (rows, 4)."""
    for row in range(len(out)):
        gone = share if before[row, TRUST] > 0 else 1.0
        square = 0.0
        for axis in range(3):
            out[row, axis] = before[row, axis] + gone * (after[row, axis] - before[row, axis])
            square += out[row, axis] ** 2
        out[row, TRUST] = after[row, TRUST]
        if unit:
            seen = after[row, TRUST] > 0 and square > 1e-6
            for column in range(4):
                out[row, column] = out[row, column] / (np.sqrt(square) if column < 3 else 1.0) if seen else 0.0
