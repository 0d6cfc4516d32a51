"""Which side the dancer dances, when nobody has said."""

from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import Verdict
from coach.practice.side import Side
from coach.reference.reference import Reference

#: How much less one side's best path must have paid for it to be chosen: seven ticks of clearly one-sided movement.
DECISIVE = 7.0
#: Until then the other side is shown once it leads by this much, so that the two do not take turns.
LEADING = 1.0


class Sides:
    """Runs both sides until one is clearly the better, and from then on that one alone."""

    def __init__(
        self, reference: Reference, sensor: SensorProfile, tolerances: Tolerances, *, mirrored: bool, either: bool
    ) -> None:
        self._making = reference, sensor, tolerances
        self._either = either
        #: Those that are still possible, the likelier first.
        self.all = [Side(*self._making, mirrored=side) for side in (mirrored, not mirrored)[: 1 + either]]
        #: The teacher on the side that was assumed at the start.
        self.first_guess = self.all[0].reference

    @property
    def known(self) -> bool:
        """Whether only one is left."""
        return len(self.all) == 1

    def choose(self) -> bool:
        """Weigh the sides after a tick. True if one has just been chosen, or the choice has changed."""
        first = self.all[0]
        if self.known:
            if not (self._either and first.mirror_watch.noticed):
                return False
            self.all = [Side(*self._making, mirrored=not first.mirrored)]
            self.all[0].scorer = first.scorer
            return True
        lead = self.all[1].cost - first.cost
        if lead < -LEADING:
            self.all.reverse()
        if abs(lead) > DECISIVE + self.all[0].luck:
            self.all.pop()
        return self.known

    def verdict(self) -> Verdict | None:
        """The last tick's verdict, if it holds whichever side the dancer dances."""
        verdict = self.all[0].diagnosis.verdict
        if verdict is None or self.known:
            return verdict
        other = self.all[1].diagnosis.verdict
        if not other or verdict.identity != other.identity or verdict.kind == "facing":
            return None
        sided = verdict.limb is not None
        # In a dance that is the same on both sides they are never told apart, and never need to be.
        return verdict if not sided or (verdict.limb == other.limb and self.all[0].reference.symmetric) else None
