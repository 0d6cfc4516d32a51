"""A short cut past ASGI for a WebSocket's ordinary messages: its queues and tasks cost as much as coaching a frame.

It stands between the transport and uvicorn, and relies only on their both speaking `asyncio.Protocol`. The
handshake, pings, closing and every unusual message still go through uvicorn, in order.
"""

import asyncio
import struct
from collections.abc import Callable
from typing import Any, cast

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import apply_mask  # type: ignore[attr-defined]

#: Messages from one read that may take the short cut. The rest of a burst waits its turn.
MOST_AT_ONCE = 8

# From RFC 6455: the first byte of a whole text or binary message, and of a control frame.
_TEXT, _BINARY, _CONTROL = 0x81, 0x82, 0x88
_MASKED, _LONGER, _LONGEST = 0x80, 126, 0xFFFF


class Wire(WebSocketsSansIOProtocol):
    """The application finds it as `wire` in its scope's state."""

    def __init__(self, *, app_state: dict[str, Any], **options: Any) -> None:
        super().__init__(app_state={**app_state, "wire": self}, **options)
        #: Is offered a text message if no earlier one is waiting, and says whether it has dealt with it.
        self.take_at_once: Callable[[bytes], bool] | None = None
        #: Messages that went the long way. The application counts each off when it has dealt with it.
        self.messages_waiting = 0
        self._out: asyncio.Transport
        self._unread = b""
        self._greeted = self._only_passing = self._blocked = False

    def send_at_once(self, text: bytes) -> bool:
        """Send a text message, unless the peer is not keeping up or the message is long."""
        if self._blocked or len(text) > _LONGEST or self._out.is_closing():
            return False
        short = len(text) < _LONGER
        self._out.write((bytes((_TEXT, len(text))) if short else struct.pack("!BBH", _TEXT, _LONGER, len(text))) + text)
        return True

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """See `asyncio.Protocol`."""
        self._out = cast(asyncio.Transport, transport)
        super().connection_made(transport)

    def pause_writing(self) -> None:
        """See `asyncio.Protocol`."""
        self._blocked = True
        super().pause_writing()

    def resume_writing(self) -> None:
        """See `asyncio.Protocol`."""
        self._blocked = False
        super().resume_writing()

    def data_received(self, data: bytes) -> None:
        """See `asyncio.Protocol`. The first data is the handshake."""
        if self._only_passing or not self._greeted:
            self._greeted = True
            super().data_received(data)
            return
        data, start, taken, passed = self._unread + data, 0, 0, []
        while len(data) - start >= 4:
            kind, size, mask = data[start], data[start + 1] - _MASKED, start + 2
            if not 0 <= size <= _LONGER or not (kind in (_TEXT, _BINARY) or kind >= _CONTROL):
                self._only_passing = True  # it is in pieces, very long or wrong
                passed.append(data[start:])
                start = len(data)
                break
            if size == _LONGER:
                size, mask = int.from_bytes(data[mask : mask + 2]), mask + 2
            if (end := mask + 4 + size) > len(data):
                break
            quick = kind == _TEXT and taken < MOST_AT_ONCE and not (self.messages_waiting or passed)
            if (
                quick
                and self.take_at_once
                and self.take_at_once(apply_mask(data[mask + 4 : end], data[mask : mask + 4]))
            ):
                taken += 1
            else:
                self.messages_waiting += kind < _CONTROL
                passed.append(data[start:end])
            start = end
        self._unread = data[start:]
        if passed:
            super().data_received(b"".join(passed))
