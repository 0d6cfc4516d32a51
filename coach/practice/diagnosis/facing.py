"""Turns that are missed or go the wrong way, which a comparison without heading cannot see."""

import math
from bisect import bisect_right

from coach.motion.motion import Floats
from coach.motion.pose import HIP_LINE, SHOULDER_LINE, TRUST, X, Z
from coach.practice.diagnosis.verdict import Verdict
from coach.reference.reference import RATE, Reference

#: Radians that the teacher must have turned before the dancer is judged.
JUDGED_AFTER = math.radians(100)
#: A turn is missed if less than this share of it is made.
LEAST_SHARE = 0.4
#: Radians. A turn that is this much short is unfinished, whatever its share.
MOST_SHORT = math.radians(250)
#: Ticks for which a turn must be short to be a fault.
CONFIRM = 8
#: Frames that the dancer may trail the teacher by.
TRAIL = round(0.15 * RATE)
#: Frames after its end for which a turn is still judged.
AFTER_TURN = round(0.6 * RATE)
#: Radians. Nobody turns this far in a tick: the tracker has flipped, and the turn is not judged.
FLIP = math.radians(55)
#: Radians. Nor is a turn judged in which the teacher goes this far in a tick, as the dancer could seem to flip.
TEACHER_FLIP = FLIP / 1.5
#: The trust in the hip and shoulder lines together, below which the dancer's heading is not known.
LEAST_TRUST = 0.5


class Facing:
    """Counts how far the dancer has turned since the teacher's turn began."""

    def __init__(self, reference: Reference, spread: float) -> None:
        """`spread` is the sensors'. A camera's heading is trusted only over a longer time."""
        self._confirm = CONFIRM * spread**2
        self._heading = reference.heading
        self._turns = [turn for turn in reference.turns if _smooth(reference.heading[turn.start : turn.end + 1])]
        self._starts = [turn.start for turn in self._turns]
        self._turn: int | None = None
        self._from_heading = self._turned = self._last = 0.0
        self._trusted, self._ticks_short = False, 0

    def update(self, pose: Floats, frame: float) -> Verdict | None:
        """The verdict on the turn at `frame`, if there is one. Its amount is the share made, or its negative."""
        index = bisect_right(self._starts, frame) - 1
        if index < 0 or frame > self._turns[index].end + AFTER_TURN:
            self._turn = None
            return None
        hips, shoulders = pose[HIP_LINE].tolist(), pose[SHOULDER_LINE].tolist()
        heading = -math.atan2(hips[Z] + shoulders[Z], hips[X] + shoulders[X])
        if self._turn != index:
            self._turn, self._turned, self._last, self._ticks_short = index, 0.0, heading, 0
            self._from_heading, self._trusted = float(self._heading[int(frame)]), True
        step, self._last = math.remainder(heading - self._last, math.tau), heading
        self._turned += step
        self._trusted &= abs(step) < FLIP and hips[TRUST] + shoulders[TRUST] > LEAST_TRUST
        turn = self._turns[index]
        asked = float(self._heading[min(max(int(frame) - TRAIL, turn.start), turn.end)]) - self._from_heading
        if not self._trusted or asked * math.copysign(1, turn.angle) < JUDGED_AFTER:
            return None
        share = self._turned / asked
        if share < LEAST_SHARE or (1 - share) * abs(asked) > MOST_SHORT:
            self._ticks_short += 1
        else:
            self._ticks_short = 0
        return (
            Verdict("facing", None, share, suspected=self._ticks_short / RATE)
            if self._ticks_short >= self._confirm
            else None
        )

    @property
    def to_the_left(self) -> bool:
        """Which way the turn that is being judged goes."""
        return self._turn is not None and self._turns[self._turn].angle > 0

    def clear(self) -> None:
        """Judge the present turn afresh."""
        self._turn = None


def _smooth(heading: Floats) -> bool:
    return bool(abs(heading[1:] - heading[:-1]).max() < TEACHER_FLIP)
