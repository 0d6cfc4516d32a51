"""Reading uploaded files, in a worker."""

import os
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from coach.api import Added, Inspection, NewReference, ReadOptions
from coach.errors import CoachError
from coach.formats import inspection_of, read_recording
from coach.formats.capture import Recording
from coach.formats.reading import SeveralPeopleError
from coach.library.library import Library

#: The seconds, and frames a second, of the preview that lets a user check what was understood.
PREVIEW_SECONDS, PREVIEW_RATE = 20, 15


def _read(path: Path, options: ReadOptions) -> Recording:
    """An upload's skeleton is the ASF file that came with it: a page may not name a path on the server."""
    return read_recording(path, replace(options, skeleton=None))


def _as_sent(text: str, path: Path) -> str:
    return text.replace(f"{path.parent}{os.sep}", "")


def inspect(path: Path, options: ReadOptions) -> Inspection:
    """How the file is understood with `options`, or why it is not."""
    try:
        recording = _read(path, options)
    except CoachError as error:
        return Inspection(_as_sent(str(error), path), error.people if isinstance(error, SeveralPeopleError) else [])
    motion = recording.motion
    frames = (np.arange(PREVIEW_SECONDS * PREVIEW_RATE) * motion.fps / PREVIEW_RATE).astype(int)
    frames = frames[frames < len(motion)]
    return replace(
        inspection_of(recording),
        warnings=[_as_sent(warning, path) for warning in recording.warnings],
        preview=motion.joints[frames].astype("<f4").tobytes(),
        sensors=b"" if recording.sensors is None else recording.sensors[frames].astype("<f4").tobytes(),
    )


def add(
    library: Library, new: NewReference, taken: list[str], motion: Path, media: Path | None, picture: Path | None
) -> Added:
    """Make a reference of the upload."""
    try:
        recording = _read(motion, new.options)
        manifest = library.references.add(
            recording, new.name, media=media, offset=new.offset, picture=picture, taken=taken
        )
    except CoachError as error:
        raise type(error)(_as_sent(str(error), motion)) from None
    return Added(manifest.id, [_as_sent(warning, motion) for warning in recording.warnings])
