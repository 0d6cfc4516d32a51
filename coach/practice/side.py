"""Which side the dancer dances: the teacher's own, or the mirror image."""

#: The chance at which a side is chosen.
DECISIVE = 0.9995
#: Until then the other side is shown once its chance is this, so that the two do not take turns.
LEADING = 0.7
#: Ticks of sure dancing on the other side before a choice is doubted. A phrase on the wrong side is only a fault.
#: The coach doubts its own choice in a third of that.
OTHER_SIDE_TICKS = 60
#: The chance, before any dancing, that a dancer is on the side that they did not name.
NOT_AS_TOLD = 1e-4


class Side:
    """Goes by the follower's chance that the dancer mirrors the teacher."""

    def __init__(self, *, mirrored: bool, either: bool) -> None:
        """With `either`, `mirrored` is only a first guess."""
        self.mirrored, self.known = mirrored, not either
        #: Whether a dancer who named a side has been seen to dance the other.
        self.noticed = False
        self.first_chance = 1 / 2 if either else abs(mirrored - NOT_AS_TOLD)
        self._either = either
        self._ticks = 0.0
        #: Ticks on the other side, less those on this one: in all, and when the last lap ended.
        self._lead = self._lead_at_lap = 0

    def update(self, chance: float, *, following: bool) -> bool:
        """Take a tick. True if a side has just been chosen, or the other one noticed."""
        other = abs(self.mirrored - chance)
        if not self.known:
            self.mirrored ^= other > LEADING
            self.known = following and max(other, 1 - other) > DECISIVE
            return self.known
        if following:
            self._lead += 1 if other > 1 / 2 else -1
        self._ticks = max(self._ticks + (following if other > DECISIVE else -(other < 1 / 2)), 0)
        if self._ticks < OTHER_SIDE_TICKS / (3 if self._either else 1) or self.noticed:
            return False
        self._ticks, self.noticed = 0, not self._either
        self.mirrored ^= self._either
        return True

    def mostly_other(self, *, lap: bool) -> bool:
        """Whether the take, or this lap of it, was mostly danced on the side that the dancer did not name."""
        return self.noticed and self._lead > (self._lead_at_lap if lap else 0)

    def lap(self) -> None:
        """A lap has ended."""
        self._lead_at_lap = self._lead
