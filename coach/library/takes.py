"""Recorded takes. Each is a journal of frames that never change, and one record with all else."""

import re
import secrets
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.api.marking import Marking
from coach.api.reading import ReadOptions
from coach.errors import CoachError, ConflictError, NotFoundError, StorageError, naming
from coach.formats import read_recording
from coach.formats.capture import Recording
from coach.library import journals
from coach.library.folder import flush_to_disk, locked, patiently, storing
from coach.library.journals import Extent
from coach.library.manifests import Manifest, StoredMedia, check
from coach.library.records import Id, Index, delete_record, read_record, unless_damaged, write_record
from coach.messages import Report, Start
from coach.words import say

VERSION = 1
ID_PATTERN = "[0-9]{8}-[0-9]{6}-[0-9a-f]{6}"
#: Seconds since 1970, in the year 3000. Windows can give no later date.
LATEST_START = 32e9

_ID = re.compile(ID_PATTERN)


class Take(Struct, frozen=True, kw_only=True):
    """One record in the `takes` folder."""

    version: int = VERSION
    dancer: Id
    #: As it was when the take was danced.
    dance: Manifest
    #: Seconds since 1970.
    started: Annotated[float, Meta(ge=0, le=LATEST_START)]
    settings: Start
    #: The dancer's own video, and whether that is only the part of it that was sent.
    film: StoredMedia | None = None
    film_is_cut: bool = False
    frames: Annotated[int, Meta(ge=0, le=10**9)] = 0
    seconds: Annotated[float, Meta(ge=0, le=1e9)] = 0.0
    #: The one that it was given. None while it is being danced, and after a crash until a server has worked it out.
    report: Report | None = None
    #: What teachers have said of it.
    markings: Annotated[tuple[Marking, ...], Meta(max_length=100)] = ()
    #: When it came in a file, in seconds since 1970. A backup keeps the time that it had.
    received: Annotated[float, Meta(ge=0, le=LATEST_START)] | None = None

    @property
    def files(self) -> list[str]:
        """The motion and media that it keeps from being deleted."""
        film = [self.film.file] if self.film else []
        return [*self.dance.files, *film]


class Key(NamedTuple):
    """What takes are looked up by."""

    dancer: str
    dance: str
    started: float
    finished: bool
    scored: bool
    #: The name of its film, if it has one.
    film: str | None


def new_id() -> str:
    """An id that sorts by time."""
    return id_at(time.time(), secrets.token_hex(3))


def id_at(seconds: float, token: str) -> str:
    """The id for that many seconds since 1970, and six hexadecimal digits."""
    return f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime(seconds))}-{token}"


def second_of(take_id: str) -> str:
    """The part of an id that is its time."""
    return take_id.rpartition("-")[0]


def is_id(text: str) -> bool:
    """Whether `text` has the form of a take's id."""
    return _ID.fullmatch(text) is not None


