"""How like the dancer's pose and movement are to each frame of the reference, whichever way they face."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import Vector, kernel
from coach.motion.body import FIRST_SEGMENT, N_LIMBS, N_LINES, N_SEGMENTS, SEGMENT_LIMB, TORSO
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.reference.blocks import BLOCK, DIRECTION, DRIFT, HALF_DRIFT, QUICK_SHARE, SLOW_SHARE, Singles


class BreakRule(NamedTuple):
    """When the movement has broken off, as at a cut in a recording."""

    #: The change of pose in one tick (RMS over unit vectors) is at least this,
    step: float = 0.25
    #: and this many times the recent ones,
    ratio: float = 4.0
    #: in whose running mean each tick has this share.
    share: float = 0.3


class Forgiveness(NamedTuple):
    """When one limb counts for less, so that a mistake with it does not lose the place."""

    #: Its distance from the teacher's (mean 1 − cos) exceeds this many times the next worst limb's,
    ratio: float = 2.0
    #: plus this much.
    margin: float = 0.1
    #: The most of its weight that it loses.
    most: float = 0.95
    #: The share of each tick in the running mean of that distance.
    share: float = 0.1


BREAK, FORGIVENESS = BreakRule(), Forgiveness()

#: A dancer who moves less than this share of what the teacher does is standing, and not merely slow or small.
STANDING = 0.1

#: The column of a query that holds a line's weight. Before it are its DIRECTION and DRIFT, both weighted.
WEIGHT = 6


class LineHistory:
    """What is remembered of one of the dancer's lines."""

    direction: Vector
    trust: float
    quick_mean: Vector
    slow_mean: Vector
    #: The share of its weight that it has lost.
    forgiven: float


class Movement:
    """What the last tick showed of the whole body."""

    #: From 0 to 1.
    moving: float
    broke: bool
    #: The running mean of the change of pose in a tick.
    usual_step: float


@kernel
def _notice_break(pose: Floats, history: Sequence[LineHistory], movement: Movement) -> None:
    """`pose` is (lines, 4) and `history` (lines,)."""
    shared = step = 0.0
    for line in range(N_LINES):
        if min(pose[line, TRUST], history[line].trust) > 0:
            shared += 1
            for axis in range(3):
                step += (pose[line, axis] - history[line].direction[axis]) ** 2
    step = np.sqrt(step / max(shared, 1e-9))
    movement.broke = step > BREAK.step and step > BREAK.ratio * movement.usual_step
    movement.usual_step += BREAK.share * (step - movement.usual_step)


@kernel
def observe(pose: Floats, seen: Floats, history: Sequence[LineHistory], movement: Movement, query: Singles) -> None:
    """Take the (lines, 4) `pose` into `history` and `movement`, and write the (lines, 7) `query` for it.

    `seen` (lines,) is how much of the reference shows each line.
    """
    _notice_break(pose, history, movement)
    weights = square = 0.0
    for line in range(N_LINES):
        weights += pose[line, TRUST] * seen[line] * (1 - history[line].forgiven)
    for line in range(N_LINES):
        past = history[line]
        weight = pose[line, TRUST] * seen[line] * (1 - past.forgiven) / max(weights, 1e-9)
        for axis in range(3):
            value = pose[line, axis]
            if movement.broke or past.trust == 0:
                past.quick_mean[axis] = past.slow_mean[axis] = value
            past.quick_mean[axis] += QUICK_SHARE * (value - past.quick_mean[axis])
            past.slow_mean[axis] += SLOW_SHARE * (value - past.slow_mean[axis])
            past.direction[axis] = value
            drift = past.quick_mean[axis] - past.slow_mean[axis]
            square += weight * drift * drift
            query[line, DIRECTION + axis] = weight * value
            query[line, DRIFT + axis] = weight * drift
        query[line, WEIGHT] = weight
        past.trust = pose[line, TRUST]
    for line in range(N_LINES):
        for axis in range(3):
            query[line, DRIFT + axis] /= np.sqrt(square + HALF_DRIFT**2)
    movement.moving = square / (square + HALF_DRIFT**2)


