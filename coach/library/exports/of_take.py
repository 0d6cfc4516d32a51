"""A take as one video: teacher and dancer side by side, with the music, the counts, the cues and any marking."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL.Image import Image

from coach.api.marking import Comment
from coach.errors import CoachError
from coach.library.exports.teacher import count_shown, footage_of
from coach.library.film_timing import music_of
from coach.library.hindsight import look_back
from coach.library.library import Library
from coach.library.marking import comments_on, is_struck
from coach.media.playable import SOUND_RATE
from coach.media.sound import Samples, read_sound, sound_from
from coach.messages import Feedback
from coach.motion.motion import Floats
from coach.motion.resample import in_order
from coach.music.stretching import played_at
from coach.video.encoding import TO_SEND, write_mp4
from coach.video.layout import CAPTION_SIZE, CUE, HEADING_SIZE, Layout, Paragraph, card
from coach.video.panes import Footage, Pane
from coach.words import Saying, say, worded

RATE = 30
UPRIGHT = Layout((960, 1080), people=2, header=64, band=136)
WIDE = Layout((1280, 720), people=2, header=48, band=92)
#: Seconds for which the advice is shown at the end, and a comment is, at least.
LAST_CARD = 5
SHORTEST_STOP = 4
#: Letters that are read in a second.
READING = 12
#: The share of a caption that the dancer's name may take.
NAME_SHARE = 0.5


class _Frame(NamedTuple):
    """What one picture of the dancing shows."""

    #: Seconds into the take, and the teacher's position.
    t: float
    position: float
    said: Feedback


def export_video(
    library: Library,
    take_id: str,
    target: Path,
    progress: Callable[[float], None],
    language: str = "en",
    stretch: tuple[float, float] | None = None,
    *,
    clean: bool = False,
) -> None:
    """Write an MP4 of the take, or of a `stretch` of its seconds. A `clean` one has only the two people."""
    export = _Export(library, take_id, language, stretch, clean=clean)
    pictures = ((number / RATE, picture) for number, picture in enumerate(export.pictures(progress)))
    write_mp4(target, pictures, export.sound(), TO_SEND)


class _Export:
    def __init__(
        self, library: Library, take_id: str, language: str, stretch: tuple[float, float] | None, *, clean: bool
    ) -> None:
        seen = look_back(library, take_id)
        self._take = take = library.takes.read(take_id)
        self._reference = seen.reference
        self._report = seen.report
        self._name = library.dancers.roster().person(take.dancer).name
        self._language = language
        self._clean = clean
        self._frames = _frames_of(seen.times, seen.feedback, stretch)
        manifest = library.danced_to(take)
        self._music = music_of(library, manifest) if seen.recording.start.mode == "clock" else None
        self._film = None
        if take.film and (path := library.dances.file_path(take.film.file)).exists():
            self._film = Footage.of(path, float(seen.recording.motion.times[0]) + take.film.offset)
        teachers = footage_of(library, manifest)
        leading = teachers or self._film
        layout = UPRIGHT if leading and leading.aspect < 1 else WIDE
        self._layout = layout.bare() if clean else layout
        self._teacher = Pane(seen.reference.motion, teachers, self._layout.pane, mirrored=seen.report.mirrored)
        self._dancer = Pane(in_order(seen.recording.motion), self._film, self._layout.pane)
        #: By the number of the frame that they stop at.
        self._stops: dict[int, list[Comment]] = {}
        for comment in () if clean else comments_on(take):
            if stretch is None or stretch[0] <= comment.t <= stretch[1]:
                number = min(round((comment.t - self._frames[0].t) * RATE), len(self._frames) - 1)
                self._stops.setdefault(number, []).append(comment)

    def pictures(self, progress: Callable[[float], None]) -> Iterator[Image]:
        captions = self._worded(say("export.teacher")), self._title()
        for number, (t, due, said) in enumerate(self._frames):
            progress(number / len(self._frames))
            position = min(max(due, 0), self._reference.duration)
            for comment in self._stops.get(number, ()):
                text = card(self._layout.pane, (Paragraph(comment.text),))
                beside = text if comment.text else self._teacher.at(position)
                people = beside, self._dancer.at(comment.t, strokes=comment.strokes)
                stop = self._layout.picture(people, (self._worded(say("export.comment")), captions[1]))
                yield from [stop] * _frames_to_read(comment.text, SHORTEST_STOP)
            cue = self._worded(said.cue.saying, said.cue.text) if said.cue else ""
            people = self._teacher.at(position), self._dancer.at(t)
            yield self._layout.picture(people, captions, count_shown(self._reference, position), cue)
        if not self._clean:
            closing = "\n".join(marking.closing for marking in self._take.markings if marking.closing)
            ending = card(self._layout.size, tuple(self._last_words(closing)), margin=60)
            yield from [ending] * _frames_to_read(closing, LAST_CARD)

    def sound(self) -> Samples | None:
        """The music as the dancer heard it, or else their film's own sound. It waits while a comment is shown."""
        first = self._frames[0].t
        if self._music and (song := read_sound(self._music.path, SOUND_RATE)) is not None:
            times = np.array([frame.t - first for frame in self._frames])
            positions = np.array([frame.position for frame in self._frames])
            sound = played_at(song, SOUND_RATE, times, positions + self._music.start)
        elif self._film and (own := read_sound(self._film.video.path, SOUND_RATE)) is not None:
            sound = sound_from(own, self._film.offset + first, SOUND_RATE)
        else:
            return None
        in_a_frame = SOUND_RATE // RATE
        for number, comments in sorted(self._stops.items(), reverse=True):
            frames = sum(_frames_to_read(comment.text, SHORTEST_STOP) for comment in comments)
            before, after = np.split(sound, [number * in_a_frame])
            sound = np.concatenate([before, np.zeros(frames * in_a_frame, np.float32), after])
        return sound

    def _worded(self, saying: Saying | None, english: str = "") -> str:
        """The reports of earlier releases have only the English."""
        return worded(saying, self._language) if saying else english

    def _title(self) -> str:
        report = self._report
        name = self._layout.short_name(self._name, NAME_SHARE)
        if not report.judged:
            return self._worded(say("export.not_judged", dancer=name))
        title = say("export.score", dancer=name, score=round(report.score))
        if report.seconds_not_seen:
            title = say("export.score_not_seen", score=title, seconds=report.seconds_not_seen)
        return self._worded(title)

    def _last_words(self, closing: str) -> Iterator[Paragraph]:
        """The teacher's come first."""
        report = self._report
        praise = " ".join([self._worded(saying) for saying in report.praise] or report.went_well)
        advice = [self._worded(one.saying, one.text) for one in report.practise if not is_struck(one, self._take)]
        if report.judged and not report.practise and not comments_on(self._take):
            advice = [self._worded(say("export.clean"))]
        yield Paragraph(self._title(), HEADING_SIZE)
        sections = {"export.comment": [closing], "export.went_well": [praise], "export.practise": advice}
        for heading, paragraphs in sections.items():
            if any(paragraphs):
                yield Paragraph(self._worded(say(heading)), CAPTION_SIZE, CUE)
                yield from map(Paragraph, paragraphs)


def _frames_of(times: Floats, feedback: list[Feedback], stretch: tuple[float, float] | None) -> list[_Frame]:
    first, last = np.clip(stretch or (0, np.inf), 0, times[-1]).tolist()
    if stretch and first >= last:
        raise CoachError(f"the take lasts {times[-1]:.1f} s, so it has nothing from {stretch[0]:g} to {stretch[1]:g} s")
    even = first + np.arange(0, last - first + 1e-6, 1 / RATE)
    said = [feedback[index] for index in np.maximum(np.searchsorted(times, even + 1e-6) - 1, 0)]
    positions = _held(np.array([frame.position if frame.due is None else frame.due for frame in said], float))
    return list(map(_Frame, even.tolist(), positions.tolist(), said))


def _held(positions: Floats) -> Floats:
    """Where there is none, the teacher waits at the last."""
    known = np.isfinite(positions)
    return np.nan_to_num(positions[np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))])


def _frames_to_read(text: str, least_seconds: float) -> int:
    return round(RATE * max(len(text) / READING, least_seconds))
