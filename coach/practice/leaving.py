"""Whether a dancer who is no longer seen in a film left by the picture's edge, or was lost in plain view."""

from collections import deque

import numpy as np

from coach.motion.body import JOINT
from coach.motion.motion import Frame

#: In lengths of the trunk. A tracker lets go of someone whose chest is within this of the edge, or beyond it.
MARGIN = 0.3
#: Frames over which their speed is measured, and the seconds for which they are taken to go on at it.
SPEED_FRAMES = 3
GOING_ON = 0.1

_SHOULDERS = [JOINT["left_shoulder"], JOINT["right_shoulder"]]
_HIPS = [JOINT["left_hip"], JOINT["right_hip"]]


class Leaving:
    """Give it each frame that shows the dancer."""

    def __init__(self) -> None:
        self._frames: deque[Frame] = deque(maxlen=SPEED_FRAMES)

    def add(self, frame: Frame) -> None:
        """Take the newest."""
        self._frames.append(frame)

    @property
    def knows_speed(self) -> bool:
        """Whether it has had enough frames to tell how fast they move."""
        return len(self._frames) == SPEED_FRAMES

    def at_the_edge(self) -> bool:
        """Where they were last seen. Without a picture to show otherwise, they were."""
        return not self._frames or _reaches_the_edge(self._frames[0], self._frames[-1])

    def came_by_the_edge(self) -> bool:
        """The same for where they were just before these frames. Ask once it `knows_speed`."""
        return _reaches_the_edge(self._frames[-1], self._frames[0])


def _reaches_the_edge(first: Frame, last: Frame) -> bool:
    """Whether they are there in the `last` frame, or get there by going on. The two may run backward in time."""
    if first.picture is None or last.picture is None:
        return True
    size = np.array([last.aspect, 1.0])
    shoulders = last.picture[_SHOULDERS] * size
    chest = shoulders.mean(axis=0)
    hips = last.picture[_HIPS].mean(axis=0) * size
    # Someone who is filmed from the waist up may have no hips, and their shoulders then give their size.
    trunk = np.fmax(np.linalg.norm(chest - hips), np.linalg.norm(shoulders[0] - shoulders[1]))
    moved = np.nan_to_num(chest - first.picture[_SHOULDERS].mean(axis=0) * size)
    places = np.array([chest, chest + moved * GOING_ON / max(abs(last.t - first.t), 1e-3)])
    return not np.minimum(places, size - places).min() > MARGIN * trunk
