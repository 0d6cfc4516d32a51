"""What a job does, in a process of its own. It may be killed at any moment, and run again."""

import os
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from coach.api import Click
from coach.errors import CoachError, NotFoundError
from coach.formats.body.interpret import interpret
from coach.formats.capture import Recording
from coach.formats.readers.video import capture_of
from coach.formats.reading import Reading
from coach.library import filmed
from coach.library.export import export_video
from coach.library.folder import replacing, storing
from coach.library.manifests import Manifest
from coach.messages import Start
from coach.motion.motion import Motion, present
from coach.server.jobs.video_order import Order, video_in
from coach.server.jobs.workers import prepare_worker
from coach.video import looks
from coach.video.track import Track
from coach.video.tracking import Tracker

EXPORT = "take.mp4"
#: Seconds. A teacher is tracked again by the heavy model, while they can already be danced with, if it takes no longer.
BEARABLE = 30 * 60
#: Seconds between reports of progress.
REPORT_EVERY = 0.3


def run(order: Order, server: Connection) -> None:
    """Do the job's next part, and send the `server` each change to the job's fields."""
    prepare_worker(niceness=10)
    try:
        _Work(order, server.send).run()
    except CoachError as error:
        text = str(error).replace(f"{order.folder}{os.sep}", "")
        server.send({"stage": "failed", "problem": text})


class _Work:
    def __init__(self, order: Order, send: Callable[[dict[str, Any]], None]) -> None:
        self._order, self._job, self._asked, self._library = order, order.job, order.job.asked, order.library
        self._send, self._reported = send, 0.0

    def run(self) -> None:
        kind = self._asked.kind
        {"dance": self._dance, "take": self._take, "mend": self._mend, "export": self._export}[kind]()

    def _tell(self, **fields: object) -> None:
        self._send(fields)

    def _stage(self, stage: str) -> Callable[[float], None]:
        def progress(share: float) -> None:
            if time.monotonic() - self._reported > REPORT_EVERY:
                self._reported = time.monotonic()
                self._tell(stage=stage, share=round(float(share), 3))

        return progress

    def _tracker(self, video: Path) -> Tracker:
        tracker = Tracker(video, self._order.folder / "tracking", self._stage("tracking"))
        self._tell(stage="refining" if self._job.result else "tracking", share=0.0, duration=tracker.video.duration)
        return tracker

    def _prepared(self) -> tuple[Tracker, Path] | None:
        """The tracker and the video to keep; None if the user must first choose a person."""
        video = video_in(self._order.folder, self._job)
        tracker = self._tracker(video)
        kept = filmed.playable(video, self._order.folder / "converted.mp4", self._stage("converting"))
        self._tell(playable=kept.name)
        if not self._asked.clicks and not self._job.result and tracker.scenes() and tracker.most_dancers > 1:
            scene = max(tracker.scenes(), key=lambda scene: len(scene.dancers))
            chests = sorted(
                np.clip([0.7, 0.3] @ looks.trunk(one.body) / scene.size, 0, 1).tolist() for one in scene.dancers
            )
            self._tell(stage="choosing", people=[Click(x, y, scene.t) for x, y in chests])
            return None
        return tracker, kept

    def _recording(self, tracker: Tracker, track: Track) -> Recording:
        reading = Reading()
        return interpret(
            capture_of(tracker, track, reading, "open the dance's editor and click on them there"), reading
        )

    def _manifest(self) -> Manifest:
        if self._order.manifest is None:
            raise NotFoundError("the dance has been deleted")
        return self._order.manifest

    def _dance(self) -> None:
        if not (prepared := self._prepared()):
            return
        tracker, video = prepared
        track = tracker.track(self._asked.clicks)
        if self._job.result:
            tracker.progress = self._stage("refining")
            if manifest := self._order.manifest:
                self._library.retrack(manifest, self._recording(tracker, tracker.refine(track)).dance)
            self._tell(stage="done")
            return
        recording = self._recording(tracker, track)
        offset, name = float(recording.motion.times[0]), self._asked.name
        added = self._library.references.add(
            recording, name, media=video, offset=offset, tracked=True, taken=self._order.taken
        )
        stage = "waiting" if tracker.heavy_seconds(track) <= BEARABLE else "done"
        self._tell(stage=stage, share=0.0, result=added.id, notes=recording.warnings)

    def _take(self) -> None:
        manifest = self._manifest()
        if prepared := self._prepared():
            tracker, film = prepared
            take = self._recording(tracker, tracker.track(self._asked.clicks))
            start = Start(manifest.id, level=self._asked.level, either_side=True)
            take_id, how = filmed.add_take(
                self._library, take, film, self._asked.name, start, manifest, self._order.lent
            )
            self._tell(stage="done", result=take_id, notes=[how])

    def _mend(self) -> None:
        """A click in a gap fills that gap. One anywhere else means that it should have been this person all along."""
        manifest, references = self._manifest(), self._library.references
        if not manifest.media or manifest.media.kind != "video" or not self._asked.clicks:
            raise CoachError("only a dance with a video can be tracked again, from a click on the dancer")
        old, tracker = (
            references.motions.load(manifest.motion),
            self._tracker(references.media_path(manifest.media.file)),
        )
        times, click = old.times - old.times[0] + manifest.media.offset, self._asked.clicks[0]
        seen = np.asarray(present(old.joints).any(axis=1))
        in_gap = not seen[np.abs(times - click.t).argmin()] and old.picture is not None
        before, after = times[seen & (times < click.t)], times[seen & (times > click.t)]
        span = (before.max(initial=-1) + 1e-3, after.min(initial=np.inf) - 1e-3) if in_gap else (0, np.inf)
        track = tracker.track(self._asked.clicks, (float(span[0]), float(span[1])))
        if tracker.heavy_seconds(track) <= BEARABLE / 10:
            tracker.progress = self._stage("refining")
            track = tracker.refine(track)
        new = self._recording(tracker, track).dance
        frames = [*old[times < span[0]], *new, *old[times > span[1]]]
        self._library.retrack(manifest, Motion.of_frames(frames, "camera"))
        self._tell(stage="done", result=manifest.id)

    def _export(self) -> None:
        with storing("write the video", self._order.folder), replacing(self._order.folder / EXPORT) as scratch:
            export_video(self._library, self._asked.target, scratch, self._stage("exporting"))
        self._tell(stage="done", playable=EXPORT)
