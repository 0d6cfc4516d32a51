"""Motion files. Units and axes are converted here, once; everything above sees metres and Y up."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from coach.errors import CoachError, FormatError
from coach.formats.bvh import read_bvh
from coach.formats.capture import Capture, Recording
from coach.formats.interpret import interpret
from coach.formats.jsonl import read_jsonl
from coach.motion.motion import Motion

READERS: dict[str, Callable[[bytes], Capture]] = {".bvh": read_bvh, ".jsonl": read_jsonl, ".ndjson": read_jsonl}


def read_recording(path: str | PathLike[str]) -> Recording:
    """The motion in a file, and how it was understood. Errors and warnings begin with the path."""
    path = Path(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FormatError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    suffix = path.suffix.lower()
    try:
        if suffix not in READERS:
            raise FormatError(f"coach reads motion from {', '.join(READERS)} files, and this is none of them")
        recording = interpret(READERS[suffix](data), suffix[1:])
    except CoachError as error:
        raise type(error)(f"{path}: {error}") from None
    return replace(recording, warnings=[f"{path}: {warning}" for warning in recording.warnings])


def read_motion(path: str | PathLike[str]) -> Motion:
    """The motion in a file. If only part of it could be read, a `UserWarning` says how much."""
    recording = read_recording(path)
    for warning in recording.warnings:
        warnings.warn(warning, stacklevel=2)
    return recording.motion
