"""Sony mocopi: nested boxes of little-endian numbers, each bone relative to its parent."""

import math
import struct
from collections.abc import Iterator

import numpy as np

from coach.errors import MessageError
from coach.formats.kinematics import chain
from coach.motion.body import SIDED_JOINTS
from coach.motion.motion import Frame
from coach_replay.bridges.device import Device, frame_of

# Pose datagrams repeat the offsets, so with this table nothing waits for a skeleton datagram.
_PARENTS = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 7, 11, 12, 13, 7, 15, 16, 17, 0, 19, 20, 21, 0, 23, 24, 25]
_SIDES = {"left": (12, 13, 14, 19, 20, 21), "right": (16, 17, 18, 23, 24, 25)}
_JOINTS = {"head": 10, "left_toe": 22, "right_toe": 26} | {
    f"{side}_{joint}": bone for side, bones in _SIDES.items() for joint, bone in zip(SIDED_JOINTS, bones, strict=True)
}


class Mocopi(Device):
    """Every pose datagram is a frame."""

    port = 12351
    is_on_a_phone = True
    advice = (
        "In the mocopi app, set the destination to this address and port, choose the format "
        "'mocopi (UDP)' and press send; the phone must be on the same network, and the firewall must let UDP in"
    )

    def feed(self, datagram: bytes) -> list[Frame]:
        """See `Device.feed`."""
        top = dict(_boxes(datagram))
        if b"head" not in top:
            raise MessageError("not a mocopi datagram")
        if b"fram" not in top:
            return []
        frame = dict(_boxes(top[b"fram"]))
        transforms = np.full((len(_PARENTS), 7), np.nan)
        try:
            for bone in (dict(_boxes(box)) for tag, box in _boxes(frame[b"btrs"]) if tag == b"btdt"):
                if 0 <= (index := struct.unpack("<h", bone[b"bnid"])[0]) < len(_PARENTS):
                    transforms[index] = struct.unpack("<7f", bone[b"tran"])
            t = struct.unpack("<f", frame[b"time"])[0] if b"time" in frame else math.nan
        except (KeyError, struct.error):
            raise MessageError("a mocopi pose lacks a part, or has one of the wrong size") from None
        positions = chain(_PARENTS, transforms[:, 4:], transforms[:, :4])
        if not np.isfinite(positions[0]).all():
            raise MessageError("a mocopi pose has no root")
        return [frame_of(t, {joint: positions[bone] for joint, bone in _JOINTS.items()}, left_handed=False)]


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 0
    while at < len(data):
        end = at + 8 + int.from_bytes(data[at : at + 4], "little")
        if end > len(data):
            raise MessageError("not a mocopi datagram, or one that is cut short")
        yield data[at + 4 : at + 8], data[at + 8 : end]
        at = end
