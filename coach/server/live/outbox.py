"""Messages waiting for one viewer, who may be slow."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from time import monotonic

#: Seconds. Feedback that has waited longer is replaced by the newest.
STALE = 1.0
#: Messages that may wait, of feedback and of the rest.
MOST_FEEDBACK, MOST_NEWS = 2048, 64


class Outbox:
    """Putting never waits, so a viewer that does not read costs a bounded queue and nobody's time."""

    def __init__(self, *, full: bool) -> None:
        #: Whether the viewer wants bodies, take status and reports as well as feedback.
        self.full = full
        self._waiting: deque[tuple[bytes, float | None]] = deque()
        self._news = 0
        self._wake: asyncio.Future[None] | None = None

    def put(self, text: bytes, *, perishable: bool = True) -> None:
        """Queue a message. One that is `perishable` is worthless once there is a newer one."""
        if len(self._waiting) >= MOST_FEEDBACK or self._news > 2 * MOST_NEWS:
            self._catch_up()
        self._waiting.append((text, monotonic() if perishable else None))
        self._news += not perishable
        if self._wake and not self._wake.done():
            self._wake.set_result(None)

    async def deliver(self, send: Callable[[str], Awaitable[None]]) -> None:
        """Send messages as they come, until cancelled or `send` fails."""
        loop = asyncio.get_running_loop()
        while True:
            while self._waiting:
                queued = self._waiting[0][1]
                if len(self._waiting) > 1 and queued is not None and monotonic() - queued > STALE:
                    self._catch_up()
                text, queued = self._waiting.popleft()
                self._news -= queued is None
                await send(text.decode())
            self._wake = loop.create_future()
            await self._wake

    def _catch_up(self) -> None:
        """Keep the newest feedback and the latest news, in their order."""
        newest = next((entry for entry in reversed(self._waiting) if entry[1] is not None), None)
        kept = [entry for entry in self._waiting if entry[1] is None or entry is newest][-MOST_NEWS:]
        self._waiting = deque((text, queued and monotonic()) for text, queued in kept)
        self._news = sum(queued is None for _, queued in kept)
