"""References, kept on the broker as retained messages so that every server has them.

The broker holds one entry for each id and motion: the manifest with where to find its motion, or its deletion. Each
server compares those with its own references, takes what is newer there and publishes what is newer here. The
broker is never the authority, so an old entry undoes nothing.
"""

import asyncio
import logging
from collections.abc import Awaitable
from contextlib import suppress
from typing import NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.errors import CoachError, check_version
from coach.library import manifests
from coach.library.manifests import Manifest
from coach.library.motions import digest_of, pack, unpack
from coach.library.revisions import Deletion, merged
from coach.messages import encode
from coach.motion.motion import Motion
from coach.protocol.broker import level
from coach.server.live.studio import Studio
from coach.server.mqtt.parcels import Parcel, Parcels
from coach.server.mqtt.publisher import Publisher

log = logging.getLogger("coach")

TOPIC = "coach/library"
VERSION = 1

#: Seconds between looks for changes that a command made to the library.
LOOK_EVERY = 5.0


class Key(NamedTuple):
    """What makes two manifests copies of one reference."""

    id: str
    motion: str


class Offer(Struct, tag="reference", frozen=True):
    """A reference that any server may borrow. Its manifest names no media."""

    manifest: Manifest
    motion: Parcel
    version: int = VERSION


class Withdrawal(Struct, tag="deletion", frozen=True):
    """A reference that every server should delete."""

    deletion: Deletion
    version: int = VERSION


Entry = Offer | Withdrawal
_decode_entry = msgspec.json.Decoder(Entry).decode


def _key(reference: Manifest | Deletion) -> Key:
    return Key(reference.id, reference.motion)


def _unpack_checked(packed: bytes, digest: str) -> Motion:
    motion = unpack(packed)
    if digest_of(motion) != digest:
        raise CoachError("its motion is not the one that its manifest names")
    return motion


class Sharing:
    """Manifests and motions travel. Music and video stay on the server that they were added to."""

    def __init__(self, studio: Studio, publisher: Publisher) -> None:
        self.parcels = Parcels(publisher)
        self._studio, self._publisher = studio, publisher
        self._on_broker: dict[Key, Entry] = {}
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
            check_version(entry.manifest.version, manifests.VERSION)
            self._on_broker[_key(entry.manifest)] = replace(entry, manifest=replace(entry.manifest, media=None))
        else:
            self._on_broker[_key(entry.deletion)] = entry
        self._changed.set()

    def library_changed(self) -> None:
        """A reference was added, edited or deleted here."""
        self._changed.set()

    async def keep_in_step(self) -> None:
        """Reconcile whenever either side changes, until cancelled."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(LOOK_EVERY):
                    await self._changed.wait()
            await self.reconcile()

    async def reconcile(self) -> None:
        """Take what is newer on the broker, then publish what is newer here."""
        self._changed.clear()
        # Deletions go first, since they may free an id for another dance.
        for key, entry in sorted(self._on_broker.items(), key=lambda item: isinstance(item[1], Offer)):
            await self._alone(key, self._take(key, entry))
        own = {_key(manifest): manifest for manifest in await self._studio.references.manifests()}
        for deletion in await self._studio.workers.disk(self._studio.library.references.deletions):
            if _key(deletion) not in own:
                self._withdraw(deletion)
        for key in own:
            await self._alone(key, self._offer(key))

    async def _alone(self, key: Key, work: Awaitable[None]) -> None:
        """Trouble with one reference holds up no other."""
        try:
            await work
        except Exception as error:
            self._warn_once(f"Could not share the reference {key.id!r}: {error}")

    def _warn_once(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            log.warning("%s", text)

    async def _take(self, key: Key, entry: Entry) -> None:
        cache, references = self._studio.references, self._studio.library.references
        own = await cache.find(key.id)
        if isinstance(entry, Withdrawal):
            if own and entry.deletion.ends(own):
                await cache.apply(entry.deletion)
        elif own is None:
            if not await self._studio.workers.read(references.is_deleted, entry.manifest):
                packed = await self.parcels.fetch(entry.motion)
                motion = await asyncio.to_thread(_unpack_checked, packed, key.motion)
                if await cache.find(key.id) is None:
                    cache.offer(entry.manifest, motion)
        elif own.motion != key.motion:
            self._warn_once(f"The broker has another dance with the id {key.id!r}; this server keeps its own.")
        elif (newest := merged(own, entry.manifest)) != own:
            if own == await cache.unstored(key.id) and (unstored := cache.unstored_motion(own)) is not None:
                cache.offer(newest, unstored)
            if await self._studio.workers.read(references.find, key.id) == own:
                await self._studio.workers.disk(references.merge, entry.manifest)

    async def _offer(self, key: Key) -> None:
        studio, entry = self._studio, self._on_broker.get(key)
        manifest = await studio.references.find(key.id)
        if manifest is None or manifest.motion != key.motion:
            return
        manifest = replace(manifest, media=None)
        if isinstance(entry, Offer):
            if (newest := merged(entry.manifest, manifest)) != entry.manifest:
                self._publish(key, Offer(newest, entry.motion))
        elif entry is None or not entry.deletion.ends(manifest):
            unstored, stored = studio.references.unstored_motion(manifest), studio.library.references.motions
            packed = await (
                asyncio.to_thread(pack, unstored) if unstored else asyncio.to_thread(stored.packed, manifest.motion)
            )
            self._publish(key, Offer(manifest, await self.parcels.send(packed)))

    def _withdraw(self, deletion: Deletion) -> None:
        key = _key(deletion)
        entry = self._on_broker.get(key)
        if isinstance(entry, Offer) and deletion.ends(entry.manifest):
            self._publish(key, Withdrawal(deletion))
            if not any(isinstance(other, Offer) and other.motion == entry.motion for other in self._on_broker.values()):
                self.parcels.discard(entry.motion)
        elif entry is None or (isinstance(entry, Withdrawal) and entry.deletion.revision < deletion.revision):
            self._publish(key, Withdrawal(deletion))

    def _publish(self, key: Key, entry: Entry) -> None:
        self._on_broker[key] = entry
        self._publisher.publish(f"{TOPIC}/{level(key.id)}/{key.motion}", encode(entry), retain=True)
