"""Whether to believe the follower, and so what state the dancer is in.

The follower always has a best cell, even for someone who is doing another dance or tying a shoe. Here
each tick gives evidence for or against it, and the place that we report moves only on good evidence.
"""

import math
from collections import deque

from coach.messages import State
from coach.practice.following.follower import Match
from coach.reference.reference import RATE, Reference

#: The pose distance (about 21° a line) that is evidence neither for nor against. A good tick gives about
#: +1.5, and one of another dance about −1.
NEUTRAL_DISTANCE = 0.065
#: The evidence needed to go to a new place: after a break in the movement, in mid-flow, away from the
#: music; and, when we have no place at all, to the expected one and to any other.
AFTER_BREAK, MID_FLOW, OFF_MUSIC, AS_EXPECTED, FROM_NOWHERE = 1.5, 6.0, 20.0, 3.0, 16.0
#: The evidence that makes a new place sure, and the seconds of movement for which we reckon on from one.
SURE, RECKONING = 40.0, 6.0
#: Belief in the present place is capped here, so that some two seconds of another dance use it up.
FULL_BELIEF = 60.0
#: What belief loses each time that the follower changes its mind.
DITHER = 4.0
#: Seconds of movement that matches nothing before waiting turns into lost.
PATIENCE = 2.5
#: The dancer has paused if they are this still, and in this many seconds got on by no more than this share.
STILL, PAUSE_SPAN, PAUSE_PACE = 0.45, 0.5, 0.14
#: Ticks for which that must hold.
HESITATION = 6
#: How much someone standing moves, and how much more they can seem to move to a camera.
IDLE, CAMERA_NOISE = 0.04, 0.35
#: Seconds from the end within which stopping is finishing.
LAST_MOMENT = 0.4
#: Seconds before the end within which the place must have been sure, for a rest there to be the finish.
CLOSING = 2.0

_SAME_PLACE = 10  # frames: the follower's best cell wavers by less without having jumped


def evidence_of(match: Match) -> float:
    """What one tick says for the dancer being at `match`."""
    return match.moving * max(1 - match.distance / NEUTRAL_DISTANCE, -1.2) + 2 * match.agreement - 1.1 * match.moving**2


