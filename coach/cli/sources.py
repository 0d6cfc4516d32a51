"""What an argument names: a file, a recorded take, or a reference in the library."""

import sys
from contextlib import suppress
from pathlib import Path

import click
from msgspec.structs import replace

from coach.api.reading import ReadOptions
from coach.api.tutorials import Stretch
from coach.cli.options import open_library
from coach.cli.output import printable, progress_bar, warn
from coach.errors import CoachError, StorageError, naming
from coach.formats import all_warnings, read_recording
from coach.formats.capture import Recording
from coach.library.manifests import Manifest
from coach.library.playing import playable
from coach.library.takes import is_id
from coach.messages import Beat, Start
from coach.motion.resample import check_length
from coach.reference.reference import Reference
from coach.reference.window import later
from coach.tutorial import only_the_dance


def is_take(name: str) -> bool:
    """Whether `name` is a take's id, and no file."""
    return is_id(name) and not Path(name).exists()


def read_source(name: str | Path, options: ReadOptions | None = None, *, teacher: bool = False) -> Recording:
    """The motion in a file or a take. Its warnings are yet to be given."""
    if is_take(str(name)):
        return open_library().takes.frames(str(name), options)
    with progress_bar(f"Reading {Path(name).name}") as progress:
        return read_recording(name, options, progress, teacher=teacher)


def open_motion(name: str | Path, options: ReadOptions | None = None) -> Recording:
    """The same, with its warnings given."""
    recording = read_source(name, options)
    for warning in all_warnings(recording, name):
        warn(warning)
    return recording


def open_dance(name: str | Path, options: ReadOptions) -> Recording:
    """The same for a motion that is to be kept as a dance. A frame rate that it does not state is asked for."""
    recording = read_source(name, options, teacher=True)
    if recording.rate_assumed and not sys.stdin.isatty():
        raise CoachError(f"{name}: it states no frame rate, and every score would rest on a guess; give it with --fps")
    if recording.rate_assumed:
        question = printable(f"{name} states no frame rate. How many frames has it in a second?")
        fps = click.prompt(question, type=click.FloatRange(0.5, 10_000), err=True)
        recording = read_source(name, replace(options, fps=fps), teacher=True)
    for warning in recording.warnings:
        warn(warning)
    return recording


def start_of(name: str, recording: Recording) -> Start:
    """The settings that it is danced with. Its side is worked out, unless it names one or was recorded with one."""
    start = recording.start
    was_recorded = is_take(name) or (start.version and start.reference)
    return start if was_recorded or start.mirror else replace(start, either_side=True)


def danced_against(name: str) -> Manifest | None:
    """If `name` is a take's, its dance as that was then."""
    with suppress(StorageError):  # frames are of use even if their record is damaged
        if is_take(name):
            return open_library().takes.read(name).dance
    return None


def for_browsers(path: Path, folder: Path, quarter_turns: int = 0, *, untagged: bool = False) -> Path:
    """A video or music that a page can play, turned anticlockwise: this file, or a conversion in `folder`."""
    with progress_bar(f"Converting {path.name}") as progress:
        return playable(path, folder, progress, quarter_turns, untagged=untagged)


def learn(
    recording: Recording, name: str | Path, beat: Beat | None = None, stretches: tuple[Stretch, ...] = ()
) -> Reference:
    """The reference that `recording` makes. For a video, `beat` and `stretches` are on the file's own time."""
    origin = float(recording.motion.times[0])
    with naming(name):
        check_length(recording.motion)
        return Reference(only_the_dance(recording.dance, stretches), beat=later(beat, -origin))
