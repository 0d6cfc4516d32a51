"""Comparing the dancer with the teacher: d* and d# for a frame, and evidence over the last half second.

These kernels share a file because they share their arithmetic; see `coach.kernel`.
"""

import numpy as np
from numpy.typing import NDArray

from coach.kernel import kernel
from coach.motion.body import LIMBS, SEGMENT_LIMB
from coach.motion.motion import Floats
from coach.motion.pose import N_LINES, N_SEGMENTS
from coach.reference.eigenspaces import DIMENSIONS

#: Ticks of evidence that a verdict rests on.
WINDOW = 15
#: What is left of a difference along a camera's line of sight.
DEPTH_WEIGHT = 0.5
#: The share of each tick in the running means that movement is measured from (0.4 s).
MEAN_SHARE = 0.08
#: A body's or a rig's constant difference from the teacher's is learned at this share a tick (4 s),
BUILD_SHARE = 0.008
#: up to this length on a unit vector (about 11°), from differences no larger than three times that.
MOST_BUILD = 0.2
#: Frames either side in which the teacher's own path is searched for a limb's pose.
PATH_SPAN = 45
#: The share of each tick in a limb's trend (2 s).
TREND_SHARE = 0.017

# The columns of a limb's evidence. `weigh` sums the first group over the window and derives the second.
(_SEEN, _ANGLE, _EE, _EA, _AA, _XY, _XX, _YY, _WANT_X, _WANT_Y, _WANT_Z, _BEND, _DUE, _PATH, RAW_COLUMNS) = range(15)
(
    SEEN,
    ANGLE,
    SHORTFALL,
    REST,
    SWING,
    SLOPE,
    SIZE,
    DUE_ANGLE,
    WANT_X,
    WANT_Y,
    WANT_Z,
    BEND,
    OFF_PATH,
    TREND,
    COLUMNS,
) = range(15)

_N_LIMBS = len(LIMBS)


@kernel
def _teacher_at(poses: Floats, frame: float, out: Floats) -> None:
    """The pose at a fractional `frame`."""
    frame = min(max(frame, 0.0), len(poses) - 1.0)
    low = min(int(frame), len(poses) - 2)
    for line in range(N_LINES):
        square = 0.0
        for column in range(4):
            before = poses[low, line, column]
            out[line, column] = before + (frame - low) * (poses[low + 1, line, column] - before)
            square += out[line, column] ** 2 if column < 3 else 0.0
        for axis in range(3):
            out[line, axis] /= max(np.sqrt(square), 1e-9)


@kernel
def _face(pose: Floats, teacher: Floats, out: Floats, robust: bool) -> tuple[float, float]:
    """Turn `pose` to the teacher's heading, by complex correlation; return the turn's cosine and sine.

    `out` gets the trust that both have in each line. If `robust`, the heading is found a second time
    without the lines that disagree, so that one wrong arm does not put the rest of the body out.
    """
    cos, sin = 1.0, 0.0
    for attempt in range(2 if robust else 1):
        real = imaginary = 0.0
        for line in range(N_LINES):
            weight = pose[line, 3] * teacher[line, 3]
            if attempt:
                miss = 0.0
                for axis in range(3):
                    miss += (out[line, axis] - teacher[line, axis]) ** 2
                weight /= 1 + (miss / 0.25) ** 2
            real += weight * (teacher[line, 0] * pose[line, 0] + teacher[line, 2] * pose[line, 2])
            imaginary += weight * (teacher[line, 2] * pose[line, 0] - teacher[line, 0] * pose[line, 2])
        size = np.sqrt(real * real + imaginary * imaginary)
        if size > 1e-12:
            cos, sin = real / size, imaginary / size
        for line in range(N_LINES):
            out[line, 0] = cos * pose[line, 0] - sin * pose[line, 2]
            out[line, 1] = pose[line, 1]
            out[line, 2] = sin * pose[line, 0] + cos * pose[line, 2]
            out[line, 3] = pose[line, 3] * teacher[line, 3]
    return cos, sin


