"""A group's film, and what was found in it. Times are the film's, and people are given by their numbers in it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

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


class Standing(Struct, frozen=True, kw_only=True):
    """How one dancer did."""

    number: int
    #: Their mean share of the picture's width, and the share of the time for which they were followed.
    x: Share
    seen: Share
    #: Seconds behind the group's middle. Null if their movement fits it at no lag.
    lag: Seconds | None
    #: Against the dance if there is one, or else against the middle. Someone who was mostly hidden has neither.
    score: Score | None
    rank: int | None
    tips: list[Tip]
    #: When they have a fault.
    off: list[Span]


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
    dancers: list[Standing] = []
    #: The worst first.
    moments: list[ToClean] = []
    choreographed: list[Choreographed] = []


class Marked(Struct, frozen=True):
    """What the leader says of the choreography, over what was found."""

    #: Stretches that are not in unison, and found ones that were meant to be.
    not_in_unison: Annotated[tuple[Span, ...], Meta(max_length=200)] = ()
    in_unison: Annotated[tuple[Span, ...], Meta(max_length=200)] = ()
