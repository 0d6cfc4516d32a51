"""The HTTPS port for phones. It is open only while a page wants a camera, or the teacher lets her pupils in.

A camera reaches nothing but its page. Pupils reach what their links allow, and the teacher's own token opens nothing.
"""

import asyncio
import logging
from contextlib import ExitStack, suppress
from time import monotonic

import msgspec
import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Match, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket, WebSocketDisconnect

from coach.api.phone import FromPhone, Paired, Ping
from coach.errors import CoachError
from coach.messages import refusal_of
from coach.runtime.cache_folder import cache_folder
from coach.runtime.network import own_address
from coach.server.gate import STATIC
from coach.server.guard import Guard
from coach.server.listening import Server, bound
from coach.server.phone.pairing import Pair, tell
from coach.words import say

log = logging.getLogger("coach")

#: The files that a camera may have, beside the pose model.
FILES = ("phone.html", "phone.js", "phone.css", "icon.svg")
#: Seconds that a pair outlives its page, which may be reloading; and that a phone has to give its code.
GRACE, GREETING = 20.0, 5.0
MOST_PAIRS = 16
#: A pupil's browser keeps up to eight open.
MOST_CONNECTIONS = 400
#: Bytes of a message or a picture, and messages a second. A faster phone is slowed.
MOST_BYTES, MOST_RATE = 256 * 1024, 200
#: Codes with which a socket is closed: by a page that has done, and by us on a phone that must not come back.
DONE, REFUSED = 4000, 4001
#: And by a browser whose page is being closed.
GOING_AWAY = 1001

CLOSED = "The class is closed. Ask your teacher to let pupils in."
_decode = msgspec.json.Decoder(FromPhone).decode


