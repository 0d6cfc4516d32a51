"""Finding a calibration pose before the movement."""

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import JOINT, SIDES
from coach.motion.motion import Floats, Motion

#: An added pose ends in a leap of this many metres a joint, and this many times the steps that follow it.
LEAP, LEAP_RATIO = 0.08, 4.0
#: Metres a joint that a pose which is being held may stray.
HELD = 0.03
#: A real T-pose is held for at least this many seconds, with each arm within this many degrees of straight out.
T_SECONDS, T_ANGLE = 0.7, 18.0
#: Seconds within which a calibration pose has ended, and within which the arms then come down.
LONGEST, LOWERING = 15.0, 1.5


def find_calibration(motion: Motion) -> tuple[int, bool]:
    """How many frames at the start are a calibration pose, and whether an exporter added them.

    An added pose ends in a leap. A real one is a T-pose, held for the cameras until both arms come down.
    """
    points = motion.points[: round(min(LONGEST * motion.fps, 1e6)) + 10]
    strayed = _mean(np.linalg.norm(points - points[:1], axis=2))
    held = int((strayed > HELD).argmax())
    if not held or len(points) < held + 3:
        return 0, False
    steps = _mean(np.linalg.norm(np.diff(points[held - 1 : held + 8], axis=0), axis=2))
    posed, lowered = _t_pose(points)
    if (strayed[:held].max() < 1e-4 or posed[0]) and steps[0] > max(LEAP, LEAP_RATIO * np.median(steps[1:])):
        return held, True
    down = int(lowered.argmax())
    real = (
        held >= T_SECONDS * motion.fps
        and posed[:held].all()
        and 0 < down - int((~posed).argmax()) < LOWERING * motion.fps
    )
    return down if real else 0, False


def _mean(distances: Floats) -> Floats:
    seen = np.isfinite(distances)
    return np.asarray(np.where(seen, distances, 0).sum(axis=1) / np.maximum(seen.sum(axis=1), 1))


def _t_pose(points: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each frame: whether it is a T-pose, and whether both arms are well below one."""

    def direction(inner: str, outer: str) -> Floats:
        line = points[:, JOINT[outer]] - points[:, JOINT[inner]]
        return np.asarray(line / np.linalg.norm(line, axis=1, keepdims=True))

    left = direction("right_shoulder", "left_shoulder")
    cosines = []
    for side, outward in zip(SIDES, (left, -left), strict=True):
        cosines.append((direction(f"{side}_shoulder", f"{side}_wrist") * outward).sum(axis=1))
        cosines.append(
            (direction(f"{side}_shoulder", f"{side}_elbow") * direction(f"{side}_elbow", f"{side}_wrist")).sum(axis=1)
            + 0.1
        )
        cosines.append(-direction(f"{side}_hip", f"{side}_ankle")[:, 1])
    heights = [direction(f"{side}_shoulder", f"{side}_wrist")[:, 1] for side in SIDES]
    return np.min(cosines, axis=0) > np.cos(np.radians(T_ANGLE)), np.max(heights, axis=0) < -0.7
