"""A reference's manifest: which motion it is, and what the teacher has said about it."""

from itertools import pairwise
from math import floor
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import UNSET, Meta, Struct
from msgspec.structs import astuple, replace

from coach.api import Media, ReferenceDetail, ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, StorageError, check_version
from coach.library.motions import digest_of
from coach.messages import Beat, Phrase
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Motion
from coach.motion.resample import in_order, smooth
from coach.music.beats import beat_in
from coach.names import checked_name
from coach.reference.counts import FEWEST_BEATS, beats_since_first, shifted, time_of
from coach.reference.reference import RATE, Reference

VERSION = 1

#: Seconds. A shorter phrase has too few poses for an eigenspace.
SHORTEST_PHRASE = 0.3
#: Seconds.
SHORTEST_BEAT = 0.05
#: Tracking is poor where the trust in the segments is below this share of what it usually is.
POOR_TRACKING = 0.8

Digest = Annotated[str, Meta(pattern="^[0-9a-f]{32}$")]
StoredName = Annotated[str, Meta(pattern=r"^[0-9a-f]{32}\.[a-z0-9]{1,8}$")]


class StoredMedia(Struct, frozen=True):
    """A file in the `media` folder."""

    file: StoredName
    kind: Literal["video", "audio"]
    #: Seconds into it at which the untrimmed motion starts.
    offset: float = 0.0
    #: Where the joints are in a video's picture, if the motion does not say that itself; see `tracked`.
    picture: StoredName | None = None
    #: Whether the motion was tracked from this video, and has its picture coordinates.
    tracked: bool = False


class Revisions(Struct, frozen=True, omit_defaults=True):
    """When a manifest was added, and when each field that servers share last changed. See `revisions.py`."""

    added: int = 0
    name: int = 0
    trim: int = 0
    phrases: int = 0
    beat: int = 0


class Manifest(Struct, frozen=True, kw_only=True):
    """Times here count from the start of the untrimmed motion, so that trimming loses nothing."""

    version: int = VERSION
    id: str
    name: str
    motion: Digest
    #: Seconds of untrimmed motion.
    length: float
    trim: tuple[float, float] | None = None
    phrases: tuple[Phrase, ...] | None = None
    #: The beat that the teacher gave, which overrules the one that coach `heard` in the music.
    beat: Beat | None = None
    heard: Beat | None = None
    media: StoredMedia | None = None
    revisions: Revisions = Revisions()

    @property
    def revision(self) -> int:
        """That of the latest change."""
        revision: int = max(astuple(self.revisions))
        return revision

    @property
    def kept(self) -> tuple[float, float]:
        """The stretch that is left after trimming."""
        return self.trim or (0.0, self.length)


class _Versioned(Struct):
    version: int


def manifest_for(motion: Motion, reference_id: str, name: str | None = None) -> Manifest:
    """A manifest for `motion` with nothing said about it yet."""
    times = in_order(motion).times
    reference_id = checked_name(reference_id, "a reference's")
    name = checked_name(name or reference_id, "a reference's")
    return Manifest(
        id=reference_id, name=name, motion=digest_of(motion), length=float(times[-1]) if len(times) else 0.0
    )


def decode_manifest(data: bytes) -> Manifest:
    """The manifest stored as `data`."""
    try:
        check_version(msgspec.json.decode(data, type=_Versioned).version, VERSION)
        return msgspec.json.decode(data, type=Manifest)
    except (msgspec.DecodeError, ValueError) as error:
        raise StorageError(f"damaged: {error}") from None


def trimmed(manifest: Manifest, motion: Motion) -> Motion:
    """The part of `motion` that `manifest` keeps."""
    if manifest.trim is None:
        return motion
    motion = in_order(motion)
    return motion[(motion.times >= manifest.trim[0] - 1e-6) & (motion.times <= manifest.trim[1] + 1e-6)]


def beat_of(manifest: Manifest) -> Beat | None:
    """On the trimmed timeline. One that was heard counts its eights from the dance's start, and not the song's."""
    if manifest.beat or not manifest.heard:
        return manifest.beat and shifted(manifest.beat, -manifest.kept[0])
    beat = shifted(manifest.heard, -manifest.kept[0])
    return replace(beat, first=round(time_of(beat, 8 * floor((beats_since_first(beat, 0) + FEWEST_BEATS) / 8)), 3))


def with_music(manifest: Manifest, media: StoredMedia, file: Path) -> Manifest:
    """`manifest` with this music or video, and the beat that is heard in its `file`."""
    heard = beat_in(file)
    return replace(manifest, media=media, heard=heard and shifted(heard, -media.offset))


def build(manifest: Manifest, motion: Motion) -> Reference:
    """The reference that `manifest` describes, with its mirror image ready."""
    start, end = manifest.kept
    beat = beat_of(manifest)
    reference = Reference(
        trimmed(manifest, motion),
        phrases=_within(manifest.phrases, start, end) if manifest.phrases else None,
        beat=beat,
    )
    _ = reference.symmetric, reference.mirrored.symmetric
    return reference


