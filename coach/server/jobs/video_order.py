"""What a server hands to a video job's process. It is apart from the work, whose libraries are slow to import."""

from dataclasses import dataclass

from coach.api.jobs import Job
from coach.library.library import Library
from coach.library.manifests import Manifest


@dataclass(frozen=True)
class Order:
    """All that the process needs."""

    job: Job
    library: Library
    #: The dance that the job is about.
    manifest: Manifest | None
