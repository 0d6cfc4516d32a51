"""Videos and music as the library keeps them: in a form that every browser plays."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from coach.errors import CoachError, naming
from coach.library.folder import replacing, storing
from coach.media.playable import SOUND_RATE, convert_music, has_moving_picture, music_plays_everywhere
from coach.media.sound import read_sound
from coach.runtime.cache_folder import made_private
from coach.video import cache

if TYPE_CHECKING:
    from coach.video.decoding import Video

Progress = Callable[[float], None]


def playable_video(
    video: "Video", converted: Path, progress: Progress = lambda _: None, *, untagged: bool = False
) -> Path:
    """The video's own file if browsers play that as we read it; or else `converted`, which is made if need be.

    One that must be `untagged`, and so not say where it was filmed, is always converted.
    """
    from coach.video.encoding import convert, plays_everywhere

    if not untagged and video.is_as_played and plays_everywhere(video.path):
        return video.path
    if not converted.exists():
        with storing("convert the video", converted.parent), replacing(converted) as scratch:
            convert(video, scratch, read_sound(video.path, SOUND_RATE), progress)
    return converted


def playable(
    path: Path, folder: Path, progress: Progress = lambda _: None, quarter_turns: int = 0, *, untagged: bool = False
) -> Path:
    """The same for any music or video, which is turned anticlockwise. A conversion is kept in `folder`."""
    with naming(path.name):
        is_video = has_moving_picture(path)
        converted = folder / f"{cache.fingerprint(path)}-{cache.VERSION}-{quarter_turns}"
        if is_video:
            from coach.video.decoding import Video

            video = Video(path).turned(quarter_turns)
            return playable_video(video, converted.with_suffix(".mp4"), progress, untagged=untagged)
        if music_plays_everywhere(path):
            return path
        converted = converted.with_suffix(".m4a")
        if not converted.exists():
            with storing("convert the music", folder), replacing(converted) as scratch:
                convert_music(path, scratch)
        return converted


def folder_in_cache() -> Path:
    """For conversions that the library does not keep. They go when their file is forgotten there."""
    with suppress(OSError):
        made_private(cache.default_folder())
    return cache.default_folder()


def stored_music_to_play(path: Path) -> Path:
    """Releases up to 1.2.0 kept music as it came. If it cannot be converted, a browser may still play it."""
    with suppress(CoachError):
        return playable(path, folder_in_cache())
    return path
