"""Many examples, made on every core. Each choreography has its own seed, so the number of cores changes nothing."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.fitting.camera import Errors, measure_errors
from benchmarks.fitting.examples import Examples, examples
from benchmarks.fitting.repertoire import Repertoire, read_repertoire
from coach.practice.diagnosis import network
from coach.runtime.kernel import records

#: Choreographies in one task.
BATCH = 25


@cache
def _material(recordings: Path) -> tuple[Repertoire, Errors]:
    return read_repertoire(recordings), measure_errors(recordings)


def _joined(some: list[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*some, strict=True)))


def _batch(recordings: Path, seed: int, numbers: range) -> Examples:
    """The inputs do not depend on the weights, and the ones that are shipped may not fit the network any more."""
    with mock.patch.object(network, "shipped_weights", partial(records, network.Weights)):
        rngs = (np.random.default_rng([seed, number]) for number in numbers)
        return _joined([one for rng in rngs for one in examples(*_material(recordings), rng)])


def gather(recordings: Path, choreographies: int, seed: int) -> Examples:
    batches = [range(choreographies)[first : first + BATCH] for first in range(0, choreographies, BATCH)]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return _joined(list(pool.map(partial(_batch, recordings, seed), batches)))
