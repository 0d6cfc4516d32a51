"""The three things to practise next: habits, in order of how much of the dance each would mend."""

from collections.abc import Iterator

import numpy as np

from coach.messages import Advice, Correction, Fault, FaultKind, PhraseScores, Report, advice_on
from coach.practice.diagnosis.corrections import Danced, correction_for
from coach.practice.scoring.habits import Remark, by_habit, of_faults, of_the_qualities
from coach.practice.scoring.moments import LAST_COUNT, SHOWING, counts_of, eight_of, moment_at
from coach.practice.scoring.quality import Qualities
from coach.reference.reference import RATE
from coach.words import say

#: A phrase with a higher score needs no practice.
GOOD_ENOUGH = 85.0
MOST_ADVICE = 3
#: Seconds out of view, or badly tracked, that are worth a remark. Trackers lose anyone for a moment.
LEAST_UNSEEN, LEAST_UNCLEAR = 1.5, 1.0
#: The cure for bad tracking comes last, unless that time is this share of what was judged.
MOSTLY_UNCLEAR = 0.25
#: Seconds at either end of a take that are for getting into position and for walking off. A wrong move that reaches
#: into them may last up to WALKING, if that is under a third of the take.
EDGE, WALKING = 1.0, 4.0
#: A habit with no more gain than this is not worth a remark.
TRIFLE = 0.3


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
    faults = [fault for fault in faults if not danced.may_be_the_trackers(fault)]
    remarks = _merged(of_the_qualities(report, danced, qualities, filmed=filmed), faults, danced)
    advice += [remark.advice for remark in sorted(remarks, key=lambda one: -one.gain) if remark.gain > TRIFLE]
    covered = {danced.teacher.phrase_at(position) for fault in report.faults for position in _span(fault)}
    weak = [one for one in report.phrases if one.danced and one.score < GOOD_ENOUGH and one.phrase not in covered]
    if weak and not any(one.about for one in advice):
        advice += _polishing(min(weak, key=lambda scores: scores.score), danced)
    if report.unclear_seconds < LEAST_UNCLEAR:
        return advice[:MOST_ADVICE]
    cure = _cure_for_unclear(report)
    if report.unclear_seconds > MOSTLY_UNCLEAR * len(danced.stamps) / RATE:
        return [cure, *advice[: MOST_ADVICE - 1]]
    return [*advice[: MOST_ADVICE - 1], cure]


def _merged(lacks: dict[str, Remark], faults: list[Fault], danced: Danced) -> list[Remark]:
    """One remark for each habit. Where a quality and some faults show the same one, the quality has the words."""
    remarks = {habit: of_faults(some, danced) for habit, some in by_habit(faults).items()}
    limbs_named = any(fault.kind == "incomplete" for fault in faults)
    for habit, lack in lacks.items():
        if habit in remarks:
            remarks[habit] = lack._replace(gain=max(lack.gain, remarks[habit].gain))
        elif not (habit == "energy" and limbs_named):
            remarks[habit] = lack
    return list(remarks.values())


def _about_the_view(report: Report) -> Iterator[Advice]:
    if report.slow_seconds >= LEAST_UNSEEN:
        yield advice_on(say("advice.slow", seconds=round(report.slow_seconds)))
    if report.unseen_seconds >= LEAST_UNSEEN:
        missed = next((scores.phrase for scores in report.phrases if not scores.danced), None)
        yield advice_on(say("advice.unseen", seconds=round(report.unseen_seconds)), missed)
    if not report.judged and report.unclear_seconds >= LEAST_UNCLEAR:
        yield _cure_for_unclear(report)


def _cure_for_unclear(report: Report) -> Advice:
    return advice_on(say("advice.unclear", seconds=round(report.unclear_seconds)))


def _at_an_edge(fault: Fault, danced: Danced) -> bool:
    first, last = danced.stamps[[0, -1]]
    if fault.end < first:  # the trail has forgotten it
        return False
    length = fault.end - fault.start
    if fault.kind == "wrong_move" and (fault.start < first + EDGE or fault.end > last - EDGE):
        return bool(length < min(WALKING, (last - first) / 3))
    middle = (fault.start + fault.end) / 2
    return bool(length < (last - first) / 3 and not first + EDGE < middle < last - EDGE)


def _span(fault: Fault) -> tuple[float, float]:
    return fault.position, max(fault.end_position - LAST_COUNT, fault.position)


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
    moment = moment_at(danced, ticks[abs(danced.stamps[ticks] - correction.t) < SHOWING], best)
    if about == "wrong_limb" or (about == "incomplete" and correction.saying.key == "correction.sink"):
        where, remedy = eight_of(danced.teacher, scores.phrase, correction.start), correction.saying
        moment.limb = correction.limb
    else:
        where = counts_of(danced.teacher, scores.phrase, scores.start, scores.end)
        remedy = say("remedy.beat" if about == "timing" else "remedy.bigger")
    saying = say("advice.at", where=where, remedy=remedy)
    return [Advice(saying.text, scores.phrase, None, None, None, saying, about, moment)]
