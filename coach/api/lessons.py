"""A lesson's turns, and what has been learned."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from coach.api.tutorials import Clip
from coach.messages import (
    Fault,
    Level,
)
from coach.words import Saying

Stage = Literal["watch", "walk", "mark", "drill", "join", "memory", "done"]
#: The stages that are not scored.
TAUGHT: tuple[Stage, ...] = ("watch", "walk", "mark")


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
    #: Whether it is half of a part, and whether it is a part that has already been split.
    half: bool = False
    split: bool = False
    #: Whether the lesson has come back to it, and the passes in a row that could not be judged.
    returned: bool = False
    unjudged: int = 0
    #: Whether it is about what has just gone wrong: shown again beside the dancer's attempt, or drilled alone.
    mending: bool = False
    #: What `name` is the English for, unless that is a phrase's own.
    saying: Saying | None = None
    #: To be watched in place of the dance itself.
    clip: Clip | None = None


class LessonMove(Struct, omit_defaults=True):
    """What a dancer has just done in a lesson."""

    dancer: str
    #: `resume` goes on with the last sitting, or else begins one. `revise` begins one that goes through all that is
    #: learned, and `again` forgets that first.
    move: Literal["begin", "resume", "revise", "again", "danced", "skip", "back"]
    level: Level = "normal"
    #: The turn's own, for `danced`. The server then goes by its own report for the `lap` with that id.
    pass_id: str | None = None
    #: If false, nothing of this lesson is stored.
    record: bool = True
    #: How long the sitting may last.
    minutes: Annotated[float, Meta(ge=1, le=600)] | None = None


class LessonSummary(Struct):
    """The names of a dance's parts, at the end of a sitting."""

    learned: list[str]
    shaky: list[str]
    skipped: list[str]
    to_come: list[str]
    by_heart: bool


class LessonTurn(Struct):
    """What to do next."""

    step: Step
    #: The one fault of the last pass to show.
    correction: Fault | None
    #: The share of the dance that is learned, from 0 to 1.
    learned: float
    #: The last pass was not seen, so the lesson should wait.
    absent: bool = False
    #: Names this pass, in its `lap` and in the move that ends it.
    pass_id: str = ""
    #: Once the sitting is over.
    summary: LessonSummary | None = None
    #: What a teacher would say of the last pass.
    saying: Saying | None = None


class Learned(Struct):
    """How much of a dance one dancer knows. Shares are from 0 to 1."""

    learned: float
    shaky: float
    #: What is learned, and should now be revised.
    due: float = 0.0
    by_heart: bool = False
