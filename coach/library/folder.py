"""The data folder, and writing to it: one writer at a time, and so that a crash leaves a whole file or none."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import platformdirs

from coach.errors import StorageError

#: Seconds to wait for the lock. Writers hold it only to rename and delete, so a longer wait means a hung one.
LOCK_TIMEOUT = 30.0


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
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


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
