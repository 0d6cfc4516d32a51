"""Drawing two people side by side, above the count and a cue; and the card that they end on."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from coach.motion.body import BONES, JOINT, JOINTS
from coach.motion.motion import Motion
from coach.video.decoding import Picture, Video
from coach.video.lettering import lettered, wrapped

#: Pixels: each person's pane, and the band beneath.
PANE, BAND = (640, 640), 80
#: Pixels: the height of the letters.
CAPTION_SIZE, CUE_SIZE, COUNT_SIZE, ADVICE_SIZE = 26, 34, 48, 32
INK, TEXT, CUE, LEFT, RIGHT = "#0b0e15", "#eef1f7", "#ffd166", "#5bc0ff", "#ffab4d"
#: Seconds. A video is sought, and not played on, to get further ahead than this.
LONGEST_PLAY = 1.5
#: The room around all the places that a dancer's joints go, as a share of their height.
ROOM = 0.14


class Pane:
    """One person: their `video`, in which the motion starts at `offset` seconds, or else a figure."""

    def __init__(self, motion: Motion, video: Path | None, offset: float = 0.0, *, mirrored: bool = False) -> None:
        self._motion, self._offset, self._mirrored = motion, offset, mirrored
        self._video = video and Video(video)
        self._pictures: Iterator[Picture] = iter(())
        self._shown: Picture | None = None
        pictured = motion.picture is not None
        # (frames, joints, 2) across and down, in heights of the picture or in metres.
        self._places = (
            motion.points[..., :2] * [1, -1]
            if motion.picture is None
            else motion.picture[:, : len(JOINTS)] * [motion.aspect, 1]
        )
        known = self._places[np.isfinite(self._places).all(axis=2)]
        low, high = np.percentile(known, [0.5, 99.5], axis=0) if len(known) else np.array([[0, 0], [1, 1]])
        self._middle, self._side = (low + high) / 2, max(high - low) + 2 * ROOM * (high[1] - low[1]) + 1e-6
        self._cropped = pictured and bool(len(known))

    def at(self, t: float) -> Image.Image:
        """At `t` seconds into the motion."""
        image = self._filmed(self._video, t + self._offset) if self._video else self._figure(t)
        return ImageOps.mirror(image) if self._mirrored else image

    def _filmed(self, video: Video, t: float) -> Image.Image:
        if self._shown is None or not -0.1 < t - self._shown.t < LONGEST_PLAY:
            self._pictures = video.pictures(min(t, video.duration), video.duration + 1, 2 * PANE[1])
            self._shown = next(self._pictures, None) or video.picture_at(t)
        while self._shown.t < t - 0.02 and (following := next(self._pictures, None)):
            self._shown = following
        image = self._shown.image.convert("RGB")
        if self._cropped:
            corners = np.r_[self._middle - self._side / 2, self._middle + self._side / 2] * image.height
            left, top, right, bottom = np.clip(corners, 0, image.size * 2).round().tolist()
            image = image.crop((left, top, right, bottom)) if left < right and top < bottom else image
        return ImageOps.pad(image, PANE, Image.Resampling.BILINEAR, INK)

    def _figure(self, t: float) -> Image.Image:
        image = Image.new("RGB", PANE, INK)
        frame = min(int(np.searchsorted(self._motion.times, t - 1e-6)), len(self._places) - 1)
        places, draw = ((self._places[frame] - self._middle) / self._side + 0.5) * PANE, ImageDraw.Draw(image)
        for inner, outer in BONES:
            ends, colour = places[[JOINT[inner], JOINT[outer]]], {"left": LEFT, "right": RIGHT}.get(outer.split("_")[0])
            if (abs(ends) < 4 * PANE[0]).all():
                draw.line(ends.ravel().tolist(), colour or TEXT, 12)
                draw.circle(ends[1].tolist(), 26 if outer == "head" else 6, colour or TEXT)
        return image


class Moment(NamedTuple):
    """What one picture shows."""

    t: float
    #: The time in each pane's motion.
    positions: Sequence[float]
    number: str
    cue: str


def compose(
    panes: Sequence[Pane], captions: Sequence[str], moments: Iterable[Moment]
) -> Iterator[tuple[float, Image.Image]]:
    """A picture for each moment."""
    for t, positions, number, cue in moments:
        image = Image.new("RGB", (PANE[0] * len(panes), PANE[1] + BAND), INK)
        for index, (pane, position, caption) in enumerate(zip(panes, positions, captions, strict=True)):
            shown = pane.at(position)
            name = lettered(caption, CAPTION_SIZE, TEXT, INK)
            shown.paste(name, (12, 2), name)
            image.paste(shown, (index * PANE[0], 0))
        said = lettered(cue, CUE_SIZE, CUE, INK)
        count = lettered(number, COUNT_SIZE, TEXT, INK)
        image.paste(said, ((image.width - said.width) // 2, PANE[1] + (BAND - said.height) // 2), said)
        image.paste(count, (24, PANE[1] + (BAND - count.height) // 2), count)
        yield t, image


def end_card(title: str, sections: Sequence[tuple[str, Sequence[str]]]) -> Image.Image:
    """As large as two panes, with headings that each have their paragraphs."""
    image, margin = Image.new("RGB", (2 * PANE[0], PANE[1] + BAND), INK), 70
    lines = [(title, COUNT_SIZE, TEXT)]
    for heading, paragraphs in sections:
        lines += [("", 12, TEXT), (heading, CAPTION_SIZE, CUE)]
        for paragraph in paragraphs:
            lines += [(line, ADVICE_SIZE, TEXT) for line in wrapped(paragraph, ADVICE_SIZE, image.width - 2 * margin)]
            lines.append(("", 6, TEXT))
    top = 20
    for text, size, colour in lines:
        line = lettered(text, size, colour, INK)
        image.paste(line, (margin, top), line)
        top += round(1.35 * size)
    return image
