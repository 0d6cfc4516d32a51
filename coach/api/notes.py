"""The words for a dance's counts, and what its teacher has added."""

from typing import Annotated

from msgspec import Meta, Struct

from coach.motion.body import Limb
from coach.words import Saying

Position = Annotated[float, Meta(ge=-1e6, le=1e6)]
#: Characters for one count, and for one phrase.
LONGEST_WORDS = 120
LONGEST_NOTE = 500


class Count(Struct, frozen=True):
    """One count of a dance. Where there is no beat, a moment at which a move arrives."""

    time: float
    #: Which eight, and which count of it, both from 1; or null, where there is no beat.
    eight: int | None
    number: int | None
    #: When the move arrives, which is the pose to hold.
    pose: float
    #: The joints that lead, and the words. There are none where nothing leads or tracking is poor.
    joints: tuple[str, ...] = ()
    saying: Saying | None = None
    #: Whether the words are the teacher's own.
    typed: bool = False


class OwnWords(Struct, frozen=True):
    """What the teacher says on the count nearest to `time`. Empty text is silence."""

    time: Position
    text: Annotated[str, Meta(max_length=LONGEST_WORDS)]


class PhraseNote(Struct, frozen=True):
    """What the teacher says of a stretch."""

    start: Position
    end: Position
    text: Annotated[str, Meta(max_length=LONGEST_NOTE)] = ""
    #: Limbs that are not judged there, and those that are judged more exactly.
    free: tuple[Limb, ...] = ()
    important: tuple[Limb, ...] = ()


class Notes(Struct, frozen=True):
    """Left and right are the teacher's own."""

    words: Annotated[tuple[OwnWords, ...], Meta(max_length=15_000)] = ()
    phrases: Annotated[tuple[PhraseNote, ...], Meta(max_length=5000)] = ()


NO_NOTES = Notes()
