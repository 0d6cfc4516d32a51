"""What the judge says of one tick."""

from typing import NamedTuple

from coach.messages import FaultKind

Identity = tuple[FaultKind, str | None, int | None, bool]


class Verdict(NamedTuple):
    """A kind of fault, an index into LIMBS, and its measure: seconds late, share of reach, or share of turn."""

    kind: FaultKind
    limb: int | None = None
    amount: float = 0.0
    #: The name of one of `rows.PARTS`, if it is about something finer than a limb.
    part: str | None = None
    #: Seconds for which it has been suspected.
    suspected: float = 0.0
    #: Whether it is about the whole body, and `limb` is only the one that shows it most.
    general: bool = False

    @property
    def identity(self) -> Identity:
        """The same for two verdicts that are one fault."""
        return self.kind, self.part, None if self.general else self.limb, self.kind == "timing" and self.amount > 0
