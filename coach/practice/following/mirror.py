"""Noticing a dancer who is doing the mirror image of what was asked."""

from typing import NamedTuple

from coach.motion.motion import Floats
from coach.motion.pose import mirrored_lines
from coach.motion.sensors import SensorProfile
from coach.practice.following.follower import Follower, Match
from coach.practice.following.support import SAME_PLACE, evidence_of
from coach.reference.reference import Reference


class MirrorRule(NamedTuple):
    """Evidence is that of `support.py`."""

    #: The mirror image is tried only while the evidence a tick for the dance as asked is below this,
    poor_fit: float = 0.35
    #: while the dancer moves at least this much,
    least_moving: float = 0.1
    #: and after this many such ticks, since every take starts with a few.
    poor_ticks: int = 12
    #: What its lead loses each tick, so that the search ends where the two are level,
    leak: float = 0.05
    #: and each time that its place jumps.
    wavering: float = 10.0
    #: The lead that it needs: some two seconds of clearly one-sided movement.
    convincing: float = 70.0


MIRROR = MirrorRule()


class MirrorWatch:
    """A second follower, fed the dancer's reflection while the first is struggling."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self.noticed = False
        self._follower = Follower(reference, sensor)
        self._lead = self._frame = 0.0
        self._poor_ticks = 0

    def update(self, pose: Floats, match: Match, fit: float) -> None:
        """Take a tick, with the first follower's `match` and its recent `fit`."""
        if self.noticed or (self._lead <= 0 and (fit > MIRROR.poor_fit or match.moving < MIRROR.least_moving)):
            self._poor_ticks = 0 if fit > MIRROR.poor_fit else min(self._poor_ticks, MIRROR.poor_ticks - 1)
            return
        self._poor_ticks += 1
        if self._poor_ticks < MIRROR.poor_ticks:
            return
        if self._poor_ticks == MIRROR.poor_ticks:
            self._follower.loosen()
        other = self._follower.step(mirrored_lines(pose))
        gain = evidence_of(other) - max(evidence_of(match), 0) - MIRROR.leak
        self._lead = max(self._lead + gain - MIRROR.wavering * (abs(other.frame - self._frame) > SAME_PLACE), 0)
        self._frame = other.frame
        self.noticed = self._lead > MIRROR.convincing
