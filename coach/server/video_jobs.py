"""Jobs on videos, one at a time. They outlive the page that asked for them, and go on after a restart."""

import asyncio
import math
import multiprocessing
import shutil
import time
from collections import Counter
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal

import filelock
from msgspec.structs import replace

from coach.api.jobs import Job, JobKind, NewJob
from coach.errors import CoachError, ConflictError, NotFoundError, naming
from coach.library.adding import derived_id
from coach.library.details import take_summary
from coach.library.erasing import Erasure
from coach.library.folder import storing
from coach.library.jobs import LOCK, RECORD, new_job_id
from coach.library.library import Library
from coach.media.files import is_video
from coach.messages import encode
from coach.protocol.names import checked_name
from coach.server.jobs.job_events import AT_REST, Event, Failed, Progressed, Resumed, after, is_second_pass
from coach.server.jobs.video_order import Order
from coach.server.jobs.workers import Workers
from coach.server.limits import Limits
from coach.server.reference_cache import ReferenceCache
from coach.words import say

#: The teacher's jobs that are not done.
MOST_JOBS = 50
#: Of one person's jobs that are done, the oldest go beyond this many,
MOST_DONE = 20
#: or after this many seconds, for which they are looked over this often.
LIFETIME, EXPIRE_EVERY = 24 * 3600, 600
#: What a job's name is the name of, where that is not a dance.
_NAMES: dict[JobKind, Literal["dancer", "group"]] = {"take": "dancer", "group": "group"}


