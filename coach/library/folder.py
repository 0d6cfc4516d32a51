"""The data folder, and writing to it: one writer at a time, and so that a crash leaves all of a change or none."""

import errno
import os
import secrets
import shutil
import socket
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ParamSpec

import filelock
import platformdirs

from coach.errors import StorageError
from coach.words import Saying, say

Arguments = ParamSpec("Arguments")

#: Seconds to wait for the lock. Writers hold it only to rename and delete, so a longer wait means a hung one.
LOCK_TIMEOUT = 30.0
#: Seconds. Where we cannot ask whether its writer lives, scratch that is untouched for this long was left by a crash.
ABANDONED_SCRATCH = 6 * 3600.0
#: Windows' codes for a file that is in use (access denied, and a sharing violation), and the seconds between tries.
IN_USE = (5, 32)
BUSY_WAITS = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
#: The mode of a folder that only its owner may open.
PRIVATE = 0o700
#: The folders in a data folder, with the files that records name before the records.
FOLDERS = ("motions", "media", "dancers", "dances", "lessons", "takes", "groups", "deleted", "jobs", "links")
#: A folder of files that are all to be moved into their places.
COMMITTED = "arriving"

_REASONS: dict[int | None, Saying] = {errno.ENOSPC: say("error.disk_full"), errno.EACCES: say("error.no_permission")}
_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"
_OTHER_NAMES = ("library.json", "lock", "token", "references", COMMITTED)
_SCRATCH = ".????????-*-????????.part"


def default_folder() -> Path:
    """Where data is kept unless the user says otherwise."""
    return Path(platformdirs.user_data_dir("coach", appauthor=False))


def make_private(folder: Path) -> None:
    """Create the data folder if need be, and keep the computer's other users out of what is ours in it."""
    folder.mkdir(PRIVATE, parents=True, exist_ok=True)
    for name in FOLDERS:
        (folder / name).mkdir(PRIVATE, exist_ok=True)
    ours = [folder / name for name in FOLDERS]
    # --data may name a folder that is also used for other things, such as a home folder.
    if all(path.name.startswith(".") or path.name in (*FOLDERS, *_OTHER_NAMES) for path in folder.iterdir()):
        ours.append(folder)
    for path in ours:
        with suppress(OSError):  # the disk has no permissions, or the folder is another user's
            if path.stat().st_mode & 0o077:
                path.chmod(PRIVATE)


@contextmanager
def storing(what: str, folder: Path) -> Iterator[None]:
    """Turn the system's refusals into a `StorageError` that says `what` could not be done."""
    try:
        yield
    except OSError as error:
        reason = _REASONS.get(error.errno) or (error.strerror or str(error)).lower()
        raise StorageError(say("error.storage", what=what, folder=str(folder), reason=reason)) from None


@contextmanager
def locked(what: str, folder: Path, patience: float = LOCK_TIMEOUT) -> Iterator[None]:
    """As `storing`, and no other thread or process changes the library during the block. Blocks do not nest.

    The system frees the lock if its holder dies. Readers need none, since files are replaced whole.
    """
    with storing(what, folder):
        try:
            with filelock.FileLock(folder / "lock").acquire(patience, poll_interval=0.002):
                _finish_commit(folder)
                yield
        except filelock.Timeout:
            reason = say("error.locked")
            raise StorageError(say("error.storage", what=what, folder=str(folder), reason=reason)) from None


def commit(staged: Path, folder: Path) -> None:
    """Move every file of the `staged` folder to the same place in `folder`. Hold the lock.

    The first rename decides it. If the process dies after that, the next to take the lock moves the rest.
    """
    patiently(staged.rename, folder / COMMITTED)
    _finish_commit(folder)


def _finish_commit(folder: Path) -> None:
    if not (folder / COMMITTED).is_dir():
        return
    for name in FOLDERS:
        # Backward, so that a take's frames come before its record.
        for path in sorted((folder / COMMITTED / name).glob("*"), reverse=True):
            patiently(path.replace, folder / name / path.name)
        mark_changed(folder / name)
    shutil.rmtree(folder / COMMITTED)


def patiently(change: Callable[Arguments, object], *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
    """Replace, rename or delete a file. Windows refuses while anyone has it open, such as a reader or a virus check."""
    for wait in BUSY_WAITS:
        try:
            change(*args, **kwargs)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in IN_USE:
                raise
            time.sleep(wait)
    change(*args, **kwargs)


def mark_changed(folder: Path) -> None:
    """Readers go by a folder's time of change, which not every file system sets by itself."""
    with suppress(OSError):
        os.utime(folder)


def scratch_name() -> str:
    """A name that says which process is using it."""
    return f".{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.part"


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A path to write to before renaming it to `path`. Whatever is still there after the block is deleted."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(scratch_name())
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def scratch_folder(folder: Path) -> Iterator[Path]:
    """An empty folder within `folder`, which goes after the block. So does `folder`, if it is new and still empty."""
    is_new = not folder.exists()
    folder.mkdir(PRIVATE, parents=True, exist_ok=True)
    scratch = folder / scratch_name()
    scratch.mkdir(PRIVATE)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def clear_scratch(folder: Path) -> None:
    """Delete the half-written files that killed processes left directly in `folder`."""
    for path in folder.glob(_SCRATCH):
        with suppress(OSError):
            if not _is_abandoned(path):
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def _is_abandoned(scratch: Path) -> bool:
    host, process, *_ = scratch.name[1:].split("-")
    if host == _HOST and process.isdecimal() and os.name == "posix":  # on Windows, asking would end the process
        try:
            os.kill(int(process), 0)
        except ProcessLookupError:
            return True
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
        patiently(scratch.replace, path)
