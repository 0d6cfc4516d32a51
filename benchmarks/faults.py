"""Faults on real people, with the side unknown. The judge was trained on none of them."""

from collections import defaultdict
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from benchmarks.bench import Bench
from benchmarks.figures import show, show_share
from benchmarks.judging import BLIND_WEIGHTS_FILE, changes, dancers
from benchmarks.judging.dancers import KEPT_APART, TUNING, Exercise, Pair
from benchmarks.judging.planting import Planted, planted, varieties
from coach import Motion, Practice, Reference, Report
from coach.messages import Fault, Level, Mode
from coach.motion.motion import Floats
from coach.practice.diagnosis import network
from coach.practice.whole_take import run_take

#: Rounds of planting in each take.
ROUNDS = 3
#: The share of a fault, and of the half second after it, for which it must be named.
NAMED = 0.2
#: The faults that the headline figures are of: at a size that anyone would see.
PLAIN = ("0.35 s off the music", "another dance", "an arm hangs", "an arm 70° off", "half size")
PLAIN_LIMBS = ("an arm hangs", "an arm 70° off", "a leg 45° off")

#: The least and the most that a figure should be. The first four are the headlines.
TARGETS: dict[str, tuple[float | None, float | None]] = {
    "good dancing flagged": (None, 8),
    "a limb flagged in good dancing": (None, 6),
    "plain faults named": (88, None),
    "plainly wrong limbs named": (90, None),
    "named: a leg stops": (80, None),
    "named: half size": (80, None),
    "incorrect exercises with a fault named": (90, None),
    "correct exercises with a fault named": (None, 5),
    "a skilled dancer's score": (80, None),
    "another dance's score": (None, 10),
}
HEADLINES = list(TARGETS)[:4]

#: Figures by their name, then by dance.
Tally = dict[str, dict[str, list[float]]]


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    folder = bench.recordings
    tuning = dancers.filmed_pairs(folder, [TUNING])
    others = dancers.filmed_pairs(folder, [KEPT_APART]) + dancers.group_pairs(folder)
    for pair in others:
        pair.strangers.extend(other.student for other in tuning)
    studio = list(dancers.studio_pairs(folder))
    exercises = list(dancers.exercises(folder))
    other_exercises = [one for one in exercises if not one.tuned_on]

    tally = _tally(others, other_exercises)
    for name in [*TARGETS, *sorted(tally.keys() - TARGETS.keys())]:
        least, most = TARGETS.get(name, (None, None))
        show_share(name, tally[name], least=least, most=most, detail=name.startswith("good dancing flagged, "))
    for dance, shares in tally["good dancing flagged"].items():
        show(f"good dancing flagged in `{dance}`", 100 * float(np.mean(shares)), "%", detail=True)
    _show_headlines("the people who were tuned on", _tally(tuning, [one for one in exercises if one.tuned_on]))
    for name in dict.fromkeys(pair.dance for pair in studio):
        _show_headlines(name, _tally([pair for pair in studio if pair.dance == name], []))
    with mock.patch.object(network, "shipped_weights", lambda: network.read_weights(BLIND_WEIGHTS_FILE)):
        _show_headlines("trained without eigenspaces", _tally(others, other_exercises))


def _show_headlines(label: str, tally: Tally) -> None:
    for name in (*HEADLINES, *(name for name in tally if "exercises" in name)):
        show_share(f"{label}: {name}", tally[name])


def _tally(pairs: list[Pair], exercises: list[Exercise]) -> Tally:
    tally: Tally = defaultdict(lambda: defaultdict(list))
    for number, pair in enumerate(pairs):
        _judge_pair(pair, np.random.default_rng([1, number]), tally)
    for exercise in exercises:
        told = _report(exercise.teacher, exercise.take, "free", "strict", either_side=False).faults
        name = f"{'' if exercise.correct else 'in'}correct exercises with a fault named"
        tally[name][exercise.movement].append(bool(told))
    return tally


def _report(teacher: Reference, take: Motion, mode: Mode, level: Level = "normal", either_side: bool = True) -> Report:
    return run_take(Practice(teacher, mode=mode, sensor=take.sensor, level=level, either_side=either_side), take)[1]


def _within(times: Floats, faults: list[Fault]) -> NDArray[np.bool_]:
    return np.array([any(fault.start <= time <= fault.end for fault in faults) for time in times])


def _is_named(case: Planted, faults: list[Fault]) -> bool:
    during = case.take.times[(case.span[0] <= case.take.times) & (case.take.times <= case.span[1] + 0.5)]
    return bool(_within(during, list(filter(case.recipe.is_named_by, faults))).mean() > NAMED)


def _judge_pair(pair: Pair, rng: np.random.Generator, tally: Tally) -> None:
    def note(name: str, value: float) -> None:
        tally[name][pair.dance].append(value)

    def flagged(take: Motion, faults: list[Fault]) -> float:
        return float(_within(take.times[np.interp(take.times, pair.student.times, pair.agreed) == 1], faults).mean())

    clean = _report(pair.teacher, pair.student, "clock")
    note("a skilled dancer's score", clean.score / 100)
    note("good dancing flagged", flagged(pair.student, clean.faults))
    note("a limb flagged in good dancing", flagged(pair.student, [fault for fault in clean.faults if fault.limb]))
    for way, take in varieties(pair, rng).items():
        note(f"good dancing flagged, {way}", flagged(take, _report(pair.teacher, take, "clock").faults))
    for mode in ("clock", "free"):
        other = changes.in_place_of(pair.student, pair.strangers[rng.integers(len(pair.strangers))])
        note("another dance's score", _report(pair.teacher, other, mode).score / 100)
    for _ in range(ROUNDS):
        for case in planted(pair, changes.evenly(pair.student), rng):
            named = _is_named(case, _report(pair.teacher, case.take, "clock").faults)
            note(f"named: {case.recipe.name}", named)
            if case.recipe.name in PLAIN:
                note("plain faults named", named)
                note("plain faults named by chance, in the take as it was", _is_named(case, clean.faults))
            if case.recipe.name in PLAIN_LIMBS:
                note("plainly wrong limbs named", named)
