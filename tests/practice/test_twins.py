"""Each fast kernel against a plain NumPy statement of the same thing."""

import sys
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import is_jitted

from coach import Motion
from coach.motion.body import LIMBS, N_SEGMENTS, segments_of
from coach.motion.pose import horizontal, poses, turned
from coach.practice.diagnosis.alignment import STRAY_LINE
from coach.practice.diagnosis.pose_evidence import GATHERING, WINDOW, Evidence, LimbEvidence
from coach.practice.following.paths import HALO, N_TEMPOS, NEVER, Moves, advance
from coach.practice.whole_take import compile_kernels
from coach.reference.blocks import BLOCK
from coach_replay.demo import mistakes
from tests.bodies import changed, dance, filmed


def plain_advance(costs, moves, fit, jump):
    """From (tempos, frames) costs to those of the next tick."""
    apart = abs(np.arange(N_TEMPOS)[:, None] - np.arange(N_TEMPOS))
    switching = np.select([apart == 0, apart == 1], [0, moves.change], moves.leap)
    switched = (costs - moves.best_before + switching[..., None]).min(axis=1)
    advanced = [
        np.r_[np.full(shift, NEVER), row[: len(row) - shift]] for row, shift in zip(switched, moves.shifts, strict=True)
    ]
    return np.minimum(advanced, jump) + fit + moves.tolls[:, None]


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_the_dtw_recurrence_equals_its_plain_twin(seed, blocks):
    rng = np.random.default_rng(seed)

    def random(scale, *shape):
        return scale * rng.random(shape, np.float32)

    cells, fit, jump = random(3, blocks, N_TEMPOS, BLOCK), random(1, blocks, BLOCK), random(4, blocks, BLOCK)
    moves = Moves(rng.integers(0, HALO + 1, N_TEMPOS), random(0.1, N_TEMPOS), *np.float32([0.1, 0.3, cells.min()]))
    expected = plain_advance(np.hstack(cells), moves, fit.ravel(), jump.ravel())
    old, least = np.empty((N_TEMPOS + 1, HALO + BLOCK), np.float32), np.empty_like(fit)
    for block in reversed(range(blocks)):
        advance(cells, block, moves, fit[block], jump[block], old, least[block])
    np.testing.assert_allclose(np.hstack(cells), expected, atol=1e-5)
    np.testing.assert_allclose(least.ravel(), expected.min(axis=0), atol=1e-5)


def degrees(square, most=2):
    return np.degrees(2 * np.arcsin(np.sqrt(np.clip(square, 0, most)) / 2))


def dot(a, b):
    return (a * b).sum(axis=-1)


def overlaid(pose, reference, frame):
    """The dancer's segments facing the teacher's way, and the trust in them."""
    teacher = reference.poses[frame]
    weights = trust = pose[:, 3] * teacher[:, 3]
    for _ in range(2):
        angle = np.angle((weights * horizontal(teacher) * horizontal(pose).conj()).sum())
        dancer = turned(pose[None, :, :3], np.exp([1j * angle]))[0]
        weights = trust / (1 + (dot(dancer - teacher[:, :3], dancer - teacher[:, :3]) / STRAY_LINE) ** 2)
    return dancer[:N_SEGMENTS], trust[:N_SEGMENTS]


def plain_evidence(reference, ticks):
    """Each limb's evidence after (pose, frame, due) `ticks`, whose frames are whole numbers."""
    teacher = reference.poses[:, :N_SEGMENTS, :3]
    build, their_mean, own_mean = np.zeros((3, N_SEGMENTS, 3))
    was_seen, rows = np.zeros((N_SEGMENTS, 1), bool), []
    for pose, frame, due in ticks:
        dancer, trust = overlaid(pose, reference, due)
        off_due = trust * ((dancer - teacher[due] - build) ** 2).sum(axis=1)
        dancer, trust = overlaid(pose, reference, frame)
        their_mean = np.where(
            was_seen, their_mean + GATHERING.mean_share * (teacher[frame] - their_mean), teacher[frame]
        )
        own_mean = np.where(was_seen, own_mean + GATHERING.mean_share * (dancer - own_mean), dancer)
        was_seen, error = trust[:, None] > 0, dancer - teacher[frame] - build
        build = build + GATHERING.build_share * error * (trust * (dot(error, error) < GATHERING.build_from**2))[:, None]
        build /= np.maximum(np.linalg.norm(build, axis=1, keepdims=True) / GATHERING.most_build, 1)
        path = dancer - teacher[max(frame - GATHERING.path_span, 0) : frame + GATHERING.path_span : 2]
        reach = teacher[frame] - reference.centres[frame, :N_SEGMENTS]
        phrase = round(reference.eigenspaces.blend[frame])
        axes, weighted = reference.eigenspaces.axes[phrase], (trust[:, None] * error).ravel()
        beyond = (weighted - axes.T @ axes @ weighted).reshape(-1, 3)
        vectors = error, reach, teacher[frame] - their_mean, dancer - own_mean, beyond
        rows.append((trust, off_due, trust * dot(path, path), dancer, teacher[frame], *vectors))
    return [plain_limb(rows, list(segments_of(limb))) for limb in LIMBS]


