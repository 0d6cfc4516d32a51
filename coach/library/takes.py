"""Recorded takes: a journal of messages and a report for each, and an SQLite index that can be rebuilt from them."""

import os
import re
import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.api.reading import ReadOptions
from coach.api.takes import TakeSummary
from coach.errors import (
    CoachError,
    ConflictError,
    MessageError,
    NewerVersionError,
    NotFoundError,
    StorageError,
    check_version,
    naming,
)
from coach.formats import read_recording
from coach.formats.capture import JSONL_VERSION, Recording
from coach.library.folder import flush_to_disk, locked, replacing, storing
from coach.library.manifests import VERSION as MANIFEST_VERSION
from coach.library.manifests import Manifest, StoredMedia
from coach.library.reports import read_report, report_path, write_report
from coach.messages import PoseFrame, Report, Start, decode, encode

INDEX_VERSION = 1

_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{6}")
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS takes (
    id TEXT PRIMARY KEY, dancer TEXT NOT NULL, motion TEXT NOT NULL, header BLOB NOT NULL,
    frames INTEGER, seconds REAL, report BLOB
);
CREATE INDEX IF NOT EXISTS takes_by_dancer ON takes (dancer);
PRAGMA user_version = {INDEX_VERSION};
"""


class Header(Struct, frozen=True):
    """What a journal's start line holds beside the take's settings."""

    dancer: str
    #: Seconds since 1970.
    started: float
    #: The reference, as it was when the take was danced.
    manifest: Manifest = msgspec.field(name="card")
    #: The version of the method that coached it.
    method: int = 1
    #: The dancer's own video, if the take was made from one.
    film: StoredMedia | None = None


def new_id() -> str:
    """An id that sorts by time."""
    return id_at(time.time(), secrets.token_hex(3))


def id_at(seconds: float, token: str) -> str:
    """The id for that many seconds since 1970, and six hexadecimal digits."""
    return f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime(seconds))}-{token}"


def is_id(text: str) -> bool:
    """Whether `text` has the form of a take's id."""
    return _ID.fullmatch(text) is not None


