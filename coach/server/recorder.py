"""Writing takes to disk as they happen, without ever making a dancer wait for it."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from coach.errors import CoachError
from coach.library.cards import Card
from coach.library.library import Library
from coach.library.takes import Header, new_id
from coach.messages import Report, Start
from coach.motion.motion import Motion
from coach.server.workers import Workers

log = logging.getLogger("coach")

#: Seconds between writes, and so the most that killing the server loses.
FLUSH_EVERY = 0.4
#: Lines that may wait for a disk that has stopped answering, before the recording is given up.
MOST_WAITING = 20_000


@dataclass(eq=False)
class Journal:
    """One take's recording. Add messages to `lines`."""

    start: Start
    header: Header
    #: The teacher's motion, if the library may not have it.
    motion: Motion | None
    on_failure: Callable[[str], None]
    id: str = field(default_factory=new_id)
    lines: list[str] = field(default_factory=list)
    #: Frames, seconds and report, once the take is over.
    result: tuple[int, float, Report] | None = None
    begun: bool = False
    failed: bool = False


class Recorder:
    """Flushes every open journal together, on the disk thread."""

    def __init__(self, library: Library, workers: Workers) -> None:
        self._library = library
        self._workers = workers
        self._open: list[Journal] = []
        self._flushing = asyncio.Lock()
        self._soon = asyncio.Event()

    def open(
        self, dancer: str, start: Start, card: Card, motion: Motion | None, on_failure: Callable[[str], None]
    ) -> Journal:
        """Begin a recording. It reaches the disk with its first lines, so an empty take leaves nothing."""
        journal = Journal(start, Header(dancer, round(time.time(), 3), card), motion, on_failure)
        self._open.append(journal)
        return journal

    def close(self, journal: Journal, frames: int, seconds: float, report: Report) -> None:
        """End a recording."""
        journal.result = frames, seconds, report
        if not frames:
            journal.lines.clear()
        self._soon.set()

    def is_open(self, take_id: str) -> bool:
        """Whether a take is still being written."""
        return any(journal.id == take_id for journal in self._open)

    def abandon(self, take_ids: list[str]) -> None:
        """Stop recording takes that are about to be deleted."""
        for journal in [journal for journal in self._open if journal.id in take_ids]:
            self._fail(journal, "it was deleted")

    async def run(self) -> None:
        """Flush regularly, and as soon as a take ends, until cancelled."""
        loop = asyncio.get_running_loop()
        while True:
            timer = loop.call_later(FLUSH_EVERY, self._soon.set)
            await self._soon.wait()
            timer.cancel()
            self._soon.clear()
            flush = asyncio.ensure_future(self.flush())
            while not (await asyncio.wait([flush], timeout=1))[0]:
                for journal in list(self._open):
                    if len(journal.lines) > MOST_WAITING:
                        self._fail(journal, "the disk is not keeping up")
            flush.result()

    async def flush(self) -> None:
        """Write all that is waiting."""
        async with self._flushing:
            batch = [
                (journal, journal.lines, journal.result) for journal in self._open if journal.lines or journal.result
            ]
            for journal, _, _ in batch:
                journal.lines = []
            if batch:
                for journal, problem in await self._workers.disk(self._write, batch):
                    self._fail(journal, problem)
                ended = {journal for journal, _, result in batch if result}
                self._open = [journal for journal in self._open if journal not in ended]

    def _fail(self, journal: Journal, problem: str) -> None:
        if not journal.failed:
            log.warning("Not recording %r: %s", journal.header.dancer, problem)
            journal.failed, journal.lines = True, []
            self._open.remove(journal)
            journal.on_failure(problem)

    def _write(
        self, batch: list[tuple[Journal, list[str], tuple[int, float, Report] | None]]
    ) -> list[tuple[Journal, str]]:
        """On the disk thread. Returns the journals that failed, and why."""
        takes, failures = self._library.takes, []
        for journal, lines, result in batch:
            try:
                if lines and not journal.begun:
                    if journal.motion is not None:
                        self._library.references.motions.keep(journal.header.card.motion, journal.motion)
                    takes.begin(journal.id, journal.start, journal.header)
                    journal.begun = True
                if lines:
                    takes.append(journal.id, lines)
                if result and journal.begun:
                    takes.finish(journal.id, *result)
            except CoachError as error:
                failures.append((journal, str(error)))
        return failures
