"""The passes of a practice video: a first lesson's, for someone whom nobody watches."""

from typing import NamedTuple

from coach.api.lessons import Step
from coach.lesson.memory import Memory
from coach.lesson.steps import plan
from coach.messages import Phrase
from coach.words import Saying, phrase_called, say

#: Seconds. A pass leaps over a longer stretch between two parts, which is not dancing.
LONGEST_GAP = 3.0


class Pass(NamedTuple):
    """One time through some of a dance."""

    title: Saying
    speed: float
    #: The stretches that are played, one straight after another.
    stretches: list[tuple[float, float]]

    @property
    def start(self) -> float:
        """The position at which it begins."""
        return self.stretches[0][0]

    @property
    def end(self) -> float:
        """The position at which it ends."""
        return self.stretches[-1][1]


def practice_passes(parts: list[Phrase]) -> list[Pass]:
    """Each new part slowly and then at speed, joined on where the lesson joins it, and at last the whole."""
    passes = []
    for step in plan(Memory(parts), {}, revising=False):
        stretches = _stretches_of(step, parts)
        name = step.saying or phrase_called(step.name)
        if step.stage == "mark":
            passes.append(Pass(say("practice.slowly", name=name), step.speed, stretches))
        elif step.stage == "drill":
            passes.append(Pass(say("practice.at_speed", name=name), 1.0, stretches))
        elif step.stage == "join":
            passes.append(Pass(say("practice.joined", name=name), 1.0, stretches))
        elif step.stage == "memory" and len(parts) > 1:
            if passes[-1].stretches == stretches:  # the last join was already of the whole
                passes.pop()
            passes.append(Pass(name, 1.0, stretches))
    return passes


def _stretches_of(step: Step, parts: list[Phrase]) -> list[tuple[float, float]]:
    stretches: list[tuple[float, float]] = []
    for part in parts:
        if step.start <= part.start and part.end <= step.end:
            goes_on = stretches and part.start - stretches[-1][1] <= LONGEST_GAP
            stretches.append((stretches.pop()[0] if goes_on else part.start, part.end))
    return stretches
