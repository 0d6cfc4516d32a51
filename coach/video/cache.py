"""Stretches that have been tracked, kept so that a failure or a second command does not track them again."""

import hashlib
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from coach.runtime.cache_folder import cache_folder, made_private

if TYPE_CHECKING:
    from coach.video.track import Track

#: Part of every name. Raise it when the same video would now be tracked differently.
VERSION = 5
#: Seconds for which a stretch, or a file that was converted for playing, is kept.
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


def forget(video: Path) -> None:
    """Delete all that commands have kept of a video."""
    with suppress(FileNotFoundError):
        for path in default_folder().glob(f"{fingerprint(video)}*"):
            path.unlink()


class Cache:
    """For one video. It only saves work, so a folder that is full or read-only is no error."""

    def __init__(self, folder: Path, video: Path) -> None:
        self._folder, self._video = folder, fingerprint(video)
        for path in (*folder.glob("*.npz"), *folder.glob("*.mp4"), *folder.glob("*.m4a")):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - LIFETIME:
                    path.unlink()

    def get(self, what: object, work: "Callable[[], Track]") -> "Track":
        """The track that `what` describes. If it has not been kept, `work` makes it."""
        from coach.video.track import Track

        return Track(**self._arrays(what, lambda: vars(work())))

    def several(self, what: object, work: "Callable[[], list[Track]]") -> "list[Track]":
        """The same for tracks that have the same times."""
        from coach.video.track import Track

        def stacked() -> dict[str, Any]:
            tracks = work()
            return {field.name: [getattr(track, field.name) for track in tracks] for field in fields(Track)}

        arrays = self._arrays(what, stacked)
        return [Track(*map(np.asarray, own)) for own in zip(*(arrays[f.name] for f in fields(Track)), strict=True)]

    def number(self, what: object, work: Callable[[], int]) -> int:
        """The same for a whole number."""
        return int(self._arrays(what, lambda: {"number": work()})["number"])

    def _arrays(self, what: object, work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        path = self._folder / f"{self._video}-{hashlib.sha256(repr((VERSION, what)).encode()).hexdigest()[:16]}.npz"
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as kept:
            return dict(kept)
        arrays = work()
        with suppress(OSError):
            made_private(self._folder)
            np.savez(path, **arrays)
        return arrays
