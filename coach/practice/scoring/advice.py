"""What went well, and the three things to practise next."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from coach.messages import Advice, Correction, Fault, FaultKind, PhraseScores, Report, advice_on, encode
from coach.practice.diagnosis.cues import KEEP_GOING
from coach.reference.reference import Reference
from coach.words import Saying, clock_time, phrase_called, say

#: A phrase with a higher score needs no practice.
GOOD_ENOUGH = 85.0
#: The scores that a phrase, and a whole take, need before anything in them is praised.
PRAISED_PHRASE, LEAST_PRAISED = 60.0, 50.0
#: Seconds. A stretch that ends this soon after a count does not include it.
LAST_COUNT = 0.3
MOST_ADVICE = 3
#: A fault belongs to the phrase at its middle, or this many seconds into it if that is sooner.
HEART_OF_FAULT = 1.0
#: Seconds out of view that are worth a remark. Trackers lose anyone for a moment.
LEAST_UNSEEN = 1.5

# Learn the steps first, then their shape, then their size and timing.
_URGENCY: dict[FaultKind, float] = {"wrong_move": 2, "facing": 2, "wrong_limb": 1.5, "incomplete": 1, "timing": 1}


def advise(
    reference: Reference, report: Report, steady_lag: float, worst_of: Callable[[int], Correction | None]
) -> list[Advice]:
    """What kept the coach from seeing; then the faults that cost most, a habit once; then the weakest phrases.

    `worst_of` gives the correction for a phrase in which no fault was found.
    """
    if report.mirror_noticed:
        return [advice_on(say("advice.mirror"))]
    advice = list(_about_the_view(report))
    if report.problem_saying:
        return advice or [advice_on(say("advice.not_judged", problem=report.problem_saying))]
    if not report.phrases:
        return advice or [advice_on(say("advice.not_found"))]
    if steady_lag:
        key = "advice.steadily_late" if steady_lag > 0 else "advice.steadily_early"
        advice.append(advice_on(say(key, ms=round(abs(steady_lag) * 1000)), kind="timing"))
    habits: dict[object, list[Fault]] = defaultdict(list)
    for fault in report.faults:
        if not (fault.offset_ms and fault.offset_ms * steady_lag > 0):
            habits[_habit_of(reference, fault)].append(fault)
    advice += [_mending(reference, habit) for habit in sorted(habits.values(), key=lambda one: -sum(map(_cost, one)))]
    covered = {entry.phrase for entry in advice} | {_phrase_of(reference, fault) for fault in report.faults}
    for weak in sorted(report.phrases, key=lambda scores: scores.score):
        wanted = len(advice) < MOST_ADVICE and weak.phrase not in covered and not steady_lag
        if wanted and weak.score < GOOD_ENOUGH and weak.shape is not None:
            advice.append(_polishing(reference, weak, worst_of))
    return advice[:MOST_ADVICE]


def praise(report: Report) -> list[Saying]:
    """What went well: the best phrase, and each respect in which the whole was good."""
    said: list[Saying] = []
    if not report.judged:
        return said
    best = max(report.phrases, key=lambda scores: scores.score, default=None)
    if len(report.phrases) > 1 and all(scores.score >= GOOD_ENOUGH for scores in report.phrases):
        said.append(say("praise.every_phrase"))
    elif best and best.score >= PRAISED_PHRASE:
        said.append(say("praise.best", phrase=phrase_called(best.name), score=round(best.score)))
    respects = (
        (report.timing, "timing", say("praise.timing")),
        (report.reach, "incomplete", say("praise.reach")),
        (report.shape, "wrong_move", say("praise.shape")),
    )
    kinds = {fault.kind for fault in report.faults}
    if report.score >= LEAST_PRAISED:
        said += [saying for score, kind, saying in respects if (score or 0) >= GOOD_ENOUGH and kind not in kinds]
    return said[:MOST_ADVICE]


def _about_the_view(report: Report) -> Iterator[Advice]:
    if report.slow_seconds >= LEAST_UNSEEN:
        yield advice_on(say("advice.slow", seconds=round(report.slow_seconds)))
    if report.unseen_seconds >= LEAST_UNSEEN:
        missed = next((scores.phrase for scores in report.phrases if not scores.danced), None)
        yield advice_on(say("advice.unseen", seconds=round(report.unseen_seconds)), missed)


def _habit_of(reference: Reference, fault: Fault) -> object:
    """The same for faults that one piece of advice mends. A wrong move has to be learned in each phrase."""
    if fault.kind in ("wrong_move", "facing"):
        return fault.kind, reference.phrases[_phrase_of(reference, fault)].name
    if fault.part or fault.kind == "timing":
        return fault.kind, encode(fault.saying)
    return fault.kind, fault.limb if fault.kind == "wrong_limb" else None


def _cost(fault: Fault) -> float:
    return _URGENCY[fault.kind] * (fault.end - fault.start)


def _phrase_of(reference: Reference, fault: Fault) -> int:
    if fault.correction:
        return reference.phrase_at(fault.correction.position)
    return reference.phrase_at(fault.position + min((fault.end_position - fault.position) / 2, HEART_OF_FAULT))


def _mending(reference: Reference, habit: list[Fault]) -> Advice:
    fault = max(habit, key=_cost)
    phrase = _phrase_of(reference, fault)
    if fault.correction:
        where = _eight(reference, phrase, fault.correction.start)
    else:
        where = _counts(reference, phrase, fault.position, fault.end_position)
    others = len({_phrase_of(reference, fault) for fault in habit}) - 1
    if others > 1:
        saying = say("advice.also", where=where, remedy=_remedy(fault), others=others)
    else:
        saying = say("advice.also_once" if others else "advice.at", where=where, remedy=_remedy(fault))
    return Advice(saying.text, phrase, fault.kind, fault.limb, fault.part, saying)


def _remedy(fault: Fault) -> Saying:
    if fault.offset_ms is not None:
        return say("remedy.late" if fault.offset_ms > 0 else "remedy.early", ms=abs(fault.offset_ms))
    if fault.reach is not None and fault.limb and not fault.part:
        reach = say("remedy.reach", part=say(f"part.{fault.limb}"), percent=round(100 * fault.reach))
        return say("remedy.both", first=fault.correction.saying, second=reach) if fault.correction else reach
    if fault.correction:
        return fault.correction.saying
    if fault.saying == KEEP_GOING:
        return say("remedy.keep_going")
    return fault.saying if fault.saying and fault.kind != "wrong_move" else say("remedy.learn")


def _polishing(reference: Reference, scores: PhraseScores, worst_of: Callable[[int], Correction | None]) -> Advice:
    """For whichever of a phrase's marks is lowest."""
    marks = {"remedy.learn": scores.shape, "remedy.beat": scores.timing, "remedy.bigger": scores.reach}
    lowest, key = min((mark, key) for key, mark in marks.items() if mark is not None)
    where, remedy = _counts(reference, scores.phrase, scores.start, scores.end), say(key)
    if lowest == scores.shape and (correction := worst_of(scores.phrase)):
        where, remedy = _eight(reference, scores.phrase, correction.start), correction.saying
    return advice_on(say("advice.at", where=where, remedy=remedy), scores.phrase)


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
