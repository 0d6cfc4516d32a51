"""The steps that jobs on videos share."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from coach.api.tutorials import Stretch
from coach.errors import NotFoundError
from coach.formats.body.interpret import interpret
from coach.formats.capture import Recording
from coach.formats.reading import Reading
from coach.formats.video_import import VideoImport
from coach.library import layers
from coach.library.editing import with_found_stretches
from coach.library.layers import Dance
from coach.library.manifests import Manifest, StoredMedia, on_time_line
from coach.motion.motion import Motion
from coach.server.jobs.job_events import Event, Progressed
from coach.server.jobs.video_order import Order
from coach.video.track import Track
from coach.words import say

#: Seconds between reports of progress.
REPORT_EVERY = 0.3


class Workbench:
    """One job at work. It `tell`s the server of its progress."""

    def __init__(self, order: Order, tell: Callable[[Event], None]) -> None:
        self._order = order
        self._job = order.job
        self._asked = order.job.asked
        self._library = order.library
        self._folder = order.library.jobs.folder(order.job.id)
        self._tell = tell
        self._reported = 0.0

    def _progress(self, stage: Literal["converting", "tracking", "refining", "exporting"], share: float) -> None:
        if time.monotonic() - self._reported > REPORT_EVERY:
            self._reported = time.monotonic()
            self._tell(Progressed(stage, round(float(share), 3)))

    def _open(self, video: Path, quarter_turns: int | None = None) -> VideoImport:
        self._progress("tracking", 0)
        return VideoImport(video, self._folder / "tracking", self._progress, quarter_turns)

    def _recording(self, video: VideoImport, track: Track) -> Recording:
        page = "the take's review" if self._asked.kind == "take" else "the dance's editor"
        capture = video.capture(track, f"open {page} and click on them there")
        reading = Reading()
        reading.warnings += video.warnings
        return interpret(capture, reading)

    def _manifest(self) -> Manifest:
        if self._order.manifest is None:
            raise NotFoundError(say("error.dance_deleted"))
        return self._order.manifest

    def _keep_found(self, manifest: Manifest, found: tuple[Stretch, ...]) -> Manifest:
        """Keep what is in the dance's own video, unless the user has corrected that or it is another's dance."""

        def with_them(dance: Dance) -> Dance:
            if dance.corrected or dance.origin == "given":
                return dance
            return layers.edited(dance, with_found_stretches(dance.manifest, found, None))

        return self._library.dances.change(manifest.id, with_them).manifest

    def _motion_in_video(self, manifest: Manifest, video: StoredMedia) -> Motion:
        """The dance's motion on the clock of its video's file."""
        motion = on_time_line(manifest, self._library.dances.motions.load(manifest.tracking.motion))
        return replace(motion, times=motion.times + video.offset)
