"""All that can happen to a job on a video, and the one function that says what it then is."""

from dataclasses import dataclass, field
from typing import Literal, assert_never

from msgspec.structs import replace

from coach.api.jobs import Job
from coach.api.reading import Click
from coach.words import Saying

#: The stages in which a job waits for the user, or for nothing.
AT_REST = ("choosing", "done", "failed")


@dataclass(frozen=True)
class Progressed:
    """It is `share` of the way through a stage."""

    stage: Literal["converting", "tracking", "refining", "exporting"]
    share: float


@dataclass(frozen=True)
class Opened:
    """Its video can be played, from this file in its folder."""

    playable: str
    duration: float


@dataclass(frozen=True)
class FoundSeveral:
    """The user must say which of these people is the dancer."""

    people: list[Click]


@dataclass(frozen=True)
class Previewed:
    """The first results of a group's film are in the library, and the work goes on."""

    result: str


@dataclass(frozen=True)
class Added:
    """What it makes is in the library. A dance is yet to be tracked more exactly, or a mended take's original to go."""

    result: str
    notes: list[str]


@dataclass(frozen=True)
class Finished:
    """There is no more to do. Only an export leaves a `playable` file."""

    result: str | None
    notes: list[str] = field(default_factory=list)
    playable: str | None = None


@dataclass(frozen=True)
class Failed:
    """It can be tried again."""

    problem: Saying


@dataclass(frozen=True)
class Resumed:
    """The user has asked for it to go on: perhaps with a person chosen, or with everyone as a named `group`."""

    clicks: tuple[Click, ...]
    group: str | None = None


Event = Progressed | Opened | FoundSeveral | Previewed | Added | Finished | Failed | Resumed


def after(job: Job, event: Event) -> Job:
    """What `job` is after an event. One that is at rest can only be resumed, and one that is done stays so."""
    if job.stage == "done" or (job.stage in AT_REST) != isinstance(event, Resumed):
        return job
    match event:
        case Progressed():
            return replace(job, stage="refining" if is_second_pass(job) else event.stage, share=event.share)
        case Opened():
            return replace(job, playable=event.playable, duration=event.duration)
        case FoundSeveral():
            return replace(job, stage="choosing", share=0.0, people=event.people)
        case Previewed():
            return replace(job, result=event.result)
        case Added():
            return replace(job, stage="waiting", share=0.0, result=event.result, notes=event.notes)
        case Finished():
            return replace(
                job, stage="done", result=event.result, notes=event.notes or job.notes, playable=event.playable
            )
        case Failed():
            return replace(job, stage="failed", problem=str(event.problem), problem_saying=event.problem)
        case Resumed():
            asked = replace(job.asked, clicks=event.clicks or job.asked.clicks)
            if event.group:
                asked = replace(asked, kind="group", name=event.group, clicks=())
            return replace(job, asked=asked, stage="waiting", share=0.0, problem=None, problem_saying=None)
        case _:
            assert_never(event)


def is_second_pass(job: Job) -> bool:
    """Whether its dance can already be danced."""
    return job.asked.kind == "dance" and job.result is not None
