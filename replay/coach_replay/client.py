"""A blocking client, for bridging a device that coach does not know."""

import time
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import TracebackType
from typing import Self

import msgspec
from websockets.exceptions import ConnectionClosed, WebSocketException
from websockets.sync.client import ClientConnection, connect

from coach.errors import CoachError, LinkError
from coach.messages import Level, Mode, Refusal, Reply, Report, Start, Stop, TakeStatus, decode_reply, encode
from coach.motion.sensors import Sensor
from coach_replay.link import capture_address, refusal
from coach_replay.tls import context_for_one_connection

Point = Iterable[float] | None

#: Seconds to wait for the server to start or end a take. It may have a long reference to build.
REPLY_TIMEOUT = 60.0
#: Seconds between attempts to reach the server again.
RETRY = 1.0
#: Seconds to wait for a connection to open or close.
LINK_TIMEOUT = 2.0


class Client:
    """One take, sent to a server over WebSocket. Use it in a `with` block.

    If the server goes away, frames are dropped until it is back, and then a new take begins.
    """

    def __init__(
        self,
        url: str,
        dancer: str,
        *,
        reference: str | None = None,
        mode: Mode = "free",
        mirror: bool = False,
        level: Level = "normal",
        layout: str | None = None,
        sensor: Sensor | None = None,
        either_side: bool = False,
        aspect: float | None = None,
    ) -> None:
        """Without a `reference` the dancer chooses one in the HUD. With a `layout`, frames are lists of points."""
        #: How the take went, once the block has ended.
        self.report: Report | None = None
        self._url, self._address = url, capture_address(url, dancer)
        self._start = Start(reference, mode, mirror, level, layout, sensor, aspect=aspect, either_side=either_side)
        self._socket: ClientConnection | None = None
        self._tried_at = 0.0

    def __enter__(self) -> Self:
        self._connect()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        socket, self._socket = self._socket, None
        if socket:
            with socket, suppress(ConnectionClosed, TimeoutError):
                socket.send(encode(Stop()), text=True)
                while not isinstance(reply := _reply(socket, REPLY_TIMEOUT), TakeStatus) or reply.live:
                    if isinstance(reply, Report):
                        self.report = reply
                    elif isinstance(reply, Refusal) and kind is None:
                        raise CoachError(reply.message)

    def send(
        self,
        body: Mapping[str, Point] | Iterable[Point],
        t: float | None = None,
        *,
        picture: Mapping[str, Point] | Iterable[Point] | None = None,
    ) -> None:
        """Send a frame: points by joint name, or in the layout's order. `t` is in seconds, and defaults to now.

        `picture` is the same points as shares of a camera's picture, and needs the `aspect`.
        Raises `CoachError` if the server refused an earlier frame.
        """
        frame: dict[str, object] = {"t": time.monotonic() if t is None else float(t)}
        frame["joints" if isinstance(body, Mapping) else "points"] = _plain(body)
        if picture is not None:
            frame["picture"] = _plain(picture)
        if self._socket is None and time.monotonic() - self._tried_at > RETRY:
            with suppress(CoachError):
                self._connect()
        if socket := self._socket:
            try:
                socket.send(encode(frame), text=True)
                while not isinstance(reply := _reply(socket, 0), Refusal):
                    pass
                if not reply.no_take:
                    raise CoachError(reply.message)
            except TimeoutError:
                return
            except ConnectionClosed:
                pass
            socket.close()
            self._socket = None

    def _connect(self) -> None:
        self._tried_at = time.monotonic()
        tls = context_for_one_connection(LINK_TIMEOUT) if self._address.startswith("wss:") else None
        try:
            socket = connect(
                self._address,
                ssl=tls,
                compression=None,
                proxy=None,
                open_timeout=LINK_TIMEOUT,
                close_timeout=LINK_TIMEOUT,
            ).__enter__()
        except (OSError, WebSocketException) as error:
            raise refusal(self._url, error) from None
        try:
            socket.send(encode(self._start), text=True)
            reply = _reply(socket, REPLY_TIMEOUT)
        except (ConnectionClosed, TimeoutError, msgspec.DecodeError):
            socket.close()
            raise LinkError("the server did not answer the start of the take") from None
        if isinstance(reply, Refusal):
            socket.close()
            raise CoachError(reply.message)
        self._socket = socket


def _reply(socket: ClientConnection, timeout: float) -> Reply:
    """The next reply. A warning is no refusal, and becomes one of Python's own."""
    reply: Reply
    while isinstance(reply := decode_reply(socket.recv(timeout)), Refusal) and reply.warning:
        warnings.warn(reply.message, stacklevel=3)
    return reply


def _plain(points: Mapping[str, Point] | Iterable[Point]) -> object:
    if isinstance(points, Mapping):
        return {name: _numbers(point) for name, point in points.items()}
    return [_numbers(point) for point in points]


def _numbers(point: Point) -> list[float] | None:
    return None if point is None else [float(number) for number in point]
