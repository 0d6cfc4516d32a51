"""The copies of dances' videos and music that pupils are played. Each is made once, however many ask at a time."""

import asyncio
from pathlib import Path

from coach.library.homework.excerpts import copies_for_pupils
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.server.jobs.workers import Workers

#: Dances whose copies are kept in mind. Any other's are looked up in the cache again.
MOST_KNOWN = 200


class PupilsCopies:
    """An original says where it was filmed, and has whatever the teacher has trimmed away."""

    def __init__(self, library: Library, workers: Workers) -> None:
        self._library = library
        self._workers = workers
        self._making: dict[Manifest, asyncio.Future[dict[str, Path]]] = {}

    def prepare(self, manifest: Manifest) -> asyncio.Future[dict[str, Path]]:
        """Begin to make a dance's copies, unless that has been begun."""

        def forget_failure(making: asyncio.Future[dict[str, Path]]) -> None:
            if making.cancelled() or making.exception():
                self._making.pop(manifest, None)

        if manifest not in self._making:
            if len(self._making) >= MOST_KNOWN:
                del self._making[next(iter(self._making))]
            making = asyncio.ensure_future(self._workers.copy(copies_for_pupils, self._library, manifest))
            making.add_done_callback(forget_failure)
            self._making[manifest] = making
        return self._making[manifest]

    async def of(self, manifest: Manifest) -> dict[str, Path]:
        """By the names of the originals."""
        if manifest.media is None:
            return {}
        copies = await asyncio.shield(self.prepare(manifest))
        if await self._workers.read(lambda: all(path.exists() for path in copies.values())):
            return copies
        self._making.pop(manifest, None)  # the cache has been emptied
        return await asyncio.shield(self.prepare(manifest))
