"""Marks of what has been deleted, so that an old copy does not bring it back. A mark is an empty file."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from coach.library.records import ID_PATTERN

#: A take's or a dancer's mark is named by a hash of its id. A dance's has its id, and the revision of its deletion.
MarkName = Annotated[str, Meta(pattern=rf"^([0-9a-f]{{16}}|{ID_PATTERN}-[0-9]{{1,15}})\.gone1\Z")]

_OF_DANCE = re.compile(rf"({ID_PATTERN})-([0-9]{{1,15}})\.gone1")


class Deletions:
    """The `deleted` folder. A browser also goes by it, to know which of its films to delete."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "deleted"

    def add(self, deleted_id: str) -> None:
        """Mark a take or a dancer."""
        self.keep(self._name(deleted_id))

    def has(self, deleted_id: str) -> bool:
        """Whether a take or a dancer is marked."""
        return (self._folder / self._name(deleted_id)).exists()

    def among(self, ids: list[str]) -> list[str]:
        """Those of these takes or dancers that are marked."""
        marks = set(self.names())
        return [one for one in ids if self._name(one) in marks]

    def withdraw(self, restored_id: str) -> None:
        """A take or a dancer has been brought back."""
        (self._folder / self._name(restored_id)).unlink(missing_ok=True)

    def add_dance(self, dance_id: str, revision: int) -> None:
        """Mark a dance. A copy that is added or edited after `revision` is not the deleted one."""
        self.keep(f"{dance_id}-{revision}.gone1")

    def dances(self) -> dict[str, int]:
        """The revision of each dance's last deletion."""
        marks = filter(None, map(_OF_DANCE.fullmatch, self.names()))
        return dict(sorted((mark[1], int(mark[2])) for mark in marks))

    def names(self) -> list[str]:
        """Every mark."""
        return sorted(path.name for path in self._folder.glob("*.gone1"))

    def keep(self, name: str) -> None:
        """A full disk must not stop a deletion, so if it has no room even for a name there is no mark."""
        with suppress(OSError):
            (self._folder / name).touch()

    def _name(self, deleted_id: str) -> str:
        return f"{hashlib.sha256(deleted_id.encode(errors='replace')).hexdigest()[:16]}.gone1"
