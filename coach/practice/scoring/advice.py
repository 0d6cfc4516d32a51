"""The three things to practise next: habits, in order of how much of the dance each would mend."""

from collections.abc import Iterator

from coach.messages import Advice, Fault, Report, advice_on
from coach.practice.diagnosis.corrections import Danced
from coach.practice.scoring.habits import Remark, by_habit, of_faults, of_the_qualities
from coach.practice.scoring.quality import Qualities
from coach.reference.reference import RATE
from coach.words import say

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
    """What kept the coach from seeing, and then the habits that cost most. A pass that is not good always gets one."""
    if report.mirror_noticed:
        return [advice_on(say("advice.mirror"))]
    if report.seems_seated:
        return [advice_on(say("advice.seated"))]
    advice = list(_about_the_view(report))
    if report.problem_saying and not report.judged:
        return advice or [advice_on(say("advice.not_judged", problem=report.problem_saying))]
    if not report.phrases or not qualities:
        return advice or [advice_on(say("advice.not_found"))]
    lacks = of_the_qualities(report, danced, qualities, filmed=filmed)
    remarks = sorted(_merged(lacks, worth_saying(report, danced), danced), key=lambda one: -one.gain)
    habits = [remark.advice for remark in remarks if remark.gain > TRIFLE]
    if report.flaws and not habits:
        habits = [remarks[0].advice if remarks else advice_on(say("advice.edges"))]
    cure = _cure_for_tracking(report)
    if report.problem_saying and danced.clocked and not advice and not cure:
        habits = [advice_on(say("advice.partly_judged", problem=report.problem_saying)), *habits]
    advice += habits
    if not cure:
        return advice[:MOST_ADVICE]
    if report.unclear_seconds + report.lost_seconds > MOSTLY_UNCLEAR * len(danced.stamps) / RATE:
        return [cure, *advice[: MOST_ADVICE - 1]]
    return [*advice[: MOST_ADVICE - 1], cure]


def worth_saying(report: Report, danced: Danced) -> list[Fault]:
    """The plain faults, and those others that are surely the dancer's own and are not part of one.

    Walking in and walking off are left out.
    """

    def in_a_flaw(fault: Fault) -> bool:
        return any(flaw.start <= (fault.start + fault.end) / 2 <= flaw.end for flaw in report.flaws)

    faults = [fault for fault in report.faults if not danced.may_be_the_trackers(fault) and not in_a_flaw(fault)]
    return [fault for fault in (*report.flaws, *faults) if report.lap or not _at_an_edge(fault, danced)]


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
    if not report.judged and (cure := _cure_for_tracking(report)):
        yield cure


def _cure_for_tracking(report: Report) -> Advice | None:
    """If the tracker failed for long enough to be worth a remark."""
    seconds = report.lost_seconds + report.unclear_seconds
    if seconds < LEAST_UNCLEAR:
        return None
    if report.lost_seconds >= report.unclear_seconds:
        return advice_on(say("advice.lost", seconds=round(seconds)))
    return advice_on(say("advice.unclear", seconds=round(seconds)))


def _at_an_edge(fault: Fault, danced: Danced) -> bool:
    first, last = danced.stamps[[0, -1]]
    if fault.end < first:  # the trail has forgotten it
        return False
    length = fault.end - fault.start
    if fault.kind == "wrong_move" and (fault.start < first + EDGE or fault.end > last - EDGE):
        return bool(length < min(WALKING, (last - first) / 3))
    middle = (fault.start + fault.end) / 2
    return bool(length < (last - first) / 3 and not first + EDGE < middle < last - EDGE)
