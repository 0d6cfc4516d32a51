"""The recordings of real people. docs/figures.md says what they are."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from benchmarks.judging.changes import between
from coach import Motion, Reference, read_motion
from coach.api.reading import Click, ReadOptions
from coach.formats import read_recording
from coach.motion.body import JOINT, N_SEGMENTS
from coach.motion.resample import resample
from coach.reference.reference import RATE
from tests.bodies import filmed

#: The tables in `people/`: of those on whom thresholds were chosen, and of those who were kept apart from that.
TUNING, KEPT_APART = "pairs.csv", "more.csv"
#: Seconds of the studio dance in each of its pairs, and in all.
STRETCH, STUDIO = 18, 54
#: Two dancers in suits are doing different parts where a segment is this far apart (about 35°).
APART = 0.6


class Group(NamedTuple):
    """Two people in one film. Who they are, and when they dance alike, is model-labelled."""

    film: str
    #: Where each is in the picture, at POINTED_AT seconds.
    places: tuple[tuple[float, float], ...]
    span: tuple[float, float]


POINTED_AT = 3.0
GROUPS = (
    Group("groups/duo.mp4", ((0.39, 0.58), (0.63, 0.56)), (6, 20)),
    Group("videos/trio.mp4", ((0.5, 0.45), (0.81, 0.46)), (4, 17)),
    Group("groups/class_short.mp4", ((0.365, 0.35), (0.58, 0.4)), (0, 10)),
    Group("groups/class_evening.mp4", ((0.555, 0.35), (0.35, 0.38)), (14, 28)),
    Group("groups/class_blue.mp4", ((0.58, 0.3), (0.26, 0.35)), (8, 22)),
    Group("groups/all_in_white.mp4", ((0.53, 0.55), (0.3, 0.52)), (8, 28)),
)


class Pair(NamedTuple):
    """Two takes of one dance, on one clock and the same sides."""

    dance: str
    teacher: Reference
    student: Motion
    #: For each of the student's frames, whether the two are meant to do the same.
    agreed: NDArray[np.bool_]
    #: People who do other steps before the same kind of sensor.
    strangers: list[Motion]


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def shows_feet(take: Motion) -> bool:
    return bool(np.median(take.joints[:, JOINT["left_ankle"], 3]) > 0.6)


def filmed_pairs(recordings: Path, tables: Sequence[str] = (TUNING, KEPT_APART)) -> list[Pair]:
    """Real people through one camera, each in turn the teacher."""
    folder = recordings / "people"
    pairs: list[Pair] = []
    for row in (row for table in tables for row in rows(folder / table)):
        span = float(row["from"]), float(row["to"])
        a, b = (between(read_motion(folder / f"{row[key]}.jsonl"), *span) for key in "ab")
        pairs += _both_ways(row["a"].split("_")[0], a, b, mirrored=row["mirrored"] == "1")
    return _among_strangers(pairs)


def group_pairs(recordings: Path) -> list[Pair]:
    """The same for two members of each of GROUPS. They are tracked, which takes a few minutes."""
    pairs: list[Pair] = []
    for group in GROUPS:
        people = (ReadOptions(person_at=(Click(x, y, POINTED_AT),)) for x, y in group.places)
        a, b = (between(read_recording(recordings / group.film, one).motion, *group.span) for one in people)
        pairs += _both_ways(Path(group.film).stem, a, b, mirrored=False)
    return _among_strangers(pairs)


def _both_ways(dance: str, a: Motion, b: Motion, *, mirrored: bool) -> Iterator[Pair]:
    for teacher, student in ((a, b), (b, a)):
        yield Pair(
            dance, Reference(teacher), student.mirrored() if mirrored else student, np.ones(len(student), bool), []
        )


def _among_strangers(pairs: list[Pair]) -> list[Pair]:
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


class Exercise(NamedTuple):
    """One person's take of a movement, beside their own correct one."""

    movement: str
    #: Whether the strict level was chosen on this person.
    tuned_on: bool
    teacher: Reference
    take: Motion
    correct: bool


def exercises(recordings: Path) -> Iterator[Exercise]:
    for path in sorted((recordings / "errors").glob("*_teacher.jsonl")):
        teacher = Reference(read_motion(path))
        for take in sorted(path.parent.glob(path.name.replace("teacher", "*correct_*"))):
            movement, person = path.name.split("_")[:2]
            yield Exercise(movement, person in ("s01", "s03"), teacher, read_motion(take), "incorrect" not in take.name)
