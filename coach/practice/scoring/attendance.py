"""Whether enough of a take, or of one pass, was seen to judge it."""

import math
from dataclasses import dataclass

from coach.words import Saying, say

#: The share of what was asked that must have been seen.
LEAST_SEEN = 0.5
#: Seconds of the teacher that there must be to compare with, or half of what was played if that is less.
LEAST_ASKED = 1.0
#: The share of a stretch that the music must have played for a pass to be of that stretch.
LEAST_PLAYED = 0.8


@dataclass(slots=True)
class Attendance:
    """Seconds, by the take's own clock."""

    #: Of music within the dance, and of that in which the teacher can be judged by.
    played: float = 0.0
    asked: float = 0.0
    #: In which the dancer was judged; was out of view; was tracked too slowly; and was tracked badly.
    seen: float = 0.0
    unseen: float = 0.0
    slow: float = 0.0
    unclear: float = 0.0
    #: Whether the server passed frames over.
    busy: bool = False
    #: The first and last of the dance that was played, and the music's lowest speed.
    start: float = math.inf
    end: float = -math.inf
    slowest: float = math.inf

    def share(self, *, clocked: bool) -> float:
        """Of what was asked of the dancer, that which could be judged."""
        asked = self.asked if clocked else self.seen + self.slow + self.unclear
        return min(self.seen / asked, 1.0) if asked else 0.0

    def problem(self, wanted: tuple[float, float] | None, *, clocked: bool) -> Saying | None:
        """Why there is no judging it, as a pass over the `wanted` stretch if there is one; None if there is."""
        if clocked and not self.played:
            return say("problem.no_music")
        if wanted and min(self.end, wanted[1]) - max(self.start, wanted[0]) < LEAST_PLAYED * (wanted[1] - wanted[0]):
            return say("problem.cut_short")
        if clocked and self.asked < min(LEAST_ASKED, self.played / 2):
            return say("problem.no_teacher")
        if self.share(clocked=clocked) >= LEAST_SEEN:
            return None
        if self.unclear > max(self.slow, self.unseen):
            return UNCLEAR
        if self.slow > self.unseen:
            return TOO_SLOW
        return say("problem.busy") if self.busy and self.unseen < self.asked / 2 else UNSEEN


UNSEEN = say("problem.unseen")
UNCLEAR = say("problem.unclear")
TOO_SLOW = say("problem.slow")
