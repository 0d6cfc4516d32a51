"""What each dancer has learned of each dance."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.errors import CoachError
from coach.lesson.memory import Mark
from coach.lesson.sitting import Sitting
from coach.library.adding import derived_id
from coach.library.folder import locked
from coach.library.manifests import Manifest
from coach.library.records import ID_PATTERN, delete_record, next_revision, read_record, unless_damaged, write_record

VERSION = 3

_NAME = re.compile(rf"({ID_PATTERN})-({ID_PATTERN})\.json")


class Whose(NamedTuple):
    """The ids that a record is named by."""

    dancer: str
    dance: str


class Learning(Struct, frozen=True, kw_only=True):
    """One record in the `lessons` folder. Its marks are on the dance's time line, so no edit moves them."""

    version: int = VERSION
    #: The latest for each stretch that has had one.
    marks: tuple[Mark, ...] = ()
    #: Those that were given up, to begin again. An old copy does not bring them back.
    forgotten: tuple[Mark, ...] = ()
    #: Where the lesson has got to, and the `edition_of` the dance that it was planned for.
    sitting: Sitting | None = None
    edition: str = ""


def edition_of(manifest: Manifest) -> str:
    """Changes whenever the dance's parts may have moved."""
    return derived_id(msgspec.json.encode([manifest.window, manifest.phrases, manifest.beat, manifest.stretches]))


def union(own: Learning, other: Learning) -> Learning:
    """For each stretch, the latest that either knows. A lesson that is going on here goes on."""
    forgotten = _latest([*own.forgotten, *other.forgotten])
    marks = _latest([*own.marks, *other.marks])
    kept = [mark for span, mark in marks.items() if span not in forgotten or forgotten[span].date < mark.date]
    under_way = own if own.sitting and (own.marks or not other.sitting) else other
    return replace(under_way, marks=tuple(kept), forgotten=tuple(forgotten.values()))


def _latest(marks: Iterable[Mark]) -> dict[tuple[float, float], Mark]:
    ordered = sorted(marks, key=lambda mark: (mark.start, mark.end, mark.date, mark.learned, mark.score))
    return {(mark.start, mark.end): mark for mark in ordered}


def with_marks(learning: Learning, marks: Iterable[Mark]) -> Learning:
    """`learning`, with these marks given now."""
    date = next_revision(max((mark.date for mark in (*learning.marks, *learning.forgotten)), default=0))
    return union(learning, Learning(marks=tuple(replace(mark, date=date) for mark in marks)))


class Lessons:
    """The `lessons` folder. Where a method takes `dancers`, those are the ids of one person."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def path(self, whose: Whose) -> Path:
        """Where a record is kept."""
        return self._folder / "lessons" / f"{whose.dancer}-{whose.dance}.json"

    def all(self) -> list[Whose]:
        """Every record."""
        names = (_NAME.fullmatch(path.name) for path in sorted((self._folder / "lessons").glob("*.json")))
        return [Whose(name[1], name[2]) for name in names if name]

    def read(self, whose: Whose) -> Learning:
        """An empty one if there is none."""
        return read_record(self.path(whose), Learning, VERSION) or Learning()

    def sound(self, whose: Whose) -> Learning:
        """A damaged record counts as nothing learned. One that a newer coach wrote raises."""
        return unless_damaged(lambda: self.read(whose)) or Learning()

    def of(self, dancers: Collection[str], dance: str) -> Learning:
        """All that is known of one person in one dance."""
        records = []
        for dancer in sorted(dancers):
            with suppress(CoachError):
                records.append(self.read(Whose(dancer, dance)))
        learning = reduce(union, records, Learning())
        # `keep` writes under the first id, so any other's sitting is an old one.
        latest = next((record for record in records if record.sitting), learning)
        return replace(learning, sitting=latest.sitting, edition=latest.edition)

    def open(self, dancers: Collection[str], manifest: Manifest) -> tuple[list[Mark], Sitting | None]:
        """In positions. Moving a dance's parts ends its sitting."""
        learning = self.of(dancers, manifest.id)
        sitting = learning.sitting
        whole = sitting and sitting.ahead and sitting.ahead[-1].stage == "done"
        fits = whole and learning.edition == edition_of(manifest)
        return manifest.window.to_positions(list(learning.marks)), sitting if fits else None

    def keep(
        self, dancers: Collection[str], manifest: Manifest, marks: list[Mark], sitting: Sitting, *, afresh: bool
    ) -> None:
        """Add new `marks`, which are in positions, and replace the sitting. Beginning `afresh` forgets the old."""
        first = Whose(min(dancers), manifest.id)
        with locked("keep what was learned", self._folder):
            self.sound(first)  # so that a newer coach's record is refused, and not replaced
            learning = self.of(dancers, manifest.id)
            if afresh:
                learning = union(learning, Learning(forgotten=learning.marks))
            learning = with_marks(learning, manifest.window.to_time_line(marks))
            write_record(self.path(first), replace(learning, sitting=sitting, edition=edition_of(manifest)))

    def forget(self, *, dancers: Collection[str] = (), dance: str | None = None) -> None:
        """Delete all that is kept of these dancers, or of this dance. Hold the folder's lock."""
        for whose in self.all():
            if whose.dancer in dancers or whose.dance == dance:
                delete_record(self.path(whose))
