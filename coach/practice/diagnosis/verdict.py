"""What the judge says of one tick."""

from typing import NamedTuple

from coach.messages import FaultKind
from coach.motion.body import Limb

Identity = tuple[FaultKind, str | None, bool]


class Verdict(NamedTuple):
    """A kind of fault, its limb, and its measure: seconds late, share of reach, or share of turn."""

    kind: FaultKind
    limb: Limb | None = None
    amount: float = 0.0
    #: "legs" if it is about both, and `limb` is only the one that shows it more.
    part: str | None = None
    #: Seconds for which it has been suspected.
    suspected: float = 0.0
    #: The limb's share of d* and of d# lately, or the whole body's.
    d_star: float = 0.0
    d_sharp: float = 0.0

    @property
    def identity(self) -> Identity:
        """The same for two verdicts that are one fault."""
        return self.kind, self.part or self.limb, self.kind == "timing" and self.amount > 0
