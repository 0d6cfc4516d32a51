"""What a judge says of one tick."""

from typing import NamedTuple

from coach.kernel import kernel
from coach.messages import FaultKind

#: A limb that was seen less well than this is not judged.
LEAST_SEEN = 0.55
#: A fault that has begun goes on until it is within this share of the tolerance, so that it cannot flicker.
RELEASE = 0.8

Identity = tuple[FaultKind, str | None, int | None, bool]


class Verdict(NamedTuple):
    """A kind of fault, an index into LIMBS, and its measure: seconds late, share of reach, or share of turn."""

    kind: FaultKind
    limb: int | None = None
    amount: float = 0.0
    #: One of `outline.PARTS`, if it is about something finer than a limb.
    part: str | None = None

    @property
    def identity(self) -> Identity:
        """The same for two verdicts that are one fault."""
        limb = self.limb if self.kind == "wrong_limb" else None
        return self.kind, self.part, limb, self.kind == "timing" and self.amount > 0


class Grades(NamedTuple):
    """How well one tick was danced, each from 0 to 1."""

    shape: float
    reach: float
    #: How much `reach` says: the more the teacher moves, the more.
    reach_weight: float


def grade(off: float) -> float:
    """1 for perfect, falling smoothly through a half at `off` 1, which is the tolerance."""
    return 1 / (1 + off * off * off)


#: The same, for kernels to call.
compiled_grade = kernel(grade)
