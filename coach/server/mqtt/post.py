"""What a server asks of its broker, in order, without ever waiting for it."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from coach.broker import tags

#: Requests that may wait before feedback is dropped.
MOST_WAITING = 5000


class Post:
    """Requests made while there is no connection are dropped; the gateway states everything afresh on each."""

    def __init__(self) -> None:
        self._waiting: deque[Callable[[aiomqtt.Client], Awaitable[object]]] | None = None
        self._ready = asyncio.Event()

    @property
    def is_open(self) -> bool:
        """Whether there is a connection."""
        return self._waiting is not None

    def open(self) -> None:
        """Begin to take requests, for a new connection."""
        self._waiting = deque()

    def close(self) -> None:
        """Drop requests until the next `open`."""
        self._waiting = None
        self._ready.set()

    def publish(
        self, topic: str, payload: bytes, *, retain: bool = False, perishable: bool = False, **tagged: str
    ) -> None:
        """Publish. One connection keeps order and loses nothing, so nothing waits for an acknowledgement."""
        if self._waiting is not None and len(self._waiting) < MOST_WAITING * (1 if perishable else 10):
            properties = tags(**tagged) if tagged else None
            self._ask(lambda client: client.publish(topic, payload, retain=retain, properties=properties))

    def subscribe(self, topic: str, *, identifier: int = 0, echo: bool = True) -> None:
        """Subscribe. Later requests wait until the broker has confirmed it."""
        properties = Properties(PacketTypes.SUBSCRIBE)  # type: ignore[no-untyped-call]
        if identifier:
            properties.SubscriptionIdentifier = identifier
        self._ask(
            lambda client: client.subscribe(topic, options=SubscribeOptions(0, noLocal=not echo), properties=properties)
        )

    def unsubscribe(self, topic: str) -> None:
        """Unsubscribe."""
        self._ask(lambda client: client.unsubscribe(topic))

    async def settled(self) -> None:
        """Wait until all earlier requests are done and all that they caused has arrived; or for two seconds."""
        done = asyncio.Event()

        async def round_trip(client: aiomqtt.Client) -> None:
            await client.unsubscribe("coach/nothing")
            done.set()

        self._ask(round_trip)
        await asyncio.wait([waiting := asyncio.create_task(done.wait())], timeout=2)
        waiting.cancel()

    def _ask(self, request: Callable[[aiomqtt.Client], Awaitable[object]]) -> None:
        if self._waiting is not None:
            self._waiting.append(request)
            self._ready.set()

    async def deliver(self, client: aiomqtt.Client) -> None:
        """Carry out requests until `close`, or the connection fails."""
        while self._waiting is not None:
            self._ready.clear()
            while self._waiting:
                await self._waiting.popleft()(client)
            if self._waiting is not None:
                await self._ready.wait()
