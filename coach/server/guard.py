"""Keeping other web sites out of the server."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; font-src 'self'; "
    "img-src 'self' blob:; media-src 'self' blob:; connect-src 'self'; worker-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cross-origin-opener-policy", b"same-origin"),
    (b"cache-control", b"no-cache"),
]


def is_loopback(host: str) -> bool:
    """Whether only this machine can be meant by `host`."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, *, local: bool, names: Collection[str] = ()) -> None:
        """A `local` server answers only to loopback and its `names`. Any other also answers to every address."""
        self._app = app
        self._local = local
        self._names = {name.lower() for name in names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        answer = self._check(HTTPConnection(scope))
        if scope["type"] == "websocket":
            await (answer or self._app)(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        await (answer or self._app)(scope, receive, send_with_headers)

    def _check(self, connection: HTTPConnection) -> Response | None:
        """The answer to give in place of the application's, if any."""
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        if not self._answers_to(host):
            return PlainTextResponse("coach does not answer to this host name; start it with --allow-host NAME", 403)
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            return PlainTextResponse("coach refuses requests from other web sites", 403)
        path = connection.scope["path"]
        if connection.headers.get("sec-fetch-site") in ("cross-site", "same-site") and path not in (
            "/",
            "/starting.html",
            "/phone.html",
        ):
            return PlainTextResponse("coach refuses requests from other web sites", 403)
        return None

    def _answers_to(self, host: str) -> bool:
        """A site that points its own name at this machine (DNS rebinding) must not get in."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if is_loopback(name) or name in self._names:
                return True
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return not self._local
