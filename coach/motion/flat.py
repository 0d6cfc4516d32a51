"""A motion as one flat picture, in which a teacher's drawing lies the same on a page and in a video."""

import numpy as np

from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Motion


def turn_to_front(motion: Motion) -> float:
    """Radians by which to turn a suit's dancer, whose heading is arbitrary, so that they mostly face the viewer."""
    if motion.sensor == "camera":
        return 0.0
    across = motion.points[:, JOINT["left_shoulder"]] - motion.points[:, JOINT["right_shoulder"]]
    x, _, z = np.nansum(across, axis=0)
    return float(np.nan_to_num(np.arctan2(z, x)))


def flat_places(motion: Motion) -> Floats:
    """(frames, joints, 2) across and down: in heights of the camera's picture, or without one in metres."""
    if motion.picture is not None:
        return np.asarray(motion.picture[:, : len(JOINTS)] * [motion.aspect, 1])
    turn = turn_to_front(motion)
    x, y, z = np.moveaxis(motion.points, 2, 0)
    return np.stack([x * np.cos(turn) + np.nan_to_num(z) * np.sin(turn), -y], axis=2)
