"""A reference's manifest: which motion it is, and what the teacher has said about it."""

from math import floor
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import UNSET, Meta, Struct
from msgspec.structs import astuple, replace

from coach.api.dances import Media, ReferenceDetail, ReferenceEdit, ReferenceSummary
from coach.api.notes import NO_NOTES, Notes
from coach.api.reading import Click
from coach.api.tutorials import StoredName, Stretch
from coach.errors import StorageError, check_version
from coach.library.motions import digest_of
from coach.library.phrasing import shown
from coach.messages import Beat, Phrase
from coach.motion.motion import Motion
from coach.motion.resample import in_order
from coach.music.beats import as_beat, sound_in
from coach.protocol.names import checked_name
from coach.reference.counts import FEWEST_BEATS, beats_since_first, shifted, time_of
from coach.reference.notes import moved
from coach.reference.reference import RATE, Reference
from coach.tutorial import beats_of_dance, danced, find_stretches, is_tutorial, left_out, main_stretch, only_the_dance

VERSION = 1

#: Seconds. A shorter stretch in which the teacher cannot be judged by is not worth mending.
SHORTEST_POOR = 0.5
#: Seconds. A dance that is found again within this of where it was keeps its trim, and so its lessons' sittings.
SAME_DANCE = 1.0

Digest = Annotated[str, Meta(pattern="^[0-9a-f]{32}$")]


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
    #: Whom the user has pointed out in it as the teacher.
    clicks: tuple[Click, ...] = ()


class Revisions(Struct, frozen=True, omit_defaults=True):
    """When a manifest was added or given other files, and when each field last changed. See `revisions.py`."""

    added: int = 0
    name: int = 0
    trim: int = 0
    phrases: int = 0
    beat: int = 0
    notes: int = 0
    stretches: int = 0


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
    #: The id of the job that added it, if one did.
    job: str | None = None
    #: Its `source`, once its video has been given another sound, and so another name.
    first_source: str | None = None
    notes: Notes = NO_NOTES
    #: What is in its video, and in any others that show it. These times are the videos' own.
    stretches: tuple[Stretch, ...] = ()

    @property
    def revision(self) -> int:
        """That of the latest change."""
        revision: int = max(astuple(self.revisions))
        return revision

    @property
    def parts_revision(self) -> int:
        """That of the latest change to where its parts are."""
        return max(self.revisions.trim, self.revisions.phrases, self.revisions.beat, self.revisions.stretches)

    @property
    def kept(self) -> tuple[float, float]:
        """The stretch that is left after trimming."""
        return self.trim or (0.0, self.length)

    @property
    def video(self) -> StoredMedia | None:
        """The video that its motion was tracked from, if it was."""
        return self.media if self.media and (self.media.tracked or self.media.picture) else None

    @property
    def source(self) -> str:
        """Names the video or motion that it was made from. It is too short to keep that file from being swept."""
        return self.first_source or (self.video.file if self.video else self.motion)[:16]

    @property
    def origin(self) -> float:
        """Seconds into its source at which the trimmed dance starts."""
        return self.kept[0] + (self.video.offset if self.video else 0.0)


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


def files_of(manifest: Manifest) -> list[str]:
    """The names of its music, videos and pictures."""
    own = (manifest.media.file, manifest.media.picture) if manifest.media else ()
    return [name for name in dict.fromkeys([*own, *(one.video for one in manifest.stretches)]) if name]


def decode_manifest(data: bytes) -> Manifest:
    """The manifest stored as `data`."""
    try:
        check_version(msgspec.json.decode(data, type=_Versioned).version, VERSION)
        return msgspec.json.decode(data, type=Manifest)
    except (msgspec.DecodeError, ValueError):
        raise StorageError("it is damaged; delete that dance, and add it again") from None


def trimmed(manifest: Manifest, motion: Motion) -> Motion:
    """The part of `motion` that `manifest` keeps."""
    motion = only_the_dance(motion, manifest.stretches)
    if manifest.trim is None:
        return motion
    motion = in_order(motion)
    return motion[(motion.times >= manifest.trim[0] - 1e-6) & (motion.times <= manifest.trim[1] + 1e-6)]


def beat_of(manifest: Manifest) -> Beat | None:
    """On the trimmed timeline. One that was heard counts its eights from the dance's start, and not the song's."""
    if manifest.beat or not manifest.heard:
        return manifest.beat and shifted(manifest.beat, -manifest.kept[0])
    beat = shifted(manifest.heard, -manifest.kept[0])
    eights = floor((beats_since_first(beat, 0) + FEWEST_BEATS * beat.counts / 8) / beat.counts)
    return replace(beat, first=round(time_of(beat, beat.counts * eights), 3))


