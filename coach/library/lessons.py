"""What each dancer has learned of each dance."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from coach.errors import check_version
from coach.lesson.memory import Mark
from coach.lesson.plan import Sitting
from coach.library.folder import replacing, storing
from coach.library.manifests import Manifest

#: Version 1 has no sitting, and its marks have no dates.
VERSION = 2


class Kept(msgspec.Struct, kw_only=True):
    """One file. Times count from the start of the untrimmed dance, so that trimming loses nothing."""

    version: int = VERSION
    dancer: str = ""
    reference: str = ""
    marks: list[Mark] = []
    #: The last sitting, on the trimmed timeline of this revision of the dance.
    sitting: Sitting | None = None
    revision: int = 0
    #: Milliseconds since 1970. Of two libraries' copies, the later counts.
    updated: int = 0


class _Whose(msgspec.Struct):
    """What every version of a file has."""

    dancer: str
    reference: str


class Lessons:
    """The `lessons` folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "lessons"

    def open(self, dancer: str, manifest: Manifest) -> tuple[list[Mark], Sitting | None]:
        """On the trimmed timeline. A damaged file counts as nothing learned, and editing a dance ends its sitting."""
        if (kept := _read(self._path(dancer, manifest.id))) is None:
            return [], None
        marks, sitting = _shifted(kept.marks, -manifest.kept[0]), kept.sitting
        whole = sitting and sitting.ahead and sitting.ahead[-1].stage == "done"
        return marks, sitting if whole and kept.revision == manifest.parts_revision else None

    def keep(self, dancer: str, manifest: Manifest, marks: list[Mark], sitting: Sitting) -> None:
        """Replace the sitting, and the marks for the stretch of the dance that is not trimmed away."""
        end = manifest.kept[1] - manifest.kept[0]
        outside = [mark for mark in self.open(dancer, manifest)[0] if mark.end <= 0 or mark.start >= end]
        marks = _shifted([*outside, *marks], manifest.kept[0])
        kept = Kept(
            dancer=dancer, reference=manifest.id, marks=marks, sitting=sitting, revision=manifest.parts_revision
        )
        self._write(replace(kept, updated=time.time_ns() // 1_000_000))

    def all(self) -> list[Kept]:
        """Every one that can be read."""
        return list(filter(None, map(_read, sorted(self._folder.glob("*.json")))))

    def receive(self, sent: Kept) -> bool:
        """Take one from another library, if it is later than this one's."""
        own = _read(self._path(sent.dancer, sent.reference))
        if later := own is None or own.updated < sent.updated:
            self._write(replace(sent, version=VERSION))
        return later

    def _write(self, kept: Kept) -> None:
        with (
            storing("keep what was learned", self._folder),
            replacing(self._path(kept.dancer, kept.reference)) as scratch,
        ):
            scratch.write_bytes(msgspec.json.encode(kept))

    def forget(self, *, dancer: str | None = None, reference: str | None = None) -> None:
        """Delete all that is kept of a dancer, or of a dance; and any damaged file, which could be theirs."""
        with storing("forget what was learned", self._folder):
            for path, kept in self._all():
                if kept is None or dancer == kept.dancer or reference == kept.reference:
                    path.unlink(missing_ok=True)

    def rename(self, dancer: str, name: str) -> None:
        """Give a dancer's lessons to `name`. Where both have had lessons in a dance, what either learned is kept."""
        with storing("move what was learned", self._folder):
            for path, whose in list(self._all()):
                if whose and whose.dancer == dancer != name and (kept := _read(path)):
                    target = self._path(name, kept.reference)
                    if theirs := _read(target):
                        marks = sorted([*kept.marks, *theirs.marks], key=lambda mark: mark.learned)  # the last counts
                        kept = replace(theirs, marks=marks)
                    with replacing(target) as scratch:
                        scratch.write_bytes(msgspec.json.encode(replace(kept, version=VERSION, dancer=name)))
                    path.unlink()

    def dancers(self) -> set[str]:
        """All who have had a lesson."""
        return {kept.dancer for _, kept in self._all() if kept}

    def has(self, dancer: str, reference: str) -> bool:
        """Whether a dancer has had a lesson in a dance."""
        return self._path(dancer, reference).exists()

    def _all(self) -> Iterator[tuple[Path, _Whose | None]]:
        for path in self._folder.glob("*.json"):
            with suppress(FileNotFoundError):
                try:
                    yield path, msgspec.json.decode(path.read_bytes(), type=_Whose)
                except msgspec.DecodeError:
                    yield path, None

    def _path(self, dancer: str, reference: str) -> Path:
        return self._folder / f"{hashlib.sha256(msgspec.json.encode([dancer, reference])).hexdigest()[:16]}.json"


def _read(path: Path) -> Kept | None:
    try:
        data = path.read_bytes()
        check_version(int(msgspec.json.decode(data)["version"]), VERSION)
        return msgspec.json.decode(data, type=Kept)
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _shifted(marks: list[Mark], seconds: float) -> list[Mark]:
    return [replace(mark, start=round(mark.start + seconds, 3), end=round(mark.end + seconds, 3)) for mark in marks]
