"""What a frame's feedback shows of the difference from the teacher: d*, d#, the segments, and the arrow."""

import math

import numpy as np

from coach.kernel import bound, kernel
from coach.messages import Arrow, Feedback, Share
from coach.motion.body import JOINT, N_SEGMENTS, SEGMENTS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.distances import measure
from coach.reference.eigenspaces import Eigenspaces
from coach.reference.reference import Reference

#: The three segments that differ most are listed, if they have this share of the difference.
LEAST_SHARE = 0.1
#: d* and d# are rounded to these. A kernel does that many times faster than `round`.
PARTS_OF_ONE = 1e5

_NAMES = list(SEGMENTS)


class Meter:
    """Measures poses against one reference."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self._sees_depth = not sensor.guesses_depth
        self._shares, self._wanted = np.zeros(N_SEGMENTS), np.zeros((N_SEGMENTS, 3))
        cuts = (1.0 - sensor.depth_weight, 1.0 - reference.motion.profile.depth_weight)
        fixed = reference.poses, reference.heading, reference.eigenspaces, cuts, self._shares, self._wanted
        self._measure = bound(_measure, *fixed)

    def fill(self, feedback: Feedback, pose: Floats, frame: float) -> None:
        """Give `feedback` the distances and the segments of `pose` from the teacher at `frame`."""
        d_star, d_sharp, largest = self._measure(pose, float(frame))
        feedback.d_star, feedback.d_sharp = d_star / PARTS_OF_ONE, d_sharp / PARTS_OF_ONE
        feedback.segments = [Share(_NAMES[segment], percent / 100) for segment, percent in largest if percent]

    def arrow(self, joints: Floats, pose: Floats, frame: float, limb: Limb) -> Arrow | None:
        """From the limb's tip to where the teacher's directions at `frame` would put it, on the dancer's own bones."""
        self._measure(pose, float(frame))
        by, tip = [0.0, 0.0, 0.0], ""
        for segment in segments_of(limb):
            root, tip = SEGMENTS[_NAMES[segment]]
            length = math.dist(joints[JOINT[root], :3].tolist(), joints[JOINT[tip], :3].tolist())
            moves = zip(by, self._wanted[segment].tolist(), pose[segment].tolist(), strict=False)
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
def _measure(
    pose: Floats, frame: float, poses: Floats, heading: Floats, spaces: Eigenspaces, depth_cuts: tuple[float, float],
    shares: Floats, wanted: Floats,
) -> tuple[float, float, tuple[tuple[int, float], ...]]:  # fmt: skip
    """As `measure`, in PARTS_OF_ONE, and with the segments to list."""
    d_star, d_sharp = measure(pose, frame, poses, heading, spaces, depth_cuts, shares, wanted)
    largest = _take_largest(shares), _take_largest(shares), _take_largest(shares)
    return np.rint(PARTS_OF_ONE * d_star), np.rint(PARTS_OF_ONE * d_sharp), largest
