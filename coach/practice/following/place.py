"""Whether the follower's place is to be believed, and the dancer's state. `states.py` has the transitions."""

import math
from typing import NamedTuple

import numpy as np

from coach.messages import State
from coach.practice.following.follower import REACH, Match
from coach.practice.following.states import PLACED, Signs, next_state
from coach.reference.reference import RATE, Reference


class Believing(NamedTuple):
    """Evidence is counted in ticks of this dancer's usual dancing."""

    #: Movement that is this share as alike as usual is no evidence either way.
    neutral: float = 0.35
    #: What it takes to be placed where the dancer was expected, and anywhere else; and the most that is saved up.
    expected: float = 6.0
    elsewhere: float = 10.0
    most: float = 80.0
    #: What a jump costs. Some part of a dance always fits another dance for a moment.
    jump: float = 12.0
    #: Someone who moves less than this, from 0 to 1, is still,
    still: float = 0.55
    #: and has stopped if their tempo is below this for this many ticks.
    stalled: float = 0.2
    resting_ticks: int = 6
    #: Ticks that it takes to stop.
    stopping_ticks: int = 30
    #: Seconds of movement that matches nothing before waiting turns into lost.
    waiting: float = 2.5
    #: Seconds from the end within which stopping is finishing.
    last_moment: float = 0.4
    #: The share of a tick in the tempo and the confidence that are reported.
    share: float = 0.1


BELIEVING = Believing()


class Place:
    """The dancer's state, position and tempo."""

    def __init__(self, reference: Reference, rules: Believing = BELIEVING) -> None:
        self._rules = rules
        self.state: State = "waiting"
        #: The frame that the dancer is at, or was last known to be at; and whether the last tick jumped there.
        self.frame = float(reference.shown.argmax())
        self.jumped = False
        self.tempo = 1.0
        self.confidence = 0.0
        #: How much the dancer moves beyond what standing would show, from 0 to 1.
        self.stirring = 0.0
        self._last = len(reference.shown) - 1 - int(np.argmax(reference.shown[::-1]))
        self._elsewhere = min(rules.elsewhere, sum(reference.activity) / 4)
        self._needed = min(rules.expected, self._elsewhere)
        self._belief = self._seconds_in_vain = self._danced = 0.0
        self._resting_ticks, self._left, self._ticks_since_jump = 0, 0.0, math.inf

    @property
    def placed(self) -> bool:
        """Whether `frame` is believed."""
        return self.state in PLACED

    @property
    def just_jumped(self) -> bool:
        """Whether the dancer has jumped in mid-flow so lately that `take_back_jump` may yet undo it."""
        return self._ticks_since_jump <= self._rules.stopping_ticks

    def update(self, match: Match, due: float) -> None:
        """Take a tick. `due` is the frame that the music is at, or NaN."""
        rules, placed, with_music = self._rules, self.state in PLACED, abs(match.frame - due) < 2 * REACH
        self.jumped, self._ticks_since_jump = abs(match.frame - self.frame) > 2 * REACH, self._ticks_since_jump + 1
        if self.jumped and self.state == "following" and self._ticks_since_jump > rules.stopping_ticks:
            self._left, self._ticks_since_jump = self.frame, 0
        self.frame = match.frame
        self.stirring = max(match.moving - rules.still, 0) / (1 - rules.still)
        evidence = (match.likeness / match.usual - rules.neutral * match.moving) / (1 - rules.neutral)
        self._belief += evidence * math.sqrt(self.stirring) if placed and evidence < 0 else evidence  # a rest is free
        self._danced += max(evidence, 0)
        if self.jumped:
            self._belief, self._danced = self._belief - rules.jump if placed else 0.0, 0.0
        self._belief = min(max(self._belief, 0.0), rules.most)
        if placed:
            placed, self._needed = self._belief > 0, self._elsewhere
        else:
            self._needed = self._elsewhere if self.jumped else self._needed
            self._seconds_in_vain += self.stirring / RATE
            if placed := self._belief >= (min(self._needed, 2 * rules.expected) if with_music else self._needed):
                self._belief = 2 * self._belief
        self.state = next_state(self.state, self._signs(match, placed))
        if self.state == "following":
            self.tempo += rules.share * (match.tempo - self.tempo)
        sure = match.chance * self._belief / rules.most
        self.confidence += rules.share * (sure - self.confidence)

    def take_back_jump(self) -> bool:
        """Go back to where the dancer left off, if a jump only led to a stop. True if it did.

        Letting the arms drop can look like some other part of the dance.
        """
        if self.state != "paused" or not self.just_jumped:
            return False
        self.frame, self._ticks_since_jump = self._left, math.inf
        return True

    def _signs(self, match: Match, placed: bool) -> Signs:
        rules = self._rules
        stalled = match.tempo < rules.stalled or (self.state == "paused" and match.moving < rules.stalled)
        stopped = stalled and not self.stirring
        self._resting_ticks = self._resting_ticks + 1 if stopped else 0
        resting = self._resting_ticks >= rules.resting_ticks
        at_the_end = self.frame >= self._last - rules.last_moment * RATE
        arrived = self._danced >= self._elsewhere and (resting or self.frame >= self._last - 1)
        return Signs(placed, self._seconds_in_vain >= rules.waiting, resting, at_the_end, arrived)
