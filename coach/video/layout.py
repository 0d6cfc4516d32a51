"""Where things go in a video that coach draws: people side by side, under their captions and above the count."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from PIL import Image

from coach.video.lettering import lettered, shortened, wrapped
from coach.video.panes import Size

INK = "#0b0e15"
TEXT = "#eef1f7"
CUE = "#ffd166"
#: Pixels: the height of the letters, which are made smaller where the words would not fit.
CAPTION_SIZE = 28
WORDS_SIZE = 38
HEADING_SIZE = 50
SMALLEST_SIZE = 14
#: From one line to the next, in heights of its letters.
LEADING = 1.3
#: Pixels between words and an edge.
MARGIN = 16


class Paragraph(NamedTuple):
    """Words to draw, at no more than `size`."""

    text: str
    size: int = WORDS_SIZE
    colour: str = TEXT


class Layout(NamedTuple):
    """In pixels."""

    size: Size
    people: int
    #: The heights of the captions' strip above the people, and of the band beneath them.
    header: int
    band: int

    @property
    def pane(self) -> Size:
        """The size of each person's picture."""
        return self.size[0] // self.people, self.size[1] - self.header - self.band

    def bare(self) -> "Layout":
        """With no room for words."""
        return self._replace(header=0, band=0)

    def short_name(self, name: str, share: float) -> str:
        """A name, cut so that it takes at most this `share` of a caption."""
        return shortened(name, CAPTION_SIZE, share * self.pane[0])

    def picture(
        self, people: Sequence[Image.Image], captions: Sequence[str] = (), count: str = "", words: str = ""
    ) -> Image.Image:
        """One frame."""
        image = Image.new("RGB", self.size, INK)
        width, height = self.pane
        for index, person in enumerate(people):
            image.paste(person, (index * width, self.header))
        for index, caption in enumerate(captions if self.header else ()):
            image.paste(
                card((width, self.header), (Paragraph(caption, CAPTION_SIZE),), centred=True), (index * width, 0)
            )
        if self.band:
            top = self.header + height
            image.paste(card((self.band, self.band), (Paragraph(count, 2 * self.band // 3),), centred=True), (0, top))
            said = card((self.size[0] - self.band, self.band), (Paragraph(words, colour=CUE),))
            image.paste(said, (self.band, top))
        return image


@lru_cache(maxsize=32)
def card(size: Size, paragraphs: tuple[Paragraph, ...], *, centred: bool = False, margin: int = MARGIN) -> Image.Image:
    """Paragraphs on a dark ground, in the middle of its height, as large as they fit. Do not change it."""
    image = Image.new("RGB", size, INK)
    scale = 1.0
    while True:
        lines = _lines(paragraphs, scale, size[0] - 2 * margin)
        height = sum(LEADING * line.size for line in lines)
        if height <= size[1] or all(line.size == SMALLEST_SIZE for line in lines):
            break
        scale *= 0.92
    top = max((size[1] - height) / 2, 0)
    for line in lines:
        drawn = lettered(line.text, line.size, line.colour, INK)
        left = (size[0] - drawn.width) // 2 if centred else margin
        image.paste(drawn, (left, round(top + (LEADING * line.size - drawn.height) / 2)), drawn)
        top += LEADING * line.size
    return image


def _lines(paragraphs: Sequence[Paragraph], scale: float, width: int) -> list[Paragraph]:
    """With a small gap between paragraphs."""
    lines: list[Paragraph] = []
    for text, size, colour in paragraphs:
        scaled = max(round(size * scale), SMALLEST_SIZE)
        if lines:
            lines.append(Paragraph("", SMALLEST_SIZE))
        lines += [Paragraph(line, scaled, colour) for line in wrapped(text, scaled, width)]
    return lines
