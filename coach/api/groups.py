"""A group's film, and what was found in it. Times are the film's, and people are given by their numbers in it."""

from collections.abc import Iterable
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.messages import Score, Seconds
from coach.words import Saying

Span = tuple[Seconds, Seconds]
Share = Annotated[float, Meta(ge=0, le=1)]
#: Seconds from one point of a curve to the next, and from one of someone's places to the next.
CURVE_STEP = 0.5
PLACE_STEP = 0.1


class Choreographed(Struct, frozen=True):
    """A stretch that is not in unison. Halves in `mirror` image are still judged, each on its own side."""

    start: Seconds
    end: Seconds
    kind: Literal["canon", "solo", "mirror", "marked"]


class Tip(Struct, frozen=True):
    """What someone should do, and the stretch that shows it best."""

    text: str
    saying: Saying
    start: Seconds
    end: Seconds


class ToClean(Tip, frozen=True):
    """A moment that the group should clean."""

    #: The one who is furthest off.
    dancer: int
    #: Whether the others agree among themselves. If not, the fault is no one dancer's.
    odd_one_out: bool = True


class Placing(Struct, frozen=True, kw_only=True):
    """How one dancer did."""

    number: int
    #: Their mean share of the picture's width, and the share of the time for which they were followed.
    x: Share
    seen: Share
    #: Seconds behind the group's middle. Null if their movement fits it at no lag.
    lag: Seconds | None
    #: Against the dance if there is one, or else against the middle. Someone who was mostly hidden has neither.
    score: Score | None
    rank: int | None = None
    #: If so, they have a score but no rank. Half-hidden limbs are tracked badly, and would always put them last.
    often_hidden: bool = False
    tips: list[Tip]
    #: When they have a fault.
    off: list[Span]


def ranked(placings: Iterable[Placing]) -> list[Placing]:
    """From left to right, each with their rank among these. Scores that are shown alike share one."""
    ordered = sorted(placings, key=lambda placing: placing.x)
    scores = {one.number: round(one.score) for one in ordered if one.score is not None and not one.often_hidden}
    ranks = {number: 1 + sum(score > own for score in scores.values()) for number, own in scores.items()}
    return [replace(placing, rank=ranks.get(placing.number)) for placing in ordered]


class Findings(Struct, frozen=True, kw_only=True):
    """What came of a group's film."""

    #: As in `Report`.
    method: int
    #: The mean of the dancers' scores against the middle. Null unless two could be judged.
    together: Score | None = None
    #: The same over time, for shape and for timing: null where nothing was judged.
    shape: list[Score | None] = []
    timing: list[Score | None] = []
    #: From left to right.
    dancers: list[Placing] = []
    #: The worst first.
    moments: list[ToClean] = []
    choreographed: list[Choreographed] = []


class Marked(Struct, frozen=True):
    """What the leader says of the choreography, over what was found."""

    #: Stretches that are not in unison, and found ones that were meant to be.
    not_in_unison: Annotated[tuple[Span, ...], Meta(max_length=200)] = ()
    in_unison: Annotated[tuple[Span, ...], Meta(max_length=200)] = ()


class GroupEdit(Struct, frozen=True, omit_defaults=True):
    """Changes to a group's film. What is left out stays as it is."""

    name: str | None = None
    #: Seconds since 1970.
    filmed: Annotated[float, Meta(ge=0, le=32e9)] | None = None
    #: By people's numbers. An empty name takes theirs away.
    names: dict[int, str] = {}
    dismissed: dict[int, bool] = {}
    marked: Marked | None = None


class DancersResult(Struct):
    """How one of the library's dancers did in one film."""

    name: str
    #: False for a stand-in, who is only there to have a take.
    is_named: bool
    score: float | None


class GroupSummary(Struct, kw_only=True):
    """A group's film, as it is listed."""

    id: str
    #: Films with one name are one group's.
    name: str = ""
    #: Seconds since 1970.
    filmed: float = 0.0
    duration: float = 0.0
    #: The seconds of it that have been followed so far, or null once all have.
    followed: float | None = None
    #: The name and the id of the dance that it is held against.
    dance: str | None = None
    dance_id: str | None = None
    method: int = 0
    together: float | None = None
    dancers: int = 0
    results: list[DancersResult] = []
    #: Why it cannot be read. It then has nothing else but its id.
    problem: str | None = None


class PersonInFilm(Struct, kw_only=True):
    """Someone who was followed."""

    number: int
    name: str | None
    #: Who they may be, going by earlier films.
    suggested: str | None
    dismissed: bool
    take: str | None
    #: Each PLACE_STEP: their left, top, right and bottom as shares of the picture; and where they stand, in metres to
    #: the camera's right and away from it. Null where that is not seen.
    boxes: list[tuple[float, float, float, float] | None]
    floor: list[tuple[float, float] | None]


class GroupDetail(Struct, kw_only=True):
    """All that a group's page shows."""

    summary: GroupSummary
    aspect: float
    people: list[PersonInFilm]
    findings: Findings
    marked: Marked
