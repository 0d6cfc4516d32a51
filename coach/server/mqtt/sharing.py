"""Dances, kept on the broker as retained messages so that every server has them.

The broker holds one entry for each id: the dance's layers with where to find its motion, or its deletion. Each server
takes what is new there into its library, and publishes what is new here. The broker is never the authority, so an old
entry undoes nothing. The servers of a studio are one author, so of two changes to one part the later shows on all.
"""

import asyncio
import logging
from collections.abc import Awaitable
from contextlib import suppress
from functools import partial

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.errors import CoachError, check_version
from coach.library import layers
from coach.library.layers import Dance
from coach.library.manifests import trimmed
from coach.library.motions import digest_of, unpack
from coach.library.records import Id, Revision
from coach.messages import encode
from coach.reference.reference import check_danceable
from coach.server.live.studio import Studio
from coach.server.mqtt.parcels import Parcel, Parcels
from coach.server.mqtt.publisher import Publisher

log = logging.getLogger("coach")

TOPIC = "coach/dances"
VERSION = 2

#: Seconds between looks for changes that a command made to the library.
LOOK_EVERY = 5.0


class Offer(Struct, tag="dance", frozen=True):
    """A dance that every server should have. Its layers name no music or video."""

    dance: Dance
    motion: Parcel
    version: int = VERSION


class Withdrawal(Struct, tag="deletion", frozen=True):
    """A dance that every server should delete, unless it has been added or edited since `revision`."""

    id: Id
    revision: Revision
    version: int = VERSION


Entry = Offer | Withdrawal
_decode_entry = msgspec.json.Decoder(Entry).decode


def _for_the_broker(dance: Dance) -> Dance:
    """Without its media, and without what is only this library's business."""
    kept = {layer: {p: c for p, c in changes.items() if p != "media"} for layer, changes in dance.layers.items()}
    return replace(dance, layers=kept, writes=None, changed={}, corrected=False, is_set=None)


def _joined(own: Dance, other: Dance) -> Dance:
    return replace(
        own,
        layers=layers.union(own.layers, other.layers),
        own=tuple(sorted({*own.own, *other.own})),
        inherited=tuple(sorted({*own.inherited, *other.inherited})),
        added=max(own.added, other.added),
    )


def _check_motion(dance: Dance, packed: bytes) -> None:
    motion = unpack(packed)
    if digest_of(motion) != dance.manifest.tracking.motion:
        raise CoachError("its motion is not the one that it names")
    check_danceable(trimmed(dance.manifest, motion))


class Sharing:
    """Layers and motions travel. Music and video stay on the server that they were added to."""

    def __init__(self, studio: Studio, publisher: Publisher) -> None:
        self.parcels = Parcels(publisher)
        self._library = studio.library
        self._workers = studio.workers
        self._publisher = publisher
        self._on_broker: dict[str, Entry] = {}
        self._changed = asyncio.Event()
        self._warned: set[str] = set()

    def forget(self) -> None:
        """The connection is new, and the broker may have lost everything."""
        self._on_broker.clear()

    def hear(self, payload: bytes) -> None:
        """Take an entry from the broker. Our own come back too, so the last one heard is the one it retains."""
        entry: Entry = _decode_entry(payload)
        check_version(entry.version, VERSION)
        if isinstance(entry, Offer):
            check_version(entry.dance.version, layers.VERSION)
            dance = _for_the_broker(entry.dance)
            self._on_broker[dance.manifest.id] = replace(entry, dance=dance)
        else:
            self._on_broker[entry.id] = entry
        self._changed.set()

    def library_changed(self) -> None:
        """A dance was added, edited or deleted here."""
        self._changed.set()

    async def keep_in_step(self) -> None:
        """Reconcile whenever either side changes, until cancelled."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(LOOK_EVERY):
                    await self._changed.wait()
            await self.reconcile()

    async def reconcile(self) -> None:
        """Take what is new on the broker, then publish what is new here."""
        self._changed.clear()
        deleted = await self._workers.read(self._library.deletions.dances)
        # Deletions go first, since they may free a slug for another dance.
        for dance_id, entry in sorted(self._on_broker.items(), key=lambda item: isinstance(item[1], Offer)):
            await self._alone(dance_id, self._take(dance_id, entry, deleted.get(dance_id, -1)))
        own = await self._workers.read(self._library.dances.labels)
        for dance_id in deleted.keys() - own.keys():
            self._withdraw(Withdrawal(dance_id, deleted[dance_id]))
        for dance_id in own:
            await self._alone(dance_id, self._offer(dance_id))

    async def _alone(self, dance_id: str, work: Awaitable[None]) -> None:
        """Trouble with one dance holds up no other."""
        try:
            await work
        except Exception as error:
            if (text := f"Could not share the dance {dance_id}: {error}") not in self._warned:
                self._warned.add(text)
                log.warning("%s", text)

    async def _take(self, dance_id: str, entry: Entry, deleted_at: int) -> None:
        dances = self._library.dances
        own = await self._workers.read(dances.sound, dance_id)
        if isinstance(entry, Withdrawal):
            if own and own.revision <= entry.revision:
                await self._workers.disk(self._library.apply_deletion, dance_id, entry.revision)
        elif own is None:
            if entry.dance.revision > deleted_at:
                files = await self._motion_for(entry.dance, entry)
                await self._workers.disk(dances.add_unless_deleted, entry.dance, files)
        elif (joined := _joined(own, entry.dance)) != own:
            files = await self._motion_for(joined, entry)
            await self._workers.disk(dances.change, dance_id, partial(_joined, other=entry.dance), files)
            if files:
                await self._workers.disk(self._library.sweep)

    async def _motion_for(self, dance: Dance, offer: Offer) -> dict[str, bytes]:
        """By its name, unless the library has it."""
        name = dance.manifest.tracking.motion
        if await self._workers.read(self._library.dances.file_path(name).exists):
            return {}
        packed = await self.parcels.fetch(offer.motion)
        await asyncio.to_thread(_check_motion, dance, packed)
        return {name: packed}

    async def _offer(self, dance_id: str) -> None:
        if (own := await self._workers.read(self._library.dances.read, dance_id)) is None:
            return
        dance = _for_the_broker(own)
        entry = self._on_broker.get(dance_id)
        if isinstance(entry, Withdrawal) and dance.revision <= entry.revision:
            return
        if isinstance(entry, Offer):
            dance = _joined(entry.dance, dance)
            if dance == entry.dance:
                return
            if dance.manifest.tracking.motion == entry.dance.manifest.tracking.motion:
                self._publish(dance_id, Offer(dance, entry.motion))
                return
        packed = await self._workers.read(self._library.dances.motions.packed, dance.manifest.tracking.motion)
        self._publish(dance_id, Offer(dance, await self.parcels.send(packed)))

    def _withdraw(self, withdrawal: Withdrawal) -> None:
        entry = self._on_broker.get(withdrawal.id)
        if isinstance(entry, Offer):
            is_news = entry.dance.revision <= withdrawal.revision
        else:
            is_news = entry is None or entry.revision < withdrawal.revision
        if is_news:
            self._publish(withdrawal.id, withdrawal)

    def _publish(self, dance_id: str, entry: Entry) -> None:
        """A motion that no entry names any longer is cleared."""
        before = self._on_broker.get(dance_id)
        self._on_broker[dance_id] = entry
        self._publisher.publish(f"{TOPIC}/{dance_id}", encode(entry), retain=True)
        named = [other.motion for other in self._on_broker.values() if isinstance(other, Offer)]
        if isinstance(before, Offer) and before.motion not in named:
            self.parcels.discard(before.motion)