class VideoJobs:
    """Each has a folder in the library, which is locked by the server that is doing it."""

    def __init__(self, library: Library, references: ReferenceCache, workers: Workers, limits: Limits) -> None:
        self._library, self._references, self._workers = library, references, workers
        self._limits = limits
        #: When each pupil's last job ended, and under None the teacher's. Whoever has waited longest is next.
        self._served: dict[str | None, float] = {}
        self._jobs: dict[str, Job] = {}
        self._locks: dict[str, filelock.BaseFileLock] = {}
        self._changed, self._adding = asyncio.Event(), asyncio.Lock()
        self._running: tuple[str, asyncio.Task[None]] | None = None

    async def all(self) -> list[Job]:
        """Oldest first. One that a command has deleted is dropped."""
        known = list(self._jobs)
        for job_id in set(known) - set(await self._workers.read(self._library.jobs.ids)):
            await self._discard(job_id)
        return list(self._jobs.values())

    def get(self, job_id: str) -> Job:
        """The job with this id."""
        if job_id not in self._jobs:
            raise NotFoundError(say("error.job_gone"))
        return self._jobs[job_id]

    async def add(self, asked: NewJob, video: Path | None, pupil: str | None) -> Job:
        """Start a job, for the teacher or for the `pupil` with this id. The uploaded `video` is moved into its folder.

        A video that has been made already, or is being made, is not made again.
        """
        if asked.is_about_a_take:
            await self._workers.read(self._library.takes.check_exists, asked.target)
        elif asked.is_about_a_dance:
            asked = replace(asked, target=(await self._references.manifest(asked.target)).id)
        if video:
            asked = replace(asked, name=checked_name(asked.name, _NAMES.get(asked.kind, "dance")))
            if not is_video(asked.video):
                raise CoachError(say("error.not_a_video", name=asked.video))
        edition = await self._workers.read(self._edition_of, asked) if asked.makes_a_video else ""
        async with self._adding:
            for job in self._of(pupil):
                if asked.makes_a_video and job.asked == asked:
                    if job.edition == edition and job.stage != "failed":
                        return job
                    await self._discard(job.id)
            self.check_room(pupil)
            job = Job(id=new_job_id(), asked=asked, pupil=pupil, edition=edition, stage="waiting")
            try:
                self._jobs[job.id] = job = await asyncio.to_thread(self._create, job, video)
            except CoachError:
                await self._discard(job.id)
                with naming(asked.video) if video else nullcontext():
                    raise
        await self._make_way()
        return job

    def check_room(self, pupil: str | None) -> None:
        """Raise if the teacher, or the pupil with this id, may start no more jobs."""
        most = self._limits.pupil_jobs if pupil else MOST_JOBS
        if sum(job.stage != "done" for job in self._of(pupil)) >= most:
            raise CoachError(say("error.many_jobs", count=most))

    def _of(self, pupil: str | None) -> list[Job]:
        return [job for job in self._jobs.values() if job.pupil == pupil]

    def _edition_of(self, asked: NewJob) -> str:
        if asked.kind == "export":
            return derived_id(encode(take_summary(self._library, asked.target)))
        if asked.kind == "group_export":
            group, roster = self._library.groups.read(asked.target), self._library.dancers.roster()
            return derived_id(encode(group), [member.name_in(roster) for member in group.members])
        return derived_id(encode(self._library.dances.find(asked.target)))

    async def resume(self, job_id: str, how: Resumed) -> Job:
        """Go on with a job that has failed or is waiting for a person to be chosen."""
        if self.get(job_id).stage not in ("choosing", "failed"):
            raise ConflictError(say("error.job_running"))
        await self._apply(job_id, how)
        await self._make_way()
        return self.get(job_id)

    async def remove(self, job_id: str) -> None:
        """Cancel a job or dismiss it. What it has already added to the library stays."""
        await self._discard(self.get(job_id).id)

    async def erase(self, erasure: Erasure) -> None:
        """Stop and delete the jobs about something that is being deleted."""
        for job in list(filter(erasure.covers, self._jobs.values())):
            await self._discard(job.id)

    async def run(self) -> None:
        """Do jobs until cancelled."""
        self._jobs = {job.id: job for job in await self._workers.disk(self._adopt)} | self._jobs
        try:
            while True:
                self._changed.clear()
                with suppress(CoachError):
                    await self._expire()
                if waiting := [job for job in self._jobs.values() if job.stage not in AT_REST]:
                    await self._give_turn(min(waiting, key=self._place_in_queue))
                else:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self._changed.wait(), EXPIRE_EVERY)
        finally:
            await self._stop()

    def _place_in_queue(self, job: Job) -> tuple[bool, float]:
        return is_second_pass(job), self._served.get(job.pupil, -math.inf)

    async def _give_turn(self, job: Job) -> None:
        """A pupil's job that outlasts its turn is stopped. What it has tracked is kept for when it is tried again."""
        seconds = self._limits.pupil_job_seconds
        task = asyncio.create_task(self._work(job))
        self._running = job.id, task
        await asyncio.wait([task], timeout=seconds if job.pupil else None)
        if not task.done():
            await self._stop()
            await self._apply(job.id, Failed(say("error.turn_over", minutes=math.ceil(seconds / 60))))
        self._running = None
        self._served[job.pupil] = time.monotonic()

    async def _make_way(self) -> None:
        """A second pass gives way to anything that someone is waiting for. Its finished stretches are kept."""
        if self._running and (job := self._jobs.get(self._running[0])) and is_second_pass(job):
            await self._stop()
        self._changed.set()

    async def _stop(self) -> None:
        if self._running:
            task = self._running[1]
            task.cancel()
            await asyncio.wait([task])

    async def _work(self, job: Job) -> None:
        context = multiprocessing.get_context("spawn")
        manifest = None
        ours, theirs = context.Pipe(duplex=False)
        with suppress(CoachError):
            if dance := (job.asked.target if job.asked.is_about_a_dance else is_second_pass(job) and job.result):
                manifest = await self._references.find(dance)
        process = context.Process(target=_carry_out, args=(Order(job, self._library, manifest), theirs))
        starting = asyncio.ensure_future(asyncio.to_thread(process.start))
        try:
            await asyncio.shield(starting)
            theirs.close()
            while True:
                await self._apply(job.id, await asyncio.to_thread(ours.recv))
        except (EOFError, OSError):
            if job.id in self._jobs and self._jobs[job.id].result == job.result:
                await self._apply(job.id, Failed(say("error.job_died")))
        finally:
            await asyncio.wait([starting])  # it may have been cancelled before there was a process to kill
            if process.pid:
                process.kill()
                await asyncio.to_thread(process.join)
            await self._workers.disk(self._library.clear_scratch)
            self._references.on_change()

    async def _apply(self, job_id: str, event: Event) -> None:
        """The change is written before it is shown, so that a restart never takes back what a page was told."""
        if (before := self._jobs.get(job_id)) is None:
            return
        if (job := after(before, event)) == before:
            return
        try:
            if not isinstance(event, Progressed):
                with suppress(CoachError):  # on a full disk the page can still be told why
                    await asyncio.shield(self._workers.disk(self._library.jobs.write, job))
        finally:  # the write goes on even if this is cancelled
            if job_id in self._jobs:
                self._jobs[job_id] = job

    async def _discard(self, job_id: str) -> None:
        self._jobs.pop(job_id, None)
        if self._running and self._running[0] == job_id:
            await self._stop()
        if lock := self._locks.pop(job_id, None):
            lock.release()
        await self._workers.disk(self._library.jobs.remove, job_id)

    async def _expire(self) -> None:
        def is_old(job: Job) -> bool:
            with suppress(OSError):
                return (self._library.jobs.folder(job.id) / RECORD).stat().st_mtime < time.time() - LIFETIME
            return False

        newer = Counter[str | None]()
        for job in [job for job in reversed(self._jobs.values()) if job.stage == "done"]:
            newer[job.pupil] += 1
            if newer[job.pupil] > MOST_DONE or await self._workers.read(is_old, job):
                await self._discard(job.id)

    def _create(self, job: Job, video: Path | None) -> Job:
        from coach.video.encoding import plays_everywhere

        with storing("keep the video", self._library.folder):
            self._library.jobs.folder(job.id).mkdir(parents=True)
            self._lock(job.id)
            if video:
                kept = Path(shutil.move(video, self._library.jobs.video(job)))
                job = replace(job, playable=kept.name if not job.pupil and plays_everywhere(kept) else None)
        self._library.jobs.write(job)
        return job

    def _lock(self, job_id: str) -> None:
        lock = filelock.FileLock(self._library.jobs.folder(job_id) / LOCK, blocking=False, thread_local=False)
        lock.acquire()
        self._locks[job_id] = lock

    def _adopt(self) -> list[Job]:
        """The jobs that an earlier server left."""
        stored, jobs = self._library.jobs, []
        for job_id in stored.ids():
            with suppress(OSError):  # it is another server's
                if job_id not in self._locks and (job := stored.read(job_id)):
                    self._lock(job_id)
                    stored.tidy(job)
                    jobs.append(job)
        self._library.clear_scratch()
        return jobs


def _carry_out(order: Order, server: Connection) -> None:
    from coach.server.jobs import video_work

    video_work.run(order, server)
