"""The access token, which is kept in the data folder."""

import secrets
from contextlib import suppress
from pathlib import Path

from coach.errors import CoachError
from coach.library.folder import locked, replacing

#: Characters. A shorter text in the file is not one of ours.
SHORTEST = 16


def stored_token(data: Path) -> str:
    """The token that links already carry, or a new one. If it cannot be kept, it lasts for this run."""
    path = data / "token"
    if token := _read(path):
        return token
    token = secrets.token_urlsafe(16)
    with suppress(CoachError), locked("keep the token", data):
        if made_meanwhile := _read(path):
            return made_meanwhile
        with replacing(path) as scratch:
            scratch.touch(0o600)
            scratch.write_text(token)
    return token


def _read(path: Path) -> str | None:
    with suppress(OSError, ValueError):
        if len(token := path.read_text("ascii").strip()) >= SHORTEST:
            return token
    return None
