"""The bodies of HTTP requests and answers, defined once. `web/src/messages.ts` is generated from this too.

Times in a reference count from its trimmed start.
"""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from coach.messages import Attention, Beat, Feedback, Phrase, Report, Start, TakeStatus

Seconds = Annotated[float, Meta(ge=-1e6, le=1e6)]


class Media(Struct, frozen=True):
    """The teacher's video, or the music."""

    kind: Literal["video", "audio"]
    #: Seconds into it at which the motion starts.
    offset: float
    #: Whether there are joint positions in the picture to go with it.
    tracked: bool


class ReferenceSummary(Struct):
    """A reference, in a list of them."""

    id: str
    name: str
    duration: float
    media: Media | None
    #: Why it cannot be opened, if so.
    problem: str | None = None


class ReferenceDetail(Struct):
    """All that a page needs to show the teacher, but for the motion itself."""

    id: str
    name: str
    duration: float
    media: Media | None
    #: Frames a second of the motion.
    rate: float
    sensor: Literal["mocap", "camera"]
    phrases: list[Phrase]
    beat: Beat | None
    attention: list[Attention]
    #: Stretches in which the teacher was poorly tracked.
    poor: list[tuple[float, float]]
    #: Seconds trimmed from the start and from the end.
    trimmed: tuple[float, float]


class NewReference(Struct, omit_defaults=True):
    """Makes a reference from the files of an upload, which are named as they were sent."""

    name: str
    upload: str
    motion: str
    media: str | None = None
    offset: Seconds = 0.0
    #: Little-endian float32, 30 frames a second: x and y of each joint as shares of the video's size.
    picture: str | None = None


class ReferenceEdit(Struct, omit_defaults=True):
    """Changes the fields that are given. Null restores what coach found by itself."""

    name: str | UnsetType = UNSET
    #: The stretch to keep.
    trim: tuple[Seconds, Seconds] | UnsetType | None = UNSET
    phrases: Annotated[list[Phrase], Meta(min_length=1, max_length=5000)] | UnsetType | None = UNSET
    beat: Beat | UnsetType | None = UNSET
    offset: Seconds | UnsetType = UNSET


class Added(Struct):
    """A new reference's id, and what should be known about its file."""

    id: str
    warnings: list[str]


class DancerSummary(Struct):
    """A dancer who is connected now."""

    take: TakeStatus
    feedback: Feedback | None
    reference_name: str | None = None
    phrase_name: str | None = None


class TakeSummary(Struct):
    """A recorded take, in a list of them."""

    id: str
    dancer: str
    reference: str
    reference_name: str
    frames: int
    seconds: float
    #: Seconds since 1970.
    started: float
    settings: Start
    #: Null while the take is going on, and after a crash until a server has worked it out again.
    report: Report | None = None
    #: Why it cannot be opened, if so.
    problem: str | None = None
