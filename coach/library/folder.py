"""The data folder, and writing to it: one writer at a time, and so that a crash leaves a whole file or none."""

import os
import secrets
import shutil
import socket
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import platformdirs

from coach.errors import StorageError

#: Seconds to wait for the lock. Writers hold it only to rename and delete, so a longer wait means a hung one.
LOCK_TIMEOUT = 30.0
#: Seconds. A scratch file that nobody has written to for this long was left by a crash.
ABANDONED_SCRATCH = 3600.0

_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"


def default_folder() -> Path:
    """Where data is kept unless the user says otherwise."""
    return Path(platformdirs.user_data_dir("coach", appauthor=False))


@contextmanager
def storing(what: str, folder: Path) -> Iterator[None]:
    """Turn the system's refusals into a `StorageError` that says `what` could not be done."""
    try:
        yield
    except OSError as error:
        raise StorageError(f"could not {what} in {folder}: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def locked(what: str, folder: Path) -> Iterator[None]:
    """As `storing`, and no other thread or process changes the library during the block. Blocks do not nest.

    The system frees the lock if its holder dies. Readers need none, since files are replaced whole.
    """
    with storing(what, folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with filelock.FileLock(folder / "lock").acquire(LOCK_TIMEOUT, poll_interval=0.002):
                yield
        except filelock.Timeout:
            raise StorageError(f"could not {what} in {folder}: another coach is keeping it locked") from None


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A path to write to before renaming it to `path`. Whatever is still there after the block is deleted."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.part")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def scratch_folder(folder: Path) -> Iterator[Path]:
    """An empty folder within `folder`, which goes after the block. So does `folder`, if it is new and still empty."""
    new, scratch = not folder.exists(), folder / f".{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.part"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if new and not any(folder.iterdir()):
            folder.rmdir()


def is_abandoned(scratch: Path) -> bool:
    """Whether the process that was writing a scratch file has died."""
    host, _, rest = scratch.name[1:].partition("-")
    if host == _HOST and os.name == "posix":  # on Windows, this way of asking would end the process
        try:
            os.kill(int(rest.partition("-")[0]), 0)
        except ProcessLookupError:
            return True
        except (PermissionError, ValueError):
            pass
    return scratch.stat().st_mtime < time.time() - ABANDONED_SCRATCH


def flush_to_disk(path: Path) -> None:
    """Make what was written to a file survive a power cut."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place if the block succeeds."""
    with scratch_beside(path) as scratch:
        yield scratch
        flush_to_disk(scratch)
        scratch.replace(path)
