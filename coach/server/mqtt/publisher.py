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
        self._warned_of_silence = False
        self._echo_topic = f"coach/echo/{secrets.token_hex(6)}"
        self._echoes: dict[str, asyncio.Future[None]] = {}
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

    async def settled(self, topic: str | None = None) -> None:
        """Wait until the broker has done all earlier requests, by sending ourselves a message; or for two seconds.

        MQTT keeps order only within a topic. So all that we published on the `topic` that is named has come back by
        then, and what other topics hold probably has.
        """
        if self._connection is None:
            return
        token = secrets.token_hex(6)
        self._echoes[token] = echo = asyncio.get_running_loop().create_future()
        self.publish(topic or self._echo_topic, b"", echo=token)
        try:
            await asyncio.wait([echo], timeout=2)
        finally:
            del self._echoes[token]
        if not echo.done() and self.is_open and not self._warned_of_silence:
            log.warning("The broker does not send our own messages back. Let this user read and write all of coach/.")
            self._warned_of_silence = True

    def hear_echo(self, token: str) -> None:
        """Take a message that `settled` sent, here or on another server."""
        if token in self._echoes and not self._echoes[token].done():
            self._echoes[token].set_result(None)
