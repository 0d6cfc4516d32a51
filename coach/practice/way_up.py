"""Noticing a sender whose axes are not ours."""

import numpy as np

from coach.motion.body import JOINT, SIDES
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.words import Saying, say

#: Frames with a trunk that are looked at, from the start of a take.
FRAMES = 45
#: The cosine between the body and an axis, beyond which it lies along that axis.
ALONG = 0.75
#: Metres. Someone who is lying on a floor at y = 0 has all their joints between these heights.
LYING = (-0.15, 0.7)

_SHOULDERS, _HIPS, _ANKLES = ([JOINT[f"{side}_{name}"] for side in SIDES] for name in ("shoulder", "hip", "ankle"))


class WayUp:
    """Says once if the dancer is upside down or Z-up throughout their first frames, while the teacher is upright."""

    def __init__(self, teacher: Floats) -> None:
        """`teacher` is (frames, joints, 4)."""
        #: Whether there is nothing more to look at.
        self.done = not _direction(teacher[: 3 * FRAMES])[1] > ALONG
        self._frames: list[Floats] = []

    def add(self, joints: Floats, sensor: SensorProfile) -> Saying | None:
        """Take a frame's (joints, 4), and say what is wrong if that has just become clear."""
        self._frames.append(joints)
        if len(self._frames) < FRAMES:
            return None
        frames, self._frames, self.done = np.array(self._frames), [], True
        _, y, z = _direction(frames)
        heights = frames[..., 1][np.isfinite(frames[..., 1])]
        depths = frames[:, _ANKLES, 2]
        lying = len(heights) and LYING[0] < heights.min() and heights.max() < LYING[1] and not (abs(depths) < 0.3).all()
        if y < -ALONG:
            return say("notice.upside_down")
        # Someone who leans toward their laptop has their trunk along Z too, by a camera's guess or above upright legs.
        leaning = sensor.guesses_depth or _direction(frames, _HIPS, _ANKLES)[1] > ALONG
        return say("notice.z_up") if abs(z) > ALONG and not (lying or leaning) else None


def _direction(joints: Floats, upper: list[int] = _SHOULDERS, lower: list[int] = _HIPS) -> Floats:
    """The mean direction from the `lower` pair of (frames, joints, 4) to the `upper`; zeros if it is not seen."""
    with np.errstate(all="ignore"):
        trunks = (joints[:, upper, :3] - joints[:, lower, :3]).sum(axis=1)
        directions = trunks / np.linalg.norm(trunks, axis=1, keepdims=True)
    seen = np.isfinite(directions).all(axis=1)
    return np.asarray(directions[seen].mean(axis=0)) if seen.any() else np.zeros(3)
