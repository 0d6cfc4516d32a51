"""Choreography to train on, danced twice: spliced from real steps, so that the two performances differ as people do."""

import csv
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.fitting import puppet as puppets
from benchmarks.fitting.puppet import (
    ARM_ROWS,
    ARMS,
    LEG_ROWS,
    LEGS,
    PLACE,
    ROWS,
    Puppet,
    blended,
    smooth,
    swung,
)
from coach import read_motion
from coach.motion.body import ALL_JOINTS
from coach.motion.motion import Floats
from coach.motion.resample import at_frames, resample
from coach.reference.reference import RATE

#: The points of a take in `steps/`, by our names where we have them.
_SIDED = ("ear", "shoulder", "elbow", "wrist", "fingers", "hip", "knee", "ankle", "heel", "toe")
STEP_POINTS = ("pelvis", "neck", "head", "nose", *(f"{side}_{name}" for side in ("left", "right") for name in _SIDED))
#: Seconds. A shorter clip of `cmu/` is left out.
SHORTEST = 5.0
#: Seconds of one step before the next, at least and at most; and of the fade between them.
STEP_SECONDS, FADE = (1.5, 5.0), 0.25
ENDS = ("head", "nose", "left_fingers", "right_fingers", "left_toe", "right_toe")


class Duet(NamedTuple):
    """Two takes of the same movement, on one clock and side."""

    first: Puppet
    second: Puppet
    #: Frames of the second for one of the first, and by which it is later.
    rate: float = 1.0
    later: float = 0.0


class Repertoire(NamedTuple):
    """What there is to splice."""

    two_people: list[Duet]
    one_person_twice: list[Duet]
    #: Each is a take and itself.
    solos: list[Duet]