class Place:
    """The dancer's state, position and tempo."""

    def __init__(self, reference: Reference, *, camera: bool) -> None:
        self.state: State = "waiting"
        #: The frame that the dancer is at, or was last known to be at.
        self.frame = 0.0
        self.tempo = 1.0
        self.confidence = 0.0
        #: Whether `frame` is worth reporting.
        self.known = False
        #: Whether `frame` is where the follower is. If not, we are carrying on from the last good place.
        self.aligned = False
        #: Whether the last tick moved us to another place.
        self.jumped = False
        #: How much the dancer has been moving, from 0 to 1.
        self.moving = 0.0
        #: How much they are moving on this tick, beyond what the sensor's noise could show.
        self.stirring = 0.0
        #: The recent evidence a tick.
        self.fit = 0.0
        self._activity = reference.activity
        self._last = len(reference.activity) - 1
        self._opening = next((frame for frame, activity in enumerate(self._activity) if activity > 0.3), 0)
        #: Where the dancer would be had they carried on from the last sure place; failing that, the first move.
        self.expected = float(self._opening)
        self._reckoned = round(RECKONING * RATE)
        self._noise = CAMERA_NOISE if camera else 0.0
        self._enough = min(FROM_NOWHERE, sum(self._activity) / 4)
        self._found = False
        self._followed = self._sure = 0.0
        self._run = self._belief = self._unmatched = 0.0
        self._since_break = self._resting = 0
        self._trail: deque[float] = deque(maxlen=round(PAUSE_SPAN * RATE))

    def update(self, match: Match, due: float) -> None:
        """Take a tick. `due` is the frame that the music is at, or NaN."""
        step = match.frame - self._followed
        dithered, self._followed = abs(step) > _SAME_PLACE, match.frame
        self._since_break = 0 if match.broke else self._since_break + 1
        self.moving += 0.2 * (match.moving - self.moving)
        self.stirring = max(match.moving - self._noise, 0) / (1 - self._noise)
        evidence = evidence_of(match)
        if step > 0 and match.distance < NEUTRAL_DISTANCE / 3:  # an adagio: hardly moving, but getting on
            evidence = max(evidence, 0.3 * self._activity[int(match.frame)])
        self.fit += 0.05 * (evidence - self.fit)
        self._run = min(max(evidence if dithered else self._run + evidence, 0.0), FULL_BELIEF)

        clocked = not math.isnan(due)
        with_music = clocked and abs(match.frame - due) <= 2 * _SAME_PLACE
        self.jumped = False
        if not self._found:
            self._search(match, with_music)
        else:
            self._keep(match, due, with_music)
            gain = evidence if self.aligned and evidence > 0 else self.stirring * (evidence if self.aligned else -1)
            self._belief = min(self._belief + gain - DITHER * dithered * self.stirring, FULL_BELIEF)
            self._found = self._belief > 0 or self.state == "finished"
            self._unmatched = PATIENCE
        if self.aligned and self._run >= (
            AS_EXPECTED if self._as_expected(match) or self._since_break < RATE else SURE
        ):
            self.expected, self._sure, self._reckoned = self.frame, self.frame, 0
        elif self._reckoned < RECKONING * RATE and not match.broke:
            self.expected += self.tempo * (self.moving > STILL)
            self._reckoned += self.moving > STILL
        else:
            self.expected, self._reckoned = self._opening, round(RECKONING * RATE)
        self._trail.append(self.frame)
        self._settle(match, clocked)

    @property
    def idle(self) -> bool:
        """Whether the dancer is standing, and not merely moving slowly."""
        return self.moving < self._noise + IDLE

    def lose_sight(self) -> None:
        """The dancer has gone out of view, or the music has leapt: they may be found anywhere."""
        self._since_break = 0
        self._trail.clear()

    def _as_expected(self, match: Match) -> bool:
        return abs(match.frame - self.expected) <= 2 * _SAME_PLACE

    def _search(self, match: Match, with_music: bool) -> None:
        close = match.distance < NEUTRAL_DISTANCE
        self._unmatched += self.stirring / RATE
        self._found = self._run >= (AS_EXPECTED if with_music or self._as_expected(match) else self._enough) or (
            with_music and match.distance < NEUTRAL_DISTANCE / 2 and self.state == "waiting"
        )
        self.known = self.aligned = self._found or (close and self.state == "waiting")
        if self.known:
            self.jumped = abs(match.frame - self.frame) > _SAME_PLACE
            self.frame = match.frame
        self._belief = FULL_BELIEF / 3

    def _keep(self, match: Match, due: float, with_music: bool) -> None:
        if with_music or (self.aligned and abs(match.frame - self.frame) <= _SAME_PLACE):
            needed = 0.0
        elif not math.isnan(due):
            needed = OFF_MUSIC
        elif self.state == "finished":
            needed = AFTER_BREAK if self._since_break < 5 else FROM_NOWHERE
        elif abs(match.frame - self.frame) <= _SAME_PLACE:
            needed = 0.0
        else:
            needed = AFTER_BREAK if self._since_break < 10 or self._as_expected(match) else MID_FLOW
        self.aligned = self._run >= needed
        if self.aligned:
            self.jumped = abs(match.frame - self.frame) > 3 * _SAME_PLACE
            self.frame = match.frame
        elif math.isnan(due):
            self.frame = min(self.frame + self.tempo * (self.moving > STILL), self._last)
        else:
            self.frame = min(max(due, 0), self._last)
        if self.jumped:
            self._trail.clear()

    def _settle(self, match: Match, clocked: bool) -> None:
        """Name the state."""
        if not self._found:
            self.state = "lost" if self._unmatched >= PATIENCE else "waiting"
            self.known = self.known and self.state == "waiting"
            self.confidence = 0.25 * self.known
            return
        trail = self._trail
        stalled = len(trail) == trail.maxlen and trail[-1] - trail[0] <= PAUSE_PACE * len(trail)
        resting = self.moving < STILL and (stalled or (clocked and not self.aligned))
        self._resting = self._resting + 1 if resting else 0
        near_end = self.frame >= self._last - LAST_MOMENT * RATE
        arrived = self._run >= 2.5 * self._enough and (stalled or self.frame >= self._last - 1)
        # Dropped frames can break the run of evidence just before the end, and a closing pose gives no more.
        arrived = arrived or (self._resting >= HESITATION and self._sure >= max(self._last - CLOSING * RATE, 1))
        if near_end and (arrived or self.state == "finished"):
            self.state, self._belief = "finished", FULL_BELIEF / 2
        elif self._resting >= HESITATION:
            if self._resting == HESITATION and not clocked and 0 < self._reckoned < RECKONING * RATE:
                # Letting the arms drop can look like some other part of the dance. Wait where they really stopped.
                self.frame = self.expected = self._sure
                self.aligned, self._run = False, 0.0
                self._trail.extend([self.frame] * len(trail))
            self.state = "paused"
        else:
            self.state = "following"
            if self.aligned:
                self.tempo += 0.04 * (match.tempo - self.tempo)
        sure = (
            min(0.5 + match.margin / 3, 1.0) * min(0.3 + 0.7 * self._run / FROM_NOWHERE, 1.0) if self.aligned else 0.1
        )
        self.confidence += 0.2 * (sure - self.confidence)
