"""How much of the music the dancer was there for."""

import math

from coach.motion.motion import Frame
from coach.motion.tracking import LONGEST_UNSEEN
from coach.practice.leaving import Leaving
from coach.practice.music_clock import MusicClock, Played
from coach.practice.scoring.scorer import Absence, Scorer

#: Seconds in a take for which no frames may come, at no cost: a network or a tracker stalled, and not the dancer.
STALLS = 3.0


class Presence:
    """Tells a scorer what music has played, and what of it played with the dancer out of view.

    A live dancer is told when they cannot be seen, and can mend that. One who was `filmed` cannot, so unless they
    left by the picture's edge, it is the tracker that lost them.

    Times are the take's, and `origin` is what makes them the sender's stamps.
    """

    def __init__(self, music: MusicClock | None, scorer: Scorer, *, filmed: bool) -> None:
        #: When a body was last in view.
        self.seen_at = -math.inf
        self._music, self._scorer = music, scorer
        self._unseen_until = self._played_until = 0.0
        self._stalls_left = STALLS
        self._leaving = Leaving() if filmed else None
        #: What played before a filmed dancer was first seen. Where they come from says whether they had been there.
        self._before_seen: list[Played] = []

    def reach(self, before: float, time: float, origin: float) -> None:
        """A frame has come at `time`, and the last came at `before`. Call this before the music is advanced."""
        if self._music is None:
            return
        if self._music.changing:
            self._note_played(time, origin)
        if unseen := self._unseen(time, origin):
            if self._leaving and self.seen_at == -math.inf:
                self._before_seen += unseen
            elif self._leaving or self.seen_at != before or time - before > self._stalls_left:
                self._scorer.count_absence(self._absence(unseen))
            else:
                self._stalls_left -= time - before
            self._unseen_until = time

    def see(self, frame: Frame, time: float) -> None:
        """The `frame` at `time` shows a body."""
        if self._leaving:
            gap = time - self.seen_at
            if self._music is None and LONGEST_UNSEEN < gap < math.inf and not self._leaving.at_the_edge():
                self._scorer.count_lost(gap)
            self._leaving.add(frame)
            if self._before_seen and self._leaving.knows_speed:
                self._scorer.count_absence(Absence(self._before_seen, lost=not self._leaving.came_by_the_edge()))
                self._before_seen = []
        self.seen_at = self._unseen_until = time

    def excuse(self, time: float) -> None:
        """The frame at `time` was not looked at."""
        self._unseen_until = time
        self._scorer.skip_busy()

    def settle(self, time: float, origin: float) -> Absence:
        """Before a report: what has played since the last frame, which came at `time`.

        A suit that is out of range sends nothing, so only the clock's readings show that the music went on.
        """
        if self._music is None:
            return Absence([], lost=False)
        until = self._music.last_reading(origin)
        self._note_played(max(time, until), origin)
        return self._absence([*self._before_seen, *self._unseen(until, origin)])

    def _absence(self, music: list[Played]) -> Absence:
        return Absence(music, lost=self._leaving is not None and not self._leaving.at_the_edge())

    def _note_played(self, until: float, origin: float) -> None:
        if self._music and until > self._played_until:
            self._scorer.hear(self._music.played(self._played_until, until, origin))
            self._played_until = until

    def _unseen(self, until: float, origin: float) -> list[Played]:
        if self._music is None or not until - max(self.seen_at, 0) > LONGEST_UNSEEN:
            return []
        return list(self._music.played(self._unseen_until, until, origin))