@kernel
def _gap(pose: Floats, teacher: Floats, scratch: Floats) -> float:
    """The mean squared distance between two poses' lines, at their best heading."""
    _face(pose, teacher, scratch, False)
    total = weight = 0.0
    for line in range(N_LINES):
        weight += scratch[line, 3]
        for axis in range(3):
            total += scratch[line, 3] * (scratch[line, axis] - teacher[line, axis]) ** 2
    return total / max(weight, 1e-9)


@kernel
def refine(pose: Floats, poses: Floats, frame: float) -> float:
    """The point within a frame of `frame` at which the teacher's path passes nearest to `pose`."""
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
def _discount(x: float, y: float, z: float, depths: Floats) -> tuple[float, float, float]:
    """A difference with its part along each camera's line of sight cut down. Rows of `depths`: x, z, cut."""
    for camera in range(2):
        along = depths[camera, 2] * (x * depths[camera, 0] + z * depths[camera, 1])
        x, z = x - along * depths[camera, 0], z - along * depths[camera, 1]
    return x, y, z


@kernel
def _aim_cameras(depths: Floats, cos: float, sin: float, heading: Floats, frame: float) -> None:
    """Where the dancer's and the teacher's +Z point, once each is turned to face the same way."""
    angle = heading[int(min(max(frame, 0), len(heading) - 1))]
    depths[0, 0], depths[0, 1] = -sin, cos
    depths[1, 0], depths[1, 1] = -np.sin(angle), np.cos(angle)


@kernel
def measure(pose: Floats, frame: float, poses: Floats, heading: Floats, means: Floats, axes: Floats,
            sizes: NDArray[np.int64], blend: Floats, depths: Floats, shares: Floats, wanted: Floats
            ) -> tuple[float, float]:  # fmt: skip
    """d* and d# between `pose` and the teacher at `frame`. A segment that is unseen is taken to be right.

    `shares` gets each segment's share of the difference, and `wanted` (segments, 3) the teacher's
    directions on the dancer's axes.
    """
    teacher, dancer = np.empty((N_LINES, 4)), np.empty((N_LINES, 4))
    _teacher_at(poses, frame, teacher)
    cos, sin = _face(pose, teacher, dancer, False)
    _aim_cameras(depths, cos, sin, heading, frame)
    x, difference = np.empty(DIMENSIONS), np.empty(DIMENSIONS)
    total = 1e-12
    for segment in range(N_SEGMENTS):
        for axis in range(3):
            x[3 * segment + axis] = teacher[segment, axis]
            difference[3 * segment + axis] = dancer[segment, 3] * (dancer[segment, axis] - teacher[segment, axis])
        a, b, c = _discount(difference[3 * segment], difference[3 * segment + 1], difference[3 * segment + 2], depths)
        shares[segment] = a * a + b * b + c * c
        total += shares[segment]
        wanted[segment, 0] = cos * teacher[segment, 0] + sin * teacher[segment, 2]
        wanted[segment, 1] = teacher[segment, 1]
        wanted[segment, 2] = cos * teacher[segment, 2] - sin * teacher[segment, 0]
    for segment in range(N_SEGMENTS):
        shares[segment] /= total

    frame = min(max(frame, 0.0), len(poses) - 1.0)
    low = min(int(frame), len(poses) - 2)
    mix = blend[low] + (frame - low) * (blend[low + 1] - blend[low])
    d_star = d_sharp = 0.0
    for phrase in range(int(mix), min(int(mix) + 2, len(means))):
        weight = 1 - abs(mix - phrase)
        if weight <= 0:
            continue
        within = beyond = 0.0
        for i in range(DIMENSIONS):
            beyond += (x[i] + difference[i] - means[phrase, i]) ** 2
        for k in range(sizes[phrase]):
            apart = placed = 0.0
            for i in range(DIMENSIONS):
                apart += axes[phrase, k, i] * difference[i]
                placed += axes[phrase, k, i] * (x[i] + difference[i] - means[phrase, i])
            within += apart * apart
            beyond -= placed * placed
        d_star += weight * np.sqrt(within)
        d_sharp += weight * np.sqrt(max(beyond, 0.0))
    return d_star, d_sharp


