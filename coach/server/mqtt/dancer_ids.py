"""Dancers' ids, kept on the broker so that one person has one id on every server of a studio."""

import asyncio
import re
from contextlib import suppress

from coach.errors import CoachError
from coach.library.dancers import UNNAMED
from coach.library.records import ID_PATTERN
from coach.protocol.broker import topic
from coach.server.live.studio import Studio
from coach.server.mqtt.publisher import Publisher

LEAF = "id"
#: Seconds between looks for dancers who have been renamed or deleted.
LOOK_EVERY = 5.0


class DancerIds:
    """Only those who dance live are named there, and the broker hears their names anyway."""

    def __init__(self, studio: Studio, publisher: Publisher) -> None:
        self._studio = studio
        self._publisher = publisher
        #: By name.
        self.known: dict[str, str] = {}

    def hear(self, name: str, payload: bytes) -> None:
        """Take a retained id, or its clearing."""
        if re.fullmatch(ID_PATTERN.encode(), payload):
            self.known[name] = payload.decode()
        else:
            self.known.pop(name, None)

    def met(self, name: str, dancer_id: str) -> None:
        """Someone is dancing here. At each computer, the one who has given no name is another person."""
        if name not in self.known and name != UNNAMED:
            self.known[name] = dancer_id
            self._publisher.publish(topic(name, LEAF), dancer_id.encode(), retain=True)

    async def keep_clearing(self) -> None:
        """Clear the names of those who have been renamed or deleted here, until cancelled."""
        while True:
            await asyncio.sleep(LOOK_EVERY)
            with suppress(CoachError):
                for name in await self._studio.workers.read(self._outdated, dict(self.known)):
                    self.known.pop(name, None)
                    self._publisher.publish(topic(name, LEAF), b"", retain=True)

    def _outdated(self, known: dict[str, str]) -> list[str]:
        library = self._studio.library
        roster = library.dancers.roster()
        renamed = [name for name, one in known.items() if one in roster.records and roster.person(one).name != name]
        return renamed + [name for name, one in known.items() if library.deletions.has(one)]
