"""What an edit makes of a dance, or why it is refused."""

from itertools import pairwise

from msgspec import UNSET
from msgspec.structs import replace

from coach.api.dances import ReferenceEdit
from coach.api.tutorials import Stretch
from coach.errors import CoachError, ConflictError
from coach.library import layers
from coach.library.layers import Dance
from coach.library.manifests import ROUNDING, Manifest, check, dance_in, with_stretches
from coach.library.phrasing import SHORTEST_PHRASE, spliced
from coach.messages import Phrase
from coach.protocol.names import checked_name
from coach.reference.window import later
from coach.words import say

#: Seconds.
SHORTEST_DANCE = 1.0
#: The fields of an edit that are fields of a manifest too.
EDITED_FIELDS = ("name", "trim", "phrases", "beat", "notes", "stretches")


def apply(dance: Dance, edit: ReferenceEdit) -> Dance:
    """`dance` with the changes in `edit`, in this library's own layer."""
    if edit.discard_own:
        return layers.with_values(dance, {part: dance.beneath.values.get(part) for part in own_changes(dance)})
    after = edited(dance.manifest, edit)
    if after != dance.manifest:  # an edit that is sent again, since its answer was lost, is in nobody's way
        _check_unchanged(dance, edit)
    corrected = dance.corrected or after.stretches != dance.manifest.stretches
    return replace(layers.edited(dance, after), corrected=corrected)


def own_changes(dance: Dance) -> list[str]:
    """The fields in which this library's changes hide those of whoever gave it the dance. Notes hide nothing."""
    if dance.origin != "given":
        return []
    return [part for part in layers.differing(dance, dance.beneath) if not layers.is_note(part)]


def _check_unchanged(dance: Dance, edit: ReferenceEdit) -> None:
    """Refuse an edit that was made in sight of an older revision, if it would undo or misplace a later change."""
    if edit.revision is None:
        return
    given = [name for name in (*EDITED_FIELDS, "offset") if getattr(edit, name) is not UNSET]
    timed = ["trim"] if given != ["name"] else []
    for name in (*given, *timed):
        if dance.changed.get(name, 0) > edit.revision:
            raise ConflictError(say("error.edited_elsewhere", field=name))


def edited(manifest: Manifest, edit: ReferenceEdit) -> Manifest:
    """`manifest` with the changes in `edit`."""
    seen = manifest.window
    if edit.as_stored:
        seen = seen._replace(start=0.0)
    elif edit.origin is not None:
        seen = seen._replace(start=edit.origin)
    if edit.name is not UNSET:
        manifest = replace(manifest, name=checked_name(edit.name, "dance"))
    if edit.phrases is not UNSET:
        phrases = [replace(one, name=checked_name(one.name, "phrase")) for one in edit.phrases or ()]
        phrases = seen.to_time_line(phrases)
        whole = tuple(phrases) if edit.as_stored or not phrases else _with_phrases(manifest, phrases)
        manifest = replace(manifest, phrases=whole or None)
    if edit.offset is not UNSET:
        manifest = _with_offset(manifest, edit.offset - seen.start)
    if edit.beat is not UNSET:
        manifest = replace(manifest, beat=edit.beat and seen.to_time_line(replace(edit.beat, doubt=None)))
    if edit.notes is not UNSET:
        manifest = replace(manifest, notes=seen.to_time_line(edit.notes))
    if edit.stretches is not UNSET and edit.stretches != manifest.stretches:
        manifest = with_stretches(manifest, _checked_stretches(manifest, edit.stretches))
    if edit.trim is not UNSET:
        manifest = _with_trim(manifest, edit.trim and (edit.trim[0] + seen.start, edit.trim[1] + seen.start))
    check(manifest)
    return manifest


def with_found_stretches(manifest: Manifest, found: tuple[Stretch, ...], video: str | None) -> Manifest:
    """`manifest` with what coach has `found` in another `video`, or with None in its own. The user's trim stays."""
    others = [one for one in manifest.stretches if one.video != video]
    own = [replace(one, video=video) for one in found]
    after = with_stretches(manifest, (*others, *own) if video else (*own, *others))
    automatic = replace(manifest, trim=dance_in(manifest.stretches))
    return after if manifest.window == automatic.window else replace(after, trim=manifest.trim)


def check_offset(offset: float, dance_seconds: float, music_seconds: float | None) -> None:
    """Refuse a dance that starts `offset` seconds into its music, if the two then have nothing in common."""
    if music_seconds is not None and offset >= music_seconds:
        raise CoachError(say("error.after_music", offset=f"{offset:g}", seconds=round(music_seconds)))
    if offset <= -dance_seconds:
        raise CoachError(say("error.before_music", offset=f"{-offset:g}", seconds=round(dance_seconds)))


def _with_trim(manifest: Manifest, trim: tuple[float, float] | None) -> Manifest:
    if trim and manifest.tracking.whole.overlap(*trim) < SHORTEST_DANCE:
        raise CoachError(say("error.trim_short"))
    return replace(manifest, trim=trim)


def _with_offset(manifest: Manifest, offset: float) -> Manifest:
    """Beats belong to the music, so they move with it, whoever found them."""
    if manifest.media is None or abs(offset - manifest.media.offset) < 1e-6:
        return manifest
    if manifest.video:
        raise CoachError(say("error.moved_against_video"))
    moved = manifest.media.offset - offset
    media = replace(manifest.media, offset=offset)
    return replace(manifest, media=media, beat=later(manifest.beat, moved), heard=later(manifest.heard, moved))


def _checked_stretches(manifest: Manifest, stretches: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
    videos = {None, *(one.video for one in manifest.stretches)}
    if manifest.video is None or any(one.video not in videos for one in stretches):
        raise CoachError("the dance does not have that video")
    dance = [one for one in stretches if one.kind == "dance"]
    if any(one.video for one in dance):
        raise CoachError(say("error.dance_elsewhere"))
    if stretches and sum(manifest.tracking.whole.overlap(one.start, one.end) for one in dance) < SHORTEST_DANCE:
        raise CoachError(say("error.no_dance_left"))
    return tuple(sorted(stretches, key=lambda one: (one.video or "", one.start)))


def _with_phrases(manifest: Manifest, phrases: list[Phrase]) -> tuple[Phrase, ...]:
    """All of its phrases, with these in place of those that show."""
    window = manifest.window
    whole = manifest.tracking.whole
    covered = phrases[0].start < window.start + ROUNDING and phrases[-1].end > window.end - ROUNDING
    within = phrases[0].start > whole.start - ROUNDING and phrases[-1].end < whole.end + ROUNDING
    joined = all(abs(second.start - first.end) < ROUNDING / 2 for first, second in pairwise(phrases))
    if not (covered and within and joined):
        raise CoachError(say("error.phrases_order"))
    if any(one.end - one.start < SHORTEST_PHRASE - 1e-6 for one in phrases):
        raise CoachError(say("error.phrase_short", seconds=str(SHORTEST_PHRASE)))
    return spliced(manifest.phrases or (), phrases)
