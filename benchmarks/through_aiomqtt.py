"""`coach`, speaking MQTT through aiomqtt. It shows what `server/mqtt/connection.py` buys."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial
from typing import Any
from unittest import mock

import aiomqtt
import mqtt5
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from coach.cli import main
from coach.protocol.broker import Broker
from coach.server.mqtt import connection, gateway

Hear = Callable[[mqtt5.PublishPacket], None]


class ThroughAiomqtt:
    """Stands in for `Connection`."""

    largest_packet = connection.LARGEST_PACKET
    backlog = 0

    def __init__(self, client: aiomqtt.Client, hear: Hear) -> None:
        self._client, self._hear = client, hear
        self._requests: asyncio.Queue[Callable[[], Awaitable[Any]]] = asyncio.Queue()

    def publish(self, topic: str, payload: bytes, *, retain: bool, tags: dict[str, str]) -> None:
        properties = _properties(PacketTypes.PUBLISH, UserProperty=list(tags.items()))
        self._requests.put_nowait(partial(self._client.publish, topic, payload, retain=retain, properties=properties))

    def subscribe(self, topic: str, identifier: int | None, *, echo: bool) -> None:
        properties = _properties(PacketTypes.SUBSCRIBE, SubscriptionIdentifier=identifier)
        options = SubscribeOptions(noLocal=not echo)
        self._requests.put_nowait(partial(self._client.subscribe, topic, options=options, properties=properties))

    def unsubscribe(self, topic: str) -> None:
        self._requests.put_nowait(partial(self._client.unsubscribe, topic))

    async def keep_alive(self) -> None:
        await asyncio.Future()

    async def send(self) -> None:
        while True:
            await (await self._requests.get())()

    async def listen(self) -> None:
        async for message in self._client.messages:
            ids, tags = (getattr(message.properties, name, []) for name in ("SubscriptionIdentifier", "UserProperty"))
            assert isinstance(message.payload, bytes)
            self._hear(
                mqtt5.PublishPacket(
                    message.topic.value,
                    message.payload,
                    retain=message.retain,
                    subscription_ids=ids,
                    user_properties=tags,
                )
            )


def _properties(packet: int, **values: object) -> Properties:
    properties = Properties(packet)  # type: ignore[no-untyped-call]
    for name, value in values.items():
        if value:
            setattr(properties, name, value)
    return properties


@asynccontextmanager
async def connected(broker: Broker, _: str, will: mqtt5.Will, hear: Hear) -> AsyncIterator[ThroughAiomqtt]:
    async with broker.client(aiomqtt.Will(will.topic, retain=True)) as client:
        link = ThroughAiomqtt(client, hear)
        tasks = [asyncio.create_task(link.send()), asyncio.create_task(link.listen())]
        try:
            yield link
        finally:
            for task in tasks:
                task.cancel()


if __name__ == "__main__":
    with mock.patch.object(gateway, "connected", connected):
        main()
