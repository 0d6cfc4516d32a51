"""Faults on real people. Each dance is judged by weights that were fitted without it, and with the side unknown."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from benchmarks.bench import Bench
from benchmarks.figures import show, show_share
from benchmarks.judging import changes, dancers, fitting
from benchmarks.judging.dancers import Exercise, Pair
from benchmarks.judging.examples import Examples, evenly
from benchmarks.judging.planting import Planted, planted, varieties
from coach import Motion, Practice, Reference, Report
from coach.messages import Fault, Level, Mode
from coach.motion.motion import Floats
from coach.motion.rows import PARTS
from coach.practice.diagnosis import decision
from coach.practice.whole_take import run_take

#: Rounds of planting, with other seeds than the fit's.
ROUNDS = 3
#: The share of a fault, and of the half second after it, for which it must be named.
NAMED = 0.2
#: The faults that the headline figure is of: one of each kind, at a size that anyone would see.
PLAIN = ("0.35 s off the music", "another dance", "an arm hangs", "an arm 70° off", "half size")

#: Figures by their name, then by dance.
Tally = dict[str, dict[str, list[float]]]


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    for label, change in (("", lambda teacher: teacher), ("without eigenspaces, fitted again: ", _without_spaces)):
        pairs, exercises = _recordings(bench.recordings, change)
        data = fitting.gather(pairs, exercises)
        tally: Tally = defaultdict(lambda: defaultdict(list))
        for fold in sorted({fitting.fold_of(name) for name in data.dance}):
            with _fitted_without(data, fold):
                for number, pair in enumerate(pairs):
                    if fitting.fold_of(pair.dance) == fold:
                        _judge_pair(pair, np.random.default_rng([1, number]), tally)
                for exercise in exercises:
                    if fitting.fold_of(exercise.movement) == fold:
                        told = _report(exercise.teacher, exercise.take, "free", "strict", either_side=False).faults
                        name = f"{'' if exercise.correct else 'in'}correct exercises with a fault named"
                        tally[name][exercise.movement].append(bool(told))
        _show(tally, label)


def _recordings(folder: Path, change: Callable[[Reference], Reference]) -> tuple[list[Pair], list[Exercise]]:
    pairs = [pair._replace(teacher=change(pair.teacher)) for pair in dancers.all_pairs(folder)]
    return pairs, [exercise._replace(teacher=change(exercise.teacher)) for exercise in dancers.exercises(folder)]


def _without_spaces(reference: Reference) -> Reference:
    """With no axes in any eigenspace, d# is the whole difference and d* is 0."""
    bare, bare.mirrored = copy(reference), copy(reference.mirrored)
    for side in (bare, bare.mirrored):
        side.eigenspaces = side.eigenspaces._replace(sizes=0 * side.eigenspaces.sizes)
    return bare


@contextmanager
def _fitted_without(data: Examples, fold: str) -> Iterator[None]:
    others = np.array([fitting.fold_of(name) != fold for name in data.dance])
    with mock.patch.object(decision, "WEIGHTS", decision.Weights.of(fitting.fit(data.where(others)))):
        yield


def _report(teacher: Reference, take: Motion, mode: Mode, level: Level = "normal", either_side: bool = True) -> Report:
    return run_take(Practice(teacher, mode=mode, sensor=take.sensor, level=level, either_side=either_side), take)[1]


def _within(times: Floats, faults: list[Fault]) -> NDArray[np.bool_]:
    return np.array([any(fault.start <= time <= fault.end for fault in faults) for time in times])


def _is_named(case: Planted, faults: list[Fault]) -> bool:
    def answers(fault: Fault) -> bool:
        return any(
            fault.kind == suspicion.kind and (part is None or PARTS[part].name == (fault.part or fault.limb))
            for suspicion, part in (decision.CANDIDATES[answer] for answer in case.answers)
        )

    during = case.take.times[(case.span[0] <= case.take.times) & (case.take.times <= case.span[1] + 0.5)]
    return bool(_within(during, list(filter(answers, faults))).mean() > NAMED)


def _judge_pair(pair: Pair, rng: np.random.Generator, tally: Tally) -> None:
    group = f"{pair.dance}: " if pair.dance.startswith("studio") else ""

    def note(name: str, value: float) -> None:
        tally[group + name][pair.dance].append(value)

    clean = _report(pair.teacher, pair.student, "clock")
    note("a skilled dancer's score", clean.score / 100)
    for way, take in {"": pair.student, **varieties(pair, rng)}.items():
        agreed = take.times[np.interp(take.times, pair.student.times, pair.agreed) == 1]
        flagged = _within(agreed, _report(pair.teacher, take, "clock").faults).mean()
        note(f"good dancing flagged, {way}" if way and not group else "good dancing flagged", flagged)
    for mode in ("clock", "free"):
        other = changes.in_place_of(pair.student, pair.strangers[rng.integers(len(pair.strangers))])
        note("another dance's score", _report(pair.teacher, other, mode).score / 100)
    for _ in range(ROUNDS):
        for case in planted(pair, evenly(pair.student), rng):
            named = _is_named(case, _report(pair.teacher, case.take, "clock").faults)
            if not group:
                note(f"named: {case.name}", named)
            if case.name in PLAIN:
                note("plain faults named", named)
                note("plain faults named by chance, in the take as it was", _is_named(case, clean.faults))


#: The least and the most that a figure should be.
TARGETS: dict[str, tuple[float | None, float | None]] = {
    "good dancing flagged": (None, 8),
    "plain faults named": (85, None),
    "named: a leg stops": (80, None),
    "incorrect exercises with a fault named": (85, None),
    "correct exercises with a fault named": (None, 5),
    "a skilled dancer's score": (80, None),
    "another dance's score": (None, 10),
}
HEADLINES = ("good dancing flagged", "plain faults named")


def _show(tally: Tally, label: str) -> None:
    for name in sorted(tally, key=lambda name: (name.startswith("studio"), name not in TARGETS, name)):
        least, most = (None, None) if label else TARGETS.get(name, (None, None))
        if not label or name.rpartition(": ")[2] in TARGETS:
            minor = name.startswith("studio") and (bool(label) or name.rpartition(": ")[2] not in HEADLINES)
            minor |= name.startswith("good dancing flagged, ") or (bool(label) and "score" in name)
            show_share(label + name, tally[name], least=least, most=most, detail=minor)
    for dance, shares in () if label else tally["good dancing flagged"].items():
        show(f"good dancing flagged in the dance `{dance}`", 100 * float(np.mean(shares)), "%")
