"""What the tracker asks of a pose model, and what it gets back."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from coach.motion.motion import Floats

#: Quick enough for a first pass, or as exact as can be.
Weight = Literal["full", "heavy"]

#: Models expect this much room around the circle that holds the body.
MARGIN = 1.25
#: The confidence from which a model has found someone.
FOUND = 0.5
#: What is hidden from a model has this colour.
GREY = (128, 128, 128, 255)

# From this many times smaller, the mean of two plain samples is as steady as interpolating, at a quarter of the cost.
_MUCH_SMALLER = 1.5


class Region(NamedTuple):
    """A square of a picture, in pixels, turned clockwise by `angle` so that a body is upright in it."""

    x: float
    y: float
    side: float
    angle: float = 0.0

    @classmethod
    def around(cls, centre: Floats, rim: Floats) -> "Region":
        """From the middle of the hips, and the point above the head on the circle that holds the body."""
        right, down = (rim - centre).tolist()
        return cls(float(centre[0]), float(centre[1]), 2 * MARGIN * math.hypot(right, down), math.atan2(right, -down))

    @property
    def axes(self) -> Floats:
        """(2, 2) the picture's directions of the square's right and down, as rows."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, sin], [-sin, cos]])

    def crop(self, image: Image.Image, pixels: int) -> Image.Image:
        """This part of `image`, at `pixels` a side. It is black beyond the picture, as the detector expects."""
        (a, d), (b, e) = (self.axes * self.side / pixels).tolist()

        def sampled(shift: float, way: Image.Resampling) -> Image.Image:
            middle = pixels / 2 - shift
            matrix = (a, b, self.x - (a + b) * middle, d, e, self.y - (d + e) * middle)
            return image.transform((pixels, pixels), Image.Transform.AFFINE, matrix, way)

        if self.side < _MUCH_SMALLER * pixels:
            return sampled(0, Image.Resampling.BILINEAR)
        return Image.blend(sampled(-0.25, Image.Resampling.NEAREST), sampled(0.25, Image.Resampling.NEAREST), 0.5)

    def extended_crop(self, image: Image.Image, pixels: int) -> Image.Image:
        """The same with the picture's edge repeated beyond it, as the landmark model expects."""
        crop, steps = self.crop(image, pixels), self.axes * self.side / pixels
        width, height = image.size
        reach = abs(steps).sum(axis=0) * pixels / 2
        if reach[0] <= self.x <= width - reach[0] and reach[1] <= self.y <= height - reach[1]:
            return crop
        along = np.arange(pixels, dtype=np.float32) + 0.5 - pixels / 2
        xs, ys = (
            np.add.outer(down * along, right * along + middle)
            for (right, down), middle in zip(steps.T.tolist(), self[:2], strict=True)
        )
        rim = self.side / pixels / 2  # a sample this near the edge has some black in it
        above_or_below = abs(ys - height / 2) > height / 2 - rim
        beside = abs(xs - width / 2) > width / 2 - rim
        colours = _packed(crop).reshape(pixels, pixels).copy()
        rows = np.r_[_packed(image.crop((0, 0, width, 1))), _packed(image.crop((0, height - 1, width, height)))]
        columns = np.r_[_packed(image.crop((0, 0, 1, height))), _packed(image.crop((width - 1, 0, width, height)))]
        colours[above_or_below] = rows[
            xs[above_or_below].clip(0, width - 1).astype(np.intp) + width * (ys[above_or_below] > height / 2)
        ]
        colours[beside] = columns[ys[beside].clip(0, height - 1).astype(np.intp) + height * (xs[beside] > width / 2)]
        return Image.frombytes(image.mode, crop.size, colours.tobytes())


def _packed(image: Image.Image) -> NDArray[np.uint32]:
    """A number for each pixel of an image that has four channels."""
    return np.frombuffer(image.tobytes(), np.uint32)


class Body(NamedTuple):
    """What the landmark model saw."""

    #: (landmarks, 2) in the picture's pixels.
    picture: Floats
    #: (landmarks, 4) metres about the hips on the layout's axes, and visibility.
    world: Floats
    #: Where to look for them next.
    region: Region


class Silhouette(NamedTuple):
    """The pixels that one body covers: a mask, and where its top left corner is in the picture."""

    mask: NDArray[np.bool_]
    left: int
    top: int

    def paint_out(self, image: Image.Image) -> None:
        """Cover the body in `image` with GREY."""
        image.paste(GREY, (self.left, self.top), Image.fromarray(self.mask))

    def covers(self, points: Floats) -> NDArray[np.bool_]:
        """For each of (points, 2)."""
        places = np.floor(points - (self.left, self.top)).astype(np.intp)
        inside = ((places >= 0) & (places < self.mask.shape[::-1])).all(axis=1)
        covered = np.zeros(len(points), bool)
        covered[inside] = self.mask[places[inside, 1], places[inside, 0]]
        return covered


class Landmarker(Protocol):
    """Finds one body's landmarks. For one thread at a time."""

    def find(self, image: Image.Image, region: Region, near: Body | None = None, reach: float = 0) -> Body | None:
        """The body in `region`, if there is one. All further than `reach` pixels from the body `near` is hidden."""

    def silhouette(self, region: Region, body: Body | None = None, reach: float = 0) -> Silhouette:
        """Of whoever was just found in `region`. It leaves out all further than `reach` pixels from their `body`."""


class Detector(Protocol):
    """Finds where people are. For one thread at a time."""

    def find(self, image: Image.Image, within: Region, least: float = FOUND) -> list[Region]:
        """A region for each person `within` an upright square, the surest first."""


class PoseModel(NamedTuple):
    """A pose model."""

    #: The layout that its landmarks are in, as frames name it.
    layout: str
    #: Its landmarks in order. The tracker needs the nose, and the shoulders, elbows, hips, knees and ankles.
    names: tuple[str, ...]
    #: Made for a weight and a number of threads.
    landmarker: Callable[[Weight, int], Landmarker]
    detector: Callable[[], Detector]
