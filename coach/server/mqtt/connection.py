"""A server's connection to its broker, on the mqtt5 codec.

Senders use aiomqtt, which takes longer to move a frame than the coach takes to judge it. A server needs little of
MQTT: it never asks for acknowledgements, and starts a clean session each time.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from itertools import cycle
from time import monotonic
from typing import cast

import mqtt5

from coach.protocol.broker import KEEPALIVE, OLD_PROTOCOL, Broker, SubscriptionRefusedError

#: Seconds that the broker may take to answer.
PATIENCE = 5.0
#: Bytes. This is the protocol's own limit on a packet.
LARGEST_PACKET = 268_435_455

#: How a broker of MQTT 3.1.1 refuses a later version. It is no packet of MQTT 5, so the codec cannot read it.
_OLD_BROKERS_REFUSAL = bytes([0x20, 2, 0, 1])


class Connection(asyncio.Protocol):
    """Requests go out in order, and none ever waits. Losing the connection is an `OSError`."""

    def __init__(self, hear: Callable[[mqtt5.PublishPacket], None]) -> None:
        #: Bytes. A broker hangs up on a client that sends a larger packet.
        self.largest_packet = LARGEST_PACKET
        self._hear, self._loop = hear, asyncio.get_running_loop()
        self._transport: asyncio.Transport
        self._received = bytearray()
        #: Packets to send, and the topic of each subscription, behind which the rest wait until it is confirmed.
        self._outgoing: deque[tuple[bytes, str]] = deque()
        self._waiting_bytes = 0
        self._subscribing = ""
        self._ids = cycle(range(1, 65_536))
        self._heard_at = monotonic()
        self._accepted, self._lost = asyncio.Event(), asyncio.Event()
        self._failure: OSError | None = None

    @property
    def backlog(self) -> int:
        """Bytes that the broker has yet to take."""
        return self._waiting_bytes + self._transport.get_write_buffer_size()

    def publish(self, topic: str, payload: bytes, *, retain: bool, tags: dict[str, str]) -> None:
        """Publish, with `tags` as user properties."""
        self._send(mqtt5.PublishPacket(topic, payload, retain=retain, user_properties=list(tags.items())).write())

    def subscribe(self, topic: str, identifier: int | None, *, echo: bool) -> None:
        """Subscribe. Only messages from before now are marked as retained."""
        wanted = mqtt5.TopicFilter(topic, max_qos=mqtt5.QoS.AT_MOST_ONCE, no_local=not echo, retain_as_published=False)
        self._send(mqtt5.SubscribePacket(next(self._ids), [wanted], subscription_id=identifier).write(), topic)

    def unsubscribe(self, topic: str) -> None:
        """Unsubscribe."""
        self._send(mqtt5.UnsubscribePacket(next(self._ids), [topic]).write())

    async def keep_alive(self) -> None:
        """Ping the broker until the connection is lost."""
        while monotonic() - self._heard_at < PATIENCE:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._lost.wait(), KEEPALIVE / 2)
            if self._lost.is_set():
                raise self._failure or ConnectionError("it closed the connection")
            self._write(mqtt5.PingReqPacket().write())
        raise ConnectionError("it has stopped answering")

    async def greet(self, packet: mqtt5.ConnectPacket) -> None:
        """Ask to be let in, and wait for that."""
        self._write(packet.write())
        await self._accepted.wait()
        if self._lost.is_set():
            raise self._failure or ConnectionError("it hung up when greeted; it may need TLS, or not speak MQTT 5")

    def _send(self, packet: bytes, subscription: str = "") -> None:
        if not self._outgoing:
            self._loop.call_soon(self._flush)  # all that this turn of the loop sends goes in one write
        self._outgoing.append((packet, subscription))
        self._waiting_bytes += len(packet)

    def _flush(self) -> None:
        packets = []
        while self._outgoing and not self._subscribing:
            packet, self._subscribing = self._outgoing.popleft()
            packets.append(packet)
        self._waiting_bytes -= self._write(b"".join(packets))

    def _write(self, data: bytes) -> int:
        if not self._transport.is_closing():
            self._transport.write(data)
        return len(data)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """See `asyncio.Protocol`."""
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, error: Exception | None) -> None:
        """See `asyncio.Protocol`."""
        if error and not self._failure:
            self._failure = ConnectionError(str(error))
        self._lost.set()
        self._accepted.set()

    def data_received(self, data: bytes) -> None:
        """See `asyncio.Protocol`."""
        self._heard_at, received, start = monotonic(), self._received, 0
        received += data
        while (end := packet_end(received, start)) is not None:
            packet = None
            if not self._accepted.is_set() and received[start:end] == _OLD_BROKERS_REFUSAL:
                self._hang_up(ConnectionError(OLD_PROTOCOL))
            with suppress(ValueError, IndexError):  # anyone can publish anything, and the codec is strict
                packet = mqtt5.read(memoryview(received[start:end]))[0]
            self._handle(packet)
            start = end
        del received[:start]

    def _handle(self, packet: object) -> None:
        if isinstance(packet, mqtt5.PublishPacket):
            self._hear(packet)
        elif isinstance(packet, mqtt5.SubAckPacket):
            topic, self._subscribing = self._subscribing, ""
            if refusal := next((code for code in packet.reason_codes if not code.name.startswith("GRANTED")), None):
                self._hang_up(SubscriptionRefusedError(topic, refusal.name))
            self._flush()
        elif isinstance(packet, mqtt5.ConnAckPacket) and packet.reason_code == mqtt5.ConnAckReasonCode.SUCCESS:
            self.largest_packet = packet.max_packet_size or LARGEST_PACKET
            self._accepted.set()
        elif isinstance(packet, mqtt5.ConnAckPacket | mqtt5.DisconnectPacket):
            self._hang_up(ConnectionError(packet.reason_code.name.replace("_", " ").lower()))

    def _hang_up(self, failure: OSError) -> None:
        self._failure = self._failure or failure
        self._transport.abort()


def packet_end(data: bytearray, start: int) -> int | None:
    """Where the packet at `start` ends, if it has all come. Its second byte on gives its length, seven bits each."""
    length = 0
    for place, byte in enumerate(data[start + 1 : start + 5]):
        length |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            end = start + place + 2 + length
            return end if end <= len(data) else None
    return None


@asynccontextmanager
async def connected(
    broker: Broker, client_id: str, will: mqtt5.Will, hear: Callable[[mqtt5.PublishPacket], None]
) -> AsyncIterator[Connection]:
    """A connection for the block, which passes each message to `hear`. The broker sends the `will` when it ends."""
    context = await asyncio.to_thread(broker.tls_context)
    password = None if broker.password is None else broker.password.encode()
    hello = mqtt5.ConnectPacket(
        client_id, username=broker.username, password=password, clean_start=True, will=will, keep_alive=KEEPALIVE
    )
    opening = asyncio.get_running_loop().create_connection(
        lambda: Connection(hear), broker.host, broker.port, ssl=context
    )
    transport, connection = await asyncio.wait_for(opening, PATIENCE)
    try:
        await asyncio.wait_for(connection.greet(hello), PATIENCE)
        yield connection
    finally:
        transport.abort()
