"""References, kept on the broker as retained messages so that every server has them."""

import logging
from contextlib import suppress

from msgspec.structs import replace

from coach.broker import level
from coach.errors import CoachError
from coach.library.cards import Card, decode_card
from coach.library.motions import digest_of, pack, unpack
from coach.messages import encode
from coach.motion.motion import Motion
from coach.server.mqtt.post import Post
from coach.server.studio import Studio

log = logging.getLogger("coach")

TOPIC = "coach/references"


def _decode(payload: bytes) -> tuple[Card, Motion]:
    line, _, packed = payload.partition(b"\n")
    card, motion = replace(decode_card(line), media=None), unpack(packed)
    if digest_of(motion) != card.motion:
        raise CoachError("its motion is not the one that its card names")
    return card, motion


class Sharing:
    """Cards and motions travel. Music and video stay on the server that they were added to."""

    def __init__(self, studio: Studio, post: Post) -> None:
        self._studio, self._post = studio, post
        self._on_broker: dict[str, Card] = {}
        self._borrowed: set[str] = set()

    def forget(self) -> None:
        """The connection is new, and the broker may have lost everything."""
        self._on_broker.clear()

    async def hear(self, reference_id: str, payload: bytes) -> None:
        """Take another server's reference, an edit of one, or with no `payload` its deletion."""
        shelf = self._studio.shelf
        if not payload:
            self._on_broker.pop(reference_id, None)
            if reference_id in self._borrowed:
                self._borrowed.remove(reference_id)
                shelf.withdraw(reference_id)
            return
        try:
            card, motion = await self._studio.workers.disk(_decode, payload)
            own = shelf.find(card.id)
            if own and own.motion != card.motion and card.id not in self._borrowed:
                log.warning("The broker has another dance with the id %r; this server keeps its own.", card.id)
                if card.id in self._on_broker:
                    self._on_broker[card.id] = replace(own, media=None)
                return
            self._on_broker[card.id] = card
            if own is None:
                self._borrowed.add(card.id)
            if own is None or self._studio.library.references.find(card.id) != own:
                shelf.lend(card, motion)
            elif replace(own, media=None) != card:
                await self._studio.workers.disk(
                    self._studio.library.references.save, replace(card, media=own.media), None
                )
        except CoachError as error:
            log.warning("Ignored the reference %r on the broker: %s", reference_id, error)

    async def tell(self) -> None:
        """Publish every reference that the broker lacks, or has in another form."""
        studio = self._studio
        for card in studio.shelf.cards():
            shared = replace(card, media=None)
            if self._on_broker.get(card.id) != shared:
                self._on_broker[card.id] = shared
                with suppress(CoachError):
                    lent = studio.shelf.lent_motion(card)
                    stored = studio.library.references.motions
                    packed = await (
                        studio.workers.disk(pack, lent) if lent else studio.workers.disk(stored.packed, card.motion)
                    )
                    self._post.publish(f"{TOPIC}/{level(card.id)}", encode(shared) + b"\n" + packed, retain=True)

    def removed(self, reference_id: str) -> None:
        """A reference was deleted here."""
        self._on_broker.pop(reference_id, None)
        self._borrowed.discard(reference_id)
        self._post.publish(f"{TOPIC}/{level(reference_id)}", b"", retain=True)
