"""From a video to one person's frames. Commands and the server's jobs both go this way."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec.structs import replace

from coach.api.reading import Click
from coach.errors import FormatError
from coach.formats.capture import JSONL_VERSION, Capture, live_capture
from coach.formats.frames import FrameReader
from coach.messages import PoseFrame, Start
from coach.motion.motion import Floats, Motion
from coach.video import everyone, looks
from coach.video.pose_model import MODEL
from coach.video.track import Track
from coach.video.tracking import Span, Tracker
from coach.words import say

Pass = Literal["tracking", "refining"]

#: Seconds without the dancer that are worth a warning.
NOTABLE_GAP = 1.0
#: Seconds. With less of the dancer than this, there is nothing to use.
LEAST_SEEN = 0.3
WHOLE: Span = (0, np.inf)


class VideoImport:
    """The work on one video. What has been tracked is kept in `cache`, so doing it again costs little.

    The video is turned so that its people stand upright, or else by the `quarter_turns` that are given.
    """

    def __init__(
        self, path: Path, cache: Path, progress: Callable[[Pass, float], None], quarter_turns: int | None = None
    ) -> None:
        self._progress = progress
        self._tracker = Tracker(path, cache, lambda share: progress("tracking", share), quarter_turns)
        self.video = self._tracker.video
        width, height = self._tracker.size
        self._start = Start(layout=MODEL.layout, aspect=round(width / height, 4), filmed=True)
        #: What the user should be told.
        self.warnings: list[str] = []
        if quarter_turns is None and (turns := self.video.quarter_turns):
            way = "upside down" if turns == 2 else "on its side"
            self.warnings.append(f"it was filmed {way}, and has been turned upright")

    @property
    def most_dancers(self) -> int:
        """In any one of the scenes that have been looked at."""
        return self._tracker.most_dancers

    def people(self) -> list[Click]:
        """If there are several dancers, a click on each one's chest, from the left, where the most are shown."""
        scene = max(self._tracker.scenes(), key=lambda scene: len(scene.dancers), default=None)
        if scene is None or self.most_dancers < 2:
            return []
        chests = (np.clip([0.7, 0.3] @ looks.trunk(one.body) / scene.size, 0, 1).tolist() for one in scene.dancers)
        return [Click(x, y, scene.t) for x, y in sorted(chests)]

    def shoulders_at(self, click: Click) -> Floats:
        """The middle of the shoulders of whoever was clicked on, in shares of the picture."""
        return np.asarray(looks.trunk(self._tracker.clicked(click)[0].body)[0] / self._tracker.size)

    def track(self, clicks: Sequence[Click], span: Span = WHOLE, *, refine_within: float = 0) -> Track:
        """The person who was clicked, or else the leading dancer.

        They are tracked again by the heavy model if that takes no more than `refine_within` seconds.
        """
        track = self._tracker.track(clicks, span)
        if not refine_within or not self.refines_within(track, refine_within):
            return track
        self._tracker.progress = lambda share: self._progress("refining", share)
        return self._tracker.refine(track)

    def skim(self, clicks: Sequence[Click], span: Span, step: float) -> Track:
        """The whole video, with the person tracked only within `span` and in frames about `step` seconds apart."""
        tracker = self._tracker.thinned(step)
        track = tracker.track(clicks, span)
        return Track.joined([Track.of((t, None, None) for t in tracker.video.times), track])

    def everyone(self, clicks: Sequence[Click], preview: Callable[[list[Track]], None] | None = None) -> list[Track]:
        """Those who were clicked, or else all who are mostly in view. `preview` gets them for the first seconds."""

        def previewed(tracks: list[Track]) -> None:
            if preview and not clicks:
                preview(everyone.mostly_in_view(tracks))

        def follow() -> list[Track]:
            return everyone.follow_everyone(self.video, clicks, self._tracker.progress, preview and previewed)

        tracks = self._tracker.cache.several((self.video.quarter_turns, "everyone", clicks), follow)
        if not clicks:
            return everyone.mostly_in_view(tracks)
        return list(dict.fromkeys(everyone.pointed_at(tracks, click, self._tracker.size) for click in clicks))

    def refines_within(self, track: Track, seconds: float) -> bool:
        """Whether the heavy model would take no longer than this."""
        return self._tracker.heavy_seconds(track) <= seconds

    def frames(self, track: Track) -> Iterator[PoseFrame]:
        """A track as a camera would have sent it."""
        return track.messages(self._tracker.size)

    def motion(self, track: Track) -> Motion:
        """A track on our axes, and on the video's clock."""
        reader = FrameReader(self._start)
        return Motion.of_frames([reader.read(frame) for frame in self.frames(track)], "camera")

    def capture(self, track: Track, cure: str) -> Capture:
        """A track as frames. What is missing from it is added to `warnings`, with this `cure` for a gap."""
        if not track.seen.any() or track.times[track.seen][-1] - track.times[track.seen][0] < LEAST_SEEN:
            raise FormatError(say("error.no_dancer"))
        self._warn_of_gaps(track, cure)
        start, motion = self._start, self.motion(track)
        settings = Start(sensor="camera", aspect=start.aspect, version=JSONL_VERSION, filmed=True)
        capture = live_capture(motion, settings, {})
        capture.origin = 0.0
        capture.quarter_turns = self.video.quarter_turns
        capture.as_sent = lambda: chain([replace(start, version=JSONL_VERSION)], self.frames(track))
        return capture

    def _warn_of_gaps(self, track: Track, cure: str) -> None:
        if self.video.damaged:
            self.warnings.append(f"it is damaged or cut off; {len(track.times)} frames could be read")
        for t, seconds in self.video.leaps[:3]:
            way = "forward" if seconds > 0 else "back"
            self.warnings.append(
                f"its timestamps leap {way} by {abs(seconds):.0f} s at {t:.1f} s; it was read straight on"
            )
        inner = [gap for gap in track.gaps(NOTABLE_GAP) if track.times[0] < gap[0] and gap[1] < track.times[-1]]
        if inner:
            listed = ", ".join(f"{first:.1f} to {last:.1f} s" for first, last in inner[:5]) + ", …" * (len(inner) > 5)
            self.warnings.append(f"the dancer was not found from {listed}; if they are in view, {cure}")
