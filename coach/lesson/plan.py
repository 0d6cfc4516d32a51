"""A lesson: what each pass comes to, and what to do next."""

from collections.abc import Mapping
from itertools import takewhile
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from coach.api.lessons import TAUGHT, LessonSummary, LessonTurn, Step
from coach.api.tutorials import Clip
from coach.lesson.memory import Memory
from coach.lesson.steps import SECTION, SPEEDS, WALKING, halves_of, joining, mending, plan, seconds_of, step_for
from coach.messages import Fault, Level, Phrase, Report
from coach.practice.scoring.attendance import UNSEEN
from coach.words import Saying, say

#: The score of a pass that is good enough.
GOOD_ENOUGH: dict[Level, float] = {"beginner": 50, "normal": 58, "strict": 70}


class Teaching(NamedTuple):
    """Speeds are shares of the teacher's."""

    #: A pass that is this far over good enough goes straight to full speed.
    excellent: float = 27
    #: After this many failures in a row the speed falls by this much, to no less than this.
    failures: int = 2
    slower: float = 0.15
    slowest: float = 0.45
    #: Seconds. A part that fails at the slowest speed is split, unless it is shorter.
    shortest_split: float = 2.4
    #: Passes after which the lesson moves on regardless: for a part; for half of one, or one that it has come back to;
    #: and for a join or the whole.
    most_tries: int = 9
    most_later_tries: int = 3
    most_join_tries: int = 2
    #: Passes in a row that could not be judged, with the dancer in view, after which it moves on.
    most_unjudged: int = 2
    #: The share of a step that the music must have played for a pass to be of that step.
    least_played: float = 0.8
    #: From memory: seconds after a wrong move for which the page shows the teacher again.
    prompting: float = 2.0


TEACHING = Teaching()
#: The stages that can be gone back through.
MOST_BEHIND = 200


class Sitting(Struct, kw_only=True):
    """Where a lesson has got to: all that is needed to go on with it."""

    #: Tells its passes from any other sitting's.
    id: str
    ahead: list[Step]
    behind: list[Step] = []
    #: The turns that it has taken, and about how long they took.
    turns: int = 0
    seconds: float = 0.0
    #: The names of the parts whose drills were skipped or could not be judged.
    skipped: list[str] = []
    #: Where the last drill started.
    drilled: float | None = None
    #: Whether time is up, and only the last dance through is left.
    closing: bool = False


def begin(
    memory: Memory, sitting_id: str, *, revising: bool = False, clips: Mapping[Phrase, list[Clip]] | None = None
) -> Sitting:
    """A new sitting, for what `memory` holds."""
    return Sitting(id=sitting_id, ahead=list(plan(memory, clips or {}, revising=revising)))


