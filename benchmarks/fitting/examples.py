"""What the network is shown of simulated takes, by the coach's own code, and what it should answer."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from benchmarks.fitting import camera, style
from benchmarks.fitting import puppet as puppets
from benchmarks.fitting.camera import Errors, Setup
from benchmarks.fitting.faults import OF_A_LIMB, OF_THE_BODY, PLAIN, Recipe, Spoilt, off_the_music
from benchmarks.fitting.puppet import LEGS, PLACE, Puppet
from benchmarks.fitting.repertoire import Repertoire, choreography
from coach import Motion, Practice, Reference
from coach.messages import Clock, Feedback, Phrase
from coach.motion.body import LIMBS, Limb
from coach.motion.motion import Floats
from coach.motion.parts import N_PARTS
from coach.motion.pose import Y
from coach.motion.resample import at_frames
from coach.practice.clarity import Clarity
from coach.practice.diagnosis.inputs import TICKS_A_LOOK
from coach.practice.diagnosis.judge import Judge
from coach.practice.diagnosis.network import N_CANDIDATES, N_OF_THE_BODY, PART_INPUTS, WHOLE_INPUTS, WRONG_MOVE
from coach.reference.reference import RATE
from coach.runtime.kernel import Singles

#: Frames in a take, and takes of each choreography.
FRAMES, TAKES = 360, 3
#: Seconds into a fault before it must be named, and after it for which it still may be.
ONSET, AFTERMATH = 0.6, 0.4
#: Seconds over which a fault's plainness is averaged.
WINDOW = 2.5
#: Nothing is taught where two real dancers have a limb this many times PLAIN apart: one of them may well be wrong.
TRULY_APART = 1.7
#: What depth counts for in a fault's plainness, through a camera.
SEEN_DEPTH = 0.6

_PLAIN = np.array([PLAIN[limb] for limb in LIMBS])


class Answers(NamedTuple):
    """One row for each frame, or for each look."""

    #: (rows, candidates) how plain each fault is, where 1 is what anyone would see; and whether it is taught there.
    plainness: Singles
    counted: NDArray[np.bool_]
    #: (rows, limbs) as in `Spoilt`.
    only_small: Singles


class Examples(NamedTuple):
    """One row for each look of the judge."""

    #: (looks, parts, inputs) and (looks, inputs)
    parts: NDArray[np.float16]
    whole: NDArray[np.float16]
    #: The looks since the judge last rested.
    age: NDArray[np.int64]
    #: As in `Answers`.
    plainness: Singles
    counted: NDArray[np.bool_]
    only_small: Singles


class View(NamedTuple):
    """What the two sensors together can show."""

    #: (3,) what each axis counts for.
    axes: Floats
    limbs: tuple[Limb, ...]


class Scene(NamedTuple):
    """A teacher, a good dancer of their steps, and someone who does others."""

    teacher: Puppet
    dancer: Puppet
    stranger: Puppet
    view: View


def examples(repertoire: Repertoire, errors: Errors, rng: np.random.Generator) -> Iterator[Examples]:
    """TAKES takes of one choreography."""
    for reference, take, clock, answers in takes(repertoire, errors, rng):
        yield _looked_at(reference, take, clock, answers)


def takes(
    repertoire: Repertoire, errors: Errors, rng: np.random.Generator
) -> Iterator[tuple[Reference, Motion, Clock | None, Answers]]:
    sensors = rng.random()
    kind = rng.choice(3, p=[0.65, 0.13, 0.22] if sensors < 0.75 else [0.35, 0.15, 0.5])
    teacher, dancer = choreography(repertoire[kind], FRAMES, rng, exercise=rng.random() < (0.3 if kind else 0.05))
    stranger = puppets.restored(choreography(repertoire.solos, FRAMES, rng, exercise=False)[0], dancer)
    roughest = 1.0 if sensors < 0.75 else rng.random()  # people in suits are often very alike
    teacher = style.loosened(teacher, stranger, roughest * rng.uniform(0, 0.6), rng)
    their_camera = Setup.drawn(rng) if sensors < 0.6 else None
    reference = Reference(_sensed(style.built(teacher, rng), their_camera, errors, rng), phrases=_phrases(rng))
    for _ in range(TAKES):
        own_camera = Setup.drawn(rng) if 0.04 < sensors < 0.75 else None
        cameras = [one for one in (own_camera, their_camera) if one]
        depth = min((SEEN_DEPTH * one.deep for one in cameras), default=1.0)
        limbs = tuple(limb for limb in LIMBS if limb not in LEGS or all(one.shows_legs for one in cameras))
        good = style.loosened(dancer, stranger[::-1], roughest * rng.uniform(0, 1), rng)
        good = at_frames(good, np.arange(FRAMES, dtype=float) - roughest * rng.uniform(-0.07, 0.1) * RATE)
        clocked = rng.random() < (0.75 if cameras else 0.55)
        moments, rate = _practised(rng, clocked=clocked)
        spoilt, answers = _with_faults(Scene(teacher, good, stranger, View(np.array([1, 1, depth]), limbs)), rate, rng)
        take = _sensed(style.built(at_frames(spoilt, moments), rng), own_camera, errors, rng)
        frames = _kept_frames(rng) if own_camera else np.arange(FRAMES)
        answers = Answers(*(array[moments[frames].round().astype(int)] for array in answers))
        yield reference, take[frames], Clock(0, 0, rate) if rate else None, answers


def _phrases(rng: np.random.Generator) -> list[Phrase]:
    borders = np.linspace(0, (FRAMES - 1) / RATE, rng.integers(3, 7)).tolist()
    return [Phrase("A", start, end) for start, end in pairwise(borders)]


def _sensed(puppet: Puppet, setup: Setup | None, errors: Errors, rng: np.random.Generator) -> Motion:
    points = puppets.points_of(puppet)
    return camera.filmed(points, setup, errors, rng) if setup else camera.in_a_suit(points, rng)


def _kept_frames(rng: np.random.Generator) -> NDArray[np.intp]:
    """Those that a camera gives, which is slow on a laptop."""
    fps = rng.choice([30, 24, 15, 12, 9], p=[0.55, 0.15, 0.12, 0.15, 0.03])
    return np.arange(0, FRAMES - 1, RATE / fps).round().astype(np.intp)


def _practised(rng: np.random.Generator, *, clocked: bool) -> tuple[Floats, float]:
    """(frames,) the frame of the dance that is shown at each; and the music's speed, or 0 if there is none."""
    if clocked:
        rate = rng.uniform(0.5, 1) if rng.random() < 0.2 else 1.0
        return rate * np.arange(FRAMES, dtype=float), rate
    speed = rng.uniform(0.55, 1.1) * np.exp(rng.uniform(0, 0.25) * puppets.wander(rng, FRAMES, 0.7))
    for _ in range(rng.poisson(0.5)):
        start = rng.uniform(1, FRAMES / RATE)
        speed *= 1 - puppets.during(FRAMES, start, start + rng.uniform(0.5, 2))
    return np.minimum(np.cumsum(speed), FRAMES - 1), 0.0


