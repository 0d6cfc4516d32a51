"""The file itself: a ZIP archive with a list of its members, which is checked before anything is believed."""

import hashlib
import io
import re
import shutil
import time
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal

import msgspec
from msgspec.structs import replace

from coach.errors import FormatError, check_version
from coach.library import records, takes
from coach.library.deletions import MarkName
from coach.library.folder import clear_scratch, replacing, storing
from coach.words import say

VERSION = 2
SUFFIX = ".coach"
CONTENTS, SEAL = "contents.json", "contents.sha256"
#: Bytes in all, and the most members.
MOST_BYTES, MOST_MEMBERS = 64 * 1024**3, 200_000
#: The names that a member may have, each with its most bytes. Nothing else is ever written, anywhere.
MEMBERS = {
    rf"(dances|dancers|groups)/{records.ID_PATTERN}\.json": 16 * 1024**2,
    rf"lessons/{records.ID_PATTERN}-{records.ID_PATTERN}\.json": 16 * 1024**2,
    rf"takes/{takes.ID_PATTERN}\.json": 64 * 1024**2,
    rf"takes/{takes.ID_PATTERN}\.jsonl": 2 * 1024**3,
    rf"motions/{records.ID_PATTERN}\.npz": 2 * 1024**3,
    rf"media/{records.ID_PATTERN}\.[a-z0-9]{{1,8}}": 4 * 1024**3,
    re.escape(CONTENTS): 64 * 1024**2,
    re.escape(SEAL): 64,
    # Version 1 also had these, which `migration.py` reads.
    r"(references|lessons)/[0-9]{1,6}\.json": 16 * 1024**2,
    rf"takes/{takes.ID_PATTERN}\.report": 64 * 1024**2,
}
#: Nothing of ours that has more than this many bytes is this many times its packed size.
SMALL, MOST_PACKED = 16 * 1024**2, 200
DAMAGED = say("error.altered")

_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, ValueError, RuntimeError)


class _Versioned(msgspec.Struct):
    format: str
    version: int


class Contents(msgspec.Struct, kw_only=True):
    """What a file says of itself."""

    format: Literal["coach"] = "coach"
    version: int = VERSION
    #: A backup holds a library as it is. Any other file holds what was chosen for someone else.
    backup: bool = False
    #: Of a backup: the library's id, and its marks of what it has deleted.
    library: records.Id | None = None
    deleted: list[MarkName] = []
    #: The SHA-256 of each other member.
    members: dict[str, str] = {}


def write(target: Path, contents: Contents, members: Mapping[str, Path | bytes]) -> list[str]:
    """Returns the members that were deleted while it was being written, and so are not in it."""
    digests = {}
    clear_scratch(target.parent)
    with (
        storing("write the file", target.parent),
        replacing(target) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, member in members.items():
            try:
                source = io.BytesIO(member) if isinstance(member, bytes) else member.open("rb")
            except FileNotFoundError:
                continue
            entry = zipfile.ZipInfo(name, time.localtime()[:6])
            # Music, videos and motions are stored as they are, so that a dance opens as fast as it can be copied.
            entry.compress_type = (
                zipfile.ZIP_STORED if name.startswith(("media/", "motions/")) else zipfile.ZIP_DEFLATED
            )
            entry.file_size = len(member) if isinstance(member, bytes) else member.stat().st_size
            with source, archive.open(entry, "w") as packed:
                digests[name] = _copy(source, packed, target.parent)
        listed = msgspec.json.encode(replace(contents, members=digests))
        archive.writestr(CONTENTS, listed)
        archive.writestr(SEAL, hashlib.sha256(listed).hexdigest())
    return [name for name in members if name not in digests]


def _copy(source: IO[bytes], target: IO[bytes], folder: Path) -> str:
    """Returns the SHA-256 of just what was copied, since the journal of a live take grows meanwhile."""
    digest = hashlib.sha256()
    while chunk := source.read(1024**2):
        digest.update(chunk)
        with storing("write the file", folder):  # a full disk is not damage to what is being read
            target.write(chunk)
    return digest.hexdigest()


def unpack(source: Path, folder: Path) -> tuple[Contents, list[str]]:
    """Write each sound member in `folder`, and name those that are damaged.

    Only a backup is of use in part. Any other file can be asked for again, and is refused unless it is whole.
    """
    with _opened(source) as archive:
        entries = archive.infolist()
        _check_entries(entries, folder)
        listed = archive.read(CONTENTS)
        if hashlib.sha256(listed).hexdigest().encode() != archive.read(SEAL):
            raise FormatError(DAMAGED)
        contents = msgspec.json.decode(listed, type=Contents)
        if sorted([*contents.members, CONTENTS, SEAL]) != sorted(entry.filename for entry in entries):
            raise FormatError(DAMAGED)
        if contents.version == 1:  # it does not say what it is, but Share wrote one dance and homework none
            kinds = [name.partition("/")[0] for name in contents.members if not name.startswith(("media", "motions"))]
            contents.backup = "references" in kinds and len(kinds) > 1
        damaged = [name for name, digest in contents.members.items() if not _extract(archive, name, digest, folder)]
    if damaged and not contents.backup:
        raise FormatError(DAMAGED)
    return contents, damaged


def _extract(archive: zipfile.ZipFile, name: str, digest: str, folder: Path) -> bool:
    with storing("unpack the file", folder), (folder / name).open("wb") as copy:
        try:
            with archive.open(name) as member:
                is_sound = _copy(member, copy, folder) == digest
        except _DAMAGE:
            is_sound = False
    if not is_sound:
        (folder / name).unlink()
    return is_sound


@contextmanager
def _opened(source: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with source.open("rb") as file:
            if file.read(4) != b"PK\3\4":
                raise FormatError(say("error.not_shared"))
            with zipfile.ZipFile(file) as archive:
                if CONTENTS not in archive.namelist():
                    raise FormatError(say("error.not_shared"))
                if archive.getinfo(CONTENTS).file_size <= MEMBERS[re.escape(CONTENTS)]:
                    check_version(msgspec.json.decode(archive.read(CONTENTS), type=_Versioned).version, VERSION)
                yield archive
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise FormatError((error.strerror or "it cannot be read").lower()) from None
    except _DAMAGE:
        raise FormatError(DAMAGED) from None


def _check_entries(entries: list[zipfile.ZipInfo], folder: Path) -> None:
    """ZipFile reads no more of a member than it says that it has."""
    total = sum(entry.file_size for entry in entries)
    if len(entries) > MOST_MEMBERS or total > MOST_BYTES:
        raise FormatError(f"it is too large: a file may hold {MOST_BYTES // 1024**3} GB in {MOST_MEMBERS} parts")
    for entry in entries:
        most = next((most for name, most in MEMBERS.items() if re.fullmatch(name, entry.filename)), None)
        if most is None:
            raise FormatError(f"it holds {entry.filename!r:.80}, which has no place in a library")
        if entry.file_size > most or entry.file_size > max(SMALL, MOST_PACKED * entry.compress_size):
            raise FormatError(f"it is too large: {entry.filename} would unpack to {entry.file_size / 1024**2:.0f} MB")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FormatError(DAMAGED)
    if total > shutil.disk_usage(folder).free:
        raise FormatError(say("error.no_room", megabytes=f"{total / 1024**2:,.0f}"))
