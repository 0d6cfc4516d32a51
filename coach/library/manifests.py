"""A manifest: a dance as it stands in one library at one moment. Its times are on the dance's time line."""

import re
from dataclasses import replace as with_fields
from itertools import pairwise
from math import floor
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.api.notes import NO_NOTES, Notes
from coach.api.reading import Click
from coach.api.tutorials import StoredName, Stretch
from coach.errors import CoachError
from coach.library.motions import digest_of
from coach.library.phrasing import shown
from coach.library.records import Id
from coach.messages import Beat, Phrase, Seconds
from coach.motion.motion import Motion
from coach.motion.resample import in_order
from coach.music.beats import as_beat, sound_in
from coach.protocol.names import checked_name
from coach.reference.counts import FEWEST_BEATS, beats_since_first, time_of
from coach.reference.reference import SHORTEST_REFERENCE, Reference
from coach.reference.window import Window, later
from coach.tutorial import beats_of_dance, danced, find_stretches, is_tutorial, main_stretch, only_the_dance
from coach.words import say

#: Seconds. A dance that is found again within this of where it was keeps its trim, and so its lessons' sittings.
SAME_DANCE = 1.0
#: Seconds from one beat to the next, at least.
SHORTEST_BEAT = 0.05
#: Seconds by which a page's idea of a border may be off.
ROUNDING = 0.1


class StoredMedia(Struct, frozen=True):
    """A file in the `media` folder."""

    file: StoredName
    kind: Literal["video", "audio"]
    #: The time in it is this plus the time on the dance's time line; for a film, plus the stamp of the take's frame.
    offset: float = 0.0
    #: Where the joints are in a video's picture, if the motion does not say that itself; see `tracked`.
    picture: StoredName | None = None
    #: Whether the motion was tracked from this video, and has its picture coordinates.
    tracked: bool = False


class Tracking(Struct, frozen=True):
    """The teacher's motion, and where on the time line its first and last frames are."""

    motion: Id
    start: Seconds
    end: Seconds
    #: Whom the user has pointed out in the video as the teacher.
    clicks: tuple[Click, ...] = ()

    @property
    def whole(self) -> Window:
        """The stretch that there is motion for."""
        return Window(self.start, self.end)


class Manifest(Struct, frozen=True, kw_only=True):
    """For a dance from a video, the time line is that of the video as it was added."""

    id: Id
    #: What people and the protocol call it in this library.
    slug: str
    name: str
    tracking: Tracking
    trim: tuple[Seconds, Seconds] | None = None
    phrases: Annotated[tuple[Phrase, ...], Meta(max_length=5000)] | None = None
    #: The beat that the teacher gave, which overrules the one that coach `heard` in the music.
    beat: Beat | None = None
    heard: Beat | None = None
    media: StoredMedia | None = None
    notes: Notes = NO_NOTES
    #: What is in its video, and in any others that show it. Another video's stretches have that one's own times.
    stretches: Annotated[tuple[Stretch, ...], Meta(max_length=5000)] = ()

    @property
    def window(self) -> Window:
        """The stretch that is danced. A trim counts only as far as there is motion for it."""
        whole = self.tracking.whole
        if self.trim is None or whole.overlap(*self.trim) < SHORTEST_REFERENCE:
            return whole
        return Window(max(self.trim[0], whole.start), min(self.trim[1], whole.end))

    @property
    def video(self) -> StoredMedia | None:
        """The video that its motion was tracked from, if it was."""
        return self.media if self.media and (self.media.tracked or self.media.picture) else None

    @property
    def media_start(self) -> float:
        """Seconds into its music or video at which the window starts."""
        return self.window.start + (self.media.offset if self.media else 0.0)

    @property
    def files(self) -> list[str]:
        """The names of its motion, music, videos and pictures."""
        own = (self.media.file, self.media.picture) if self.media else ()
        names = [self.tracking.motion, *own, *(one.video for one in self.stretches)]
        return [name for name in dict.fromkeys(names) if name]


