"""`./run train`: trains the network that ranks labellings, and writes its weights beside `ranking.py`."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from autograd import grad
from autograd.scipy.special import logsumexp

from benchmarks.labelling import performers
from benchmarks.labelling.mounting import USUAL, any_fitting, attach_sensors
from benchmarks.labelling.performers import Clip
from coach.formats.sensors.ranking import PARTS, WEIGHTS_FILE, Evidence, Floats, Network, evidence, scores, with_sides
from coach.formats.sensors.trees import Indices, Tree, find_trees

#: The share of the examples that comes from each kind of clip.
SHARES = {"dance": 0.6, "other": 0.25, "filmed": 0.15}
#: An example is this many labellings, of which the first is right, each seen in this many poses.
LABELLINGS = 10
POSES = 8
#: Thousands of examples. Sides are the hard part, and an example of them alone needs no search, so is quickly made.
OF_TREES, OF_SIDES = 12, 72

#: The width of the layers.
WIDE, NARROW = 96, 64
#: For Adam, with decoupled weight decay. The step falls to nothing over the passes through the examples.
BATCH = 32
PASSES = 6
FIRST_STEP = 2e-3
DECAY = 0.3


class Example(NamedTuple):
    """Sensors on one stretch of movement."""

    #: The performers and the dances whose movement went into it.
    sources: set[str]
    seen: Evidence


def examples(clips: Sequence[Clip]) -> list[Example]:
    """Simulated sensors of every fitting, on varied excerpts of the `clips`."""
    with ProcessPoolExecutor() as pool:
        return list(chain.from_iterable(pool.map(partial(_thousand, clips), range(OF_TREES + OF_SIDES))))


def _thousand(clips: Sequence[Clip], seed: int) -> list[Example]:
    rng = np.random.default_rng(seed)
    kinds = np.array([clip.kind for clip in clips])
    chances = np.sqrt([len(clip.motion) / clip.motion.fps for clip in clips])
    for kind, share in SHARES.items():
        chances[kinds == kind] *= share / chances[kinds == kind].sum()
    found: list[Example] = []
    while len(found) < 1000:
        clip, other = (clips[index] for index in rng.choice(len(clips), 2, p=chances))
        if example := _example(clip, other if rng.random() < 0.4 else None, rng, search=seed < OF_TREES):
            found.append(example)
    return found


def _example(clip: Clip, arms_from: Clip | None, rng: np.random.Generator, *, search: bool) -> Example | None:
    """None if the search does not find the right tree."""
    seconds = 0.6 * 30 ** (rng.random() ** 1.3)  # from 0.6 to 18, and mostly short, since those are the hard ones
    arms = performers.excerpt(arms_from.motion, seconds, 48, rng) if arms_from else None
    motion = performers.varied(performers.excerpt(clip.motion, seconds, 48, rng), arms, rng)
    count = rng.choice([11, 12, 13, 14, 15], p=[0.38, 0.04, 0.32, 0.04, 0.22])
    worn = attach_sensors(motion, count, rng, USUAL if rng.random() < 0.25 else any_fitting(rng))
    truth = [worn.parts.index(part) if part in worn.parts else -1 for part in PARTS]
    if search:
        trees, size = find_trees(worn.points)
        if len(trees) < LABELLINGS or not (rivals := _with_rivals(truth, trees, rng)):
            return None
    else:
        head, chest, hips = truth[:3]
        limbs = tuple(tuple(truth[first : first + 3]) for first in (3, 9, 6, 12))
        rivals, size = with_sides([Tree(0, (head, chest, hips), limbs)]), rng.normal(1, 0.05)
    seen = evidence(motion.times, (worn.points - worn.points.mean(axis=(0, 1))) / size, *rivals, POSES)
    sources = {name for source in (clip, arms_from or clip) for name in (source.performer, source.dance)}
    return Example(sources, Evidence(seen.poses.astype(np.float16), seen.build))


def _with_rivals(truth: list[int], trees: list[Tree], rng: np.random.Generator) -> tuple[Indices, Floats] | None:
    """The right labelling; its tree with other sides; and cheap trees, mostly with their sides right. With costs."""
    labellings, costs = with_sides(trees)
    agreement = (labellings == truth).sum(axis=1)
    if agreement.max() < len(PARTS):
        return None
    right = agreement.argmax()
    wanted = rng.gumbel(size=len(costs)) - costs / 2 + agreement / 4
    wanted[np.arange(len(costs)) // 4 == right // 4] = 1e3
    wanted[right] = np.inf
    chosen = np.argsort(-wanted)[:LABELLINGS]
    return labellings[chosen], costs[chosen]


def train(data: Sequence[Example]) -> Network:
    """The weights under which the right labellings are likeliest."""
    rng = np.random.default_rng(0)
    network = _untrained(data[0].seen, rng)
    mean = {name: np.zeros_like(values) for name, values in network.items()}
    square = {name: np.zeros_like(values) for name, values in network.items()}
    batches = [batch for _ in range(PASSES) for batch in _batches(data, rng)]
    steps = len(batches)
    for number, batch in enumerate(batches, 1):
        seen = Evidence(
            *(np.stack(part, dtype=np.float32) for part in zip(*(data[n].seen for n in batch), strict=True))
        )
        step = FIRST_STEP * min(number / 200, 1) * (1 - number / steps)
        for name, slope in grad(_surprise)(network, seen).items():
            mean[name] += 0.1 * (slope - mean[name])
            square[name] += 0.01 * (slope**2 - square[name])
            network[name] -= step * (mean[name] / (np.sqrt(square[name]) + 1e-6) + DECAY * network[name])
    return network


def _batches(data: Sequence[Example], rng: np.random.Generator) -> list[Indices]:
    """One pass through the examples. Those of a batch have the same number of labellings."""
    sizes = np.array([len(example.seen.build) for example in data])
    alike = [rng.permutation(np.flatnonzero(sizes == size)) for size in np.unique(sizes)]
    batches = np.concatenate([own[: len(own) // BATCH * BATCH].reshape(-1, BATCH) for own in alike])
    return list(rng.permutation(batches))


def _surprise(network: Network, seen: Evidence) -> object:
    odds = scores(network, seen)
    return (logsumexp(odds, axis=1) - odds[:, 0]).mean()


def _untrained(seen: Evidence, rng: np.random.Generator) -> Network:
    shapes = {
        "pose_1": (seen.poses.shape[-1], WIDE),
        "usual": (seen.poses.shape[-1], WIDE),
        "pose_2": (WIDE, NARROW),
        "pose_3": (NARROW, NARROW),
        "build_1": (seen.build.shape[-1], WIDE),
        "build_2": (WIDE, NARROW),
        "score": (NARROW, 1),
    }
    network: Network = {}
    for name, (inputs, outputs) in shapes.items():
        network[name] = rng.normal(0, inputs**-0.5, (inputs, outputs)).astype(np.float32)
        network[f"{name}_bias"] = np.zeros(outputs, np.float32)
    return network


@click.command()
@click.argument("recordings", type=click.Path(exists=True, path_type=Path), envvar="COACH_RECORDINGS")
def main(recordings: Path) -> None:
    """Train the labeller on the movement in the RECORDINGS."""
    warnings.simplefilter("ignore", UserWarning)  # what the readers assumed about each file
    network = train(examples(performers.clips(recordings)))
    np.savez_compressed(
        WEIGHTS_FILE, allow_pickle=False, **{name: own.astype(np.float16) for name, own in network.items()}
    )


if __name__ == "__main__":
    main()
