"""The references that a server offers: those in its library, and those that it was started with."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from coach.api import ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, NotFoundError, StorageError
from coach.library import built
from coach.library.library import Library
from coach.library.manifests import Manifest, edited, summary_of
from coach.library.revisions import Deletion, check_unchanged
from coach.motion.motion import Floats, Motion
from coach.reference.reference import Reference
from coach.server.jobs.workers import Workers

#: References kept built. A take holds on to its own, so this only bounds those that nobody is dancing.
MOST_BUILT = 32


class ReferenceCache:
    """Finds manifests by id, and builds each reference once."""

    def __init__(self, library: Library, workers: Workers) -> None:
        #: Called when a reference is added, changed or removed here.
        self.on_change: Callable[[], None] = lambda: None
        #: The videos of references that are only lent, by their names in the manifests.
        self.lent_media: dict[str, Path] = {}
        self._library = library
        self._workers = workers
        self._lent: dict[str, tuple[Manifest, Motion]] = {}
        self._features: dict[Manifest, Floats] = {}
        self._built: OrderedDict[Manifest, asyncio.Future[Reference]] = OrderedDict()

    def lend(self, manifest: Manifest, motion: Motion, reference: Reference | None = None) -> None:
        """Offer a reference for this run only. If the library has edits of the same motion, they apply."""
        self._lent[manifest.id] = manifest, motion
        if reference is not None:
            self._built[built.essence(manifest)] = ready = asyncio.get_running_loop().create_future()
            ready.set_result(reference)

    async def lent(self, reference_id: str) -> Manifest | None:
        """The manifest that is lent under this id, unless it has been deleted since."""
        lent = self._lent.get(reference_id)
        deleted = lent is not None and await self._workers.read(self._library.references.is_deleted, lent[0])
        if deleted and self._lent.get(reference_id) is lent:
            del self._lent[reference_id]
        return self._lent[reference_id][0] if reference_id in self._lent else None

    async def find(self, reference_id: str) -> Manifest | None:
        """The manifest with this id, if there is one."""
        lent = await self.lent(reference_id)
        try:
            kept = await self._workers.read(self._library.references.find, reference_id)
        except CoachError:
            if lent is None:
                raise
            return lent
        return kept if lent is None or (kept and kept.motion == lent.motion) else lent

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
        lent = {found.id: found for name in list(self._lent) if (found := await self.find(name))}
        kept, unreadable = await self._workers.read(self._library.references.manifests)
        return [*lent.values(), *(manifest for manifest in kept if manifest.id not in lent)], unreadable

    def lent_motion(self, manifest: Manifest) -> Motion | None:
        """The motion of `manifest`, if it is one that the library may not have."""
        return next((motion for lent, motion in self._lent.values() if lent.motion == manifest.motion), None)

    async def reference(self, manifest: Manifest) -> Reference:
        """The reference that `manifest` describes."""
        key = built.essence(manifest)
        if key not in self._built:
            self._built[key] = asyncio.ensure_future(self._load_or_build(manifest))
            if len(self._built) > MOST_BUILT:
                self._built.popitem(last=False)
        self._built.move_to_end(key)
        try:
            return await asyncio.shield(self._built[key])
        except Exception:
            self._built.pop(key, None)
            raise

    async def _load_or_build(self, manifest: Manifest) -> Reference:
        workers, references, lent = self._workers, self._library.references, self.lent_motion(manifest)
        return (
            await workers.read(built.load, manifest)
            or await workers.build(references.prepare, manifest, lent)
            or await workers.read(built.load, manifest)
            or await workers.build(references.open, manifest, lent)  # the cache was emptied just then
        )

    async def features(self) -> dict[Manifest, Floats]:
        """What a search needs of every reference that can be read."""
        manifests = await self.manifests()
        self._features = {manifest: self._features[manifest] for manifest in manifests if manifest in self._features}
        found = dict(self._features)
        for manifest in manifests:
            with suppress(CoachError):
                if manifest not in found:
                    work = self._workers.compute(
                        self._library.references.features, manifest, self.lent_motion(manifest)
                    )
                    found[manifest] = self._features[manifest] = await work
        return found

    async def edit(self, reference_id: str, edit: ReferenceEdit) -> Manifest:
        """Change a reference and keep it in the library. A change that leaves it unusable is refused."""
        references, before = self._library.references, await self.manifest(reference_id)
        lent = self.lent_motion(before) if reference_id in self._lent else None
        check_unchanged(before, edit)
        try:
            await self.reference(edited(before, edit))
        except StorageError:
            await self.manifest(reference_id)  # if its motion has gone because it was deleted, say that
            raise
        manifest = await self._workers.disk(references.edit, before, edit, lent)
        if manifest.media and (file := self.lent_media.get(manifest.media.file)):
            await self._workers.disk(references.keep_media, manifest.media.file, file)
        self.on_change()
        return manifest

    async def remove(self, reference_id: str) -> None:
        """Delete a reference."""
        lent = await self.lent(reference_id)
        try:
            await self._workers.disk(self._library.remove_reference, reference_id, lent)
        except StorageError:
            if lent is None or await self.find(reference_id) not in (lent, None):
                raise
        self._lent.pop(reference_id, None)  # one that is only lent goes even if the data folder is read-only
        self.on_change()

    async def apply(self, deletion: Deletion) -> None:
        """Delete what another server has deleted."""
        if (lent := await self.lent(deletion.id)) and deletion.ends(lent):
            del self._lent[deletion.id]
        await self._workers.disk(self._library.apply_deletion, deletion)
