"""Poses as unit vectors, which leave out where the dancer stands and how big they are.

A pose is an array (lines, 4): the direction of each of `body.LINES`, then how far to trust it, from
0 to 1. A line that was not seen is all zeros.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import LIMBS, LINE, LINE_ENDS, N_LINES, N_SEGMENTS, OPPOSITE_LINE, SEGMENT_LIMB
from coach.motion.motion import Floats
from coach.motion.sensors import MOCAP, SensorProfile
from coach.runtime.kernel import Vector, finite, kernel, records

#: The columns of a pose. In a frame's joints the last is the confidence.
X, Y, Z, TRUST = range(4)

#: Trackers give plausible positions for joints that they cannot see, with low confidence. Below this there is no trust,
UNSEEN_CONFIDENCE = 0.4
#: and from this up it is full.
SEEN_CONFIDENCE = 0.8
#: A camera's tracker can also be confident of an arm that is behind the trunk. Its trust is cut to this share.
HIDDEN_TRUST = 0.2
#: Half the trunk's thickness, as a share of its height.
TRUNK_THICKNESS = 0.22
#: At 30 frames a second, no dancer's line has a second difference this large: the tracker is guessing.
JOLT = 0.5
#: Frames for which a line that jolted is trusted as little as a hidden one.
JOLT_FRAMES = 8
#: The summed trust of the segments below which a frame shows nobody.
LEAST_BODY = 1.0

TORSO_LINE, HIP_LINE, SHOULDER_LINE = LINE["torso"], LINE["hip_line"], LINE["shoulder_line"]
_CAN_BE_HIDDEN = np.array([line < N_SEGMENTS and LIMBS[SEGMENT_LIMB[line]].endswith("arm") for line in range(N_LINES)])


class JoltHistory:
    """One line's recent past."""

    last: Vector
    before_last: Vector
    frames_seen: int
    frames_doubted: int


@kernel
def _trust(joints: Floats, joint: int) -> float:
    """From 0 to 1, for one of (joints, 4) `joints`."""
    if not finite(joints[joint, X] + joints[joint, Y] + joints[joint, Z] + joints[joint, TRUST]):
        return 0.0
    share: float = (joints[joint, TRUST] - UNSEEN_CONFIDENCE) / (SEEN_CONFIDENCE - UNSEEN_CONFIDENCE)
    return min(max(share, 0.0), 1.0)


@kernel
def _behind_trunk(joints: Floats, joint: int) -> bool:
    """Whether a camera looking along −Z has the trunk between it and one of (joints, 4) `joints`."""
    left = bottom = np.inf
    right = top = -np.inf
    depth = 0.0
    for line in (HIP_LINE, SHOULDER_LINE):
        for corner in LINE_ENDS[line]:
            left, right = min(left, joints[corner, X]), max(right, joints[corner, X])
            bottom, top = min(bottom, joints[corner, Y]), max(top, joints[corner, Y])
            depth += joints[corner, Z] / 4
    flesh = TRUNK_THICKNESS * (top - bottom)
    inside = abs(joints[joint, X] - (left + right) / 2) < max((right - left) / 2, flesh)
    return bool(inside and bottom - flesh < joints[joint, Y] < top + flesh and joints[joint, Z] < depth - flesh)


@kernel
def _trunk_end(joints: Floats, across: int, centre: int) -> tuple[int, int]:
    """The two joints that an end of the torso is midway between: those of the line `across`, if they are seen.

    Rigs put "pelvis" and "neck" in different places, but agree about hips and shoulders.
    """
    right, left = LINE_ENDS[across, 0], LINE_ENDS[across, 1]
    return (right, left) if min(_trust(joints, right), _trust(joints, left)) > 0 else (centre, centre)


