"""Devices' own point orders, axes and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coach.errors import MessageError
from coach.motion.body import EXTRA_JOINTS
from coach.motion.motion import Floats
from coach.motion.sensors import Sensor

LACKING = -1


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
    scale: tuple[float, float, float] | None
    sensor: Sensor = "mocap"
    #: The device's own code for a joint that it tracks well, where it reports states and not confidences.
    surest: float = 1
    #: The same as `trunk`, for those of our extra joints that it has.
    extra: Mapping[str, tuple[int, int]] = field(default_factory=dict)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """For each of our joints, the two points that it is midway between."""
        return [*self.trunk, *((point, point) for point in self.left + self.right)]

    @cached_property
    def ends(self) -> NDArray[np.intp]:
        """The same for all our joints, as a (2, all joints) array. Those that the device does not have are LACKING."""
        return np.array([*self.pairs, *(self.extra.get(name, (LACKING, LACKING)) for name in EXTRA_JOINTS)]).T.copy()

    def all_joints(self, points: Floats) -> Floats:
        """Our (..., all joints, 2 or 4) joints from the device's (..., count, 2 or 4) points, on the device's axes."""
        first, second = points.take(self.ends[0], axis=-2), points.take(self.ends[1], axis=-2)
        joints: Floats = first / 2 + second / 2
        joints[..., 3:] = np.minimum(first[..., 3:], second[..., 3:])
        joints[..., self.ends[0] == LACKING, :] = np.nan
        return joints


def _extra(
    *, nose: int | None = None, fingers: tuple[int, ...] = (), toes: tuple[int, ...] = ()
) -> dict[str, tuple[int, int]]:
    """From one point for each side, the left first."""
    points = {"nose": nose} if nose is not None else {}
    points |= zip(("left_fingers", "right_fingers"), fingers, strict=False)
    points |= zip(("left_toe", "right_toe"), toes, strict=False)
    return {name: (point, point) for name, point in points.items()}


LAYOUTS = {
    "mediapipe": Layout(
        count=33,
        trunk=((23, 24), (11, 12), (7, 8)),
        left=(11, 13, 15, 23, 25, 27),
        right=(12, 14, 16, 24, 26, 28),
        scale=(1, -1, -1),
        sensor="camera",
        extra=_extra(nose=0, toes=(31, 32)) | {"left_fingers": (17, 19), "right_fingers": (18, 20)},
    ),
    "kinect_v2": Layout(
        25,
        ((12, 16), (4, 8), (3, 3)),
        (4, 5, 6, 12, 13, 14),
        (8, 9, 10, 16, 17, 18),
        (-1, 1, -1),
        surest=2,
        extra=_extra(fingers=(7, 11), toes=(15, 19)),
    ),
    "azure_kinect": Layout(
        32,
        ((18, 22), (5, 12), (26, 26)),
        (5, 6, 7, 18, 19, 20),
        (12, 13, 14, 22, 23, 24),
        (1e-3, -1e-3, -1e-3),
        surest=2,
        extra=_extra(nose=27, fingers=(8, 15), toes=(21, 25)),
    ),
    # These fix an order but no axes or units, so on a live stream those are worked out from the body.
    "coco": Layout(
        17, ((11, 12), (5, 6), (3, 4)), (5, 7, 9, 11, 13, 15), (6, 8, 10, 12, 14, 16), None, extra=_extra(nose=0)
    ),
    "halpe": Layout(
        26,
        ((11, 12), (5, 6), (3, 4)),
        (5, 7, 9, 11, 13, 15),
        (6, 8, 10, 12, 14, 16),
        None,
        extra=_extra(nose=0, toes=(20, 21)),
    ),
    "body_25": Layout(
        25,
        ((12, 9), (5, 2), (18, 17)),
        (5, 6, 7, 12, 13, 14),
        (2, 3, 4, 9, 10, 11),
        None,
        extra=_extra(nose=0, toes=(19, 22)),
    ),
    "body_25b": Layout(
        25,
        ((11, 12), (5, 6), (3, 4)),
        (5, 7, 9, 11, 13, 15),
        (6, 8, 10, 12, 14, 16),
        None,
        extra=_extra(nose=0, toes=(19, 22)),
    ),
    "coco_18": Layout(
        18, ((11, 8), (5, 2), (17, 16)), (5, 6, 7, 11, 12, 13), (2, 3, 4, 8, 9, 10), None, extra=_extra(nose=0)
    ),
    "h36m": Layout(17, ((4, 1), (11, 14), (9, 10)), (11, 12, 13, 4, 5, 6), (14, 15, 16, 1, 2, 3), None),
    "smpl": Layout(
        24,
        ((1, 2), (16, 17), (15, 15)),
        (16, 18, 20, 1, 4, 7),
        (17, 19, 21, 2, 5, 8),
        None,
        extra=_extra(fingers=(22, 23), toes=(10, 11)),
    ),
}

_ALIASES = {"kinect": "kinect_v2", "kinect2": "kinect_v2", "azure": "azure_kinect", "coco17": "coco"}
_ALIASES |= {"halpe26": "halpe", "openpose": "body_25", "smpl24": "smpl", "blazepose": "mediapipe"}
_ALIASES |= {"human36m": "h36m", "human36": "h36m", "body18": "coco_18"}
_SPELLINGS = {name.replace("_", ""): name for name in LAYOUTS} | _ALIASES


def layout_name(spelling: str) -> str:
    """The key in LAYOUTS for such as "BODY_25", "kinect-v2" or "COCO-17"."""
    name = _SPELLINGS.get("".join(filter(str.isalnum, spelling.lower())))
    if name is None:
        raise MessageError(f'"layout" must be one of {", ".join(LAYOUTS)}, not {spelling!r:.40}')
    return name
