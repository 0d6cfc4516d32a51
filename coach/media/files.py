"""Opening video and sound files, and nothing that they point to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coach.errors import FormatError
from coach.words import say

if TYPE_CHECKING:
    from av.container import InputContainer

VIDEO_SUFFIXES = frozenset(
    ["mp4", "m4v", "mov", "webm", "mkv", "ogv", "avi", "wmv", "flv", "mpg", "mpeg", "mts", "m2ts", "ts", "3gp", "gif"]
)
SOUND_SUFFIXES = frozenset(["mp3", "m4a", "aac", "wav", "ogg", "oga", "opus", "flac", "aif", "aiff", "wma", "au"])

# A playlist can name other files and addresses, so only containers that hold their own data are opened.
_CONTAINERS = "mov,matroska,ogg,avi,asf,flv,mpeg,mpegts,gif,mp3,aac,wav,flac,aiff,au"


def is_video(path: str | Path) -> bool:
    """Whether a file is named as a video is."""
    return Path(path).suffix.lower()[1:] in VIDEO_SUFFIXES


def is_sound(path: str | Path) -> bool:
    """Whether a file is named as sound is."""
    return Path(path).suffix.lower()[1:] in SOUND_SUFFIXES


@contextmanager
def opened(path: Path) -> Iterator["InputContainer"]:
    """The file, for reading. FFmpeg's refusals become a `FormatError`."""
    import av

    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    # Before version 19, PyAV refuses a file whose title is not UTF-8 unless it is told otherwise. Since, it cannot be.
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
    try:
        container = av.open(f"file:{path.absolute()}", "r", container_options=options, **lenient)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise FormatError((error.strerror or "cannot be read").lower()) from None
    except av.FFmpegError:
        raise FormatError(say("error.not_media")) from None
    with container:
        yield container


def origin_of(container: "InputContainer") -> float:
    """The timestamp, in seconds, that is our time zero: that of the first picture or sound."""
    return (container.start_time or 0) / 1e6
