"""The examples that the judge is trained on. They are simulated, from real steps."""

import numpy as np
import pytest

from benchmarks.fitting import examples
from benchmarks.fitting.camera import measure_errors
from benchmarks.fitting.repertoire import read_repertoire
from coach.practice.diagnosis import network
from coach.runtime.kernel import records


@pytest.fixture(scope="module")
def material(real):
    return read_repertoire(real), measure_errors(real)


def test_the_same_seed_gives_the_same_examples(material):
    first, again, other = (next(examples.examples(*material, np.random.default_rng(seed))) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first.parts, again.parts)
    assert not np.array_equal(first.parts, other.parts)


def test_the_shipped_weights_fit_the_inputs_as_they_are_made_today(material):
    """On examples that it was not trained on, the network tells plain faults from good dancing."""
    net, odds, plainness = records(network.Activity), [], []
    for seed in range(25):
        for take in examples.examples(*material, np.random.default_rng([1000, seed])):
            for parts, whole, age, plain, counted, _ in zip(*take, strict=True):
                net["parts"], net["whole"] = parts, whole
                network.run(age, network.shipped_weights()[0], net[0])
                odds += net["odds"][0][counted].tolist()
                plainness += plain[counted].tolist()
    odds, plainness = np.array(odds), np.array(plainness)
    assert np.mean(odds[plainness > 1] > -1) > 0.7
    assert np.mean(odds[plainness == 0] > -1) < 0.02
