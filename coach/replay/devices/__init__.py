"""Decoders for capture devices' datagrams. They follow published formats, and have not met real hardware."""

from coach.replay.devices.device import Device
from coach.replay.devices.mocopi import Mocopi
from coach.replay.devices.rokoko import Rokoko
from coach.replay.devices.vmc import Vmc


def make_device(name: str, actor: str | None = None) -> Device:
    """A fresh decoder for "vmc", "mocopi" or "rokoko"."""
    return Rokoko(actor) if name == "rokoko" else Mocopi() if name == "mocopi" else Vmc()