def _within(phrases: tuple[Phrase, ...], start: float, end: float) -> list[Phrase] | None:
    """`phrases` on the trimmed timeline. The first and last stretch to its ends."""
    kept = [phrase for phrase in phrases if min(phrase.end, end) - max(phrase.start, start) >= SHORTEST_PHRASE - 1e-6]
    borders = [0.0, *(round(phrase.start - start, 3) for phrase in kept[1:]), round(end - start, 3)]
    return [Phrase(phrase.name, *span) for phrase, span in zip(kept, pairwise(borders), strict=False)] or None


def edited(manifest: Manifest, edit: ReferenceEdit) -> Manifest:
    """`manifest` with the changes in `edit`, whose times are on the trimmed timeline."""
    start, end = manifest.kept
    if edit.name is not UNSET:
        manifest = replace(manifest, name=checked_name(edit.name, "a reference's"))
    if edit.phrases is not UNSET:
        manifest = replace(
            manifest, phrases=(edit.phrases and _spliced(manifest, _checked_phrases(edit.phrases, end - start))) or None
        )
    if edit.beat is not UNSET:
        manifest = replace(manifest, beat=edit.beat and shifted(_checked_beat(edit.beat), start))
    if edit.offset is not UNSET and manifest.media:
        heard = manifest.heard and shifted(manifest.heard, manifest.media.offset - (edit.offset - start))
        manifest = replace(manifest, media=replace(manifest.media, offset=edit.offset - start), heard=heard)
    if edit.trim is not UNSET:
        trim = edit.trim and (max(edit.trim[0] + start, 0.0), min(edit.trim[1] + start, manifest.length))
        if trim and trim[1] - trim[0] < 1:
            raise CoachError("trimming must leave at least a second")
        manifest = replace(manifest, trim=trim)
    return manifest


def _checked_beat(beat: Beat) -> Beat:
    if not all(later - earlier >= SHORTEST_BEAT for earlier, later in pairwise(beat.times)):
        raise CoachError(f"beats must be in order, and at least {SHORTEST_BEAT} s apart")
    return replace(beat, doubt=None)


def _checked_phrases(phrases: list[Phrase], duration: float) -> list[Phrase]:
    ends = [0.0, *(phrase.end for phrase in phrases)]
    if (
        not all(abs(phrase.start - end) < 0.05 for phrase, end in zip(phrases, ends, strict=False))
        or not abs(ends[-1] - duration) < 0.1
    ):
        raise CoachError("phrases must follow one another from the start of the dance to its end")
    if not all(phrase.end - phrase.start >= SHORTEST_PHRASE for phrase in phrases):
        raise CoachError(f"a phrase must last at least {SHORTEST_PHRASE} s")
    return [replace(phrase, name=checked_name(phrase.name, "a phrase's")) for phrase in phrases]


def _spliced(manifest: Manifest, phrases: list[Phrase]) -> tuple[Phrase, ...]:
    """`phrases` on the untrimmed timeline, between what the manifest has for the parts that are trimmed away."""
    start, end = manifest.kept
    old = manifest.phrases or ()
    before = [replace(phrase, end=min(phrase.end, start)) for phrase in old if phrase.start < start]
    after = [replace(phrase, start=max(phrase.start, end)) for phrase in old if phrase.end > end]
    return (*before, *(Phrase(p.name, p.start + start, p.end + start) for p in phrases), *after)


def summary_of(manifest: Manifest) -> ReferenceSummary:
    """What a list shows of `manifest`."""
    start, end = manifest.kept
    media = (
        Media(
            manifest.media.kind, manifest.media.offset + start, manifest.media.tracked or bool(manifest.media.picture)
        )
        if manifest.media
        else None
    )
    return ReferenceSummary(manifest.id, manifest.name, round(end - start, 3), media)


def detail_of(manifest: Manifest, reference: Reference) -> ReferenceDetail:
    """What a page shows of the `reference` that was built from `manifest`."""
    trust = smooth(reference.poses[:, :N_SEGMENTS, 3].mean(axis=1), 0.1 * RATE)
    poor = trust < POOR_TRACKING * np.percentile(trust, 75)
    spans = np.flatnonzero(np.diff(poor, prepend=False, append=False)).reshape(-1, 2) / RATE
    shown = np.flatnonzero(reference.shown)
    return ReferenceDetail(
        id=manifest.id,
        name=manifest.name,
        duration=reference.duration,
        media=summary_of(manifest).media,
        rate=RATE,
        sensor=reference.motion.sensor,
        phrases=reference.phrases,
        beat=reference.beat,
        attention=reference.attention,
        poor=[(start, min(end, reference.duration)) for start, end in spans.round(2).tolist()],
        trimmed=(manifest.kept[0], manifest.length - manifest.kept[1]),
        revision=manifest.revision,
        dancing=(float(shown[0] / RATE), float(shown[-1] / RATE)) if len(shown) else (0.0, reference.duration),
    )
