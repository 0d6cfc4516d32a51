"""The library's dances as a server uses them: found off the event loop, and each built once."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from coach.api.dances import ReferenceEdit
from coach.errors import NotFoundError, StorageError
from coach.library import built, editing
from coach.library.layers import Dance
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.phrasing import with_typed_names
from coach.media.sound import seconds_of
from coach.reference.reference import Reference
from coach.server.jobs.workers import Workers

#: Bytes of references that are kept built. A take holds on to its own, so this only bounds those that nobody is
#: dancing. And about what a second of one takes, with its mirror image.
MOST_BYTES, BYTES_A_SECOND = 300e6, 220e3
#: Slugs that are listed when an unknown one is asked for.
MOST_SUGGESTED = 20


class ReferenceCache:
    """A `handle` is a dance's id or its slug."""

    def __init__(self, library: Library, workers: Workers) -> None:
        #: Called when a dance is added, changed or removed here.
        self.on_change: Callable[[], None] = lambda: None
        self._library = library
        self._workers = workers
        self._built: OrderedDict[Manifest, asyncio.Future[Reference]] = OrderedDict()

    async def find(self, handle: str) -> Manifest | None:
        """The manifest of a dance, if there is one."""
        return await self._workers.read(self._library.dances.find, handle)

    async def record(self, handle: str) -> Dance:
        """The record of a dance."""
        if dance := await self._workers.read(self._library.dances.record, handle):
            return dance
        labels = await self._workers.read(self._library.dances.labels)
        known = ", ".join(sorted(label.slug for label in labels.values() if label)[:MOST_SUGGESTED])
        known = known or "none yet; add one in the Dances page"
        raise NotFoundError(f"unknown reference {handle!r:.130}; this server has: {known}")

    async def manifest(self, handle: str) -> Manifest:
        """The manifest of a dance."""
        return (await self.record(handle)).manifest

    async def ready(self, handle: str) -> tuple[Manifest, Reference]:
        """A dance and its reference, even if it is edited or tracked again while that is being built."""
        while True:
            manifest = await self.manifest(handle)
            try:
                reference = await self.reference(manifest)
            except StorageError:
                if await self.manifest(handle) == manifest:
                    raise
                continue
            if await self.manifest(handle) == manifest:
                return manifest, reference

    async def reference(self, manifest: Manifest) -> Reference:
        """The reference that `manifest` describes."""
        key = built.essence(manifest)
        if key not in self._built:
            self._built[key] = asyncio.ensure_future(self._load_or_build(manifest))
            while len(self._built) > 1 and BYTES_A_SECOND * sum(one.window.length for one in self._built) > MOST_BYTES:
                self._built.popitem(last=False)
        self._built.move_to_end(key)
        try:
            return await asyncio.shield(self._built[key])
        except Exception:
            self._built.pop(key, None)
            raise

    def hold(self, manifest: Manifest, reference: Reference) -> None:
        """Take a reference that has been built already."""
        self._built[built.essence(manifest)] = ready = asyncio.get_running_loop().create_future()
        ready.set_result(reference)

    async def _load_or_build(self, manifest: Manifest) -> Reference:
        workers = self._workers
        return (
            await workers.read(built.load, manifest)
            or await workers.build(_prepare, self._library, manifest)
            or await workers.read(built.load, manifest)
            or await workers.build(_open, self._library, manifest)  # the cache was emptied just then
        )

    async def edit(self, handle: str, edit: ReferenceEdit) -> Dance:
        """Change a dance. A change that leaves it unusable is refused."""
        dance = await self.record(handle)
        before = dance.manifest
        after = editing.apply(dance, edit).manifest
        if after.media and after.media != before.media and not edit.discard_own:
            seconds = await self._workers.compute(seconds_of, self._library.dances.file_path(after.media.file))
            editing.check_offset(after.media_start, after.window.length, seconds)
        try:
            phrases = (await self.reference(after)).phrases
            if edit.keep_names:
                named = with_typed_names(phrases, (await self.reference(before)).phrases)
                edit = edit if named == phrases else replace(edit, phrases=named, origin=None)
        except StorageError:
            await self.record(handle)  # if its motion has gone because it was deleted, say that
            raise
        dance = await self._workers.disk(self._library.dances.change, dance.id, partial(editing.apply, edit=edit))
        self.on_change()
        return dance

    async def remove(self, handle: str) -> None:
        """Delete a dance."""
        try:
            await self._workers.disk(self._library.remove_dance, handle)
        finally:
            self.on_change()


def _prepare(library: Library, manifest: Manifest) -> Reference | None:
    return library.dances.prepare(manifest)


def _open(library: Library, manifest: Manifest) -> Reference:
    return library.dances.open(manifest)
