"""What each dancer has learned of each dance."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from coach.errors import check_version
from coach.lesson.memory import Mark
from coach.library.folder import replacing, storing
from coach.library.manifests import Manifest

VERSION = 1


class Kept(msgspec.Struct, kw_only=True):
    """One file. Times count from the start of the untrimmed dance, so that trimming loses nothing."""

    version: int = VERSION
    dancer: str = ""
    reference: str = ""
    marks: list[Mark] = []


class Lessons:
    """The `lessons` folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "lessons"

    def marks(self, dancer: str, manifest: Manifest) -> list[Mark]:
        """On the trimmed timeline. A damaged file counts as nothing learned."""
        try:
            data = self._path(dancer, manifest.id).read_bytes()
            check_version(int(msgspec.json.decode(data)["version"]), VERSION)
            return _shifted(msgspec.json.decode(data, type=Kept).marks, -manifest.kept[0])
        except (OSError, ValueError, LookupError, TypeError):
            return []

    def keep(self, dancer: str, manifest: Manifest, marks: list[Mark]) -> None:
        """Replace those for the stretch of the dance that is not trimmed away."""
        end = manifest.kept[1] - manifest.kept[0]
        outside = [mark for mark in self.marks(dancer, manifest) if mark.end <= 0 or mark.start >= end]
        kept = Kept(dancer=dancer, reference=manifest.id, marks=_shifted([*outside, *marks], manifest.kept[0]))
        with storing("keep what was learned", self._folder), replacing(self._path(dancer, manifest.id)) as scratch:
            scratch.write_bytes(msgspec.json.encode(kept))

    def forget(self, *, dancer: str | None = None, reference: str | None = None) -> None:
        """Delete all that is kept of a dancer, or of a dance."""
        with storing("forget what was learned", self._folder):
            for path, kept in self._all():
                if dancer == kept.dancer or reference == kept.reference:
                    path.unlink(missing_ok=True)

    def _all(self) -> Iterator[tuple[Path, Kept]]:
        for path in self._folder.glob("*.json"):
            with suppress(OSError, ValueError):
                kept = msgspec.json.decode(path.read_bytes(), type=Kept)
                if kept.version <= VERSION:
                    yield path, kept

    def _path(self, dancer: str, reference: str) -> Path:
        return self._folder / f"{hashlib.sha256(msgspec.json.encode([dancer, reference])).hexdigest()[:16]}.json"


def _shifted(marks: list[Mark], seconds: float) -> list[Mark]:
    return [replace(mark, start=round(mark.start + seconds, 3), end=round(mark.end + seconds, 3)) for mark in marks]