def read_repertoire(recordings: Path) -> Repertoire:
    """From `steps/` and `cmu/`, and nothing else."""
    ours = [STEP_POINTS.index(joint) for joint in ALL_JOINTS]
    takes = {
        name: puppets.puppet_of(points[:, ours] / 1000)
        for path in sorted(recordings.glob("steps/*.npz"))
        for name, points in np.load(path).items()
    }
    mirror_images = {name: puppets.mirrored(take) for name, take in takes.items()}
    repertoire = Repertoire([], [], [])
    for row in csv.DictReader((recordings / "steps/pairs.csv").read_text().splitlines()):
        first = takes[row["a"]]
        second = (mirror_images if row["mirrored"] == "1" else takes)[row["b"]]
        duet = Duet(first, second, len(second) / len(first), float(row["b_later"]) * RATE)
        same_dancer = row["a"].split("_")[1] == row["b"].split("_")[1]
        (repertoire.one_person_twice if same_dancer else repertoire.two_people).append(duet)
    clips = _cmu_clips(recordings / "cmu")
    for take in [*takes.values(), *clips * (len(takes) // len(clips))]:
        repertoire.solos.append(Duet(take, take))
    return repertoire


def _cmu_clips(folder: Path) -> list[Puppet]:
    clips = []
    for row in csv.DictReader((folder / "labels.csv").read_text().splitlines()):
        with warnings.catch_warnings(action="ignore"):  # an AMC file states no frame rate
            motion = resample(read_motion(folder / row["file"])[1:], RATE)
        if len(motion) >= SHORTEST * RATE and motion.extra is not None:
            points = np.concatenate([motion.points, motion.extra[..., :3]], axis=1)
            for joint in puppets.BONE_ROWS:  # a rig without a nose gets one at its head
                points[:, joint] = np.where(
                    np.isnan(points[:, joint]), points[:, puppets.PARENT[joint]], points[:, joint]
                )
            clips.append(puppets.puppet_of(points))
    return clips


def spliced(duets: list[Duet], frames: int, rng: np.random.Generator) -> Floats:
    """(2, frames, rows, 3) two performances of a few steps in turn."""
    out = np.zeros((2, frames, *duets[0].first.shape[1:]))
    start, fade = 0, round(FADE * RATE)
    while start < frames:
        duet = duets[rng.integers(len(duets))]
        length = min(round(rng.uniform(*STEP_SECONDS) * RATE) + fade, frames - start + fade, len(duet.first))
        taken = rng.integers(len(duet.first) - length + 1) + np.arange(length, dtype=float)[: frames - start]
        step = np.stack([at_frames(duet.first, taken), at_frames(duet.second, taken * duet.rate + duet.later)])
        if rng.random() < 0.5:
            step = np.stack([puppets.mirrored(one) for one in step])
        step[:, :, PLACE] += (out[:, start, None, PLACE] - step[:, :1, PLACE]) * [1, 0, 1]
        share = np.minimum(np.arange(len(taken)) / fade, 1) if start else np.ones(len(taken))
        so_far = out[:, start : start + len(taken)]
        so_far += share[:, None, None] * (step - so_far)
        start += length - fade
    out[:, :, PLACE] -= smooth(out[0, :, PLACE], 3 * RATE) * [1, 0, 1]  # it stays in the room
    return out


def choreography(duets: list[Duet], frames: int, rng: np.random.Generator, *, exercise: bool) -> tuple[Puppet, Puppet]:
    """A teacher and a dancer. Basic steps are quick and keep the arms low, so both are given more to do alike.

    In an `exercise` the movement is slow, and most of the body is at rest.
    """
    moments = _pacing(frames, rng)
    both = spliced(duets, int(moments[-1]) + 2, rng)
    if rng.random() < 0.5:
        both[:, :, ARM_ROWS] = spliced(duets, both.shape[1], rng)[:, :, ARM_ROWS]
    like = both[0]
    seed = rng.integers(2**32)
    teacher, dancer = (_embellished(at_frames(one, moments), np.random.default_rng(seed), exercise) for one in both)
    if rng.random() < 0.5:
        teacher, dancer = dancer, teacher
    return puppets.restored(teacher, like), puppets.restored(dancer, like)


def _pacing(frames: int, rng: np.random.Generator) -> Floats:
    """(frames,) the frame of the steps that is shown at each: faster or slower, and with held poses."""
    speed = np.full(frames, rng.uniform(0.25, 0.7) if rng.random() < 0.17 else rng.uniform(0.8, 1.8))
    for _ in range(rng.poisson(0.5)):
        start = rng.uniform(0, frames / RATE)
        speed *= 1 - puppets.during(frames, start, start + rng.uniform(0.5, 2.5), 0.15)
    return np.cumsum(speed)


def _keyed(frames: int, rng: np.random.Generator, beat: float, low: list[float], high: list[float]) -> Floats:
    """(frames, 3) radians that go to a random key about every `beat` seconds. Many keys are 0."""
    times = np.cumsum(rng.uniform(0.6, 1.6, 100)) * beat * RATE
    keys = np.radians(rng.uniform(low, high, (len(times), 3))) * (rng.random((len(times), 1)) < 0.65)
    return smooth(keys[np.searchsorted(times[:-1], np.arange(frames))], rng.uniform(0.18, 0.35) * beat * RATE)


def _embellished(puppet: Puppet, rng: np.random.Generator, exercise: bool) -> Puppet:
    """Generators with the same seed give the same changes."""
    frames, upright = len(puppet), puppets.standing(puppet)
    beat = rng.uniform(0.25, 0.55) if rng.random() < 0.65 else rng.uniform(0.55, 1.5)
    if rng.random() < 0.25:  # a dance of the upper body
        puppet = blended(puppet, puppets.taking(puppet, upright, LEG_ROWS), rng.uniform(0.3, 1))
        puppet[:, PLACE] *= 0.3
    if exercise:
        beat = rng.uniform(0.7, 1.5)
        puppet = blended(puppet, upright, rng.uniform(0.8, 1))
        puppet[:, PLACE] *= 0.1
    if rng.random() < 0.65:
        together, near_the_chest = rng.random() < 0.4, rng.random() < 0.35
        raising = bending = np.zeros(3)
        for arm in ARMS:
            if arm == ARMS[0] or not together:
                raising = _keyed(frames, rng, beat, [-80, -30, -20], [15, 30, 50 if near_the_chest else 140])
                bending = _keyed(frames, rng, beat, [-140 if near_the_chest else -70, -40, -90], [0, 40, 90])
            side = np.array([1, 1, 1] if arm == ARMS[0] else [1, -1, -1])
            puppet = swung(swung(puppet, ROWS[arm][1:], side * bending), ROWS[arm], side * raising)
    for end in ENDS:  # the steps were fitted to a body whose hands, feet and head do little
        if rng.random() < 0.6:
            size = rng.uniform(15, 80) if end.endswith("fingers") else rng.uniform(5, 30)
            puppet = swung(puppet, [ALL_JOINTS.index(end)], _keyed(frames, rng, beat, [-size] * 3, [size] * 3))
    if rng.random() < (0.5 if exercise else 0.22):  # squats
        bend = _keyed(frames, rng, 1.5 * beat, [10, 0, 0], [rng.uniform(30, 85), 0, 0])
        for leg in LEGS:
            opening = bend[:, [0]] * [0, 0, rng.uniform(0, 0.5) * (1 if leg == LEGS[0] else -1)]
            puppet = swung(swung(puppet, ROWS[leg][:1], opening - bend), ROWS[leg][1:2], bend / 2)
        puppet = swung(puppet, ROWS["torso"], bend * rng.uniform(0, 0.5))
    if rng.random() < 0.15:  # a lifted leg
        leg = LEGS[rng.integers(2)]
        side = np.array([1, 1, 1] if leg == LEGS[0] else [1, -1, -1])
        puppet = swung(
            puppet, ROWS[leg][: rng.integers(1, 4)], side * _keyed(frames, rng, 1.5 * beat, [-70, 0, 0], [10, 0, 40])
        )
    if rng.random() < 0.2:
        puppet = swung(puppet, ROWS["torso"] + ARM_ROWS, _keyed(frames, rng, 1.5 * beat, [-10, -30, -30], [45, 30, 30]))
    return puppet
