"""What leaves a library of a dance or a film: the dance, its count-in, and the showings that its lesson plays.

Everything is written anew, so nothing of a file's tags, such as where it was made, goes with it. Times on the dance's
time line stay as they are.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from coach.api.notes import Notes
from coach.api.tutorials import Clip, Stretch
from coach.errors import CoachError, FormatError
from coach.lesson.clips import clips_for
from coach.lesson.memory import parts_of
from coach.library import built, layers
from coach.library.layers import Dance, Layers
from coach.library.library import Library
from coach.library.manifests import Manifest, StoredMedia, Tracking, beat_of, on_time_line, tracking_of
from coach.library.media import PICTURE_FRAME_BYTES, PICTURE_SUFFIX, describe_media, stored_name
from coach.library.motions import pack
from coach.library.phrasing import Span
from coach.library.records import mint_id
from coach.messages import Phrase
from coach.practice.whole_take import run_take
from coach.reference.counts import beats_since_first, time_of
from coach.reference.notes import notes_in
from coach.reference.reference import RATE
from coach.reference.window import Window, later
from coach.tutorial import left_out, only_the_dance

#: Beats of music that the pages play before a pass, at most: in three, and in four.
COUNT_IN_THREE = 6
COUNT_IN_FOUR = 4
#: Seconds before a count-in's first beat at which the pages begin to play, and a little more.
BEFORE_COUNT_IN = 0.1
#: Seconds of a film that are kept before the dancing and after it, in which the coach is still finding the dancer.
AROUND_DANCING = 1.0
#: Seconds. The pages leap over a longer stretch that is not the dance, and play through any other.
SHORTEST_HOLE = 3.0
#: The parts of a dance that say more than its trim shows, and so are cut down.
CUT_PARTS = ("tracking", "media", "stretches", "phrases")


class _Written(NamedTuple):
    """An excerpt of music or a video, which starts `head` seconds into the original."""

    media: StoredMedia
    head: float


class _Shown(NamedTuple):
    """The stretches of a file that may leave the library, in its own times."""

    seen: Sequence[Span]
    heard: Sequence[Span]


class Excerpts:
    """Makes them in a scratch folder."""

    def __init__(self, library: Library, scratch: Path) -> None:
        #: The motions and media that the excerpts name.
        self.files: dict[str, Path] = {}
        #: Why any music, video or film is not among them.
        self.left_out: list[str] = []
        self._library = library
        self._scratch = scratch
        self._trackings: dict[object, Tracking] = {}

    def of_dance(self, dance: Dance) -> Dance:
        """A dance as it shows here, for someone else's library."""
        manifest = dance.manifest
        window = manifest.window
        stretches = _played(manifest, parts_of(self._library.dances.open(manifest)))
        tracking = self._tracking(manifest)
        excerpt = replace(
            manifest,
            tracking=tracking,
            media=self._media(manifest, stretches, tracking),
            stretches=tuple(self._with_other_videos(manifest, stretches)),
            phrases=_phrases_in(manifest),
            notes=notes_in(manifest.notes, window),
        )
        values = layers.values_of(excerpt)
        sent: Layers = {}
        for part, shown in dance.values.items():
            standing = dance.standing(part)
            if layers.is_note(part):
                chosen = standing if part in values or shown is None else []
            elif part == "media" and excerpt.media is None:
                chosen = []  # whoever has the music already keeps it
            elif part in CUT_PARTS and values[part] != shown:
                chosen = [
                    standing[0]._replace(change=replace(standing[0].change, value=values[part], cut=dance.revision))
                ]
            else:
                chosen = standing[:1]
            for layer, change in chosen:
                sent.setdefault(layer, {})[part] = change
        return Dance(id=dance.id, slug=dance.slug, layers=sent, origin="given")

    def of_danced(self, manifest: Manifest) -> Manifest:
        """Only what is needed to look at a take again. Of the notes, that is which limbs are free or important."""
        notes = notes_in(manifest.notes, manifest.window)
        marked = tuple(replace(note, text="") for note in notes.phrases if note.free or note.important)
        return replace(
            manifest,
            tracking=self._tracking(manifest),
            media=None,
            stretches=(),
            phrases=_phrases_in(manifest),
            notes=Notes(phrases=marked),
        )

    def of_film(self, take_id: str, path: Path, offset: float) -> StoredMedia | None:
        """The stretch of a take's film in which its dance is danced. The film is at `offset` plus a frame's stamp."""
        recording, _, practice = self._library.replay(take_id)
        feedback = run_take(practice, recording.events())[0]
        stamps = [one.t + offset for one in feedback if one.state == "following" and one.t is not None]
        if not stamps:
            self.left_out.append(f"the film of the take {take_id}, in which the dance was not found")
            return None
        dancing = [Window(min(stamps) - AROUND_DANCING, max(stamps) + AROUND_DANCING)]
        written = self._write(f"the film of the take {take_id}", path, dancing, dancing)
        return written and replace(written.media, offset=offset - written.head)

    def _tracking(self, manifest: Manifest) -> Tracking:
        """With a frame beyond each end of the window, so that the window stays as it is."""
        window = manifest.window
        hidden = tuple(left_out(manifest.stretches))
        if (key := (manifest.tracking, window, hidden)) in self._trackings:
            return self._trackings[key]
        motions = self._library.dances.motions
        whole = on_time_line(manifest, motions.load(manifest.tracking.motion))
        first = max(int(np.searchsorted(whole.times, window.start, "right")) - 1, 0)
        last = int(np.searchsorted(whole.times, window.end, "left"))
        kept = only_the_dance(whole, manifest.stretches)[first : last + 1]
        if len(kept) == len(whole) and not hidden:
            tracking = manifest.tracking
            self.files[tracking.motion] = motions.path(tracking.motion)
        else:
            clicks = tuple(click for click in manifest.tracking.clicks if window.start <= click.t <= window.end)
            tracking = tracking_of(kept, float(kept.times[0]), clicks)
            self.files[tracking.motion] = self._scratch / tracking.motion
            self.files[tracking.motion].write_bytes(pack(kept))
        self._trackings[key] = tracking
        return tracking

    def _media(self, manifest: Manifest, stretches: list[Stretch], tracking: Tracking) -> StoredMedia | None:
        if (media := manifest.media) is None:
            return None
        seen, heard = _shown_of(media, manifest, stretches)
        path = self._library.dances.file_path(media.file)
        written = self._write(f"the {media.kind} of {manifest.name}", path, seen, heard)
        if written is None:
            return None
        picture = media.picture and self._picture(media.picture, manifest.tracking, tracking)
        return replace(media, file=written.media.file, offset=round(media.offset - written.head, 6), picture=picture)

    def _picture(self, name: str, whole: Tracking, kept: Tracking) -> str | None:
        if not (path := self._library.dances.file_path(name)).exists():
            return None
        first = round((kept.start - whole.start) * RATE)
        last = round((kept.end - whole.start) * RATE)
        excerpt = self._scratch / mint_id()
        excerpt.write_bytes(path.read_bytes()[first * PICTURE_FRAME_BYTES : (last + 1) * PICTURE_FRAME_BYTES])
        self.files[name := stored_name(excerpt, PICTURE_SUFFIX)] = excerpt
        return name

    def _with_other_videos(self, manifest: Manifest, stretches: list[Stretch]) -> Iterator[Stretch]:
        yield from (one for one in stretches if one.video is None)
        for name in dict.fromkeys(one.video for one in stretches if one.video):
            own = [one for one in stretches if one.video == name]
            spans = [Window(one.start, one.end) for one in own]
            path = self._library.dances.file_path(name)
            if written := self._write(f"a slow showing of {manifest.name}", path, spans, spans):
                yield from (replace(later(one, -written.head), video=written.media.file) for one in own)

    def _write(self, what: str, source: Path, seen: Sequence[Span], heard: Sequence[Span]) -> _Written | None:
        from coach.video.excerpt import write_excerpt

        target = self._scratch / f"{mint_id()}.{'mp4' if seen else 'm4a'}"
        try:
            head = write_excerpt(source, target, seen, heard)
        except CoachError as error:
            self.left_out.append(f"{what}: {error}")
            return None
        media = describe_media(target, 0.0)
        self.files[media.file] = target
        return _Written(media, head)


