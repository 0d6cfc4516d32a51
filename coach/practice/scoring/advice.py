"""What went well, and the three things to practise next."""

from collections import defaultdict

from coach.messages import Advice, Fault, FaultKind, PhraseScores, Report
from coach.practice.diagnosis.cues import spoken
from coach.reference.reference import Reference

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


def advise(reference: Reference, report: Report, steady_lag: float) -> list[Advice]:
    """What kept the coach from seeing; then the faults that cost most, a habit once; then the weakest phrases."""
    if report.mirror_noticed:
        return [Advice("You danced the mirror image. Swap sides, or choose to dance it mirrored.", None, None, None)]
    advice = _about_the_view(report)
    if not report.phrases:
        return advice or [
            Advice("I couldn't find this dance in the take. Check that it is the right one.", None, None, None)
        ]
    if steady_lag:
        way = "late" if steady_lag > 0 else "early"
        text = f"You were steadily {abs(steady_lag) * 1000:.0f} ms {way}. If you felt on time, measure the delay."
        advice.append(Advice(text, None, "timing", None))
    habits: dict[tuple[str, ...], list[Fault]] = defaultdict(list)
    for fault in report.faults:
        if not (fault.offset_ms and fault.offset_ms * steady_lag > 0):
            habits[_habit_of(reference, fault)].append(fault)
    for habit in sorted(habits.values(), key=lambda habit: -sum(map(_cost, habit))):
        fault = max(habit, key=_cost)
        phrase, others = _phrase_of(reference, fault), len({_phrase_of(reference, fault) for fault in habit}) - 1
        also = f" The same in {others} other {'place' if others == 1 else 'places'}." * bool(others)
        where = _where(reference, phrase, fault.position, fault.position + fault.end - fault.start)
        advice.append(Advice(f"{where}: {_remedy(fault)}.{also}", phrase, fault.kind, fault.limb, fault.part))
    covered = {entry.phrase for entry in advice} | {_phrase_of(reference, fault) for fault in report.faults}
    for weak in sorted(report.phrases, key=lambda scores: scores.score):
        if weak.score < GOOD_ENOUGH and weak.phrase not in covered and weak.shape is not None and not steady_lag:
            where = _where(reference, weak.phrase, weak.start, weak.end)
            advice.append(Advice(f"{where}: {_polish(weak)}.", weak.phrase, None, None))
    return advice[:MOST_ADVICE]


def praise(report: Report) -> list[str]:
    """What went well: the best phrase, and each respect in which the whole was good."""
    said = []
    best = max(report.phrases, key=lambda scores: scores.score, default=None)
    if best and best.score >= PRAISED_PHRASE:
        good = len(report.phrases) > 1 and all(scores.score >= GOOD_ENOUGH for scores in report.phrases)
        said.append(
            "Every phrase was well danced." if good else f"{_name(best.name)} was your best, at {best.score:.0f}."
        )
    respects = (
        (report.timing, "timing", "You kept with the music."),
        (report.reach, "incomplete", "You danced it full size."),
        (report.shape, "wrong_move", "You had the steps."),
    )
    kinds = {fault.kind for fault in report.faults}
    if report.score >= LEAST_PRAISED:
        said += [text for score, kind, text in respects if (score or 0) >= GOOD_ENOUGH and kind not in kinds]
    return said[:MOST_ADVICE]


def _about_the_view(report: Report) -> list[Advice]:
    advice = []
    if report.slow_seconds >= LEAST_UNSEEN:
        text = (
            f"Tracking was too slow to judge {report.slow_seconds:.0f} s of this. Close other programs, or add light."
        )
        advice.append(Advice(text, None, None, None))
    if report.unseen_seconds >= LEAST_UNSEEN:
        text = f"I couldn't see you for {report.unseen_seconds:.0f} s of the music. Stay in view until it stops."
        advice.append(
            Advice(text, next((scores.phrase for scores in report.phrases if not scores.danced), None), None, None)
        )
    return advice


def _habit_of(reference: Reference, fault: Fault) -> tuple[str, ...]:
    """The same for faults that one piece of advice mends. A wrong move has to be learned in each phrase."""
    if fault.kind in ("wrong_move", "facing"):
        return fault.kind, reference.phrases[_phrase_of(reference, fault)].name
    return fault.kind, fault.cue if fault.part or fault.kind != "incomplete" else ""


def _cost(fault: Fault) -> float:
    return _URGENCY[fault.kind] * (fault.end - fault.start)


def _phrase_of(reference: Reference, fault: Fault) -> int:
    return reference.phrase_at(fault.position + min((fault.end - fault.start) / 2, HEART_OF_FAULT))


def _name(phrase: str) -> str:
    return f"Phrase {phrase}" if len(phrase) <= 2 else phrase


def _where(reference: Reference, index: int, start: float, end: float) -> str:
    name, first = _name(reference.phrases[index].name), reference.count_at(start)
    last = reference.count_at(max(end - LAST_COUNT, start))
    if not first or not last or first[0] <= 0:
        minutes, seconds = divmod(int(start), 60)
        return f"{name} at {minutes}:{seconds:02}"
    if first == last:
        return f"{name}, eight {first[0]}, count {first[1]}"
    return f"{name}, eight {first[0]}, " + (
        f"counts {first[1]} to {last[1]}" if last[0] == first[0] else f"from count {first[1]}"
    )


def _remedy(fault: Fault) -> str:
    if fault.kind == "wrong_move" and fault.cue.startswith("Wrong move"):
        return f"{fault.cue.partition(': ')[2]} again, then try it slowly"
    if fault.offset_ms is not None:
        late = fault.offset_ms > 0
        return (
            f"start {'sooner' if late else 'later'}; you were {abs(fault.offset_ms)} ms {'late' if late else 'early'}"
        )
    if fault.reach is not None and fault.limb and not fault.part:
        return f"reach further; your {spoken(fault.limb)} made {fault.reach:.0%} of the movement"
    return fault.cue[0].lower() + fault.cue[1:]


def _polish(scores: PhraseScores) -> str:
    remedies = [
        (scores.shape, "match the teacher's shapes more closely"),
        (scores.timing, "stay closer to the beat"),
        (scores.reach, "make the movement bigger"),
    ]
    return min((mark, remedy) for mark, remedy in remedies if mark is not None)[1]
