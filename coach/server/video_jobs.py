"""Jobs on videos, one at a time. They outlive the page that asked for them, and go on after a restart."""

import asyncio
import multiprocessing
import secrets
import shutil
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import filelock
import msgspec
from msgspec.structs import replace

from coach.api import Click, Job, NewJob
from coach.errors import CoachError, ConflictError, NotFoundError
from coach.library.folder import replacing, storing
from coach.library.library import Library
from coach.media_files import is_video
from coach.names import checked_name
from coach.server.jobs.video_order import Order, video_in
from coach.server.jobs.workers import Workers
from coach.server.reference_cache import ReferenceCache

VERSION = 1
MOST_JOBS = 50
#: Seconds for which a finished job is kept if nobody dismisses it.
LIFETIME = 24 * 3600

_AT_REST = ("choosing", "done", "failed")


class VideoJobs:
    """Each has a folder in `jobs`, which is locked by the server that is doing it."""

    def __init__(self, library: Library, references: ReferenceCache, workers: Workers) -> None:
        self._library, self._references, self._workers = library, references, workers
        self._root = library.folder / "jobs"
        self._jobs: dict[str, Job] = {}
        self._locks: dict[str, filelock.BaseFileLock] = {}
        self._changed = asyncio.Event()
        self._running: tuple[Job, asyncio.Task[None]] | None = None

    def all(self) -> list[Job]:
        """Oldest first."""
        return list(self._jobs.values())

    def get(self, job_id: str) -> Job:
        """The job with this id."""
        if job_id not in self._jobs:
            raise NotFoundError("that video is no longer being worked on")
        return self._jobs[job_id]

    def folder(self, job: Job) -> Path:
        """Where a job's files are."""
        return self._root / job.id

    async def add(self, asked: NewJob, video: Path | None) -> Job:
        """Start a job. The uploaded `video` is moved into its folder."""
        if len(self._jobs) >= MOST_JOBS:
            raise CoachError(f"there are already {MOST_JOBS} videos waiting; dismiss some on the Dances page")
        if asked.kind == "export":
            await self._workers.read(self._library.takes.path, asked.target)
        elif asked.kind != "dance":
            await self._references.manifest(asked.target)
        if video:
            asked = replace(asked, name=checked_name(asked.name, "a dancer's" if asked.kind == "take" else "a dance's"))
            if not is_video(asked.video):
                raise CoachError(f"{asked.video} is not a video. Add music together with a motion file")
        job = Job(id=f"{time.time_ns() // 1000:x}{secrets.token_hex(3)}", asked=asked, stage="waiting")
        try:
            await asyncio.to_thread(self._create, job, video)
        except CoachError as error:
            await asyncio.to_thread(self._discard, job)
            raise type(error)(f"{asked.video}: {error}" if video else str(error)) from None
        self._jobs[job.id] = job
        await self._make_way()
        return job

    async def resume(self, job_id: str, clicks: tuple[Click, ...]) -> Job:
        """Go on with a job that has failed or is waiting for a person to be chosen."""
        job = self.get(job_id)
        if job.stage not in ("choosing", "failed"):
            raise ConflictError("that video is already being tracked")
        await self._update(
            job, asked=replace(job.asked, clicks=clicks or job.asked.clicks), stage="waiting", problem=None
        )
        await self._make_way()
        return job

    async def remove(self, job_id: str) -> None:
        """Cancel a job or dismiss it. What it has already added to the library stays."""
        job = self._jobs.pop(self.get(job_id).id)
        if self._running and self._running[0] is job:
            await self._stop()
        await self._workers.disk(self._discard, job)

    async def run(self) -> None:
        """Do jobs until cancelled."""
        self._jobs = {job.id: job for job in await self._workers.disk(self._adopt)} | self._jobs
        try:
            while True:
                self._changed.clear()
                waiting = [job for job in self._jobs.values() if job.stage not in _AT_REST]
                if not waiting:
                    await self._changed.wait()
                    continue
                job = min(waiting, key=_is_second_pass)
                self._running = job, asyncio.create_task(self._work(job))
                await asyncio.wait([self._running[1]])
                self._running = None
        finally:
            await self._stop()

    async def _make_way(self) -> None:
        """A second pass gives way to anything that someone is waiting for. Its finished stretches are kept."""
        if self._running and _is_second_pass(self._running[0]):
            await self._stop()
        self._changed.set()

    async def _stop(self) -> None:
        if self._running:
            task = self._running[1]
            task.cancel()
            await asyncio.wait([task])

    async def _work(self, job: Job) -> None:
        context, asked = multiprocessing.get_context("spawn"), job.asked
        ours, theirs = context.Pipe(duplex=False)
        manifest, taken, before = None, [], job.result
        with suppress(CoachError):
            taken = [known.id for known in await self._references.manifests()]
            manifest = await self._references.find(job.result or asked.target) if asked.kind != "export" else None
        lent = self._references.lent_motion(manifest) if manifest else None
        order = Order(job, self.folder(job), self._library, manifest, lent, taken)
        process = context.Process(target=_carry_out, args=(order, theirs))
        try:
            await asyncio.to_thread(process.start)
            theirs.close()
            while True:
                await self._update(job, **await asyncio.to_thread(ours.recv))
        except (EOFError, OSError):
            if job.stage not in _AT_REST and job.result == before:
                await self._update(job, stage="failed", problem="the work stopped unexpectedly; see the server's log")
        finally:
            if process.pid:
                process.kill()
                await asyncio.to_thread(process.join)
            self._references.on_change()

    async def _update(self, job: Job, **fields: Any) -> None:
        stage = job.stage
        for name, value in fields.items():
            setattr(job, name, value)
        if job.stage != stage or "share" not in fields or "result" in fields:
            with suppress(CoachError):  # on a full disk the page can still be told why
                await self._workers.disk(self._save, job)

    def _create(self, job: Job, video: Path | None) -> None:
        from coach.video.encoding import plays_everywhere

        with storing("keep the video", self._library.folder):
            self.folder(job).mkdir(parents=True)
            self._lock(job.id)
            if video:
                kept = Path(shutil.move(video, video_in(self.folder(job), job)))
                job.playable = kept.name if plays_everywhere(kept) else None
        self._save(job)

    def _save(self, job: Job) -> None:
        folder = self.folder(job)
        with storing("keep the job", self._library.folder):
            if job.stage == "done" and job.asked.kind != "export":  # the library now has what is worth keeping
                job.playable = None
                shutil.rmtree(folder / "tracking", ignore_errors=True)
                for name in (video_in(folder, job), folder / "converted.mp4"):
                    name.unlink(missing_ok=True)
            if job.id in self._locks:
                with replacing(folder / "job.json") as scratch:
                    scratch.write_bytes(msgspec.json.encode(job))

    def _lock(self, job_id: str) -> None:
        lock = filelock.FileLock(self._root / job_id / "lock", blocking=False, thread_local=False)
        lock.acquire()
        self._locks[job_id] = lock

    def _discard(self, job: Job) -> None:
        if lock := self._locks.pop(job.id, None):
            lock.release()
        shutil.rmtree(self.folder(job), ignore_errors=True)

    def _adopt(self) -> list[Job]:
        """The jobs that an earlier server left."""
        jobs = []
        for path in sorted(self._root.glob("*/job.json")):
            with suppress(OSError, ValueError):  # it is another server's, or damaged
                job = msgspec.json.decode(path.read_bytes(), type=Job)
                if job.version <= VERSION and job.id == path.parent.name and job.id not in self._locks:
                    self._lock(job.id)
                    if job.stage == "done" and path.stat().st_mtime < time.time() - LIFETIME:
                        self._discard(job)
                    else:
                        jobs.append(job)
        return jobs


def _is_second_pass(job: Job) -> bool:
    return job.asked.kind == "dance" and job.result is not None


def _carry_out(order: Order, server: Connection) -> None:
    from coach.server.jobs import video_work

    video_work.run(order, server)
