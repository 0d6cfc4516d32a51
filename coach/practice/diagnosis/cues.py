"""A teacher's words for each verdict."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.messages import Cue, notice
from coach.motion.body import LIMB_TABLE, LIMBS, Limb, segments_of
from coach.motion.motion import Floats, unit
from coach.motion.pose import Y
from coach.motion.rows import ROW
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
    #: Legs. Hips that are this much higher than the teacher's call for bent knees.
    level: float = 0.05
    #: A turn of which less than this share was made went the other way,
    wrong_way: float = -0.35
    #: and one with less than this was hardly begun.
    not_begun: float = 0.4
    #: Seconds ahead that a move may be, to be said in place of a wrong one.
    ahead: float = 1.5


WORDING = Wording()

MIRROR_NOTICE = notice("mirror", say("notice.mirror"))
POOR_TRACKING_NOTICE = notice("unseen", say("notice.poor_tracking"))
KEEP_GOING = say("cue.keep_going")
#: The key of the words for counts on which the dancer stood still.
STOPPED = "cue.stopped"
SEATED_NOTICE = notice("seated", say("notice.seated"))
WATCH_THE_TEACHER = say("cue.watch")

#: The ways in which the torso, and an arm or a leg, can be told to go.
_TORSO_WAYS = ("up", "left", "right", "forward", "back")
_LIMB_WAYS = ("up", "down", "out", "in", "forward", "back")


def side_notice(*, mirrored: bool) -> Cue:
    """Says which side the coach has chosen."""
    return notice("side", say("notice.mirrored" if mirrored else "notice.same_sides"))


def lag_notice(late: float, *, filmed: bool) -> Cue:
    """Says that the dancer is steadily off the music. Live, that may be their equipment's delay."""
    if filmed:
        return notice("delay", timing_words(late))
    return notice("delay", say("notice.late" if late > 0 else "notice.early"))


def slow_notice(rate: float) -> Cue:
    """Says that frames come too slowly, at `rate` a second."""
    return notice("slow", say("notice.slow", rate=round(rate)))


def unseen_notice(limbs: Sequence[Limb]) -> Cue:
    """Says which limbs are out of sight."""
    pair = next((f"{part}s" for part in ("leg", "arm") if sum(limb.endswith(part) for limb in limbs) == 2), None)
    return notice("unseen", say("notice.unseen", part=say(f"part.{pair or limbs[-1]}")))


def small_words(part: str | None, own: Floats, teacher: Floats) -> Saying:
    """The cue for a limb, both legs or the whole body that moves too little, from two (rows, 4) outlines."""
    if part is None:
        return say("cue.small.all")
    if part == "legs":
        higher = own[ROW["level"], Y] - teacher[ROW["level"], Y]
        return say("cue.small.knees" if higher > WORDING.level else "cue.small.legs")
    if part == "torso":
        return say("cue.small.torso")
    return say("cue.small.limb" if part.endswith("arm") else "cue.small.detail", part=say(f"part.{part}"))


def limb_words(limb: Limb) -> Saying:
    """The cue for a limb that is wrong in no one way."""
    return say("cue.limb", part=say(f"part.{limb}"))


def way_to_go(limb: Limb, by: Floats) -> str:
    """The chief direction of the (3,) move `by`, of those that can be said of a limb."""
    left, up, forward = by.tolist()
    up *= WORDING.torso_height if limb == "torso" else WORDING.height
    out = left if limb.startswith("left") else -left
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
    return max(_TORSO_WAYS if limb == "torso" else _LIMB_WAYS, key=ways.__getitem__)


def place_words(limb: Limb, own: Floats, teacher: Floats, offset: Floats) -> Saying:
    """The cue for a limb that is out of place, from (rows, 4) outlines and the (3,) `offset` of its end lately."""
    bones = list(segments_of(limb))
    if bend := _bend_words(LIMBS.index(limb), own[bones, :3], teacher[bones, :3]):
        return bend
    way = way_to_go(limb, -offset)
    if limb == "torso":
        return say(f"cue.torso.{way}")
    return say("cue.way", part=say(f"part.{limb}"), way=say(f"way.{way}"))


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