def plain_limb(rows, own):
    trust, off_due, dancer, teacher, error, reach, theirs, moved, beyond = (
        np.array([row[column][own] for row in rows]) for column in (0, 1, 3, 4, 5, 6, 7, 8, 9)
    )
    off_path = np.array([row[2][:, own].sum(axis=1).min() for row in rows])
    seen, total = trust.sum(axis=1) + 1e-12, trust[-WINDOW:].sum()

    def each_tick(a, b):
        return (trust * dot(a, b)).sum(axis=1)

    def window(a, b):
        return each_tick(a, b)[-WINDOW:].sum()

    def mean_degrees(squares):
        return (seen * degrees(squares / seen))[-WINDOW:].sum() / total

    def bend(body):
        return degrees(dot(body[:, 0] - body[:, -1], body[:, 0] - body[:, -1]), 4)

    shrink = np.clip(-window(error, reach) / window(reach, reach), 0, GATHERING.most_shrink)
    fading = GATHERING.trend_share * (1 - GATHERING.trend_share) ** np.arange(len(rows))[::-1]
    left, up, forward = -(trust[..., None] * error)[-WINDOW:].sum(axis=(0, 1)) / total
    return LimbEvidence(
        seen=trust[-WINDOW:].mean(),
        angle=mean_degrees(each_tick(error, error)),
        shortfall=degrees(shrink**2 * window(reach, reach) / total),
        rest=degrees(window(error + shrink * reach, error + shrink * reach) / total),
        swing=degrees(window(theirs, theirs) / total),
        slope=(window(theirs, moved) + 1e-6) / (window(theirs, theirs) + 1e-6),
        size=np.sqrt((window(moved, moved) + 1e-6) / (window(theirs, theirs) + 1e-6)),
        due_angle=mean_degrees(off_due.sum(axis=1)),
        want_left=left,
        want_up=up,
        want_forward=forward,
        bend=(len(own) * trust.min(axis=1) * (bend(teacher) - bend(dancer)))[-WINDOW:].sum() / total,
        off_path=mean_degrees(off_path),
        off_space=mean_degrees(dot(beyond, beyond).sum(axis=1)),
        trend=(fading @ each_tick(theirs, moved) + 1e-6) / (fading @ each_tick(theirs, theirs) + 1e-6),
    )


def test_the_evidence_equals_its_plain_twin(reference, student):
    take = mistakes.limb_astray(
        mistakes.danced_small(student, (0, 99), 0.7), (0, 99), "left_arm", np.radians([0, 0, 50])
    )
    take = changed(take, lambda joints: joints[520:532, 4:8, 3].fill(0.3))
    ticks = [(pose, frame, frame + 6) for frame, pose in list(enumerate(poses(take.joints)))[480:540]]
    evidence = Evidence(reference)
    for tick in ticks:
        evidence.add(*tick)
    np.testing.assert_allclose(list(evidence.limbs), plain_evidence(reference, ticks), atol=1e-5)


def test_no_take_needs_a_kernel_that_was_not_compiled_at_the_start(reference, student):
    def versions():
        modules = [module for name, module in sys.modules.items() if name.startswith("coach.practice")]
        return {
            id(loop): len(loop.signatures) for module in modules for loop in vars(module).values() if is_jitted(loop)
        }

    takes = [mistakes.limb_astray(student, (3, 9), "left_arm", np.radians([0, 0, 60])), filmed(student.mirrored())]
    compile_kernels()
    before = versions()
    for take, mode in product(takes, ("free", "clock")):
        dance(reference, Motion(np.arange(1200) / 30, take.joints[np.arange(1200) % 500], take.sensor), mode=mode)
    assert versions() == before
