"""Noticing a dancer who is doing the mirror image of what was asked."""

from typing import NamedTuple, Protocol

from coach.motion.outline import mirrored_outline
from coach.motion.pose import mirrored_lines
from coach.practice.following.match import Match
from coach.practice.following.support import SAME_PLACE
from coach.practice.resampler import Sample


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
    #: The dance as asked counts as having at least this evidence.
    least_evidence: float = 0.0
    #: The lead that it needs: some two seconds of clearly one-sided movement.
    convincing: float = 70.0


POSE_MIRROR = MirrorRule()
#: Real people give less evidence a tick, and the wrong side of a dance gets more of it.
OUTLINE_MIRROR = MirrorRule(poor_fit=0.7, leak=0.15, convincing=60.0)


class Follower(Protocol):
    """`PoseFollower` or `OutlineFollower`."""

    def step(self, sample: Sample, expected: float, pace: float) -> Match:
        """Take one tick."""

    def loosen(self) -> None:
        """The dancer may now be anywhere."""


class MirrorWatch:
    """A second `follower`, fed the dancer's reflection while the first is struggling."""

    def __init__(self, follower: Follower, rule: MirrorRule) -> None:
        self.noticed = False
        self._follower, self._rule = follower, rule
        self._lead = self._frame = 0.0
        self._poor_ticks = 0

    def update(self, sample: Sample, match: Match, fit: float, due: float, pace: float) -> None:
        """Take a tick, with the first follower's `match` and its recent `fit`, and the music's frame and pace."""
        rule = self._rule
        if self.noticed or (self._lead <= 0 and (fit > rule.poor_fit or match.moving < rule.least_moving)):
            self._poor_ticks = 0 if fit > rule.poor_fit else min(self._poor_ticks, rule.poor_ticks - 1)
            return
        self._poor_ticks += 1
        if self._poor_ticks < rule.poor_ticks:
            return
        if self._poor_ticks == rule.poor_ticks:
            self._follower.loosen()
        other = self._follower.step(Sample(mirrored_lines(sample.pose), mirrored_outline(sample.outline)), due, pace)
        gain = other.evidence - max(match.evidence, rule.least_evidence) - rule.leak
        self._lead = max(self._lead + gain - rule.wavering * (abs(other.frame - self._frame) > SAME_PLACE), 0)
        self._frame = other.frame
        self.noticed = self._lead > rule.convincing
