"""Data of any size on the broker, as retained parts that each fit in a packet."""

import asyncio
import hashlib
from typing import Annotated

from msgspec import Meta, Struct

from coach.errors import LinkError
from coach.server.mqtt.publisher import Publisher

TOPIC = "coach/parcels"

#: Bytes. Live feedback shares the connection, and waits behind at most one part.
LARGEST_PART = 128 * 1024
#: Seconds to wait for a part before concluding that the broker has lost it.
PART_TIMEOUT = 3.0


class Parcel(Struct, frozen=True):
    """Where to find some data."""

    #: The data's digest, then the size of its parts.
    name: Annotated[str, Meta(pattern="^[0-9a-f]{32}-[0-9]{1,9}$")]
    parts: Annotated[int, Meta(ge=1, le=1_000_000)]

    def topics(self) -> list[str]:
        """The topic of each part, in order."""
        return [f"{TOPIC}/{self.name}/{number}" for number in range(self.parts)]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


class Parcels:
    """Sends and fetches one part at a time, so that neither the broker's queue nor ours fills."""

    def __init__(self, publisher: Publisher) -> None:
        self._publisher = publisher
        self._awaited: dict[str, asyncio.Future[bytes]] = {}

    async def send(self, data: bytes) -> Parcel:
        """Retain `data` on the broker."""
        size = min(LARGEST_PART, self._publisher.largest_payload)
        parcel = Parcel(f"{await asyncio.to_thread(_digest, data)}-{size}", -(-len(data) // size))
        for number, topic in enumerate(parcel.topics()):
            self._publisher.publish(topic, data[number * size : (number + 1) * size], retain=True)
            await self._publisher.settled()
        return parcel

    async def fetch(self, parcel: Parcel) -> bytes:
        """The data, or a `LinkError` if the broker lacks any of it."""
        parts = []
        for topic in parcel.topics():
            self._awaited[topic] = part = asyncio.get_running_loop().create_future()
            self._publisher.subscribe(topic)
            try:
                if not (await asyncio.wait([part], timeout=PART_TIMEOUT))[0]:
                    raise LinkError(f"the broker lacks {topic}")
            finally:
                del self._awaited[topic]
                self._publisher.unsubscribe(topic)
            parts.append(part.result())
        return b"".join(parts)

    def hear(self, topic: str, payload: bytes) -> None:
        """Take a part that has arrived."""
        if payload and topic in self._awaited and not self._awaited[topic].done():
            self._awaited[topic].set_result(payload)

    def discard(self, parcel: Parcel) -> None:
        """Clear data from the broker."""
        for topic in parcel.topics():
            self._publisher.publish(topic, b"", retain=True)