def check(manifest: Manifest) -> None:
    """The rules that the types cannot state. They are the same for what is added, edited, imported and heard."""
    checked_name(manifest.name, "dance")
    if re.search(r"[/\\]", checked_name(manifest.slug, "dance")):
        raise CoachError("a dance's id cannot hold a slash")
    if manifest.tracking.end <= manifest.tracking.start:
        raise CoachError(say("error.dance_backward"))
    if manifest.media and not abs(manifest.media.offset) <= 1e6:
        raise CoachError(say("error.offset_too_far"))
    phrases = manifest.phrases or ()
    for phrase in phrases:
        checked_name(phrase.name, "phrase")
    overlapping = any(second.start < first.end - ROUNDING for first, second in pairwise(phrases))
    if overlapping or any(phrase.end <= phrase.start for phrase in phrases):
        raise CoachError("phrases must follow one another")
    for beat in (manifest.beat, manifest.heard, *(one.heard for one in manifest.stretches)):
        if beat and any(second - first < SHORTEST_BEAT for first, second in pairwise(beat.times)):
            raise CoachError(say("error.beats_order", seconds=str(SHORTEST_BEAT)))
    if any(one.end < one.start or (one.of and one.of[1] <= one.of[0]) for one in manifest.stretches):
        raise CoachError(say("error.stretch_backward"))


def slug_for(name: str) -> str:
    """A name as it can be typed in a command or an address."""
    return re.sub(r"[^\w.-]+", "-", name).strip("-.")[:80] or "dance"


def tracking_of(motion: Motion, start: float = 0.0, clicks: tuple[Click, ...] = ()) -> Tracking:
    """For a `motion` whose first frame is at `start` on the time line."""
    times = in_order(motion).times
    length = float(times[-1]) if len(times) else 0.0
    return Tracking(digest_of(motion), start, start + length, clicks)


def on_time_line(manifest: Manifest, motion: Motion) -> Motion:
    """The dance's stored `motion`, with its frames in order and at their times."""
    motion = in_order(motion)
    return with_fields(motion, times=motion.times + manifest.tracking.start)


def trimmed(manifest: Manifest, motion: Motion) -> Motion:
    """The part of its stored `motion` that is danced, on the time line."""
    motion = only_the_dance(on_time_line(manifest, motion), manifest.stretches)
    window = manifest.window
    return motion[(motion.times >= window.start - 1e-6) & (motion.times <= window.end + 1e-6)]


def beat_of(manifest: Manifest) -> Beat | None:
    """In positions. One that was heard counts its eights from the dance's start, and not the song's."""
    if manifest.beat or not manifest.heard:
        return manifest.window.to_positions(manifest.beat)
    beat = manifest.window.to_positions(manifest.heard)
    eights = floor((beats_since_first(beat, 0) + FEWEST_BEATS * beat.counts / 8) / beat.counts)
    return replace(beat, first=round(time_of(beat, beat.counts * eights), 3))


def with_music(manifest: Manifest, media: StoredMedia, file: Path) -> Manifest:
    """`manifest` with this music or video, and the beat that is heard in its `file`."""
    stretches = later(manifest.stretches, media.offset)
    heard = as_beat(beats_of_dance(stretches, sound_in(file)))
    return replace(manifest, media=media, heard=later(heard, -media.offset))


def with_video(manifest: Manifest, media: StoredMedia, file: Path, motion: Motion) -> Manifest:
    """`manifest` with the video that its `motion` was tracked from, and with what is in that."""
    found = find_stretches(motion, sound_in(file))
    return with_music(with_stretches(manifest, found), replace(media, tracked=True), file)


def with_stretches(manifest: Manifest, stretches: tuple[Stretch, ...]) -> Manifest:
    """`manifest` with these in its video. A tutorial is trimmed to its dance and counted by that one's music."""
    changed = replace(manifest, stretches=stretches)
    before = dance_in(manifest.stretches)
    now = dance_in(stretches)
    if now == before or (now and before and np.allclose(now, before, atol=SAME_DANCE)):
        return changed
    heard = main_stretch(stretches).heard if now else None
    return replace(changed, trim=now, heard=heard or manifest.heard)


def dance_in(stretches: tuple[Stretch, ...]) -> tuple[float, float] | None:
    """The trim that a tutorial gets by itself."""
    if not is_tutorial(stretches):
        return None
    spans = danced(stretches)
    return spans[0][0], spans[-1][1]


def build(manifest: Manifest, motion: Motion) -> Reference:
    """The reference that `manifest` describes, with its mirror image ready."""
    window = manifest.window
    kept = trimmed(manifest, motion)
    beat = beat_of(manifest)
    phrases = shown(manifest.phrases or (), window, lambda: Reference(kept, beat=beat).phrases)
    reference = Reference(kept, phrases=phrases, beat=beat, notes=window.to_positions(manifest.notes))
    for side in (reference, reference.mirrored):
        _ = side.symmetric, side.counts
    return reference
