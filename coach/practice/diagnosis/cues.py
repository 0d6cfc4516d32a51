"""A teacher's words for each verdict, and the rule of one cue at a time."""

from collections.abc import Sequence
from typing import NamedTuple

from coach.messages import Attention, Cue
from coach.motion.body import LIMB_TABLE, LIMBS, Limb
from coach.practice.diagnosis.evidence import LimbEvidence
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import Verdict

#: Seconds that a cue stays up, however soon its fault ends or another begins.
READING_TIME = 1.6
#: Seconds for a notice, which is longer and is said only once.
NOTICE_TIME = 4.0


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
KEEP_GOING = "Dance on with the music"

_WATCHED = {"wrist": "hand", "ankle": "foot", "pelvis": "hips"}


def spoken(limb: Limb) -> str:
    """Such as "left arm"."""
    return "body" if limb == "torso" else limb.replace("_", " ")


def shape_words(
    verdict: Verdict, limbs: Sequence[LimbEvidence], attention: Sequence[Attention], tolerances: Tolerances
) -> str:
    """The cue for a wrong move, a wrong limb or an incomplete movement."""
    if verdict.limb is None:
        return _wrong_move(limbs, attention, tolerances)
    limb = LIMBS[verdict.limb]
    if verdict.kind == "incomplete":
        return "Move your body further" if limb == "torso" else f"Reach further with the {spoken(limb)}"
    evidence = limbs[verdict.limb]
    if limb == "torso":
        return _lean(evidence)
    side, part = limb.split("_")
    if (hinge := LIMB_TABLE[verdict.limb].hinge) and abs(evidence.bend) > WORDING.bend * evidence.angle:
        return f"Bend your {hinge.replace('_', ' ')} more" if evidence.bend > 0 else f"Straighten your {side} {part}"
    return f"{spoken(limb).capitalize()} {_direction(evidence, side)}"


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


def _direction(limb: LimbEvidence, side: str) -> str:
    outward = limb.want_left if side == "left" else -limb.want_left
    options = [
        (WORDING.height * limb.want_up, "higher"),
        (-WORDING.height * limb.want_up, "lower"),
        (outward, "further out"),
        (-outward, "further in"),
        (limb.want_forward, "further forward"),
        (-limb.want_forward, "further back"),
    ]
    return max(options)[1]


def _lean(torso: LimbEvidence) -> str:
    options = [
        (WORDING.torso_height * torso.want_up, "Stand taller"),
        (torso.want_left, "Lean to your left"),
        (-torso.want_left, "Lean to your right"),
        (torso.want_forward, "Lean forward"),
        (-torso.want_forward, "Lean back"),
    ]
    return max(options)[1]


def _wrong_move(limbs: Sequence[LimbEvidence], attention: Sequence[Attention], tolerances: Tolerances) -> str:
    named, allowed = dict(zip(LIMBS, limbs, strict=True)), dict(zip(LIMBS, tolerances.limbs, strict=True))
    off = [name for name, limb in named.items() if limb.angle > WORDING.involved * allowed[name]]
    way = _direction(named["left_arm"], "left")
    if off == ["left_arm", "right_arm"] and way == _direction(named["right_arm"], "right"):
        return f"Both arms {way}"
    less, more = sorted((named["left_leg"].bend, named["right_leg"].bend))
    if off == ["left_leg", "right_leg"] and (less > allowed["left_leg"] or more < -allowed["left_leg"]):
        return "Bend your knees more" if less > 0 else "Straighten your legs"
    if not attention:
        return "Wrong move: watch the teacher"
    words = [_WATCHED.get(word, word) for word in attention[0].joint.split("_")]
    return f"Wrong move: watch the {' '.join(words)}"


class Voice:
    """Holds each cue long enough to be read."""

    def __init__(self) -> None:
        self.cue: Cue | None = None
        self._until = 0.0

    def busy(self, time: float) -> bool:
        """Whether the present cue must still be left alone."""
        return self.cue is not None and self._until - NOTICE_TIME <= time < self._until

    def say(self, cue: Cue | None, time: float, hold: float = READING_TIME) -> None:
        """Replace the cue, once `busy` allows. Saying the same again does not prolong its hold."""
        if cue != self.cue:
            self.cue, self._until = cue, time + hold
