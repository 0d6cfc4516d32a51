"""References as they were built, kept in the user's cache so that a dance starts at once after a restart.

They are pickles, so they stay out of the data folder, which people copy from one another. The cache only saves work:
one that is missing, damaged or full is no error.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from coach.cache_folder import cache_folder
from coach.kernel import digest_of_imports
from coach.library.folder import replacing
from coach.library.manifests import Manifest, Revisions
from coach.reference.reference import Reference

#: Bytes. Beyond this, those that were used longest ago are deleted. A minute of dance takes about 10 MB.
MOST_BYTES = 2 * 1024**3


def essence(manifest: Manifest) -> Manifest:
    """`manifest` without what has no bearing on the reference that is built from it."""
    return replace(manifest, id="", name="", media=None, revisions=Revisions())


def _path(manifest: Manifest) -> Path:
    """Named after all the code that builds a reference too, so that no other version's is ever used."""
    what = repr((essence(manifest), digest_of_imports(__name__), np.__version__))
    return cache_folder() / "built" / f"{manifest.motion}-{hashlib.sha256(what.encode()).hexdigest()[:16]}.pickle"


def load(manifest: Manifest) -> Reference | None:
    """The reference that `manifest` describes, if it has been kept."""
    with suppress(Exception), _path(manifest).open("rb") as file:
        reference: Reference = pickle.load(file)
        with suppress(OSError):
            _path(manifest).touch()
        return reference
    return None


def keep(manifest: Manifest, reference: Reference) -> bool:
    """Keep a reference, and say whether that could be done."""
    path = _path(manifest)
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        room = MOST_BYTES
        for other in sorted(path.parent.iterdir(), key=lambda other: -other.stat().st_mtime):
            if (room := room - other.stat().st_size) < 0:
                other.unlink()
        with replacing(path) as scratch, scratch.open("wb") as file:
            pickle.dump(reference, file, protocol=5)
        return True
    return False


def load_or(manifest: Manifest, build: Callable[[], Reference]) -> Reference:
    """The kept reference, or else a new one, which is kept."""
    if (reference := load(manifest)) is None:
        keep(manifest, reference := build())
    return reference


def forget(motion: str) -> None:
    """Delete all that was built from the motion with this digest."""
    with suppress(OSError):
        for path in (cache_folder() / "built").glob(f"{motion}-*"):
            path.unlink()
