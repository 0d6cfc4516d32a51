"""A teacher's view of her class, and its pupils' links."""

from typing import Literal

from msgspec import Struct

from coach.messages import Aside, Fault, Phrase

Role = Literal["pupil", "teacher"]


class Visit(Struct):
    """How a page is being served."""

    #: The name of the pupil whose link opened it; null for the teacher.
    pupil: str | None
    #: For the teacher: where the door for pupils' phones is, while it is open.
    door: str | None = None
    #: Whether pupils can reach the server without that door.
    public: bool = False


class Switch(Struct):
    """Opens or closes the door; sets a dance, or takes it back."""

    on: bool


class NewRole(Struct):
    """What a dancer is to be in the class. Null takes them off its roster."""

    dancer: str
    role: Role | None


class PupilsLink(Struct):
    """What a pupil is to open, and its QR code as rows of 0 and 1. Both are empty while no phone can reach coach."""

    name: str
    link: str = ""
    code: list[str] = []


class Standing(Struct):
    """How one pupil last did in one phrase."""

    score: float | None = None
    #: The take that it was in, and where the phrase starts and ends in that take's dance.
    take: str | None = None
    stretch: tuple[float, float] = (0.0, 0.0)
    #: Whether their lessons have it learned or shaky; null if they have not come to it.
    learned: bool | None = None
    #: That take's verdict on the phrase, and what it left out, as in `Report`.
    good: bool | None = None
    seated: bool = False
    aside: list[Aside] = []
    #: Of that whole take.
    seconds_not_seen: int = 0


class HandedIn(Struct):
    """A take that the teacher may mark."""

    take: str
    #: Seconds since 1970: when it was danced, or else when its file came.
    at: float
    filmed: bool
    marked: bool


class Pupil(Struct):
    """One row of a class."""

    name: str
    phrases: list[Standing]
    linked: bool
    latest: HandedIn | None
    #: Oldest first.
    to_mark: list[HandedIn]


class Instance(Struct):
    """One pupil's fault, by its index in the review of their take."""

    pupil: str
    take: str
    fault: int


class Common(Struct):
    """A fault that pupils share in one phrase. The longest is the `example`, and is the first of the `instances`."""

    phrase: int
    example: Fault
    instances: list[Instance]
    #: How many pupils have a score for that phrase.
    among: int


class Class(Struct):
    """Pupils against the phrases of one dance. The faults that most of them have come first."""

    dance: str
    name: str
    is_set: bool
    phrases: list[Phrase]
    pupils: list[Pupil]
    common: list[Common]
    #: The names under which the teacher's own takes of the dance were left out.
    teachers: list[str]
