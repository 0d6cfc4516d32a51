"""A lesson: what follows from each pass. Whether a pass or a phrase was good is the report's to say."""

from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from coach.api.lessons import SCORED, LessonTurn, Step
from coach.lesson.memory import Memory
from coach.lesson.sitting import Sitting
from coach.lesson.steps import SPEEDS, counting_through, drilling_alone, seconds_of, showing_again, step_for
from coach.messages import Fault, Phrase, Report
from coach.practice.scoring.attendance import UNSEEN
from coach.practice.scoring.passing import all_good
from coach.words import Saying, say


class Teaching(NamedTuple):
    """Speeds are shares of the teacher's."""

    #: A good pass with this score goes straight to full speed.
    excellent: float = 85
    #: The lesson moves on from a part after this many failures in a row, or after a failure in this many passes.
    most_failures: int = 3
    most_tries: int = 5
    #: Before the last of those failures the speed falls by this much, to no less than this.
    slower: float = 0.15
    slowest: float = 0.45
    #: The passes that a join, or the whole from memory, is given.
    most_runs: int = 2
    #: Passes in a row that could not be judged, after which it moves on.
    most_unjudged: int = 2
    #: From memory: seconds after a wrong move for which the page shows the teacher again.
    prompting: float = 2.0


TEACHING = Teaching()
#: Seconds. Borders that are nearer than this are the same.
NEAR = 0.1


class Result(NamedTuple):
    """How a part went in one pass, wherever it occurred."""

    #: None if it was not judged.
    good: bool | None
    score: float
    flaw: Fault | None


