"""The two WebSockets: frames in, and feedback out."""

import asyncio
import random
import secrets
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from time import monotonic

from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from coach.api.lessons import LessonMove
from coach.errors import CoachError, MessageError
from coach.messages import Clock, PoseFrame, decode_with, encode, refusal_of
from coach.protocol.names import checked_name
from coach.server.live.clock_skew import ClockSkew
from coach.server.live.outbox import Outbox
from coach.server.live.sender import Sender
from coach.server.live.studio import Studio
from coach.server.live.tutor import Tutor
from coach.server.signing_in import POLICY_VIOLATION, pupil_of, visitor_of
from coach.words import say

TRY_AGAIN_LATER = 1013

#: Seconds that one connection may keep the event loop before the others get a turn.
TURN = 0.001
#: Seconds. A connection that is less far ahead of its allowance is not made to wait.
SHORTEST_WAIT = 0.005
#: What a take's start, a lap or a refused message counts as against the limit on messages.
HEAVY_MESSAGE = 50
#: A sender who was refused for want of room and sends frames anyway is hung up on, since even refusing them takes time.
#: That is after a random number of seconds between these, so that a crowd does not all go, and come back, at once.
HANG_UP_AFTER = (1.0, 4.0)

_LESSONS = {"lesson": LessonMove}


class Sockets:
    """The routes, and the count of open connections."""

    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        #: By the id of the pupil whose they are; and everyone else's under None.
        self._open = Counter[str | None]()
        self.routes = [
            WebSocketRoute("/ws/capture/{dancer:path}", self._capture),
            WebSocketRoute("/ws/feedback/{dancer:path}", self._feedback),
        ]

    async def _capture(self, socket: WebSocket) -> None:
        async with self._admitted(socket) as admission:
            if admission is None:
                return
            dancer, outbox = admission
            reply = (lambda news: outbox.put(encode(news), perishable=False)) if outbox.full else None
            sender = Sender(self._studio, dancer, reply, pupil_of(socket))
            tutor = Tutor(self._studio, dancer, outbox)

            async def receive(data: str | bytes) -> bool:
                text = sender.text_of(data)
                message = decode_with(text, _LESSONS)
                if isinstance(message, (PoseFrame, Clock)):
                    return await sender.act(message, text)
                await self._studio.permissions.check_message(visitor_of(socket), message)
                await tutor.hear(message, lambda order: sender.act(order, text))
                return False

            try:
                await self._listen(socket, outbox, receive, sender)
            finally:
                sender.close()

    async def _feedback(self, socket: WebSocket) -> None:
        async with self._admitted(socket) as admission:
            if admission is None:
                return
            dancer, outbox = admission
            skew = ClockSkew()
            owner = secrets.token_hex(6) if socket.query_params.get("takes") == "owned" else None
            tutor = Tutor(self._studio, dancer, outbox)

            async def steer(data: str | bytes) -> bool:
                message = decode_with(data, _LESSONS)
                if isinstance(message, PoseFrame):
                    raise MessageError("frames go to /ws/capture/, and this is /ws/feedback/")
                if isinstance(message, Clock):
                    skew.note(message.t, monotonic())
                await self._studio.permissions.check_message(visitor_of(socket), message)
                await tutor.hear(message, lambda order: self._studio.steer(dancer, order, skew.seconds, owner))
                return False

            self._studio.watch(dancer, outbox)
            try:
                await self._listen(socket, outbox, steer, None)
            finally:
                self._studio.unwatch(dancer, outbox)
                if owner:
                    await self._studio.disown(dancer, owner)
                    if self._studio.peers:
                        self._studio.peers.disown(dancer, owner)

    @asynccontextmanager
    async def _admitted(self, socket: WebSocket) -> AsyncIterator[tuple[str, Outbox] | None]:
        """The dancer's name and an outbox that is being delivered; or None, having said why not."""
        await socket.accept()
        pupil = pupil_of(socket)
        whose = pupil.id if pupil else None
        limit, code = self._studio.limits.connections, POLICY_VIOLATION
        try:
            dancer = checked_name(socket.path_params["dancer"], "dancer")
            if whose and self._open[whose] >= self._studio.limits.pupil_connections:
                code = TRY_AGAIN_LATER
                raise CoachError(say("error.many_pages"))
            if self._open.total() >= limit:
                code = TRY_AGAIN_LATER
                raise CoachError(f"this server is full: it keeps at most {limit} connections open")
        except CoachError as error:
            with suppress(WebSocketDisconnect):
                await socket.send_text(encode(refusal_of(error)).decode())
                await socket.close(code)
            yield None
            return
        outbox = Outbox(full=socket.query_params.get("detail") == "full")
        delivery = asyncio.create_task(_deliver(outbox, socket))
        self._open[whose] += 1
        try:
            yield dancer, outbox
        finally:
            self._open[whose] -= 1
            delivery.cancel()

    async def _listen(
        self, socket: WebSocket, outbox: Outbox, act: Callable[[str | bytes], Awaitable[bool]], sender: Sender | None
    ) -> None:
        """Pass each message to `act`, which says whether it was light work, until the socket closes.

        A flood is slowed by not reading it, which the sender feels as back-pressure.
        """
        limits = self._studio.limits
        allowance = _Allowance(limits.pupil_messages_per_second if pupil_of(socket) else limits.messages_per_second)
        rested_at = monotonic()
        while (event := await socket.receive())["type"] == "websocket.receive":
            began = monotonic()
            text = event.get("text")
            try:
                light = await act(event["bytes"] if text is None else text)
            except CoachError as error:
                outbox.put(encode(refusal_of(error)), perishable=False)
                light = False
            if sender and sender.unwanted:
                await asyncio.sleep(random.uniform(*HANG_UP_AFTER))
                with suppress(WebSocketDisconnect, RuntimeError):
                    await socket.close(TRY_AGAIN_LATER, "this server is too busy for another dancer")
                return
            allowance.spend(began, light=light)
            if wait := allowance.wait(began):
                await asyncio.sleep(wait)
            elif began - rested_at > 10 * TURN:  # it was waiting for this message, so the others have had their turn
                rested_at = began
            elif began - rested_at > TURN:
                await asyncio.sleep(0)
                rested_at = monotonic()


class _Allowance:
    """One connection's share of messages, of which it may save up a second's worth."""

    def __init__(self, per_second: int) -> None:
        self._interval, self._next_at = 1 / per_second, monotonic()

    def spend(self, now: float, *, light: bool) -> None:
        self._next_at = max(self._next_at, now - 1) + self._interval * (1 if light else HEAVY_MESSAGE)

    def wait(self, now: float) -> float:
        return self._next_at - now if self._next_at > now + SHORTEST_WAIT else 0.0


async def _deliver(outbox: Outbox, socket: WebSocket) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):
        await outbox.deliver(socket.send_text)
