"""Takes with one known fault each, and takes that are only seen in another way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.judging import changes
from benchmarks.judging.changes import Span
from benchmarks.judging.dancers import Pair, shows_feet
from coach import Motion
from coach.messages import Fault, FaultKind
from coach.motion.body import LIMBS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.pose import TRUST
from coach.motion.sensors import rougher
from coach.motion.tracking import outlines
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE

ARMS_AND_LEGS = [str(limb) for limb in LIMBS[1:]]
#: (limbs,) a spread: how far apart two good dancers in suits have each limb's bones. 0.2 is about 11°.
SPREADS = np.array([0.14, 0.25, 0.25, 0.17, 0.17])
#: Places that are tried for a fault, until it shows.
TRIES = 6


class Recipe(NamedTuple):
    """How to plant one fault."""

    name: str
    spoil: Callable[[Motion, Span], Motion]
    kinds: tuple[FaultKind, ...]
    limb: Limb | None = None
    #: Spreads by which it must move the limb, or the limbs on average, to be worth naming.
    least: float = 1.5
    throughout: bool = False

    def is_named_by(self, fault: Fault) -> bool:
        return fault.kind in self.kinds and self.limb in (None, fault.limb)


class Planted(NamedTuple):
    """A take, and what is wrong with it."""

    recipe: Recipe
    take: Motion
    span: Span


def varieties(pair: Pair, rng: np.random.Generator) -> dict[str, Motion]:
    """The same dancing, which should get the same verdict."""
    take, sign = pair.student, rng.choice([-1, 1])
    ways = {"at 12 frames a second": changes.at_rate(take, 12), "from the waist up": changes.from_the_waist(take)}
    if take.picture is not None:
        ways["from 25° to the side"] = changes.seen_from(take, angle=25 * sign)
        ways["from 15° higher or lower, and 5° askew"] = changes.seen_from(take, tilt=15 * sign, roll=5 * sign)
        ways["with limbs 12% longer or shorter"] = changes.built(take, 1 + 0.12 * sign, 1 + 0.12 * sign)
        ways["with more jitter"] = changes.shaken(take, 0.03, rng)
        for share in (0.35, 0.5):
            other = changes.in_place_of(take, pair.strangers[rng.integers(len(pair.strangers))], rng.uniform(0, 60))
            ways[f"with {share:.0%} of another's movement mixed in"] = changes.loosened(take, other, share)
    return ways


def recipes(pair: Pair, rng: np.random.Generator) -> Iterator[Recipe]:
    """One of each, with its part and size drawn at random."""

    def during(spoil: Callable[[Motion], Motion]) -> Callable[[Motion, Span], Motion]:
        return lambda take, span: changes.blended(take, spoil(take), span)

    def swing(part: str, degrees: float) -> Callable[[Motion, Span], Motion]:
        axis = rng.normal(size=3) * ([1, 0.3, 1] if pair.student.picture is None else [0, 0, 1])
        return during(lambda take: changes.swung(take, part, np.radians(degrees) * axis / np.linalg.norm(axis)))

    def shrink(parts: list[str], size: float) -> Callable[[Motion, Span], Motion]:
        seconds = rng.choice([0.8, np.inf])
        return during(lambda take: changes.smaller(take, parts, size, seconds))

    def other_steps(since: float) -> Callable[[Motion, Span], Motion]:
        whole = [one for one in pair.strangers if shows_feet(one)]  # or the dancer's legs would vanish with the steps
        stranger = whole[rng.integers(len(whole))]
        return during(lambda take: changes.in_place_of(take, stranger, since))

    def lag(seconds: float) -> Callable[[Motion, Span], Motion]:
        way = rng.choice([-1, 1])
        return lambda take, span: changes.late(take, span, way * seconds)

    arm, leg, limb = LIMBS[rng.integers(1, 3)], LIMBS[rng.integers(3, 5)], LIMBS[rng.integers(len(LIMBS))]
    either: tuple[FaultKind, ...] = ("wrong_limb", "incomplete")
    down = during(lambda take: changes.hanging(take, arm))
    for _ in range(5):
        yield Recipe("0.35 s off the music", lag(0.35), ("timing",))
    yield Recipe("0.3 s off the music throughout", lag(0.3), ("timing",), throughout=True)
    yield Recipe("0.25 s off the music", lag(0.25), ("timing",), least=1.0)
    for since in rng.uniform(0, 60, 4):
        yield Recipe("another dance", other_steps(since), ("wrong_move",))
    yield Recipe("another dance throughout", other_steps(rng.uniform(0, 60)), ("wrong_move",), throughout=True)
    yield Recipe("an arm hangs", down, either, arm, least=2.5)
    yield Recipe("an arm hangs throughout", down, either, arm, least=2.0, throughout=True)
    yield Recipe("an arm 70° off", swing(arm, 70), ("wrong_limb",), arm)
    yield Recipe("a leg 45° off", swing(leg, 45), ("wrong_limb",), leg)
    yield Recipe("a limb about half as far off", swing(limb, 45 if "arm" in limb else 30), ("wrong_limb",), limb)
    yield Recipe(
        "a limb off throughout", swing(limb, 70 if "arm" in limb else 40), ("wrong_limb",), limb, throughout=True
    )
    for either_leg in LIMBS[3:]:
        yield Recipe("a leg stops", shrink([either_leg], 0), either, either_leg, least=1.0)
    yield Recipe("an arm stops", shrink([arm], 0), either, arm)
    for _ in range(2):
        yield Recipe("half size", shrink(ARMS_AND_LEGS, 0.48), ("incomplete",), least=0.6)
    yield Recipe("half size throughout", shrink(ARMS_AND_LEGS, 0.48), ("incomplete",), least=0.5, throughout=True)
    yield Recipe("a quarter size", shrink(ARMS_AND_LEGS, 0.25), ("incomplete",), least=0.8)
    yield Recipe("the trunk 25° off", swing("torso", 25), ("wrong_limb",), "torso")
    yield Recipe("an arm also circles", during(lambda take: changes.circling(take, arm, 0.7)), either, arm)
    yield Recipe("both arms 70° off", during(lambda take: changes.both_arms_swung(take, 70)), ("wrong_limb",))
    # No fault like this is trained on.
    yield Recipe("an arm keeps one height", during(lambda take: changes.level(take, arm)), either, arm)


def planted(pair: Pair, take: Motion, rng: np.random.Generator) -> Iterator[Planted]:
    """Each recipe in `take`, which is the pair's student at 30 frames a second, where it shows and the two agreed."""
    clean, end = outlines(take, RATE), take.times[-1]
    agreed = np.interp(take.times, pair.student.times, pair.agreed)
    for recipe in recipes(pair, rng):
        for _ in range(1 if recipe.throughout else TRIES):
            seconds = rng.uniform(2, 3) if pair.dance.startswith("studio") else 3.0
            start = rng.uniform(1.5, end - seconds - 0.3)
            span = (-1.0, end + 1) if recipe.throughout else (start, start + seconds)
            during = (span[0] <= take.times) & (take.times <= span[1])
            if agreed[during].mean() < 0.7 and not recipe.throughout:
                continue
            spoilt = recipe.spoil(take, span)
            if _moved(pair, clean, outlines(spoilt, RATE), recipe.limb)[during].mean() >= recipe.least:
                yield Planted(recipe, spoilt, span)
                break


def _moved(pair: Pair, before: Floats, after: Floats, limb: Limb | None) -> Floats:
    """For each frame, the spreads between two outlines of a limb that both people show, or of the limbs on average."""
    sensor, teacher = rougher(pair.student.profile, pair.teacher.motion.profile), pair.teacher.teacher.front
    spreads = SPREADS * (1.0 if pair.dance.startswith("studio") else 1.5)
    squares = (((after - before)[..., :3] * [1, 1, sensor.depth_weight]) ** 2).sum(axis=2)
    seen = np.minimum(before, teacher[np.minimum(np.arange(len(before)), len(teacher) - 1)])[..., TRUST] >= LEAST_SEEN
    bones = {LIMBS.index(one): list(segments_of(one)) for one in ([limb] if limb else LIMBS)}
    moved = sum((squares * seen)[:, rows].mean(axis=1) / spreads[index] ** 2 for index, rows in bones.items())
    return np.asarray(np.sqrt(moved / np.maximum(sum(seen[:, rows].mean(axis=1) for rows in bones.values()), 1)))
