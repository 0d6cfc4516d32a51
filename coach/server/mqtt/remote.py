"""A dancer whose frames come through the broker, and whom this server has claimed."""

from __future__ import annotations

import asyncio
import math
from collections import OrderedDict, deque
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.errors import CoachError, MessageError
from coach.messages import Clock, PoseFrame, Start, Stop, decode, encode, refusal_of
from coach.protocol.broker import topic
from coach.server.live.sender import Sender
from coach.server.live.studio import Studio
from coach.server.mqtt.publisher import Publisher

#: Marks the subscription to one dancer's frames, to tell its messages from the shared subscription's.
DIRECT = 2
#: Seconds for other servers to pass on what they received before they heard of our claim.
HANDOVER = 0.15
#: Seconds of silence that end a take whose sender left no will, and that free a dancer with no take.
ABANDONED, LINGER = 30.0, 5.0
#: Messages that may wait to be coached, and that are remembered in order to know a repeat.
MOST_WAITING, REMEMBERED = 20_000, 512


class Incoming(NamedTuple):
    """A message, and which sender it is from; "" for one that does not say."""

    sender: str
    payload: bytes


class Settings(Struct):
    """Retained on the broker, so that a server which takes over can carry on without the sender's help."""

    sender: str
    start: Start
    clock: Clock | None
    version: int = 1
    #: The dance's minted id. Its slug may mean another dance on another server.
    dance: str | None = None


