"""Stretches that have been tracked, kept so that a failure or a second command does not track them again."""

import hashlib
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from coach.cache_folder import cache_folder
from coach.video.track import Track

#: Part of every name. Raise it when the same video would now be tracked differently.
VERSION = 2
#: Seconds for which a stretch, or a video that was converted for playing, is kept.
LIFETIME = 7 * 24 * 3600
#: Bytes from each end of a file, and from its middle, that stand for the whole.
SAMPLED = 1024**2


def default_folder() -> Path:
    """Where commands keep their tracking."""
    return cache_folder() / "tracking"


def fingerprint(path: Path) -> str:
    """The same for two copies of a video, and quick for one of any size."""
    size = path.stat().st_size
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        for start in (0, size // 2, max(size - SAMPLED, 0)):
            file.seek(start)
            digest.update(file.read(SAMPLED))
    return digest.hexdigest()


class Cache:
    """For one video. It only saves work, so a folder that is full or read-only is no error."""

    def __init__(self, folder: Path, video: Path) -> None:
        self._folder, self._video = folder, fingerprint(video)
        for path in (*folder.glob("*.npz"), *folder.glob("*.mp4")):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - LIFETIME:
                    path.unlink()

    def get(self, what: object, work: Callable[[], Track]) -> Track:
        """The track that `what` describes. If it has not been kept, `work` makes it."""
        path = self._folder / f"{hashlib.sha256(repr((VERSION, self._video, what)).encode()).hexdigest()[:32]}.npz"
        with suppress(OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile), np.load(path) as kept:
            return Track(**kept)
        track = work()
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            np.savez(path, **vars(track))
        return track
