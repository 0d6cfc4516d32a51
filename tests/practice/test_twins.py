"""The fast kernels against a plain NumPy statement of the same thing."""

import json
import sys
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import is_jitted

from benchmarks.judging import fitting
from benchmarks.judging.examples import Examples
from coach import Motion
from coach.motion.body import N_LIMBS
from coach.motion.rows import N_PARTS
from coach.practice.diagnosis.decision import N_CANDIDATES, WEIGHTS, WEIGHTS_FILE, decide
from coach.practice.diagnosis.evidence import BodyEvidence, PartEvidence
from coach.practice.following.lattice import DANCING, HALO, N_TEMPOS, PAUSED, STEPS, Block, Odds, advance
from coach.practice.whole_take import compile_kernels
from coach.reference.teacher import BLOCK
from coach.runtime.kernel import fields_of, records
from coach_replay.demo import mistakes
from tests.bodies import dance, filmed


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_the_forward_step_equals_its_plain_twin(seed, blocks):
    rng, frames = np.random.default_rng(seed), blocks * BLOCK
    side, odds = records(Block, blocks), records(Odds)
    side["cells"] = rng.random((blocks, N_TEMPOS, BLOCK))
    side["chance"] = side["cells"].sum(axis=1)
    odds["of_own"], odds["of_all"] = of_own, of_all = rng.random((2, N_TEMPOS))
    arrivals, fits = rng.random((blocks, BLOCK)), rng.random((blocks, 2, BLOCK))

    mixed = (np.diag(of_own) + of_all[:, None]) @ np.hstack([np.zeros((N_TEMPOS, HALO)), *side["cells"]])
    moved = sum(STEPS[:, [step]] * mixed[:, HALO - step :][:, :frames] for step in range(HALO + 1))
    expected = (moved + arrivals.ravel()) * np.hstack(fits)[[PAUSED, *[DANCING] * (N_TEMPOS - 1)]]
    for block in range(blocks):
        odds["arrivals"], odds["fits"] = arrivals[block], fits[block]
        advance(side[block], odds[0])
    np.testing.assert_allclose(np.hstack(side["cells"]), expected, rtol=1e-4)


@given(st.integers(0, 10_000))
def test_the_decision_is_the_model_that_is_fitted(seed):
    rng, chances = np.random.default_rng(seed), np.empty(N_CANDIDATES)
    body, parts = rng.random(len(fields_of(BodyEvidence))), 2 * rng.random((N_PARTS, len(fields_of(PartEvidence))))
    body[fields_of(BodyEvidence).index("free")] = seed % 2
    parts[N_LIMBS:] = 0  # the fit leaves out the cap on the finer parts
    chance = decide(body, parts, np.zeros(N_LIMBS, bool), WEIGHTS, chances)
    plain = fitting.chances(Examples(body[None], parts[None], None, None), WEIGHTS)[0]
    np.testing.assert_allclose([*chances, 1 - chance], plain, atol=1e-9)


def test_the_weights_are_those_of_the_terms_that_are_fitted():
    kept = json.loads(WEIGHTS_FILE.read_text())
    assert {name: set(terms) for name, terms in kept.items()} == {name: set(fitting.TERMS[name]) for name in kept}
    used = {term for terms in kept.values() for term in terms} | {"body.free", "part.seen"}
    known = [("body", BodyEvidence), ("part", PartEvidence)]
    assert used == {f"{owner}.{field}" for owner, kind in known for field in fields_of(kind)}


def test_no_take_needs_a_kernel_that_was_not_compiled_at_the_start(reference, student):
    def versions():
        modules = [module for name, module in sys.modules.items() if name.startswith("coach.")]
        return {
            id(loop): len(loop.signatures) for module in modules for loop in vars(module).values() if is_jitted(loop)
        }

    takes = [mistakes.limb_astray(student, (3, 9), "left_arm", np.radians([0, 0, 60])), filmed(student.mirrored())]
    compile_kernels()
    before = versions()
    for take, mode in product(takes, ("free", "clock")):
        dance(reference, Motion(np.arange(1200) / 30, take.joints[np.arange(1200) % 500], take.sensor), mode=mode)
    assert versions() == before
