"""What went well, and the three things to practise next: habits, in order of how much of the dance each would mend."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coach.messages import About, Advice, Correction, Fault, FaultKind, Moment, PhraseScores, Report, advice_on
from coach.motion.body import Limb
from coach.motion.motion import Floats
from coach.motion.pose import X, Y
from coach.motion.rows import ROW
from coach.practice.diagnosis.corrections import Danced, Indices, correction_for
from coach.practice.diagnosis.cues import KEEP_GOING
from coach.practice.scoring.quality import Qualities
from coach.reference.reference import RATE, Reference
from coach.words import Saying, clock_time, phrase_called, say

#: A phrase with a higher score needs no practice.
GOOD_ENOUGH = 85.0
#: The scores that a phrase, and a whole take, need before anything in them is praised.
PRAISED_PHRASE, LEAST_PRAISED = 60.0, 50.0
#: Seconds. A stretch that ends this soon after a count does not include it.
LAST_COUNT = 0.3
MOST_ADVICE = 3
#: Seconds out of view, or badly tracked, that are worth a remark. Trackers lose anyone for a moment.
LEAST_UNSEEN, LEAST_UNCLEAR = 1.5, 1.0
#: Seconds at either end of a take that are for getting into position and for walking off. A wrong move that reaches
#: into them may last up to WALKING, if that is under a third of the take.
EDGE, WALKING = 1.0, 4.0
#: Seconds behind or ahead of the music, over a whole take, that are worth a remark. Professionals differ by 0.1.
STEADY_LAG = 0.15
#: Trunks. A teacher whose feet are this far off the floor is jumping.
JUMP = 0.15
#: A habit with no more gain than this is not worth a remark.
TRIFLE = 0.3
#: Seconds of the dance that show a habit.
SHOWING = 3.0

#: What a second of each fault costs. Learn the steps first, then their shape, then their size and timing.
_COSTS: dict[FaultKind, float] = {"wrong_move": 1.5, "facing": 1.5, "wrong_limb": 1, "incomplete": 0.8, "timing": 0.7}


class Lack(NamedTuple):
    """How a quality that falls short of the teacher's is weighed."""

    #: The share of the teacher's below which it is said. Skilled dancers differ least in sharpness, and most in travel.
    said_below: float
    #: What a second with none of it costs.
    cost: float


