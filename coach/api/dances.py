"""The library's dances, and edits to them."""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from coach.api.notes import Count, Notes
from coach.api.reading import ReadOptions
from coach.api.tutorials import Stretch
from coach.messages import (
    Attention,
    Beat,
    Phrase,
    Seconds,
)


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
    dance: str
    name: str
    duration: float
    media: Media | None
    #: Why it cannot be opened, if so.
    problem: str | None = None
    #: Beats a minute, if the beat is sure.
    bpm: float | None = None
    #: Where position 0 is on the dance's time line.
    origin: float = 0.0


class ReferenceEdit(Struct, omit_defaults=True):
    """Changes the fields that are given. Null restores what coach found by itself."""

    name: str | UnsetType = UNSET
    #: The stretch to keep.
    trim: tuple[Seconds, Seconds] | UnsetType | None = UNSET
    phrases: Annotated[list[Phrase], Meta(min_length=1, max_length=5000)] | UnsetType | None = UNSET
    beat: Beat | UnsetType | None = UNSET
    offset: Seconds | UnsetType = UNSET
    #: All of them, with any that a trim hides.
    notes: Notes | UnsetType = UNSET
    #: All of them, in the times of their videos.
    stretches: Annotated[tuple[Stretch, ...], Meta(max_length=5000)] | UnsetType = UNSET
    #: The revision that the editor was looking at. The edit is refused if it would undo a later one.
    revision: int | None = None
    #: The dance's `origin` as the editor saw it. Times count from there, so an edit that is sent twice is made once.
    origin: Seconds | None = None
    #: New phrases take over the names that were typed for the old ones.
    keep_names: bool = False
    #: The fields are from a `stored` edit, and are taken as they are.
    as_stored: bool = False
    #: Gives up the `own_changes`.
    discard_own: bool = False


class ReferenceDetail(Struct):
    """All that a page needs to show the teacher, but for the motion itself."""

    id: str
    dance: str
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
    #: Rises with every edit.
    revision: int
    #: From when the teacher is first in view to when they last are. Outside it are a video's title and end cards.
    dancing: tuple[float, float]
    #: Where position 0 is on the dance's time line.
    origin: float
    #: The edit that would make it as it is now, which is how a later one is undone.
    stored: ReferenceEdit
    #: Of a dance that was given to this library: the fields in which changes made here hide the author's.
    own_changes: list[str]
    #: For someone who dances on the teacher's sides, and for someone who dances the mirror image.
    counts: list[Count]
    mirrored_counts: list[Count]
    notes: Notes
    mirrored_notes: Notes
    #: What is in its video, and in any others that show it.
    stretches: tuple[Stretch, ...]


class NewReference(Struct, omit_defaults=True):
    """Makes a reference from the files of an upload, which are named as they were sent."""

    name: str
    upload: str
    motion: str
    media: str | None = None
    offset: Seconds = 0.0
    options: ReadOptions = ReadOptions()


class NewMusic(Struct, omit_defaults=True):
    """Gives a dance the music in an upload, in place of any that it has."""

    upload: str
    music: str
    #: Seconds into it at which the dance starts.
    offset: Seconds = 0.0


class Added(Struct):
    """A new reference's id, and what should be known about its file."""

    id: str
    warnings: list[str]
