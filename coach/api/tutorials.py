"""What is in a teacher's video. The dance's own video is on its time line, and any other on its own."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from coach.messages import Beat

Time = Annotated[float, Meta(ge=0, le=1e6)]
StoredName = Annotated[str, Meta(pattern=r"^[0-9a-f]{32}\.[a-z0-9]{1,8}\Z")]


class Stretch(Struct, frozen=True, omit_defaults=True):
    """The `dance` itself; dancing that is only another `showing` of it; someone who does not dance; or nobody."""

    start: Time
    end: Time
    kind: Literal["dance", "showing", "talk", "empty"]
    #: For a showing: the stretch of the dance's own video that it shows, at this share of that one's speed.
    of: tuple[Time, Time] | None = None
    speed: Annotated[float, Meta(ge=0.01, le=10)] = 1.0
    mirrored: bool = False
    #: The file that it is in, if that is not the dance's own video.
    video: StoredName | None = None
    #: The beat of its own music, in a video that has more than the dance.
    heard: Beat | None = None


class Clip(Struct, frozen=True):
    """A stretch for a lesson to play: the teacher's explanation, or their slow showing of a part."""

    kind: Literal["explanation", "showing"]
    start: float
    end: float
    mirrored: bool = False
    video: str | None = None
