"""How well the dancer's movement supports the follower's best cell.

The follower always has a best cell, even for someone who is doing another dance or tying a shoe. So each tick gives
evidence for or against it: about +1.5 if it is good, and about −1 for another dance.
"""

from typing import NamedTuple

from coach.motion.sensors import SensorProfile
from coach.practice.following.match import Match

#: Frames. The follower's best cell wavers by less without having jumped.
SAME_PLACE = 10


class Weighing(NamedTuple):
    """How the ticks' evidence is added up."""

    #: In an adagio the dancer hardly moves. Getting on with a misfit under this
    adagio_misfit: float = 1 / 3
    #: is worth this much of the teacher's activity.
    adagio: float = 0.3
    #: A run of evidence is capped here, so that some two seconds of another dance use it up.
    most: float = 60.0
    #: The share of each tick in the running mean of movement (0.15 s),
    moving_share: float = 0.2
    #: and in that of evidence (0.7 s).
    fit_share: float = 0.05


WEIGHING = Weighing()


class Support:
    """Running tallies of the follower's matches."""

    def __init__(self, activity: list[float], sensor: SensorProfile) -> None:
        #: The last tick's evidence, and its running mean.
        self.evidence = self.fit = 0.0
        #: The evidence summed since the best cell last jumped.
        self.run = 0.0
        #: Whether the best cell jumped on the last tick.
        self.wavered = False
        #: How much the dancer has been moving, from 0 to 1.
        self.moving = 0.0
        #: How much they moved on the last tick, beyond what the sensor's noise could show.
        self.stirring = 0.0
        self.ticks_since_break = 0
        self._activity = activity
        self._noise = sensor.stillness_noise
        self._frame = 0.0

    def add(self, match: Match) -> None:
        """Take a tick."""
        step, self._frame = match.frame - self._frame, match.frame
        self.wavered = abs(step) > SAME_PLACE
        self.ticks_since_break = 0 if match.broke else self.ticks_since_break + 1
        self.moving += WEIGHING.moving_share * (match.moving - self.moving)
        self.stirring = max(match.moving - self._noise, 0) / (1 - self._noise)
        self.evidence = match.evidence
        if step > 0 and match.misfit < WEIGHING.adagio_misfit:
            self.evidence = max(self.evidence, WEIGHING.adagio * self._activity[int(match.frame)])
        self.fit += WEIGHING.fit_share * (self.evidence - self.fit)
        self.run = min(max(self.evidence if self.wavered else self.run + self.evidence, 0.0), WEIGHING.most)