class Takes:
    """The `takes` folder and its index. Safe to use from several processes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._journals = folder / "takes"
        self._index = folder / "index.sqlite3"

    def path(self, take_id: str) -> Path:
        """The journal of a take."""
        path = self._journals / f"{take_id}.jsonl"
        if not is_id(take_id) or not path.is_file():
            raise NotFoundError(f"there is no take {take_id!r:.60} in {self._folder}; `coach takes` lists them")
        return path

    def begin(self, take_id: str, start: Start, header: Header) -> None:
        """Create a take's journal. The index waits for its end, so that a whole class can start at once."""
        line = encode(msgspec.to_builtins(replace(start, version=JSONL_VERSION)) | msgspec.to_builtins(header))
        with storing("record the take", self._folder):
            self._journals.mkdir(parents=True, exist_ok=True)
            path = self._journals / f"{take_id}.jsonl"
            try:
                path.write_bytes(line + b"\n")
            except OSError:
                path.unlink(missing_ok=True)
                raise

    def append(self, take_id: str, lines: list[str]) -> None:
        """Add messages to a journal. Once this returns they survive the death of the process.

        With no `lines` it only marks the journal as still open, so that no other server takes it for abandoned.
        """
        with storing("record the take", self._folder):
            path = self._journals / f"{take_id}.jsonl"
            if not lines:
                os.utime(path)
                return
            with os.fdopen(os.open(path, os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)), "ab") as file:
                file.write("\n".join([*lines, ""]).encode())

    def finish(self, take_id: str, frames: int, seconds: float, report: Report) -> None:
        """Keep a take's report, and put its results in the index."""
        with storing("record the take", self._folder), self._database() as database:
            flush_to_disk(self.path(take_id))
            write_report(self.path(take_id), report)
            line, header = _read_header(self.path(take_id))
            row = (take_id, header.dancer, header.manifest.motion, line, frames, seconds, encode(report))
            database.execute("INSERT OR REPLACE INTO takes VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def report(self, take_id: str) -> Report | None:
        """The report that a take was given, if it has ended."""
        if kept := read_report(self.path(take_id)):
            return kept
        indexed = next((report for found, *_, report in self._rows() if found == take_id), None)
        return msgspec.json.decode(indexed, type=Report) if indexed else None

    def keep_indexed_reports(self) -> None:
        """Give each take its report in a file. Release 1.0.0 kept them only in the index."""
        with storing("keep the takes' reports", self._folder):
            for take_id, *_, report in self._rows():
                journal = self._journals / f"{take_id}.jsonl"
                if report and journal.exists() and not report_path(journal).exists():
                    write_report(journal, msgspec.json.decode(report, type=Report))

    def open(self, take_id: str, options: ReadOptions | None = None) -> tuple[Recording, Header]:
        """A take's frames and settings, and whose it is."""
        header = self.header(take_id)
        return read_recording(self.path(take_id), options), header

    def summaries(self, dancer: str | None = None) -> list[TakeSummary]:
        """Every take, or one dancer's, oldest first. One that was cut short has no report.

        A journal with no frames is not a take, and is left out.
        """
        if not self._journals.is_dir():
            return []
        summaries = []
        with storing("list the takes", self._folder):
            rows = {row[0]: row[1:] for row in self._rows()}
            for path in sorted(self._journals.glob("*.jsonl")):
                with suppress(FileNotFoundError):  # another writer has just deleted it
                    row = rows.get(path.stem)
                    if is_id(path.stem) and (row[1] if row else not _is_empty(path)):
                        summaries.append(self._summary(path, row))
        summaries.sort(key=lambda take: take.started)
        return [take for take in summaries if dancer in (None, take.dancer)]

    def summary(self, take_id: str) -> TakeSummary:
        """One take's entry, worked out from its journal."""
        with storing("read the take", self._folder):
            return self._summary(self.path(take_id), None)

    def header(self, take_id: str) -> Header:
        """Whose a take is, and what it was danced against."""
        return _read_header(self.path(take_id))[1]

    def is_empty(self, take_id: str) -> bool:
        """Whether a journal has no frames."""
        with storing("read the take", self._folder):
            return _is_empty(self.path(take_id))

    def unfinished(self) -> list[str]:
        """The takes that have no results in the index."""
        finished = {take_id for take_id, _, frames, _, report in self._rows() if frames and report}
        return sorted(
            path.stem for path in self._journals.glob("*.jsonl") if is_id(path.stem) and path.stem not in finished
        )

    def _rows(self) -> list[tuple[str, bytes, int | None, float | None, bytes | None]]:
        """The index's rows. It only saves work, so if it is gone or unreadable the journals will do."""
        if not self._index.exists():
            return []
        try:
            with closing(
                sqlite3.connect(f"{self._index.resolve().as_uri()}?mode=ro", uri=True, timeout=10)
            ) as database:
                _check(database, self._index)
                return database.execute("SELECT id, header, frames, seconds, report FROM takes").fetchall()
        except sqlite3.Error:
            return []

    def _summary(self, path: Path, row: tuple[bytes, int | None, float | None, bytes | None] | None) -> TakeSummary:
        try:
            line, frames, seconds, report = row or (_read_header(path)[0], None, None, None)
            start, header = _decode_header(line)
        except CoachError as error:
            return TakeSummary(path.stem, "", "", "", 0, 0, path.stat().st_mtime, Start(), problem=str(error))
        if frames is None or seconds is None:
            frames, seconds = _count_frames(path)
        manifest = header.manifest
        scores = msgspec.json.decode(report, type=Report) if report else read_report(path)
        return TakeSummary(
            path.stem, header.dancer, manifest.id, manifest.name, frames, seconds, header.started, start, scores,
            source=manifest.source, origin=manifest.origin, filmed=header.film is not None,
        )  # fmt: skip

    def set_dancer(self, take_id: str, dancer: str) -> None:
        """Say whose a take is. Nothing else in its journal changes."""
        path = self.path(take_id)
        line = encode(msgspec.json.decode(_read_header(path)[0]) | {"dancer": dancer}) + b"\n"
        if self.report(take_id) is None:
            raise ConflictError("that take is still being danced or judged; try again in a moment")
        with locked("move the take", self._folder), self._database() as database:
            database.execute("PRAGMA secure_delete = ON")
            database.execute("UPDATE takes SET dancer = ?, header = ? WHERE id = ?", (dancer, line, take_id))
            with replacing(path) as scratch:
                copy_journal(path, scratch, {"dancer": dancer})

    def adopt(self, take_id: str, journal: Path, report: Report | None) -> None:
        """Move in the `journal` of a take that was danced elsewhere. Hold the folder's lock."""
        path = self._journals / f"{take_id}.jsonl"
        self._journals.mkdir(exist_ok=True)
        flush_to_disk(journal)
        journal.replace(path)
        if report:
            write_report(path, report)

    def delete(self, take_id: str) -> None:
        """Delete a take, however damaged. One that a newer coach wrote is refused."""
        path = self.path(take_id)
        with suppress(StorageError):
            _read_header(path)
        with locked("delete the take", self._folder), self._database() as database:
            database.execute("PRAGMA secure_delete = ON")
            database.execute("DELETE FROM takes WHERE id = ?", (take_id,))
            report_path(path).unlink(missing_ok=True)
            path.unlink(missing_ok=True)
            self._index.with_suffix(".damaged").unlink(missing_ok=True)  # it may hold the take's row

    def first_lines(self) -> Iterator[bytes]:
        """The line of each journal that names its reference's files, readable or not."""
        for path in self._journals.glob("*.jsonl"):
            with suppress(FileNotFoundError), path.open("rb") as file:
                yield file.readline()

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(self._connect()) as database, database:
                yield database
        except sqlite3.Error as error:
            raise StorageError(f"could not write the index of takes in {self._folder}: {error}") from None

    def _connect(self) -> sqlite3.Connection:
        database = sqlite3.connect(self._index, timeout=10)
        try:
            if not _check(database, self._index):
                database.executescript(_SCHEMA)
            database.execute("PRAGMA synchronous = NORMAL")
        except BaseException as error:
            database.close()
            if getattr(error, "sqlite_errorcode", None) not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise
            self._index.replace(self._index.with_suffix(".damaged"))
            return self._connect()
        return database


def copy_journal(source: Path, target: Path, changes: dict[str, object]) -> None:
    """With these fields of its first line changed."""
    with source.open("rb") as old, target.open("wb") as new:
        new.write(encode(msgspec.json.decode(old.readline()) | changes) + b"\n")
        shutil.copyfileobj(old, new)


def _check(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    with naming(path):
        check_version(version, INDEX_VERSION)
    return version


def _decode_header(line: bytes) -> tuple[Start, Header]:
    try:
        fields = msgspec.json.decode(line)
        check_version(fields["version"], JSONL_VERSION)
        check_version(fields["card"]["version"], MANIFEST_VERSION)
        return msgspec.convert(fields, Start), msgspec.convert(fields, Header)
    except (msgspec.DecodeError, ValueError, KeyError, TypeError):
        raise StorageError("its first line is damaged") from None


def _read_header(path: Path) -> tuple[bytes, Header]:
    with storing("read the take", path.parent), path.open("rb") as file:
        line = file.readline()
    with naming(path):
        return line, _decode_header(line)[1]


def _frames_in(path: Path) -> Iterator[PoseFrame]:
    with path.open("rb") as file:
        for line in file:
            with suppress(MessageError):  # the line that was being written when the server died
                if isinstance(message := decode(line), PoseFrame):
                    yield message


def _is_empty(path: Path) -> bool:
    """A newer coach's frames may be unreadable here, so its journal never counts as empty."""
    try:
        _read_header(path)
    except NewerVersionError:
        return False
    except StorageError:
        pass
    return next(_frames_in(path), None) is None


def _count_frames(path: Path) -> tuple[int, float]:
    """The frames in a journal, and the seconds that they span."""
    frames, seconds, last = 0, 0.0, None
    for frame in _frames_in(path):
        frames += 1
        if frame.t is not None:
            seconds += frame.t - last if last is not None and 0 < frame.t - last < 60 else 0
            last = frame.t
    return frames, round(seconds, 3)
