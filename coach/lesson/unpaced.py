"""A whole lesson at once, with a recording as the learner."""

from dataclasses import replace

import numpy as np
from msgspec import Struct

from coach.api.lessons import TAUGHT, Stage, Step
from coach.lesson.memory import Memory, parts_of
from coach.lesson.plan import Lesson, begin
from coach.lesson.steps import BETWEEN
from coach.messages import Clock, Level, Report
from coach.motion.motion import Motion
from coach.motion.resample import sampled
from coach.practice.practice import Practice
from coach.practice.whole_take import run_take
from coach.reference.reference import RATE, Reference

#: Seconds that the learner stands ready before the music, and after it.
READY, AFTER = 1.0, 0.4


class Pass(Struct):
    """One pass, and what came of it. `good` is None if it was not scored or could not be judged."""

    stage: Stage
    start: float
    end: float
    speed: float
    score: float | None = None
    good: bool | None = None


class Outcome(Struct):
    """What a lesson came to."""

    learned: float
    by_heart: bool
    seconds: float
    passes: list[Pass]


def dance_pass(practice: Practice, learner: Motion, step: Step, at: float, danced_from: float | None = None) -> Report:
    """Dance `step` from time `at`, as the page would have it. The `learner` is on the reference's own timeline."""
    seconds = (step.end - step.start) / step.speed
    times = np.arange(-READY, seconds + AFTER, 1 / RATE)
    moments = (step.start if danced_from is None else danced_from) + step.speed * np.clip(times, 0, seconds)
    frames = sampled(learner, np.clip(moments, learner.times[0], learner.times[-1]))
    joints = np.where((moments <= learner.times[-1] + AFTER)[:, None, None], frames.joints, np.nan)
    for t, position, rate in ((-READY, step.start, 0), (0, step.start, step.speed), (seconds, step.end, 0)):
        practice.sync(Clock(at + READY + t, position, rate))
    run_take(practice, replace(frames, times=at + READY + times, joints=joints))
    return practice.lap()


def take_lesson(reference: Reference, learner: Motion, level: Level = "normal") -> Outcome:
    """Where the learner is not in view, the step is skipped, as they would have to."""
    learner = replace(learner, times=learner.times - learner.times[0])
    memory, passes = Memory(parts_of(reference)), []
    lesson = Lesson(memory, begin(memory, "unpaced"), level)
    practice = Practice(reference, mode="clock", sensor=learner.sensor, level=level)
    while (step := lesson.step).stage != "done":
        passes.append(Pass(step.stage, step.start, step.end, step.speed))
        report = None
        if step.stage not in TAUGHT:
            report = dance_pass(practice, learner, step, lesson.sitting.seconds + BETWEEN)
            if not lesson.problem_with(report):
                passes[-1].score, passes[-1].good = report.score, lesson.is_good(report)
        if lesson.danced(report).absent:
            lesson.skip()
    return Outcome(memory.share(learned=True), memory.by_heart, round(lesson.sitting.seconds, 1), passes)