class Takes:
    """The `takes` folder. Recording takes no lock, so a live take waits for nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._index = Index(folder / "takes", _ID.fullmatch, self._key)

    def path(self, take_id: str) -> Path:
        """Where a take's record is kept."""
        if not is_id(take_id):
            raise self._missing(take_id)
        return self._folder / "takes" / f"{take_id}.json"

    def journal(self, take_id: str) -> Path:
        """Where its frames are kept."""
        return self.path(take_id).with_suffix(".jsonl")

    def exists(self, take_id: str) -> bool:
        """Whether anything of it is here."""
        return self.path(take_id).exists() or self.journal(take_id).exists()

    def check_exists(self, take_id: str) -> None:
        """Raise unless anything of it is here."""
        if not self.exists(take_id):
            raise self._missing(take_id)

    def _missing(self, take_id: str) -> NotFoundError:
        return NotFoundError(f"there is no take {take_id!r:.60} in {self._folder}; `coach takes` lists them")

    def read(self, take_id: str) -> Take:
        """A take's record."""
        take = read_record(self.path(take_id), Take, VERSION)
        if take is None:
            self.check_exists(take_id)
            raise StorageError(f"{self.journal(take_id)}: the record of whose it is has been lost")
        with naming(self.path(take_id)):
            check(take.dance)
        return take

    def sound(self, take_id: str) -> Take | None:
        """A take's record, unless it is missing or damaged. One that a newer coach wrote raises."""
        return unless_damaged(lambda: self.read(take_id))

    def keys(self) -> dict[str, Key | None]:
        """By id, and so oldest first. A damaged take has none."""
        return self._index.read()

    def newest_first(self) -> Iterator[str]:
        """Every take's id, sound or not."""
        return self._index.newest_first()

    def _key(self, take_id: str) -> Key | None:
        with suppress(CoachError):
            take = self.read(take_id)
            scored = bool(take.report and take.report.judged and take.report.phrases)
            film = take.film.file if take.film else None
            return Key(
                take.dancer, take.dance.id, take.started, finished=take.report is not None, scored=scored, film=film
            )
        return None

    def of(self, dancers: Collection[str] | None = None, dance: str | None = None) -> list[str]:
        """The ids of the sound takes by any of these dancers, of this dance, oldest first. None stands for all."""
        return [
            take_id
            for take_id, key in self.keys().items()
            if key and (dancers is None or key.dancer in dancers) and dance in (None, key.dance)
        ]

    def readable(self, take_ids: Collection[str]) -> dict[str, Take]:
        """The records of those that are still here and sound, in the order in which they began."""
        takes = {}
        for take_id in take_ids:
            with suppress(CoachError):
                takes[take_id] = self.read(take_id)
        return dict(sorted(takes.items(), key=lambda entry: entry[1].started))

    def unfinished(self) -> list[str]:
        """The takes that have no report."""
        return [take_id for take_id, key in self.keys().items() if key and not key.finished]

    def frames(self, take_id: str, options: ReadOptions | None = None) -> Recording:
        """What was danced."""
        self.check_exists(take_id)
        return read_recording(self.journal(take_id), options)

    def extent(self, take_id: str) -> Extent:
        """How much its journal holds. A take whose journal is yet to be made has nothing."""
        if not self.journal(take_id).exists():
            return Extent(0, 0.0)
        with naming(self.journal(take_id)):
            return journals.extent_of(self.journal(take_id))

    def begin(self, take_id: str, take: Take) -> None:
        """Create a take, in place of any with its id."""
        with storing("record the take", self._folder):
            try:
                write_record(self.path(take_id), take)
                self.journal(take_id).write_bytes(journals.first_line(take.settings))
            except OSError:
                self.delete(take_id)
                raise

    def append(self, take_id: str, lines: list[str]) -> None:
        """Add messages to its journal."""
        journals.append(self.journal(take_id), lines)

    def finish(self, take_id: str, extent: Extent, report: Report) -> None:
        """Give a take its report."""
        with storing("record the take", self._folder):
            flush_to_disk(self.journal(take_id))
            take = replace(self.read(take_id), frames=extent.frames, seconds=extent.seconds, report=report)
            write_record(self.path(take_id), take)

    def set_dancer(self, take_id: str, dancer: str) -> None:
        """Say whose a take is."""
        with locked("move the take", self._folder):
            take = self.read(take_id)
            if take.report is None:
                raise ConflictError(say("error.take_busy"))
            write_record(self.path(take_id), replace(take, dancer=dancer))

    def check_deletable(self, take_id: str) -> None:
        """Any take can be deleted, however damaged, but for one that a newer coach wrote."""
        self.check_exists(take_id)
        self.sound(take_id)

    def delete(self, take_id: str) -> None:
        """Its frames go first, so that they are never left without a record that says whose they are."""
        with storing("delete the take", self._folder):
            patiently(self.journal(take_id).unlink, missing_ok=True)
            delete_record(self.path(take_id))
