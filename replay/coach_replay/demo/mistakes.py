"""Simulated dancing: ways to change an evenly sampled motion as a student might, keeping bone lengths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from coach.motion.body import JOINT, LIMBS, N_SEGMENTS, SEGMENT_LIMB, SEGMENTS, Limb
from coach.motion.motion import Floats, Motion
from coach.motion.pose import poses, turned
from coach.motion.resample import sample, sampled, smooth
from coach.reference.turns import find_heading

#: Seconds over which a mistake sets in and wears off.
EASE = 0.3

Span = tuple[float, float]


def retimed(motion: Motion, positions: Floats) -> Motion:
    """`motion` danced so that frame i, at the same frame rate, shows it at `positions[i]` seconds."""
    moved = sampled(motion, np.clip(positions, motion.times[0], motion.times[-1]))
    return replace(moved, times=np.arange(len(positions)) / motion.fps)


def off_the_beat(motion: Motion, span: Span, late: float) -> Motion:
    """`late` seconds behind during `span`."""
    return retimed(motion, motion.times - late * _ease(motion, span, max(EASE, 1.3 * abs(late))))


def limb_astray(motion: Motion, span: Span, limb: Limb, swing: Floats) -> Motion:
    """One limb turned about its root by the rotation vector `swing`, in radians on the body's axes."""

    def change(directions: Floats) -> Floats:
        mine = np.array([LIMBS[index] == limb for index in SEGMENT_LIMB])
        return np.where(mine[:, None], directions @ Rotation.from_rotvec(swing).as_matrix().T, directions)

    return _redirected(motion, span, change)


def danced_small(motion: Motion, span: Span, share: float) -> Motion:
    """The same movement at `share` of its size."""

    def change(directions: Floats) -> Floats:
        centre = smooth(directions, 1.5 * motion.fps)
        return np.asarray(share * directions + (1 - share) * centre / np.linalg.norm(centre, axis=2, keepdims=True))

    return _redirected(motion, span, change)


def other_move(motion: Motion, span: Span, other: Motion, at: float) -> Motion:
    """The limbs do what `other`'s do from `at` seconds."""
    positions = np.clip(motion.times - span[0] + at, other.times[0], other.times[-1])
    return _redirected(motion, span, lambda _: _directions(Motion(motion.times, sample(other, positions)))[0])


def another_body(motion: Motion, rng: np.random.Generator, *, size: float = 0.94, wobble: float = 0.05) -> Motion:
    """A good performance by someone else: another size, each limb wandering by `wobble` radians an axis."""
    noise = smooth(rng.normal(size=(len(motion), N_SEGMENTS, 3)), 0.4 * motion.fps)
    changed = _redirected(motion, (-np.inf, np.inf), lambda own: own + wobble * noise / noise.std())
    return replace(changed, joints=changed.joints * [size, size, size, 1])


def _ease(motion: Motion, span: Span, seconds: float = EASE) -> Floats:
    inside = np.clip(np.minimum(motion.times - span[0], span[1] - motion.times) / seconds, 0, 1)
    return np.asarray(inside * inside * (3 - 2 * inside))


def _directions(motion: Motion) -> tuple[Floats, Floats]:
    """The segments on the body's own axes, and its heading."""
    lines = poses(motion.joints)
    heading = find_heading(lines, motion.fps)
    return turned(lines, np.exp(1j * heading))[:, :N_SEGMENTS, :3], heading


def _redirected(motion: Motion, span: Span, change: Callable[[Floats], Floats]) -> Motion:
    """`motion` with its limbs pointing as `change` says during `span`, and its lower foot at the same height.

    Only the fifteen joints are kept.
    """
    own, heading = _directions(motion)
    wanted = turned(own + _ease(motion, span)[:, None, None] * (change(own) - own), np.exp(-1j * heading))
    wanted /= np.maximum(np.linalg.norm(wanted, axis=2, keepdims=True), 1e-9)
    joints = motion.joints.copy()
    for segment, (inner, outer) in list(enumerate(SEGMENTS.values()))[1:]:
        length = np.linalg.norm(motion.points[:, JOINT[outer]] - motion.points[:, JOINT[inner]], axis=1, keepdims=True)
        joints[:, JOINT[outer], :3] = joints[:, JOINT[inner], :3] + length * wanted[:, segment]
    ankles = [JOINT["left_ankle"], JOINT["right_ankle"]]
    joints[..., 1] += np.nan_to_num(motion.joints[:, ankles, 1].min(axis=1) - joints[:, ankles, 1].min(axis=1))[:, None]
    return Motion(motion.times, joints, motion.sensor)
