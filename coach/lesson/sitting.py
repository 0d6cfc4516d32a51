"""Where a lesson has got to, and how long it may go on."""

import math
from collections.abc import Mapping, Sequence
from itertools import takewhile

from msgspec import Struct
from msgspec.structs import replace

from coach.api.lessons import SCORED, LessonSummary, Shaky, Step
from coach.api.tutorials import Clip
from coach.lesson.memory import Memory
from coach.lesson.steps import SECTION, joining, plan, seconds_of
from coach.messages import Phrase
from coach.words import Saying

#: The stages that can be gone back through.
MOST_BEHIND = 200


class Sitting(Struct, kw_only=True):
    """All that is needed to go on with a lesson. Parts are known by their names."""

    #: Tells its passes from any other sitting's.
    id: str
    ahead: list[Step]
    behind: list[Step] = []
    #: The turns that it has taken; and about how long those of this visit took.
    turns: int = 0
    seconds: float = 0.0
    #: The parts that were good at full speed, those whose drills were skipped, and those that could not be judged.
    passed: list[str] = []
    skipped: list[str] = []
    unjudged: list[str] = []
    #: How to mend what last went wrong in each part.
    remedies: dict[str, Saying] = {}
    #: Where the last drill of this visit started.
    drilled: float | None = None
    #: Whether time is up, and only the last dance through is left.
    closing: bool = False

    def move_on(self) -> None:
        """Leave the present step behind."""
        if self.ahead[0].stage != "done":
            self.behind.append(replace(self.ahead.pop(0), tries=0, failures=0, unjudged=0))
            del self.behind[:-MOST_BEHIND]

    def instead(self, *steps: Step) -> None:
        """Put `steps` in the place of the present one."""
        self.ahead[:1] = steps

    def begin_visit(self) -> None:
        """The dancer has come back to it, and their time starts now."""
        self.seconds = 0.0
        self.drilled = None

    def close_within(self, minutes: float | None, parts: Sequence[Phrase]) -> bool:
        """If the next step would leave no time to dance through what was last practised, do that in its place."""
        if self.closing or self.ahead[0].stage == "done" or self.drilled is None:
            return False
        last = max(index for index, part in enumerate(parts) if part.start <= self.drilled)
        through = joining(parts[max(last + 1 - SECTION, 0) : last + 1])
        # A new part is not begun unless there is time to be taught it and to drill it.
        taught = list(takewhile(lambda step: step.stage not in SCORED, self.ahead))
        coming = self.ahead[: len(taught) + 2 if self.ahead[0].stage == "watch" else 1]
        if self.seconds + sum(map(seconds_of, [*coming, through])) <= 60 * (minutes or math.inf):
            return False
        self.ahead[:-1] = [through]
        self.closing = True
        return True

    def summary(self, memory: Memory) -> LessonSummary:
        """How each part stands."""
        summary = LessonSummary([], [], [], [], [], memory.by_heart)
        for name, mark in {part.name: memory.mark(part) for part in memory.parts}.items():
            if mark and mark.learned:
                summary.learned.append(name)
            elif mark:
                summary.shaky.append(Shaky(name, self.remedies.get(name)))
            elif name in self.unjudged:
                summary.unjudged.append(name)
            elif name in self.skipped:
                summary.skipped.append(name)
            else:
                summary.to_come.append(name)
        return summary


def begin(
    memory: Memory, sitting_id: str, *, revising: bool = False, clips: Mapping[Phrase, list[Clip]] | None = None
) -> Sitting:
    """A new sitting, for what `memory` holds."""
    return Sitting(id=sitting_id, ahead=list(plan(memory, clips or {}, revising=revising)))