@kernel
def fill_pose(joints: Floats, doubt_hidden: bool, pose: Floats) -> float:
    """Write the (lines, 4) `pose` of (joints, 4) `joints`, and return the summed trust of its segments."""
    total = 0.0
    for line in range(N_LINES):
        inner = inner_too = LINE_ENDS[line, 0]
        outer = outer_too = LINE_ENDS[line, 1]
        if line == TORSO_LINE:
            inner, inner_too = _trunk_end(joints, HIP_LINE, inner)
            outer, outer_too = _trunk_end(joints, SHOULDER_LINE, outer)
        trust = min(_trust(joints, inner), _trust(joints, inner_too), _trust(joints, outer), _trust(joints, outer_too))
        if doubt_hidden and _CAN_BE_HIDDEN[line] and _behind_trunk(joints, outer):
            trust *= HIDDEN_TRUST
        square = 0.0
        for axis in range(3):
            span = (joints[outer, axis] - joints[inner, axis]) + (joints[outer_too, axis] - joints[inner_too, axis])
            pose[line, axis] = span
            square += span * span
        seen = trust > 0 and 1e-18 < square < np.inf
        for axis in range(3):
            pose[line, axis] = pose[line, axis] / np.sqrt(square) if seen else 0.0
        pose[line, TRUST] = trust if seen else 0.0
        if line < N_SEGMENTS:
            total += pose[line, TRUST]
    return total


@kernel
def doubt_jolts(pose: Floats, history: Sequence[JoltHistory], out: Floats) -> None:
    """Copy the (lines, 4) `pose` to `out`, with less trust in lines that have just jolted. `history` is (lines,)."""
    for line in range(N_LINES):
        past, square = history[line], 0.0
        for axis in range(3):
            square += (pose[line, axis] - 2 * past.last[axis] + past.before_last[axis]) ** 2
            past.before_last[axis] = past.last[axis]
            out[line, axis] = past.last[axis] = pose[line, axis]
        past.frames_seen = past.frames_seen + 1 if pose[line, TRUST] > 0 else 0
        jolted = past.frames_seen > 2 and square > JOLT**2
        past.frames_doubted = JOLT_FRAMES if jolted else max(past.frames_doubted - 1, 0)
        out[line, TRUST] = pose[line, TRUST] * (HIDDEN_TRUST if past.frames_doubted else 1.0)


@kernel
def _fill_poses(joints: Floats, doubt: bool, history: Sequence[JoltHistory], out: Floats) -> None:
    """From (frames, joints, 4) `joints` to (frames, lines, 4) `out`."""
    for frame in range(len(joints)):
        fill_pose(joints[frame], doubt, out[frame])
        if doubt:
            doubt_jolts(out[frame], history, out[frame])


def poses(joints: Floats, sensor: SensorProfile = MOCAP) -> Floats:
    """The (frames, lines, 4) poses of (frames, joints, 4) `joints`, which from a camera are at 30 a second."""
    out = np.empty((len(joints), N_LINES, 4))
    _fill_poses(np.ascontiguousarray(joints), sensor.guesses_joints, records(JoltHistory, N_LINES), out)
    return out


def mirrored_lines(pose: Floats) -> Floats:
    """The mirror image of a (..., lines, 4) pose."""
    out = np.ascontiguousarray(pose[..., OPPOSITE_LINE, :])
    out[..., :N_SEGMENTS, X] *= -1
    out[..., N_SEGMENTS:, Y:TRUST] *= -1  # a cross line is also reversed, to run from right to left again
    return out


def horizontal(vectors: Floats) -> NDArray[np.complex128]:
    """The floor-plane part of vectors as x + iz, so that a turn about the vertical is a product."""
    return np.asarray(vectors[..., 0] + 1j * vectors[..., 2], np.complex128)


def turned(vectors: Floats, turn: NDArray[np.complex128]) -> Floats:
    """(frames, n, 3 or 4) `vectors`, each frame turned about the vertical by its unit `turn`."""
    flat = horizontal(vectors) * turn[:, None]
    out = vectors.copy()
    out[..., 0], out[..., 2] = flat.real, flat.imag
    return out


def distances(a: Floats, b: Floats) -> Floats:
    """1 − the correlation of every pose of `a` with every pose of `b`, each pair at its best heading.

    The result is (len(a), len(b)): the mean of 1 − cos over the lines, so 0 for the same pose. The
    heading is the argument of the complex correlation, in which a line counts by its horizontal length.
    """
    flat = np.abs(horizontal(a) @ horizontal(b).conj().T)
    seen = np.sqrt(np.outer((a[..., :3] ** 2).sum(axis=(1, 2)), (b[..., :3] ** 2).sum(axis=(1, 2))))
    return np.asarray(np.maximum(1 - (flat + a[..., 1] @ b[..., 1].T) / np.maximum(seen, 1e-9), 0), np.float64)
