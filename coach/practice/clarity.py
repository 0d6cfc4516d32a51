"""Whether the tracker sees the dancer well enough for them to be judged."""

from typing import NamedTuple

from coach.motion.body import segments_of
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE
from coach.reference.teacher import BADLY_TRACKED


class Seeing(NamedTuple):
    """Shares are of one tick in a running mean."""

    #: For the last moment; and for what is usual, which is quick to rise and slow to fall.
    moment: float = 0.2
    rising: float = 0.05
    falling: float = 0.003
    #: The view is unclear while the limbs are trusted less than this share of the usual, as when something passes in
    #: front; or while this share of them seems guessed, as in poor light.
    least_trust: float = 0.76
    most_doubt: float = 0.2
    #: Ticks for which it stays so afterwards. A tracker takes a moment to settle on the body again.
    settling: int = round(0.5 * RATE)


SEEING = Seeing()
_FIRST_OF_LEGS = segments_of("left_leg").start


class Clarity:
    """Give it every tick."""

    def __init__(self) -> None:
        self._trust = self._usual_trust = self._doubt = 0.0
        self._ticks_left = 0

    @property
    def unclear(self) -> bool:
        """Whether nothing should be judged."""
        return self._ticks_left > 0

    def lose_sight(self) -> None:
        """A frame showed nobody, so those around it are not to be believed either."""
        if self._usual_trust:
            self._ticks_left = SEEING.settling

    def add(self, trust: list[float], doubt: float, teachers: float) -> None:
        """Take the `trust` in each of the dancer's segments, and the share of them that is in `doubt`.

        No more is expected than the `teachers` clearness at that place. Legs that are both out of view are only that.
        """
        in_view = trust if max(trust[_FIRST_OF_LEGS:]) >= LEAST_SEEN else trust[:_FIRST_OF_LEGS]
        seen = min(sum(in_view) / len(in_view) / max(teachers, BADLY_TRACKED), 1.0)
        self._trust += SEEING.moment * (seen - self._trust)
        self._doubt += SEEING.moment * (doubt - self._doubt)
        rise = self._trust - self._usual_trust
        self._usual_trust += (SEEING.rising if rise > 0 else SEEING.falling) * rise
        if self._trust < SEEING.least_trust * self._usual_trust or self._doubt > SEEING.most_doubt:
            self._ticks_left = SEEING.settling
        elif self._ticks_left:
            self._ticks_left -= 1
