"""One server's connection to the broker: routing what arrives, and its share of the dancers.

The broker does the deciding. Its shared subscription hands an unclaimed dancer's message to one server,
which repeats it in the lobby, and the first to speak there has the dancer. Should two servers hear the lobby in
different orders, both claim, and their rosters settle it. A server's last will voids its claims, and the next frame
starts this again.
"""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, Literal
from urllib.parse import unquote

import mqtt5
import msgspec
import numpy as np
from msgspec.structs import replace

from coach.api.takes import DancerSummary
from coach.errors import CoachError, LinkError
from coach.messages import Clock, Inbound, Lap, PoseFrame, Report, Start, Stop, TakeStatus, View, decode, encode
from coach.protocol.broker import RETRY, Broker, topic
from coach.protocol.names import checked_name
from coach.runtime.cancelling import cancel
from coach.server.live.channel import Channel
from coach.server.live.studio import Studio
from coach.server.mqtt import dancer_ids, sharing
from coach.server.mqtt.connection import connected
from coach.server.mqtt.publisher import Publisher
from coach.server.mqtt.remote import DIRECT, Incoming, RemoteDancer
from coach.server.mqtt.roster import HEARTBEAT, Roster, Rosters

log = logging.getLogger("coach")

#: Seconds that a server waits for its broker at the start, before it opens its port without it.
FIRST_CONNECTION = 5.0

_decode_view = msgspec.json.Decoder(TakeStatus | View | Report).decode


