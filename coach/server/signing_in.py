"""Who a request is from: the teacher, a pupil with a link, or someone on this computer who has no token.

What each may then do is for `permissions.py` to say.
"""

import asyncio
import hashlib
from collections.abc import Awaitable, Callable
from contextlib import suppress
from enum import Enum

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from coach.errors import CoachError
from coach.library.links import LinkedPupil
from coach.server.guard import is_loopback

NEEDS_TOKEN = (
    "coach needs its access token. If you are a pupil, open your link again; if that brought you here, ask your "
    "teacher for a new one. If you run coach, open the link that it printed when it started. The token is also the "
    "text of the file `token` in its data folder"
)
#: Seconds between looks at whether the link that opened a socket still works.
LOOK_EVERY = 0.5
COOKIE_SECONDS = 365 * 86400
POLICY_VIOLATION = 1008
#: A reverse proxy adds at least one of these.
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip", "via")


class Local(Enum):
    """Those who are not pupils."""

    #: Whoever has the access token.
    TEACHER = "teacher"
    #: Another program or user on the server's own computer.
    NEIGHBOUR = "neighbour"


Visitor = Local | LinkedPupil
#: Says whose a token is, if anyone's.
Identify = Callable[[str], Awaitable[Visitor | None]]


def visitor_of(connection: HTTPConnection) -> Visitor:
    """Who `SignIn` found it to be."""
    visitor: Visitor = connection.scope["coach.visitor"]
    return visitor


def pupil_of(connection: HTTPConnection) -> LinkedPupil | None:
    """The same, if that is a pupil."""
    visitor = visitor_of(connection)
    return visitor if isinstance(visitor, LinkedPupil) else None


class SignIn:
    """ASGI middleware. A token that is offered decides: one that opens nothing is never taken for having none."""

    def __init__(self, app: ASGIApp, identify: Identify, *, realm: str, admits_neighbours: bool) -> None:
        """A browser shares cookies among all ports of a host, so each port needs a `realm` of its own."""
        self._app = app
        self._identify = identify
        self._cookie = f"coach_{hashlib.sha256(realm.encode()).hexdigest()[:8]}"
        self._admits_neighbours = admits_neighbours

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = HTTPConnection(scope)
        linked = connection.query_params.get("token")
        token = linked or _bearer_token(connection) or connection.cookies.get(self._cookie)
        visitor = await self._identify(token) if token else None
        if visitor is None and self._is_neighbour(connection, token):
            visitor = Local.NEIGHBOUR
        scope["coach.visitor"] = visitor
        if visitor is None:
            await PlainTextResponse(NEEDS_TOKEN, 401)(scope, receive, send)
        elif linked and scope["type"] == "http" and scope["path"] == "/":
            await self._remembering(linked, connection)(scope, receive, send)
        elif token and scope["type"] == "websocket" and isinstance(visitor, LinkedPupil):
            watching = asyncio.create_task(self._close_once_changed(token, visitor, send))
            try:
                await self._app(scope, receive, send)
            finally:
                watching.cancel()
        else:
            await self._app(scope, receive, send)

    def _is_neighbour(self, connection: HTTPConnection, token: str | None) -> bool:
        if connection.scope["path"] == "/healthz":  # anyone may ask that
            return True
        # A page with an old cookie must still load, to ask for the token.
        if token and (connection.scope["type"] == "websocket" or "token" in connection.query_params):
            return False
        is_proxied = any(header in connection.headers for header in _PROXY_HEADERS)
        return self._admits_neighbours and is_loopback(connection.url.hostname or "") and not is_proxied

    def _remembering(self, token: str, connection: HTTPConnection) -> Response:
        """Into a cookie and out of the address bar. Lax, or a link followed from a chat or a QR app would lose it."""
        answer = RedirectResponse("/", 303)
        secure = "https" in (connection.scope["scheme"], connection.headers.get("x-forwarded-proto"))
        answer.set_cookie(self._cookie, token, max_age=COOKIE_SECONDS, httponly=True, samesite="lax", secure=secure)
        return answer

    async def _close_once_changed(self, token: str, pupil: LinkedPupil, send: Send) -> None:
        """When the link is revoked, or its pupil is renamed, since a socket goes by the name."""
        with suppress(CoachError):
            now: Visitor | None = pupil
            while isinstance(now, LinkedPupil) and now.name == pupil.name:  # a command may change it, so we must look
                await asyncio.sleep(LOOK_EVERY)
                now = await self._identify(token)
        with suppress(RuntimeError, OSError):  # it has just closed by itself
            await send({"type": "websocket.close", "code": POLICY_VIOLATION, "reason": "this link no longer works"})


def _bearer_token(connection: HTTPConnection) -> str | None:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    return token if scheme.lower() == "bearer" else None
