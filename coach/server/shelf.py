"""The references that a server offers: those in its library, and those that it was started with."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from coach.api import ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, NotFoundError, StorageError
from coach.library.cards import Card, Revisions, edited, summary_of
from coach.library.library import Library
from coach.library.revisions import Deletion, check_unchanged
from coach.motion.motion import Floats, Motion
from coach.reference.reference import Reference
from coach.server.workers import Workers

#: References kept built. A take holds on to its own, so this only bounds those that nobody is dancing.
MOST_BUILT = 32


class Shelf:
    """Finds cards by id, and builds each reference once."""

    def __init__(self, library: Library, workers: Workers) -> None:
        #: Called when a reference is added, changed or removed here.
        self.on_change: Callable[[], None] = lambda: None
        self._library = library
        self._workers = workers
        self._lent: dict[str, tuple[Card, Motion]] = {}
        self._features: dict[Card, Floats] = {}
        self._built: OrderedDict[Card, asyncio.Future[Reference]] = OrderedDict()

    def lend(self, card: Card, motion: Motion, reference: Reference | None = None) -> None:
        """Offer a reference for this run only. If the library has edits of the same motion, they apply."""
        self._lent[card.id] = card, motion
        if reference is not None:
            self._built[_essence(card)] = built = asyncio.get_running_loop().create_future()
            built.set_result(reference)

    def lent(self, reference_id: str) -> Card | None:
        """The card that is lent under this id, unless it has been deleted since."""
        if reference_id in self._lent and self._library.references.is_deleted(self._lent[reference_id][0]):
            del self._lent[reference_id]
        return self._lent[reference_id][0] if reference_id in self._lent else None

    def find(self, reference_id: str) -> Card | None:
        """The card with this id, if there is one."""
        if (lent := self.lent(reference_id)) is None:
            return self._library.references.find(reference_id)
        try:
            kept = self._library.references.find(reference_id)
        except CoachError:
            return lent
        return kept if kept and kept.motion == lent.motion else lent

    def card(self, reference_id: str) -> Card:
        """The card with this id."""
        if card := self.find(reference_id):
            return card
        known = ", ".join(card.id for card in self.cards()[:20]) or "none yet; add one in the Dances page"
        raise NotFoundError(f"unknown reference {reference_id!r:.130}; this server has: {known}")

    def cards(self) -> list[Card]:
        """Every card that can be read."""
        lent = [self.card(reference_id) for reference_id in list(self._lent) if self.lent(reference_id)]
        return [*lent, *(card for card in self._library.references.cards()[0] if card.id not in self._lent)]

    def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        return [*map(summary_of, self.cards()), *self._library.references.cards()[1]]

    def lent_motion(self, card: Card) -> Motion | None:
        """The motion of `card`, if it is one that the library may not have."""
        return next((motion for lent, motion in self._lent.values() if lent.motion == card.motion), None)

    async def reference(self, card: Card) -> Reference:
        """The reference that `card` describes."""
        key = _essence(card)
        if key not in self._built:
            work = self._workers.compute(self._library.references.open, card, self.lent_motion(card))
            self._built[key] = asyncio.ensure_future(work)
            if len(self._built) > MOST_BUILT:
                self._built.popitem(last=False)
        self._built.move_to_end(key)
        try:
            return await asyncio.shield(self._built[key])
        except Exception:
            self._built.pop(key, None)
            raise

    async def features(self) -> dict[Card, Floats]:
        """What a search needs of every reference that can be read."""
        cards = self.cards()
        self._features = {card: self._features[card] for card in cards if card in self._features}
        found = dict(self._features)
        for card in cards:
            with suppress(CoachError):
                if card not in found:
                    work = self._workers.compute(self._library.references.features, card, self.lent_motion(card))
                    found[card] = self._features[card] = await work
        return found

    async def edit(self, reference_id: str, edit: ReferenceEdit) -> Card:
        """Change a reference and keep it in the library. A change that leaves it unusable is refused."""
        references, before = self._library.references, self.card(reference_id)
        lent = self.lent_motion(before) if reference_id in self._lent else None
        check_unchanged(before, edit)
        try:
            await self.reference(edited(before, edit))
        except StorageError:
            self.card(reference_id)  # if its motion has gone because it was deleted, say that
            raise
        card = await self._workers.disk(references.edit, before, edit, lent)
        self.on_change()
        return card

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


def _essence(card: Card) -> Card:
    """`card` without what has no bearing on the reference that is built from it."""
    return replace(card, id="", name="", media=None, revisions=Revisions())