def _with_faults(scene: Scene, rate: float, rng: np.random.Generator) -> tuple[Puppet, Answers]:
    """The dancer with faults of the whole body and of limbs, which may overlap. The music goes at `rate`."""
    apart = uniform_filter1d(_apart(scene.dancer, scene.teacher, scene.view) / _PLAIN, int(1.5 * RATE), axis=0)
    truly_apart = maximum_filter1d(apart, int(RATE), axis=0) > TRULY_APART
    answers = Answers(
        plainness=np.zeros((FRAMES, N_CANDIDATES), np.float32),
        counted=np.ones((FRAMES, N_CANDIDATES), bool),
        only_small=np.full((FRAMES, len(LIMBS)), np.nan, np.float32),
    )
    answers.counted[:, N_OF_THE_BODY:] = ~truly_apart
    answers.counted[:, WRONG_MOVE] = truly_apart.sum(axis=1) < 2
    good, times, late = scene.dancer, np.arange(FRAMES) / RATE, np.zeros(FRAMES)
    of_the_body = {recipe: share for recipe, share in OF_THE_BODY.items() if rate or recipe is not off_the_music}
    for recipes, chance in ((of_the_body, 0.6), (OF_A_LIMB, 0.75), (OF_A_LIMB, 0.25)):
        for start, end in _spans(rng) if rng.random() < chance else ():
            spoilt, plainness = _drawn_fault(scene, recipes, (start <= times) & (times <= end), rng)
            share = puppets.during(FRAMES, start, end, rng.uniform(0.2, 0.45))
            late += spoilt.late * rate * share
            if not spoilt.late:
                scene = scene._replace(dancer=puppets.blended(scene.dancer, spoilt.puppet, share))
            _teach(spoilt, plainness, start, end, answers)
    # A tracker's mistakes keep neither the bones' lengths nor the feet on the floor, so nor do all of ours.
    out = puppets.restored(scene.dancer, good) if rng.random() < 0.6 else scene.dancer.copy()
    if rng.random() < 0.4:
        out[:, PLACE, Y] += puppets.hips_height(good) - puppets.hips_height(out)
    return at_frames(out, np.arange(FRAMES) - late * RATE), answers


