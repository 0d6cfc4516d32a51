"""Which other servers are alive, and whom each is coaching."""

from time import monotonic

import msgspec
from msgspec import Struct

from coach.api.takes import DancerSummary

#: Seconds between a server's rosters, and without one before it counts as dead even with no will.
HEARTBEAT, EXPIRY = 1.0, 3.2
#: Seconds for which speaking first in the lobby holds a dancer, until the roster says so too.
PROMISE = 1.0


class Roster(Struct):
    """What a server retains on the broker. Its last will clears it."""

    #: The dancers whose frames it takes from the broker, and since when.
    claims: dict[str, float]
    #: Those that it is coaching, however their frames come.
    dancers: list[DancerSummary]


class Rosters:
    """The latest roster of each other server."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[float, Roster]] = {}
        self._owners: dict[str, str] = {}
        self._promised: dict[str, tuple[float, str]] = {}

    def hear(self, server: str, payload: bytes) -> Roster | None:
        """Take a server's roster. An empty one says that it has gone."""
        if server in self._heard:
            for name in self._heard.pop(server)[1].claims:
                if self._owners.get(name) == server:
                    del self._owners[name]
        if not payload:
            self._promised = {name: promise for name, promise in self._promised.items() if promise[1] != server}
            return None
        roster = msgspec.json.decode(payload, type=Roster)
        self._heard[server] = monotonic(), roster
        self._owners |= dict.fromkeys(roster.claims, server)
        return roster

    def alive(self, server: str | None) -> bool:
        """Whether a server has been heard from lately."""
        return server in self._heard and monotonic() - self._heard[server][0] < EXPIRY

    def others(self) -> bool:
        """Whether any other server is alive."""
        return any(map(self.alive, self._heard))

    def owner(self, dancer: str) -> str | None:
        """The living server that has claimed a dancer."""
        server = self._owners.get(dancer)
        return server if self.alive(server) else None

    def first_in_lobby(self, dancer: str, server: str) -> str:
        """Who has a dancer, now that `server` has spoken of them in the lobby."""
        now = monotonic()
        self._promised = {name: promise for name, promise in self._promised.items() if now - promise[0] < PROMISE}
        return self.owner(dancer) or self._promised.setdefault(dancer, (now, server))[1]

    def dancers(self) -> list[DancerSummary]:
        """Those whom the living servers are coaching."""
        return [
            dancer for server, (_, roster) in self._heard.items() if self.alive(server) for dancer in roster.dancers
        ]

    def dancing(self, dancer: str) -> bool:
        """Whether one of them has this name."""
        return any(summary.take.dancer == dancer for summary in self.dancers())
