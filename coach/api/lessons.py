"""A lesson's turns, and what has been learned."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from coach.api.tutorials import Clip
from coach.messages import Fault
from coach.words import Saying

Stage = Literal["watch", "walk", "mark", "drill", "join", "memory", "done"]
#: The stages that are scored, if the dancer can be seen.
SCORED: tuple[Stage, ...] = ("drill", "join", "memory")


class Step(Struct, frozen=True):
    """One pass of a lesson, over a stretch of the dance."""

    stage: Stage
    #: What the stretch is called.
    name: str
    start: float
    end: float
    speed: float = 1.0
    #: The passes that have already gone into learning this stretch, and those of them that have just failed in a row.
    tries: int = 0
    failures: int = 0
    #: The passes in a row that could not be judged.
    unjudged: int = 0
    #: Whether it is about what has just gone wrong: shown again beside the dancer's attempt, or drilled alone.
    mending: bool = False
    #: What `name` is the English for, unless that is a phrase's own.
    saying: Saying | None = None
    #: To be watched in place of the dance itself.
    clip: Clip | None = None


class LessonMove(Struct, tag="lesson", omit_defaults=True, frozen=True):
    """On either of a dancer's sockets: opens a lesson there, or steers it. A `lap` then ends each pass."""

    reference: str
    #: `resume` goes on with the last sitting, or else begins one. `revise` begins one that goes through all that is
    #: learned, and `again` forgets that first.
    move: Literal["begin", "resume", "revise", "again", "skip", "back"]
    #: Comes back as what the turn `answers`.
    id: Annotated[str, Meta(max_length=64)] = ""
    #: If false, nothing of this lesson is stored.
    record: bool = True
    #: How long the sitting may last, from when this socket first asked for that.
    minutes: Annotated[float, Meta(ge=1, le=600)] | None = None
    #: False if there is no camera. The lesson then teaches without judging.
    judging: bool = True


class Shaky(Struct):
    """A part that is left to learn."""

    name: str
    #: How to mend what last went wrong in it, if that was in this sitting.
    remedy: Saying | None


class LessonSummary(Struct):
    """A dance's parts by name, at the end of a sitting."""

    learned: list[str]
    shaky: list[Shaky]
    #: Those that were taught, but could not be judged.
    unjudged: list[str]
    skipped: list[str]
    to_come: list[str]
    by_heart: bool


class LessonTurn(Struct, tag="turn", kw_only=True):
    """What to do next."""

    step: Step
    #: Whether its pass will be judged, and the id for the `lap` that ends it.
    scored: bool
    pass_id: str
    #: The id of the move or the lap that this is the answer to.
    answers: str = ""
    #: Of the last pass: whether it was good, what a teacher would say, and the one fault to show.
    good: bool | None = None
    saying: Saying | None = None
    correction: Fault | None = None
    #: The share of the dance that is learned, from 0 to 1.
    learned: float
    #: Once the sitting is over.
    summary: LessonSummary | None = None


class Learned(Struct):
    """How much of a dance one dancer knows. Shares are from 0 to 1."""

    learned: float
    shaky: float
    #: What is learned, and should now be revised.
    due: float = 0.0
    by_heart: bool = False
