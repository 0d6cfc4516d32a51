"""Frames from wire messages."""

import numpy as np

from coach.errors import MessageError
from coach.formats.body.axes import UP_AXES, find_units, find_up, is_flat
from coach.formats.layouts import LAYOUTS, Layout, layout_name
from coach.messages import PoseFrame, Start
from coach.motion.body import JOINT, JOINTS, SIDED_JOINTS
from coach.motion.motion import Floats, Frame, body_size
from coach.motion.sensors import Sensor


class FrameReader:
    """Turns the frame messages of one take into frames, by the layout that its `start` named."""

    def __init__(self, start: Start) -> None:
        self._name = start.layout and layout_name(start.layout)
        self._layout = LAYOUTS[self._name] if self._name else None
        self.sensor: Sensor = start.sensor or (self._layout.sensor if self._layout else "mocap")
        scale = self._layout.scale if self._layout else None
        self._space: Floats | None = np.diag([*scale, 1.0]) if scale else None
        self._surest = 1.0

    def read(self, message: PoseFrame) -> Frame:
        """The frame in `message`. No joints or no points means that nobody is in view."""
        t = np.nan if message.t is None else message.t
        if message.points:
            if self._layout is None:
                raise MessageError(f'"points" needs a "layout" in the start message: one of {", ".join(LAYOUTS)}')
            return Frame(t, self._from_device(self._layout, message.points))
        if message.joints and JOINT.keys().isdisjoint(message.joints):
            raise MessageError(
                f'"joints" has no known name, only such as {next(iter(message.joints))!r:.40}; use '
                f"{', '.join(JOINTS[:3])}, and left_ or right_ with {', '.join(SIDED_JOINTS)}"
            )
        return Frame.of(t, message.joints or {})

    def _from_device(self, layout: Layout, points: list[list[float | None] | None]) -> Floats:
        if len(points) != layout.count:
            raise MessageError(f'"points" has {len(points)} points; {self._name} has {layout.count}')
        numbers: list[float | None] = []
        for point in points:
            numbers += point or (None, None, None)
            if not point or len(point) == 3:
                numbers.append(1.0)
        device = np.array(numbers, dtype=np.float64).reshape(-1, 4)
        if layout.scale is None:  # detectors write zeros for a point that they did not find
            device[(device[:, :3] == 0).all(axis=1) & (device[:, 3] == 0)] = np.nan
        with np.errstate(all="ignore"):
            joints = layout.joints(device)
            if layout.surest > 1:  # a sender may give the device's states, or confidences of its own
                self._surest = layout.surest if (joints[:, 3] > 1).any() else self._surest
                joints[:, 3] = np.minimum(joints[:, 3] / self._surest, 1)
            if self._space is None:
                self._space = _space_of(joints)
            return joints if self._space is None else joints @ self._space


def _space_of(joints: Floats) -> Floats | None:
    """The matrix that puts a body on our axes, if this frame shows a whole trunk to judge by."""
    points = joints[None, :, :3]
    if not np.isfinite(points[0, :2]).all() or not np.isfinite(body_size(points)):
        return None
    if is_flat(points):
        raise MessageError("these points are in a picture and have no depth; a live stream needs x, y and z")
    space = np.eye(4)
    space[:3, :3] = find_units(points, "m")[1] * np.array(UP_AXES[find_up(points)]).T
    return space
