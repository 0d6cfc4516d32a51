"""Drawing one person at any moment: from their video, or else as a figure."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from scipy.ndimage import gaussian_filter1d

from coach.api.marking import Stroke
from coach.motion.body import BONES, JOINT
from coach.motion.flat import flat_places
from coach.motion.motion import Floats, Motion
from coach.video.decoding import Picture, Video
from coach.video.encoding import LONGEST_SIDE

Size = tuple[int, int]

#: The pages' colours.
GROUND = "#232c44"
BODY = "#eef1f7"
SIDES = {"left": "#5bc0ff", "right": "#ffab4d"}
RING = "#fff06a"
PEN = "#ff4d7d"
#: Seconds. A video is sought, and not played on, to get further ahead than this.
LONGEST_PLAY = 1.5
#: The room around all the places that a dancer's joints go, as a share of their height.
ROOM = 0.12
#: Seconds over which the view follows a dancer who travels.
FOLLOWING = 1.0
#: The least of a video's height that is shown. Any less would be blurred.
CLOSEST = 0.45
#: A pane is filled with the video, if that cuts off no more than this share of the width that the dancer needs.
TO_FILL = 0.15
#: Pixels along the longer side of the blurred picture that lies behind one which does not fill its pane.
BLURRED_SIDE = 48


class Footage(NamedTuple):
    """A video, in which a motion starts at `offset` seconds."""

    video: Video
    offset: float
    #: Its width over its height.
    aspect: float

    @classmethod
    def of(cls, path: Path, offset: float) -> "Footage":
        """Open it."""
        video = Video(path)
        first = video.picture_at(0).image
        return cls(video, offset, first.width / first.height)


class _View(NamedTuple):
    """What a pane shows, in the units of `flat_places`."""

    left: float
    top: float
    #: Pixels in one unit.
    scale: float

    def pixels(self, places: Floats) -> Floats:
        return np.asarray((places - [self.left, self.top]) * self.scale)


class Pane:
    """One person, as large as they fit in `size`."""

    def __init__(self, motion: Motion, footage: Footage | None, size: Size, *, mirrored: bool = False) -> None:
        self._times = motion.times
        self._footage = footage
        self._size = size
        self._mirrored = mirrored
        self._pictures: Iterator[Picture] = iter(())
        self._shown: Picture | None = None
        self._places = flat_places(motion)
        if footage and motion.picture is None:  # nobody knows where in the video they are
            self._places = np.full_like(self._places, np.nan)
        elif footage:
            self._places = np.clip(self._places, 0, [footage.aspect, 1])
        self._across, self._down, self._height = self._framing()

    def at(self, t: float, rings: Sequence[str] = (), strokes: Sequence[Stroke] = ()) -> Image.Image:
        """At `t` seconds into the motion, with `rings` around some joints and a teacher's `strokes`."""
        frame = min(int(np.searchsorted(self._times, t - 1e-6)), len(self._places) - 1)
        view = self._view(frame, strokes)
        joints = view.pixels(self._places[frame])
        image = self._filmed(self._footage, t, view) if self._footage else self._figure(joints)
        draw = ImageDraw.Draw(image)
        line = max(round(self._size[1] / 130), 2)
        for ringed in joints[[JOINT[joint] for joint in rings]]:
            if self._is_near(ringed):
                draw.circle(ringed.tolist(), 5 * line + 2, outline=GROUND, width=line + 4)
                draw.circle(ringed.tolist(), 5 * line, outline=RING, width=line)
        for stroke in strokes:
            points = view.pixels(np.array(stroke))
            draw.line(points.ravel().tolist() * (2 if len(stroke) == 1 else 1), PEN, line, "curve")
            draw.circle(points[0].tolist(), line / 2, PEN)
        return ImageOps.mirror(image) if self._mirrored else image

    def _framing(self) -> tuple[Floats, float, float]:
        """The middle of the view across, for each frame; its middle down; and its height."""
        shape = self._size[0] / self._size[1]
        aspect = self._footage.aspect if self._footage else 1.0
        whole = max(1.0, aspect / shape)
        seen = np.asarray(np.isfinite(self._places).all(axis=2))
        known = np.flatnonzero(seen.any(axis=1))
        if not len(known):
            return np.full(len(seen), aspect / 2), 0.5, whole
        x, y = np.moveaxis(np.where(seen[..., None], self._places, np.nan)[known], 2, 0)
        frames_a_second = len(seen) / max(float(np.ptp(self._times)), 1.0)
        middles = np.interp(np.arange(len(seen)), known, np.nanmedian(x, axis=1))
        across = gaussian_filter1d(middles, FOLLOWING * frames_a_second, mode="nearest")
        top, bottom = np.nanpercentile(y, [0.5, 99.5])
        room = ROOM * (bottom - top) + 1e-6
        reach = np.nanpercentile(abs(x - across[known, None]), 99.5) + room / 2
        tall = bottom - top + 2 * room
        height = max(tall, 2 * reach / shape)
        if self._footage:
            filling = min(1.0, aspect / shape)
            fits = min(tall, 1.0) <= filling and (1 - TO_FILL) * height <= filling
            height = min(max(height, CLOSEST), filling if fits else max(min(tall, 1.0), min(2 * reach, aspect) / shape))
        return across, float(top + bottom) / 2, float(height)

    def _view(self, frame: int, strokes: Sequence[Stroke]) -> _View:
        """It opens out for a drawing that would not fit."""
        shape = np.array([self._size[0] / self._size[1], 1])
        middle = np.array([self._across[frame], self._down])
        sides = self._height * shape
        if self._footage:
            picture = np.array([self._footage.aspect, 1])
            within = np.minimum(np.maximum(middle, sides / 2), picture - sides / 2)
            middle = np.where(sides < picture, within, picture / 2)
        if strokes:
            points = np.concatenate([[middle - sides / 2, middle + sides / 2], *strokes])
            middle = (points.min(axis=0) + points.max(axis=0)) / 2
            sides = (np.ptp(points, axis=0) / shape).max() * shape
        left, top = middle - sides / 2
        return _View(left, top, self._size[1] / sides[1])

    def _picture_at(self, video: Video, t: float) -> Image.Image:
        if self._shown is None or not -0.1 < t - self._shown.t < LONGEST_PLAY:
            self._pictures = video.pictures(min(t, video.duration) - 0.02, video.duration + 1, LONGEST_SIDE)
            self._shown = next(self._pictures, None) or video.picture_at(t)
        while self._shown.t < t - 0.02 and (following := next(self._pictures, None)):
            self._shown = following
        return self._shown.image

    def _filmed(self, footage: Footage, t: float, view: _View) -> Image.Image:
        picture = self._picture_at(footage.video, t + footage.offset)
        corners = view.pixels(np.array([[0, 0], [footage.aspect, 1]]))
        shown = np.clip(corners, 0, self._size).round().astype(int)
        size = tuple((shown[1] - shown[0]).tolist())
        box = np.clip((shown - corners[0]) / (corners[1] - corners[0]), 0, 1) * picture.size
        if size == self._size:
            return picture.resize(self._size, Image.Resampling.BILINEAR, tuple(box.ravel())).convert("RGB")
        image = self._blurred(picture)
        if min(size) > 0:
            image.paste(picture.resize(size, Image.Resampling.BILINEAR, tuple(box.ravel())), tuple(shown[0].tolist()))
        return image

    def _blurred(self, picture: Image.Image) -> Image.Image:
        width, height = (max(round(side * BLURRED_SIDE / max(self._size)), 1) for side in self._size)
        small = ImageOps.fit(picture.reduce(8).convert("RGB"), (width, height), Image.Resampling.BILINEAR)
        return small.filter(ImageFilter.BoxBlur(3)).resize(self._size, Image.Resampling.BILINEAR)

    def _figure(self, joints: Floats) -> Image.Image:
        image = Image.new("RGB", self._size, GROUND)
        draw = ImageDraw.Draw(image)
        line = max(round(min(self._size) / 45), 2)
        for inner, outer in BONES:
            ends = joints[[JOINT[inner], JOINT[outer]]]
            colour = SIDES.get(outer.split("_")[0], BODY)
            if self._is_near(ends):
                draw.line(ends.ravel().tolist(), colour, line)
                draw.circle(ends[1].tolist(), 2.2 * line if outer == "head" else line / 2, colour)
        return image

    def _is_near(self, pixels: Floats) -> bool:
        """Neither absent, nor so far off that drawing there would overflow."""
        return bool((abs(pixels) < 4 * max(self._size)).all())
