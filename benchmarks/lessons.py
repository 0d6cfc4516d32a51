"""Whole lessons and single passes, with recordings of real people as the learners."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show, show_share
from benchmarks.judging import changes, dancers
from benchmarks.judging.dancers import Pair
from benchmarks.judging.planting import ARMS_AND_LEGS
from coach import Motion, Practice, Reference
from coach.api.lessons import Step
from coach.lesson.unpaced import dance_pass, take_lesson
from coach.motion.pose import TRUST
from coach.motion.rows import ROW

#: The least and the most that each figure should be.
TARGETS: dict[str, tuple[float | None, float | None]] = {
    "learned by the teacher's own recording": (100, None),
    "learned by the other dancer": (90, None),
    "known by heart by the other dancer": (None, None),
    "learned by the other dancer, seated and saying so": (None, None),
    "learned with an arm hanging": (None, 25),
    "learned with the legs still": (None, 25),
    "learned with two fifths of each phrase left out": (None, 25),
    "learned by someone doing another dance": (None, 0),
    "good passes: the teacher's own": (100, None),
    "good passes: the other dancer's": (90, None),
    "good passes: another dance": (None, 1),
    "good passes: another part of the same dance": (None, 5),
    "good passes: a quarter of the movement": (None, 5),
}


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    tally: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in TARGETS}
    longer = []
    rng = np.random.default_rng(0)
    for pair in dancers.filmed_pairs(bench.recordings):
        stranger = changes.in_place_of(pair.student, pair.strangers[rng.integers(len(pair.strangers))])
        outcomes = {name: take_lesson(pair.teacher, learner) for name, learner in _learners(pair, stranger, rng)}
        outcomes["by the other dancer, seated and saying so"] = take_lesson(
            pair.teacher, changes.seated(pair.student), seated=True
        )
        for name, outcome in outcomes.items():
            tally[f"learned {name}"][pair.dance].append(outcome.learned)
        tally["known by heart by the other dancer"][pair.dance].append(outcomes["by the other dancer"].by_heart)
        longer.append(max(one.seconds for one in outcomes.values()) / min(one.seconds for one in outcomes.values()))
        for name, good in _passes(pair, stranger, rng):
            if good is not None:
                tally[f"good passes: {name}"][pair.dance].append(good)
    for name, (least, most) in TARGETS.items():
        show_share(name, tally[name], least=least, most=most)
    show("a dance's longest lesson over its shortest", float(np.mean(longer)), "×")


def _learners(pair: Pair, stranger: Motion, rng: np.random.Generator) -> Iterator[tuple[str, Motion]]:
    teacher, student = pair.teacher, pair.student
    yield "by the teacher's own recording", teacher.motion
    yield "by the other dancer", student
    yield "by someone doing another dance", stranger
    yield "with an arm hanging", changes.hanging(student, str(rng.choice(["left_arm", "right_arm"])))
    if _shows_legs(teacher) and _shows_legs(Reference(student)):
        yield "with the legs still", changes.smaller(student, ["left_leg", "right_leg"], 0)
    first = rng.uniform(0, 0.6)
    spans = [np.interp([first, first + 0.4], [0, 1], [one.start, one.end]) for one in teacher.phrases]
    yield "with two fifths of each phrase left out", changes.stopping(student, [(a, b) for a, b in spans])


def _shows_legs(dancer: Reference) -> bool:
    """A tracker can be sure of feet that are below the picture, so this goes by what coach makes of them."""
    return bool(np.median(dancer.teacher.front[:, ROW["level"], TRUST]) > 0.9)


def _passes(pair: Pair, stranger: Motion, rng: np.random.Generator) -> Iterator[tuple[str, bool | None]]:
    teacher, student = pair.teacher, pair.student
    listless = changes.smaller(student, ARMS_AND_LEGS, 0.25)
    for seconds, speed in [(1.5, 0.6), (1.5, 1.0), (3.5, 0.6), (3.5, 1.0)] * 2:
        room = teacher.duration - seconds
        start = rng.uniform(0, room)
        learners = {
            "the teacher's own": (teacher.motion, start),
            "the other dancer's": (student, start),
            "another dance": (stranger, start),
            "another part of the same dance": (student, (start + room / 2) % room),
            "a quarter of the movement": (listless, start),
        }
        step = Step("drill", "", start, start + seconds, speed)
        for name, (learner, at) in learners.items():
            yield name, dance_pass(Practice(teacher, mode="clock", sensor="camera"), learner, step, 0, at).good
