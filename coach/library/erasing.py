"""The one rule for deleting, which docs/storage.md states: nothing is left but what other takes still need."""

import hashlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from coach.api.jobs import Job
from coach.library.folder import storing


@dataclass(frozen=True)
class Erasure:
    """What is being deleted."""

    takes: Collection[str] = field(default_factory=tuple)
    dancer: str | None = None
    reference: str | None = None

    def covers(self, job: Job) -> bool:
        """Whether a job holds a video of it, or a name."""
        asked = job.asked
        match asked.kind:
            case "export":
                return asked.target in self.takes
            case "take":
                return job.result in self.takes or asked.name == self.dancer or asked.target == self.reference
            case "mend" | "showing":
                return asked.target == self.reference
            case _:
                return job.result is not None and job.result == self.reference


class DeletedTakes:
    """Marks that tell a browser which of its films to delete. A mark is an empty file, named by a hash of the id."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "deleted" / "takes"

    def add(self, take_id: str) -> None:
        """A full disk must not stop a deletion, so then there is no mark."""
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._path(take_id).touch()

    def among(self, take_ids: list[str]) -> list[str]:
        """Those of `take_ids` that have been deleted."""
        with storing("look for deleted takes", self._folder):
            return [take_id for take_id in take_ids if self._path(take_id).exists()]

    def _path(self, take_id: str) -> Path:
        return self._folder / f"{hashlib.sha256(take_id.encode(errors='replace')).hexdigest()[:16]}.gone1"
