"""The recordings of real people. docs/figures.md says what they are."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from benchmarks.judging.changes import between
from coach import Motion, Reference, read_motion
from coach.motion.body import N_SEGMENTS
from coach.motion.resample import resample
from coach.reference.reference import RATE
from tests.bodies import filmed

#: Seconds of the studio dance in each of its pairs, and in all.
STRETCH, STUDIO = 18, 54
#: Two dancers in suits are doing different parts where a segment is this far apart (about 35°).
APART = 0.6


class Pair(NamedTuple):
    """Two takes of one dance, on one clock and the same sides."""

    #: Pairs of one dance are left out of a fit together.
    dance: str
    teacher: Reference
    student: Motion
    #: For each of the student's frames, whether the two are meant to do the same.
    agreed: NDArray[np.bool_]
    #: People who do other steps before the same kind of sensor.
    strangers: list[Motion]


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def filmed_pairs(recordings: Path) -> list[Pair]:
    """Real people through one camera, each in turn the teacher."""
    folder, pairs = recordings / "people", []
    for row in rows(folder / "pairs.csv") + rows(folder / "more.csv"):
        span = float(row["from"]), float(row["to"])
        a, b = (between(read_motion(folder / f"{row[key]}.jsonl"), *span) for key in "ab")
        for teacher, student in ((a, b), (b, a)):
            student = student.mirrored() if row["mirrored"] == "1" else student
            pairs.append(Pair(row["a"].split("_")[0], Reference(teacher), student, np.ones(len(student), bool), []))
    for pair in pairs:
        pair.strangers.extend(other.student for other in pairs if other.dance != pair.dance)
    return pairs


def studio_pairs(recordings: Path) -> Iterator[Pair]:
    """Real people in suits; and the same through a simulated camera, on one side or both."""
    takes = [resample(read_motion(path), RATE) for path in sorted((recordings / "unison").glob("*.bvh"))]
    others = [
        resample(read_motion(recordings / "cmu" / name), RATE) for name in ("salsa_01.bvh", "05_02.bvh", "02_01.bvh")
    ]
    for number, start in enumerate(range(0, STUDIO, STRETCH)):
        for turn in range(2):
            teacher, student = (between(takes[n % len(takes)], start, start + STRETCH) for n in (turn, turn + 1))
            suit, elsewhere = Reference(teacher), (start + STRETCH) % STUDIO
            apart = np.linalg.norm((suit.teacher.front - Reference(student).teacher.front)[:, :N_SEGMENTS, :3], axis=2)
            agreed = maximum_filter1d(uniform_filter1d(apart, 15, axis=0).max(axis=1), 15) < APART
            strangers = [*others, between(takes[turn], elsewhere, elsewhere + STRETCH)]
            yield Pair("studio", suit, student, agreed, strangers)
            seen = [filmed(take, number, angle=25 * (number - 1), tilt=10 * turn) for take in (student, *strangers)]
            seen = [replace(take, picture=None, extra=None) for take in seen] if turn else seen
            video = suit if turn else Reference(filmed(teacher, 9))
            yield Pair("studio, simulated camera", video, seen[0], agreed, seen[1:])


def all_pairs(recordings: Path) -> list[Pair]:
    return [*filmed_pairs(recordings), *studio_pairs(recordings)]


class Exercise(NamedTuple):
    """One person's take of a movement, beside their own correct one."""

    movement: str
    teacher: Reference
    take: Motion
    correct: bool


def exercises(recordings: Path) -> Iterator[Exercise]:
    for path in sorted((recordings / "errors").glob("*_teacher.jsonl")):
        teacher = Reference(read_motion(path))
        for take in sorted(path.parent.glob(path.name.replace("teacher", "*correct_*"))):
            yield Exercise(f"exercise {path.name[1:3]}", teacher, read_motion(take), "incorrect" not in take.name)
