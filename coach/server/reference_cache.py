"""The references that a server offers: those in its library, and those that it was started with.

The second kind are unstored: they last for this run, unless an edit puts them in the library.
"""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from coach.api.dances import ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, NotFoundError, StorageError
from coach.library import built
from coach.library.editing import check_offset, edited
from coach.library.library import Library
from coach.library.manifests import Manifest, summary_of
from coach.library.phrasing import with_typed_names
from coach.library.revisions import Deletion, check_unchanged
from coach.media.sound import seconds_of
from coach.motion.motion import Motion
from coach.reference.reference import Reference
from coach.server.jobs.workers import Workers

#: Bytes of references that are kept built. A take holds on to its own, so this only bounds those that nobody is
#: dancing. And about what a second of one takes, with its mirror image.
MOST_BYTES, BYTES_A_SECOND = 300e6, 220e3


class ReferenceCache:
    """Finds manifests by id, and builds each reference once."""

    def __init__(self, library: Library, workers: Workers) -> None:
        #: Called when a reference is added, changed or removed here.
        self.on_change: Callable[[], None] = lambda: None
        #: The videos of unstored references, by their names in the manifests.
        self.unstored_media: dict[str, Path] = {}
        self._library = library
        self._workers = workers
        self._unstored: dict[str, tuple[Manifest, Motion]] = {}
        self._built: OrderedDict[Manifest, asyncio.Future[Reference]] = OrderedDict()

    def offer(self, manifest: Manifest, motion: Motion, reference: Reference | None = None) -> None:
        """Offer a reference for this run only. If the library has edits of the same motion, they apply."""
        self._unstored[manifest.id] = manifest, motion
        if reference is not None:
            self._built[built.essence(manifest)] = ready = asyncio.get_running_loop().create_future()
            ready.set_result(reference)

    async def unstored(self, reference_id: str) -> Manifest | None:
        """The unstored manifest with this id, unless it has been deleted since."""
        unstored = self._unstored.get(reference_id)
        deleted = unstored is not None and await self._workers.read(self._library.references.is_deleted, unstored[0])
        if deleted and self._unstored.get(reference_id) is unstored:
            del self._unstored[reference_id]
        return self._unstored[reference_id][0] if reference_id in self._unstored else None

    async def find(self, reference_id: str) -> Manifest | None:
        """The manifest with this id, if there is one."""
        unstored = await self.unstored(reference_id)
        try:
            kept = await self._workers.read(self._library.references.find, reference_id)
        except CoachError:
            if unstored is None:
                raise
            return unstored
        return kept if unstored is None or (kept and kept.motion == unstored.motion) else unstored

    async def manifest(self, reference_id: str) -> Manifest:
        """The manifest with this id."""
        if manifest := await self.find(reference_id):
            return manifest
        known = ", ".join(manifest.id for manifest in (await self.manifests())[:20])
        known = known or "none yet; add one in the Dances page"
        raise NotFoundError(f"unknown reference {reference_id!r:.130}; this server has: {known}")

    async def manifests(self) -> list[Manifest]:
        """Every manifest that can be read."""
        return (await self._all())[0]

    async def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        manifests, unreadable = await self._all()
        return [*map(summary_of, manifests), *unreadable]

    async def _all(self) -> tuple[list[Manifest], list[ReferenceSummary]]:
        unstored = {found.id: found for name in list(self._unstored) if (found := await self.find(name))}
        kept, unreadable = await self._workers.read(self._library.references.manifests)
        return [*unstored.values(), *(manifest for manifest in kept if manifest.id not in unstored)], unreadable

    def unstored_motion(self, manifest: Manifest) -> Motion | None:
        """The motion of `manifest`, if it is one that the library may not have."""
        return next(
            (motion for unstored, motion in self._unstored.values() if unstored.motion == manifest.motion), None
        )

    async def reference(self, manifest: Manifest) -> Reference:
        """The reference that `manifest` describes."""
        key = built.essence(manifest)
        if key not in self._built:
            self._built[key] = asyncio.ensure_future(self._load_or_build(manifest))
            while len(self._built) > 1 and BYTES_A_SECOND * sum(one.length for one in self._built) > MOST_BYTES:
                self._built.popitem(last=False)
        self._built.move_to_end(key)
        try:
            return await asyncio.shield(self._built[key])
        except Exception:
            self._built.pop(key, None)
            raise

    async def _load_or_build(self, manifest: Manifest) -> Reference:
        workers, references, unstored = self._workers, self._library.references, self.unstored_motion(manifest)
        return (
            await workers.read(built.load, manifest)
            or await workers.build(references.prepare, manifest, unstored)
            or await workers.read(built.load, manifest)
            or await workers.build(references.open, manifest, unstored)  # the cache was emptied just then
        )

    async def edit(self, reference_id: str, edit: ReferenceEdit) -> Manifest:
        """Change a reference and keep it in the library. A change that leaves it unusable is refused."""
        references, before = self._library.references, await self.manifest(reference_id)
        unstored = self.unstored_motion(before) if reference_id in self._unstored else None
        after = edited(before, edit)
        if after != before:  # an edit that is sent again, since its answer was lost, is in nobody's way
            check_unchanged(before, edit)
        if after.media and after.media != before.media:
            seconds = await self._workers.compute(seconds_of, references.media_path(after.media.file))
            check_offset(after.media.offset + after.kept[0], after.kept[1] - after.kept[0], seconds)
        try:
            phrases = (await self.reference(after)).phrases
            if (
                edit.keep_names
                and (named := with_typed_names(phrases, (await self.reference(before)).phrases)) != phrases
            ):
                edit = replace(edit, phrases=named, origin=None)
        except StorageError:
            await self.manifest(reference_id)  # if its motion has gone because it was deleted, say that
            raise
        manifest = await self._workers.disk(references.edit, before, edit, unstored)
        if manifest.media and (file := self.unstored_media.get(manifest.media.file)):
            await self._workers.disk(references.keep_media, manifest.media.file, file)
        self.on_change()
        return manifest

    async def remove(self, reference_id: str) -> None:
        """Delete a reference."""
        unstored = await self.unstored(reference_id)
        try:
            await self._workers.disk(self._library.remove_reference, reference_id, unstored)
        except StorageError:
            if unstored is None or await self.find(reference_id) not in (unstored, None):
                raise
        self._unstored.pop(reference_id, None)  # an unstored one goes even if the data folder is read-only
        self.on_change()

    async def apply(self, deletion: Deletion) -> None:
        """Delete what another server has deleted."""
        if (unstored := await self.unstored(deletion.id)) and deletion.ends(unstored):
            del self._unstored[deletion.id]
        await self._workers.disk(self._library.apply_deletion, deletion)