class Gateway:
    """Implements `Peers`."""

    def __init__(self, studio: Studio, url: str) -> None:
        self._studio, self._broker = studio, Broker.at(url)
        self._id = secrets.token_hex(6)
        self._publisher = Publisher()
        self._rosters = Rosters()
        self._sharing = sharing.Sharing(studio, self._publisher)
        self._dancer_ids = dancer_ids.DancerIds(studio, self._publisher)
        self._mine: dict[str, tuple[RemoteDancer, asyncio.Task[None], float]] = {}
        self._watched: set[str] = set()
        self._announcing = False
        self._tasks: set[asyncio.Task[Any]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Stay connected during the block. Credentials that are refused at the start raise."""
        self._studio.peers, self._studio.references.on_change = self, self._sharing.library_changed
        self._studio.recorder.known_ids = self._dancer_ids.known
        self._studio.recorder.on_dancer = self._dancer_ids.met
        first: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        connection = asyncio.create_task(self._keep_connected(first))
        try:
            if (await asyncio.wait([first], timeout=FIRST_CONNECTION))[0]:
                first.result()
            yield
        finally:
            for task in self._tasks:
                task.cancel()
            self._publisher.publish(f"coach/servers/{self._id}", b"", retain=True)
            if self._publisher.is_open:
                await self._publisher.settled()
            await cancel(connection)

    async def _keep_connected(self, first: asyncio.Future[None]) -> None:
        will, said = mqtt5.Will(f"coach/servers/{self._id}", payload=b"", retain=True), ""
        while True:
            try:
                async with (
                    connected(self._broker, f"coach{self._id}", will, self._hear) as connection,
                    asyncio.TaskGroup() as group,
                ):
                    self._publisher.open(connection)
                    log.info("Connected to the broker %s.", self._broker.shown)
                    said = ""
                    group.create_task(self._attend(first))
                    group.create_task(self._beat())
                    group.create_task(self._dancer_ids.keep_clearing())
                    await connection.keep_alive()
            except* OSError as errors:
                failure = self._broker.failure(errors.exceptions[0])
                if not first.done():
                    first.set_result(None) if isinstance(failure, LinkError) else first.set_exception(failure)
                if not said and not first.exception():
                    log.warning("%s. Trying again.", said := str(failure))
            finally:
                self._publisher.close()
            await asyncio.sleep(RETRY)

    def _hear(self, message: mqtt5.PublishPacket) -> None:
        try:
            self._route(message)
        except (CoachError, msgspec.DecodeError, ValueError):
            pass  # anyone can publish anything
        except Exception:
            log.exception("Could not handle a message on %r.", message.topic)

    async def _attend(self, first: asyncio.Future[None]) -> None:
        """State everything afresh, then keep the references in step with the broker's."""
        self._sharing.forget()
        self._dancer_ids.known.clear()
        for shared in ("coach/servers/+", "coach/v1/+/steer"):
            self._publisher.subscribe(shared, echo=False)
        self._publisher.subscribe("coach/v1/+/lobby")
        self._publisher.subscribe(f"{sharing.TOPIC}/+")
        self._publisher.subscribe(f"coach/v1/+/{dancer_ids.LEAF}")
        for dancer, _, _ in self._mine.values():
            dancer.subscribe()
        for name in self._watched:
            self._publisher.subscribe(topic(name, "view"), echo=False)
        self._announce()
        self._publisher.subscribe("$share/coach/coach/v1/+/frames")
        await self._publisher.settled()
        await self._sharing.reconcile()
        if not first.done():
            first.set_result(None)
        await self._sharing.keep_in_step()

    async def _beat(self) -> None:
        """Keep the roster up to date, and end the takes that were owned by viewers of a server that has died."""
        while True:
            await asyncio.sleep(HEARTBEAT)
            self._announce()
            for dancer, _, _ in self._mine.values():
                dancer.nudge()
            for channel in list(self._studio.channels.values()):
                if channel.owner and "/" in channel.owner and not self._rosters.alive(channel.owner.partition("/")[0]):
                    await self._studio.disown(channel.dancer, channel.owner)

    def _route(self, message: mqtt5.PublishPacket) -> None:
        _, kind, name, *leaf = message.topic.split("/")
        name, payload = unquote(name), message.payload or b""
        if kind == "servers":
            self._hear_roster(name, payload)
        elif not payload and (token := dict(message.user_properties).get("echo")):
            self._publisher.hear_echo(token)
        elif kind == "dances":
            self._sharing.hear(payload)
        elif kind == "parcels":
            self._sharing.parcels.hear(message.topic, payload)
        elif leaf == [dancer_ids.LEAF]:
            self._dancer_ids.hear(name, payload)
        elif leaf == ["view"]:
            self._hear_view(name, payload)
        elif leaf == ["steer"]:
            self._hear_steer(name, payload, message)
        else:
            self._hear_dancer(name, leaf[0], payload, message)

    def _hear_dancer(self, name: str, leaf: str, payload: bytes, message: mqtt5.PublishPacket) -> None:
        direct = DIRECT in message.subscription_ids
        mine = self._mine[name][0] if name in self._mine else None
        if leaf == "frames" and not direct and (mine.has_all if mine else self._rosters.owner(name)):
            return
        tagged = dict(message.user_properties)
        incoming = Incoming(tagged.get("sender", ""), payload)
        if message.retain or leaf == "take":
            if mine and message.retain:
                mine.hear_retained(leaf, incoming)
        elif mine and direct:
            mine.hear(incoming)
        elif mine and leaf == "frames":
            mine.hear_shared(incoming)
        elif leaf == "frames":
            checked_name(name, "dancer")
            self._publisher.publish(
                topic(name, "lobby"), payload, perishable=True, server=self._id, sender=incoming.sender
            )
        elif "server" in tagged:
            if not mine and self._rosters.first_in_lobby(name, tagged["server"]) == self._id:
                mine = self._claim(name)
            if mine:
                mine.hear_from_lobby(incoming)

    def _claim(self, name: str) -> RemoteDancer | None:
        if len(self._mine) >= 2 * self._studio.limits.dancers:
            return None
        dancer = RemoteDancer(self._studio, self._publisher, checked_name(name, "dancer"))
        dancer.subscribe()
        task = self._spawn(dancer.run(alone=not self._rosters.others()))
        self._mine[name] = dancer, task, time.time()
        task.add_done_callback(lambda _: self._release(name))
        self._announce_soon()
        return dancer

    def _release(self, name: str) -> None:
        del self._mine[name]
        self._announce_soon()

    def _announce_soon(self) -> None:
        """Once for all the changes of this turn of the loop, since a crowd's roster is long."""
        if not self._announcing:
            self._announcing = True
            asyncio.get_running_loop().call_soon(self._announce)

    def _announce(self) -> None:
        self._announcing = False
        claims = {name: since for name, (_, _, since) in self._mine.items()}
        dancers = self._studio.dancers()
        roster = encode(Roster(claims, dancers))
        if len(roster) > self._publisher.largest_payload:  # other servers' Live pages then show less of our dancers
            roster = encode(Roster(claims, [replace(dancer, feedback=None) for dancer in dancers]))
        if len(roster) > self._publisher.largest_payload:
            roster = encode(Roster(claims, []))
        self._publisher.publish(f"coach/servers/{self._id}", roster, retain=True)

    def _hear_roster(self, server: str, payload: bytes) -> None:
        if server == self._id or not (roster := self._rosters.hear(server, payload)):
            return
        for name, since in roster.claims.items():
            if name in self._mine and (since, server) < (self._mine[name][2], self._id):
                self._mine[name][1].cancel()  # both claimed; the earlier claim stands
        for summary in roster.dancers:
            self._show_status(summary)
        for dance_id in {summary.take.dance for summary in roster.dancers}:
            if dance_id:
                self._spawn(self._prepare(dance_id))

    async def _prepare(self, dance_id: str) -> None:
        """Have a reference built already, should we have to take over."""
        if manifest := await self._studio.references.find(dance_id):
            await self._studio.references.reference(manifest)

    def _show_status(self, summary: DancerSummary) -> None:
        channel = self._studio.channels.get(summary.take.dancer)
        if channel and not channel.sender and channel.status != summary.take:
            channel.tell(summary.take)

    def _hear_view(self, name: str, payload: bytes) -> None:
        channel = self._studio.channels.get(name)
        if channel and not channel.sender:
            if isinstance(message := _decode_view(payload), View):
                channel.show(message.feedback, np.frombuffer(message.joints, "<f4").astype(np.float64))
            else:
                channel.tell(message)

    def _hear_steer(self, name: str, payload: bytes, message: mqtt5.PublishPacket) -> None:
        channel = self._studio.channels.get(name)
        if channel and not message.retain:
            self._spawn(
                self._obey(channel, payload and decode(payload), dict(message.user_properties), time.monotonic())
            )

    async def _obey(self, channel: Channel, order: Inbound | bytes, tagged: dict[str, str], arrived: float) -> None:
        """Act on a message from another server's viewer, after those before it. A start can take a while."""
        async with channel.steering:
            if "left" in tagged:
                await self._studio.disown(channel.dancer, tagged["left"])
            elif channel.sender and not isinstance(order, PoseFrame | bytes):
                # The reading left the other server a moment before it arrived.
                with suppress(ValueError):
                    await channel.sender.steer(
                        order, arrived - float(tagged.get("now", 0)), tagged.get("owner") or None
                    )

    def _spawn(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[None]:
        async def quietly() -> None:
            with suppress(CoachError):
                await work

        task = asyncio.create_task(quietly())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def relay(self, dancer: str, kind: Literal["feedback", "view", "news"], data: bytes) -> None:
        """See `Peers`."""
        self._publisher.publish(
            topic(dancer, "feedback" if kind == "feedback" else "view"), data, perishable=kind != "news"
        )
        if kind == "news":
            self._announce_soon()

    def wants_views(self) -> bool:
        """See `Peers`."""
        return self._rosters.others()

    def watching(self, dancer: str, watched: bool) -> None:
        """See `Peers`."""
        if watched and dancer not in self._watched:
            self._watched.add(dancer)
            self._publisher.subscribe(topic(dancer, "view"), echo=False)
            for summary in self.dancers():
                self._show_status(summary)
        elif not watched and dancer in self._watched:
            self._watched.remove(dancer)
            self._publisher.unsubscribe(topic(dancer, "view"))

    def dancers(self) -> list[DancerSummary]:
        """See `Peers`."""
        return self._rosters.dancers()

    def coaches(self, dancer: str) -> bool:
        """See `Peers`."""
        return dancer not in self._mine and self._rosters.dancing(dancer)

    def steer(self, dancer: str, message: Start | Clock | Lap | Stop, viewer_skew: float, owner: str | None) -> None:
        """See `Peers`."""
        now, owner = repr(time.monotonic() - viewer_skew), f"{self._id}/{owner}" if owner else ""
        self._publisher.publish(topic(dancer, "steer"), encode(message), now=now, owner=owner)

    def disown(self, dancer: str, owner: str) -> None:
        """See `Peers`."""
        self._publisher.publish(topic(dancer, "steer"), b"", left=f"{self._id}/{owner}")
