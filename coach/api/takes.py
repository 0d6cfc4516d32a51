"""Recorded takes: their review, progress and search."""

from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.api.marking import Marking
from coach.messages import (
    Arrow,
    Aside,
    Cue,
    Feedback,
    Level,
    Mode,
    Phrase,
    PoseFrame,
    Quality,
    Report,
    Scores,
    Seconds,
    Start,
    State,
    TakeStatus,
)


class DancerSummary(Struct):
    """A dancer who is connected now."""

    take: TakeStatus
    feedback: Feedback | None
    reference_name: str | None = None
    phrase_name: str | None = None
    #: Their frames have stopped coming, so `feedback` is old.
    silent: bool = False


class TakeSummary(Struct, kw_only=True):
    """A recorded take, in a list of them. Its dancer and its dance are called what they are now."""

    id: str
    dancer: str = ""
    dance: str = ""
    reference: str = ""
    reference_name: str = ""
    frames: int = 0
    seconds: float = 0.0
    #: Seconds since 1970.
    started: float = 0.0
    settings: Start
    #: Null while the take is going on, and after a crash until a server has worked it out again.
    report: Report | None = None
    #: Why it cannot be opened, if so.
    problem: str | None = None
    #: As in `ReferenceDetail`, of the dance as it was then.
    origin: float = 0.0
    #: Whether it was made from a video that the server keeps.
    filmed: bool = False
    markings: tuple[Marking, ...] = ()


class NewDancer(Struct):
    """Whose some takes are to be."""

    dancer: str


class Ability(Struct, frozen=True):
    """What a dancer has asked not to be judged on, in all their dances. The fields are as in `Start`."""

    #: Null until they have said one way or the other.
    seated: bool | None = None
    aside: Annotated[tuple[Aside, ...], Meta(max_length=4)] = ()

    def applied_to(self, start: Start) -> Start:
        """`start`, with this wherever it says nothing itself."""
        return replace(
            start, seated=self.seated if start.seated is None else start.seated, aside=start.aside or self.aside
        )


class TakeKind(Struct, frozen=True):
    """What must be the same for the scores of two takes to compare."""

    method: int
    level: Level
    mode: Mode
    #: A lesson's take holds passes of every speed and extent, and so has neither.
    lesson: bool = False
    #: The music's lowest speed, if that was recorded.
    speed: float | None = None
    #: The indices of the first and last phrase that were danced, unless that is the whole dance.
    extent: tuple[int, int] | None = None
    #: As in `Report`.
    seated: bool = False
    aside: tuple[Aside, ...] = ()


class Marks(Scores, kw_only=True):
    """One take, in a series."""

    id: str
    started: float
    #: For each of the dance's phrases as they are now; null for one that was not danced.
    phrases: list[float | None]
    quality: Quality
    seconds_not_seen: int


class Series(Struct):
    """Takes of one kind, oldest first."""

    kind: TakeKind
    takes: list[Marks]


class Danced(Struct):
    """A dance of which someone has takes."""

    #: Its minted id.
    key: str
    name: str
    #: Its slug, unless it has been deleted.
    reference: str | None


class Progress(Struct):
    """One dancer's takes of one dance, and the other choices that there are."""

    dancers: list[str]
    dancer: str
    dances: list[Danced]
    dance: Danced
    phrases: list[Phrase]
    #: The kind that was danced last comes first.
    series: list[Series]


class ReviewFrame(Struct, omit_defaults=True):
    """What a review shows of one frame's feedback."""

    #: Seconds since the take began.
    time: float
    state: State
    position: float | None = None
    due: float | None = None
    d_star: float | None = None
    d_sharp: float | None = None
    cue: Cue | None = None
    arrow: Arrow | None = None


class Review(Struct):
    """A take, frame by frame, with the report that it was given."""

    take: TakeSummary
    #: Its faults' times count from the start of the take.
    report: Report
    frames: list[ReviewFrame]
    #: Base64 of float32: the joints of each of `frames`.
    joints: bytes
    #: For each phrase and limb, the mean degrees that it was off; null where it was not judged.
    heat: list[list[float | None]]
    #: Base64 of bytes: how alike take (rows) and reference (columns) are, evenly spaced; 255 is the same pose.
    matrix: bytes
    columns: int
    #: The version of the method that placed and measured `frames`, which may be later than the report's.
    method: int
    #: Base64 of float32: for a camera, x and y in its picture of the joints of each of `frames`.
    picture: bytes
    #: That picture's width over its height; and without one, the radians that turn the dancer to face the viewer.
    aspect: float
    turn: float
    #: The first frame's stamp, and whether the server keeps a film whose times are those stamps.
    origin: float
    filmed: bool


class Search(Struct, omit_defaults=True):
    """A movement to look for: some frames, or a stretch of a take."""

    frames: Annotated[list[PoseFrame], Meta(max_length=20_000)] = []
    #: Says what `frames` are from.
    start: Start = Start()
    take: str | None = None
    stretch: tuple[Seconds, Seconds] = (0.0, 60.0)
    #: Whether to look in recorded takes as well as in dances.
    in_takes: bool = False


class Found(Struct):
    """Where a movement occurs."""

    reference: str
    name: str
    start: float = 0.0
    end: float = 0.0
    #: One less the likeness of the two movements: 0 for the same, and about 1 for unrelated ones.
    distance: float = 1.0
    mirrored: bool = False
    #: Whether it is near enough to be the same move, and not only the nearest there is.
    close: bool = False
    #: If it is in a take: that take. The times then count from its start.
    take: str | None = None
    dancer: str | None = None
    started: float | None = None
