"""The lessons that are going on, by dancer and dance: on the disk, or only in mind if they are not to be stored."""

import asyncio
from collections import OrderedDict
from datetime import date
from typing import NamedTuple
from weakref import WeakValueDictionary

from coach.api.lessons import Learned
from coach.errors import StorageError
from coach.lesson.memory import Mark, Memory, parts_of
from coach.lesson.plan import Lesson
from coach.lesson.sitting import Sitting
from coach.library.erasing import Erasure
from coach.library.lessons import edition_of
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.server.jobs.workers import Workers
from coach.server.reference_cache import ReferenceCache

#: Lessons that are only kept in mind.
MOST_SITTINGS = 500


class _InMind(NamedTuple):
    """A lesson, with the edition of the dance that it is for."""

    memory: Memory
    sitting: Sitting
    edition: str


class Sittings:
    """Each is opened afresh for every turn, since another page or server may have moved it on."""

    def __init__(self, library: Library, references: ReferenceCache, workers: Workers) -> None:
        self._library = library
        self._references = references
        self._workers = workers
        #: By the dancer's name and the dance's id.
        self._in_mind: OrderedDict[tuple[str, str], _InMind] = OrderedDict()
        self._locks: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()

    def lock(self, dancer: str, manifest: Manifest) -> asyncio.Lock:
        """To hold from `open` until `keep`."""
        return self._locks.setdefault((dancer, manifest.id), asyncio.Lock())

    async def open(self, dancer: str, manifest: Manifest) -> tuple[Memory, Sitting | None]:
        """What the dancer has learned, and the sitting that is under way."""
        known = self._in_mind.get((dancer, manifest.id))
        if known and known.edition == edition_of(manifest):
            return known.memory, known.sitting
        parts = parts_of(await self._references.reference(manifest))
        marks, sitting = await self._workers.read(self._stored, dancer, manifest)
        return Memory(parts, marks, date.today().toordinal()), sitting

    async def keep(
        self, dancer: str, manifest: Manifest, lesson: Lesson, *, store: bool, afresh: bool
    ) -> StorageError | None:
        """Returns why it could not be stored, if so. It is then kept in mind."""
        key, problem = (dancer, manifest.id), None
        self._in_mind.pop(key, None)
        if store:
            try:
                await self._workers.disk(self._store, dancer, manifest, lesson, afresh=afresh)
                return None
            except StorageError as error:
                problem = error
        self._in_mind[key] = _InMind(lesson.memory, lesson.sitting, edition_of(manifest))
        if len(self._in_mind) > MOST_SITTINGS:
            self._in_mind.popitem(last=False)
        return problem

    async def learned(self, dancer: str, manifest: Manifest) -> Learned:
        """How much of the dance they know."""
        marks, _ = await self._workers.read(self._stored, dancer, manifest)
        if not marks and (dancer, manifest.id) not in self._in_mind:
            return Learned(0, 0)  # without building the reference
        memory, _ = await self.open(dancer, manifest)
        return Learned(memory.share(learned=True), memory.share(learned=False), memory.share_due(), memory.by_heart)

    def erase(self, erasure: Erasure) -> None:
        """Forget the lessons of a dancer or a dance that is being deleted."""
        for dancer, dance in list(self._in_mind):
            if dancer == erasure.dancer or dance == erasure.dance:
                del self._in_mind[dancer, dance]

    def rename(self, dancer: str, name: str) -> None:
        """Keep a dancer's lessons in mind under their new name."""
        for key in [key for key in self._in_mind if key[0] == dancer]:
            self._in_mind[name, key[1]] = self._in_mind.pop(key)

    def _stored(self, dancer: str, manifest: Manifest) -> tuple[list[Mark], Sitting | None]:
        return self._library.lessons.open(self._library.dancers.ids_named(dancer), manifest)

    def _store(self, dancer: str, manifest: Manifest, lesson: Lesson, *, afresh: bool) -> None:
        self._library.dancers.meet(dancer)
        ids = self._library.dancers.ids_named(dancer)
        self._library.lessons.keep(ids, manifest, lesson.memory.new_marks, lesson.sitting, afresh=afresh)
