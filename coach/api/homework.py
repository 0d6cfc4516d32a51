"""Passing dances and takes from one coach to another, and a teacher's view of a class."""

from msgspec import Struct

from coach.messages import Aside, Fault, Phrase


class SentFilm(Struct, frozen=True):
    """A film from a browser: its name in an upload, and when it starts on the clock of its take's frames."""

    name: str
    began: float


class Selection(Struct, omit_defaults=True, frozen=True):
    """What goes in a `.coach` file. Takes bring what their dancers have learned of their dances."""

    dances: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()
    #: This dancer's takes and lessons: in all dances, or in those of `danced`.
    dancer: str | None = None
    danced: tuple[str, ...] | None = None
    everything: bool = False
    #: Whether takes bring their films, and the name that they are sent under.
    film: bool = False
    sent_as: str | None = None


class Work(Struct):
    """What one dancer has done in one dance, and could send."""

    dance: str
    name: str
    takes: list[str] = []
    #: How many of those have a film on the server.
    films: int = 0
    lessons: bool = False


class Sent(Struct):
    """What went into a `.coach` file."""

    dances: int = 0
    takes: int = 0
    films: int = 0
    lessons: int = 0
    #: Each thing that was asked for and is not in it, and why.
    left_out: list[str] = []


class NewExport(Struct, omit_defaults=True):
    """Makes a `.coach` file in an upload's folder. `films` are in that upload too, by their takes' ids."""

    upload: str
    selection: Selection
    films: dict[str, SentFilm] = {}


class NewImport(Struct):
    """Adds what a `.coach` file in an upload holds."""

    upload: str
    file: str
    #: Also bring back what has been deleted or cleared here, and take changes from a library that is not trusted.
    restore: bool = False


class Updated(Struct):
    """What a file did to a dance that the library already had."""

    id: str
    name: str
    #: The fields of its manifest that changed, and those in which this library's own changes stay on top.
    changed: list[str]
    kept: list[str]


class Namesake(Struct):
    """Someone in a file who is not known to be the dancer of the same name here, and so is `listed_as` another."""

    name: str
    listed_as: str


class Received(Struct):
    """What a `.coach` file added. Dances are given by their slugs."""

    added: list[str] = []
    updated: list[str] = []
    changes: list[Updated] = []
    takes: int = 0
    lessons: int = 0
    namesakes: list[Namesake] = []
    #: Takes and lessons that will be in a class once their dance is here.
    waiting: int = 0
    #: Each thing in the file that was damaged, and so left out.
    left_out: list[str] = []
    #: Each thing that only `restore` would take.
    restorable: list[str] = []


class Standing(Struct):
    """How one pupil last did in one phrase."""

    score: float | None = None
    #: The take that it was in, and where the phrase starts in that take's dance.
    take: str | None = None
    position: float = 0.0
    #: Whether their lessons have it learned or shaky; null if they have not come to it.
    learned: bool | None = None
    #: That take's verdict on the phrase, and what it left out, as in `Report`.
    good: bool | None = None
    seated: bool = False
    aside: list[Aside] = []
    #: Of that whole take.
    seconds_not_seen: int = 0


class Pupil(Struct):
    """One row of a class."""

    name: str
    phrases: list[Standing]


class Instance(Struct):
    """One pupil's fault, by its index in the report of their take."""

    pupil: str
    take: str
    fault: int


class Common(Struct):
    """A fault that pupils have in one phrase, with the longest as an example."""

    phrase: int
    example: Fault
    instances: list[Instance]


class Class(Struct):
    """Pupils against the phrases of one dance. The faults that most of them have come first."""

    name: str
    phrases: list[Phrase]
    pupils: list[Pupil]
    common: list[Common]