@kernel
def left_out(teacher: Singles, query: Singles, movement: Movement) -> float:
    """How plainly the dancer stands while the teacher moves, from 0 to 1. `teacher` is one frame, (lines, 6).

    Both are measured on one absolute scale, so this stays near 0 in an adagio, where neither moves much.
    """
    moving = 0.0
    for line in range(N_LINES):
        for axis in range(3):
            moving += query[line, WEIGHT] * teacher[line, DRIFT + axis] ** 2
    return max(min(moving, 1.0) - movement.moving / STANDING, 0.0)


@kernel
def compare(block: Singles, query: Singles, scratch: Singles, distance: Singles, agreement: Singles) -> None:
    """Write the pose `distance` and the drifts' `agreement`, each (BLOCK,), for a (lines, 6, BLOCK) `block`.

    Both are taken at the heading that the complex correlation of the poses gives. `scratch` is (5, BLOCK).
    """
    heights, pose_real, pose_imaginary = scratch[0], scratch[1], scratch[2]
    drift_real, drift_imaginary = scratch[3], scratch[4]
    for cell in range(BLOCK):
        heights[cell] = pose_real[cell] = pose_imaginary[cell] = 0
        agreement[cell] = drift_real[cell] = drift_imaginary[cell] = 0
    weights = np.float32(0)
    for line in range(N_LINES):
        x, y, z, weight = query[line, X], query[line, Y], query[line, Z], query[line, WEIGHT]
        if weight == 0:
            continue
        weights += weight
        for cell in range(BLOCK):
            heights[cell] += y * block[line, Y, cell]
            pose_real[cell] += x * block[line, X, cell] + z * block[line, Z, cell]
            pose_imaginary[cell] += z * block[line, X, cell] - x * block[line, Z, cell]
        x, y, z = query[line, DRIFT + X], query[line, DRIFT + Y], query[line, DRIFT + Z]
        for cell in range(BLOCK):
            agreement[cell] += y * block[line, DRIFT + Y, cell]
            drift_real[cell] += x * block[line, DRIFT + X, cell] + z * block[line, DRIFT + Z, cell]
            drift_imaginary[cell] += z * block[line, DRIFT + X, cell] - x * block[line, DRIFT + Z, cell]
    for cell in range(BLOCK):
        flat = np.sqrt(
            pose_real[cell] * pose_real[cell] + pose_imaginary[cell] * pose_imaginary[cell] + np.float32(1e-12)
        )
        distance[cell] = max(weights - flat - heights[cell], np.float32(0))
        agreement[cell] += (drift_real[cell] * pose_real[cell] + drift_imaginary[cell] * pose_imaginary[cell]) / flat


@kernel
def forgive(pose: Floats, teacher: Singles, query: Singles, apart: Floats, history: Sequence[LineHistory]) -> None:
    """If one limb keeps disagreeing with the best cell while the others agree, follow by the others.

    `teacher` (lines, 6) is that cell's features, and `apart` (limbs,) each limb's running distance.
    """
    real = imaginary = 0.0
    for line in range(N_LINES):
        real += query[line, X] * teacher[line, X] + query[line, Z] * teacher[line, Z]
        imaginary += query[line, Z] * teacher[line, X] - query[line, X] * teacher[line, Z]
    size = np.sqrt(real * real + imaginary * imaginary) + 1e-9
    worst = second = 0.0
    worst_limb = -1
    for limb in range(N_LIMBS):
        if limb == TORSO:
            continue
        distance = 0.0
        for line in range(FIRST_SEGMENT[limb], FIRST_SEGMENT[limb + 1]):
            x, y, z = teacher[line, X], teacher[line, Y], teacher[line, Z]
            flat = (pose[line, X] * x + pose[line, Z] * z) * real + (pose[line, Z] * x - pose[line, X] * z) * imaginary
            distance += (query[line, WEIGHT] > 0) * (1 - flat / size - pose[line, Y] * y)
        apart[limb] += FORGIVENESS.share * (distance / (FIRST_SEGMENT[limb + 1] - FIRST_SEGMENT[limb]) - apart[limb])
        if apart[limb] > worst:
            worst, second, worst_limb = apart[limb], worst, limb
        else:
            second = max(second, apart[limb])
    share = min(max(worst / (FORGIVENESS.ratio * second + FORGIVENESS.margin) - 1, 0.0), FORGIVENESS.most)
    for line in range(N_SEGMENTS):
        history[line].forgiven = share if SEGMENT_LIMB[line] == worst_limb else 0.0
