"""A dance as a practice video: the lesson's passes, each with a count-in, the counts, the words and the rings."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL.Image import Image

from coach.errors import CoachError
from coach.lesson.memory import parts_of
from coach.lesson.practice_passes import Pass, practice_passes
from coach.library.exports.teacher import count_shown, footage_of, last_count, sure_beat
from coach.library.film_timing import music_of
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.media.playable import SOUND_RATE
from coach.media.sound import Samples, read_sound
from coach.music.stretching import stretched
from coach.reference.counts import beats_counted_in, beats_since_first, time_of
from coach.reference.reference import RATE
from coach.reference.window import Window
from coach.video.encoding import TO_SEND, Chapter, write_mp4
from coach.video.layout import Layout
from coach.video.panes import Pane
from coach.words import clock_time, say, worded

UPRIGHT = Layout((720, 1280), people=1, header=70, band=150)
WIDE = Layout((1280, 720), people=1, header=48, band=92)
#: Seconds of video. Its sound is held in memory, and a chat takes no larger file.
LONGEST = 90 * 60
#: Without a beat: the clicks before a pass, and the seconds from each to the next.
CLICKS = 3
CLICK_EVERY = 0.6
#: Seconds for which the last pose of a pass is held.
REST = 1.0
#: Seconds before a move arrives that its words come, as on the stage; and seconds of the dance that they stay after.
AHEAD = 1.1
LINGER = 0.1
#: Seconds by which a count may be before the start of its part.
EDGE = 0.1
#: More rings than this are clutter.
MOST_RINGS = 2
#: Seconds over which music fades in and out, so that a cut does not crack.
FADE = 0.015


class _Shot(NamedTuple):
    """What one picture shows. Two that are equal are drawn once."""

    title: str
    position: float
    number: str
    words: str = ""
    rings: tuple[str, ...] = ()


def write_practice_video(
    library: Library,
    manifest: Manifest,
    target: Path,
    progress: Callable[[float], None],
    language: str = "en",
    *,
    mirrored: bool = True,
) -> None:
    """Write the MP4. A dance with no video is drawn as a figure. Left and right in the words are the teacher's own."""
    script = _Script(library, manifest, language)
    footage = footage_of(library, manifest)
    layout = WIDE if footage and footage.aspect > 1 else UPRIGHT
    teacher = Pane(script.reference.motion, footage, layout.pane, mirrored=mirrored)
    filmed = [list(script.shots(one)) for one in script.passes]
    borders = [0, *accumulate(map(len, filmed))]
    if borders[-1] > LONGEST * RATE:
        raise CoachError(say("error.practice_long", length=clock_time(borders[-1] / RATE), minutes=LONGEST // 60))

    def pictures() -> Iterator[tuple[float, Image]]:
        last = None
        for number, shot in enumerate(shot for shots in filmed for shot in shots):
            progress(number / borders[-1])
            if shot != last:
                picture = layout.picture([teacher.at(shot.position, shot.rings)], [shot.title], shot.number, shot.words)
                last = shot
            yield number / RATE, picture

    sound = np.zeros(round(borders[-1] / RATE * SOUND_RATE), np.float32)
    chapters = []
    for one, (first, last) in zip(script.passes, pairwise(borders), strict=True):
        script.add_sound(one, sound[round(first / RATE * SOUND_RATE) : round(last / RATE * SOUND_RATE)])
        chapters.append(Chapter(worded(one.title, language), first / RATE, last / RATE))
    write_mp4(target, pictures(), sound, TO_SEND, chapters)


class _Script:
    """What is seen and heard in each pass."""

    def __init__(self, library: Library, manifest: Manifest, language: str) -> None:
        self.reference = library.dances.open(manifest)
        self.passes = practice_passes(parts_of(self.reference))
        self._language = language
        self._beat = sure_beat(self.reference)
        self._wordy = sorted((count for count in self.reference.counts if count.saying), key=lambda count: count.pose)
        music = music_of(library, manifest)
        self._song = read_sound(music.path, SOUND_RATE) if music else None
        self._song_start = music.start if music else 0.0

    def shots(self, one: Pass) -> Iterator[_Shot]:
        """One for each frame. The teacher holds the first pose through the count-in, and the last after the pass."""
        title = worded(one.title, self._language)
        counted_in = self._counted_in(one)
        ready = self._note_on(one) or worded(say("practice.ready"), self._language)
        for frame in range(counted_in):
            position = one.start - (counted_in - frame) / RATE * one.speed
            if self._beat:
                count = last_count(self._beat, position + 1 / RATE)
            else:
                count = str(CLICKS - int(frame / RATE / CLICK_EVERY))
            yield _Shot(title, one.start, count, self._words_at(position, one) or ready)
        for first, last in one.stretches:
            for frame in range(_frames(last - first, one.speed)):
                position = first + math.floor(frame * one.speed) / RATE
                rings = tuple(point.joint for point in self.reference.attention_at(position)[:MOST_RINGS])
                count = count_shown(self.reference, position + 0.5 / RATE)
                yield _Shot(title, position, count, self._words_at(position, one), rings)
        yield from [_Shot(title, one.end - 1 / RATE, "")] * round(REST * RATE)

    def add_sound(self, one: Pass, sound: Samples) -> None:
        """Fill in a pass's `sound`: the music, and clicks in the count-in. Without music the clicks go on."""
        at = self._counted_in(one) / RATE
        if self._beat is None:
            for click in range(CLICKS):
                _add(sound, _click(), click * CLICK_EVERY)
        for number, (first, last) in enumerate(one.stretches):
            lead = at if self._beat and number == 0 else 0.0
            self._add_music(sound, first - lead * one.speed, last, one.speed, at - lead)
            for beat in self._beats_in(first - lead * one.speed, last if self._song is None else first):
                _add(sound, _click(), at + (beat - first) / one.speed)
            at += _frames(last - first, one.speed) / RATE

    def _counted_in(self, one: Pass) -> int:
        """The frames before the dancing."""
        if self._beat is None:
            return round(CLICKS * CLICK_EVERY * RATE)
        first = round(beats_since_first(self._beat, one.start)) - beats_counted_in(self._beat)
        return _frames(one.start - time_of(self._beat, first), one.speed)

    def _beats_in(self, start: float, end: float) -> list[float]:
        if self._beat is None:
            return []
        first, last = (math.ceil(beats_since_first(self._beat, position - 1 / RATE)) for position in (start, end))
        return [time_of(self._beat, count) for count in range(first, last)]

    def _add_music(self, sound: Samples, start: float, end: float, speed: float, at: float) -> None:
        if self._song is None:
            return
        first, last = (round((position + self._song_start) * SOUND_RATE) for position in (start, end))
        part = self._song[max(first, 0) : max(last, 0)]
        if len(part):
            part = stretched(part, SOUND_RATE, speed)
            edge = np.minimum(np.arange(len(part)), np.arange(len(part))[::-1])
            faded = part * np.minimum(edge / (FADE * SOUND_RATE), 1).astype(np.float32)
            _add(sound, faded, at + max(-first, 0) / SOUND_RATE / speed)

    def _words_at(self, position: float, one: Pass) -> str:
        """For the move of this pass that is on its way."""
        first = bisect_left(self._wordy, position - LINGER, key=lambda count: count.pose)
        last = bisect_left(self._wordy, position + AHEAD * one.speed, key=lambda count: count.pose)
        for count in self._wordy[first:last]:
            if count.saying and one.start - EDGE <= count.time < one.end - EDGE:
                return worded(count.saying, self._language)
        return ""

    def _note_on(self, one: Pass) -> str:
        """What the teacher has written about most of a pass."""
        window = Window(one.start, one.end)
        notes = self.reference.notes.phrases
        return " ".join(note.text for note in notes if window.overlap(note.start, note.end) > window.length / 2).strip()


def _frames(seconds: float, speed: float) -> int:
    return round(seconds / speed * RATE)


def _click() -> Samples:
    times = np.arange(round(0.06 * SOUND_RATE)) / SOUND_RATE
    return np.asarray(0.4 * np.sin(2 * np.pi * 1200 * times) * np.exp(-70 * times), np.float32)


def _add(sound: Samples, part: Samples, at: float) -> None:
    room = sound[max(round(at * SOUND_RATE), 0) :][: len(part)]
    room += part[: len(room)]