_LACKS: dict[About, Lack] = {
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


def advise(report: Report, danced: Danced, qualities: Qualities | None, *, filmed: bool) -> list[Advice]:
    """What kept the coach from seeing; then the habits that cost most, or if there are none the weakest phrase."""
    if report.mirror_noticed:
        return [advice_on(say("advice.mirror"))]
    advice = list(_about_the_view(report))
    if report.problem_saying:
        return advice or [advice_on(say("advice.not_judged", problem=report.problem_saying))]
    if not report.phrases or not qualities:
        return advice or [advice_on(say("advice.not_found"))]
    faults = [fault for fault in report.faults if report.lap or not _at_an_edge(fault, danced)]
    remarks = _of_the_qualities(report, danced, qualities, filmed=filmed)
    habits: dict[object, list[Fault]] = defaultdict(list)
    for fault in faults:
        habits[_habit_of(fault, faults)].append(fault)
    for key, habit in habits.items():
        remark = _of_faults(habit, danced)
        if key in remarks:  # they are one habit, which the quality words for the whole dance
            remark = remarks[key]._replace(gain=max(remark.gain, remarks[key].gain))
        remarks[key] = remark
    if "energy" not in habits and any(fault.kind == "incomplete" for fault in faults):
        remarks.pop("energy", None)  # the limbs that lack it have been named
    advice += [remark.advice for remark in sorted(remarks.values(), key=lambda one: -one.gain) if remark.gain > TRIFLE]
    covered = {danced.teacher.phrase_at(position) for fault in report.faults for position in _span(fault)}
    weak = [one for one in report.phrases if one.danced and one.score < GOOD_ENOUGH and one.phrase not in covered]
    if weak and not any(one.about for one in advice):
        advice += _polishing(min(weak, key=lambda scores: scores.score), danced)
    return advice[:MOST_ADVICE]


def praise(report: Report) -> list[Saying]:
    """What went well: the best phrase, and each respect in which the whole was good and nothing is to be mended."""
    said: list[Saying] = []
    if not report.judged:
        return said
    best = max(report.phrases, key=lambda scores: scores.score, default=None)
    all_good = all(scores.score >= GOOD_ENOUGH for scores in report.phrases)
    if len(report.phrases) > 1 and all_good and not any(advice.about for advice in report.practise):
        said.append(say("praise.every_phrase"))
    elif best and best.score >= PRAISED_PHRASE:
        said.append(say("praise.best", phrase=phrase_called(best.name), score=round(best.score)))
    wrong = {fault.kind for fault in report.faults} | {advice.about for advice in report.practise}
    wrong |= {name for name in _LACKS if _falls_short(report, name)}
    respects = (
        (report.timing, {"timing", "lag"}, say("praise.timing")),
        (report.reach, {"incomplete", "energy", "depth", "travel"}, say("praise.reach")),
        (report.shape, {"wrong_move"}, say("praise.shape")),
    )
    if report.score >= LEAST_PRAISED:
        said += [saying for mark, against, saying in respects if (mark or 0) >= GOOD_ENOUGH and not against & wrong]
    return said[:MOST_ADVICE]


def _falls_short(report: Report, name: About) -> bool:
    """Whether a quality is at least half way to being said."""
    share: float | None = getattr(report.quality, name)
    return share is not None and share < (1 + _LACKS[name].said_below) / 2


def _about_the_view(report: Report) -> Iterator[Advice]:
    if report.slow_seconds >= LEAST_UNSEEN:
        yield advice_on(say("advice.slow", seconds=round(report.slow_seconds)))
    if report.unseen_seconds >= LEAST_UNSEEN:
        missed = next((scores.phrase for scores in report.phrases if not scores.danced), None)
        yield advice_on(say("advice.unseen", seconds=round(report.unseen_seconds)), missed)
    if report.unclear_seconds >= LEAST_UNCLEAR:
        yield advice_on(say("advice.unclear", seconds=max(round(report.unclear_seconds), 1)))


def _at_an_edge(fault: Fault, danced: Danced) -> bool:
    first, last = danced.stamps[[0, -1]]
    if fault.end < first:  # the trail has forgotten it
        return False
    length = fault.end - fault.start
    if fault.kind == "wrong_move" and (fault.start < first + EDGE or fault.end > last - EDGE):
        return bool(length < min(WALKING, (last - first) / 3))
    middle = (fault.start + fault.end) / 2
    return bool(length < (last - first) / 3 and not first + EDGE < middle < last - EDGE)


def _habit_of(fault: Fault, faults: list[Fault]) -> object:
    """The same for faults that one piece of advice mends, and for the quality that they show a lack of."""
    if fault.kind == "timing":
        return "late" if (fault.offset_ms or 0) > 0 else "early"
    if fault.kind != "incomplete":
        return fault.kind, fault.limb
    small = {one.limb for one in faults if one.kind == "incomplete"}
    if fault.limb and fault.limb.endswith("leg") and (fault.part or {"left_leg", "right_leg"} <= small):
        return "depth"
    return fault.limb or "energy"


def _span(fault: Fault) -> tuple[float, float]:
    return fault.position, max(fault.end_position - LAST_COUNT, fault.position)


def _of_faults(habit: list[Fault], danced: Danced) -> Remark:
    """The longest shows it."""
    reference, fault = danced.teacher, max(habit, key=lambda fault: fault.end - fault.start)
    moment = moment_of(fault)
    ticks = danced.during(max(fault.start, moment.t - SHOWING), min(fault.end, moment.t + SHOWING))
    if len(ticks):
        moment = _moment(danced, ticks, ticks[abs(danced.stamps[ticks] - moment.t).argmin()], moment.limb)
    phrase, remedy = reference.phrase_at(moment.position), _remedy(fault, habit)
    if fault.correction and fault.kind == "wrong_limb":
        where = _eight(reference, phrase, fault.correction.start)
    else:
        where = _counts(reference, reference.phrase_at(sum(moment.stretch) / 2), *moment.stretch)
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


def moment_of(fault: Fault) -> Moment:
    """What shows a fault: its correction, or else its middle."""
    stretch = fault.position, fault.end_position
    if correction := fault.correction:
        limb = fault.limb if fault.kind == "incomplete" else correction.limb
        return Moment(fault.start, fault.end, correction.t, correction.position, stretch, limb)
    middle = round((fault.start + fault.end) / 2, 3)
    return Moment(fault.start, fault.end, middle, round(sum(stretch) / 2, 3), stretch, fault.limb)


def _moment(danced: Danced, ticks: Indices, best: np.intp, limb: Limb | None = None) -> Moment:
    """Of those `ticks` that are in the same part of the dance as the `best`."""
    ticks = ticks[abs(danced.shown[ticks] - danced.shown[best]) <= 2 * SHOWING * RATE]
    start, end, t = danced.stamps[[ticks[0], ticks[-1], best]].round(3).tolist()
    positions = [danced.position(tick) for tick in ticks]
    return Moment(start, end, t, danced.position(best), (min(positions), max(positions)), limb)


def _remedy(fault: Fault, habit: list[Fault]) -> Saying:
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
    if fault.saying == KEEP_GOING:
        return say("remedy.keep_going")
    if fault.kind == "wrong_move":
        how = fault.correction.saying if fault.correction else say("remedy.learn")
        there = {"when": say("when.there")} if fault.correction else {}
        return say("remedy.other_move", how=Saying(how.key, how.args | there))
    return fault.correction.saying if fault.correction else fault.saying or say("remedy.learn")


def _share(share: float) -> Saying:
    return say(f"share.{min(_SHARES, key=lambda name: abs(_SHARES[name] - share))}")


def _of_the_qualities(report: Report, danced: Danced, qualities: Qualities, *, filmed: bool) -> dict[object, Remark]:
    """By the habit that each is."""
    seconds, own, theirs = len(danced.stamps) / RATE, qualities.own, qualities.theirs
    shortfalls = {
        "sharpness": (theirs.acceleration - own.acceleration).sum(axis=1),
        "energy": (theirs.speed - own.speed).sum(axis=1),
        "depth": (abs(theirs.hips[:, Y]) - abs(own.hips[:, Y])) * qualities.hips_seen,
        "travel": (abs(theirs.hips[:, X]) - abs(own.hips[:, X])) * qualities.hips_seen,
    }
    remarks: dict[object, Remark] = {}
    for name, lack in _LACKS.items():
        share = getattr(report.quality, name)
        if share is None or share >= lack.said_below or (name == "energy" and "sharpness" in remarks):
            continue
        ticks, best = _worst_stretch(shortfalls[name])
        jumping = name == "depth" and danced.theirs(danced.shown[[best]])[0, ROW["lift"], Y] > JUMP
        key = "habit.jump" if jumping else f"habit.{name}"
        if name == "travel" and "depth" not in remarks and _falls_short(report, "depth"):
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
    return Advice(saying.text, phrase, kind, None, None, saying, about, _moment(danced, ticks, best))


def _polishing(scores: PhraseScores, danced: Danced) -> list[Advice]:
    """For whichever of a phrase's marks is lowest."""
    ticks = np.flatnonzero((scores.start * RATE <= danced.shown) & (danced.shown < scores.end * RATE))
    ticks = ticks[(danced.stamps[0] + EDGE < danced.stamps[ticks]) & (danced.stamps[ticks] < danced.stamps[-1] - EDGE)]
    marks: dict[FaultKind, float | None] = {
        "wrong_limb": scores.shape,
        "timing": scores.timing,
        "incomplete": scores.reach,
    }
    if not len(ticks) or scores.shape is None:
        return []
    _, about = min((mark, kind) for kind, mark in marks.items() if mark is not None)
    correction: Correction | None = correction_for(danced, ticks, None, steps_known=True)
    if not correction:
        return []
    best = ticks[abs(danced.stamps[ticks] - correction.t).argmin()]
    moment = _moment(danced, ticks[abs(danced.stamps[ticks] - correction.t) < SHOWING], best)
    if about == "wrong_limb" or (about == "incomplete" and correction.saying.key == "correction.sink"):
        where, remedy = _eight(danced.teacher, scores.phrase, correction.start), correction.saying
        moment.limb = correction.limb
    else:
        where = _counts(danced.teacher, scores.phrase, scores.start, scores.end)
        remedy = say("remedy.beat" if about == "timing" else "remedy.bigger")
    saying = say("advice.at", where=where, remedy=remedy)
    return [Advice(saying.text, scores.phrase, None, None, None, saying, about, moment)]


def _eight(reference: Reference, phrase: int, position: float) -> Saying:
    """The phrase, and which eight if that is known."""
    name, count = phrase_called(reference.phrases[phrase].name), reference.count_at(position)
    key = "where.eight" if reference.beat and reference.beat.counts == 8 else "where.bar"
    return say(key, phrase=name, number=count[0]) if count and count[0] > 0 else name


def _counts(reference: Reference, phrase: int, start: float, end: float) -> Saying:
    eight = _eight(reference, phrase, start)
    first, last = reference.count_at(start), reference.count_at(max(end - LAST_COUNT, start))
    if not first or not last or first[0] <= 0:
        return say("where.time", phrase=eight, time=clock_time(start))
    if first == last:
        return say("where.count", eight=eight, first=first[1])
    if first[0] == last[0]:
        return say("where.counts", eight=eight, first=first[1], last=last[1])
    return say("where.from_count", eight=eight, first=first[1])
