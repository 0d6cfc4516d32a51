"""Jobs that take in an uploaded video: as a dance, as another showing of one, as a take, or as a group's film."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import msgspec
import numpy as np

from coach.api.reading import Click
from coach.errors import CoachError, FormatError
from coach.formats.video_import import WHOLE, VideoImport
from coach.library import filmed
from coach.library.adding import draft_of_video
from coach.library.editing import with_found_stretches
from coach.library.film_timing import music_of
from coach.library.group_films import NewGroupFilm, judge_tracks, keep_group
from coach.library.jobs import minted_id_of, take_id_of
from coach.library.manifests import Manifest
from coach.library.media import describe_media
from coach.library.playing import playable_video
from coach.messages import Start
from coach.music.beats import sound_in
from coach.reference.window import later
from coach.server.jobs.job_events import Added, Event, Finished, FoundSeveral, Opened, Previewed
from coach.server.jobs.workbench import Workbench
from coach.tutorial import danced, find_showings, find_stretches, is_tutorial
from coach.tutorial.listening import FASTER, likely_dance
from coach.tutorial.showings import Film
from coach.video.track import Track
from coach.words import clock_time, say

#: A pupil's film may last this many times as long as its dance, or else this many seconds.
PUPILS_FILM_TIMES = 3
PUPILS_FILM_SECONDS = 120.0
#: Seconds. A teacher is tracked again by the heavy model, while they can be danced with, if that takes no longer.
BEARABLE = 30 * 60
#: Seconds. A longer video is first skimmed, with this long between the frames that are tracked.
LONG, SKIMMING = 45.0, 0.135
#: The frames of it that are tracked before it can be learned from, and the seconds around its music that they cover.
FIRST_FRAMES, AROUND_MUSIC = 450, 6.0


class Intake(Workbench):
    """Each gives the event that its part of the job ends with."""

    def dance(self) -> Event:
        """Add the video as a dance, as soon as it can be danced with."""
        video, kept = self._uploaded()
        if choice := self._choice_needed(video):
            return choice
        long = video.video.duration > LONG
        track = self._first_look(video) if long else video.track(self._asked.clicks)
        recording = self._recording(video, track)
        draft = draft_of_video(recording, self._asked.name, kept, self._asked.clicks)
        manifest = msgspec.structs.replace(draft.manifest, id=minted_id_of(self._job.id))
        added = self._library.add_dance(draft._replace(manifest=manifest))
        if long:  # its gaps are only what has not been looked at yet
            return Added(added.id, [])
        return (Added if video.refines_within(track, BEARABLE) else Finished)(added.id, recording.warnings)

    def refine(self) -> Event:
        """It goes by whom the dance now says that the teacher is, since that may have been mended meanwhile."""
        manifest = self._order.manifest
        if manifest and manifest.media:
            video, clicks = self._uploaded()[0], manifest.tracking.clicks
            if video.video.duration > LONG:
                return self._refine_long(video, manifest, clicks)
            track = video.track(clicks, refine_within=np.inf)
            self._library.retrack(manifest.id, self._recording(video, track).dance, clicks)
        return Finished(self._job.result)

    def showing(self) -> Event:
        """Add it to a dance, of which it shows the moves again."""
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

    def take(self) -> Event:
        """Judge it as a take."""
        manifest, (video, film) = self._manifest(), self._uploaded()
        if choice := self._choice_needed(video):
            return choice
        take = self._recording(video, video.track(self._asked.clicks))
        start = Start(manifest.slug, level=self._asked.level, either_side=True)
        take_id = take_id_of(self._job.id)  # the same on every run, so a later one replaces an earlier
        how = filmed.add_take(self._library, take_id, take, video.video.path, film, self._asked.name, start, manifest)
        return Finished(take_id, [how, *take.warnings])

    def group(self) -> Event:
        """Judge everyone in it. What has been found in its first seconds is kept, and shown, meanwhile."""
        library, asked = self._library, self._asked
        manifest = self._manifest() if asked.target else None
        video, film = self._uploaded()
        dance = (library.dances.open(manifest), music_of(library, manifest)) if manifest else None
        new = NewGroupFilm(minted_id_of(self._job.id), asked.name, film, video.video.duration, asked.level, manifest)

        def preview(tracks: list[Track]) -> None:
            with suppress(FormatError):  # they have yet to come in
                so_far = judge_tracks(video, tracks, asked.level, dance)
                keep_group(library, new, so_far, until=float(tracks[0].times[-1]))
                self._tell(Previewed(new.id))

        followed = judge_tracks(
            video, video.everyone(asked.clicks, preview), asked.level, dance, chosen=bool(asked.clicks)
        )
        keep_group(library, new, followed)
        return Finished(new.id, [*filter(None, [followed.how]), *video.warnings])

    def _uploaded(self) -> tuple[VideoImport, Path]:
        """The job's video, and the file of it that browsers play."""
        video = self._open(self._library.jobs.video(self._job))
        by_pupil = self._job.pupil is not None
        if by_pupil:
            _check_length(video.video.duration, self._manifest())
        converted = self._folder / "converted.mp4"
        untagged = by_pupil or (self._asked.kind == "group" and self._asked.is_about_a_dance)  # pupils see their takes
        kept = playable_video(video.video, converted, partial(self._progress, "converting"), untagged=untagged)
        self._tell(Opened(kept.name, video.video.duration))
        return video, kept

    def _choice_needed(self, video: VideoImport) -> FoundSeveral | None:
        people = [] if self._asked.clicks else video.people()
        return FoundSeveral(people) if people else None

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


def _check_length(seconds: float, dance: Manifest) -> None:
    longest = max(PUPILS_FILM_TIMES * dance.window.length, PUPILS_FILM_SECONDS)
    if seconds > longest:
        raise CoachError(say("error.film_long", length=clock_time(seconds), longest=clock_time(longest)))
