"""Jobs that track a dance or a filmed take again, from a click."""

from dataclasses import replace

import numpy as np

from coach.api.reading import Click
from coach.errors import CoachError
from coach.library import filmed
from coach.library.jobs import mended_take_id_of
from coach.library.manifests import StoredMedia
from coach.motion.body import JOINT
from coach.motion.motion import Floats, Motion, present
from coach.music.beats import sound_in
from coach.server.jobs.job_events import Added, Event, Finished
from coach.server.jobs.workbench import Workbench
from coach.tutorial import find_stretches
from coach.video.pose_model import MODEL
from coach.video.tracking import HAIR
from coach.words import say

#: Seconds. The heavy model is used if the user need wait no longer for it.
BEARABLE_WAIT = 3 * 60
#: Shares of the picture within which two bodies' shoulders are one person's.
SAME_PERSON = 0.03


class Mending(Workbench):
    """Each gives the event that its part of the job ends with."""

    def mend(self) -> Event:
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

    def mend_take(self) -> Event:
        """As for a dance. The original is deleted only once the job has noted the take that replaces it."""
        library, original = self._library, self._asked.target
        if self._job.result:
            if library.takes.exists(original):
                filmed.replace_with_mended(library, original, self._job.result)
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

    def _track_again(self, media: StoredMedia, old: Motion, gap: tuple[float, float]) -> Motion:
        start, end = gap
        video = self._open(self._library.dances.file_path(media.file), quarter_turns=0)  # kept as it is played
        track = video.track(self._asked.clicks, (max(start, 0), end), refine_within=BEARABLE_WAIT)
        new = self._recording(video, track).dance
        return Motion.of_frames([*old[old.times < start], *new, *old[old.times > end]], "camera")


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