def copies_for_pupils(library: Library, manifest: Manifest) -> dict[str, Path]:
    """What a pupil's link plays in place of each of a dance's videos, or its music: only what Share would send.

    They are kept in the cache, and have the times of the originals. One that cannot be made is left out.
    """
    from coach.video.excerpt import write_excerpt

    stretches = _played(manifest, parts_of(library.dances.open(manifest)))
    shown = {manifest.media.file: _shown_of(manifest.media, manifest, stretches)} if manifest.media else {}
    for name in {one.video for one in stretches if one.video}:
        spans = [Window(one.start, one.end) for one in stretches if one.video == name]
        shown[name] = _Shown(spans, spans)
    copies = {}
    for name, (seen, heard) in shown.items():
        source = library.dances.file_path(name)
        write = partial(write_excerpt, source, seen=seen, heard=heard, from_zero=True)
        with suppress(FormatError):
            copies[name] = built.file(source.stem, (seen, heard), ".mp4" if seen else ".m4a", write)
    return copies


def _shown_of(media: StoredMedia, manifest: Manifest, stretches: list[Stretch]) -> _Shown:
    """Of a dance's own music or video. `stretches` are from `_played`."""
    holes = [(start, end) for start, end in left_out(manifest.stretches) if end - start > SHORTEST_HOLE]
    dancing = _without(manifest.window, holes)
    played = [Window(one.start, one.end) for one in stretches if one.video is None and _is_clip(one, stretches)]
    counted_in = [Window(_count_in(manifest, start), end) for start, end in dancing]
    seen: Sequence[Span] = later([*dancing, *played], media.offset) if media.kind == "video" else []
    return _Shown(seen, heard=later([*counted_in, *played], media.offset))


