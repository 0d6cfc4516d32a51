"""The `jobs` folder: one folder for each video that is being worked on, with its `job.json`."""

import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

import msgspec

from coach.api.jobs import Job, NewJob
from coach.library.adding import derived_id
from coach.library.folder import replacing, storing
from coach.library.takes import id_at, second_of

VERSION = 2
RECORD, LOCK = "job.json", "lock"
DAMAGED = "what was asked for this video has been lost. Try again to add it as a dance, or dismiss it to delete it"


def new_job_id() -> str:
    """In hexadecimal: the microseconds since 1970, and six random digits."""
    return f"{time.time_ns() // 1000:x}{secrets.token_hex(3)}"


def minted_id_of(job_id: str) -> str:
    """The id of the dance or the group's film that a job makes, which is the same if it is run again."""
    return derived_id("job", job_id)


def take_id_of(job_id: str) -> str:
    """The id of the take that a job makes."""
    return id_at(int(job_id[:-6], 16) / 1e6, job_id[-6:])


def mended_take_id_of(job_id: str, original: str) -> str:
    """The same for a take that replaces the `original`, and is listed where that was."""
    return f"{second_of(original)}-{job_id[-6:]}"


class Jobs:
    """Reads and writes them. Which server may do a job is settled by the lock in its folder."""

    def __init__(self, folder: Path) -> None:
        self._root = folder / "jobs"

    def ids(self) -> list[str]:
        """Oldest first."""
        return sorted(path.name for path in self._root.glob("*") if path.is_dir())

    def folder(self, job_id: str) -> Path:
        """Where a job's files are."""
        return self._root / job_id

    def video(self, job: Job) -> Path:
        """Where a job keeps the video that it was given."""
        return self.folder(job.id) / f"video{Path(job.asked.video).suffix.lower()}"

    def read(self, job_id: str) -> Job | None:
        """None if it is a newer coach's. One whose record is damaged has failed, so that its video is not stranded."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            data = (self.folder(job_id) / RECORD).read_bytes()
            if msgspec.json.decode(data)["version"] > VERSION:
                return None
            if (job := msgspec.json.decode(data, type=Job)).id == job_id:
                return job
        video = next((path.name for path in self.folder(job_id).glob("video.*")), "")
        return Job(
            id=job_id, asked=NewJob("dance", video=video, name="Recovered video"), stage="failed", problem=DAMAGED
        )

    def write(self, job: Job) -> None:
        """Once a job is done, the library has its video, and all else but an export is deleted."""
        with storing("keep the job", self._root):
            if not self.folder(job.id).is_dir():  # a command has deleted what it was about
                return
            with replacing(self.folder(job.id) / RECORD) as scratch:
                scratch.write_bytes(msgspec.json.encode(job))
        self.tidy(job)

    def tidy(self, job: Job) -> None:
        """Delete what a job that is done no longer needs. Windows deletes no file that is being played."""
        for path in self.folder(job.id).glob("*") if job.stage == "done" else ():
            if path.name not in (RECORD, LOCK, job.playable):
                with suppress(OSError):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()

    def remove(self, job_id: str) -> None:
        """Delete a job with all its files."""
        with storing("delete a video that was being worked on", self._root), suppress(FileNotFoundError):
            shutil.rmtree(self.folder(job_id))
