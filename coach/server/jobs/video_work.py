"""What a job does, in a process of its own. It may be killed at any moment, and run again it adds nothing twice."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

from coach.api.reading import Click
from coach.api.tutorials import Stretch
from coach.errors import CoachError, FormatError, NotFoundError
from coach.formats.body.interpret import interpret
from coach.formats.capture import Recording
from coach.formats.reading import Reading
from coach.formats.video_import import WHOLE, VideoImport
from coach.library import filmed, layers
from coach.library.adding import draft_of_video
from coach.library.editing import with_found_stretches
from coach.library.export import export_video
from coach.library.folder import replacing, storing
from coach.library.jobs import dance_id_of, mended_take_id_of, take_id_of
from coach.library.layers import Dance
from coach.library.manifests import Manifest, StoredMedia, on_time_line
from coach.library.media import describe_media
from coach.library.playing import playable_video
from coach.messages import Start
from coach.motion.body import JOINT
from coach.motion.motion import Floats, Motion, present
from coach.music.beats import sound_in
from coach.reference.window import later
from coach.server.jobs.job_events import Added, Event, Failed, Finished, FoundSeveral, Opened, Progressed
from coach.server.jobs.video_order import Order
from coach.server.jobs.workers import prepare_worker
from coach.tutorial import danced, find_showings, find_stretches, is_tutorial
from coach.tutorial.listening import FASTER, likely_dance
from coach.tutorial.showings import Film
from coach.video.pose_model import MODEL
from coach.video.track import Track
from coach.video.tracking import HAIR
from coach.words import say

EXPORT = "take.mp4"
#: Seconds. A teacher is tracked again by the heavy model if that takes no longer: while they can already be danced
#: with, and while the user waits for a mending.
BEARABLE, BEARABLE_WAIT = 30 * 60, 3 * 60
#: Shares of the picture within which two bodies' shoulders are one person's.
SAME_PERSON = 0.03
#: Seconds between reports of progress.
REPORT_EVERY = 0.3
#: Seconds. A longer video is first skimmed, with this long between the frames that are tracked.
LONG, SKIMMING = 45.0, 0.135
#: The frames of it that are tracked before it can be learned from, and the seconds around its music that they cover.
FIRST_FRAMES, AROUND_MUSIC = 450, 6.0


def run(order: Order, server: Connection) -> None:
    """Do the job's next part, and send the `server` each event."""
    prepare_worker(niceness=10)
    with suppress(BrokenPipeError):  # the server has been killed, and the next one goes on with the job
        try:
            server.send(_Work(order, server.send).run())
        except CoachError as error:
            own_folder = f"{order.library.jobs.folder(order.job.id)}{os.sep}"
            server.send(Failed(error.saying.with_texts(lambda text: text.replace(own_folder, ""))))


