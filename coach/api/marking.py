"""What a teacher says of a take."""

from typing import Annotated

from msgspec import Meta, Struct

#: Characters in a comment, and in the closing word.
LONGEST_COMMENT = 600
#: Lines in one drawing, and points in one line.
MOST_STROKES = 50
MOST_POINTS = 1000

Text = Annotated[str, Meta(max_length=LONGEST_COMMENT)]
Coordinate = Annotated[float, Meta(ge=-1e4, le=1e4)]
#: A line that was drawn on the dancer. Its points are across and down: in heights of the camera's picture from its top
#: left, or in metres for a take that has no picture.
Stroke = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Meta(min_length=1, max_length=MOST_POINTS)]


class Comment(Struct, frozen=True):
    """Words or a drawing, at `t` seconds after the take began."""

    t: Annotated[float, Meta(ge=0, le=1e6)]
    text: Text = ""
    strokes: Annotated[tuple[Stroke, ...], Meta(max_length=MOST_STROKES)] = ()


class Marking(Struct, frozen=True, kw_only=True):
    """All that one teacher says of one take."""

    #: Minted when it is first kept.
    id: Annotated[str, Meta(max_length=32)] = ""
    #: When it last changed, in milliseconds since 1970. A page sends the one that it has seen.
    revision: Annotated[int, Meta(ge=0, le=2**50)] = 0
    #: Whether it was written in this library. One that came in a file cannot be changed here.
    own: bool = True
    comments: Annotated[tuple[Comment, ...], Meta(max_length=100)] = ()
    #: The `text` of each piece of the coach's advice that is struck out.
    struck: Annotated[tuple[Annotated[str, Meta(max_length=2000)], ...], Meta(max_length=20)] = ()
    closing: Text = ""

    @property
    def is_empty(self) -> bool:
        """Whether it says nothing, as when all of it has been taken back."""
        return not (self.comments or self.struck or self.closing)
