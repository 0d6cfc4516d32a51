"""The one rule for deleting, which docs/storage.md states: nothing is left but what other takes still need."""

from collections.abc import Collection
from dataclasses import dataclass, field

from coach.api.jobs import Job


@dataclass(frozen=True)
class Erasure:
    """What is being deleted."""

    takes: Collection[str] = field(default_factory=tuple)
    #: A dancer's name, and a dance's id.
    dancer: str | None = None
    dance: str | None = None
    #: Groups' films that are being deleted, or that have someone in them who is.
    groups: Collection[str] = field(default_factory=tuple)

    def covers(self, job: Job) -> bool:
        """Whether a job holds a video of it, or a name."""
        asked = job.asked
        match asked.kind:
            case "export":
                return asked.target in self.takes
            case "mend_take":
                return (job.result or asked.target) in self.takes
            case "take":
                return job.result in self.takes or asked.name == self.dancer or asked.target == self.dance
            case "group":
                return job.result in self.groups or (asked.target == self.dance and job.stage != "done")
            case "group_export":
                return asked.target in self.groups
            case "mend" | "showing" | "practice":
                return asked.target == self.dance
            case _:
                return job.result is not None and job.result == self.dance
