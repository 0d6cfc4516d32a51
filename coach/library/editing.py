"""What an edit makes of a manifest, or why it is refused."""

from itertools import pairwise

from msgspec import UNSET
from msgspec.structs import replace

from coach.api.dances import ReferenceEdit
from coach.api.tutorials import Stretch
from coach.errors import CoachError
from coach.library.manifests import Manifest, with_stretches
from coach.library.phrasing import SHORTEST_PHRASE, moved, spliced
from coach.messages import Beat, Phrase
from coach.protocol.names import checked_name
from coach.reference import notes
from coach.reference.counts import shifted

#: Seconds.
SHORTEST_DANCE, SHORTEST_BEAT = 1.0, 0.05
#: Seconds by which a page's idea of a border may be off.
ROUNDING = 0.1


def edited(manifest: Manifest, edit: ReferenceEdit) -> Manifest:
    """`manifest` with the changes in `edit`."""
    # Where the edit's times count from, on the manifest's own timeline.
    zero = 0.0 if edit.as_stored else manifest.kept[0] + (0 if edit.origin is None else edit.origin - manifest.origin)
    if edit.name is not UNSET:
        manifest = replace(manifest, name=checked_name(edit.name, "a reference's"))
    if edit.phrases is not UNSET:
        manifest = replace(manifest, phrases=_phrases(manifest, edit, zero))
    if edit.offset is not UNSET:
        manifest = _with_offset(manifest, edit.offset - zero)
    if edit.beat is not UNSET:
        manifest = replace(manifest, beat=edit.beat and shifted(_checked_beat(edit.beat), zero))
    if edit.notes is not UNSET:
        manifest = replace(manifest, notes=notes.moved(edit.notes, zero))
    if edit.stretches is not UNSET and edit.stretches != manifest.stretches:
        manifest = with_stretches(manifest, _checked_stretches(manifest, edit.stretches))
    if edit.trim is not UNSET:
        trim = edit.trim and (max(edit.trim[0] + zero, 0.0), min(edit.trim[1] + zero, manifest.length))
        if trim and trim[1] - trim[0] < SHORTEST_DANCE:
            raise CoachError("trimming must leave at least a second")
        manifest = replace(manifest, trim=trim)
    return manifest


def check_whole(manifest: Manifest) -> None:
    """Refuse one from elsewhere that no edit could have made."""
    checked_name(manifest.id, "a reference's")
    stored = ReferenceEdit(
        name=manifest.name, phrases=list(manifest.phrases or ()) or None, beat=manifest.beat, as_stored=True
    )
    edited(manifest, stored)
    if manifest.heard:
        _checked_beat(manifest.heard)


def check_offset(offset: float, dance_seconds: float, music_seconds: float | None) -> None:
    """Refuse a dance that starts `offset` seconds into its music, if the two then have nothing in common."""
    if music_seconds is not None and offset >= music_seconds:
        raise CoachError(f"the dance cannot start {offset:g} s into its music, which lasts {music_seconds:.0f} s")
    if offset <= -dance_seconds:
        raise CoachError(f"the dance cannot start {-offset:g} s before its music, since it lasts {dance_seconds:.0f} s")


def _with_offset(manifest: Manifest, offset: float) -> Manifest:
    """Beats belong to the music, so they move with it, whoever found them."""
    if manifest.media is None or offset == manifest.media.offset:
        return manifest
    later = manifest.media.offset - offset
    beat, heard = (one and shifted(one, later) for one in (manifest.beat, manifest.heard))
    return replace(manifest, media=replace(manifest.media, offset=offset), beat=beat, heard=heard)


def _checked_stretches(manifest: Manifest, stretches: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
    if manifest.video is None or not {one.video for one in stretches} <= {
        None,
        *(one.video for one in manifest.stretches),
    }:
        raise CoachError("the dance does not have that video")
    if not all(one.start <= one.end and (one.of is None or one.of[0] < one.of[1]) for one in stretches):
        raise CoachError("a stretch of a video must end after it starts")
    dance = [one for one in stretches if one.kind == "dance"]
    if any(one.video for one in dance):
        raise CoachError("the dance itself must be in its own video; add the other video as a dance")
    start = manifest.video.offset
    if stretches and sum(max(min(one.end, start + manifest.length) - one.start, 0) for one in dance) < SHORTEST_DANCE:
        raise CoachError("at least a second of the video must be the dance")
    return tuple(sorted(stretches, key=lambda one: (one.video or "", one.start)))


def _checked_beat(beat: Beat) -> Beat:
    if not all(later - earlier >= SHORTEST_BEAT for earlier, later in pairwise(beat.times)):
        raise CoachError(f"beats must be in order, and at least {SHORTEST_BEAT} s apart")
    return replace(beat, doubt=None)


def _phrases(manifest: Manifest, edit: ReferenceEdit, zero: float) -> tuple[Phrase, ...] | None:
    if not edit.phrases:
        return None
    phrases = [replace(one, name=checked_name(one.name, "a phrase's")) for one in moved(edit.phrases, zero)]
    steps = [later.start - earlier.end for earlier, later in pairwise(phrases)]
    if edit.as_stored:
        if min(steps, default=0) < -ROUNDING or not all(one.start < one.end for one in phrases):
            raise CoachError("phrases must follow one another")
        return tuple(phrases)
    start, end = manifest.kept
    covered = phrases[0].start < start + ROUNDING and phrases[-1].end > end - ROUNDING
    within = phrases[0].start > -ROUNDING and phrases[-1].end < manifest.length + ROUNDING
    if not (covered and within and all(abs(step) < ROUNDING / 2 for step in steps)):
        raise CoachError("phrases must follow one another from the start of the dance to its end")
    if not all(one.end - one.start >= SHORTEST_PHRASE - 1e-6 for one in phrases):
        raise CoachError(f"a phrase must last at least {SHORTEST_PHRASE} s")
    return spliced(manifest.phrases or (), phrases)
