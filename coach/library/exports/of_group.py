"""A group's film for its chat: everyone named, a mark on whoever is off, and the moments to clean."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from coach.api.groups import Findings, ToClean
from coach.group.view import boxes_around, on_one_clock
from coach.library.library import Library
from coach.media.playable import SOUND_RATE
from coach.media.sound import read_sound
from coach.motion.motion import Floats, Motion
from coach.reference.reference import RATE
from coach.video.decoding import Video
from coach.video.encoding import LONGEST_SIDE, TO_SEND, write_mp4
from coach.video.layout import CAPTION_SIZE, CUE, HEADING_SIZE, INK, TEXT, Layout, Paragraph, card
from coach.video.lettering import lettered, shortened
from coach.video.panes import PEN
from coach.words import Saying, clock_time, say, worded

#: Pixels: the strip above the film and the band beneath it; the letters of a name, and its most width.
HEADER = 52
BAND = 100
NAME_SIZE = 20
NAME_WIDTH = 150
#: Seconds for which the moments are listed at the end.
LAST_CARD = 8


class MarkedFilm(NamedTuple):
    """What is drawn. People are given by their numbers."""

    video: Video
    name: str
    findings: Findings
    motions: Mapping[int, Motion]
    names: Mapping[int, str]


def export_group(
    library: Library, group_id: str, target: Path, progress: Callable[[float], None], language: str = "en"
) -> None:
    """Write an MP4 of a film in the library."""
    write_marked_film(marked_film(library, group_id), target, progress, language)


def marked_film(library: Library, group_id: str) -> MarkedFilm:
    """Of a film in the library."""
    group, roster = library.groups.read(group_id), library.dancers.roster()
    motions = {member.number: library.dances.motions.load(member.motion) for member in group.members}
    names = {member.number: name for member in group.members if (name := member.name_in(roster))}
    return MarkedFilm(Video(library.dances.file_path(group.film.file)), group.name, group.findings, motions, names)


def write_marked_film(film: MarkedFilm, target: Path, progress: Callable[[float], None], language: str = "en") -> None:
    """It has none of the film's tags, and no dancer's score or rank."""
    pictures = _Drawing(film, language).pictures(progress)
    write_mp4(target, pictures, read_sound(film.video.path, SOUND_RATE), TO_SEND)


class _Drawing:
    def __init__(self, film: MarkedFilm, language: str) -> None:
        self._film = film
        self._language = language
        self._boxes = {number: boxes_around(on_one_clock([motion])[0]) for number, motion in film.motions.items()}
        first = film.video.picture_at(0).image
        width, height = (2 * round(side * LONGEST_SIDE / max(first.size) / 2) for side in first.size)
        self._layout = Layout((width, HEADER + height + BAND), people=1, header=HEADER, band=BAND)
        together = film.findings.together
        name = self._layout.short_name(film.name, 0.5)
        self._title = name if together is None else self._said(say("group.together", name=name, score=round(together)))

    def pictures(self, progress: Callable[[float], None]) -> Iterator[tuple[float, Image.Image]]:
        video = self._film.video.thinned(1 / RATE)
        for picture in video.pictures(0, np.inf, LONGEST_SIDE):
            progress(picture.t / video.duration)
            image = picture.image.resize(self._layout.pane, Image.Resampling.BILINEAR).convert("RGB")
            self._mark(image, picture.t)
            yield picture.t, self._layout.picture([image], [self._title], words=self._words_at(picture.t))
        ending = card(self._layout.size, tuple(self._last_words()), margin=40)
        yield from ((video.duration + frame / RATE, ending) for frame in range(1, round(LAST_CARD * RATE)))

    def _said(self, saying: Saying) -> str:
        return worded(saying, self._language)

    def _mark(self, image: Image.Image, t: float) -> None:
        draw = ImageDraw.Draw(image)
        for dancer in self._film.findings.dancers:
            boxes = self._boxes[dancer.number]
            box: Floats = boxes[min(round(t * RATE), len(boxes) - 1)] * (*image.size, *image.size)
            if not np.isfinite(box).all():
                continue
            is_off = any(start <= t <= end for start, end in dancer.off)
            if is_off:
                draw.rounded_rectangle(box.tolist(), 12, outline=PEN, width=4)
            name = shortened(self._film.names.get(dancer.number, str(dancer.number)), NAME_SIZE, NAME_WIDTH)
            label = lettered(name, NAME_SIZE, PEN if is_off else TEXT, INK)
            left = np.clip((box[0] + box[2] - label.width) / 2, 0, image.width - label.width)
            image.paste(label, (round(left), round(max(box[1] - label.height, 0))), label)

    def _advice(self, moment: ToClean) -> Saying:
        dancer = self._film.names.get(moment.dancer) or say("group.dancer", number=moment.dancer)
        return say("group.said_to", dancer=dancer, advice=moment.saying)

    def _words_at(self, t: float) -> str:
        findings = self._film.findings
        said = [self._advice(moment) for moment in findings.moments if moment.start <= t <= moment.end]
        said += [say(f"group.{one.kind}") for one in findings.choreographed if one.start <= t <= one.end]
        return self._said(said[0]) if said else ""

    def _last_words(self) -> Iterator[Paragraph]:
        findings = self._film.findings
        yield Paragraph(self._title, HEADING_SIZE)
        if findings.moments:
            yield Paragraph(self._said(say("group.to_clean")), CAPTION_SIZE, CUE)
        elif findings.together is not None:
            yield Paragraph(self._said(say("export.clean")))
        for moment in findings.moments:
            yield Paragraph(f"{clock_time(moment.start)}  {self._said(self._advice(moment))}")