class _Work:
    def __init__(self, order: Order, tell: Callable[[Event], None]) -> None:
        self._order, self._job, self._asked, self._library = order, order.job, order.job.asked, order.library
        self._folder, self._tell, self._reported = order.library.jobs.folder(order.job.id), tell, 0.0

    def run(self) -> Event:
        """The event that this part ends with."""
        if self._asked.kind == "dance" and self._job.result:
            return self._refine()
        parts = {
            "dance": self._dance,
            "showing": self._showing,
            "take": self._take,
            "mend": self._mend,
            "mend_take": self._mend_take,
            "export": self._export,
        }
        return parts[self._asked.kind]()

    def _progress(self, stage: Literal["converting", "tracking", "refining", "exporting"], share: float) -> None:
        if time.monotonic() - self._reported > REPORT_EVERY:
            self._reported = time.monotonic()
            self._tell(Progressed(stage, round(float(share), 3)))

    def _open(self, video: Path, quarter_turns: int | None = None) -> VideoImport:
        self._progress("tracking", 0)
        return VideoImport(video, self._folder / "tracking", self._progress, quarter_turns)

    def _uploaded(self) -> tuple[VideoImport, Path]:
        """The job's video, and the file of it that browsers play."""
        video = self._open(self._library.jobs.video(self._job))
        converted = self._folder / "converted.mp4"
        kept = playable_video(video.video, converted, lambda share: self._progress("converting", share))
        self._tell(Opened(kept.name, video.video.duration))
        return video, kept

    def _choice_needed(self, video: VideoImport) -> FoundSeveral | None:
        people = [] if self._asked.clicks else video.people()
        return FoundSeveral(people) if people else None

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

    def _dance(self) -> Event:
        video, kept = self._uploaded()
        if choice := self._choice_needed(video):
            return choice
        long = video.video.duration > LONG
        track = self._first_look(video) if long else video.track(self._asked.clicks)
        recording = self._recording(video, track)
        draft = draft_of_video(recording, self._asked.name, kept, self._asked.clicks)
        manifest = msgspec.structs.replace(draft.manifest, id=dance_id_of(self._job.id))
        added = self._library.add_dance(draft._replace(manifest=manifest))
        if long:  # its gaps are only what has not been looked at yet
            return Added(added.id, [])
        return (Added if video.refines_within(track, BEARABLE) else Finished)(added.id, recording.warnings)

    def _first_look(self, video: VideoImport) -> Track:
        """Of a long video: only where its sound says that the dance is, and no more frames than are needed to begin."""
        sound, clicks = sound_in(video.video.path), self._asked.clicks
        if likely := likely_dance(sound):
            span = max(likely[0] - AROUND_MUSIC, 0), likely[1] + AROUND_MUSIC
            track = video.skim(clicks, span, min((span[1] - span[0]) / FIRST_FRAMES, SKIMMING))
            with suppress(FormatError):  # nobody is there
                if danced(find_stretches(self._recording(video, track).dance, sound)):
                    return track
        return video.skim(clicks, WHOLE, SKIMMING)

    def _refine(self) -> Event:
        """It goes by whom the dance now says that the teacher is, since that may have been mended meanwhile."""
        manifest = self._order.manifest
        if manifest and manifest.media:
            video, clicks = self._uploaded()[0], manifest.tracking.clicks
            if video.video.duration > LONG:
                return self._refine_long(video, manifest, clicks)
            track = video.track(clicks, refine_within=np.inf)
            self._library.retrack(manifest.id, self._recording(video, track).dance, clicks)
        return Finished(self._job.result)

    def _refine_long(self, video: VideoImport, manifest: Manifest, clicks: tuple[Click, ...]) -> Event:
        """All of it is skimmed to find what is in it, and only the dance itself is tracked exactly."""
        skimmed = video.skim(clicks, WHOLE, SKIMMING)
        motion = self._recording(video, skimmed).dance
        self._library.retrack(manifest.id, motion, clicks)
        found = self._keep_found(manifest, find_stretches(motion, sound_in(video.video.path)))
        spans = danced(found.stretches) if is_tutorial(found.stretches) else [WHOLE]
        exact = [video.track(clicks, span, refine_within=BEARABLE / len(spans)) for span in spans]
        video.warnings.clear()
        recording = self._recording(video, Track.joined([skimmed, *exact]))
        self._library.retrack(found.id, recording.dance, clicks)
        return Finished(self._job.result, [] if is_tutorial(found.stretches) else recording.warnings)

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

    def _showing(self) -> Event:
        manifest, (video, kept) = self._manifest(), self._uploaded()
        if manifest.video is None:
            raise CoachError(say("error.no_own_video"))
        if choice := self._choice_needed(video):
            return choice
        dances = self._library.dances
        offset = manifest.video.offset
        dance = Film(self._motion_in_video(manifest, manifest.video), sound_in(dances.file_path(manifest.video.file)))
        step = SKIMMING if video.video.duration > LONG else SKIMMING / 2
        motion = self._recording(video, video.skim(self._asked.clicks, WHOLE, step)).dance
        spans = danced(manifest.stretches) or [(manifest.tracking.start, manifest.tracking.end)]
        shown = find_showings(dance, later(spans, offset), motion, sound_in(video.video.path))
        found = tuple(msgspec.structs.replace(one, of=later(one.of, -offset)) for one in shown)
        speeds = [one.speed for one in found if one.of]
        if not speeds:
            raise CoachError(say("error.other_moves", name=manifest.name))
        if min(speeds) > FASTER:
            raise CoachError(say("error.faster", name=manifest.name))
        name = describe_media(kept, 0.0).file
        dances.edit(manifest.id, lambda now: with_found_stretches(now, found, name), {name: kept})
        return Finished(manifest.id)

    def _take(self) -> Event:
        manifest, (video, film) = self._manifest(), self._uploaded()
        if choice := self._choice_needed(video):
            return choice
        take = self._recording(video, video.track(self._asked.clicks))
        start = Start(manifest.slug, level=self._asked.level, either_side=True)
        take_id = take_id_of(self._job.id)  # the same on every run, so a later one replaces an earlier
        how = filmed.add_take(self._library, take_id, take, video.video.path, film, self._asked.name, start, manifest)
        return Finished(take_id, [how, *take.warnings])

    def _mend(self) -> Event:
        """A click in a gap fills that gap. One anywhere else means that it should have been this person all along."""
        manifest = self._manifest()
        media = manifest.video
        if not media or not self._asked.clicks:
            raise CoachError("only a dance from a video can be tracked again, from a click on the dancer")
        motion = self._motion_in_video(manifest, media)
        clicks = tuple(Click(one.x, one.y, max(one.t - media.offset, 0)) for one in self._asked.clicks)
        if manifest.tracking.clicks[-len(clicks) :] == clicks:
            self._library.sweep()  # an earlier run kept the new motion, and may have died before it deleted the old
        else:
            gap = _gap_at(motion, self._asked.clicks[0].t) if media.tracked else _whole(motion)
            earlier = manifest.tracking.clicks if gap != _whole(motion) else ()
            motion = self._track_again(media, motion, gap)
            self._library.retrack(manifest.id, replace(motion, times=motion.times - media.offset), (*earlier, *clicks))
        if media.tracked and not media.offset:
            self._keep_found(manifest, find_stretches(motion, sound_in(self._library.dances.file_path(media.file))))
        return Finished(manifest.id)

    def _track_again(self, media: StoredMedia, old: Motion, gap: tuple[float, float]) -> Motion:
        start, end = gap
        video = self._open(self._library.dances.file_path(media.file), quarter_turns=0)  # kept as it is played
        track = video.track(self._asked.clicks, (max(start, 0), end), refine_within=BEARABLE_WAIT)
        new = self._recording(video, track).dance
        return Motion.of_frames([*old[old.times < start], *new, *old[old.times > end]], "camera")

    def _mend_take(self) -> Event:
        """As for a dance. The original is deleted only once the job has noted the take that replaces it."""
        library, original = self._library, self._asked.target
        if self._job.result:
            library.delete_takes([original] if library.takes.exists(original) else [])
            return Finished(self._job.result)
        take = library.takes.read(original)
        if not take.film or take.settings.layout != MODEL.layout or not self._asked.clicks:
            raise CoachError("only a take from a film can be tracked again, from a click on the dancer")
        motion = library.takes.frames(original).motion
        motion = replace(motion, times=motion.times + take.film.offset)
        click = self._asked.clicks[0]
        video = self._open(library.dances.file_path(take.film.file), quarter_turns=0)  # kept as it is played
        if _is_followed(motion, click.t, video.shoulders_at(click)):  # tracking them again could only undo a mending
            raise CoachError(say("error.followed_already"))
        start, end = _gap_at(motion, click.t)
        track = video.track(self._asked.clicks, (max(start, 0), end))
        frames = video.frames(replace(track, times=track.times - take.film.offset))
        take_id = mended_take_id_of(self._job.id, original)
        filmed.add_mended_take(library, take_id, original, list(frames))
        return Added(take_id, [])

    def _export(self) -> Event:
        with storing("write the video", self._folder), replacing(self._folder / EXPORT) as scratch:
            progress = partial(self._progress, "exporting")
            export_video(self._library, self._asked.target, scratch, progress, self._asked.language)
        return Finished(None, playable=EXPORT)


def _is_followed(motion: Motion, t: float, shoulders: Floats) -> bool:
    """Whether the one who was tracked at `t` has their `shoulders` there, in shares of the picture."""
    if motion.picture is None:
        return False
    own = motion.picture[np.abs(motion.times - t).argmin(), JOINT["neck"]]
    return bool(np.linalg.norm(own - shoulders) < SAME_PERSON)


def _whole(motion: Motion) -> tuple[float, float]:
    """The stretch of the video that a dance is of, which need not be all of it."""
    return float(motion.times[0]) - HAIR, float(motion.times[-1]) + HAIR


def _gap_at(motion: Motion, t: float) -> tuple[float, float]:
    """The stretch around `t` in which nobody was tracked; or the whole, if someone was."""
    seen, (start, end) = np.asarray(present(motion.joints).any(axis=1)), _whole(motion)
    if seen[np.abs(motion.times - t).argmin()]:
        return start, end
    before, after = (motion.times[seen & side] for side in (motion.times < t, motion.times > t))
    return float(before.max(initial=start - HAIR)) + HAIR, float(after.min(initial=end + HAIR)) - HAIR
