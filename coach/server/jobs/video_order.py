"""What a server hands to a video job's process. It is apart from the work, whose libraries are slow to import."""

from dataclasses import dataclass

from coach.api.jobs import Job
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.motion.motion import Motion


@dataclass(frozen=True)
class Order:
    """All that the process needs."""

    job: Job
    library: Library
    #: The dance that the job is about, and its motion if the library may not have that.
    manifest: Manifest | None
    unstored: Motion | None
    #: The ids that a new dance cannot have.
    taken: list[str]
