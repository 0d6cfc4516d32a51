"""Real people through one camera. docs/figures.md says what the recordings are, and what is done to them."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from benchmarks import filmed
from benchmarks.bench import Bench, show
from coach import Feedback, Motion, Practice, Reference, Report, read_motion
from coach.formats import read_recording
from coach.messages import Fault, Mode
from coach.motion.motion import Floats
from coach.practice.whole_take import run_take

SEEDS = 4
#: Seconds: the error that counts as placed, and the time that is allowed for finding a dancer.
NEAR, FINDING = 0.3, 1.0
#: Seconds that a planted fault lasts, and the share of it for which it must be named.
FAULT, NAMED = 3.0, 0.2


class Pair(NamedTuple):
    """Two people over the stretch of a song that they share, dancing the same sides."""

    dance: str
    teacher: Reference
    student: Motion


def run(bench: Bench) -> None:
    if folder := bench.real("people"):
        pairs = list(_pairs(folder))
        _following(pairs)
        _sides(pairs)
        _sides_from_midway(pairs)
        _faults(pairs, "")
        _faults([pair._replace(teacher=_without_spaces(pair.teacher)) for pair in pairs], "without eigenspaces: ")
        _learner(folder)
    if folder := bench.real("errors"):
        _exercises(folder)


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _pairs(folder: Path) -> Iterator[Pair]:
    for row in _rows(folder / "pairs.csv"):
        a, b = (
            filmed.between(read_motion(folder / f"{row[key]}.jsonl"), float(row["from"]), float(row["to"]))
            for key in "ab"
        )
        for teacher, student in ((a, b), (b, a)):
            mirrored = row["mirrored"] == "1"
            yield Pair(row["a"].partition("_")[0], Reference(teacher), student.mirrored() if mirrored else student)


def _dance(teacher: Reference, take: Motion, **settings: Any) -> tuple[list[Feedback], Report]:
    return run_take(Practice(teacher, sensor=take.sensor, **settings), take)


def _within(times: Floats, faults: list[Fault]) -> NDArray[np.bool_]:
    return np.array([any(fault.start <= time <= fault.end for fault in faults) for time in times])


def _following(pairs: list[Pair]) -> None:
    shares = []
    for _, teacher, student in pairs:
        thin, (again, moments) = filmed.at_rate(student, 12), filmed.going_back(student, FINDING)
        slow = replace(student, times=student.times / 0.6)
        placed = []
        for take, truth in ((student, student.times), (thin, thin.times), (slow, student.times), (again, moments)):
            said = np.array([feedback.position for feedback in _dance(teacher, take)[0]], float)
            placed.append(np.mean(abs(said - truth) <= NEAR, where=np.isfinite(truth) & (take.times >= FINDING)))
        shares.append(100 * np.mean(placed))
    show(f"placed within {NEAR} s, without the music", float(np.mean(shares)), "%", least=93)
    show("the worst pair", float(np.min(shares)), "%", least=80)


def _sides(pairs: list[Pair]) -> None:
    right, known = [], []
    for _, teacher, student in pairs:
        for mode in ("clock", "free"):
            for mirrored, take in enumerate((student, student.mirrored())):
                feedback, report = _dance(teacher, take, mode=mode, either_side=True)
                right.append(report.mirrored == mirrored)
                known.append(next((frame.t or 0.0 for frame in feedback if frame.mirrored is not None), np.inf))
    show("side right", 100 * np.mean(right), "%", least=95)
    show("the median time to know it", float(np.median(known)), "s")


def _sides_from_midway(pairs: list[Pair]) -> None:
    """The first choice counts here, since a wrong one brings false cues until it is put right."""
    right, known = [], []
    for _, teacher, student in pairs:
        for start in np.arange(1, student.times[-1] - 7):
            rest = filmed.between(student, float(start), float(student.times[-1]))
            for mirrored, take in enumerate((rest, rest.mirrored())):
                feedback = _dance(teacher, take, either_side=True)[0]
                first = next((frame for frame in feedback if frame.mirrored is not None), None)
                right.append(first is not None and first.mirrored == mirrored)
                known.append((first.t or 0.0) if first else np.inf)
    show(f"starting midway, of {len(right)} takes: side right the first time", 100 * np.mean(right), "%")
    show("starting midway: the median time to know it", float(np.median(known)), "s")


def _without_spaces(reference: Reference) -> Reference:
    """With no axes in any eigenspace, d# is the whole difference and tells nothing of its kind."""
    bare = copy(reference)
    bare.outline_spaces = reference.outline_spaces._replace(sizes=0 * reference.outline_spaces.sizes)
    bare.eigenspaces = reference.eigenspaces._replace(sizes=0 * reference.eigenspaces.sizes)
    return bare


