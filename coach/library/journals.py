"""A take's journal: its messages, one a line. It names nobody, and a line never changes once it is written."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from coach.errors import CoachError, MessageError
from coach.formats.capture import JSONL_VERSION
from coach.formats.readers.jsonl import MOST_BAD_LINES
from coach.library.folder import storing
from coach.messages import Clock, PoseFrame, Start, decode, encode
from coach.motion.timeline import Timeline
from coach.words import say


class Extent(NamedTuple):
    """How much a journal holds."""

    frames: int
    seconds: float


def first_line(start: Start) -> bytes:
    """The line that says how to read the rest."""
    return encode(replace(start, version=JSONL_VERSION)) + b"\n"


def append(journal: Path, lines: list[str]) -> None:
    """Add messages. Once this returns they survive the death of the process.

    With no `lines` it only marks the journal as still open, so that no other server takes it for abandoned.
    """
    with storing("record the take", journal.parent):
        if not lines:
            os.utime(journal)
            return
        # Not created if it is gone: the take has then been deleted.
        with os.fdopen(os.open(journal, os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)), "ab") as file:
            file.write("\n".join([*lines, ""]).encode())


def messages_in(journal: Path) -> list[PoseFrame | Clock]:
    """Its frames and its readings of the music's clock, as they were sent."""
    with storing("read the take", journal.parent):
        lines = journal.read_bytes().splitlines()
    return [message for message in map(_message_in, lines) if isinstance(message, PoseFrame | Clock)]


def extent_of(journal: Path) -> Extent:
    """It raises unless the journal can be read as a take. A torn last line is no damage."""
    frames = bad_lines = 0
    timeline = Timeline()
    with storing("read the take", journal.parent), journal.open("rb") as file:
        if not isinstance(_message_in(file.readline()), Start):
            raise CoachError(say("error.frames_damaged"))
        for line in file:
            message = _message_in(line)
            if message is None:
                bad_lines += 1
            elif isinstance(message, PoseFrame):
                frames += 1
                if message.t is not None:
                    timeline.place(message.t)
    if bad_lines > max(1, MOST_BAD_LINES * frames):
        raise CoachError(say("error.frames_damaged"))
    return Extent(frames, round(timeline.now, 3))


def _message_in(line: bytes) -> object:
    with suppress(MessageError):
        return decode(line)
    return None
