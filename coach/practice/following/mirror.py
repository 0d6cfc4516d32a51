"""Noticing a dancer who is doing the mirror image of what was asked."""

from coach.motion.motion import Floats
from coach.motion.pose import mirrored_lines
from coach.practice.following.follower import Follower, Match
from coach.practice.following.place import evidence_of
from coach.reference.reference import Reference

#: The mirror image is tried only while the evidence a tick for the dance as asked is below this.
POOR_FIT = 0.35
#: How much better its evidence must be in all: some two seconds of clearly one-sided movement.
CONVINCING = 70.0
#: Ticks of poor fit before it is tried, since every take starts with a few.
PATIENCE = 12


class MirrorWatch:
    """A second follower, fed the dancer's reflection while the first is struggling."""

    def __init__(self, reference: Reference, *, camera: bool) -> None:
        self.noticed = False
        self._follower = Follower(reference, camera=camera)
        self._lead = self._frame = 0.0
        self._poor = 0

    def update(self, pose: Floats, match: Match, fit: float) -> None:
        """Take a tick, with the first follower's `match` and its recent `fit`."""
        if self.noticed or (self._lead <= 0 and (fit > POOR_FIT or match.moving < 0.1)):
            self._poor = 0 if fit > POOR_FIT else min(self._poor, PATIENCE - 1)
            return
        self._poor += 1
        if self._poor < PATIENCE:
            return
        if self._poor == PATIENCE:
            self._follower.loosen()
        other = self._follower.step(mirrored_lines(pose))
        lead = evidence_of(other) - max(evidence_of(match), 0)
        self._lead = max(self._lead + lead - 0.05 - 10 * (abs(other.frame - self._frame) > 10), 0)
        self._frame = other.frame
        self.noticed = self._lead > CONVINCING