class Door:
    """It listens on `host`, or else on this machine's network, and if it can on the port after the server's own."""

    def __init__(self, host: str | None, beside: int) -> None:
        self._host, self._port = host, beside % 65535 + 1
        self._pairs: dict[str, Pair] = {}
        self._lock, self._timers = asyncio.Lock(), set[asyncio.Task[None]]()
        self._open: tuple[str, Server, asyncio.Task[None], ExitStack] | None = None
        #: What pupils are served while they are let in.
        self.for_pupils: ASGIApp | None = None
        self._admits_pupils = False
        #: For the server's own port.
        self.routes = [WebSocketRoute("/ws/phone", self._page)]

    @property
    def pupils_address(self) -> str | None:
        """Where pupils are let in, if they are."""
        return self._open[0] if self._open and self._admits_pupils else None

    async def admit_pupils(self, *, on: bool) -> None:
        """Let pupils in, or no longer."""
        async with self._lock:
            if on:
                self._open = self._open or await self._listen()
            self._admits_pupils = on
        await self._close_if_unwanted()

    async def close(self) -> None:
        """End every pairing, and let nobody in."""
        self._admits_pupils = False
        for timer in self._timers:
            timer.cancel()
        self._pairs.clear()
        await self._close_if_unwanted()

    async def _page(self, socket: WebSocket) -> None:
        """A page that names a pair takes that up again, and gets no other if it has ended."""
        await socket.accept()
        try:
            named = socket.query_params.get("pair")
            if (pair := self._pairs.get(named) if named else await self._new_pair()) is None:
                raise CoachError(say("error.pairing_ended"))
        except CoachError as error:
            await tell(socket, refusal_of(error))
            await socket.close(REFUSED)
            return
        pair.page, patience = socket, GRACE
        try:
            await pair.announce()
            while True:
                with suppress(msgspec.DecodeError, KeyError):
                    await tell(pair.phone, msgspec.json.decode(await socket.receive_text(), type=Ping))
        except WebSocketDisconnect as left:
            patience = 0 if left.code == DONE else GRACE
        finally:
            if pair.page is socket:
                pair.page = None
                self._later(patience, pair)

    def _later(self, seconds: float, pair: Pair) -> None:
        async def look_over() -> None:
            await asyncio.sleep(seconds)
            if pair.page is None or pair.state == "expired":
                await pair.announce()
                self._pairs.pop(pair.id, None)
                await _refuse(pair.phone)
                await self._close_if_unwanted()

        self._timers.add(timer := asyncio.create_task(look_over()))
        timer.add_done_callback(self._timers.discard)

    async def _new_pair(self) -> Pair:
        async with self._lock:
            if len(self._pairs) >= MOST_PAIRS:
                raise CoachError(f"this server is already paired with {MOST_PAIRS} phones")
            self._open = self._open or await self._listen()
            pair = Pair(self._open[0])
            self._pairs[pair.id] = pair
        self._later(pair.expires - monotonic() + 0.01, pair)
        return pair

    async def _listen(self) -> tuple[str, Server, asyncio.Task[None], ExitStack]:
        from coach.server.phone.certificate import ensure_certificate

        if (host := self._host or own_address()) is None:
            raise CoachError(say("error.no_network"))
        pem = cache_folder() / "phone.pem"
        await asyncio.to_thread(ensure_certificate, pem, host)
        routes = [
            WebSocketRoute("/ws/frames", self._phone),
            Mount("/pose", StaticFiles(directory=STATIC / "pose")),
            *(Route(f"/{name}", _file) for name in FILES),
        ]
        for_cameras = Starlette(routes=routes)

        async def for_anyone(scope: Scope, receive: Receive, send: Send) -> None:
            if any(route.matches(scope)[0] is Match.FULL for route in routes):
                await for_cameras(scope, receive, send)
            elif self.for_pupils and self._admits_pupils:
                await self.for_pupils(scope, receive, send)
            else:
                await PlainTextResponse(CLOSED, 404)(scope, receive, send)

        config = uvicorn.Config(
            Guard(for_anyone, local=True, names=[host]),
            ws="websockets-sansio",
            ws_max_size=MOST_BYTES,
            ws_per_message_deflate=False,
            ws_ping_interval=5,
            ws_ping_timeout=10,
            limit_concurrency=MOST_CONNECTIONS,
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=1,
            ssl_certfile=pem,
        )
        stack = ExitStack()
        try:  # the same port each time, since a browser remembers its exception by the port
            listener = stack.enter_context(bound(host, self._port))
        except CoachError:
            listener = stack.enter_context(bound(host, 0))
        listener.listen()
        server = Server(config)
        address = f"{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        log.info("Listening for phones at https://%s/.", address)
        return address, server, asyncio.create_task(server.serve([listener])), stack

    async def _close_if_unwanted(self) -> None:
        async with self._lock:
            if self._open and not self._pairs and not self._admits_pupils:
                _, server, task, stack = self._open
                self._open, server.should_exit = None, True
                with stack:
                    await task
                log.info("No longer listening for phones.")

    async def _phone(self, socket: WebSocket) -> None:
        await socket.accept()
        with suppress(WebSocketDisconnect, TimeoutError, KeyError):
            offered = await asyncio.wait_for(socket.receive_text(), GREETING)
            for pair in list(self._pairs.values()):
                if secret := pair.admit(offered):
                    await self._relay(pair, socket, secret)
                    return
        await _refuse(socket)

    async def _relay(self, pair: Pair, socket: WebSocket, secret: str) -> None:
        """Only what decodes as a phone's message is passed on, and a picture only if it is a JPEG."""
        pair.phone = socket
        pair.closed = False
        await tell(socket, Paired(secret))
        await pair.announce()
        try:
            while (event := await socket.receive())["type"] == "websocket.receive" and pair.phone is socket:
                if (picture := event.get("bytes") or b"").startswith(b"\xff\xd8"):
                    await tell(pair.page, picture)
                with suppress(msgspec.DecodeError):
                    await tell(pair.page, _decode(event.get("text") or ""))
                await asyncio.sleep(1 / MOST_RATE)
            if pair.phone is socket:
                pair.closed = event.get("code") == GOING_AWAY
        finally:
            if pair.phone is socket:
                pair.phone = None
                await pair.announce()


async def _refuse(socket: WebSocket | None) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):
        if socket:
            await socket.close(REFUSED)


async def _file(request: Request) -> Response:
    return FileResponse(STATIC / request.url.path[1:])