class RemoteDancer:
    """Puts the dancer's messages in order, drops repeats, and feeds the rest to a `Sender`."""

    def __init__(self, studio: Studio, publisher: Publisher, dancer: str) -> None:
        self._studio, self._publisher, self._dancer = studio, publisher, dancer
        #: Until the claim is complete: what came through the lobby, and then what the broker shared out to us.
        self._from_lobby: list[Incoming] = []
        self._shared: list[Incoming] = []
        self._settled = False
        self._heard_directly = False
        self._last_shared: Incoming | None = None
        self._waiting: deque[Incoming] = deque(maxlen=MOST_WAITING)
        self._ready = asyncio.Event()
        self._recent: OrderedDict[int, None] = OrderedDict()
        self._senders: dict[str, Sender] = {}
        self._settings: Settings | None = None
        self._repeated: Incoming | None = None
        self._last_start, self._heard_at = b"", monotonic()
        self._last_t = self._refused_at = -math.inf

    @property
    def has_all(self) -> bool:
        """Whether the claim is complete and the dancer's own topic flows, so that all else is a repeat."""
        return self._settled and self._heard_directly

    def subscribe(self) -> None:
        """Ask for the dancer's frames, and for the settings of any take that was going."""
        self._publisher.subscribe(topic(self._dancer, "frames"), identifier=DIRECT)
        self._publisher.subscribe(topic(self._dancer, "take"), echo=False)
        self._settings = None  # a new broker has none: state them again

    def hear(self, incoming: Incoming) -> None:
        """A message from the dancer's own topic."""
        repeat = not self._heard_directly and incoming == self._last_shared
        self._heard_directly = True
        if not repeat:
            self._queue(incoming)

    def hear_shared(self, incoming: Incoming) -> None:
        """A message that the broker shared out to us. It may be from before our own subscription."""
        if self._settled:
            self._last_shared = incoming
            self._queue(incoming)
        elif len(self._shared) < MOST_WAITING:
            self._shared.append(incoming)

    def hear_from_lobby(self, incoming: Incoming) -> None:
        """A message that was passed on because nobody had claimed the dancer.

        Another server's may come after the claim is complete. It is then too late for a frame, but not for the start.
        """
        if not self._settled:
            if len(self._from_lobby) < MOST_WAITING:
                self._from_lobby.append(incoming)
        elif not self._last_start and _order(incoming) == -math.inf:
            self._queue(incoming)

    def _queue(self, incoming: Incoming) -> None:
        self._heard_at = monotonic()
        self._waiting.append(incoming)
        self._ready.set()

    def hear_retained(self, leaf: str, incoming: Incoming) -> None:
        """A retained message is old news. Only settings are of use, should frames come with no start."""
        with suppress(MessageError, msgspec.DecodeError):
            if leaf == "take" and (settings := msgspec.json.decode(incoming.payload, type=Settings)).version == 1:
                self._settings = settings
            elif leaf == "frames" and not self._settings and isinstance(start := decode(incoming.payload), Start):
                self._settings = Settings(incoming.sender, start, None)

    async def run(self, *, alone: bool) -> None:
        """Coach until the dancer has been gone for a while. `alone` means that no other server passes messages on."""
        try:
            await self._publisher.settled()  # our subscription stands
            await asyncio.sleep(0 if alone else HANDOVER)
            await self._publisher.settled(topic(self._dancer, "lobby"))  # all that we passed on has come back
            direct, passed_on = set(self._waiting), self._from_lobby + self._shared
            self._from_lobby, self._shared = [], []
            self._settled = True
            # The first start stays even if one like it came directly, since that may be a later repeat.
            start = next((incoming for incoming in passed_on if _order(incoming) == -math.inf), None)
            early = [incoming for incoming in passed_on if incoming not in direct or incoming is start]
            self._waiting.extendleft(reversed(early if alone else sorted(early, key=_order)))
            while True:
                while self._waiting:
                    await self._act(self._waiting.popleft())
                    if len(self._waiting) % 8 == 7:
                        await asyncio.sleep(0)
                if self._gone():
                    return
                self._ready.clear()
                await self._ready.wait()
        finally:
            for sender in self._senders.values():
                sender.close()
            for leaf in ("frames", "take"):
                self._publisher.unsubscribe(topic(self._dancer, leaf))

    def nudge(self) -> None:
        """Have `run` look whether the dancer has gone."""
        self._ready.set()

    def _gone(self) -> bool:
        silence = monotonic() - self._heard_at
        return silence > (ABANDONED if any(sender.take for sender in self._senders.values()) else LINGER)

    def _sender(self, name: str) -> Sender:
        if name not in self._senders:
            self._senders = {known: sender for known, sender in self._senders.items() if sender.take}
            status = topic(self._dancer, "status")
            self._senders[name] = Sender(
                self._studio, self._dancer, lambda news: self._publisher.publish(status, encode(news), sender=name)
            )
        return self._senders[name]

    async def _act(self, incoming: Incoming) -> None:
        sender = self._sender(incoming.sender)
        try:
            message, text = sender.read(incoming.payload)
            if isinstance(message, PoseFrame):
                if await self._admit(sender, incoming, message):
                    await sender.act(message, text)
            elif isinstance(message, Start) and sender.take and incoming.payload == self._last_start:
                self._repeated = incoming  # a repeat, or a fresh start? The next frame's time will tell
            else:
                had_take = sender.take is not None
                await sender.act(message, text)
                if isinstance(message, Start):
                    self._last_start, self._repeated = incoming.payload, None
                    self._recent.clear()
                elif isinstance(message, Stop) and (
                    had_take or (self._settings and self._settings.sender == incoming.sender)
                ):
                    self._settings = None
                    self._publisher.publish(topic(self._dancer, "take"), b"", retain=True)
            self._keep_settings(sender, incoming.sender)
        except CoachError as error:
            refusal = refusal_of(error)
            if not refusal.no_take or monotonic() - self._refused_at > 0.5:
                self._refused_at = monotonic() if refusal.no_take else self._refused_at
                self._publisher.publish(
                    topic(self._dancer, "status"), encode(refusal), perishable=True, sender=incoming.sender
                )
                self._publisher.publish(topic(self._dancer, "feedback"), encode(refusal), perishable=True)

    async def _admit(self, sender: Sender, incoming: Incoming, frame: PoseFrame) -> bool:
        """False for a frame that has come before. Starts the take that the frame belongs to, if need be."""
        t = self._last_t if frame.t is None else frame.t
        if self._repeated and self._repeated.sender == incoming.sender:
            repeated, self._repeated = self._repeated, None
            if t < self._last_t - 0.5:
                await sender.receive(repeated.payload)
                self._recent.clear()
        if (key := hash(incoming)) in self._recent:
            return False
        self._recent[key] = None
        if len(self._recent) > REMEMBERED:
            self._recent.popitem(last=False)
        if not sender.take and (settings := self._settings) and settings.sender == incoming.sender:
            await sender.start(replace(settings.start, reference=settings.dance or settings.start.reference))
            if settings.clock and settings.start.mode == "clock":
                await sender.act(settings.clock, "")
        self._last_t = t if sender.take else self._last_t
        return True

    def _keep_settings(self, sender: Sender, name: str) -> None:
        take, kept = sender.take, self._settings
        if take and not (kept and kept.start is take.start and kept.clock is take.clock):
            self._settings = Settings(name, take.start, take.clock, dance=take.manifest.id if take.manifest else None)
            self._publisher.publish(topic(self._dancer, "take"), encode(self._settings), retain=True)


def _order(incoming: Incoming) -> float:
    """Messages that came by different servers are out of order: a start goes first, then by time."""
    try:
        message = decode(incoming.payload)
    except MessageError:
        return math.inf
    if isinstance(message, PoseFrame | Clock) and message.t is not None:
        return message.t
    return -math.inf if isinstance(message, Start) else math.inf