class Lesson:
    """It changes `memory` and `sitting` as the dancer learns. With `minutes`, the sitting ends within about those.

    Unless it is `judging` it only teaches, and changes no mark.
    """

    def __init__(self, memory: Memory, sitting: Sitting, minutes: float | None = None, *, judging: bool = True) -> None:
        self.memory = memory
        self.sitting = sitting
        self._minutes = minutes
        self._judging = judging

    @property
    def step(self) -> Step:
        """The pass to do now."""
        return self.sitting.ahead[0]

    @property
    def scored(self) -> bool:
        """Whether that pass is to be judged."""
        return self._judging and self.step.stage in SCORED

    @property
    def pass_id(self) -> str:
        """Changes with every turn."""
        return f"{self.sitting.id}-{self.sitting.turns}"

    def turn(self) -> LessonTurn:
        """The present step, for a page."""
        summary = self.sitting.summary(self.memory) if self.step.stage == "done" else None
        learned = self.memory.share(learned=True)
        return LessonTurn(step=self.step, scored=self.scored, pass_id=self.pass_id, learned=learned, summary=summary)

    def skip(self) -> LessonTurn:
        """Go on to the next stage."""
        self.sitting.turns += 1
        if self.step.stage == "drill":
            self.sitting.skipped += [part.name for part in self._parts_in(self.step)]
        self.sitting.move_on()
        return self.turn()

    def back(self) -> LessonTurn:
        """Go back to the stage before."""
        self.sitting.turns += 1
        if self.sitting.behind:
            self.sitting.ahead.insert(0, self.sitting.behind.pop())
        return self.turn()

    def danced(self, report: Report | None) -> LessonTurn:
        """Take the pass that has just ended. There is no `report` of one that was not scored, or not seen at all."""
        step, scored = self.step, self.scored
        self.sitting.turns += 1
        self.sitting.seconds += seconds_of(step)
        if step.stage == "drill":
            self.sitting.drilled = step.start
        remark = None
        if not scored:
            self._after_teaching(step)
        elif report is None or not report.judged:
            remark = self._after_unjudged(step, (report and report.problem_saying) or UNSEEN)
        else:
            remark = self._after_judging(replace(step, speed=min(step.speed, report.slowest or step.speed)), report)
        self._leave_out_hopeless_runs()
        if self.sitting.close_within(self._minutes, self.memory.parts):
            remark = say("lesson.time_up")
        if not (scored and report and report.judged):
            return replace(self.turn(), saying=remark)
        return replace(self.turn(), saying=remark, good=report.good, correction=_to_correct(report))

    def _parts_in(self, step: Step) -> list[Phrase]:
        """Those that a pass is of, whole."""
        if step.mending:
            return []
        return [part for part in self.memory.parts if step.start - NEAR <= part.start and part.end <= step.end + NEAR]

    def _after_teaching(self, step: Step) -> None:
        if step.stage == "drill" and step.speed < 1 and not step.mending:
            self.sitting.instead(replace(step, speed=_faster(step.speed)))
            return
        if step.stage == "drill":
            self.sitting.unjudged += [part.name for part in self._parts_in(step)]
        self.sitting.move_on()

    def _after_unjudged(self, step: Step, problem: Saying) -> Saying:
        if step.unjudged + 1 < TEACHING.most_unjudged and not self.sitting.closing:
            self.sitting.instead(replace(step, unjudged=step.unjudged + 1))
            return say("lesson.unjudged_again", problem=problem)
        self.sitting.unjudged += [part.name for part in self._parts_in(step)]
        self.sitting.move_on()
        return say("lesson.unjudged_on", problem=problem)

    def _after_judging(self, step: Step, report: Report) -> Saying:
        results = _results(self._parts_in(step), report)
        for part, result in results.items():
            self._mark(part, result, step)
            if step.stage == "memory" and result.good is not None:
                self.memory.recall(part, by_heart=result.good and not self._was_prompted(part, report))
        if report.good is None:
            return self._after_unjudged(step, report.problem_saying or UNSEEN)
        step = replace(step, unjudged=0)
        if step.mending:
            self.sitting.move_on()
            return say("lesson.mended" if report.good else "lesson.in_its_place")
        return self._after_drill(step, report) if step.stage == "drill" else self._after_run(step, results)

    def _mark(self, part: Phrase, result: Result, step: Step) -> None:
        """One slip in a run does not undo what this sitting has shown. Any other failure makes a part shaky."""
        if result.good and step.speed >= 1:
            self.memory.learn(part, result.score)
            self.sitting.passed.append(part.name)
        elif result.good is False and (step.stage == "drill" or part.name not in self.sitting.passed):
            self.memory.shake(part, result.score * step.speed)
        if result.flaw and (remedy := result.flaw.correction.saying if result.flaw.correction else result.flaw.saying):
            self.sitting.remedies[part.name] = remedy

    def _after_drill(self, step: Step, report: Report) -> Saying:
        """Each failure in a row gets another kind of help, and when there is none left the lesson moves on."""
        sitting, flaw = self.sitting, _to_correct(report)
        if report.good and step.speed >= 1:
            sitting.move_on()
            return say("lesson.learned")
        if report.good:
            speed = 1.0 if report.score >= TEACHING.excellent else _faster(step.speed)
            sitting.instead(replace(step, speed=speed, tries=step.tries + 1, failures=0))
            return say("lesson.full_speed" if speed == 1 else "lesson.faster")
        again = replace(step, tries=step.tries + 1, failures=step.failures + 1)
        if again.failures >= TEACHING.most_failures or again.tries >= TEACHING.most_tries:
            sitting.move_on()
            return say("lesson.next_time")
        if again.failures == 1:
            sitting.instead(showing_again(step, flaw), *drilling_alone(step, flaw), again)
            return say("lesson.look")
        slower = max(round(step.speed - TEACHING.slower, 2), TEACHING.slowest)
        sitting.instead(counting_through(step, flaw), replace(again, speed=slower))
        return say("lesson.walk")

    def _after_run(self, step: Step, results: dict[Phrase, Result]) -> Saying:
        """A join or the whole is tried again only for a part that the dancer has shown that they can do."""
        from_memory = step.stage == "memory"
        failed = [
            part for part, result in results.items() if not (self._by_heart(part) if from_memory else result.good)
        ]
        slipped = [part for part in failed if part.name in self.sitting.passed]
        hopeless = self.sitting.closing or (from_memory and self.memory.share(learned=False) > 0)
        if slipped and step.tries + 1 < TEACHING.most_runs and not hopeless:
            shown = showing_again(step_for("drill", slipped[0]), results[slipped[0]].flaw)
            self.sitting.instead(shown, replace(step, tries=step.tries + 1))
            return say("lesson.look")
        self.sitting.move_on()
        if failed:
            return say("lesson.will_come")
        return say("lesson.by_heart" if from_memory else "lesson.flows")

    def _leave_out_hopeless_runs(self) -> None:
        """Nobody is asked to join up, or to dance from memory, what they have mostly just failed."""
        while self.step.stage in ("join", "memory") and not self.step.tries and not self.sitting.closing:
            marks = [self.memory.mark(part) for part in self._parts_in(self.step)]
            if sum(mark is not None and not mark.learned for mark in marks) <= len(marks) / 2:
                return
            self.sitting.instead()

    def _by_heart(self, part: Phrase) -> bool:
        mark = self.memory.mark(part)
        return mark is not None and mark.by_heart

    def _was_prompted(self, part: Phrase, report: Report) -> bool:
        """Whether the page showed the teacher during a part that was to be danced from memory."""
        return any(
            fault.position < one.end and one.start < fault.end_position + TEACHING.prompting
            for fault in report.faults
            for one in self.memory.parts
            if fault.kind == "wrong_move" and one.name == part.name
        )


def _faster(speed: float) -> float:
    return next((faster for faster in SPEEDS if faster > speed + 0.01), 1.0)


def _to_correct(report: Report) -> Fault | None:
    """The longest plain fault; or in a good pass, the longest of the lesser ones that can be shown."""
    faults = report.flaws or [fault for fault in report.faults if fault.correction]
    return max(faults, key=lambda fault: fault.end - fault.start, default=None)


def _results(parts: list[Phrase], report: Report) -> dict[Phrase, Result]:
    """By the first occurrence of each part. It was good only if every phrase of it was, every time."""
    occurrences = defaultdict(list)
    for part in parts:
        occurrences[part.name].append(part)
    results = {}
    for same in occurrences.values():
        phrases = [one for one in report.phrases if _overlaps(same, one.start, one.end)]
        flaws = [flaw for flaw in report.flaws if _overlaps(same, flaw.position, flaw.end_position)]
        good = all_good(one.good for one in phrases)
        score = sum(one.score * one.danced for one in phrases) / max(sum(one.danced for one in phrases), 1e-9)
        results[same[0]] = Result(good, score, flaws[0] if flaws and good is False else None)
    return results


def _overlaps(parts: list[Phrase], start: float, end: float) -> bool:
    return any(min(part.end, end) - max(part.start, start) > NEAR for part in parts)
