"""A teacher's words for each verdict."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from coach.messages import Attention, Cue
from coach.motion.body import LIMB_TABLE, LIMBS, Limb


class Wording(NamedTuple):
    """Which of several true things to say."""

    #: Speak of the elbow or knee if its bend is off by this many times the limb's whole angle.
    bend: float = 1.1
    #: Height is the easiest correction to act on, so it counts this many times and wins a near tie.
    height: float = 1.25
    #: A torso's height changes little as it leans, so it counts this many times.
    torso_height: float = 2.5
    #: In a wrong move, a limb is worth naming once it is this far through its tolerance.
    involved: float = 0.6
    #: A turn of which less than this share was made went the other way,
    wrong_way: float = -0.35
    #: and one with less than this was hardly begun.
    not_begun: float = 0.4


WORDING = Wording()

MIRROR_NOTICE = Cue("You're dancing the mirror image", "mirror")
DELAY_NOTICE = Cue("You're steadily late. If you feel on time, measure the delay", "delay")
EARLY_NOTICE = Cue("You're steadily early. If you feel on time, measure the delay", "delay")
KEEP_GOING = "Dance on with the music"
WATCH_THE_TEACHER = "Wrong move: watch the teacher"

_WATCHED = {"wrist": "hand", "ankle": "foot", "pelvis": "hips"}
_TOO_SMALL = {
    "head": "Move your head more",
    "face": "Turn your head more",
    "travel": "Travel further",
    "bounce": "Bounce more",
    "level": "Use your knees more",
    "jump": "Jump higher",
    "hips": "Move your hips more",
}


class Want(Protocol):
    """Which way a part should go."""

    @property
    def want_left(self) -> float:
        """To the dancer's left."""

    @property
    def want_up(self) -> float:
        """Up."""

    @property
    def want_forward(self) -> float:
        """Forward."""


def spoken(part: str) -> str:
    """Such as "left arm"."""
    return "body" if part == "torso" else part.replace("_", " ")


def side_notice(*, mirrored: bool) -> Cue:
    """Says which side the coach has chosen."""
    return Cue(
        "I'm following you as a mirror image" if mirrored else "I'm following you on the teacher's sides", "side"
    )


def slow_notice(rate: float) -> Cue:
    """Says that frames come too slowly, at `rate` a second."""
    return Cue(f"Tracking is too slow to judge movement ({rate:.0f} frames a second)", "slow")


def small_words(part: str) -> str:
    """The cue for a limb or a finer part that moves too little."""
    if part == "torso":
        return "Move your body further"
    if part in LIMBS:
        return f"Reach further with the {spoken(part)}"
    return _TOO_SMALL.get(part) or f"Use your {spoken(part)} more"


def place_words(part: str, want: Want) -> str:
    """The cue for a limb or a finer part that is in the wrong place."""
    side, _, kind = part.rpartition("_")
    left, up, forward = want.want_left, want.want_up, want.want_forward
    outward = left if side == "left" else -left
    match kind:
        case "torso":
            ways = [
                (WORDING.torso_height * up, "Stand taller"),
                *_either(left, "Lean to your left", "Lean to your right"),
            ]
            ways += _either(forward, "Lean forward", "Lean back")
        case "head":
            ways = [(WORDING.torso_height * up, "Head up"), (-WORDING.torso_height * up, "Head down")]
            ways += _either(left, "Tilt your head to your left", "Tilt your head to your right")
            ways += _either(forward, "Head down", "Head up")
        case "face":
            ways = [*_either(left, "Look to your left", "Look to your right"), *_either(up, "Look up", "Look down")]
        case "level":
            ways = _either(up, "Rise higher", "Bend lower")
        case "foot":
            ways = _either(up, f"Flex your {side} foot", f"Point your {side} foot")
            ways += _either(outward, f"Turn your {side} foot out", f"Turn your {side} foot in")
        case _:
            return f"{spoken(part).capitalize()} {direction(want, side)}"
    return max(ways)[1]


def bend_words(limb: int, bend: float) -> str | None:
    """The cue for a limb that should `bend` more, or less if that is negative; None if it has no hinge."""
    row = LIMB_TABLE[limb]
    return row.hinge and (f"Bend your {spoken(row.hinge)} more" if bend > 0 else f"Straighten your {spoken(row.name)}")


def timing_words(late: float) -> str:
    """The cue for being off the music."""
    return "You're late" if late > 0 else "You're early"


def turn_words(share: float, *, to_the_left: bool) -> str:
    """The cue for a turn of which `share` was made."""
    way = "left" if to_the_left else "right"
    if share < WORDING.wrong_way:
        return f"Turn the other way, to your {way}"
    return f"Turn to your {way}" if share < WORDING.not_begun else f"Keep turning {way}"


def unseen_words(limbs: Sequence[Limb]) -> str:
    """The notice for limbs that are out of sight."""
    pair = next((part for part in ("leg", "arm") if sum(limb.endswith(part) for limb in limbs) == 2), None)
    return f"I can't see your {f'{pair}s' if pair else spoken(limbs[-1])}"


def direction(want: Want, side: str) -> str:
    """Such as "higher", for a part on this `side`."""
    ways = _either(WORDING.height * want.want_up, "higher", "lower")
    ways += _either(want.want_left if side == "left" else -want.want_left, "further out", "further in")
    return max([*ways, *_either(want.want_forward, "further forward", "further back")])[1]


def watch_words(attention: Sequence[Attention]) -> str:
    """The cue for a wrong move, which points at the joint that leads the right one."""
    if not attention:
        return WATCH_THE_TEACHER
    return f"Wrong move: watch the {' '.join(_WATCHED.get(word, word) for word in attention[0].joint.split('_'))}"


def _either(amount: float, positive: str, negative: str) -> list[tuple[float, str]]:
    return [(amount, positive), (-amount, negative)]
