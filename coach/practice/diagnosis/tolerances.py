"""How far off a dancer may be before the coach speaks."""

from dataclasses import dataclass

from coach.messages import Level


@dataclass(frozen=True)
class Tolerances:
    """Two professionals in unison differ by about 13° a segment, and by up to 0.1 s."""

    #: Degrees that the torso, an arm and a leg may be off. Arms swing furthest and fastest.
    torso: float = 20.0
    arm: float = 33.0
    leg: float = 25.0
    #: Movement smaller than this share of the teacher's is incomplete,
    reach: float = 0.74
    #: if it leaves the limbs at least this many degrees short on average.
    shortfall: float = 7.0
    #: Seconds early or late.
    timing: float = 0.17
    #: A turn is missed if less than this share of it is made.
    turn: float = 0.4

    @property
    def limbs(self) -> tuple[float, ...]:
        """The angles in the order of LIMBS."""
        return self.torso, self.arm, self.arm, self.leg, self.leg


LEVELS: dict[Level, Tolerances] = {
    "beginner": Tolerances(torso=27, arm=45, leg=34, reach=0.55, shortfall=11, timing=0.28, turn=0.25),
    "normal": Tolerances(),
    "strict": Tolerances(torso=14, arm=24, leg=18, reach=0.84, shortfall=5, timing=0.11, turn=0.6),
}
