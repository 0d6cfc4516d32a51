"""What an argument names: a file, a recorded take, or a reference in the library."""

from contextlib import suppress
from pathlib import Path

from coach.api.reading import ReadOptions
from coach.api.tutorials import Stretch
from coach.cli.options import open_library
from coach.cli.output import progress_bar, warn
from coach.errors import StorageError, naming
from coach.formats import read_recording
from coach.formats.capture import Recording
from coach.library.film_timing import Music, music_of
from coach.library.manifests import Manifest
from coach.library.playing import cached_playable
from coach.library.takes import is_id
from coach.media.files import is_video
from coach.messages import Beat
from coach.music.beats import as_beat, sound_in
from coach.reference.reference import Reference
from coach.reference.window import later
from coach.tutorial import beats_of_dance, find_stretches, only_the_dance


def is_take(name: str) -> bool:
    """Whether `name` is a take's id, and no file."""
    return is_id(name) and not Path(name).exists()


def open_motion(
    name: str | Path, options: ReadOptions | None = None, *, teacher: bool = False
) -> tuple[Recording, Manifest | None]:
    """The motion in a file or a take; for a take, also the manifest that it was danced against."""
    manifest = None
    if is_take(str(name)):
        takes = open_library().takes
        recording = takes.frames(str(name), options)
        with suppress(StorageError):  # frames are of use even if their record is damaged
            manifest = takes.read(str(name)).dance
    else:
        with progress_bar(f"Reading {Path(name).name}") as progress:
            recording = read_recording(name, options, progress, teacher=teacher)
    for warning in recording.warnings:
        warn(warning)
    return recording, manifest


def open_reference(
    name: str, danced_against: Manifest | None = None, options: ReadOptions | None = None
) -> tuple[Reference, Music | None]:
    """The reference in a file, in a take or in the library, and its music.

    A take's own manifest is preferred to the library's.
    """
    if not Path(name).is_file() and not is_take(name):  # a folder is read only if no dance has its name
        library = open_library()
        dance_id = library.dances.id_of(name)
        is_own = danced_against and (danced_against.id == dance_id if dance_id else danced_against.slug == name)
        if manifest := danced_against if is_own else library.dances.find(name):
            return library.dances.open(manifest), music_of(library, manifest)
    recording = open_motion(name, options, teacher=True)[0]
    if not is_video(name):
        return learn(recording, name), None
    sound = sound_in(Path(name))
    stretches = find_stretches(recording.dance, sound)
    reference = learn(recording, name, as_beat(beats_of_dance(stretches, sound)), stretches)
    return reference, Music(Path(name), float(recording.motion.times[0]))


def for_browsers(path: Path, quarter_turns: int = 0) -> Path:
    """A video or music that a page can play, turned anticlockwise: this file, or a conversion in the cache."""
    with progress_bar(f"Converting {path.name}") as progress:
        return cached_playable(path, progress, quarter_turns)


def learn(
    recording: Recording, name: str | Path, beat: Beat | None = None, stretches: tuple[Stretch, ...] = ()
) -> Reference:
    """The reference that `recording` makes. For a video, `beat` and `stretches` are on the file's own time."""
    origin = float(recording.motion.times[0])
    with naming(name):
        return Reference(only_the_dance(recording.dance, stretches), beat=later(beat, -origin))
