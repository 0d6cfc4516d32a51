"""How each limb has compared with the teacher's over the last half second."""

from typing import NamedTuple

import numpy as np

from coach.motion.body import LIMBS
from coach.motion.motion import Floats
from coach.motion.pose import N_SEGMENTS
from coach.practice.diagnosis import distances as compare
from coach.reference.reference import Reference


class LimbEvidence(NamedTuple):
    """Angles are in degrees, with depth discounted and the dancer's build allowed for."""

    #: How well the limb was seen, on both dancer and teacher, from 0 to 1.
    seen: float
    #: How far it is from the teacher's aligned pose.
    angle: float
    #: The part of that which is falling short of the teacher's reach, and the part which is not.
    shortfall: float
    rest: float
    #: How far the teacher's limb has been moving.
    swing: float
    #: How much of that movement the dancer's follows, and how large the dancer's is in any direction.
    slope: float
    size: float
    #: How far it is from the pose that the music is at.
    due_angle: float
    #: Which way it should go, as a change of unit vector: to the dancer's left, up, and forward.
    want_left: float
    want_up: float
    want_forward: float
    #: How much more the elbow or knee should bend.
    bend: float
    #: d# for this limb alone: how far it is from every pose that the teacher's has around here.
    off_path: float
    #: `slope`, over the last few seconds.
    trend: float


class Evidence:
    """A sliding window of ticks, and what it has learned of the dancer's build."""

    def __init__(self, reference: Reference, *, camera: bool) -> None:
        self.ticks = 0
        #: For the dancer's camera and the teacher's: its direction, and how much of depth to cut.
        self.depths = np.zeros((2, 3))
        self.depths[:, 2] = np.array([camera, reference.motion.sensor == "camera"]) * (1 - compare.DEPTH_WEIGHT)
        self._out = np.zeros((len(LIMBS), compare.COLUMNS))
        self._fixed = (
            reference.poses,
            reference.centres,
            reference.heading,
            self.depths,
            np.zeros((N_SEGMENTS, 12)),
            np.zeros((compare.WINDOW, len(LIMBS), compare.RAW_COLUMNS)),
            self._out,
        )

    def add(self, pose: Floats, frame: float, due: float) -> list[LimbEvidence]:
        """Add a tick that is aligned to `frame` while the music is at frame `due`, or NaN."""
        compare.weigh(pose, frame, due, self.ticks, *self._fixed)
        self.ticks += 1
        return [tuple.__new__(LimbEvidence, row) for row in self._out.tolist()]

    def clear(self) -> None:
        """Forget the window, but not the build."""
        self.ticks = 0
