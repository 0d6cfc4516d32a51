"""The references that a server offers: those in its library, and those that it was started with."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from coach.api import ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, NotFoundError, StorageError
from coach.library.library import Library
from coach.library.manifests import Manifest, Revisions, edited, summary_of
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
            self._built[_essence(manifest)] = built = asyncio.get_running_loop().create_future()
            built.set_result(reference)

    def lent(self, reference_id: str) -> Manifest | None:
        """The manifest that is lent under this id, unless it has been deleted since."""
        if reference_id in self._lent and self._library.references.is_deleted(self._lent[reference_id][0]):
            del self._lent[reference_id]
        return self._lent[reference_id][0] if reference_id in self._lent else None

    def find(self, reference_id: str) -> Manifest | None:
        """The manifest with this id, if there is one."""
        if (lent := self.lent(reference_id)) is None:
            return self._library.references.find(reference_id)
        try:
            kept = self._library.references.find(reference_id)
        except CoachError:
            return lent
        return kept if kept and kept.motion == lent.motion else lent

    def manifest(self, reference_id: str) -> Manifest:
        """The manifest with this id."""
        if manifest := self.find(reference_id):
            return manifest
        known = ", ".join(manifest.id for manifest in self.manifests()[:20]) or "none yet; add one in the Dances page"
        raise NotFoundError(f"unknown reference {reference_id!r:.130}; this server has: {known}")

    def manifests(self) -> list[Manifest]:
        """Every manifest that can be read."""
        lent = [self.manifest(reference_id) for reference_id in list(self._lent) if self.lent(reference_id)]
        return [
            *lent,
            *(manifest for manifest in self._library.references.manifests()[0] if manifest.id not in self._lent),
        ]

    def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        return [*map(summary_of, self.manifests()), *self._library.references.manifests()[1]]

    def lent_motion(self, manifest: Manifest) -> Motion | None:
        """The motion of `manifest`, if it is one that the library may not have."""
        return next((motion for lent, motion in self._lent.values() if lent.motion == manifest.motion), None)

    async def reference(self, manifest: Manifest) -> Reference:
        """The reference that `manifest` describes."""
        key = _essence(manifest)
        if key not in self._built:
            work = self._workers.compute(self._library.references.open, manifest, self.lent_motion(manifest))
            self._built[key] = asyncio.ensure_future(work)
            if len(self._built) > MOST_BUILT:
                self._built.popitem(last=False)
        self._built.move_to_end(key)
        try:
            return await asyncio.shield(self._built[key])
        except Exception:
            self._built.pop(key, None)
            raise

    async def features(self) -> dict[Manifest, Floats]:
        """What a search needs of every reference that can be read."""
        manifests = self.manifests()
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
        references, before = self._library.references, self.manifest(reference_id)
        lent = self.lent_motion(before) if reference_id in self._lent else None
        check_unchanged(before, edit)
        try:
            await self.reference(edited(before, edit))
        except StorageError:
            self.manifest(reference_id)  # if its motion has gone because it was deleted, say that
            raise
        manifest = await self._workers.disk(references.edit, before, edit, lent)
        if manifest.media and (file := self.lent_media.get(manifest.media.file)):
            await self._workers.disk(references.keep_media, manifest.media.file, file)
        self.on_change()
        return manifest

    async def remove(self, reference_id: str) -> None:
        """Delete a reference."""
        lent = self.lent(reference_id)
        try:
            await self._workers.disk(self._library.remove_reference, reference_id, lent)
        except StorageError:
            if lent is None or self.find(reference_id) not in (lent, None):
                raise
        self._lent.pop(reference_id, None)  # one that is only lent goes even if the data folder is read-only
        self.on_change()

    async def apply(self, deletion: Deletion) -> None:
        """Delete what another server has deleted."""
        if (lent := self.lent(deletion.id)) and deletion.ends(lent):
            del self._lent[deletion.id]
        await self._workers.disk(self._library.apply_deletion, deletion)


def _essence(manifest: Manifest) -> Manifest:
    """`manifest` without what has no bearing on the reference that is built from it."""
    return replace(manifest, id="", name="", media=None, revisions=Revisions())
