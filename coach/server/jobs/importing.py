"""Reading uploaded files, in a worker."""

import os
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from coach.api.dances import Added, NewReference
from coach.api.reading import Inspection, ReadOptions
from coach.errors import CoachError, ConflictError, naming
from coach.formats import inspection_of, read_recording
from coach.formats.capture import Recording
from coach.formats.reading import SeveralPeopleError
from coach.library.adding import draft_of
from coach.library.editing import check_offset
from coach.library.folder import storing
from coach.library.library import Library
from coach.library.manifests import Manifest, with_music
from coach.library.media import describe_media
from coach.library.playing import playable
from coach.media.playable import SOUND_RATE
from coach.media.sound import read_sound, sound_from
from coach.words import say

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


def add(library: Library, new: NewReference, motion: Path, media: Path | None) -> Added:
    """Make a dance of the upload."""
    try:
        recording = _read(motion, new.options)
        manifest = library.add_dance(draft_of(recording, new.name, media and playable(media, media.parent), new.offset))
    except CoachError as error:
        raise type(error)(error.saying.with_texts(lambda text: _as_sent(text, motion))) from None
    return Added(manifest.slug, [_as_sent(warning, motion) for warning in recording.warnings])


def set_music(library: Library, before: Manifest, video: Path | None, music: Path, offset: float) -> None:
    """Give a dance the uploaded `music`, `offset` seconds into which it starts. Its `video` gets that for its sound."""
    from coach.video.decoding import Video
    from coach.video.encoding import convert

    with naming(music.name):
        if (sound := read_sound(music, SOUND_RATE)) is None:
            raise CoachError(say("error.no_sound"))
    check_offset(offset, before.window.length, len(sound) / SOUND_RATE)
    if video and before.video:
        music = music.with_name(f"{music.name}.mp4")
        with storing("give the video its music", music.parent):
            convert(Video(video), music, sound_from(sound, offset - before.media_start, SOUND_RATE), lambda _: None)
        media = replace(before.video, file=describe_media(music, 0.0).file)
    else:
        music = playable(music, music.parent)
        media = describe_media(music, offset - before.window.start)
    heard = with_music(before, media, music).heard

    def with_this_music(now: Manifest) -> Manifest:
        if now.media != before.media:
            raise ConflictError(say("error.music_changed", name=before.name))
        beat = None if now.heard else now.beat  # counts that were set for other music
        return replace(now, media=media, heard=heard, beat=beat)

    library.dances.edit(before.id, with_this_music, {media.file: music})
    library.sweep()
