"""What a server asks of its broker, in order, without ever waiting for it."""

import asyncio
import logging
import secrets
from collections import deque
from collections.abc import Awaitable, Callable

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from coach.broker import tags

log = logging.getLogger("coach")

#: Bytes of a packet that are left for its header, its topic and its tags.
ENVELOPE = 1024
#: Requests that may wait before feedback is dropped.
MOST_WAITING = 5000


class Publisher:
    """Requests made while there is no connection are dropped; the gateway states everything afresh on each."""

    def __init__(self) -> None:
        self._waiting: deque[Callable[[aiomqtt.Client], Awaitable[object]]] | None = None
        self._ready = asyncio.Event()
        self._warned = False
        self._echo_topic = f"coach/echo/{secrets.token_hex(6)}"
        self._echoes: dict[bytes, asyncio.Future[None]] = {}
        #: Bytes. A larger message is not sent, since the broker would hang up.
        self.largest_payload = 0

    @property
    def is_open(self) -> bool:
        """Whether there is a connection."""
        return self._waiting is not None

    def open(self, largest_packet: int) -> None:
        """Begin to take requests, for a new connection to a broker with this limit in bytes."""
        self.largest_payload, self._warned = max(largest_packet - ENVELOPE, largest_packet // 2), False
        self._waiting = deque()
        self.subscribe(self._echo_topic)

    def close(self) -> None:
        """Drop requests until the next `open`."""
        self._waiting = None
        self._ready.set()

    def publish(
        self, topic: str, payload: bytes, *, retain: bool = False, perishable: bool = False, **tagged: str
    ) -> None:
        """Publish. One connection keeps order and loses nothing, so nothing waits for an acknowledgement."""
        if self._waiting is None:
            return
        if len(payload) > self.largest_payload:
            if not self._warned:
                log.warning("Not sent on %s: %d bytes are over the broker's limit on a packet.", topic, len(payload))
            self._warned = True
        elif len(self._waiting) < MOST_WAITING * (1 if perishable else 10):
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
        """Wait until all earlier requests are done and all that they caused has been handled; or for two seconds.

        It sends itself a message, which comes back behind all of those.
        """
        if self._waiting is None:
            return
        token = secrets.token_hex(6).encode()
        self._echoes[token] = echo = asyncio.get_running_loop().create_future()
        self.publish(self._echo_topic, token)
        try:
            await asyncio.wait([echo], timeout=2)
        finally:
            del self._echoes[token]

    def hear_echo(self, token: bytes) -> None:
        """Take a message that `settled` sent."""
        if token in self._echoes and not self._echoes[token].done():
            self._echoes[token].set_result(None)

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
