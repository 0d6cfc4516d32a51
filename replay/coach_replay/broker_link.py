"""A sender's connection to a broker, which mends itself."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from time import monotonic

import aiomqtt
import msgspec
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.reasoncodes import ReasonCode

from coach.messages import Refusal, Reply, Start, Stop, decode_reply, encode
from coach.protocol.broker import RETRY, Broker, SubscriptionRefusedError, tags, tags_of, topic
from coach.runtime.cancelling import cancel

#: Messages a second. MQTT gives a sender no back-pressure, and a broker drops what a server cannot take.
MOST_RATE = 1000


class BrokerLink:
    """See `Link`. Whenever the broker or a server may have forgotten the take, its start is sent again."""

    direct = False
    reply_timeout = 4.0

    def __init__(self, broker: Broker, dancer: str) -> None:
        self.trouble = ""
        self._broker, self._dancer = broker, dancer
        self._topic = topic(dancer, "frames")
        self._id = secrets.token_hex(6)
        self._tags = tags(sender=self._id)
        self._client: aiomqtt.Client | None = None
        self._up = asyncio.Event()
        self._replies: asyncio.Queue[Reply] = asyncio.Queue(256)
        self._start: Start | None = None
        self._started_at = self._next_at = 0.0

    async def start(self, start: Start) -> None:
        """See `Link`."""
        self._start, self._started_at = start, monotonic()
        await self.send(encode(start), qos=1)

    async def send(self, message: bytes, qos: int = 0) -> None:
        """See `Link`. While the broker is away this waits."""
        self._next_at = max(self._next_at, monotonic() - 0.1) + 1 / MOST_RATE
        await asyncio.sleep(self._next_at - monotonic())
        await self._up.wait()
        with suppress(aiomqtt.MqttError):  # the connection has just been lost, and is being mended
            if self._client:
                await self._client.publish(self._topic, message, qos, properties=self._tags, timeout=1)

    async def stop(self) -> None:
        """See `Link`."""
        self._start = None
        await self.send(encode(Stop()), qos=1)

    async def reply(self) -> Reply:
        """See `Link`."""
        return await self._replies.get()

    async def keep_connected(self) -> None:
        """Connect, and again after each loss. Only a first attempt that fails raises."""
        will = aiomqtt.Will(self._topic, encode(Stop()), 1, properties=tags(PacketTypes.WILLMESSAGE, sender=self._id))
        while True:
            try:
                async with self._broker.client(will) as client:
                    status = topic(self._dancer, "status")
                    (answer,) = await client.subscribe(status, 1)
                    if isinstance(answer, ReasonCode) and answer.is_failure:
                        raise SubscriptionRefusedError(status, str(answer))
                    if self._start:
                        await client.publish(self._topic, encode(self._start), 1, properties=self._tags)
                    self._client, self.trouble = client, ""
                    self._up.set()
                    async for message in client.messages:
                        await self._hear(message)
            except (aiomqtt.MqttError, SubscriptionRefusedError) as error:
                if self._client is None:
                    raise self._broker.failure(error) from None
                self.trouble = str(self._broker.failure(error))
            self._up.clear()
            await asyncio.sleep(RETRY)

    async def _hear(self, message: aiomqtt.Message) -> None:
        if message.retain or tags_of(message).get("sender") != self._id:
            return
        with suppress(msgspec.DecodeError, asyncio.QueueFull):
            reply = decode_reply(bytes(message.payload))
            if not (isinstance(reply, Refusal) and reply.no_take):
                self._replies.put_nowait(reply)
            elif self._start and monotonic() - self._started_at > 2 * RETRY:
                await self.start(self._start)

    async def connected(self) -> None:
        """Wait until there is a connection."""
        await self._up.wait()

    async def leave(self) -> None:
        """End a take that is still going: a clean disconnection sends no will."""
        if self._start and self._up.is_set():
            await self.stop()


@asynccontextmanager
async def open_broker_link(url: str, dancer: str) -> AsyncIterator[BrokerLink]:
    """Connect to the broker at `url` as `dancer`."""
    link = BrokerLink(Broker.at(url), dancer)
    keeping, connected = asyncio.create_task(link.keep_connected()), asyncio.create_task(link.connected())
    try:
        await asyncio.wait([keeping, connected], return_when=asyncio.FIRST_COMPLETED)
        if keeping.done():
            keeping.result()
        yield link
    finally:
        await link.leave()
        connected.cancel()
        await cancel(keeping)
