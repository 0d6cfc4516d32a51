"""A lesson: watch each part, mark it, drill it, join it on, and at last dance the whole from memory."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from coach.api import LessonTurn, Step
from coach.lesson.memory import Memory
from coach.messages import Fault, Level, Phrase, Report

#: The score of a pass that is good enough. A real learner who is trying hard gets 40 to 75 at the normal level.
GOOD_ENOUGH: dict[Level, float] = {"beginner": 50, "normal": 58, "strict": 70}


class Teaching(NamedTuple):
    """Speeds are shares of the teacher's."""

    marking: float = 0.5
    #: A drill starts at the first of these, and goes up through them.
    speeds: tuple[float, ...] = (0.6, 0.8, 1.0)
    #: A pass that is this far over good enough goes straight to full speed.
    excellent: float = 27
    #: After this many failures in a row the speed falls by this much, to no less than this.
    failures: int = 2
    slower: float = 0.15
    slowest: float = 0.45
    #: Seconds. A part that fails at the slowest speed is split, unless it is shorter.
    shortest_split: float = 2.4
    #: Passes after which the lesson moves on regardless: for a part, for half of one, and for a join or the whole.
    most_tries: int = 9
    most_half_tries: int = 2
    most_join_tries: int = 2
    #: The parts that a join takes in. Every this many parts, it takes in all so far.
    joined: int = 2
    join_all_every: int = 4
    #: The share of a pass for which the dancer may be out of view, or tracked too slowly, and still be judged.
    most_unseen: float = 0.5


TEACHING = Teaching()
#: The steps that can be gone back through.
MOST_HISTORY = 200


class Lesson:
    """One sitting. It changes `memory` as the dancer learns."""

    def __init__(self, memory: Memory, level: Level = "normal") -> None:
        self.memory, self.level = memory, level
        self._steps = list(self._plan())
        self._history: deque[list[Step]] = deque(maxlen=MOST_HISTORY)

    @property
    def step(self) -> Step:
        """The pass to do now."""
        return self._steps[0]

    def turn(self, remark: str = "", correction: Fault | None = None, *, absent: bool = False) -> LessonTurn:
        """The present step, for a page."""
        return LessonTurn(self.step, remark, correction, self.memory.share(learned=True), absent)

    def skip(self) -> LessonTurn:
        """Go on to the next stage."""
        self._replace_step()
        return self.turn()

    def back(self) -> LessonTurn:
        """Go back to the stage before."""
        self._steps = self._history.pop() if self._history else self._steps
        return self.turn()

    def danced(self, report: Report | None) -> LessonTurn:
        """Take the pass that has just ended. Watching and marking have no `report`."""
        step = self.step
        if step.stage in ("watch", "mark", "done"):
            return self.skip()
        seconds = (step.end - step.start) / step.speed
        if report is None or report.unseen_seconds > TEACHING.most_unseen * seconds:
            return self.turn("I couldn't see you", absent=True)
        if report.slow_seconds > TEACHING.most_unseen * seconds:
            self._replace_step()
            return self.turn("Tracking is too slow to judge that, so let's go on")
        good = report.score >= GOOD_ENOUGH[self.level]
        remark = (
            self._after_drill(step, report.score, good)
            if step.stage == "drill"
            else self._after_run(step, report, good)
        )
        return self.turn(remark, max(report.faults, key=lambda fault: fault.end - fault.start, default=None))

    def _plan(self) -> Iterator[Step]:
        parts, memory = self.memory.parts, self.memory
        firsts = [part for index, part in enumerate(parts) if all(part.name != other.name for other in parts[:index])]
        shaky = [(mark.score, part) for part in firsts if (mark := memory.mark(part)) and not mark.learned]
        for _, part in sorted(shaky, key=lambda scored: scored[0]):
            yield from (_step("watch", part), _step("drill", part, TEACHING.speeds[0]))
        for index, part in enumerate(parts):
            if memory.mark(part):
                continue
            if part in firsts:
                yield from (_step("watch", part), _step("mark", part, TEACHING.marking))
                yield _step("drill", part, TEACHING.speeds[0])
            first = 0 if (index + 1) % TEACHING.join_all_every == 0 else max(index + 1 - TEACHING.joined, 0)
            if first < index:
                yield Step("join", f"{parts[first].name} to {part.name}", parts[first].start, part.end)
        whole = Phrase("The whole dance", parts[0].start, parts[-1].end)
        yield from (_step("memory", whole), _step("done", whole))

    def _replace_step(self, *steps: Step) -> None:
        """With nothing, the lesson moves on; and only that counts as a stage to go back to."""
        if self.step.stage != "done":
            if not steps:
                self._history.append([replace(self.step, tries=0, failures=0), *self._steps[1:]])
            self._steps = [*steps, *self._steps[1:]]

    def _after_drill(self, step: Step, score: float, good: bool) -> str:
        again = replace(step, tries=step.tries + 1, failures=0 if good else step.failures + 1)
        if not step.half:
            self.memory.note(
                Phrase(step.name, step.start, step.end), score * step.speed, learned=good and step.speed == 1
            )
        if good and (step.half or step.speed == 1):
            self._replace_step()
            return "You have it"
        if good and step.tries < 2 * TEACHING.most_tries:
            excellent = score >= GOOD_ENOUGH[self.level] + TEACHING.excellent
            faster = 1.0 if excellent else next(speed for speed in TEACHING.speeds if speed > step.speed + 0.01)
            self._replace_step(replace(again, speed=faster))
            return "Good. Now at full speed" if faster == 1 else "Good. A little faster"
        if again.tries >= (TEACHING.most_half_tries if step.half else TEACHING.most_tries):
            self._replace_step()
            return "Let's leave that for now, and come back to it"
        if again.failures < TEACHING.failures:
            self._replace_step(again)
            return "Once more"
        if step.speed > TEACHING.slowest:
            slower = max(round(step.speed - TEACHING.slower, 2), TEACHING.slowest)
            self._replace_step(replace(again, speed=slower, failures=0))
            return "Let's slow it down"
        if step.split or step.end - step.start < TEACHING.shortest_split:
            self._replace_step()
            return "Let's leave that for now, and come back to it"
        self._replace_step(*_halves(step), replace(again, failures=0, split=True))
        return "Let's take it in two halves"

    def _after_run(self, step: Step, report: Report, good: bool) -> str:
        for part in self.memory.parts:
            scores = [one.score for one in report.phrases if part.start <= (one.start + one.end) / 2 < part.end]
            if scores and step.start <= part.start < step.end and step.speed == 1:
                self.memory.note(part, min(scores), learned=min(scores) >= GOOD_ENOUGH[self.level])
        if good or step.tries + 1 >= TEACHING.most_join_tries:
            self._replace_step()
            return ("You know it by heart" if step.stage == "memory" else "That flows") if good else "That will come"
        speed = TEACHING.speeds[-2] if step.stage == "join" else 1.0
        self._replace_step(replace(step, tries=step.tries + 1, speed=speed))
        return "Once more, a little slower" if speed < 1 else "Once more"


def _step(stage: str, part: Phrase, speed: float = 1.0) -> Step:
    return replace(Step("watch", part.name, part.start, part.end, speed), stage=stage)


def _halves(step: Step) -> Iterator[Step]:
    middle = round((step.start + step.end) / 2, 3)
    for which, start, end in (("first", step.start, middle), ("second", middle, step.end)):
        half = Step("watch", f"{step.name}, {which} half", start, end, step.speed, half=True)
        yield from (half, replace(half, stage="drill"))
