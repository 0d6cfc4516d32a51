"""What an argument names: a file, a recorded take, or a reference in the library."""

from pathlib import Path

from coach.api import ReadOptions
from coach.cli.options import open_library
from coach.cli.output import progress_bar, warn
from coach.errors import CoachError
from coach.formats import read_recording
from coach.formats.capture import Recording
from coach.library.manifests import Manifest
from coach.library.takes import is_id
from coach.reference.reference import Reference


def is_take(name: str) -> bool:
    """Whether `name` is a take's id, and no file."""
    return is_id(name) and not Path(name).exists()


def open_motion(name: str | Path, options: ReadOptions | None = None) -> tuple[Recording, Manifest | None]:
    """The motion in a file or a take; for a take, also the manifest that it was danced against."""
    manifest = None
    if is_take(str(name)):
        recording, header = open_library().takes.open(str(name), options)
        manifest = header.manifest
    else:
        with progress_bar(f"Reading {Path(name).name}") as progress:
            recording = read_recording(name, options, progress)
    for warning in recording.warnings:
        warn(warning)
    return recording, manifest


def open_reference(name: str, danced_against: Manifest | None = None) -> Reference:
    """The reference in a file, in a take or in the library. A take's own manifest is preferred to the library's."""
    references = open_library().references
    if not Path(name).is_file() and not is_take(name):
        manifest = danced_against if danced_against and danced_against.id == name else references.find(name)
        if manifest:
            return references.open(manifest)
    return learn(open_motion(name)[0], name)


def learn(recording: Recording, name: str | Path) -> Reference:
    """The reference that `recording` makes."""
    try:
        return Reference(recording.dance)
    except CoachError as error:
        raise CoachError(f"{name}: {error}") from None
