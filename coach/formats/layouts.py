"""Devices' own point orders, axes and units, and frames from wire messages."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coach.errors import MessageError
from coach.messages import PoseFrame, Start
from coach.motion.body import JOINT, JOINTS, SIDED_JOINTS, SIDES
from coach.motion.motion import Floats, Frame, Sensor


@dataclass(frozen=True)
class Layout:
    """How one kind of device lists a body."""

    count: int
    #: The device's points for pelvis, neck and head: each joint is midway between its two.
    trunk: tuple[tuple[int, int], tuple[int, int], tuple[int, int]]
    #: The device's points for shoulder, elbow, wrist, hip, knee and ankle.
    left: tuple[int, ...]
    right: tuple[int, ...]
    #: What x, y and z are multiplied by to give metres on our axes.
    scale: tuple[float, float, float] = (1, 1, 1)
    sensor: Sensor = "mocap"

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """For each of our joints, the two points that it is midway between."""
        return [*self.trunk, *((point, point) for point in self.left + self.right)]

    @cached_property
    def _ends(self) -> NDArray[np.intp]:
        return np.array(self.pairs).T

    def joints(self, points: Floats) -> Floats:
        """Our (..., joints, 4) joints from the device's (..., count, 4) points."""
        first, second = points.take(self._ends[0], axis=-2), points.take(self._ends[1], axis=-2)
        joints = np.ascontiguousarray((first / 2 + second / 2) * (*self.scale, 1))
        joints[..., 3] = np.minimum(first[..., 3], second[..., 3])
        return joints


LAYOUTS = {
    "mediapipe": Layout(
        count=33,
        trunk=((23, 24), (11, 12), (7, 8)),
        left=(11, 13, 15, 23, 25, 27),
        right=(12, 14, 16, 24, 26, 28),
        scale=(1, -1, -1),
        sensor="camera",
    ),
}


class FrameReader:
    """Turns the frame messages of one take into frames, by the layout that its `start` named."""

    def __init__(self, start: Start) -> None:
        self._name = start.layout
        self._layout = None if start.layout is None else LAYOUTS.get(start.layout.lower())
        if start.layout is not None and self._layout is None:
            raise MessageError(f'"layout" must be one of {", ".join(LAYOUTS)}, not {start.layout!r:.40}')
        self.sensor: Sensor = start.sensor or (self._layout.sensor if self._layout else "mocap")

    def read(self, message: PoseFrame) -> Frame:
        """The frame in `message`. No joints or no points means that nobody is in view."""
        t = np.nan if message.t is None else message.t
        if not message.points:
            if message.joints and JOINT.keys().isdisjoint(message.joints):
                raise MessageError(
                    f'"joints" has no known name, only such as {next(iter(message.joints))!r:.40}; use '
                    f"{', '.join(JOINTS[:3])}, and {' or '.join(f'{side}_' for side in SIDES)} with {', '.join(SIDED_JOINTS)}"
                )
            return Frame.of(t, message.joints or {})
        if self._layout is None:
            raise MessageError(f'"points" needs a "layout" in the start message: one of {", ".join(LAYOUTS)}')
        if len(message.points) != self._layout.count:
            raise MessageError(f'"points" has {len(message.points)} points; {self._name} has {self._layout.count}')
        rows = [[None] * 4 if point is None else point if len(point) == 4 else [*point, 1] for point in message.points]
        return Frame(t, self._layout.joints(np.array(rows, dtype=np.float64)))
