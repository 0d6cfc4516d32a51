"""Poses as unit vectors, which leave out where the dancer stands and how big they are.

A pose is an array (lines, 4): the direction of each of `body.LINES`, then how far to trust it, from
0 to 1. A line that was not seen is all zeros.
"""

import numpy as np
from numpy.typing import NDArray

from coach.kernel import kernel
from coach.motion.body import JOINT, LINES, SEGMENTS, opposite
from coach.motion.motion import Floats

#: Trackers give plausible positions for joints that they cannot see, with low confidence. Trust rises
#: from none to full between these two confidences.
UNSEEN_CONFIDENCE = 0.4
SEEN_CONFIDENCE = 0.8
#: A camera's tracker can also be confident of an arm that is behind the trunk. Its trust is cut to this.
HIDDEN_TRUST = 0.2
#: Half the trunk's thickness, as a share of its height.
TRUNK_THICKNESS = 0.22
#: At 30 frames a second, no dancer's line has a second difference this large: the tracker is guessing.
#: The line is then trusted as little as a hidden one, for this many frames.
JOLT, JOLT_FRAMES = 0.5, 8

N_SEGMENTS = len(SEGMENTS)
N_LINES = len(LINES)

_ENDS = np.array([[JOINT[inner], JOINT[outer]] for inner, outer in LINES.values()])
_OPPOSITE = [list(LINES).index(opposite(name)) for name in LINES]
_LEGS = list(LINES).index("left_thigh")
_HIP_LINE, _SHOULDER_LINE = N_SEGMENTS, N_SEGMENTS + 1


@kernel
def _trust(joints: Floats, joint: int) -> float:
    if not np.isfinite(joints[joint, 0] + joints[joint, 1] + joints[joint, 2] + joints[joint, 3]):
        return 0.0
    share: float = (joints[joint, 3] - UNSEEN_CONFIDENCE) / (SEEN_CONFIDENCE - UNSEEN_CONFIDENCE)
    return min(max(share, 0.0), 1.0)


@kernel
def _behind_trunk(joints: Floats, joint: int) -> bool:
    """Whether a camera looking along −Z has the trunk between it and `joint`."""
    left = bottom = np.inf
    right = top = -np.inf
    depth = 0.0
    for line in (_HIP_LINE, _SHOULDER_LINE):
        for corner in _ENDS[line]:
            left, right = min(left, joints[corner, 0]), max(right, joints[corner, 0])
            bottom, top = min(bottom, joints[corner, 1]), max(top, joints[corner, 1])
            depth += joints[corner, 2] / 4
    flesh = TRUNK_THICKNESS * (top - bottom)
    inside = abs(joints[joint, 0] - (left + right) / 2) < max((right - left) / 2, flesh)
    return bool(inside and bottom - flesh < joints[joint, 1] < top + flesh and joints[joint, 2] < depth - flesh)


@kernel
def fill_pose(joints: Floats, camera: bool, pose: Floats) -> float:
    """Write the pose of one frame's `joints`, and return the summed trust of its segments."""
    total = 0.0
    for line in range(N_LINES):
        inner, outer = _ENDS[line, 0], _ENDS[line, 1]
        inner2, outer2 = inner, outer
        if line == 0:
            # Rigs put "pelvis" and "neck" in different places, but agree about hips and shoulders.
            right, left = _ENDS[_HIP_LINE, 0], _ENDS[_HIP_LINE, 1]
            if min(_trust(joints, right), _trust(joints, left)) > 0:
                inner, inner2 = right, left
            right, left = _ENDS[_SHOULDER_LINE, 0], _ENDS[_SHOULDER_LINE, 1]
            if min(_trust(joints, right), _trust(joints, left)) > 0:
                outer, outer2 = right, left
        trust = min(_trust(joints, inner), _trust(joints, inner2), _trust(joints, outer), _trust(joints, outer2))
        if camera and 0 < line < _LEGS and _behind_trunk(joints, outer):
            trust *= HIDDEN_TRUST
        square = 0.0
        for axis in range(3):
            span = (joints[outer, axis] - joints[inner, axis]) + (joints[outer2, axis] - joints[inner2, axis])
            pose[line, axis] = span
            square += span * span
        seen = trust > 0 and 1e-18 < square < np.inf
        for axis in range(3):
            pose[line, axis] = pose[line, axis] / np.sqrt(square) if seen else 0.0
        pose[line, 3] = trust if seen else 0.0
        if line < N_SEGMENTS:
            total += pose[line, 3]
    return total


@kernel
def doubt_jolts(pose: Floats, history: Floats, out: Floats) -> None:
    """Copy `pose` to `out`, with less trust in lines that have just jolted.

    `history` (lines, 8) holds a line's last two directions, how many frames it has been seen, and its doubt.
    """
    for line in range(N_LINES):
        square = 0.0
        for axis in range(3):
            square += (pose[line, axis] - 2 * history[line, axis] + history[line, 3 + axis]) ** 2
            history[line, 3 + axis] = history[line, axis]
            out[line, axis] = history[line, axis] = pose[line, axis]
        history[line, 6] = history[line, 6] + 1 if pose[line, 3] > 0 else 0
        history[line, 7] = JOLT_FRAMES if history[line, 6] > 2 and square > JOLT**2 else max(history[line, 7] - 1, 0)
        out[line, 3] = pose[line, 3] * (HIDDEN_TRUST if history[line, 7] else 1.0)


@kernel
def _fill_poses(joints: Floats, camera: bool, out: Floats) -> None:
    history = np.zeros((N_LINES, 8))
    for frame in range(len(joints)):
        fill_pose(joints[frame], camera, out[frame])
        if camera:
            doubt_jolts(out[frame], history, out[frame])


def poses(joints: Floats, *, camera: bool = False) -> Floats:
    """The (frames, lines, 4) poses of (frames, joints, 4) `joints`, which for a `camera` are at 30 a second."""
    out = np.empty((len(joints), N_LINES, 4))
    _fill_poses(np.ascontiguousarray(joints), camera, out)
    return out


def mirrored_lines(vectors: Floats) -> Floats:
    """The mirror image of (..., lines or segments, 3 or 4) vectors."""
    out = np.ascontiguousarray(vectors[..., _OPPOSITE[: vectors.shape[-2]], :])
    out[..., :N_SEGMENTS, 0] *= -1
    out[..., N_SEGMENTS:, 1:3] *= -1  # a cross line is also reversed, to run from right to left again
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
