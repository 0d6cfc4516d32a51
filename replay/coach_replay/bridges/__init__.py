"""Decoders for capture devices' datagrams. They follow published formats, and have not met real hardware."""

from coach_replay.bridges.device import Device
from coach_replay.bridges.mocopi import Mocopi
from coach_replay.bridges.rokoko import Rokoko
from coach_replay.bridges.vmc import Vmc


def make_device(name: str, actor: str | None = None) -> Device:
    """A fresh decoder for "vmc", "mocopi" or "rokoko"."""
    return Rokoko(actor) if name == "rokoko" else Mocopi() if name == "mocopi" else Vmc()
