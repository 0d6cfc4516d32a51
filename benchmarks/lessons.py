"""Whole lessons and single passes, with recordings of real people as the learners."""

from collections import defaultdict

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show_share
from benchmarks.judging import changes, dancers
from benchmarks.judging.planting import ARMS_AND_LEGS
from coach import Practice
from coach.api.lessons import Step
from coach.lesson.plan import GOOD_ENOUGH
from coach.lesson.unpaced import dance_pass, take_lesson

#: The least and the most that each figure should be.
TARGETS: dict[str, tuple[float | None, float | None]] = {
    "learned by the teacher's own recording": (100, None),
    "the teacher's own passes that fail": (None, 0),
    "learned by the other dancer": (90, None),
    "known by heart by the other dancer": (None, None),
    "learned by someone doing another dance": (None, 0),
    "passes: the teacher's own": (100, None),
    "passes: the other dancer's": (90, None),
    "passes: another dance": (None, 1),
    "passes: another part of the same dance": (None, 5),
    "passes: a quarter of the movement": (None, 5),
}


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    tally: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in TARGETS}
    rng = np.random.default_rng(0)
    for dance, teacher, student, _, strangers in dancers.filmed_pairs(bench.recordings):
        stranger = changes.in_place_of(student, strangers[rng.integers(len(strangers))])
        own, other, odd = (take_lesson(teacher, learner) for learner in (teacher.motion, student, stranger))
        failed = float(np.mean([not one.good for one in own.passes if one.good is not None]))
        for name, value in zip(
            TARGETS, (own.learned, failed, other.learned, other.by_heart, odd.learned), strict=False
        ):
            tally[name][dance].append(float(value))
        listless = changes.smaller(student, ARMS_AND_LEGS, 0.25)
        for seconds, speed in [(1.5, 0.6), (1.5, 1.0), (3.5, 0.6), (3.5, 1.0)] * 2:
            room = teacher.duration - seconds
            start = rng.uniform(0, room)
            step, elsewhere = Step("drill", "", start, start + seconds, speed), (start + room / 2) % room
            learners = (
                (teacher.motion, start),
                (student, start),
                (stranger, start),
                (student, elsewhere),
                (listless, start),
            )
            for name, (learner, at) in zip(list(TARGETS)[-len(learners) :], learners, strict=True):
                report = dance_pass(Practice(teacher, mode="clock", sensor="camera"), learner, step, 0, at)
                tally[name][dance] += [report.score >= GOOD_ENOUGH["normal"]] * report.judged
    for name, (least, most) in TARGETS.items():
        show_share(name, tally[name], least=least, most=most)
