"""Rokoko Studio's JSON v3: world positions on left-handed axes, perhaps in an LZ4 frame."""

import math
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct

from coach.errors import MessageError
from coach.motion.body import SIDED_JOINTS, SIDES
from coach.motion.motion import Frame
from coach_replay.bridges.device import Device, frame_of

#: Bytes that a datagram may unpack to. A scene with five actors, gloves and faces is under a tenth of it.
MOST_BYTES = 2 * 1024**2

_LZ4 = bytes.fromhex("04224d18")
_BONES = ("UpperArm", "LowerArm", "Hand", "UpLeg", "Leg", "Foot")
_JOINTS = {"head": "head"} | {
    f"{side}_{joint}": side + bone for side in SIDES for joint, bone in zip(SIDED_JOINTS, _BONES, strict=True)
}
_JOINTS |= {
    f"{side}_{joint}": side + bone for side in SIDES for joint, bone in (("fingers", "MiddleProximal"), ("toe", "Toe"))
}


class _Vector(Struct):
    x: float
    y: float
    z: float


class _Joint(Struct):
    position: _Vector


class _Actor(Struct):
    name: str = ""
    meta: dict[str, Any] = {}
    body: dict[str, Any] | None = None


class _Scene(Struct):
    timestamp: float = math.nan
    actors: list[_Actor] = []


class _Message(Struct):
    scene: _Scene | None = None


class Rokoko(Device):
    """Every datagram is a scene, of which one actor is the dancer."""

    port = 14043
    advice = "In Rokoko Studio, switch on Custom streaming to this address and port, as JSON v3 (a paid feature)"

    def __init__(self, actor: str | None = None) -> None:
        """Without an `actor`, the first one that is seen stays the dancer."""
        self._actor = actor

    def feed(self, datagram: bytes) -> list[Frame]:
        """See `Device.feed`."""
        try:
            if datagram.startswith(_LZ4):
                datagram = _decompressed(datagram)
            scene = msgspec.json.decode(datagram, type=_Message).scene
            if scene is None:
                raise MessageError("JSON with no scene: set Rokoko Studio's data format to JSON v3")
            actors = {
                actor.name: actor.body for actor in scene.actors if actor.body and actor.meta.get("hasBody", True)
            }
            name = next(iter(actors), None) if self._actor is None else self._actor
            if name is None or name not in actors:
                listed = f"only {', '.join(actors):.200}; choose with --actor" if actors else "no actor with a body"
                raise MessageError(f"the scene has {listed}")
            body = actors[name]
            places = {
                joint: msgspec.convert(body[bone], _Joint).position for joint, bone in _JOINTS.items() if bone in body
            }
        except (msgspec.DecodeError, RuntimeError, ValueError) as error:
            raise MessageError(f"not Rokoko's JSON v3: {error!s:.100}") from None
        self._actor = name
        return [
            frame_of(
                scene.timestamp, {joint: np.array([p.x, p.y, p.z]) for joint, p in places.items()}, left_handed=True
            )
        ]


def _decompressed(datagram: bytes) -> bytes:
    try:
        import lz4.frame
    except ImportError:
        raise MessageError(
            "a compressed stream needs the package lz4, which is not installed; switch off compression in Rokoko Studio"
        ) from None
    return bytes(lz4.frame.LZ4FrameDecompressor().decompress(datagram, MOST_BYTES))