def _teach(spoilt: Spoilt, plainness: Floats, start: float, end: float, answers: Answers) -> None:
    times = np.arange(FRAMES) / RATE
    held = (start + ONSET <= times) & (times <= end - 0.15)
    near = (start <= times) & (times <= end + AFTERMATH)
    answers.counted[np.ix_(near, np.array(spoilt.excused, int))] = False
    for answer in spoilt.answers:
        answers.counted[near, answer] = ((answers.counted[:, answer] | (plainness > 1)) & held)[near]
        answers.plainness[held, answer] = np.maximum(plainness[held], answers.plainness[held, answer])
        if answer >= N_OF_THE_BODY:
            answers.only_small[held, answer - N_OF_THE_BODY] = spoilt.only_small


def _spans(rng: np.random.Generator) -> list[tuple[float, float]]:
    """Of a few seconds each, or one to the end."""
    seconds = FRAMES / RATE
    if rng.random() < 0.15:
        return [(-0.4 if rng.random() < 0.7 else rng.uniform(1, 5), seconds + 1)]
    spans, start = [], rng.uniform(-0.4, 7)
    while start < seconds - 2:
        spans.append((start, start + rng.uniform(1.8, 4)))
        start = spans[-1][1] + rng.uniform(1.5, 9)
    return spans


def _drawn_fault(
    scene: Scene, recipes: dict[Recipe, float], during: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[Spoilt, Floats]:
    """A fault, and for each frame how plain it is. One that hardly shows is made again, in the same way."""
    shares = np.array(list(recipes.values()))
    recipe = list(recipes)[rng.choice(len(recipes), p=shares / shares.sum())]
    wanted = rng.uniform(0.2, 1.2)
    tried = []
    for _ in range(5):
        spoilt = recipe(scene.dancer, scene.stranger, rng)
        tried.append((spoilt, _plainness(scene, spoilt, during)))
        if tried[-1][1][during].mean() > wanted:
            break
    return max(tried, key=lambda one: float(one[1][during].mean()))


def _plainness(scene: Scene, spoilt: Spoilt, during: NDArray[np.bool_]) -> Floats:
    """(frames,) 1 where anyone would see the fault: the limbs have moved far enough, and away from the teacher's."""
    limbs = [LIMBS.index(limb) for limb in spoilt.limbs if limb in scene.view.limbs]
    if not limbs:
        return np.zeros(FRAMES)

    def mean_apart(one: Puppet, other: Puppet) -> Floats:
        apart = (_apart(one, other, scene.view) / _PLAIN)[:, limbs].mean(axis=1) / spoilt.plain
        size = int(WINDOW * RATE)
        return np.asarray(uniform_filter1d(apart * during, size) / (uniform_filter1d(1.0 * during, size) + 1e-6))

    plainness = np.minimum(mean_apart(spoilt.puppet, scene.dancer), spoilt.size)
    if spoilt.further:
        further = mean_apart(spoilt.puppet, scene.teacher) - mean_apart(scene.dancer, scene.teacher)
        plainness = np.minimum(plainness, further / spoilt.further)
    return np.asarray(plainness)


def _apart(one: Puppet, other: Puppet, view: View) -> Floats:
    """(frames, limbs) trunks between the ends of two people's limbs; 0 for those that are out of view."""
    facing_alike = puppets.taking(other, one, [puppets.LEFT])
    apart = np.linalg.norm((puppets.ends_of(one) - puppets.ends_of(facing_alike)) * view.axes, axis=2)
    return np.asarray(apart * [limb in view.limbs for limb in LIMBS])


def _looked_at(reference: Reference, take: Motion, clock: Clock | None, answers: Answers) -> Examples:
    """Dance the take, and keep the network's inputs at every look."""
    practice = Practice(reference, mode="clock" if clock else "free", sensor=take.sensor)
    if clock:
        practice.sync(clock)
    parts: list[Floats] = []
    whole: list[Floats] = []
    ages: list[int] = []
    frames: list[int] = []
    add = Judge.add

    def add_and_keep(judge: Judge, *tick: Any, following: bool) -> None:
        """No verdict is passed on, which spares the work of wording it."""
        age, between = divmod(judge.ticks, TICKS_A_LOOK)
        add(judge, *tick, following=following)
        if not between:
            activity = np.asarray(judge.activity)[0]
            parts.append(activity["parts"].copy())
            whole.append(activity["whole"][0].copy())
            ages.append(age)

    silence = Feedback(None, "waiting")
    with (
        mock.patch.object(Judge, "add", add_and_keep),
        mock.patch.object(Practice, "_feedback", lambda *_: silence),
        mock.patch.object(Clarity, "unclear", False),  # the network learns from bad tracking too
    ):
        for index, frame in enumerate(take):
            practice.step(frame)
            frames += [index] * (len(ages) - len(frames))
    return Examples(
        parts=np.array(parts, np.float16).reshape(-1, N_PARTS, PART_INPUTS),
        whole=np.array(whole, np.float16).reshape(-1, WHOLE_INPUTS),
        age=np.array(ages, np.int64),
        plainness=answers.plainness[frames],
        only_small=answers.only_small[frames],
        counted=answers.counted[frames],
    )
