"""The evidence that the coach gathers from takes whose faults are known: what the decision is fitted to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d
from scipy.signal import lfilter

from benchmarks.judging.changes import showing
from benchmarks.judging.dancers import Exercise, Pair
from benchmarks.judging.planting import Planted, planted, varieties
from coach import Motion, Practice, Reference
from coach.messages import Mode
from coach.motion.motion import Floats
from coach.practice.diagnosis.decision import CANDIDATES, N_CANDIDATES
from coach.practice.diagnosis.judge import FIRST_TICKS
from coach.reference.reference import RATE
from coach.runtime.kernel import numbers

#: One frame in this many is kept. Neighbours tell much the same.
EVERY = 5
#: Rounds of planting for each pair.
ROUNDS = 3
#: Seconds into a fault before it must be named, and after it for which it still may be.
ONSET, AFTERMATH = 0.7, 1.0
#: The column of good dancing among the answers, after those of CANDIDATES.
GOOD = N_CANDIDATES


class Examples(NamedTuple):
    """One row for each frame that is kept."""

    #: (rows, body's evidence) and (rows, parts, part's evidence)
    body: Floats
    parts: Floats
    #: (rows, candidates + 1) the answers that are right.
    right: NDArray[np.bool_]
    dance: NDArray[np.str_]

    @classmethod
    def joined(cls, some: Sequence["Examples"]) -> "Examples":
        return cls(*map(np.concatenate, zip(*some, strict=True)))

    def where(self, kept: NDArray[np.bool_]) -> "Examples":
        return Examples(self.body[kept], self.parts[kept], self.right[kept], self.dance[kept])


def evenly(take: Motion) -> Motion:
    """At the coach's own rate, with no frame made up."""
    times = np.arange(0, take.times[-1], 1 / RATE)
    return showing(take, times, times)


def of_pair(pair: Pair, rng: np.random.Generator) -> Iterator[Examples]:
    """Good dancing in all its varieties, and planted faults."""
    ways = [pair.student, pair.student, *varieties(pair, rng).values()]
    settled = minimum_filter1d(pair.agreed, 41, origin=16)  # evidence lingers after the two have differed
    for number, take in enumerate([*ways, *ways[1:3], pair.teacher.motion]):
        right = np.zeros((len(take), GOOD + 1), bool)
        right[:, GOOD] = np.interp(take.times, pair.student.times, settled) == 1
        yield _gathered(pair.dance, pair.teacher, take, "free" if number in (0, len(ways) + 1) else "clock", right)
    for number in range(ROUNDS):
        take = evenly(ways[rng.integers(len(ways)) if number else 0])
        for case in planted(pair, take, rng):
            free = rng.random() < 1 / 4 and CANDIDATES[case.answers[0]][0].kind != "timing"
            yield _gathered(pair.dance, pair.teacher, case.take, "free" if free else "clock", _answers(case))


def of_exercise(exercise: Exercise) -> Examples:
    """Nobody marked when a mistake was made, or which, so any fault is right in the middle of an incorrect take."""
    right = np.zeros((len(exercise.take), GOOD + 1), bool)
    if exercise.correct:
        right[:, GOOD] = True
    else:
        right[len(right) * 2 // 5 : len(right) * 7 // 10, :GOOD] = True
    return _gathered(exercise.movement, exercise.teacher, exercise.take, "free", right)


def _answers(case: Planted) -> NDArray[np.bool_]:
    """Good dancing is a right answer too wherever the fault does not yet show, or no longer does."""
    times, (start, end) = case.take.times, case.span
    right = np.zeros((len(times), GOOD + 1), bool)
    near = (start <= times) & (times <= end + AFTERMATH)
    shows = lfilter([0.1], [1, -0.9], case.showing**2) > 0.6
    right[:, case.answers] = near[:, None]
    right[:, GOOD] = near & ~(shows & (max(start, 0) + ONSET <= times) & (times <= end))
    if start < 0:  # a fault that lasts the whole take would otherwise outweigh the rest
        right[np.arange(len(times)) // EVERY % 3 > 0] = False
    return right


def _gathered(dance: str, teacher: Reference, take: Motion, mode: Mode, right: NDArray[np.bool_]) -> Examples:
    """`right` is for each frame of `take`. Frames with no right answer are left out."""
    practice, body, parts, kept = Practice(teacher, mode=mode, sensor=take.sensor), [], [], []
    every, wanted = max(round(EVERY * take.fps / RATE), 1), right.sum(axis=1) > 0
    for index, frame in enumerate(take[: len(take) - int(wanted[::-1].argmax())]):
        practice.step(frame)
        judge = practice._comparison.judge
        if index % every == 0 and wanted[index] and judge.ticks >= FIRST_TICKS:
            body.append(numbers(judge.body.records)[0].copy())
            parts.append(numbers(judge.parts.records).copy())
            kept.append(index)
    shapes = numbers(judge.body.records).shape[1:], numbers(judge.parts.records).shape
    body_rows, part_rows = (np.reshape(rows, (-1, *shape)) for rows, shape in zip((body, parts), shapes, strict=True))
    return Examples(body_rows, part_rows, right[kept], np.full(len(kept), dance))