def _phrases_in(manifest: Manifest) -> tuple[Phrase, ...] | None:
    return tuple(one for one in manifest.phrases or () if manifest.window.overlap(one.start, one.end)) or None


def _count_in(manifest: Manifest, start: float) -> float:
    """Where the music begins for a pass from `start`. With no beat, the pages count in silence."""
    if (beat := manifest.window.to_time_line(beat_of(manifest))) is None:
        return start
    beats = COUNT_IN_FOUR if beat.counts % 4 == 0 else COUNT_IN_THREE
    return time_of(beat, round(beats_since_first(beat, start)) - beats) - BEFORE_COUNT_IN


def _without(window: Window, holes: Sequence[tuple[float, float]]) -> list[Window]:
    """What is left of `window`."""
    left = []
    start = window.start
    for first, last in sorted(holes):
        left.append(Window(start, min(first, window.end)))
        start = max(start, last)
    left.append(Window(start, window.end))
    return [span for span in left if span.length > 0]


def _is_clip(stretch: Stretch, stretches: Sequence[Stretch]) -> bool:
    """Of those from `_played`: whether it is a showing or an explanation that the lesson plays."""
    is_left_out = (stretch.start, stretch.end) in left_out(stretches)
    return stretch.of is not None or (stretch.kind == "talk" and is_left_out)


def _played(manifest: Manifest, parts: Sequence[Phrase]) -> list[Stretch]:
    """Its stretches, as far as they are danced or the lesson plays them. A hole stays, as a showing of nothing."""
    window = manifest.window
    played = list(manifest.stretches)
    for _ in range(2):  # an explanation may no longer lead up to what is left of its showing
        clips = [clip for found in clips_for(parts, played, window.start).values() for clip in found]
        played = [narrowed for one in played if (narrowed := _narrowed(one, clips))]
    holes = left_out(manifest.stretches)
    own_clips = [(one.start, one.end) for one in played if one.video is None]
    for one in manifest.stretches:
        inside = Window(max(one.start, window.start), min(one.end, window.end))
        for start, end in _without(inside, own_clips) if one.video is None else ():
            kind = "showing" if (one.start, one.end) in holes else one.kind
            played.append(Stretch(start, end, kind, heard=one.heard if kind == "dance" else None))
    return sorted(played, key=lambda one: (one.video or "", one.start))


def _narrowed(stretch: Stretch, clips: Sequence[Clip]) -> Stretch | None:
    """To the clips that are in it; None if none is."""
    own = [clip for clip in clips if clip.video == stretch.video]
    own = [clip for clip in own if stretch.start <= (clip.start + clip.end) / 2 <= stretch.end]
    if not own:
        return None
    start = min(clip.start for clip in own)
    end = max(clip.end for clip in own)
    if stretch.of is None:
        return replace(stretch, start=start, end=end)
    first, last = (round(stretch.of[0] + (time - stretch.start) * stretch.speed, 3) for time in (start, end))
    return replace(stretch, start=start, end=end, of=(first, last))
