"""The place that is reported. It goes with the follower only on good evidence; `states.py` names the result."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from coach.messages import State
from coach.motion.sensors import SensorProfile
from coach.practice.following.expectation import Expectation
from coach.practice.following.match import Match
from coach.practice.following.states import PLACED, Signs, next_state
from coach.practice.following.support import SAME_PLACE, WEIGHING, Support
from coach.reference.reference import RATE, Reference


class EvidenceToMove(NamedTuple):
    """The run of evidence that is needed to accept a new position. A good tick adds about 1.5."""

    after_break: float = 1.5  # people jump just after they stop
    mid_flow: float = 6.0  # a jump while dancing on is rare
    off_music: float = 20.0  # and one away from the music is rarer
    as_expected: float = 3.0  # with no place yet, for the one where they should be
    from_nowhere: float = 16.0  # with no place yet, for any other; less in a dance too short to give this much
    after_lost: float = 3.0  # the same as `as_expected`, for someone who has been lost
    sure: float = 40.0  # to reckon on from an unexpected place
    #: Ticks after a break for which `after_break` is enough, and the same once the dance has finished.
    break_ticks: int = 10
    finished_break_ticks: int = 5
    #: The belief that a new place starts with.
    when_found: float = 20.0
    #: Whether the follower's place is shown while waiting for evidence, even if the pose does not fit there.
    guessing: bool = False


class Belief(NamedTuple):
    """Evidence for the present place adds to the belief in it. With none left, the dancer is lost."""

    when_finished: float = 30.0
    #: What it loses each time that the follower changes its mind.
    wavering: float = 4.0
    #: Seconds of movement that matches nothing before waiting turns into lost.
    waiting_time: float = 2.5


class Resting(NamedTuple):
    """When the dancer has stopped."""

    #: They move less than this, from 0 to 1,
    still: float = 0.45
    #: and in this many ticks
    span: int = 15
    #: have got on by no more than this many frames a tick.
    pace: float = 0.14
    #: Or the place gets on with less evidence a tick than the first, while the teacher moves more than the second.
    least_fit: float = 0.15
    teacher_moving: float = 0.5
    #: Ticks for which that must hold.
    ticks: int = 6
    #: Someone who moves less than this, beyond the sensor's noise, is standing and not merely slow.
    idle: float = 0.04


class Finishing(NamedTuple):
    """When stopping is finishing."""

    #: Seconds from the end.
    last_moment: float = 0.4
    #: The run of evidence that shows that they danced there, as a multiple of `from_nowhere`.
    run: float = 2.5
    #: Dropped frames can break that run. A rest also counts if the place was sure this many seconds before the end.
    closing: float = 2.0


class Confidence(NamedTuple):
    """What is reported of how sure the place is, from 0 to 1."""

    #: For a pose that fits before any dancing, and while carrying on without the follower.
    guessed: float = 0.25
    reckoned: float = 0.1
    #: The margin over other places at which a half is added to a half.
    full_margin: float = 1.5
    #: With no run of evidence, this share of that is left.
    without_run: float = 0.3
    #: The share of each tick in its running mean, and in the tempo's.
    share: float = 0.2
    tempo_share: float = 0.04


POSE_TO_MOVE = EvidenceToMove()
#: The follower of outlines is itself slow to leave, so what it says is taken sooner.
OUTLINE_TO_MOVE = EvidenceToMove(
    after_break=0.0, mid_flow=0.0, as_expected=5.0, after_lost=12.0, from_nowhere=25.0, when_found=45.0, guessing=True
)
BELIEF, RESTING, FINISHING, CONFIDENCE = Belief(), Resting(), Finishing(), Confidence()


class Place:
    """The dancer's state, position and tempo."""

    def __init__(self, reference: Reference, sensor: SensorProfile, to_move: EvidenceToMove) -> None:
        self._to_move, self._activity = to_move, reference.activity
        self.state: State = "waiting"
        #: The frame that the dancer is at, or was last known to be at.
        self.frame = 0.0
        self.tempo = 1.0
        self.confidence = 0.0
        #: Whether `frame` is where the follower is. If not, we are carrying on from the last good place.
        self.aligned = False
        #: Whether the last tick moved us to another place.
        self.jumped = False
        self.support = Support(reference.activity, sensor)
        self.expectation = Expectation(reference.activity)
        self._last = int(np.flatnonzero(reference.shown)[-1]) if reference.shown.any() else len(reference.shown) - 1
        self._idle_below = sensor.stillness_noise + RESTING.idle
        self._from_nowhere = min(self._to_move.from_nowhere, sum(reference.activity) / 4)
        self._belief = self._seconds_in_vain = 0.0
        self._resting_ticks = 0
        self._trail: deque[float] = deque(maxlen=RESTING.span)

    @property
    def known(self) -> bool:
        """Whether `frame` is worth reporting."""
        return self.state in PLACED or (self.state == "waiting" and self.aligned)

    @property
    def idle(self) -> bool:
        """Whether the dancer is standing, and not merely moving slowly."""
        return self.support.moving < self._idle_below

    def update(self, match: Match, due: float) -> None:
        """Take a tick. `due` is the frame that the music is at, or NaN."""
        self.support.add(match)
        self.jumped = False
        with_music = abs(match.frame - due) <= 2 * SAME_PLACE
        placed = self._keep(match, due, with_music) if self.state in PLACED else self._search(match, with_music)
        self._expect(match)
        self._trail.append(self.frame)
        self.state = next_state(self.state, self._signs(placed, clocked=not math.isnan(due)))
        self._act_on_state(match, clocked=not math.isnan(due))

    def lose_sight(self) -> None:
        """The dancer has gone out of view, or the music has leapt: they may be found anywhere."""
        self.support.ticks_since_break = 0
        self._trail.clear()

    def _search(self, match: Match, with_music: bool) -> bool:
        """With no place: whether `match` is one. While waiting, a pose that fits is shown even if it is not."""
        waiting = self.state == "waiting"
        expected = self._to_move.as_expected if waiting else self._to_move.after_lost
        needed = expected if with_music or self.expectation.includes(match.frame) else self._from_nowhere
        found = self.support.run >= needed or (
            waiting and with_music and match.misfit < 1 / 2 and not self._to_move.guessing
        )
        self.aligned = found or (waiting and (match.misfit < 1 or self._to_move.guessing))
        if self.aligned:
            self.jumped, self.frame = abs(match.frame - self.frame) > SAME_PLACE, match.frame
        self._belief = self._to_move.when_found
        self._seconds_in_vain += self.support.stirring / RATE
        return found

    def _keep(self, match: Match, due: float, with_music: bool) -> bool:
        """With a place: go to `match` or carry on without it, and say whether the place is still believed."""
        support = self.support
        self.aligned = support.run >= self._evidence_needed(match, with_music, clocked=not math.isnan(due))
        if self.aligned:
            self.jumped, self.frame = abs(match.frame - self.frame) > 3 * SAME_PLACE, match.frame
        elif math.isnan(due):
            self.frame = min(self.frame + self.tempo * (support.moving > RESTING.still), self._last)
        else:
            self.frame = min(max(due, 0), self._last)
        if self.jumped:
            self._trail.clear()
        evidence = support.evidence if self.aligned else -1.0
        gain = evidence if evidence > 0 else support.stirring * evidence  # standing still loses nothing
        self._belief = min(self._belief + gain - BELIEF.wavering * support.wavered * support.stirring, WEIGHING.most)
        return self._belief > 0 or self.state == "finished"

    def _evidence_needed(self, match: Match, with_music: bool, *, clocked: bool) -> float:
        nearby, since_break = abs(match.frame - self.frame) <= SAME_PLACE, self.support.ticks_since_break
        if with_music or (self.aligned and nearby):
            return 0.0
        if clocked:
            return self._to_move.off_music
        if self.state == "finished":
            return (
                self._to_move.after_break
                if since_break < self._to_move.finished_break_ticks
                else self._to_move.from_nowhere
            )
        if nearby:
            return 0.0
        likely = since_break < self._to_move.break_ticks or self.expectation.includes(match.frame)
        return self._to_move.after_break if likely else self._to_move.mid_flow

    def _expect(self, match: Match) -> None:
        likely = self.expectation.includes(match.frame) or self.support.ticks_since_break < RATE
        if self.aligned and self.support.run >= (self._to_move.as_expected if likely else self._to_move.sure):
            self.expectation.confirm(self.frame)
        else:
            self.expectation.carry_on(self.tempo, moving=self.support.moving > RESTING.still, broke=match.broke)

    def _signs(self, placed: bool, *, clocked: bool) -> Signs:
        if not placed:
            return Signs(placed, moving_in_vain=self._seconds_in_vain >= BELIEF.waiting_time)
        trail = self._trail
        stalled = len(trail) == RESTING.span and trail[-1] - trail[0] <= RESTING.pace * RESTING.span
        called_for = self._activity[int(self.frame)] > RESTING.teacher_moving
        drifting = self.support.fit < RESTING.least_fit and (called_for or self.state == "paused")
        still = self.support.moving < RESTING.still and (stalled or drifting or (clocked and not self.aligned))
        self._resting_ticks = self._resting_ticks + 1 if still else 0
        resting = self._resting_ticks >= RESTING.ticks
        if self.frame < self._last - FINISHING.last_moment * RATE:
            return Signs(placed, False, resting)
        danced_there = self.support.run >= FINISHING.run * self._from_nowhere
        sure_lately = self.expectation.sure >= max(self._last - FINISHING.closing * RATE, 1)
        arrived = (danced_there and (stalled or self.frame >= self._last - 1)) or (resting and sure_lately)
        return Signs(placed, resting=resting, at_the_end=True, arrived=arrived)

    def _act_on_state(self, match: Match, *, clocked: bool) -> None:
        match self.state:
            case "waiting" | "lost":
                self.confidence = CONFIDENCE.guessed * self.known
                return
            case "following" if self.aligned:
                self.tempo += CONFIDENCE.tempo_share * (match.tempo - self.tempo)
            case "paused" if self._resting_ticks == RESTING.ticks and not clocked and self.expectation.reckoning:
                # Letting the arms drop can look like some other part of the dance. Wait where they really stopped.
                self.frame = self.expectation.frame = self.expectation.sure
                self.aligned, self.support.run = False, 0.0
                self._trail.extend([self.frame] * len(self._trail))
            case "finished":
                self._belief = BELIEF.when_finished
        sure = CONFIDENCE.reckoned
        if self.aligned:
            run = min(self.support.run / self._to_move.from_nowhere, 1.0)
            sure = min((1 + match.margin / CONFIDENCE.full_margin) / 2, 1.0) * (
                run + CONFIDENCE.without_run * (1 - run)
            )
        self.confidence += CONFIDENCE.share * (sure - self.confidence)