def _planted(pair: Pair, stranger: Motion, rng: np.random.Generator) -> Iterator[tuple[str, float, Motion]]:
    """What should be named, when it starts, and the take."""
    take, starts = pair.student, rng.uniform(1.5, pair.student.times[-1] - FAULT - 0.3, 40)
    for start in starts[:2]:
        yield "timing", start, filmed.late(take, (start, start + FAULT), 0.35)
    for start in starts[2:4]:
        yield "wrong_move", start, filmed.blended(take, filmed.in_place_of(take, stranger), (start, start + FAULT))
    for side in ("left", "right"):
        for start in starts:
            span = start, start + FAULT
            if min(filmed.raised(motion, side, span) for motion in (pair.teacher.motion, take)) > 55:
                yield f"{side}_arm", start, filmed.blended(take, filmed.arm_hanging(take, side), span)
                break


def _faults(pairs: list[Pair], label: str) -> None:
    named: dict[str, list[bool]] = defaultdict(list)
    flagged, scores, strangers = [], [], []
    for number, pair in enumerate(pairs):
        stranger = next(
            other.student for other in pairs[::-1] if other.dance != pair.dance and filmed.shows_legs(other.student)
        )
        for take in (pair.student, filmed.at_rate(pair.student, 12)):
            report = _dance(pair.teacher, take, mode="clock")[1]
            flagged.append(_within(take.times, report.faults).mean())
            scores.append(report.score)
        odd = filmed.in_place_of(pair.student, stranger)
        strangers += [_dance(pair.teacher, odd, mode=mode)[1].score for mode in ("clock", "free")]
        for seed in range(SEEDS):
            for what, start, take in _planted(pair, stranger, np.random.default_rng([seed, number])):
                faults = _dance(pair.teacher, take, mode="clock")[1].faults
                during = take.times[(take.times >= start) & (take.times <= start + FAULT + 0.5)]
                share = _within(during, [fault for fault in faults if what in (fault.kind, fault.limb)]).mean()
                named["arm" if what.endswith("arm") else what].append(bool(share > NAMED))
    show(f"{label}planted faults named", 100 * np.mean(np.concatenate(list(named.values()))), "%", least=80)
    for what, hits in named.items():
        show(f"{label}{what}, of {len(hits)}", 100 * np.mean(hits), "%")
    show(f"{label}skilled dancing flagged", 100 * np.mean(flagged), "%", most=5)
    show(f"{label}a skilled dancer's median score", float(np.median(scores)), least=80)
    show(f"{label}another dance's mean score", float(np.mean(strangers)), most=10)


def _learner(folder: Path) -> None:
    for row in _rows(folder / "learners.csv"):
        teacher, take = (read_recording(folder / f"{row[key]}.jsonl") for key in ("reference", "take"))
        for mode in get_args(Mode):
            practice = Practice(Reference(teacher.motion), mode=mode, sensor="camera")
            show(f"{row['take']} (rank {row['rank']}), {mode}", run_take(practice, take.events())[1].score)


def _exercises(folder: Path) -> None:
    for kind, least, most in (("incorrect", 85, None), ("correct", None, 5)):
        told = []
        for path in sorted(folder.glob(f"*_{kind}_*.jsonl")):
            teacher = Reference(read_motion(folder / f"{path.name.partition(f'_{kind}')[0]}_teacher.jsonl"))
            take = read_motion(path)
            told.append(
                [bool(_dance(one, take, level="strict")[1].faults) for one in (teacher, _without_spaces(teacher))]
            )
        whole, bare = 100 * np.mean(told, axis=0)
        show(f"{len(told)} {kind} exercises: a fault is named", whole, "%", least=least, most=most)
        show("without eigenspaces", bare, "%")
