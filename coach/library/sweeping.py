"""Deleting the motions and media that no manifest and no take names."""

import re
from collections.abc import Iterable
from pathlib import Path

import msgspec

from coach.formats.capture import JSONL_VERSION
from coach.library import built, manifests
from coach.video import cache

_DIGEST = re.compile(r"[0-9a-f]{32}")


class _Versions(msgspec.Struct):
    """Of a manifest, or of a journal's first line and the manifest in it."""

    version: int
    manifest: "_Versions | None" = msgspec.field(default=None, name="card")


def sweep(folder: Path, texts: Iterable[bytes]) -> list[Path]:
    """Delete what none of `texts` names: they are all the manifests and journals' first lines. Hold the folder's lock.

    A damaged text keeps every file that it still names. One from a newer coach may name files in another way,
    so then everything stays. Returns the files that could not be deleted.
    """
    needed: set[str] = set()
    for text in texts:
        if _is_newer(text):
            return []
        needed.update(_DIGEST.findall(text.decode(errors="replace")))
    left = []
    for path in [*folder.glob("motions/*"), *folder.glob("media/*")]:
        if _DIGEST.fullmatch(path.stem) and path.stem not in needed:
            try:
                built.forget(path.stem)
                cache.forget(path)
                path.unlink(missing_ok=True)
            except OSError:  # the folder is read-only, or Windows keeps a video that is being played
                left.append(path)
    return left


def _is_newer(text: bytes) -> bool:
    try:
        found = msgspec.json.decode(text, type=_Versions)
    except (msgspec.DecodeError, ValueError):
        return False
    if found.manifest is None:
        return found.version > manifests.VERSION
    return found.version > JSONL_VERSION or found.manifest.version > manifests.VERSION