def with_music(manifest: Manifest, media: StoredMedia, file: Path) -> Manifest:
    """`manifest` with this music or video, and the beat that is heard in its `file`."""
    heard = as_beat(beats_of_dance(manifest.stretches, sound_in(file)))
    return replace(manifest, media=media, heard=heard and shifted(heard, -media.offset))


def with_video(manifest: Manifest, media: StoredMedia, file: Path, motion: Motion) -> Manifest:
    """`manifest` with the video that its `motion` was tracked from, and with what is in that."""
    manifest = replace(manifest, media=replace(media, tracked=True))
    assert manifest.media
    return with_music(with_stretches(manifest, find_stretches(motion, sound_in(file))), manifest.media, file)


def with_stretches(manifest: Manifest, stretches: tuple[Stretch, ...]) -> Manifest:
    """`manifest` with these in its video. A tutorial is trimmed to its dance and counted by that one's music."""
    changed, offset = replace(manifest, stretches=stretches), manifest.video.offset if manifest.video else 0.0
    before, now = (_dance_in(one, offset, manifest.length) for one in (manifest.stretches, stretches))
    if now == before or (now and before and np.allclose(now, before, atol=SAME_DANCE)):
        return changed
    heard = main_stretch(stretches).heard if now else None
    return replace(changed, trim=now, heard=shifted(heard, -offset) if heard else manifest.heard)


def _dance_in(stretches: tuple[Stretch, ...], offset: float, length: float) -> tuple[float, float] | None:
    if not is_tutorial(stretches):
        return None
    spans = danced(stretches)
    return round(max(spans[0][0] - offset, 0.0), 3), round(min(spans[-1][1] - offset, length), 3)


def build(manifest: Manifest, motion: Motion) -> Reference:
    """The reference that `manifest` describes, with its mirror image ready."""
    kept, beat = trimmed(manifest, motion), beat_of(manifest)
    phrases = shown(manifest.phrases or (), manifest.kept, lambda: Reference(kept, beat=beat).phrases)
    reference = Reference(kept, phrases=phrases, beat=beat, notes=moved(manifest.notes, -manifest.kept[0]))
    for side in (reference, reference.mirrored):
        _ = side.symmetric, side.counts
    return reference


def summary_of(manifest: Manifest) -> ReferenceSummary:
    """What a list shows of `manifest`."""
    start, end = manifest.kept
    media = (
        Media(stored.kind, stored.offset + start, manifest.video is not None) if (stored := manifest.media) else None
    )
    beat = beat_of(manifest)
    bpm = beat.bpm if beat and beat.doubt != "beat" else None
    return ReferenceSummary(manifest.id, manifest.name, round(end - start, 3), media, bpm=bpm, origin=manifest.origin)


def detail_of(manifest: Manifest, reference: Reference) -> ReferenceDetail:
    """What a page shows of the `reference` that was built from `manifest`."""
    poor, times = ~reference.judged, manifest.origin + reference.motion.times
    for start, end in left_out(manifest.stretches):
        poor[(start - SHORTEST_POOR < times) & (times < end + SHORTEST_POOR)] = False
    spans = np.flatnonzero(np.diff(poor, prepend=False, append=False)).reshape(-1, 2) / RATE
    in_view = np.flatnonzero(reference.shown)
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
        poor=[
            (start, min(end, reference.duration))
            for start, end in spans.round(2).tolist()
            if end - start >= SHORTEST_POOR
        ],
        trimmed=(manifest.kept[0], manifest.length - manifest.kept[1]),
        revision=manifest.revision,
        dancing=(float(in_view[0] / RATE), float(in_view[-1] / RATE)) if len(in_view) else (0.0, reference.duration),
        source=manifest.source,
        origin=manifest.origin,
        stored=ReferenceEdit(
            name=manifest.name,
            trim=manifest.trim,
            phrases=list(manifest.phrases) if manifest.phrases else None,
            beat=manifest.beat,
            offset=manifest.media.offset if manifest.media else UNSET,
            notes=manifest.notes,
            stretches=manifest.stretches,
            as_stored=True,
        ),
        counts=reference.counts,
        mirrored_counts=reference.mirrored.counts,
        stretches=manifest.stretches,
        notes=reference.notes,
        mirrored_notes=reference.mirrored.notes,
    )
