"""How far off a dancer may be before the coach speaks, at each level."""

from typing import NamedTuple

from coach.messages import Level
from coach.motion.body import LIMB_TABLE


class Tolerances(NamedTuple):
    """One level's."""

    #: Degrees that each limb may be off, from the body's table.
    limbs: tuple[float, ...]
    #: A limb is at fault once its d# is this share of that, even if its whole difference is within it.
    off_space: float
    #: Movement smaller than this share of the teacher's is incomplete,
    reach: float
    #: if it leaves the limbs at least this many degrees short on average.
    shortfall: float
    #: Seconds early or late. Two professionals in unison differ by up to 0.1 s.
    timing: float
    #: A turn is missed if less than this share of it is made.
    turn: float
    #: What the tolerances for outlines and for small parts are multiplied by.
    slack: float


def _degrees(level: Level) -> tuple[float, ...]:
    return tuple(float(getattr(limb.tolerance, level)) for limb in LIMB_TABLE)


LEVELS: dict[Level, Tolerances] = {
    "beginner": Tolerances(
        _degrees("beginner"), off_space=0.9, reach=0.55, shortfall=11, timing=0.28, turn=0.25, slack=1.35
    ),
    "normal": Tolerances(_degrees("normal"), off_space=0.8, reach=0.74, shortfall=7, timing=0.17, turn=0.4, slack=1.0),
    "strict": Tolerances(
        _degrees("strict"), off_space=0.45, reach=0.84, shortfall=5, timing=0.11, turn=0.6, slack=0.72
    ),
}
