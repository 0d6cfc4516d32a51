"""Open Sound Control 1.0, as far as VMC uses it."""

import struct

from coach.errors import MessageError

Argument = str | float | None

MOST_NESTING = 8

_NUMBERS = {"f": struct.Struct(">f"), "i": struct.Struct(">i"), "d": struct.Struct(">d"), "h": struct.Struct(">q")}


def read_packet(data: bytes, depth: int = 0) -> list[tuple[str, list[Argument]]]:
    """The address and arguments of each message in a datagram, in order."""
    if not data.startswith(b"#bundle\0"):
        return [_read_message(data)]
    if depth >= MOST_NESTING or len(data) < 16:
        raise MessageError("an OSC bundle is nested too deeply or cut short")
    messages, at = [], 16
    while at < len(data):
        size = int.from_bytes(data[at : at + 4], signed=True)
        if size <= 0 or at + 4 + size > len(data):
            raise MessageError("an OSC bundle's sizes do not add up")
        messages += read_packet(data[at + 4 : at + 4 + size], depth + 1)
        at += 4 + size
    return messages


def _read_text(data: bytes, at: int) -> tuple[str, int]:
    end = data.find(b"\0", at)
    if end < 0:
        raise MessageError("not OSC: a string has no end")
    return data[at:end].decode(errors="replace"), end + 4 - end % 4


def _read_message(data: bytes) -> tuple[str, list[Argument]]:
    if not data.startswith(b"/"):
        raise MessageError("not OSC: a message starts with /")
    address, at = _read_text(data, 0)
    kinds, at = _read_text(data, at) if at < len(data) else (",", at)
    arguments: list[Argument] = []
    for kind in kinds[1:]:
        if kind == "s":
            text, at = _read_text(data, at)
            arguments.append(text)
        elif kind not in _NUMBERS:
            break  # VMC has no use for it, nor for what follows
        elif at + _NUMBERS[kind].size > len(data):
            raise MessageError("an OSC message is cut short")
        else:
            arguments.append(float(_NUMBERS[kind].unpack_from(data, at)[0]))
            at += _NUMBERS[kind].size
    return address, arguments
