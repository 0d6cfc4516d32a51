"""What a frame's feedback shows of the difference from the teacher: d*, d#, the segments, and the arrow."""

import math

import numpy as np

from coach.messages import Arrow, Feedback, Share
from coach.motion.body import JOINT, N_SEGMENTS, SEGMENTS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.distances import measure
from coach.reference.reference import Reference

#: Segments with a smaller share of the difference are not listed,
LEAST_SHARE = 0.1
#: nor more than this many.
MOST_SHARES = 3

_NAMES = list(SEGMENTS)


class Meter:
    """Measures poses against one reference."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self._sees_depth = not sensor.guesses_depth
        self._shares, self._wanted = np.zeros(N_SEGMENTS), np.zeros((N_SEGMENTS, 3))
        cuts = (1.0 - sensor.depth_weight, 1.0 - reference.motion.profile.depth_weight)
        self._fixed = (reference.poses, reference.heading, reference.eigenspaces, cuts, self._shares, self._wanted)

    def fill(self, feedback: Feedback, pose: Floats, frame: float) -> None:
        """Give `feedback` the distances and the segments of `pose` from the teacher at `frame`."""
        d_star, d_sharp = measure(pose, frame, *self._fixed)
        feedback.d_star, feedback.d_sharp = round(d_star, 5), round(d_sharp, 5)
        ranked = sorted(zip(self._shares.tolist(), _NAMES, strict=True), reverse=True)[:MOST_SHARES]
        feedback.segments = [Share(name, round(share, 2)) for share, name in ranked if share >= LEAST_SHARE]

    def arrow(self, joints: Floats, pose: Floats, frame: float, limb: Limb) -> Arrow | None:
        """From the limb's tip to where the teacher's directions at `frame` would put it, on the dancer's own bones."""
        measure(pose, frame, *self._fixed)
        by, tip = [0.0, 0.0, 0.0], ""
        for segment in segments_of(limb):
            root, tip = SEGMENTS[_NAMES[segment]]
            length = math.dist(joints[JOINT[root], :3].tolist(), joints[JOINT[tip], :3].tolist())
            moves = zip(by, self._wanted[segment].tolist(), pose[segment].tolist(), strict=False)
            by = [so_far + length * (wanted - actual) for so_far, wanted, actual in moves]
        x, y, z = (round(length, 3) for length in by)
        return Arrow(tip, (x, y, z if self._sees_depth else 0.0)) if math.isfinite(x + y + z) else None
