"""How well a student is followed and diagnosed, when their dancing is changed in known ways."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from benchmarks.bench import Bench, student_of
from benchmarks.figures import show
from coach import Feedback, Motion, Practice, Reference, read_motion
from coach.messages import Mode
from coach.motion.body import Limb
from coach.motion.motion import Floats
from coach.motion.pose import distances, poses
from coach.motion.resample import resample
from coach_replay.demo import mistakes
from coach_replay.demo.dance import demo_dance

RATE, SEEDS = 30, 4
#: Seconds: the error that counts as placed, the length of a fault, and how soon it must be named.
NEAR, FAULT, PROMPT = 0.2, 3.0, 1.0
#: The pose distance, about 28° a segment, beyond which two people are dancing different parts.
APART = 0.12
SWINGS: dict[Limb, tuple[int, int, int]] = {
    "left_arm": (0, 0, 65),
    "right_arm": (0, 0, -65),
    "left_leg": (-50, 0, 0),
    "right_leg": (-50, 0, 0),
}


def run(bench: Bench) -> None:
    teacher = read_motion(bench.pair[0]) if bench.pair else demo_dance()
    student = resample(read_motion(bench.pair[1]) if bench.pair else student_of(teacher), RATE)
    reference = Reference(teacher)
    together = _in_unison(reference.motion, student)
    show("the share of the dance that is in unison, and so counted", 100 * together.mean(), "%")
    for name, course in _courses(reference.duration).items():
        truths = [course(np.random.default_rng(seed)) for seed in range(SEEDS)]
        placed = [_placed(reference, student, truth)[together[(truth * RATE).astype(int)]] for truth in truths]
        show(f"placed within {NEAR} s: {name}", 100 * np.concatenate(placed).mean(), "%")
    flagged = [feedback.fault is not None for feedback in _dance(reference, student[: len(together)], "clock")]
    show("good dancing flagged", 100 * np.mean(flagged, where=together[: len(flagged)]), "%")
    room = np.convolve(together, np.ones(round(FAULT * RATE)), "valid") == round(FAULT * RATE)
    if len(starts := np.flatnonzero(room[2 * RATE : -RATE]) / RATE + 2):
        _diagnose(reference, student, starts)


def _in_unison(teacher: Motion, student: Motion) -> NDArray[np.bool_]:
    """The teacher's frames that are a second or more from any half second in which the two dance different parts."""
    pairs = zip(poses(teacher.joints), poses(student.joints), strict=False)
    apart = np.ones(len(teacher))
    apart[: len(student)] = [distances(a[None], b[None]).item() for a, b in pairs]
    return np.asarray(maximum_filter1d(uniform_filter1d(apart, RATE // 2), 2 * RATE) < APART)


def _dance(reference: Reference, motion: Motion, mode: Mode) -> list[Feedback]:
    practice = Practice(reference, mode=mode, sensor=motion.sensor)
    return [practice.step(frame) for frame in motion]


def _courses(end: float) -> dict[str, Callable[[np.random.Generator], Floats]]:
    """Ways through a dance, as the true position in each frame."""

    def stretch(start: float, stop: float, tempo: float = 1) -> Floats:
        return np.arange(start * end, stop * end, tempo / RATE)

    def wavering(rng: np.random.Generator) -> Floats:
        tempo = 0.95 + 0.3 * np.sin(np.arange(2 * end * RATE) / RATE * rng.uniform(0.4, 1) + rng.uniform(0, 6))
        positions = np.cumsum(tempo) / RATE
        return positions[positions < end]

    def pausing(rng: np.random.Generator) -> Floats:
        at = rng.uniform(0.3, 0.7)
        return np.concatenate([stretch(0, at), np.full(3 * RATE, at * end), stretch(at, 1)])

    def leaping(rng: np.random.Generator, by: float) -> Floats:
        at = rng.uniform(0.3, 0.7)
        return np.concatenate([stretch(0, at), stretch(at + by, 1)])

    return {
        "slow": lambda rng: stretch(0, 1, rng.uniform(0.5, 0.7)),
        "changing tempo": wavering,
        "a pause": pausing,
        "going back": lambda rng: leaping(rng, -rng.uniform(0.08, 0.2)),
        "skipping ahead": lambda rng: leaping(rng, rng.uniform(0.08, 0.2)),
        "starting midway": lambda rng: stretch(rng.uniform(0.2, 0.6), 1),
    }


def _placed(reference: Reference, student: Motion, truth: Floats) -> NDArray[np.bool_]:
    """For each frame, with no grace after a jump. The other occurrence of a repeated phrase is a miss."""
    said = [feedback.position for feedback in _dance(reference, mistakes.retimed(student, truth), "free")]
    return np.asarray(np.abs(np.array(said, float) - truth) <= NEAR)


def _diagnose(reference: Reference, student: Motion, starts: Floats) -> None:
    """Put one fault in each take, and see what is said most while it lasts, and how soon."""
    rng, limbs = np.random.default_rng(0), list(SWINGS)
    delays = []
    for kind in ("wrong_limb", "wrong_move", "incomplete", "timing"):
        right = []
        for trial, start in enumerate(rng.choice(starts, 4 * SEEDS)):
            span, limb = (start, start + FAULT), limbs[trial % 4]
            if kind == "wrong_limb":
                take = mistakes.limb_astray(student, span, limb, np.radians(SWINGS[limb]))
            elif kind == "wrong_move":
                take = mistakes.other_move(student, span, student, (start + 9.3) % (reference.duration - FAULT))
            elif kind == "incomplete":
                take = mistakes.danced_small(student, span, 0.4)
            else:
                take = mistakes.off_the_beat(student, span, 0.3 if trial % 2 else -0.3)
            said = _dance(reference, take[take.times < span[1]], "clock")[round(start * RATE) :]
            faults = [(n / RATE, feedback.fault) for n, feedback in enumerate(said) if feedback.fault]
            hits = [at for at, fault in faults if fault.kind == kind and (kind != "wrong_limb" or fault.limb == limb)]
            right.append(2 * len(hits) > len(faults))
            delays.append(faults[0][0] if faults else np.inf)
        show(f"named right: {kind.replace('_', ' ')}", 100 * np.mean(right), "%")
    show(f"faults told within {PROMPT:g} s of starting to ease in", 100 * np.mean(np.array(delays) <= PROMPT), "%")
