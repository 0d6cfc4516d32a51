"""Hearing one sender at a time, so that two suits on one port do not become one dancer."""

from collections import Counter

#: Seconds of silence after which another sender may take over. A program that is started again has a new port.
TAKE_OVER = 1.0
#: Senders that are remembered while none has been chosen.
MOST_KNOWN = 64

Address = tuple[str, int]


class OneSender:
    """The first host that sends something usable is heard. Of its ports, the first that sends twice is."""

    def __init__(self) -> None:
        #: Someone who is not being heard, if there is anyone.
        self.ignored: Address | None = None
        self._host: str | None = None
        self._port: int | None = None
        self._counts = Counter[int]()
        self._heard_at = 0.0

    def admits(self, sender: Address, now: float) -> bool:
        """Whether a datagram is to be read."""
        if now - self._heard_at > TAKE_OVER:
            self.ignored = self._host = self._port = None
            self._counts.clear()
        if self._host in (None, sender[0]) and self._port in (None, sender[1]):
            return True
        self.ignored = sender
        return False

    def heard(self, sender: Address, now: float) -> None:
        """A datagram was usable. Some scripts open a new port for each."""
        self._host, port = sender
        self._heard_at = now
        if len(self._counts) > MOST_KNOWN:
            self._counts.clear()
        self._counts[port] += 1
        if self._counts[port] > 1:
            self._port = port
