"""How much of the music the dancer was there for."""

import math

from coach.motion.tracking import LONGEST_UNSEEN
from coach.practice.music_clock import MusicClock, Played
from coach.practice.scoring.scorer import Scorer

#: Seconds in a take for which no frames may come, at no cost: a network or a tracker stalled, and not the dancer.
STALLS = 3.0


class Presence:
    """Tells a scorer what music has played, and what of it played with the dancer out of view.

    Times are the take's, and `origin` is what makes them the sender's stamps.
    """

    def __init__(self, music: MusicClock | None, scorer: Scorer) -> None:
        #: When a body was last in view.
        self.seen_at = -math.inf
        self._music, self._scorer = music, scorer
        self._unseen_until = self._played_until = 0.0
        self._stalls_left = STALLS

    def reach(self, before: float, time: float, origin: float) -> None:
        """A frame has come at `time`, and the last came at `before`. Call this before the music is advanced."""
        if self._music is None:
            return
        if self._music.changing:
            self._note_played(time, origin)
        if unseen := self._unseen(time, origin):
            if self.seen_at == before and time - before <= self._stalls_left:
                self._stalls_left -= time - before
            else:
                self._scorer.miss_unseen(unseen)
            self._unseen_until = time

    def see(self, time: float) -> None:
        """The frame at `time` shows a body."""
        self.seen_at = self._unseen_until = time

    def excuse(self, time: float) -> None:
        """The frame at `time` was not looked at."""
        self._unseen_until = time
        self._scorer.skip_busy()

    def settle(self, time: float, origin: float) -> list[Played]:
        """Before a report: what has played since the last frame, which came at `time`.

        A suit that is out of range sends nothing, so only the clock's readings show that the music went on.
        """
        if self._music is None:
            return []
        until = self._music.last_reading(origin)
        self._note_played(max(time, until), origin)
        return self._unseen(until, origin)

    def _note_played(self, until: float, origin: float) -> None:
        if self._music and until > self._played_until:
            self._scorer.hear(self._music.played(self._played_until, until, origin))
            self._played_until = until

    def _unseen(self, until: float, origin: float) -> list[Played]:
        if self._music is None or not until - max(self.seen_at, 0) > LONGEST_UNSEEN:
            return []
        return list(self._music.played(self._unseen_until, until, origin))
