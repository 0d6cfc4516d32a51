"""Making a dance from a recording."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from coach.api.reading import Click
from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.library.dances import Files
from coach.library.editing import SHORTEST_DANCE, check_offset
from coach.library.manifests import Manifest, check, dance_in, slug_for, tracking_of, trimmed, with_music, with_video
from coach.library.media import describe_media
from coach.library.motions import pack
from coach.library.records import mint_id
from coach.media.sound import seconds_of
from coach.motion.resample import check_length
from coach.protocol.names import checked_name
from coach.reference.reference import check_danceable
from coach.words import say


class Draft(NamedTuple):
    """A dance that is yet to enter a library, with its files."""

    manifest: Manifest
    files: Files


def draft_of(recording: Recording, name: str, music: Path | None = None, offset: float = 0.0) -> Draft:
    """Of a motion that starts `offset` seconds into its `music`. A pose that only calibrates is trimmed off."""
    draft = _bare(recording, name, 0.0, ())
    if music is None:
        return draft
    check_offset(offset, draft.manifest.tracking.end, seconds_of(music))
    media = describe_media(music, offset)
    return Draft(with_music(draft.manifest, media, music), {**draft.files, media.file: music})


def draft_of_video(recording: Recording, name: str, video: Path, clicks: tuple[Click, ...] = ()) -> Draft:
    """Of a motion that was tracked from `video`, and is on its clock."""
    draft = _bare(recording, name, float(recording.dance.times[0]), clicks)
    media = describe_media(video, 0.0)
    return Draft(with_video(draft.manifest, media, video, recording.dance), {**draft.files, media.file: video})


def _bare(recording: Recording, name: str, start: float, clicks: tuple[Click, ...]) -> Draft:
    motion = recording.dance
    name = checked_name(name, "dance")
    if recording.rate_assumed:
        raise CoachError("it states no frame rate; say how many frames it has in a second")
    check_length(motion)
    tracking = tracking_of(motion, start, clicks)
    manifest = Manifest(id=mint_id(), slug=slug_for(name), name=name, tracking=tracking)
    if recording.calibration > 1:
        dancing = start + float(motion.times[recording.calibration] - motion.times[0])
        manifest = replace(manifest, trim=(dancing, tracking.end))
    check_danceable(trimmed(manifest, motion))
    if (seconds := manifest.window.length + 1 / motion.fps) < SHORTEST_DANCE - 0.01:
        raise CoachError(say("error.dance_short", seconds=f"{seconds:.1f}"))
    check(manifest)
    return Draft(manifest, {tracking.motion: pack(motion)})


def derived_id(*seeds: object) -> str:
    """An id that everyone who starts from the same `seeds` arrives at."""
    return hashlib.sha256("\0".join(map(str, seeds)).encode(errors="replace")).hexdigest()[:32]


def offered_id(slug: str, recording_name: str) -> str:
    """The id of the dance that a stored video or motion makes under a slug, at every start and on every server."""
    return derived_id("dance", slug, recording_name[:16])


def as_offered(draft: Draft, slug: str) -> Draft:
    """`draft` as `--reference` and the demo have it. A calibration pose is not trimmed, so positions are the file's."""
    manifest = draft.manifest
    slug = checked_name(slug, "dance")
    recording_name = manifest.video.file if manifest.video else manifest.tracking.motion
    offered = replace(manifest, id=offered_id(slug, recording_name), slug=slug, trim=dance_in(manifest.stretches))
    return draft._replace(manifest=offered)
