"""A whole lesson at once, with a recording as the learner."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from msgspec import Struct

from coach.api.lessons import Shaky, Stage, Step
from coach.lesson.memory import Memory, parts_of
from coach.lesson.plan import Lesson
from coach.lesson.sitting import begin
from coach.lesson.steps import BETWEEN
from coach.messages import Aside, Clock, Level, Report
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
    shaky: list[Shaky]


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
    return practice.lap((step.start, step.end))


def take_lesson(
    reference: Reference,
    learner: Motion,
    level: Level = "normal",
    *,
    seated: bool = False,
    aside: Collection[Aside] = (),
) -> Outcome:
    """From nothing learned to the end of one sitting."""
    learner = replace(learner, times=learner.times - learner.times[0])
    memory = Memory(parts_of(reference))
    lesson = Lesson(memory, begin(memory, "unpaced"))
    practice = Practice(reference, mode="clock", sensor=learner.sensor, level=level, seated=seated, aside=aside)
    passes = []
    while (step := lesson.step).stage != "done":
        report = dance_pass(practice, learner, step, lesson.sitting.seconds + BETWEEN) if lesson.scored else None
        score = report.score if report and report.judged else None
        passes.append(Pass(step.stage, step.start, step.end, step.speed, score, lesson.danced(report).good))
    shaky = lesson.sitting.summary(memory).shaky
    return Outcome(memory.share(learned=True), memory.by_heart, round(lesson.sitting.seconds, 1), passes, shaky)
