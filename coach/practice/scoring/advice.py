"""The three things to practise next."""

from collections import defaultdict
from collections.abc import Sequence

from coach.messages import Advice, Fault, FaultKind, PhraseScores
from coach.motion.body import Limb
from coach.practice.diagnosis.cues import spoken
from coach.reference.reference import Reference

#: A phrase with a higher score needs no practice.
GOOD_ENOUGH = 90.0
MOST_ADVICE = 3
#: A fault belongs to the phrase at its middle, or this many seconds into it if that is sooner.
HEART_OF_FAULT = 1.0
#: Seconds out of view that are worth a remark. Trackers lose anyone for a moment.
LEAST_UNSEEN = 1.5

# Learn the steps first, then their shape, then their size and timing.
_URGENCY: dict[FaultKind, float] = {"wrong_move": 2, "facing": 2, "wrong_limb": 1.5, "incomplete": 1, "timing": 1}


def advise(
    reference: Reference,
    faults: Sequence[Fault],
    phrases: Sequence[PhraseScores],
    unseen_seconds: float,
    *,
    mirror_noticed: bool,
) -> list[Advice]:
    """Staying in view; then the faults that cost most, by phrase; then the weakest phrases that had none."""
    if mirror_noticed:
        return [Advice("You danced the mirror image. Swap sides, or choose to dance it mirrored.", None, None, None)]
    if not phrases:
        return [Advice("I couldn't find this dance in the take. Check that it is the right one.", None, None, None)]
    groups: dict[tuple[str, FaultKind, Limb | None], list[Fault]] = defaultdict(list)
    for fault in faults:
        groups[reference.phrases[_phrase_of(reference, fault)].name, fault.kind, fault.limb].append(fault)
    advice = []
    if unseen_seconds >= LEAST_UNSEEN:
        text = f"I couldn't see you for {unseen_seconds:.0f} s of the music. Stay in view until it stops."
        advice.append(Advice(text, next((scores.phrase for scores in phrases if not scores.danced), None), None, None))
    for group in sorted(groups.values(), key=lambda group: -sum(map(_cost, group))):
        fault = max(group, key=_cost)
        phrase = _phrase_of(reference, fault)
        advice.append(
            Advice(f"{_where(reference, phrase, fault.position)}: {_remedy(fault)}.", phrase, fault.kind, fault.limb)
        )
    covered = {entry.phrase for entry in advice}
    for weak in sorted(phrases, key=lambda scores: scores.score):
        if weak.score < GOOD_ENOUGH and weak.phrase not in covered and weak.shape is not None:
            advice.append(Advice(f"{_where(reference, weak.phrase)}: {_polish(weak)}.", weak.phrase, None, None))
    return advice[:MOST_ADVICE]


def _cost(fault: Fault) -> float:
    return _URGENCY[fault.kind] * (fault.end - fault.start)


def _phrase_of(reference: Reference, fault: Fault) -> int:
    return reference.phrase_at(fault.position + min((fault.end - fault.start) / 2, HEART_OF_FAULT))


def _where(reference: Reference, index: int, position: float | None = None) -> str:
    phrase = reference.phrases[index]
    name = f"Phrase {phrase.name}" if len(phrase.name) <= 2 else phrase.name
    position = phrase.start if position is None else position
    if (counted := reference.count_at(position)) and counted[0] > 0:
        return f"{name}, eight {counted[0]}, from count {counted[1]}"
    minutes, seconds = divmod(int(position), 60)
    return f"{name} at {minutes}:{seconds:02}"


def _remedy(fault: Fault) -> str:
    if fault.kind == "wrong_move" and fault.cue.startswith("Wrong move"):
        return "watch the teacher's move again, then try it slowly"
    if fault.offset_ms is not None:
        late = fault.offset_ms > 0
        return (
            f"start {'sooner' if late else 'later'}; you were {abs(fault.offset_ms)} ms {'late' if late else 'early'}"
        )
    if fault.reach is not None and fault.limb:
        return f"reach further; your {spoken(fault.limb)} made {fault.reach:.0%} of the movement"
    return fault.cue[0].lower() + fault.cue[1:]


def _polish(scores: PhraseScores) -> str:
    remedies = [
        (scores.shape, "match the teacher's shapes more closely"),
        (scores.timing, "stay closer to the beat"),
        (scores.reach, "make the movement bigger"),
    ]
    return min((mark, remedy) for mark, remedy in remedies if mark is not None)[1]
