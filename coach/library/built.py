"""Built references, what a search needs and pupils' copies of videos, kept in the cache so as to be made only once.

The first two are pickles, so they stay out of the data folder, which people copy from one another. For them the cache
only saves work: one that is missing, damaged or full is no error.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from coach.library.folder import replacing, storing
from coach.library.manifests import Manifest
from coach.reference.reference import Reference
from coach.runtime.cache_folder import cache_folder, made_private
from coach.runtime.kernel import digest_of_imports
from coach.search.moves import Clip

#: Bytes. Beyond this, those that were used longest ago are deleted. A minute of dance takes about 10 MB.
MOST_BYTES = 2 * 1024**3


def essence(manifest: Manifest) -> Manifest:
    """`manifest` without what has no bearing on the reference that is built from it."""
    stretches = tuple(one for one in manifest.stretches if one.video is None)
    tracking = replace(manifest.tracking, clicks=())
    return replace(manifest, id="", slug="", name="", tracking=tracking, media=None, stretches=stretches)


def _path(owner: str, what: object) -> Path:
    """Named after all the code that builds anything too, so that no other version's is ever used."""
    key = repr((what, digest_of_imports(__name__), np.__version__))
    return cache_folder() / "built" / f"{owner}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.pickle"


def _load(path: Path) -> Any:
    with suppress(Exception), path.open("rb") as file:
        made = pickle.load(file)
        with suppress(OSError):
            path.touch()
        return made
    return None


def _make_room(folder: Path) -> None:
    made_private(folder)
    room = MOST_BYTES
    for other in sorted(folder.iterdir(), key=lambda other: -other.stat().st_mtime):
        if (room := room - other.stat().st_size) < 0:
            other.unlink()


def _keep(path: Path, made: object) -> bool:
    with suppress(OSError):
        _make_room(path.parent)
        with replacing(path) as scratch, scratch.open("wb") as file:
            pickle.dump(made, file, protocol=5)
        return True
    return False


def load(manifest: Manifest) -> Reference | None:
    """The reference that `manifest` describes, if it has been kept."""
    reference: Reference | None = _load(_path(manifest.tracking.motion, essence(manifest)))
    return reference


def keep(manifest: Manifest, reference: Reference) -> bool:
    """Keep a reference, and say whether that could be done."""
    return _keep(_path(manifest.tracking.motion, essence(manifest)), reference)


def load_or(manifest: Manifest, build: Callable[[], Reference]) -> Reference:
    """The kept reference, or else a new one, which is kept."""
    if (reference := load(manifest)) is None:
        keep(manifest, reference := build())
    return reference


def clip(owner: str, manifest: Manifest | None, make: Callable[[], Clip]) -> Clip:
    """What a search needs of the motion with this digest, or of the take with this id: as it was kept, or else new."""
    path = _path(owner, ("clip", manifest and essence(manifest)))
    found: Clip | None = _load(path)
    if found is None:
        _keep(path, found := make())
    return found


def file(owner: str, what: object, suffix: str, write: Callable[[Path], object]) -> Path:
    """A file that is made from the media with this digest: as it was kept, or else from `write`."""
    path = _path(owner, what).with_suffix(suffix)
    if not path.exists():
        with suppress(OSError):  # another process may be making room too
            _make_room(path.parent)
        with storing("copy the dance for pupils", path.parent), replacing(path) as scratch:
            write(scratch)
    return path


def forget(owner: str) -> None:
    """Delete all that was built from the motion or media with this digest, or the take with this id."""
    with suppress(OSError):
        for path in (cache_folder() / "built").glob(f"{owner}-*"):
            path.unlink()
