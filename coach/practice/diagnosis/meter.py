"""What a frame's feedback shows of the difference from the teacher: d*, d#, the segments, and the arrow."""

import math

import numpy as np

from coach.messages import Arrow, Feedback, Share
from coach.motion.body import JOINT, LIMBS, N_LINES, N_SEGMENTS, SEGMENTS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.sensors import SensorProfile, rougher
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces, split
from coach.reference.places import LEAST_SEEN, axes_for, reach_of, trust_in
from coach.reference.reference import Reference
from coach.runtime.kernel import bound, kernel

#: The three segments that differ most are listed, if they have this share of the difference.
LEAST_SHARE = 0.1
#: d* and d# are rounded to these. A kernel does that many times faster than `round`.
PARTS_OF_ONE = 1e5
#: Trunks. A pose is made once no hand or foot is further than this from where the teacher has theirs.
IN_POSE = 0.5

_NAMES = list(SEGMENTS)


class Meter:
    """Measures outlines against one reference."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self._sees_depth = not sensor.guesses_depth
        self._wanted = np.zeros((N_SEGMENTS, 3))
        self._fronts, self._axes = reference.teacher.front, axes_for(rougher(sensor, reference.motion.profile))
        depths = reference.motion.profile.depth_weight, rougher(sensor, reference.motion.profile).depth_weight
        self._measure = bound(_measure, reference.teacher.front, reference.eigenspaces, *depths, self._wanted)

    def fill(self, feedback: Feedback, outline: Floats, frame: float) -> None:
        """Give `feedback` the distances and the segments of `outline` from the teacher at `frame`."""
        d_star, d_sharp, largest = self._measure(outline, float(frame))
        feedback.d_star, feedback.d_sharp = d_star / PARTS_OF_ONE, d_sharp / PARTS_OF_ONE
        feedback.segments = [Share(_NAMES[segment], percent / 100) for segment, percent in largest if percent]

    def in_pose(self, outline: Floats, frame: float) -> bool:
        """Whether every limb that both show is near enough to the teacher's at `frame`."""
        self._measure(outline, float(frame))
        teacher = self._fronts[min(max(round(frame), 0), len(self._fronts) - 1)]
        seen = [limb for limb in LIMBS if min(trust_in(outline, limb), trust_in(teacher, limb)) >= LEAST_SEEN]
        apart = [(reach_of(outline, limb) - reach_of(self._wanted, limb))[-1] * self._axes for limb in seen]
        return bool(seen) and bool(np.linalg.norm(apart, axis=1).max() <= IN_POSE)

    def arrow(self, joints: Floats, outline: Floats, frame: float, limb: Limb) -> Arrow | None:
        """From the limb's tip to where the teacher's directions at `frame` would put it, on the dancer's own bones."""
        self._measure(outline, float(frame))
        by, tip = [0.0, 0.0, 0.0], ""
        for segment in segments_of(limb):
            root, tip = SEGMENTS[_NAMES[segment]]
            length = math.dist(joints[JOINT[root], :3].tolist(), joints[JOINT[tip], :3].tolist())
            moves = zip(by, self._wanted[segment].tolist(), outline[segment].tolist(), strict=False)
            by = [so_far + length * (wanted - actual) for so_far, wanted, actual in moves]
        x, y, z = (round(length, 3) for length in by)
        return Arrow(tip, (x, y, z if self._sees_depth else 0.0)) if math.isfinite(x + y + z) else None


@kernel
def _take_largest(shares: Floats) -> tuple[int, float]:
    """The largest of the (segments,) `shares` in percent, or 0 if too small to list. It is then left out."""
    segment = int(shares.argmax())
    share, shares[segment] = shares[segment], 0
    return segment, np.rint(100 * share) if share >= LEAST_SHARE else 0.0


@kernel
def _turn(outline: Floats, teacher: Floats) -> tuple[float, float]:
    """The cosine and sine that turn `outline` to the heading of `teacher`, by complex correlation of their lines."""
    real, imaginary = 1e-12, 0.0
    for line in range(N_LINES):
        weight = outline[line, TRUST] * teacher[line, TRUST]
        real += weight * (teacher[line, X] * outline[line, X] + teacher[line, Z] * outline[line, Z])
        imaginary += weight * (teacher[line, Z] * outline[line, X] - teacher[line, X] * outline[line, Z])
    size = np.sqrt(real * real + imaginary * imaginary)
    return real / size, imaginary / size


@kernel
def _measure(
    outline: Floats, frame: float, fronts: Floats, spaces: Eigenspaces, teacher_depth: float, depth: float,
    wanted: Floats,
) -> tuple[float, float, tuple[tuple[int, float], ...]]:  # fmt: skip
    """d* and d# in PARTS_OF_ONE, and the segments to list. An unseen segment is taken to be right.

    `wanted` (segments, 3) gets the teacher's directions on the dancer's axes.
    """
    frame = min(max(frame, 0.0), len(fronts) - 1.0)
    low, teacher = min(int(frame), len(fronts) - 2), np.empty((N_LINES, 4))
    for line in range(N_LINES):
        for column in range(4):
            before = fronts[low, line, column]
            teacher[line, column] = before + (frame - low) * (fronts[low + 1, line, column] - before)
    cos, sin = _turn(outline, teacher)
    flat, difference, shares = np.empty(DIMENSIONS), np.empty(DIMENSIONS), np.empty(N_SEGMENTS)
    for line in range(N_SEGMENTS):
        x, y, z = teacher[line, X], teacher[line, Y], teacher[line, Z]
        at, trust = 3 * line, outline[line, TRUST] * teacher[line, TRUST]
        flat[at + X], flat[at + Y], flat[at + Z] = x, y, teacher_depth * z
        difference[at + X] = trust * (cos * outline[line, X] - sin * outline[line, Z] - x)
        difference[at + Y] = trust * (outline[line, Y] - y)
        difference[at + Z] = trust * depth * (sin * outline[line, X] + cos * outline[line, Z] - z)
        shares[line] = difference[at + X] ** 2 + difference[at + Y] ** 2 + difference[at + Z] ** 2
        wanted[line, X], wanted[line, Y], wanted[line, Z] = cos * x + sin * z, y, cos * z - sin * x
    shares /= shares.sum() + 1e-12
    d_star, d_sharp = split(flat, difference, spaces, frame)
    largest = _take_largest(shares), _take_largest(shares), _take_largest(shares)
    return np.rint(PARTS_OF_ONE * d_star), np.rint(PARTS_OF_ONE * d_sharp), largest
