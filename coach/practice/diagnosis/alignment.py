"""Laying the dancer's pose over the teacher's: at the same moment, facing the same way. Poses are (lines, 4)."""

from typing import NamedTuple

import numpy as np

from coach.kernel import kernel
from coach.motion.body import N_LINES
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z

#: A line this far from the teacher's (squared; about 29°) counts half in a robust heading.
STRAY_LINE = 0.25


class Turn(NamedTuple):
    """About the vertical."""

    cos: float
    sin: float


class Depths(NamedTuple):
    """Where the dancer's and the teacher's Z point once both face the same way, and the share of each to cut."""

    dancer: Turn
    teacher: Turn
    dancer_cut: float
    teacher_cut: float


@kernel
def teacher_at(poses: Floats, frame: float, out: Floats) -> None:
    """Write the pose at a fractional `frame` of the (frames, lines, 4) `poses`."""
    frame = min(max(frame, 0.0), len(poses) - 1.0)
    low = min(int(frame), len(poses) - 2)
    for line in range(N_LINES):
        for column in range(4):
            before = poses[low, line, column]
            out[line, column] = before + (frame - low) * (poses[low + 1, line, column] - before)
        length = np.sqrt(out[line, X] ** 2 + out[line, Y] ** 2 + out[line, Z] ** 2)
        for axis in range(3):
            out[line, axis] /= max(length, 1e-9)


@kernel
def face(pose: Floats, teacher: Floats, out: Floats, robust: bool) -> Turn:
    """Write `pose` turned to the teacher's heading, by complex correlation, with the trust that both have.

    If `robust`, the heading is found a second time without the lines that disagree, so that one wrong arm does
    not put the rest of the body out.
    """
    cos, sin = 1.0, 0.0
    for attempt in range(2 if robust else 1):
        real = imaginary = 0.0
        for line in range(N_LINES):
            weight = pose[line, TRUST] * teacher[line, TRUST]
            if attempt:
                miss = 0.0
                for axis in range(3):
                    miss += (out[line, axis] - teacher[line, axis]) ** 2
                weight /= 1 + (miss / STRAY_LINE) ** 2
            real += weight * (teacher[line, X] * pose[line, X] + teacher[line, Z] * pose[line, Z])
            imaginary += weight * (teacher[line, Z] * pose[line, X] - teacher[line, X] * pose[line, Z])
        size = np.sqrt(real * real + imaginary * imaginary)
        if size > 1e-12:
            cos, sin = real / size, imaginary / size
        for line in range(N_LINES):
            out[line, X] = cos * pose[line, X] - sin * pose[line, Z]
            out[line, Y] = pose[line, Y]
            out[line, Z] = sin * pose[line, X] + cos * pose[line, Z]
            out[line, TRUST] = pose[line, TRUST] * teacher[line, TRUST]
    return Turn(cos, sin)


@kernel
def _gap(pose: Floats, teacher: Floats, scratch: Floats) -> float:
    """The mean squared distance between two poses' lines, at their best heading. `scratch` is a third."""
    face(pose, teacher, scratch, False)
    total = weight = 0.0
    for line in range(N_LINES):
        weight += scratch[line, TRUST]
        for axis in range(3):
            total += scratch[line, TRUST] * (scratch[line, axis] - teacher[line, axis]) ** 2
    return total / max(weight, 1e-9)


@kernel
def refine(pose: Floats, poses: Floats, frame: float) -> float:
    """The point within a frame of `frame` at which the (frames, lines, 4) `poses` pass nearest to `pose`."""
    scratch = np.empty((N_LINES, 4))
    here = int(min(max(frame + 0.5, 0), len(poses) - 1))
    gap = _gap(pose, poses[here], scratch)
    best, nearest = float(here), gap
    for other in (here - 1, here + 1):
        if 0 <= other < len(poses):
            stride = _gap(poses[other], poses[here], scratch)
            if stride > 1e-6:
                share = min(max((gap - _gap(pose, poses[other], scratch) + stride) / (2 * stride), 0.0), 1.0)
                if gap - share * share * stride < nearest:
                    best, nearest = here + share * (other - here), gap - share * share * stride
    return best


@kernel
def depths_at(turn: Turn, heading: Floats, frame: float, cuts: tuple[float, float]) -> Depths:
    """For a dancer who was given `turn`, and a teacher with the (frames,) `heading`. `cuts` are in that order."""
    angle = heading[int(min(max(frame, 0), len(heading) - 1))]
    return Depths(turn, Turn(np.cos(angle), np.sin(angle)), cuts[0], cuts[1])


@kernel
def discount(x: float, z: float, depths: Depths) -> tuple[float, float]:
    """The floor-plane part of a difference, with what lies along each camera's line of sight cut down."""
    for turn, cut in ((depths.dancer, depths.dancer_cut), (depths.teacher, depths.teacher_cut)):
        along = cut * (z * turn.cos - x * turn.sin)
        x, z = x + along * turn.sin, z - along * turn.cos
    return x, z