@kernel
def _degrees(square: float) -> float:
    """The angle between unit vectors this squared distance apart, up to 90°: a glitch counts for no more."""
    return float(np.degrees(2 * np.arcsin(np.sqrt(min(square, 2.0)) / 2)))


@kernel
def _bend(pose: Floats, upper: int) -> float:
    square = 0.0
    for axis in range(3):
        square += (pose[upper, axis] - pose[upper + 1, axis]) ** 2
    return float(np.degrees(2 * np.arcsin(min(np.sqrt(square) / 2, 1.0))))


@kernel
def _off_path(dancer: Floats, first: int, last: int, poses: Floats, frame: int, depths: Floats) -> float:
    """The least weighted squared distance of a limb from any pose that the teacher's has near `frame`."""
    least = np.inf
    for other in range(max(frame - PATH_SPAN, 0), min(frame + PATH_SPAN, len(poses)), 2):
        square = 0.0
        for s in range(first, last + 1):
            x, y, z = _discount(dancer[s, 0] - poses[other, s, 0], dancer[s, 1] - poses[other, s, 1],
                                dancer[s, 2] - poses[other, s, 2], depths)  # fmt: skip
            square += dancer[s, 3] * (x * x + y * y + z * z)
        least = min(least, square)
    return least


@kernel
def weigh(pose: Floats, frame: float, due: float, tick: int, poses: Floats, centres: Floats, heading: Floats,
          depths: Floats, memory: Floats, window: Floats, out: Floats) -> None:  # fmt: skip
    """Add a tick, the `tick`th since the window was cleared, and summarise the window in `out` (limbs, COLUMNS).

    With e the dancer's difference from the teacher, a the teacher's reach from their centre, and x and y
    the teacher's and dancer's recent movement, the window sums products of these for each limb.
    `memory` (segments, 12) holds the two running means, the build, whether the segment was seen, and
    running means of xy and xx.
    """
    teacher, dancer = np.empty((N_LINES, 4)), np.empty((N_LINES, 4))
    parts = np.empty((4, 3))  # e, a, x and y
    row = window[tick % WINDOW]
    row[:] = 0
    if np.isfinite(due):
        _teacher_at(poses, due, teacher)
        cos, sin = _face(pose, teacher, dancer, True)
        _aim_cameras(depths, cos, sin, heading, due)
        for s in range(N_SEGMENTS):
            for axis in range(3):
                parts[0, axis] = dancer[s, axis] - teacher[s, axis] - memory[s, 6 + axis]
            ex, ey, ez = _discount(parts[0, 0], parts[0, 1], parts[0, 2], depths)
            row[SEGMENT_LIMB[s], _DUE] += dancer[s, 3] * (ex * ex + ey * ey + ez * ez)
    _teacher_at(poses, frame, teacher)
    cos, sin = _face(pose, teacher, dancer, True)
    _aim_cameras(depths, cos, sin, heading, frame)
    centre = centres[int(min(max(frame + 0.5, 0), len(centres) - 1))]
    for s in range(N_SEGMENTS):
        limb, weight = row[SEGMENT_LIMB[s]], dancer[s, 3]
        if s % 2 == 0:  # a limb's last segment
            limb[_PATH] = _off_path(dancer, max(s - 1, 0), s, poses, int(frame), depths)
        if weight == 0:
            memory[s, 9] = 0
            continue
        for axis in range(3):
            if tick == 0 or memory[s, 9] == 0:
                memory[s, axis], memory[s, 3 + axis] = teacher[s, axis], dancer[s, axis]
            memory[s, axis] += MEAN_SHARE * (teacher[s, axis] - memory[s, axis])
            memory[s, 3 + axis] += MEAN_SHARE * (dancer[s, axis] - memory[s, 3 + axis])
            parts[0, axis] = dancer[s, axis] - teacher[s, axis] - memory[s, 6 + axis]
            parts[1, axis] = teacher[s, axis] - centre[s, axis]
            parts[2, axis] = teacher[s, axis] - memory[s, axis]
            parts[3, axis] = dancer[s, axis] - memory[s, 3 + axis]
        memory[s, 9] = 1
        if parts[0, 0] ** 2 + parts[0, 1] ** 2 + parts[0, 2] ** 2 < (2 * MOST_BUILD) ** 2:
            for axis in range(3):
                memory[s, 6 + axis] += BUILD_SHARE * weight * parts[0, axis]
            excess = max(np.sqrt(memory[s, 6] ** 2 + memory[s, 7] ** 2 + memory[s, 8] ** 2) / MOST_BUILD, 1.0)
            for axis in range(3):
                memory[s, 6 + axis] /= excess
        for part in range(4):
            parts[part, 0], _, parts[part, 2] = _discount(parts[part, 0], 0.0, parts[part, 2], depths)
        limb[_SEEN] += weight
        for axis in range(3):
            e, a, x, y = parts[0, axis], parts[1, axis], parts[2, axis], parts[3, axis]
            limb[_EE] += weight * e * e
            limb[_EA] += weight * e * a
            limb[_AA] += weight * a * a
            limb[_XY] += weight * x * y
            limb[_XX] += weight * x * x
            limb[_YY] += weight * y * y
            limb[_WANT_X + axis] -= weight * e
        if s and s % 2 == 0:
            limb[_BEND] = 2 * min(weight, dancer[s - 1, 3]) * (_bend(teacher, s - 1) - _bend(dancer, s - 1))
    for index in range(_N_LIMBS):
        seen = max(row[index, _SEEN], 1e-9)
        row[index, _ANGLE] = seen * _degrees(row[index, _EE] / seen)
        row[index, _PATH] = seen * _degrees(row[index, _PATH] / seen)
        memory[index, 10] += TREND_SHARE * (row[index, _XY] - memory[index, 10])
        memory[index, 11] += TREND_SHARE * (row[index, _XX] - memory[index, 11])
        out[index, TREND] = (memory[index, 10] + 1e-6) / (memory[index, 11] + 1e-6)
        row[index, _DUE] = seen * _degrees(row[index, _DUE] / seen)
    _summarise(window, min(tick + 1, WINDOW), out)


