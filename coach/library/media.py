"""Music, videos and where a video's joints are, each in a file named after its content."""

import hashlib
from pathlib import Path
from typing import Literal

from coach.errors import CoachError
from coach.library.manifests import StoredMedia

#: The kinds of file that browsers play, and their media types.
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


def describe_media(media: Path, offset: float, picture: Path | None) -> StoredMedia:
    """What a manifest says of these files, which includes the names to keep them under."""
    suffix = media.suffix.lower()[1:]
    if suffix not in MEDIA_TYPES:
        raise CoachError(f"{media.name}: music or video must be one of {', '.join(MEDIA_TYPES)}")
    kind: Literal["video", "audio"] = "video" if MEDIA_TYPES[suffix].startswith("video") else "audio"
    tracked = _stored_name(picture, PICTURE_SUFFIX) if picture else None
    return StoredMedia(_stored_name(media, suffix), kind, offset, tracked)


def _stored_name(path: Path, suffix: str) -> str:
    try:
        with path.open("rb") as file:
            if not file.peek(1):
                raise CoachError(f"{path.name}: the file is empty")
            return f"{hashlib.file_digest(file, 'sha256').hexdigest()[:32]}.{suffix}"
    except OSError as error:
        raise CoachError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
