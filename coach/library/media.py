"""Music, videos and where a video's joints are, each in a file named after its content."""

import hashlib
from pathlib import Path
from typing import Literal

from coach.errors import CoachError
from coach.library.manifests import StoredMedia

#: The kinds of file that any release has kept, and their media types.
MEDIA_TYPES = {
    "mp4": "video/mp4",
    "m4v": "video/mp4",
    "mov": "video/mp4",
    "webm": "video/webm",
    "mkv": "video/webm",
    "ogv": "video/ogg",
    "mp3": "audio/mpeg",
    "m4a": "audio/mp4",
    "aac": "audio/aac",
    "wav": "audio/wav",
    "ogg": "audio/ogg",
    "oga": "audio/ogg",
    "opus": "audio/ogg",
    "flac": "audio/flac",
}
PICTURE_SUFFIX = "xy1"
#: A frame of such a file is x and y of fifteen joints, as float32.
PICTURE_FRAME_BYTES = 15 * 2 * 4


def describe_media(media: Path, offset: float) -> StoredMedia:
    """What a manifest says of a playable file, which includes the name to keep it under."""
    suffix = media.suffix.lower()[1:]
    kind: Literal["video", "audio"] = "video" if MEDIA_TYPES[suffix].startswith("video") else "audio"
    return StoredMedia(stored_name(media, suffix), kind, offset)


def is_sound_copy(path: Path) -> bool:
    """Whether a file of media is there, and still has the content that it is named after."""
    try:
        return path.suffix[1:] in (*MEDIA_TYPES, PICTURE_SUFFIX) and stored_name(path, path.suffix[1:]) == path.name
    except CoachError:
        return False


def stored_name(path: Path, suffix: str) -> str:
    """The name that only a file with this content has."""
    try:
        with path.open("rb") as file:
            if not file.peek(1):
                raise CoachError(f"{path.name}: the file is empty")
            return f"{hashlib.file_digest(file, 'sha256').hexdigest()[:32]}.{suffix}"
    except OSError as error:
        raise CoachError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
