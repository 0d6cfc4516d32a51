"""Videos in the library: a teacher's, and a dancer's own film judged as a take."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import msgspec

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.library.folder import replacing, storing
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.media import describe_media
from coach.library.takes import Header, new_id
from coach.messages import Clock, Start, encode
from coach.motion.motion import Motion
from coach.music.lining_up import line_up
from coach.music.sound import read_sound
from coach.practice.scoring.scorer import METHOD
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference
from coach.video.cache import fingerprint

BY_THE_SOUND = "It was lined up with the teacher by its sound, so timing is judged."
AT_OWN_PACE = "It does not have the teacher's music, so it was followed at the dancer's own pace."


class Music(NamedTuple):
    """A reference's music or video, and the seconds into it at which the reference starts."""

    path: Path
    start: float


def music_of(library: Library, manifest: Manifest) -> Music | None:
    """That of a reference in the library, if it is on this machine."""
    path = manifest.media and library.references.media_path(manifest.media.file)
    return Music(path, manifest.media.offset + manifest.kept[0]) if manifest.media and path and path.exists() else None


def playable(video: Path, converted: Path, progress: Callable[[float], None] = lambda _: None) -> Path:
    """`video` if browsers play it; or else `converted`, which is made if it is not there."""
    from coach.video.encoding import SOUND_RATE, convert, plays_everywhere

    if plays_everywhere(video):
        return video
    if not converted.exists():
        with storing("convert the video", converted.parent), replacing(converted) as scratch:
            convert(video, scratch, read_sound(video, SOUND_RATE), progress)
    return converted


def lined_up(take: Recording, film: Path, reference: Reference, music: Music) -> tuple[Recording, float | None]:
    """`take` to the music's clock if its `film` has that music, and otherwise at its own pace.

    With it comes the time in the music's file at which the film starts.
    """

    def at(offset: float) -> Recording:
        first = float(take.motion.times[0])
        clock = Clock(first, first + offset - music.start)
        return replace(take, start=msgspec.structs.replace(take.start, mode="clock"), clock={0: [clock]})

    def earned(offset: float) -> float:
        timed = at(offset)
        report = run_take(practice_for(reference, timed.start, take.motion.sensor), timed.events())[1]
        return report.score * report.coverage

    if fingerprint(film) == fingerprint(music.path):  # two members of one group
        return at(0.0), 0.0
    theirs, own = read_sound(music.path), read_sound(film)
    offsets = [] if theirs is None or own is None else line_up(theirs, own)
    if not offsets:
        return replace(take, start=msgspec.structs.replace(take.start, mode="free")), None
    offset = max(offsets, key=earned) if len(offsets) > 1 else offsets[0]  # a song repeats, so the dancing decides
    return at(offset), offset


def add_take(
    library: Library, take: Recording, film: Path, dancer: str, start: Start, manifest: Manifest, lent: Motion | None
) -> tuple[str, str]:
    """Judge a filmed take and keep it, with its playable `film`. Returns its id, and how it was timed."""
    if take.as_sent is None:
        raise CoachError("a filmed take must be a video")
    reference, music = library.references.open(manifest, lent), music_of(library, manifest)
    sent, *frames = take.as_sent()
    assert isinstance(sent, Start)
    take = replace(take, start=msgspec.structs.replace(start, layout=sent.layout, aspect=sent.aspect))
    take, offset = lined_up(take, film, reference, music) if music else (take, None)
    practice = practice_for(reference, take.start, "camera")
    report = run_take(practice, take.events())[1]
    report.music_offset = offset
    take_id, stored = new_id(), describe_media(film, 0.0, None)
    library.begin_take(take_id, take.start, Header(dancer, round(time.time(), 3), manifest, METHOD, stored), lent)
    try:
        library.references.keep_media(stored.file, film)
        library.takes.append(take_id, [encode(message).decode() for message in (*take.clock.get(0, ()), *frames)])
        library.takes.finish(take_id, len(frames), practice.seconds, report)
    except BaseException:
        library.delete_takes([take_id])
        raise
    return take_id, AT_OWN_PACE if offset is None else BY_THE_SOUND
