"""A sitting's steps: watch each part, walk through it, mark it, drill it, join it on, and dance the whole."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from coach.api.lessons import Stage, Step
from coach.api.tutorials import Clip
from coach.lesson.memory import Memory
from coach.messages import Fault, Phrase
from coach.words import Saying, say

#: Shares of the teacher's speed: for marking, and the ones that a drill goes up through.
MARKING, SPEEDS = 0.5, (0.6, 0.8, 1.0)
#: Parts in a section. Joins stay within one, but for the seam, so a lesson grows only in proportion to its dance.
SECTION = 4
#: Seconds that a pass takes beyond its music: the rest and the count-in.
BETWEEN = 5.0
#: About how much of the teacher's speed is made, count by count.
WALKING = 0.25
#: Seconds: the least that is shown and drilled of what went wrong, and the run-up to it.
SHORTEST_SLIP, RUN_UP = 1.5, 0.4
#: What went wrong is drilled alone only if it is less than this share of the pass.
MOST_OF_PASS = 0.75
WHOLE = say("stretch.whole")


def seconds_of(step: Step) -> float:
    """How long one pass of a step takes."""
    return BETWEEN + (step.clip.end - step.clip.start if step.clip else (step.end - step.start) / step.speed)


def step_for(stage: Stage, part: Phrase, speed: float = 1.0) -> Step:
    """One pass over a part."""
    return Step(stage, part.name, part.start, part.end, speed)


def called(step: Step, saying: Saying) -> Step:
    """`step`, under a name that is no phrase's."""
    return replace(step, name=saying.text, saying=saying)


def joining(parts: Sequence[Phrase]) -> Step:
    """One pass from the first of `parts` to the last."""
    step = Step("join", parts[0].name, parts[0].start, parts[-1].end)
    return called(step, say("stretch.join", first=parts[0].name, last=parts[-1].name)) if len(parts) > 1 else step


def showing_again(step: Step, fault: Fault | None) -> Step:
    """Watching, slowly, what went wrong in a pass of `step`."""
    return replace(_slip(step, fault) or _mending(step), stage="watch", speed=min(MARKING, step.speed))


def drilling_alone(step: Step, fault: Fault | None) -> list[Step]:
    """Dancing only what went wrong, if that is a small part of `step`."""
    slip = _slip(step, fault)
    return [replace(slip, speed=min(SPEEDS[0], step.speed))] if slip else []


def counting_through(step: Step, fault: Fault | None) -> Step:
    """Making the poses of what went wrong, one at a time."""
    return replace(_slip(step, fault) or _mending(step), stage="walk", speed=WALKING)


def _mending(step: Step) -> Step:
    return Step("drill", step.name, step.start, step.end, mending=True, saying=step.saying)


def _slip(step: Step, fault: Fault | None) -> Step | None:
    """The stretch around a `fault`, unless that is most of `step`."""
    if fault is None:
        return None
    start, end = fault.position, fault.end_position
    if fault.correction:
        start, end = fault.correction.start, fault.correction.end
    length = max(end - start + 2 * RUN_UP, SHORTEST_SLIP)
    if length > MOST_OF_PASS * (step.end - step.start):
        return None
    start = min(max((start + end - length) / 2, step.start), step.end - length)
    return called(replace(_mending(step), start=round(start, 3), end=round(start + length, 3)), say("stretch.slip"))


def plan(memory: Memory, clips: Mapping[Phrase, list[Clip]], *, revising: bool) -> Iterator[Step]:
    """What is shaky, the worst first; what is due, or if `revising` all that is learned; then what is new."""
    parts = memory.parts
    firsts = list({part.name: part for part in reversed(parts)}.values())[::-1]
    shaky = [(mark.score, part) for part in firsts if (mark := memory.mark(part)) and not mark.learned]
    for _, part in sorted(shaky, key=lambda scored: (scored[0], scored[1].start)):
        yield from (step_for("watch", part), step_for("drill", part, SPEEDS[0]))
    for part in sorted(firsts, key=lambda part: part.start):
        if memory.is_due(part) or (revising and (mark := memory.mark(part)) and mark.learned):
            yield step_for("drill", part)
    for index, part in enumerate(parts):
        if memory.mark(part):
            continue
        if part in firsts:
            yield step_for("watch", part)
            yield from (replace(step_for("watch", part), clip=clip) for clip in clips.get(part, ()))
            yield step_for("walk", part, WALKING)
            yield from (step_for("mark", part, MARKING), step_for("drill", part, SPEEDS[0]))
        first = index + 1 - SECTION if (index + 1) % SECTION == 0 else index - 1
        if index:
            yield joining(parts[first : index + 1])
    whole = called(Step("memory", "", parts[0].start, parts[-1].end), WHOLE)
    yield from (whole, replace(whole, stage="done"))
