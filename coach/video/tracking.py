"""Tracking one person through a whole video, a stretch on each core.

The models and the decoder let go of the interpreter's lock, so threads are as quick as processes, and start at once.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from coach.api import Click
from coach.errors import FormatError
from coach.video import casting, looks
from coach.video.cache import Cache
from coach.video.casting import Scene
from coach.video.decoding import LONGEST_SIDE, Picture, Video
from coach.video.model import Body, Landmarker
from coach.video.people import Finder
from coach.video.staying import Cast, Sighting, stay
from coach.video.track import Track
from coach.video.vetting import vetted

Item = TypeVar("Item")
Result = TypeVar("Result")
Span = tuple[float, float]

#: Seconds.
LONGEST_VIDEO = 30 * 60
#: Seconds in a stretch: the least, and the most. One that is tracked backward is held in memory, so it is short.
SHORTEST_STRETCH, LONGEST_STRETCH, LONGEST_BACKWARD = 2.0, 10.0, 2.5
#: Bytes that all threads together may use; what each needs for its models and its pictures; and for each pixel of
#: the frames that its decoder holds.
MEMORY, THREAD_MEMORY, BYTES_A_PIXEL = 700e6, 70e6, 18
#: Seconds that the heavy model takes over a frame on one core, roughly.
HEAVY_SECONDS = 0.1


class Stretch(NamedTuple):
    """From `start` up to `end` seconds, tracked away from the moment at which the person is known."""

    start: float
    end: float
    backward: bool


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Tracker:
    """The work on one video. `progress` is told the share that is done, and may raise to stop it."""

    def __init__(self, path: Path, cache: Path, progress: Callable[[float], None] = lambda _: None) -> None:
        self.video = Video(path)
        if self.video.duration > LONGEST_VIDEO + 1:
            raise FormatError(f"it is longer than {LONGEST_VIDEO // 60} minutes. Cut out the dance first")
        #: Of the upright pictures that are tracked.
        self.size = self.video.picture_at(0).image.size
        self.progress = progress
        self._cache, self._own = Cache(cache, path), threading.local()
        self._done, self._stopped = 0.0, False
        self._scenes: dict[Span, list[Scene]] = {}

    def scenes(self, span: Span = (0, np.inf)) -> list[Scene]:
        """The people at a few moments."""
        if span not in self._scenes:
            self._scenes[span] = casting.survey(self.video, span, lambda times: self._each(self._scene_at, times))
        return self._scenes[span]

    @property
    def most_dancers(self) -> int:
        """In the scenes that have been looked at."""
        return casting.headcount([scene for scenes in self._scenes.values() for scene in scenes])

    def track(self, clicks: Sequence[Click] = (), span: Span = (0, np.inf)) -> Track:
        """Whoever was clicked on, or else the leading dancer, through a `span` of the video."""
        span = max(span[0], 0), min(span[1], self.video.duration + 1e-3)
        if span[0] >= span[1]:
            raise FormatError(f"it ends at {self.video.duration:.1f} s")
        return self._cache.get(("whole", clicks, span), lambda: self._track(clicks, span))

    def heavy_seconds(self, track: Track) -> float:
        """About how long `refine` would take."""
        return HEAVY_SECONDS * int(track.seen.sum()) / min(self._threads(), cores())

    def refine(self, track: Track) -> Track:
        """The same person by the heavy model, which is told where to look and so cannot stray."""
        self._done, span = 0.0, (float(track.times[0]), float(track.times[-1]) + 1e-3)

        def refined(stretch: Stretch) -> Track:
            own = track.regions[(stretch.start <= track.times) & (track.times < stretch.end)].tobytes()
            work = self._cache.get(("heavy", stretch, own), lambda: Track.of(self._refined(track, stretch)))
            self._report(stretch, span)
            return work

        return Track.joined([track, *self._each(refined, self._stretches(*span, backward=False))])

    def _track(self, clicks: Sequence[Click], span: Span) -> Track:
        scenes = self.scenes((0, np.inf) if span[0] == 0 and span[1] > self.video.duration else span)
        clicked = [
            casting.sighting_of(self._finder(), self.video, click) for click in sorted(clicks, key=lambda c: c.t)
        ]
        chosen = clicked or [casting.leading_dancer(scenes)]
        cast, known = casting.cast_of(chosen, scenes), [sighting for sighting, _ in chosen]
        if cast.others or clicks:
            borders = np.clip([span[0], *((a.t + b.t) / 2 for a, b in pairwise(known)), span[1]], *span).tolist()
            runs = [run for one, own in zip(known, pairwise(borders), strict=True) for run in self._runs(one, own)]
        else:  # there is only one person to find, from wherever the search starts
            runs = [(None, self._stretches(*span, backward=False))]
        self._done = 0.0

        def follow(stretch: Stretch, last: Sighting | None) -> Track:
            what = ("stretch", clicks, span, stretch, last and last.t)
            track = self._cache.get(what, lambda: self._follow(cast, stretch, last))
            self._report(stretch, span)
            return track

        def in_turn(run: tuple[Sighting | None, list[Stretch]]) -> list[Track]:
            last, tracks = run[0], []
            for stretch in run[1]:
                tracks.append(follow(stretch, last))
                last = self._last_sighting(tracks[-1], stretch)
            return tracks

        if cast.alike:  # nobody can be picked out in mid-video, so each stretch waits for the one before
            return vetted(Track.joined([track for tracks in self._each(in_turn, runs) for track in tracks]), known)
        jobs = [(stretch, None if index else first) for first, run in runs for index, stretch in enumerate(run)]
        tracks = dict(zip((job[0] for job in jobs), self._each(lambda job: follow(*job), jobs), strict=True))
        for _, run in runs:
            for before, stretch in pairwise(run):
                tracks[stretch] = self._with_start_mended(cast, tracks[before], before, tracks[stretch], stretch)
        return vetted(Track.joined(list(tracks.values())), known)

    def _runs(self, known: Sighting, span: Span) -> list[tuple[Sighting | None, list[Stretch]]]:
        """The stretches on either side of a sighting, each in the order that leads away from it."""
        middle = min(max(known.t, span[0]), span[1])
        before = self._stretches(span[0], middle, backward=True)[::-1]
        return [(known, self._stretches(middle, span[1], backward=False)), (known, before)]

    def _stretches(self, start: float, end: float, *, backward: bool) -> list[Stretch]:
        """Enough to keep the cores level. They start on keyframes where they can, so nothing is decoded twice."""
        longest = LONGEST_BACKWARD if backward else LONGEST_STRETCH
        length = min(max((end - start) / (2 * self._threads()), SHORTEST_STRETCH), longest)
        borders, keys = np.linspace(start, end, max(round((end - start) / length), 1) + 1), self.video.keyframes
        for index, border in enumerate(borders[1:-1], 1):
            key = min(keys, key=lambda key: abs(key - border), default=border)
            borders[index] = key if abs(key - border) < 0.3 * length else border
        return [Stretch(a, b, backward) for a, b in pairwise(borders.tolist()) if a < b]

    def _pictures(self, stretch: Stretch) -> Iterator[Picture]:
        pictures = self.video.pictures(stretch.start, stretch.end)
        for picture in reversed([picture.shrink() for picture in pictures]) if stretch.backward else pictures:
            if self._stopped:
                raise InterruptedError
            yield picture

    def _follow(self, cast: Cast, stretch: Stretch, last: Sighting | None) -> Track:
        found = stay(self._finder(), cast, self._pictures(stretch), last)
        return Track.of((t, seen.body, seen.glimpse) if seen else (t, None, None) for t, seen in found)

    def _last_sighting(self, track: Track, stretch: Stretch) -> Sighting | None:
        seen = np.flatnonzero(track.seen).tolist()
        frame = (seen[0] if stretch.backward else seen[-1]) if seen else 0
        if not (body := track.body(frame) if seen else None):
            return None
        return Sighting(float(track.times[frame]), body, track.looks[frame].astype(np.float64))

    def _with_start_mended(self, cast: Cast, earlier: Track, before: Stretch, track: Track, stretch: Stretch) -> Track:
        """A stretch that was begun blind may have missed someone whom the one before could have led it to."""
        first, last = (-1, 0) if stretch.backward else (0, -1)
        if not len(track.times) or not len(earlier.times) or track.seen[first] or not earlier.seen[last]:
            return track
        seen = track.times[track.seen].tolist()
        gap = stretch._replace(**{"start" if stretch.backward else "end": seen[first]}) if seen else stretch
        return Track.joined([self._follow(cast, gap, self._last_sighting(earlier, before)), track])

    def _refined(self, track: Track, stretch: Stretch) -> Iterator[tuple[float, Body | None, None]]:
        if not hasattr(self._own, "heavy"):
            self._own.heavy = Landmarker("heavy")
        for picture in self._pictures(stretch):
            frame = int(np.searchsorted(track.times, picture.t - 1e-6))
            if frame < len(track.times) and (rough := track.body(frame)):
                body = self._own.heavy.find(picture.image, rough.region)
                yield picture.t, body if body and looks.apart(rough, body) < looks.SAME_PLACE / 2 else None, None

    def _scene_at(self, t: float) -> Scene:
        return casting.scene_at(self._finder(), self.video, t)

    def _finder(self) -> Finder:
        if not hasattr(self._own, "finder"):
            self._own.finder = Finder()
        finder: Finder = self._own.finder
        return finder

    def _threads(self) -> int:
        held = (
            LONGEST_BACKWARD * 30 * 1.5 * min(self.video.pixels, LONGEST_SIDE**2 * 9 / 16) / 2
        )  # half the threads go backward
        # One more than the cores, so that none is idle while a thread waits for the interpreter.
        return max(min(cores() + 1, int(MEMORY / (THREAD_MEMORY + held + BYTES_A_PIXEL * self.video.pixels))), 1)

    def _report(self, stretch: Stretch, span: Span) -> None:
        self._done += (stretch.end - stretch.start) / (span[1] - span[0])
        self.progress(min(self._done, 1.0))

    def _each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        with ThreadPoolExecutor(self._threads(), "tracking") as pool:
            try:
                results = list(pool.map(work, items))
            except BaseException:  # Ctrl-C too, which should not have to wait for a whole stretch
                self._stopped = True
                raise
        _return_freed_memory()
        return results


def _return_freed_memory() -> None:
    """glibc keeps what a thread has freed for other threads alone: some 100 MB for each that tracked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
