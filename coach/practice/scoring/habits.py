"""A remark for each habit: faults that one piece of advice mends, or a quality that falls short."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from coach.messages import About, Advice, Fault, FaultKind, Report
from coach.motion.motion import Floats
from coach.motion.pose import X, Y
from coach.motion.rows import ROW
from coach.practice.diagnosis.corrections import Danced, Indices
from coach.practice.diagnosis.cues import KEEP_GOING, STOPPED
from coach.practice.scoring.moments import SHOWING, best_moment, counts_of, eight_of, moment_at, moment_of
from coach.practice.scoring.quality import Qualities
from coach.reference.reference import RATE
from coach.words import Saying, say

#: Seconds behind or ahead of the music, over a whole take, that are worth a remark. Professionals differ by 0.1.
STEADY_LAG = 0.15
#: Trunks. A teacher whose feet are this far off the floor is jumping.
JUMP = 0.15
#: What a second of each fault costs. Learn the steps first, then their shape, then their size and timing.
_COSTS: dict[FaultKind, float] = {"wrong_move": 1.5, "facing": 1.5, "wrong_limb": 1, "incomplete": 0.8, "timing": 0.7}


class Lack(NamedTuple):
    """How a quality that falls short of the teacher's is weighed."""

    #: The share of the teacher's below which it is said. Skilled dancers differ least in sharpness, and most in travel.
    said_below: float
    #: What a second with none of it costs.
    cost: float


LACKS: dict[About, Lack] = {
    "sharpness": Lack(0.72, 2.5),
    "energy": Lack(0.7, 1.0),
    "depth": Lack(0.68, 1.2),
    "travel": Lack(0.65, 0.9),
}
#: Shares, and the words for them.
_SHARES = {
    "a_fraction": 0.1,
    "a_quarter": 0.25,
    "a_third": 0.33,
    "half": 0.5,
    "two_thirds": 0.67,
    "three_quarters": 0.78,
}


class Remark(NamedTuple):
    """One habit."""

    #: Seconds of the dance that mending it would win, weighted by what each costs.
    gain: float
    advice: Advice


def falls_short(report: Report, name: About) -> bool:
    """Whether a quality is at least half way to being said."""
    share: float | None = getattr(report.quality, name)
    return share is not None and share < (1 + LACKS[name].said_below) / 2


def by_habit(faults: list[Fault]) -> dict[str, list[Fault]]:
    """Those that one piece of advice mends. A habit that is a lack of some quality has the name of its remark."""
    small = {fault.limb for fault in faults if fault.kind == "incomplete"}
    both_legs_small = {"left_leg", "right_leg"} <= small

    def habit_of(fault: Fault) -> str:
        if fault.kind == "timing":
            return "late" if (fault.offset_ms or 0) > 0 else "early"
        if fault.kind == "incomplete" and fault.limb is None:
            return "energy"
        if fault.kind == "incomplete" and (fault.part or (both_legs_small and str(fault.limb).endswith("leg"))):
            return "depth"
        return f"{fault.kind} {fault.limb}"

    habits = defaultdict(list)
    for fault in faults:
        habits[habit_of(fault)].append(fault)
    return habits


def of_faults(habit: list[Fault], danced: Danced) -> Remark:
    """The longest shows it."""
    reference, fault = danced.teacher, max(habit, key=lambda fault: fault.end - fault.start)
    moment = best_moment(fault, danced)
    phrase, remedy = reference.phrase_at(moment.position), remedy_for(fault, habit)
    if fault.correction and fault.kind == "wrong_limb":
        where = eight_of(reference, phrase, fault.correction.start)
    else:
        where = counts_of(reference, reference.phrase_at(sum(moment.stretch) / 2), *moment.stretch)
    others = len({reference.phrase_at(moment_of(one).position) for one in habit} - {phrase})
    seconds = sum(one.end - one.start for one in habit)
    if fault.kind == "incomplete" and seconds > max(len(danced.stamps) / RATE / 2, 2 * SHOWING):
        saying = say("advice.plain", advice=remedy)
    elif others > 1:
        saying = say("advice.also", where=where, remedy=remedy, others=others)
    else:
        saying = say("advice.also_once" if others else "advice.at", where=where, remedy=remedy)
    advice = Advice(saying.text, phrase, fault.kind, fault.limb, fault.part, saying, fault.kind, moment)
    return Remark(_COSTS[fault.kind] * seconds, advice)


