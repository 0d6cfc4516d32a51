"""Frames from wire messages."""

import numpy as np

from coach.errors import MessageError
from coach.formats.body.axes import UP_AXES, find_units, find_up, is_flat
from coach.formats.layouts import LAYOUTS, Layout, layout_name
from coach.messages import PoseFrame, Start
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS, SIDED_JOINTS
from coach.motion.motion import Floats, Frame, body_size, present
from coach.motion.sensors import Sensor

#: Points in a picture that go beyond this are pixels, and not shares of it.
MOST_SHARE = 4.0

DevicePoints = list[list[float | None] | None]


class FrameReader:
    """Turns the frame messages of one take into frames, by the layout that its `start` named."""

    def __init__(self, start: Start) -> None:
        self._name = start.layout and layout_name(start.layout)
        self._layout = LAYOUTS[self._name] if self._name else None
        #: It becomes "camera" if the frames turn out to have a picture, or no depth.
        self.sensor: Sensor = start.sensor or (self._layout.sensor if self._layout else "mocap")
        self._aspect = start.aspect
        scale = self._layout.scale if self._layout else None
        self._space: Floats | None = np.diag([*scale, 1.0]) if scale else None
        self._flat: bool | None = None
        self._surest = 1.0

    def read(self, message: PoseFrame) -> Frame:
        """The frame in `message`. No joints or no points means that nobody is in view."""
        t = np.nan if message.t is None else message.t
        if message.points:
            frame = self._from_device(t, message.points)
        elif message.points is None and message.joints is None and isinstance(message.picture, list):
            frame = self._from_device(t, [point and point[:2] for point in message.picture])
        elif message.joints and JOINT.keys().isdisjoint(message.joints):
            raise MessageError(
                f'"joints" has no known name, only such as {next(iter(message.joints))!r:.40}; use '
                f"{', '.join(JOINTS[:3])}, and left_ or right_ with {', '.join(SIDED_JOINTS)}"
            )
        else:
            frame = Frame.of(t, message.joints or {})
        # Without the picture's shape its coordinates cannot be used. Release 1.0.0 ignored them, so it is no error.
        if message.picture and self._aspect:
            frame.picture, frame.aspect, self.sensor = self._picture(message.picture), self._aspect, "camera"
        return frame

    def _in_layout(self, points: DevicePoints, field: str) -> Layout:
        if self._layout is None:
            raise MessageError(f'"{field}" needs a "layout" in the start message: one of {", ".join(LAYOUTS)}')
        if len(points) != self._layout.count:
            raise MessageError(f'"{field}" has {len(points)} points; {self._name} has {self._layout.count}')
        return self._layout

    def _picture(self, picture: DevicePoints | dict[str, list[float | None] | None]) -> Floats:
        points = [picture.get(name) for name in ALL_JOINTS] if isinstance(picture, dict) else picture
        places = np.array([point[:2] if point else (None, None) for point in points], dtype=np.float64)
        with np.errstate(all="ignore"):
            return places if isinstance(picture, dict) else self._in_layout(picture, "picture").all_joints(places)

    def _from_device(self, t: float, points: DevicePoints) -> Frame:
        layout = self._in_layout(points, "points")
        numbers: list[float | None] = []
        for point in points:
            numbers += point or (None, None, None, 1.0)
            if point and len(point) < 4:
                numbers += (0.0, 1.0)[len(point) - 2 :]
        device = np.array(numbers, dtype=np.float64).reshape(-1, 4)
        with np.errstate(all="ignore"):
            if self._flat is None and present(device).sum() > 1 and np.nan_to_num(device[:, :2]).any():
                self._flat = is_flat(device[:, :3]) or not np.nan_to_num(device[:, 2]).any()
                if self._flat:
                    self.sensor, self._space = "camera", None
            if self._flat:
                self._flatten(device)
            if layout.scale is None:  # detectors write zeros for a point that they did not find
                device[(device[:, :3] == 0).all(axis=1) & (device[:, 3] == 0)] = np.nan
            joints = layout.all_joints(device)
            if layout.surest > 1:  # a sender may give the device's states, or confidences of its own
                self._surest = layout.surest if (joints[:, 3] > 1).any() else self._surest
                joints[:, 3] = np.minimum(joints[:, 3] / self._surest, 1)
            if self._space is None:
                self._space = _space_of(joints[: len(JOINTS)])
            joints = joints if self._space is None else joints @ self._space
        return Frame(t, joints[: len(JOINTS)], joints[len(JOINTS) :])

    def _flatten(self, device: Floats) -> None:
        """For (count, 4) places in a picture, whose third number is a confidence or nothing."""
        if np.nan_to_num(device[:, 2]).any():
            device[:, 3], device[:, 2] = np.clip(device[:, 2], 0, 1), 0
        device[(device[:, :2] == 0).all(axis=1)] = np.nan
        if self._aspect and not (np.abs(device[:, :2]) > MOST_SHARE).any():
            device[:, 0] *= self._aspect


def _space_of(joints: Floats) -> Floats | None:
    """The matrix that puts a body on our axes, if this frame shows enough of it to judge by."""
    points = joints[None, :, :3]
    flat = not np.nan_to_num(points[..., 2]).any()
    trunk = np.isfinite(points[0, :2]).all()
    if not (trunk or flat) or not np.isfinite(body_size(points)):
        return None
    space = np.eye(4)
    space[:3, :3] = find_units(points, "m")[1] * np.array(UP_AXES[find_up(points) if trunk else "-y"]).T
    return space
