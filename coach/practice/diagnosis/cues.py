"""A teacher's words for each verdict."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.messages import Cue, notice
from coach.motion.body import LIMB_TABLE, LIMBS, SIDES, Limb
from coach.motion.motion import Floats, unit
from coach.motion.rows import PART, ROW_LENGTHS, ROW_PART
from coach.reference.reference import Reference
from coach.words import Saying, say


class Wording(NamedTuple):
    """Which of several true things to say."""

    #: Speak of the elbow or knee if its bend is off by this many times the limb's whole angle.
    bend: float = 1.1
    #: Height is the easiest correction to act on, so it counts this many times and wins a near tie.
    height: float = 1.25
    #: A torso's height changes little as it leans, so it counts this many times.
    torso_height: float = 2.5
    #: A turn of which less than this share was made went the other way,
    wrong_way: float = -0.35
    #: and one with less than this was hardly begun.
    not_begun: float = 0.4
    #: Seconds ahead that a move may be, to be said in place of a wrong one.
    ahead: float = 1.5


WORDING = Wording()

MIRROR_NOTICE = notice("mirror", say("notice.mirror"))
DELAY_NOTICE = notice("delay", say("notice.late"))
EARLY_NOTICE = notice("delay", say("notice.early"))
POOR_TRACKING_NOTICE = notice("unseen", say("notice.poor_tracking"))
KEEP_GOING = say("cue.keep_going")
WATCH_THE_TEACHER = say("cue.watch")

#: The ways in which each finer part, and the torso, can be told to go.
_WAYS = {
    "torso": ("up", "left", "right", "forward", "back"),
    "head": ("up", "down", "left", "right", "forward", "back"),
    "face": ("up", "down", "left", "right"),
    "level": ("up", "down"),
    "foot": ("up", "down", "out", "in"),
}
_LIMB_WAYS = ("up", "down", "out", "in", "forward", "back")


def side_notice(*, mirrored: bool) -> Cue:
    """Says which side the coach has chosen."""
    return notice("side", say("notice.mirrored" if mirrored else "notice.same_sides"))


def slow_notice(rate: float) -> Cue:
    """Says that frames come too slowly, at `rate` a second."""
    return notice("slow", say("notice.slow", rate=round(rate)))


def unseen_notice(limbs: Sequence[Limb]) -> Cue:
    """Says which limbs are out of sight."""
    pair = next((f"{part}s" for part in ("leg", "arm") if sum(limb.endswith(part) for limb in limbs) == 2), None)
    return notice("unseen", say("notice.unseen", part=say(f"part.{pair or limbs[-1]}")))


def small_words(part: str) -> Saying:
    """The cue for a limb or a finer part that moves too little."""
    if not part.startswith(SIDES):
        return say(f"cue.small.{part}")
    return say("cue.small.limb" if part in LIMBS else "cue.small.detail", part=say(f"part.{part}"))


def way_to_go(part: str, by: Floats) -> str:
    """The chief direction of the (3,) move `by`, of those that can be said of a part."""
    side, _, kind = part.rpartition("_")
    left, up, forward = by.tolist()
    up *= {"torso": WORDING.torso_height, "head": WORDING.torso_height, "face": 1, "foot": 1}.get(kind, WORDING.height)
    out = left if side == "left" else -left
    ways = {
        "up": up,
        "down": -up,
        "left": left,
        "right": -left,
        "out": out,
        "in": -out,
        "forward": forward,
        "back": -forward,
    }
    return max(_WAYS.get(kind, _LIMB_WAYS), key=ways.__getitem__)


def place_words(part: str, own: Floats, teacher: Floats, offset: Floats) -> Saying:
    """The cue for a part that is out of place, from (rows, 3) outlines and the `offset` between them lately."""
    side, _, kind = part.rpartition("_")
    rows = PART[part] == ROW_PART
    if part in LIMBS and (bend := _bend_words(LIMBS.index(part), own[rows], teacher[rows])):
        return bend
    way = way_to_go(part, -ROW_LENGTHS[rows] @ offset[rows])
    if not side:
        return say(f"cue.{kind}.{way}")
    if kind == "foot":
        return say(f"cue.foot.{way}", part=say(f"part.{part}"))
    return say("cue.way", part=say(f"part.{part}"), way=say(f"way.{way}"))


def _bend_words(limb: int, own: Floats, teacher: Floats) -> Saying | None:
    """The cue for a limb whose fault is mostly in how far it bends. Both arrays are (its segments, 3)."""
    row = LIMB_TABLE[limb]
    if not row.hinge:
        return None
    wanted, made = (np.arccos(np.clip(np.dot(*unit(bones)), -1, 1)) for bones in (teacher, own))
    if not abs(wanted - made) > WORDING.bend * np.sqrt(((own - teacher) ** 2).sum(axis=1).mean()):
        return None
    if wanted > made:
        return say("cue.bend", part=say(f"part.{row.hinge}"))
    return say("cue.straighten", part=say(f"part.{row.name}"))


def timing_words(late: float) -> Saying:
    """The cue for being off the music."""
    return say("cue.late" if late > 0 else "cue.early")


def turn_words(share: float, *, to_the_left: bool) -> Saying:
    """The cue for a turn of which `share` was made."""
    side = say("side.left" if to_the_left else "side.right")
    if share < WORDING.wrong_way:
        return say("cue.turn.other_way", side=side)
    return say("cue.turn.begin" if share < WORDING.not_begun else "cue.turn.go_on", side=side)


def wrong_move_words(reference: Reference, position: float) -> Saying:
    """The cue for a wrong move, which says the next right one."""
    for count in reference.counts_between(position, position + WORDING.ahead):
        if count.saying and (count.joints or count.typed):
            move = count.saying.args["first"] if count.saying.key == "list.two" else count.saying
            return say("cue.wrong_move", move=move)
    return WATCH_THE_TEACHER
