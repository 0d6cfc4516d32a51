"""The fast kernels against a plain NumPy statement of the same thing."""

import sys
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import is_jitted

from coach import Motion
from coach.motion.body import N_LIMBS
from coach.motion.parts import HIPS, N_PARTS, TWIN
from coach.practice.diagnosis import network
from coach.practice.following.lattice import DANCING, HALO, N_TEMPOS, PAUSED, STEPS, Block, Odds, advance
from coach.practice.whole_take import compile_kernels
from coach.reference.teacher import BLOCK
from coach.runtime.kernel import records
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


def plain_network(weights, parts, whole):
    """(looks, outputs) from (looks, parts, inputs) and (looks, inputs)."""

    def pooled(now):
        return np.hstack([now.mean(axis=1), now.max(axis=1)])

    hidden = parts @ weights["of_part"] + (whole @ weights["of_whole"] + weights["hidden_bias"])[:, None]
    state = hidden.clip(0) @ weights["to_state"] + weights["state_bias"]
    for block, gap in enumerate(network.GAPS):
        looks = [np.pad(state.clip(0), [(back, 0), (0, 0), (0, 0)])[: len(state)] for back in (0, gap, 2 * gap)]
        state = state + np.dstack(looks) @ weights["over_time"][block] + weights["time_bias"][block]
        now = state.clip(0)
        state = state + np.dstack([now, now[:, TWIN]]) @ weights["over_twins"][block]
        state = state + (pooled(now) @ weights["over_all"][block] + weights["all_bias"][block])[:, None]
    now = state.clip(0)
    body = np.hstack([pooled(now), now[:, HIPS]]) @ weights["to_body_odds"] + weights["body_bias"]
    limbs = now[:, :N_LIMBS] @ weights["to_limb_odds"] + weights["limb_bias"]
    return np.hstack([body, limbs[..., 0], limbs[..., 1]])


@given(st.integers(0, 10_000), st.lists(st.integers(1, 70), min_size=1, max_size=2))
def test_the_network_equals_its_plain_twin_and_remembers_nothing_from_before_a_rest(seed, runs):
    rng, weights, net = np.random.default_rng(seed), network.shipped_weights(), records(network.Activity)
    for looks in runs:
        parts, whole = rng.random((looks, N_PARTS, network.PART_INPUTS)), rng.random((looks, network.WHOLE_INPUTS))
        said = []
        for look in range(looks):
            net["parts"], net["whole"] = parts[look], whole[look]
            network.run(look, weights[0], net[0])
            said.append(np.r_[net["odds"][0], net["only_small"][0]])
        np.testing.assert_allclose(said, plain_network(weights[0], parts, whole), rtol=1e-3, atol=1e-2)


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
