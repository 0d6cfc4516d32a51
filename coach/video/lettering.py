"""Drawing text in any script. No one typeface has every letter, so each letter comes from the first that has it."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

#: Inter for European scripts and Noto Sans JP for Japanese. They are put there when the package is built.
TYPEFACES = Path(__file__).parents[1] / "server" / "static" / "typefaces"
#: Where the systems keep their own, which supply other scripts.
SYSTEM_TYPEFACES = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    os.path.expandvars("$WINDIR/Fonts"),
)
#: From 100, the thinnest, to 900.
WEIGHT = 500
#: Pixels of outline around each letter.
OUTLINE = 3

_NO_LETTER = "\U0010ffff"


@lru_cache(maxsize=64)
def lettered(text: str, size: int, colour: str, outline: str) -> Image.Image:
    """One line on a clear ground, twice `size` pixels high."""
    runs = _runs(text, size)
    image = Image.new("RGBA", (round(_width(text, size)), 2 * size))
    draw = ImageDraw.Draw(image)
    for fill, stroke in ((outline, OUTLINE), (colour, 0)):
        left = float(OUTLINE)
        for run, font in runs:
            draw.text((left, 1.35 * size), run, fill, font, anchor="ls", stroke_width=stroke)
            left += font.getlength(run)
    return image


@lru_cache(maxsize=1024)
def _width(text: str, size: int) -> float:
    return 2 * OUTLINE + sum(font.getlength(run) for run, font in _runs(text, size))


def _runs(text: str, size: int) -> list[tuple[str, ImageFont.FreeTypeFont]]:
    letters = "".join(letter if _file_with(letter) else "?" for letter in unicodedata.normalize("NFC", text))
    return [("".join(run), _font(file, size)) for file, run in groupby(letters, _file_with) if file]


def wrapped(text: str, size: int, width: int) -> list[str]:
    """Lines of at most `width` pixels. They break at spaces, and anywhere in a long word or a script that has none."""
    lines = []
    for paragraph in text.splitlines():
        lines.append("")
        for word in re.findall(r"[^\s\u3000-\u9fff]+\s*|.", paragraph):
            for piece in [word] if _width(word.rstrip(), size) <= width else word:
                if lines[-1] and _width(lines[-1] + piece.rstrip(), size) > width:
                    lines.append("")
                lines[-1] += piece
    return [line.rstrip() for line in lines]


def shortened(text: str, size: int, width: float) -> str:
    """As much of `text` as fits on one line, with an ellipsis if that is not all."""
    if _width(text, size) <= width:
        return text
    while text and _width(f"{text}…", size) > width:
        text = text[:-1]
    return f"{text.rstrip()}…"


@cache
def _file_with(letter: str) -> Path | None:
    for file in _files():
        with suppress(OSError):  # a typeface that cannot be read, or has only fixed sizes
            font = _font(file, 24)
            if letter.isspace() or _shape(font, letter) != _shape(font, _NO_LETTER):
                return file
    return None


def _files() -> Iterator[Path]:
    yield from sorted(TYPEFACES.glob("inter-*.woff2"), key=lambda file: "latin-wght" not in file.name)
    yield from sorted(TYPEFACES.glob("noto-*.woff2"))
    for folder in SYSTEM_TYPEFACES:
        yield from sorted(Path(folder).expanduser().rglob("*.[ot]t[fc]"))


@lru_cache(maxsize=256)
def _font(file: Path, size: int) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(file, size)
    if file.parent == TYPEFACES:
        font.set_variation_by_axes([WEIGHT])
    return font


def _shape(font: ImageFont.FreeTypeFont, letter: str) -> bytes:
    image = Image.new("L", (48, 48))
    ImageDraw.Draw(image).text((8, 8), letter, 255, font)
    return image.tobytes()
