"""Whether a dancer who is no longer seen in a film left by the picture's edge, or was lost in plain view."""

from collections import deque

import numpy as np

from coach.motion.body import JOINT
from coach.motion.motion import Frame

#: In lengths of the trunk. A tracker lets go of someone whose shoulder or hip is about this near to the edge.
MARGIN = 0.15
#: Frames over which their speed is measured, and the seconds for which they are taken to go on at it.
SPEED_FRAMES = 5
GOING_ON = 0.3

_TRUNK = [JOINT[name] for name in ("left_shoulder", "right_shoulder", "left_hip", "right_hip")]


class Leaving:
    """Give it each frame that shows the dancer."""

    def __init__(self) -> None:
        self._frames: deque[Frame] = deque(maxlen=SPEED_FRAMES)

    def add(self, frame: Frame) -> None:
        """Take the newest."""
        self._frames.append(frame)

    def at_the_edge(self) -> bool:
        """Where they were last seen. Without a picture to show otherwise, they were."""
        if not self._frames:
            return True
        first, last = self._frames[0], self._frames[-1]
        if first.picture is None or last.picture is None:
            return True
        size = np.array([last.aspect, 1.0])
        before = first.picture[_TRUNK] * size
        now = last.picture[_TRUNK] * size
        known = np.isfinite(now).all(axis=1)
        if not known[:2].all():
            return True
        # Someone who is filmed from the waist up may have no hips, and their shoulders then give their size.
        trunk = np.linalg.norm(now[:2] - now[2:], axis=1).mean() if known.all() else np.linalg.norm(now[0] - now[1])
        speed = np.nan_to_num((now - before)[:2].mean(axis=0) / max(last.t - first.t, 1e-3))
        places = np.concatenate([now[known], now[known] + GOING_ON * speed])
        beside = (np.minimum(places[:, 0], size[0] - places[:, 0]) < MARGIN * trunk).any()
        shoulders = now[:2, 1].mean() + np.array([0, GOING_ON * speed[1]])
        above_or_below = (np.minimum(shoulders, 1 - shoulders) < 2 * MARGIN * trunk).any()
        return bool(beside or above_or_below)
