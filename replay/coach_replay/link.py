"""A sender's connection to a server."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Protocol
from urllib.parse import quote, urlsplit, urlunsplit

import msgspec
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from coach.errors import CoachError, LinkError, public_part
from coach.messages import Refusal, Reply, Start, Stop, decode_reply, encode
from coach.protocol.names import checked_name


class Link(Protocol):
    """Messages to a server, and its replies."""

    #: Whether the server is at the other end. Behind a broker there may be none, or none yet.
    direct: bool
    #: Seconds to wait for a server to start a take or to end one.
    reply_timeout: float
    #: Why messages are not getting through just now, while the link mends itself.
    trouble: str

    async def start(self, start: Start) -> None:
        """Ask for a take."""

    async def send(self, message: bytes) -> None:
        """Send an encoded frame or clock reading."""

    async def stop(self) -> None:
        """End the take."""

    async def reply(self) -> Reply:
        """Wait for the server's next reply."""


def capture_address(url: str, dancer: str) -> str:
    """The WebSocket that takes `dancer`'s frames. The link that the server prints will do for `url`."""
    schemes = {"ws": "ws", "wss": "wss", "http": "ws", "https": "wss"}
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in schemes or not parts.hostname:
        raise CoachError(f"the URL must be ws://HOST:PORT or mqtt://HOST:PORT, not {public_part(url)!r}")
    name = quote(checked_name(dancer, "dancer"), safe="")
    path = f"{parts.path.rstrip('/')}/ws/capture/{name}"
    return urlunsplit(
        (schemes[parts.scheme], parts.netloc, path, "&".join(filter(None, (parts.query, "detail=full"))), "")
    )


def refusal(url: str, error: Exception) -> CoachError:
    """What to tell a user whose connection to `url` failed with `error`."""
    if isinstance(error, InvalidStatus) and error.response.status_code == 401:
        return CoachError(f"{public_part(url)} needs its access token: add ?token=… from the link that it printed")
    if isinstance(error, InvalidStatus) and error.response.headers.get("content-type") == "application/json":
        with suppress(ValueError):  # a pupil's link is told what it does not allow
            reason = msgspec.json.decode(error.response.body, type=Refusal).message
            return CoachError(f"{public_part(url)} refused the connection: {reason}")
    if isinstance(error, InvalidStatus):
        return CoachError(f"{public_part(url)} refused the connection (HTTP {error.response.status_code})")
    reason = (error.strerror or str(error)) if isinstance(error, OSError) else "no coach answered"
    return LinkError(f"cannot reach {public_part(url)}: {reason or 'it timed out'}. Is `coach serve` running there?")


class _SocketLink:
    direct = True
    reply_timeout = 60.0  # the server may have a long reference to build
    trouble = ""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket

    async def start(self, start: Start) -> None:
        await self.send(encode(start))

    async def stop(self) -> None:
        await self.send(encode(Stop()))

    async def send(self, message: bytes) -> None:
        try:
            await self._socket.send(message, text=True)
        except ConnectionClosed:
            raise LinkError("the server closed the connection") from None

    async def reply(self) -> Reply:
        try:
            reply: Reply = decode_reply(await self._socket.recv())
        except (ConnectionClosed, msgspec.DecodeError):
            raise LinkError("the server closed the connection") from None
        return reply


@asynccontextmanager
async def open_link(url: str, dancer: str) -> AsyncIterator[Link]:
    """Connect to a server, or to its broker, as `dancer`."""
    if url.lower().startswith("mqtt"):
        from coach_replay.broker_link import open_broker_link

        async with open_broker_link(url, checked_name(dancer, "dancer")) as link:
            yield link
        return
    try:
        socket = await connect(
            capture_address(url, dancer), compression=None, proxy=None, open_timeout=5, close_timeout=2
        )
    except (TimeoutError, OSError, WebSocketException) as error:
        raise refusal(url, error) from None
    async with socket:
        yield _SocketLink(socket)
