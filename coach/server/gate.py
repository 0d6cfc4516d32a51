"""What the server answers while it is getting ready, which the first time takes a while."""

import asyncio
from pathlib import Path

from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

#: The pages, as they are built.
STATIC = Path(__file__).parent / "static"


class Gate:
    """ASGI middleware. Until it opens, the page says so, /healthz is 503, and the API and the sockets wait."""

    def __init__(self, app: ASGIApp, opened: asyncio.Event) -> None:
        self._app, self._opened = app, opened

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._opened.is_set():
            if scope["path"] == "/healthz":
                await PlainTextResponse("getting ready", 503, {"retry-after": "1"})(scope, receive, send)
                return
            if scope["path"] == "/":
                await RedirectResponse("/starting.html")(scope, receive, send)
                return
            if scope["path"].startswith(("/api/", "/ws/")):
                await self._opened.wait()
        await self._app(scope, receive, send)
