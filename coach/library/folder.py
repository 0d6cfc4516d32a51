"""The data folder, and writing to it so that a crash leaves a whole file or none."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from coach.errors import StorageError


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
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