def remedy_for(fault: Fault, habit: list[Fault]) -> Saying:
    """What to do about a fault, which is one of a `habit`."""
    if fault.offset_ms is not None:
        return say("remedy.late" if fault.offset_ms > 0 else "remedy.early", ms=abs(round(fault.offset_ms, -1)))
    if fault.kind == "incomplete":
        share = _share(fault.reach or 0)
        if fault.part or len({one.limb for one in habit}) > 1:
            sinking = fault.correction and fault.correction.saying.key == "correction.sink"
            return say("cue.small.knees") if sinking else say("remedy.legs", share=share)
        if fault.limb:
            return say("remedy.limb", part=say(f"part.{fault.limb}"), share=share)
        return say("remedy.all", share=share)
    if fault.saying and fault.saying.key in (KEEP_GOING.key, STOPPED):
        return say("remedy.keep_going")
    if fault.kind == "wrong_move":
        how = fault.correction.saying if fault.correction else say("remedy.learn")
        there = {"when": say("when.there")} if fault.correction else {}
        return say("remedy.other_move", how=Saying(how.key, how.args | there))
    return fault.correction.saying if fault.correction else fault.saying or say("remedy.learn")


def _share(share: float) -> Saying:
    return say(f"share.{min(_SHARES, key=lambda name: abs(_SHARES[name] - share))}")


def of_the_qualities(report: Report, danced: Danced, qualities: Qualities, *, filmed: bool) -> dict[str, Remark]:
    """By the habit that each is."""
    seconds, own, theirs = len(danced.stamps) / RATE, qualities.own, qualities.theirs
    shortfalls = {
        "sharpness": (theirs.acceleration - own.acceleration).sum(axis=1),
        "energy": (theirs.speed - own.speed).sum(axis=1),
        "depth": (abs(theirs.hips[:, Y]) - abs(own.hips[:, Y])) * qualities.hips_seen,
        "travel": (abs(theirs.hips[:, X]) - abs(own.hips[:, X])) * qualities.hips_seen,
    }
    remarks: dict[str, Remark] = {}
    for name, lack in LACKS.items():
        share = getattr(report.quality, name)
        if share is None or share >= lack.said_below or (name == "energy" and "sharpness" in remarks):
            continue
        ticks, best = _worst_stretch(shortfalls[name])
        jumping = name == "depth" and danced.theirs(danced.shown[[best]])[0, ROW["lift"], Y] > JUMP
        key = "habit.jump" if jumping else f"habit.{name}"
        if name == "travel" and "depth" not in remarks and falls_short(report, "depth"):
            key = "habit.travel_and_depth"
        saying = say(key, share=_share(share))
        remarks[name] = Remark(lack.cost * (1 - share) * seconds, _habit(saying, name, danced, ticks, best))
    lag = report.quality.lag
    if lag is not None and abs(lag) >= STEADY_LAG:
        way = "late" if lag > 0 else "early"
        saying = say(f"habit.{way}" if filmed else f"advice.steadily_{way}", ms=10 * round(abs(lag) * 100))
        ticks, best = _worst_stretch(np.minimum(own.speed, theirs.speed).sum(axis=1))
        gain = _COSTS["timing"] * min(abs(lag) / (2 * STEADY_LAG), 1) * seconds
        remarks[way] = Remark(gain, _habit(saying, "lag", danced, ticks, best, "timing"))
    return remarks


def _worst_stretch(shortfall: Floats) -> tuple[Indices, np.intp]:
    """The few seconds with the most of a (ticks,) `shortfall`, and their worst tick."""
    length = min(round(SHOWING * RATE), len(shortfall))
    ticks = np.convolve(shortfall, np.ones(length), "valid").argmax() + np.arange(length)
    return ticks, ticks[shortfall[ticks].argmax()]


def _habit(
    saying: Saying, about: About, danced: Danced, ticks: Indices, best: np.intp, kind: FaultKind | None = None
) -> Advice:
    phrase = danced.teacher.phrase_at(danced.position(best))
    return Advice(saying.text, phrase, kind, None, None, saying, about, moment_at(danced, ticks, best))
