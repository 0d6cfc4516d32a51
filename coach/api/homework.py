"""Passing dances and takes from one coach to another."""

from msgspec import Struct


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
    #: Whether they bring the marking that they were given here.
    marking: bool = False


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
    groups: int = 0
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
    #: Groups' films, which only a backup has.
    groups: int = 0
    #: Takes that a teacher's marking has come for.
    marked: int = 0
    namesakes: list[Namesake] = []
    #: Takes and lessons that will be in a class once their dance is here.
    waiting: int = 0
    #: Each thing in the file that was damaged, and so left out.
    left_out: list[str] = []
    #: Each thing that only `restore` would take.
    restorable: list[str] = []
