"""Tracking one person through a whole video, a stretch on each core.

The models and the decoder let go of the interpreter's lock, so threads are as quick as processes, and start at once.
"""

import copy
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from coach.api.reading import Click
from coach.errors import FormatError
from coach.video import looks, selection
from coach.video.association import ASSOCIATION, Detection, Gallery, associate, follow_on
from coach.video.cache import Cache
from coach.video.decoding import LONGEST_SIDE, Picture, Video
from coach.video.model import Body
from coach.video.people import Finders
from coach.video.pose_model import MODEL
from coach.video.selection import Scene
from coach.video.track import Track
from coach.video.vetting import vetted
from coach.video.way_up import quarter_turns_to_upright
from coach.words import say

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
#: Seconds, to take in a frame at the very end of a stretch, or to leave it out.
HAIR = 1e-3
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
    """The work on one video. `progress` is told the share that is done, and may raise to stop it.

    The video is turned so that its people stand upright, or else by the `quarter_turns` that are given.
    """

    def __init__(
        self,
        path: Path,
        cache: Path,
        progress: Callable[[float], None] = lambda _: None,
        quarter_turns: int | None = None,
    ) -> None:
        self.video = Video(path)
        if self.video.duration > LONGEST_VIDEO + 1:
            raise FormatError(say("error.video_long", minutes=LONGEST_VIDEO // 60))
        self.progress = progress
        self.cache = Cache(cache, path)
        self._own = threading.local()
        self._done, self._stopped = 0.0, False
        self._finders = Finders()
        self._step = 0.0
        self._scenes: dict[Span, list[Scene]] = {}
        if quarter_turns is None:
            quarter_turns = self.cache.number("way up", self._quarter_turns_to_upright)
        if quarter_turns:
            self.video = self.video.turned(quarter_turns)
            self._scenes.clear()
        #: Of the upright pictures that are tracked.
        self.size = self.video.picture_at(0).image.size

    def thinned(self, step: float) -> "Tracker":
        """One that looks only at frames about `step` seconds apart."""
        tracker = copy.copy(self)
        tracker.video, tracker._step = self.video.thinned(step), step
        return tracker

    def scenes(self, span: Span = (0, np.inf)) -> list[Scene]:
        """The people at a few moments."""
        if span not in self._scenes:
            self._scenes[span] = selection.survey(self.video, span, self._scenes_at)
        return self._scenes[span]

    @property
    def most_dancers(self) -> int:
        """In the scenes that have been looked at."""
        return selection.headcount([scene for scenes in self._scenes.values() for scene in scenes])

    def track(self, clicks: Sequence[Click] = (), span: Span = (0, np.inf)) -> Track:
        """Whoever was clicked on, or else the leading dancer, through a `span` of the video."""
        span = max(span[0], 0), min(span[1], self.video.duration + HAIR)
        if span[0] >= span[1]:
            raise FormatError(f"it ends at {self.video.duration:.1f} s")
        return self._cached(("whole", clicks, span), lambda: self._track(clicks, span))

    def clicked(self, click: Click) -> tuple[Detection, Scene]:
        """The person who was clicked on, and the scene that they were found in."""
        return selection.detection_of(self._finders.own(), self.video, click)

    def heavy_seconds(self, track: Track) -> float:
        """About how long `refine` would take."""
        return HEAVY_SECONDS * int(track.seen.sum()) / min(self._threads(), cores())

    def refine(self, track: Track) -> Track:
        """The same person by the heavy model, which is told where to look and so cannot stray."""
        self._done, span = 0.0, (float(track.times[0]), float(track.times[-1]) + HAIR)

        def refined(stretch: Stretch) -> Track:
            own = track.regions[(stretch.start <= track.times) & (track.times < stretch.end)].tobytes()
            work = self._cached(("heavy", stretch, own), lambda: Track.of(self._refined(track, stretch)))
            self._report(stretch, span)
            return work

        return Track.joined([track, *self._each(refined, self._stretches(*span, backward=False))])

    def _track(self, clicks: Sequence[Click], span: Span) -> Track:
        scenes = self.scenes((0, np.inf) if span[0] == 0 and span[1] > self.video.duration else span)
        clicked = [self.clicked(click) for click in sorted(clicks, key=lambda click: click.t)]
        chosen = clicked or [selection.leading_dancer(scenes)]
        gallery, known = selection.gallery_of(chosen, scenes), [detection for detection, _ in chosen]
        if gallery.others or clicks:
            borders = np.clip([span[0], *((a.t + b.t) / 2 for a, b in pairwise(known)), span[1]], *span).tolist()
            runs = [run for one, own in zip(known, pairwise(borders), strict=True) for run in self._runs(one, own)]
        else:  # there is only one person to find, from wherever the search starts
            runs = [(None, self._stretches(*span, backward=False))]
        self._done = 0.0

        def follow(stretch: Stretch, last: Detection | None) -> Track:
            what = ("stretch", clicks, span, stretch, last and last.t)
            track = self._cached(what, lambda: self._follow(gallery, stretch, last))
            self._report(stretch, span)
            return track

        def in_turn(run: tuple[Detection | None, list[Stretch]]) -> list[Track]:
            last, tracks = run[0], []
            for stretch in run[1]:
                tracks.append(follow(stretch, last))
                last = self._last_detection(tracks[-1], stretch)
            return tracks

        if gallery.alike:  # nobody can be picked out in mid-video, so each stretch waits for the one before
            return vetted(Track.joined([track for tracks in self._each(in_turn, runs) for track in tracks]), known)
        jobs = [(stretch, None if index else first) for first, run in runs for index, stretch in enumerate(run)]
        track = Track.joined(self._each(lambda job: follow(*job), jobs))
        followed = self._each(lambda gap: self._into_gap(gallery, track, gap), _gaps_from_both_ends(track))
        return vetted(Track.joined([track, *followed]), known)

    def _runs(self, known: Detection, span: Span) -> list[tuple[Detection | None, list[Stretch]]]:
        """The stretches on either side of a detection, each in the order that leads away from it."""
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

    def _follow(self, gallery: Gallery, stretch: Stretch, last: Detection | None) -> Track:
        found = associate(self._finders.own(), gallery, self._pictures(stretch), last)
        return Track.of((t, seen.body, seen.look_now) if seen else (t, None, None) for t, seen in found)

    def _last_detection(self, track: Track, stretch: Stretch) -> Detection | None:
        seen = np.flatnonzero(track.seen).tolist()
        return track.detection(seen[0 if stretch.backward else -1]) if seen else None

    def _into_gap(self, gallery: Gallery, track: Track, gap: Stretch) -> Track:
        """A stretch that was begun blind may have missed someone whom a frame beside it can lead to."""
        if gap.backward:
            beside = int(np.searchsorted(track.times, gap.end))
            parts = self._stretches(gap.start, gap.end, backward=True)[::-1]
        else:
            beside = int(np.searchsorted(track.times, gap.start)) - 1
            parts = [gap]
        pictures = chain.from_iterable(map(self._pictures, parts))
        found = follow_on(self._finders.own(), gallery, pictures, track.detection(beside))
        return Track.of((seen.t, seen.body, seen.look_now) for seen in found)

    def _refined(self, track: Track, stretch: Stretch) -> Iterator[tuple[float, Body | None, None]]:
        if not hasattr(self._own, "heavy"):
            self._own.heavy = MODEL.landmarker("heavy", 1)
        for picture in self._pictures(stretch):
            frame = int(np.searchsorted(track.times, picture.t - 1e-6))
            if frame < len(track.times) and (rough := track.body(frame)):
                body = self._own.heavy.find(picture.image, rough.region)
                yield picture.t, body if body and looks.apart(rough, body) < looks.SAME_PLACE / 2 else None, None

    def _quarter_turns_to_upright(self) -> int:
        return quarter_turns_to_upright(self.scenes(), self.video.duration, self._scenes_at)

    def _scenes_at(self, times: list[float]) -> list[Scene]:
        return self._each(lambda t: selection.scene_at(self._finders.own(), self.video, t), times)

    def _cached(self, what: object, work: Callable[[], Track]) -> Track:
        return self.cache.get((self.video.quarter_turns, (self._step, what) if self._step else what), work)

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


def _gaps_from_both_ends(track: Track) -> list[Stretch]:
    """Each gap that is worth another try: forward if the person is seen before it, and backward if after it."""
    stretches = []
    for first, last in track.gaps(ASSOCIATION.instant):
        if first > track.times[0]:
            stretches.append(Stretch(first - HAIR, last + HAIR, backward=False))
        if last < track.times[-1]:
            stretches.append(Stretch(first - HAIR, last + HAIR, backward=True))
    return stretches


def _return_freed_memory() -> None:
    """glibc keeps what a thread has freed for other threads alone: some 100 MB for each that tracked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
