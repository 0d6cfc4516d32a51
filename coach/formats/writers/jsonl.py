"""A take as its wire messages, one a line."""

from collections.abc import Iterator

from msgspec.structs import replace

from coach.formats.capture import JSONL_VERSION, Recording
from coach.messages import Clock, Start, encode
from coach.motion.motion import Frame


def stored_start(recording: Recording) -> Start:
    """The start line for a copy of `recording` whose frames are `joints`."""
    motion = recording.motion
    aspect = None if motion.picture is None else motion.aspect
    return replace(recording.start, layout=None, sensor=motion.sensor, aspect=aspect, version=JSONL_VERSION)


def write_jsonl(recording: Recording) -> Iterator[bytes]:
    """The file's lines, without loss."""
    if recording.as_sent:
        yield from (encode(message) + b"\n" for message in recording.as_sent())
        return
    yield encode(stored_start(recording)) + b"\n"
    for event in recording.events():
        yield encode_event(event) + b"\n"


def encode_event(event: Frame | Clock) -> bytes:
    """The message for a frame or a clock reading, without loss."""
    if isinstance(event, Clock):
        return encode(event)
    message = {"t": event.t, "joints": event.named()}
    return encode(message | {"picture": picture} if (picture := event.named_picture()) else message)
