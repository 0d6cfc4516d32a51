"""One page and its phone."""

import hmac
import secrets
from contextlib import suppress
from time import monotonic
from typing import Literal

import segno
from starlette.websockets import WebSocket, WebSocketDisconnect

from coach.api.phone import Pairing
from coach.messages import encode

#: Seconds for which a code works.
CODE_LIFETIME = 300.0


async def tell(socket: WebSocket | None, message: object) -> None:
    """Send a message, or the bytes of a picture, to whoever may be there."""
    with suppress(WebSocketDisconnect, RuntimeError):
        if socket and isinstance(message, bytes):
            await socket.send_bytes(message)
        elif socket:
            await socket.send_text(encode(message).decode())


def qr_code(link: str) -> list[str]:
    """As rows of 0 and 1."""
    return ["".join(map(str, row)) for row in segno.make(link, error="m").matrix]


class Pair:
    """The code works once. The phone that used it gets a secret, with which it can come back."""

    def __init__(self, address: str) -> None:
        self.id, self._address = secrets.token_urlsafe(16), address
        self.page: WebSocket | None = None
        self.phone: WebSocket | None = None
        #: Whether the phone's page was closed, so that it will not come back by itself.
        self.closed = False
        self._key, self._used = secrets.token_urlsafe(16), False
        self.expires = monotonic() + CODE_LIFETIME

    @property
    def state(self) -> Literal["inviting", "expired", "joined", "away", "closed"]:
        """How things stand."""
        if self.phone:
            return "joined"
        if self._used:
            return "closed" if self.closed else "away"
        return "inviting" if monotonic() < self.expires else "expired"

    def admit(self, offered: str) -> str | None:
        """The secret, if `offered` is the code or the secret."""
        if self.state == "expired" or not hmac.compare_digest(offered.encode(errors="replace"), self._key.encode()):
            return None
        if not self._used:
            self._key, self._used = secrets.token_urlsafe(16), True
        return self._key

    async def announce(self) -> None:
        """Tell the page how things stand."""
        news = Pairing(self.id, self._address, self.state)
        if news.state == "inviting":
            news.link = f"https://{self._address}/phone.html#{self._key}"  # a fragment stays out of requests and logs
            news.code = qr_code(news.link)
        await tell(self.page, news)
