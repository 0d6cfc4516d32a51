"""What a server hands to a video job's process. It is apart from the work, whose libraries are slow to import."""

from dataclasses import dataclass
from pathlib import Path

from coach.api import Job
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.motion.motion import Motion


@dataclass(frozen=True)
class Order:
    """All that the process needs."""

    job: Job
    folder: Path
    library: Library
    #: The dance that the job is about, and its motion if the library may not have that.
    manifest: Manifest | None
    lent: Motion | None
    #: The ids that a new dance cannot have.
    taken: list[str]


def video_in(folder: Path, job: Job) -> Path:
    """Where a job keeps the video that it was given."""
    return folder / f"video{Path(job.asked.video).suffix.lower()}"