@kernel
def _summarise(window: Floats, ticks: int, out: Floats) -> None:
    sums = np.zeros((_N_LIMBS, RAW_COLUMNS))
    for tick in range(ticks):
        for limb in range(_N_LIMBS):
            for column in range(RAW_COLUMNS):
                sums[limb, column] += window[tick, limb, column]
    for limb in range(_N_LIMBS):
        raw, seen = sums[limb], max(sums[limb, _SEEN], 1e-9)
        out[limb, SEEN] = raw[_SEEN] / ticks / (2 if limb else 1)
        out[limb, ANGLE], out[limb, DUE_ANGLE] = raw[_ANGLE] / seen, raw[_DUE] / seen
        # Fit e = −shrink·a. The shortfall is what the fit explains, and the rest is what it leaves.
        shrink = min(max(-raw[_EA] / max(raw[_AA], 1e-9), 0.0), 1.2)
        out[limb, SHORTFALL] = _degrees(shrink * shrink * raw[_AA] / seen)
        out[limb, REST] = _degrees(max(raw[_EE] + 2 * shrink * raw[_EA] + shrink * shrink * raw[_AA], 0.0) / seen)
        out[limb, SWING] = _degrees(raw[_XX] / seen)
        out[limb, SLOPE] = (raw[_XY] + 1e-6) / (raw[_XX] + 1e-6)
        out[limb, SIZE] = np.sqrt((raw[_YY] + 1e-6) / (raw[_XX] + 1e-6))
        for axis in range(3):
            out[limb, WANT_X + axis] = raw[_WANT_X + axis] / seen
        out[limb, BEND], out[limb, OFF_PATH] = raw[_BEND] / seen, raw[_PATH] / seen
