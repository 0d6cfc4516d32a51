"""Writing takes to disk as they happen, without ever making a dancer wait for it."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from coach.errors import CoachError
from coach.library.journals import Extent
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.takes import Take, new_id
from coach.messages import Report, Start
from coach.server.jobs.workers import Workers
from coach.server.own_paths import without_paths
from coach.words import say

log = logging.getLogger("coach")

#: Seconds between writes, and so the most that killing the server loses.
FLUSH_EVERY = 0.4
#: Lines that may wait for a disk that has stopped answering, before the recording is given up.
MOST_WAITING = 20_000
NO_ROOM = str(say("error.pupil_full"))


class Result(NamedTuple):
    """What a take came to."""

    frames: int
    seconds: float
    #: None if it was not judged whole. The journal is kept, and judged later.
    report: Report | None


@dataclass(eq=False)
class Journal:
    """One take's recording. Add messages to `lines`."""

    dancer: str
    on_failure: Callable[[str], None]
    id: str = field(default_factory=new_id)
    lines: list[str] = field(default_factory=list)
    #: The bytes that may still be written.
    room: float = math.inf
    #: Set once the take is over.
    result: Result | None = None
    #: Why nothing more is written, if so.
    problem: str | None = None


class Recorder:
    """Flushes every open journal together, on a thread that does nothing else."""

    def __init__(self, library: Library, workers: Workers) -> None:
        self._library = library
        self._workers = workers
        self._open: list[Journal] = []
        self._flushing = asyncio.Lock()
        self._soon = asyncio.Event()
        #: Set when a take has been written with no report.
        self.unjudged = asyncio.Event()
        #: The ids that other servers have for dancers, by name; and who is told those that are used here.
        self.known_ids: Mapping[str, str] = {}
        self.on_dancer: Callable[[str, str], None] = lambda name, dancer_id: None

    def open(self, dancer: str, start: Start, manifest: Manifest, on_failure: Callable[[str], None]) -> Journal:
        """Begin a recording. The take is created at once, and a `flush` waits for that."""
        journal = Journal(dancer, on_failure)
        started = round(time.time(), 3)
        loop = asyncio.get_running_loop()

        def begin() -> None:
            dancer_id = self._library.dancers.meet(dancer, self.known_ids.get(dancer))
            self._library.begin_take(
                journal.id, Take(dancer=dancer_id, dance=manifest, started=started, settings=start)
            )
            loop.call_soon_threadsafe(self.on_dancer, dancer, dancer_id)

        self._open.append(journal)
        self._workers.journal(_attempt, journal, begin).add_done_callback(lambda _: self._drop_failed())
        return journal

    def close(self, journal: Journal, result: Result) -> None:
        """End a recording. One with no frames leaves nothing."""
        journal.result = result
        self._soon.set()

    def is_open(self, take_id: str) -> bool:
        """Whether a take is still being written."""
        return any(journal.id == take_id for journal in self._open)

    def abandon(self, take_ids: list[str]) -> None:
        """Stop recording takes that are about to be deleted."""
        for journal in self._open:
            if journal.id in take_ids:
                journal.problem = "it was deleted"
        self._drop_failed()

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
                for journal in self._open:
                    if len(journal.lines) > MOST_WAITING:
                        journal.problem = "the disk is not keeping up"
                self._drop_failed()
            flush.result()

    async def flush(self) -> None:
        """Write all that is waiting."""
        async with self._flushing:
            batch = [(journal, journal.lines, journal.result) for journal in self._open]
            for journal in self._open:
                journal.lines = []
            if batch:
                await self._workers.journal(self._write_all, batch)
                self._drop_failed()
                if any(result and result.frames and not result.report for _, _, result in batch):
                    self.unjudged.set()
                if any(result and not result.frames for _, _, result in batch):
                    self._workers.disk(self._sweep)  # its dance may have been deleted meanwhile
                ended = {journal for journal, _, result in batch if result}
                self._open = [journal for journal in self._open if journal not in ended]

    def _drop_failed(self) -> None:
        for journal in list(self._open):
            if journal.problem:
                log.warning("Not recording %r: %s", journal.dancer, journal.problem)
                journal.lines = []
                self._open.remove(journal)
                if journal.room < 0:  # what was written is still a take
                    self.unjudged.set()
                journal.on_failure(without_paths(journal.problem, self._library.folder))

    def _write_all(self, batch: list[tuple[Journal, list[str], Result | None]]) -> None:
        for journal, lines, result in batch:
            _attempt(journal, self._write, journal, lines, result)

    def _write(self, journal: Journal, lines: list[str], result: Result | None) -> None:
        take_id = journal.id
        if result and not result.frames:
            self._library.takes.delete(take_id)
            return
        journal.room -= sum(map(len, lines))
        if journal.room < 0:
            raise CoachError(NO_ROOM)
        self._library.takes.append(take_id, lines)
        if result and result.report:
            self._library.takes.finish(take_id, Extent(result.frames, result.seconds), result.report)

    def _sweep(self) -> None:
        with suppress(CoachError):
            self._library.sweep()


def _attempt(journal: Journal, write: Callable[..., None], *arguments: object) -> None:
    """Whatever goes wrong stops this journal alone."""
    if journal.problem is None:
        try:
            write(*arguments)
        except CoachError as error:
            journal.problem = str(error)
        except Exception as error:
            log.exception("Could not record the take %s.", journal.id)
            journal.problem = f"coach failed to write it ({type(error).__name__})"
