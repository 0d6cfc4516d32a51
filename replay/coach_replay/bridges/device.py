"""What the decoders have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from coach.motion.body import ALL_JOINTS, JOINTS
from coach.motion.motion import Floats, Frame, fill_trunk


class Device(ABC):
    """Turns datagrams into frames. It touches no socket."""

    #: Where the device sends unless it is told otherwise, and whether it does so from a phone.
    port: int
    is_on_a_phone = False
    #: What to check when nothing arrives.
    advice: str

    @abstractmethod
    def feed(self, datagram: bytes) -> list[Frame]:
        """The frames that `datagram` completes, on the device's clock or with `t` NaN. Raises `MessageError`."""

    def flush(self) -> list[Frame]:
        """Any frame that was waiting for a datagram which has not come."""
        return []


def frame_of(t: float, points: Mapping[str, Floats], *, left_handed: bool) -> Frame:
    """A frame from world positions by our joints' names."""
    joints = np.full((len(ALL_JOINTS), 4), np.nan)
    for name, point in points.items():
        joints[ALL_JOINTS.index(name)] = (*point, 1)
    joints[~(np.abs(joints) < 1e6).all(axis=1)] = np.nan
    joints[:, 0] *= -1 if left_handed else 1
    fill_trunk(joints, replace_given=True)
    return Frame(t, joints[: len(JOINTS)], joints[len(JOINTS) :])