class Lesson:
    """It changes `memory` and `sitting` as the dancer learns. With `minutes`, the sitting ends within about those."""

    def __init__(self, memory: Memory, sitting: Sitting, level: Level = "normal", minutes: float | None = None) -> None:
        self.memory = memory
        self.sitting = sitting
        self.level = level
        self.minutes = minutes

    @property
    def step(self) -> Step:
        """The pass to do now."""
        return self.sitting.ahead[0]

    @property
    def pass_id(self) -> str:
        """Changes with every turn."""
        return f"{self.sitting.id}-{self.sitting.turns}"

    def turn(
        self, remark: Saying | None = None, correction: Fault | None = None, *, absent: bool = False
    ) -> LessonTurn:
        """The present step, for a page."""
        summary = self._summary() if self.step.stage == "done" else None
        learned = self.memory.share(learned=True)
        return LessonTurn(self.step, correction, learned, absent, self.pass_id, summary, remark)

    def skip(self) -> LessonTurn:
        """Go on to the next stage."""
        self.sitting.turns += 1
        self._leave_out()
        return self.turn()

    def back(self) -> LessonTurn:
        """Go back to the stage before."""
        self.sitting.turns += 1
        if self.sitting.behind:
            self.sitting.ahead.insert(0, self.sitting.behind.pop())
        return self.turn()

    def problem_with(self, report: Report | None) -> Saying | None:
        """Why a pass of the present step says nothing about the dancer; None if it does."""
        if report is None or not report.judged:
            return (report and report.problem_saying) or UNSEEN
        step = self.step
        first, last = report.played or (0.0, 0.0)
        played = min(last, step.end) - max(first, step.start)
        return None if played >= TEACHING.least_played * (step.end - step.start) else say("problem.cut_short")

    def is_good(self, report: Report) -> bool:
        """Whether a pass that was judged is good enough, at whatever speed it had."""
        return report.score >= GOOD_ENOUGH[self.level]

    def danced(self, report: Report | None) -> LessonTurn:
        """Take the pass that has just ended. One that is not scored has no `report`."""
        step, correction = self.step, None
        self.sitting.turns += 1
        self.sitting.seconds += seconds_of(step)
        problem = self.problem_with(report)
        if step.stage in (*TAUGHT, "done"):
            remark = None
            self._move_on()
        elif problem == UNSEEN or report is None:
            return self.turn(UNSEEN, absent=True)
        elif problem:
            remark = self._after_unjudged(step, problem)
        else:
            danced = replace(step, speed=min(step.speed, report.slowest or step.speed), unjudged=0)
            remark = (self._after_drill if step.stage == "drill" else self._after_run)(danced, report)
            correction = _worst(report)
        return self.turn(self._close_in_time() or remark, correction)

    def _move_on(self) -> None:
        if self.step.stage != "done":
            self.sitting.behind.append(replace(self.sitting.ahead.pop(0), tries=0, failures=0, unjudged=0))
            del self.sitting.behind[:-MOST_BEHIND]

    def _leave_out(self) -> None:
        if self.step.stage == "drill" and not self.step.half:
            self.sitting.skipped.append(self.step.name)
        self._move_on()

    def _repeat(self, *steps: Step) -> None:
        self.sitting.ahead[:1] = steps

    def _after_unjudged(self, step: Step, problem: Saying) -> Saying:
        if step.unjudged + 1 < TEACHING.most_unjudged:
            self._repeat(replace(step, unjudged=step.unjudged + 1))
            return say("lesson.unjudged_again", problem=problem)
        self._leave_out()
        return say("lesson.unjudged_on", problem=problem)

    def _after_drill(self, step: Step, report: Report) -> Saying:
        self.sitting.drilled = step.start
        good, part = self.is_good(report), Phrase(step.name, step.start, step.end)
        again = replace(step, tries=step.tries + 1, failures=0 if good else step.failures + 1)
        if good and (step.half or step.speed >= 1):
            if not step.half:
                self.memory.learn(part, report.score)
            self._move_on()
            return say("lesson.learned")
        if step.mending:
            return self._after_failing_again(step)
        if not (good or step.half):
            self.memory.shake(part, report.score * step.speed)
        most = TEACHING.most_later_tries if step.half or step.returned else TEACHING.most_tries
        if again.tries >= most * (2 if good else 1):
            return self._leave_for_later(step)
        if good:
            excellent = report.score >= GOOD_ENOUGH[self.level] + TEACHING.excellent
            faster = 1.0 if excellent else next((speed for speed in SPEEDS if speed > step.speed + 0.01), 1.0)
            self._repeat(replace(again, speed=faster))
            return say("lesson.full_speed" if faster == 1 else "lesson.faster")
        if again.failures < TEACHING.failures:
            self._repeat(*mending(step, _worst(report), drilled=not step.half), again)
            return say("lesson.look")
        if step.speed > TEACHING.slowest:
            slower = replace(again, speed=max(round(step.speed - TEACHING.slower, 2), TEACHING.slowest), failures=0)
            self._repeat(*mending(slower, _worst(report), drilled=False), slower)
            return say("lesson.slower")
        if step.half or step.split or step.end - step.start < TEACHING.shortest_split:
            return self._leave_for_later(step)
        self._repeat(*halves_of(step), replace(again, failures=0, split=True))
        return say("lesson.halves")

    def _after_failing_again(self, step: Step) -> Saying:
        """What went wrong has been shown, and has gone wrong by itself."""
        if step.tries:
            self._move_on()
            return say("lesson.go_on")
        self._repeat(replace(step, stage="walk", speed=WALKING), replace(step, tries=1, speed=TEACHING.slowest))
        return say("lesson.walk")

    def _leave_for_later(self, step: Step) -> Saying:
        self._move_on()
        if step.half:
            return say("lesson.go_on")
        if step.returned:
            return say("lesson.next_time")
        ahead, part = self.sitting.ahead, Phrase(step.name, step.start, step.end)
        at = next(index for index, later in enumerate(ahead) if later.stage in ("memory", "done"))
        ahead[at:at] = step_for("watch", part), replace(step_for("drill", part, SPEEDS[0]), returned=True, split=True)
        return say("lesson.later")

    def _after_run(self, step: Step, report: Report) -> Saying:
        """A run can show that a part is known, but one that goes wrong does not show that it is not."""
        good, parts = self.is_good(report), [part for part in self.memory.parts if step.start <= part.start < step.end]
        scores = [self._score_of(part, report) if step.speed >= 1 else 0.0 for part in parts]
        forgotten = set()
        for part, score in zip(parts, scores, strict=True):
            if good and score >= GOOD_ENOUGH[self.level]:
                self.memory.learn(part, score)
            if score < GOOD_ENOUGH[self.level] or _was_prompted(part, report):
                forgotten.add(part.name)
        if step.stage == "memory":
            for part in parts:
                self.memory.recall(part, by_heart=part.name not in forgotten)
            good = self.memory.by_heart
        if good or step.tries + 1 >= TEACHING.most_join_tries:
            self._move_on()
            praise = "lesson.by_heart" if step.stage == "memory" else "lesson.flows"
            return say(praise if good else "lesson.will_come")
        speed = SPEEDS[-2] if step.stage == "join" else 1.0
        shown = mending(step, _worst(report), drilled=True) or self._watching_weakest(parts, scores)
        self._repeat(*shown, replace(step, tries=step.tries + 1, speed=speed))
        return say("lesson.look")

    def _watching_weakest(self, parts: list[Phrase], scores: list[float]) -> list[Step]:
        weakest = [part for _, part in sorted(zip(scores, parts, strict=True), key=lambda scored: scored[0])[:1]]
        return [step for part in weakest for step in mending(step_for("drill", part), None, drilled=False)]

    def _score_of(self, part: Phrase, report: Report) -> float:
        """The mean of the phrases that a part is made of, by how long each was danced."""
        own = [one for one in report.phrases if min(one.end, part.end) - max(one.start, part.start) > 0.1]
        return sum(one.score * one.danced for one in own) / max(sum(one.danced for one in own), 1e-9)

    def _close_in_time(self) -> Saying | None:
        """If the next step would leave no time to dance through what was last practised, do that in its place."""
        sitting, parts = self.sitting, self.memory.parts
        if not self.minutes or sitting.closing or self.step.stage == "done" or sitting.drilled is None:
            return None
        last = max(index for index, part in enumerate(parts) if part.start <= sitting.drilled)
        through = joining(parts[max(last + 1 - SECTION, 0) : last + 1])
        # A new part is not begun unless there is time to be taught it and to drill it.
        taught = list(takewhile(lambda step: step.stage in TAUGHT, sitting.ahead))
        coming = sitting.ahead[: len(taught) + 2 if self.step.stage == "watch" else 1]
        if sitting.seconds + sum(map(seconds_of, [*coming, through])) <= 60 * self.minutes:
            return None
        sitting.ahead[:-1], sitting.closing = [replace(through, tries=TEACHING.most_join_tries - 1)], True
        return say("lesson.time_up")

    def _summary(self) -> LessonSummary:
        marks = {part.name: self.memory.mark(part) for part in self.memory.parts}
        untried = [name for name, mark in marks.items() if mark is None]
        return LessonSummary(
            learned=[name for name, mark in marks.items() if mark and mark.learned],
            shaky=[name for name, mark in marks.items() if mark and not mark.learned],
            skipped=[name for name in untried if name in self.sitting.skipped],
            to_come=[name for name in untried if name not in self.sitting.skipped],
            by_heart=self.memory.by_heart,
        )


def _worst(report: Report) -> Fault | None:
    return max(report.faults, key=lambda fault: fault.end - fault.start, default=None)


def _was_prompted(part: Phrase, report: Report) -> bool:
    """Whether the page showed the teacher during a part that was to be danced from memory."""
    return any(
        fault.position < part.end and part.start < fault.end_position + TEACHING.prompting
        for fault in report.faults
        if fault.kind == "wrong_move"
    )
