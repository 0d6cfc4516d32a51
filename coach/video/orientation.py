"""The eight ways in which a picture can be turned and flipped."""

import struct
from typing import NamedTuple

from av.video.frame import VideoFrame
from PIL import Image

_TRANSPOSES = {
    (0, False): None,
    (1, False): Image.Transpose.ROTATE_90,
    (2, False): Image.Transpose.ROTATE_180,
    (3, False): Image.Transpose.ROTATE_270,
    (0, True): Image.Transpose.FLIP_LEFT_RIGHT,
    (1, True): Image.Transpose.TRANSPOSE,
    (2, True): Image.Transpose.FLIP_TOP_BOTTOM,
    (3, True): Image.Transpose.TRANSVERSE,
}


class Orientation(NamedTuple):
    """How to show a picture: first `flipped` left to right, then turned anticlockwise."""

    quarter_turns: int = 0
    flipped: bool = False

    @classmethod
    def of(cls, frame: VideoFrame) -> "Orientation":
        """As the frame's display matrix has it, to the nearest quarter turn."""
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        # The stored picture's right is shown as (a, b), and its down as (c, d).
        a, b, _, c, d = struct.unpack_from("5i", bytes(matrix))
        quarter_turns = (0 if d >= 0 else 2) if abs(d) >= abs(c) else (1 if c > 0 else 3)
        return cls(quarter_turns, flipped=a * d - b * c < 0)

    def turned(self, quarter_turns: int) -> "Orientation":
        """Further anticlockwise."""
        return self._replace(quarter_turns=(self.quarter_turns + quarter_turns) % 4)

    def applied_to(self, image: Image.Image) -> Image.Image:
        """The picture as it is shown."""
        transpose = _TRANSPOSES[self]
        return image if transpose is None else image.transpose(transpose)


def turned_point(x: float, y: float, quarter_turns: int) -> tuple[float, float]:
    """Where a point, as shares of a picture from its top left, goes when the picture is turned anticlockwise."""
    for _ in range(quarter_turns):
        x, y = y, 1 - x
    return x, y
