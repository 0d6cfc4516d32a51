"""Records: small JSON files, each named by the id of the one thing that it describes."""

import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Annotated, Generic, NamedTuple, TypeVar

import msgspec
from msgspec import Meta, Struct

from coach.errors import CoachError, NewerVersionError, StorageError, check_version, naming
from coach.library.folder import mark_changed, patiently, replacing, storing
from coach.words import say

Record = TypeVar("Record", bound=Struct)
Key = TypeVar("Key")

#: A minted id, or the digest that a file is named by.
ID_PATTERN = "[0-9a-f]{32}"
Id = Annotated[str, Meta(pattern=rf"^{ID_PATTERN}\Z")]
#: A revision is the time of a change, in milliseconds since 1970.
LAST_REVISION = 2**50
Revision = Annotated[int, Meta(ge=0, le=LAST_REVISION)]
#: Nanoseconds. A folder that changed this lately may change again and show the same time: on a disk that gives only
#: whole seconds, and on any other.
COARSE_TICK = 2_100_000_000
FINE_TICK = 50_000_000


def mint_id() -> str:
    """An id that nothing else has, in any library."""
    return secrets.token_hex(16)


def next_revision(last: int = 0) -> int:
    """That of a change that is made now. It is above the `last` one, whatever the clock says."""
    return min(max(time.time_ns() // 1_000_000, last + 1), LAST_REVISION)


class _Versioned(Struct):
    version: int


def decode_record(data: bytes, kind: type[Record], version: int) -> Record:
    """The record in `data`, whose format may be no later than `version`."""
    try:
        check_version(msgspec.json.decode(data, type=_Versioned).version, version)
        return msgspec.json.decode(data, type=kind)
    except (ValueError, RecursionError):
        raise StorageError(say("error.damaged")) from None


def read_record(path: Path, kind: type[Record], version: int) -> Record | None:
    """None if there is no such file."""
    with storing(f"read {path.name}", path.parent):
        try:
            data = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
    with naming(path):
        return decode_record(data, kind, version)


def unless_damaged(read: Callable[[], Record | None]) -> Record | None:
    """What `read` gives, or None if that is missing or damaged. A record that a newer coach wrote still raises."""
    try:
        return read()
    except NewerVersionError:
        raise
    except CoachError:
        return None


def write_record(path: Path, record: Struct) -> None:
    """Replace it whole."""
    with replacing(path) as scratch:
        scratch.write_bytes(msgspec.json.encode(record))
    mark_changed(path.parent)


def delete_record(path: Path) -> None:
    """It needs no room on the disk."""
    patiently(path.unlink, missing_ok=True)
    mark_changed(path.parent)


class _Entry(NamedTuple, Generic[Key]):
    #: Changes whenever the record's file does.
    signature: tuple[int, ...]
    key: Key


class _Listed(NamedTuple):
    """The names in a folder, in order, when it had last `changed` at this time."""

    changed: int
    names: list[str]


class Index(Generic[Key]):
    """What is looked up in a folder of records. It is only in memory, so it cannot outlast or contradict them.

    A record is read again when its file has changed, and the folder is looked through when that has.
    """

    def __init__(self, folder: Path, is_id: Callable[[str], object], key_of: Callable[[str], Key]) -> None:
        self._folder = folder
        self._is_id = is_id
        self._key_of = key_of
        self._entries: dict[str, _Entry[Key]] = {}
        self._listed: _Listed | None = None
        self._keyed: tuple[_Listed, dict[str, Key]] | None = None

    def newest_first(self) -> Iterator[str]:
        """Each id that names a file in the folder, from the last in order. No record is read for it."""
        stems = (name.partition(".")[0] for name in reversed(self._list().names))
        return (stem for stem, _ in groupby(stems) if self._is_id(stem))

    def read(self) -> dict[str, Key]:
        """Each id that names a file in the folder, in order, with its key. Do not change it."""
        listed = self._list()
        if (keyed := self._keyed) and keyed[0] is listed:
            return keyed[1]
        stems = dict.fromkeys(name.partition(".")[0] for name in listed.names)
        self._entries = entries = {stem: self._entry(stem) for stem in stems if self._is_id(stem)}
        keys = {stem: entry.key for stem, entry in entries.items()}
        self._keyed = listed, keys
        return keys

    def _list(self) -> _Listed:
        with storing("look through the library", self._folder):
            try:
                changed = self._folder.stat().st_mtime_ns
            except (FileNotFoundError, NotADirectoryError):
                return _Listed(0, [])
            if (listed := self._listed) and listed.changed == changed:
                return listed
            is_settled = abs(time.time_ns() - changed) > (FINE_TICK if changed % 10**9 else COARSE_TICK)
            listed = _Listed(changed, sorted(os.listdir(self._folder)))  # noqa: PTH208
        self._listed = listed if is_settled else None
        return listed

    def _entry(self, name: str) -> _Entry[Key]:
        signature: tuple[int, ...] = ()
        with suppress(OSError):
            status = os.stat(f"{self._folder}/{name}.json")  # noqa: PTH116 (a Path takes as long to make as this)
            signature = status.st_ino, status.st_mtime_ns, status.st_size
        known = self._entries.get(name)
        return known if known and known.signature == signature else _Entry(signature, self._key_of(name))
