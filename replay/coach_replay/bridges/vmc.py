"""The VMC protocol: Unity's humanoid bones over OSC, each relative to its parent, on left-handed axes."""

import math

import numpy as np

from coach.errors import MessageError
from coach.formats.kinematics import chain
from coach.motion.body import SIDES
from coach.motion.motion import Frame
from coach_replay.bridges.device import Device, frame_of
from coach_replay.bridges.osc import Argument, read_packet

# Each bone's parent, and its offset in a stock T-pose, for senders that give rotations alone.
_BONES: dict[str, tuple[str, tuple[float, float, float]]] = {
    "root": ("", (0, 0, 0)),
    "hips": ("root", (0, 0.95, 0)),
    "spine": ("hips", (0, 0.1, 0)),
    "chest": ("spine", (0, 0.14, 0)),
    "upperchest": ("chest", (0, 0.12, 0)),
    "neck": ("upperchest", (0, 0.14, 0)),
    "head": ("neck", (0, 0.09, 0)),
}
_JOINTS = {"head": "head"}
for _side, _x in zip(SIDES, (-1, 1), strict=True):
    _BONES |= {
        f"{_side}shoulder": ("upperchest", (0.04 * _x, 0.09, 0)),
        f"{_side}upperarm": (f"{_side}shoulder", (0.13 * _x, 0, 0)),
        f"{_side}lowerarm": (f"{_side}upperarm", (0.28 * _x, 0, 0)),
        f"{_side}hand": (f"{_side}lowerarm", (0.25 * _x, 0, 0)),
        f"{_side}upperleg": ("hips", (0.09 * _x, -0.04, 0)),
        f"{_side}lowerleg": (f"{_side}upperleg", (0, -0.42, 0)),
        f"{_side}foot": (f"{_side}lowerleg", (0, -0.42, 0)),
        f"{_side}middleproximal": (f"{_side}hand", (0.09 * _x, 0, 0)),
        f"{_side}toes": (f"{_side}foot", (0, -0.06, 0.13)),
    }
    _limbs = {
        "shoulder": "upperarm",
        "elbow": "lowerarm",
        "wrist": "hand",
        "hip": "upperleg",
        "knee": "lowerleg",
        "ankle": "foot",
        "fingers": "middleproximal",
        "toe": "toes",
    }
    _JOINTS |= {f"{_side}_{joint}": _side + bone for joint, bone in _limbs.items()}

_INDEX = {name: index for index, name in enumerate(_BONES)}
_PARENTS = [_INDEX.get(parent, -1) for parent, _ in _BONES.values()]
_STOCK = np.array([offset for _, offset in _BONES.values()])
_LONG_BONES = [_INDEX[side + bone] for side in SIDES for bone in ("lowerarm", "hand", "lowerleg", "foot")]


class Vmc(Device):
    """The protocol has no end-of-frame message: a pose is whole at its time stamp, or when a bone comes again."""

    port = 39539
    advice = "Switch on the program's VMC sender, aim it at this address and port, and load an avatar"

    def __init__(self) -> None:
        # A bone that the avatar lacks stays at its parent, unturned.
        self._transforms = np.tile([0.0, 0, 0, 0, 0, 0, 1], (len(_BONES), 1))
        self._known: set[str] = set()
        self._fresh: set[str] = set()
        self._tracking = True

    def feed(self, datagram: bytes) -> list[Frame]:
        """See `Device.feed`."""
        frames: list[Frame] = []
        messages = read_packet(datagram)
        for address, arguments in messages:
            if address in ("/VMC/Ext/Bone/Pos", "/VMC/Ext/Root/Pos") and arguments:
                name = "root" if "Root" in address else str(arguments[0]).lower()
                if name in _INDEX and (transform := _numbers(arguments[1:8], 7)) and any(transform[3:]):
                    frames += self.flush() if name in self._fresh else []
                    self._transforms[_INDEX[name]] = transform
                    self._known.add(name)
                    self._fresh.add(name)
            elif address == "/VMC/Ext/T" and (stamp := _numbers(arguments[:1], 1)):
                frames += self._publish(stamp[0])
            elif address == "/VMC/Ext/OK":
                self._tracking = arguments[3:4] != [0]
        if messages and not any(address.startswith("/VMC/") for address, _ in messages):
            raise MessageError(f"OSC, but not VMC: {messages[0][0]!r:.60}")
        return frames

    def flush(self) -> list[Frame]:
        """See `Device.flush`."""
        return self._publish(math.nan)

    def _publish(self, t: float) -> list[Frame]:
        fresh, self._fresh = self._fresh, set()
        if not fresh or self._known <= {"root"}:
            return []
        offsets, known = self._transforms[:, :3], self._known
        if not offsets[_LONG_BONES].any():
            offsets, known = np.where(offsets.any(axis=1, keepdims=True), offsets, _STOCK), set(_BONES)
        positions = chain(_PARENTS, offsets, self._transforms[:, 3:])
        points = {joint: positions[_INDEX[bone]] for joint, bone in _JOINTS.items() if bone in known and self._tracking}
        return [frame_of(t, points, left_handed=True)]


def _numbers(arguments: list[Argument], count: int) -> list[float] | None:
    numbers = [value for value in arguments if isinstance(value, float) and math.isfinite(value)]
    return numbers if len(numbers) == count else None
