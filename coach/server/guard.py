"""Who may talk to the server: not other web sites, and only those with the token may see what is stored."""

import hashlib
import hmac
import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

#: Where a server is open to the computer's other users: the pages, which hold no data, and the documented sockets.
OPEN_SOCKETS = ("/ws/capture/", "/ws/feedback/")
GUARDED = ("/api/", "/ws/")
NEEDS_TOKEN = (
    "coach needs its access token. Open the link that it printed when it started; "
    "the token is also the text of the file `token` in its data folder"
)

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
    """ASGI middleware. With no `token`, the application must guard itself."""

    def __init__(self, app: ASGIApp, *, token: str | None, local: bool, names: Collection[str] = ()) -> None:
        """A `local` server answers only to loopback and its `names`, and asks for the token only for stored data."""
        self._app = app
        self._token = token
        self._local = local
        self._names = {name.lower() for name in names}
        # A browser shares cookies among all ports of a host, so each token needs a name of its own.
        self._cookie = f"coach_{hashlib.sha256((token or '').encode()).hexdigest()[:8]}"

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
        ):
            return PlainTextResponse("coach refuses requests from other web sites", 403)
        if self._token is None or path == "/healthz":
            return None
        linked = connection.query_params.get("token", "")
        if self._is_token(linked) and path == "/" and connection.scope["type"] == "http":
            # Into a cookie and out of the address bar. Lax, or a link followed from a QR app would lose it.
            answer = RedirectResponse("/", 303)
            secure = connection.scope["scheme"] == "https"
            answer.set_cookie(self._cookie, linked, max_age=365 * 86400, httponly=True, samesite="lax", secure=secure)
            return answer
        bearer = connection.headers.get("authorization", "").removeprefix("Bearer ")
        if any(map(self._is_token, (linked, bearer, connection.cookies.get(self._cookie, "")))):
            return None
        if self._local and (path.startswith(OPEN_SOCKETS) or not path.startswith(GUARDED)):
            return None
        return PlainTextResponse(NEEDS_TOKEN, 401)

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

    def _is_token(self, offered: str) -> bool:
        return self._token is not None and hmac.compare_digest(offered.encode(errors="replace"), self._token.encode())
