"""Frames from wire messages."""

import numpy as np
from numpy.typing import NDArray

from coach.errors import MessageError
from coach.formats.body.axes import UP_AXES, find_units, find_up, is_flat
from coach.formats.layouts import LACKING, LAYOUTS, Layout, layout_name
from coach.messages import PoseFrame, Start
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS, SIDED_JOINTS
from coach.motion.motion import Floats, Frame, body_size, present
from coach.motion.sensors import Sensor
from coach.runtime.kernel import kernel

#: Points in a picture that go beyond this are pixels, and not shares of it.
MOST_SHARE = 4.0

DevicePoints = list[list[float | None] | None]

#: The matrices that leave a picture's places, and points with confidences, as they are.
_SAME_PLACES, _SAME_POINTS = np.eye(2), np.eye(4)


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
        numbers: list[float | None] = []
        for point in points:
            numbers += (None, None) if not point else point if len(point) == 2 else point[:2]
        places = np.array(numbers, dtype=np.float64).reshape(-1, 2)
        if isinstance(picture, dict):
            return places
        return _joints(places, self._in_layout(picture, "picture").ends, _SAME_PLACES)

    def _from_device(self, t: float, points: DevicePoints) -> Frame:
        layout = self._in_layout(points, "points")
        numbers: list[float | None] = []
        for point in points:
            numbers += point or (None, None, None, 1.0)
            if point and len(point) < 4:
                numbers += (0.0, 1.0)[len(point) - 2 :]
        device = np.array(numbers, dtype=np.float64).reshape(-1, 4)
        if self._flat is not False or layout.scale is None:
            with np.errstate(all="ignore"):
                self._interpret(device, layout)
        joints = _joints(device, layout.ends, _SAME_POINTS if self._space is None else self._space)
        if layout.surest > 1:  # a sender may give the device's states, or confidences of its own
            self._surest = layout.surest if (joints[:, 3] > 1).any() else self._surest
            joints[:, 3] = np.minimum(joints[:, 3] / self._surest, 1)
        return Frame(t, joints[: len(JOINTS)], joints[len(JOINTS) :])

    def _interpret(self, device: Floats, layout: Layout) -> None:
        """Work out what the layout leaves open: whether there is depth, which points are missing, and the axes."""
        if self._flat is None and present(device).sum() > 1 and np.nan_to_num(device[:, :2]).any():
            self._flat = bool(is_flat(device[:, :3]) or not np.nan_to_num(device[:, 2]).any())
            if self._flat:
                self.sensor, self._space = "camera", None
        if self._flat:
            self._flatten(device)
        if layout.scale is None:  # detectors write zeros for a point that they did not find
            device[(device[:, :3] == 0).all(axis=1) & (device[:, 3] == 0)] = np.nan
        if self._space is None:
            self._space = _space_of(layout.all_joints(device)[: len(JOINTS)])

    def _flatten(self, device: Floats) -> None:
        """For (count, 4) places in a picture, whose third number is a confidence or nothing."""
        if np.nan_to_num(device[:, 2]).any():
            device[:, 3], device[:, 2] = np.clip(device[:, 2], 0, 1), 0
        device[(device[:, :2] == 0).all(axis=1)] = np.nan
        if self._aspect and not (np.abs(device[:, :2]) > MOST_SHARE).any():
            device[:, 0] *= self._aspect


def _joints(points: Floats, ends: NDArray[np.intp], space: Floats) -> Floats:
    """`Layout.all_joints(points) @ space`, for one frame. In NumPy that takes as long as coaching the frame."""
    joints = np.zeros((len(ALL_JOINTS), len(space)))
    _add_joints(points, ends, space, joints)
    return joints


@kernel
def _add_joints(points: Floats, ends: NDArray[np.intp], space: Floats, joints: Floats) -> None:
    width = len(space)
    for joint in range(len(joints)):
        for column in range(width):
            first, second = points[ends[0, joint], column], points[ends[1, joint], column]
            value = first / 2 + second / 2 if column < 3 else np.minimum(first, second)
            for axis in range(width):
                joints[joint, axis] += np.nan if ends[0, joint] == LACKING else value * space[column, axis]


def compile_reading() -> None:
    """Run the kernel, so that no dancer waits for numba."""
    _joints(np.zeros((LAYOUTS["coco"].count, 4)), LAYOUTS["coco"].ends, _SAME_POINTS)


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
