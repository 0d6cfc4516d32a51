"""The file itself: a ZIP archive with a list of its members, which is checked before anything is believed."""

import hashlib
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import msgspec

from coach.errors import FormatError, check_version
from coach.library.folder import replacing, storing

VERSION = 1
SUFFIX = ".coach"
CONTENTS, SEAL = "contents.json", "contents.sha256"
#: Bytes in all, and the most members.
MOST_BYTES, MOST_MEMBERS = 64 * 1024**3, 200_000
#: The names that a member may have, each with its most bytes. Nothing else is ever written, anywhere.
MEMBERS = {
    r"(references|lessons)/[0-9]{1,6}\.json": 16 * 1024**2,
    r"takes/[0-9]{8}-[0-9]{6}-[0-9a-f]{6}\.report": 64 * 1024**2,
    r"takes/[0-9]{8}-[0-9]{6}-[0-9a-f]{6}\.jsonl": 2 * 1024**3,
    r"motions/[0-9a-f]{32}\.npz": 2 * 1024**3,
    r"media/[0-9a-f]{32}\.[a-z0-9]{1,8}": 4 * 1024**3,
    re.escape(CONTENTS): 64 * 1024**2,
    re.escape(SEAL): 64,
}
#: Nothing of ours that has more than this many bytes is this many times its packed size.
SMALL, MOST_PACKED = 16 * 1024**2, 200
DAMAGED = "it is cut short or has been altered; ask for it again"


class _Versioned(msgspec.Struct):
    format: str
    version: int


class _Contents(_Versioned):
    #: The SHA-256 of each other member.
    members: dict[str, str]


def write(target: Path, members: Mapping[str, Path | bytes]) -> None:
    """Music, videos and motions are stored as they are, so that a dance opens as fast as it can be copied."""
    with (
        storing("write the file", target.parent),
        replacing(target) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        digests = {}
        for name, member in members.items():
            packing = zipfile.ZIP_STORED if name.startswith(("media/", "motions/")) else zipfile.ZIP_DEFLATED
            if isinstance(member, bytes):
                archive.writestr(name, member, packing)
            else:
                archive.write(member, name, packing)
            digests[name] = hashlib.sha256(member).hexdigest() if isinstance(member, bytes) else digest_of(member)
        contents = msgspec.json.encode(_Contents("coach", VERSION, digests))
        archive.writestr(CONTENTS, contents)
        archive.writestr(SEAL, hashlib.sha256(contents).hexdigest())


def digest_of(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unpack(source: Path, folder: Path) -> list[str]:
    """Write each member in `folder`, and give their names. A file that is not whole is refused."""
    with _opened(source) as archive:
        entries = archive.infolist()
        _check_entries(entries, folder)
        contents = archive.read(CONTENTS)
        if hashlib.sha256(contents).hexdigest().encode() != archive.read(SEAL):
            raise FormatError(DAMAGED)
        digests = msgspec.json.decode(contents, type=_Contents).members
        if sorted([*digests, CONTENTS, SEAL]) != sorted(entry.filename for entry in entries):
            raise FormatError(DAMAGED)
        for name, wanted in digests.items():
            with archive.open(name) as member, storing("unpack the file", folder):
                (folder / name).parent.mkdir(exist_ok=True)
                with (folder / name).open("wb") as copy:
                    shutil.copyfileobj(member, copy, 1024**2)
            if digest_of(folder / name) != wanted:
                raise FormatError(DAMAGED)
    return sorted(digests)


@contextmanager
def _opened(source: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with source.open("rb") as file:
            if file.read(4) != b"PK\3\4":
                raise FormatError("it is not a file that coach has shared")
            with zipfile.ZipFile(file) as archive:
                if CONTENTS not in archive.namelist():
                    raise FormatError("it is not a file that coach has shared")
                if archive.getinfo(CONTENTS).file_size <= MEMBERS[re.escape(CONTENTS)]:
                    check_version(msgspec.json.decode(archive.read(CONTENTS), type=_Versioned).version, VERSION)
                yield archive
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise FormatError((error.strerror or "it cannot be read").lower()) from None
    except (zipfile.BadZipFile, zlib.error, msgspec.DecodeError, OSError, EOFError, KeyError, ValueError, RuntimeError):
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
        raise FormatError(f"it needs {total / 1024**3:.1f} GB, and this disk has less")
