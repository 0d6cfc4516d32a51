"""What a server asks of its broker, in order, without ever waiting for it."""

import asyncio
import logging
import secrets

from coach.server.mqtt.connection import Connection

log = logging.getLogger("coach")

#: Bytes of a packet that are left for its header, its topic and its tags.
ENVELOPE = 1024
#: Bytes that may wait for the broker before feedback is dropped.
MOST_WAITING = 4 * 1024**2


class Publisher:
    """Requests made while there is no connection are dropped; the gateway states everything afresh on each."""

    def __init__(self) -> None:
        self._connection: Connection | None = None
        self._warned = False
        self._echo_topic = f"coach/echo/{secrets.token_hex(6)}"
        self._echoes: dict[bytes, asyncio.Future[None]] = {}
        #: Bytes. A larger message is not sent, since the broker would hang up.
        self.largest_payload = 0

    @property
    def is_open(self) -> bool:
        """Whether there is a connection."""
        return self._connection is not None

    def open(self, connection: Connection) -> None:
        """Begin to take requests, for a new connection."""
        largest_packet = connection.largest_packet
        self.largest_payload, self._warned = max(largest_packet - ENVELOPE, largest_packet // 2), False
        self._connection = connection
        self.subscribe(self._echo_topic)

    def close(self) -> None:
        """Drop requests until the next `open`."""
        self._connection = None

    def publish(
        self, topic: str, payload: bytes, *, retain: bool = False, perishable: bool = False, **tagged: str
    ) -> None:
        """Publish. One connection keeps order and loses nothing, so nothing waits for an acknowledgement."""
        if self._connection is None:
            return
        if len(payload) > self.largest_payload:
            if not self._warned:
                log.warning("Not sent on %s: %d bytes are over the broker's limit on a packet.", topic, len(payload))
            self._warned = True
        elif self._connection.backlog < MOST_WAITING * (1 if perishable else 100):
            self._connection.publish(topic, payload, retain=retain, tags=tagged)

    def subscribe(self, topic: str, *, identifier: int | None = None, echo: bool = True) -> None:
        """Subscribe. Later requests wait until the broker has confirmed it."""
        if self._connection:
            self._connection.subscribe(topic, identifier, echo=echo)

    def unsubscribe(self, topic: str) -> None:
        """Unsubscribe."""
        if self._connection:
            self._connection.unsubscribe(topic)

    async def settled(self) -> None:
        """Wait until all earlier requests are done and all that they caused has been handled; or for two seconds.

        It sends itself a message, which comes back behind all of those.
        """
        if self._connection is None:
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
