"""Videos in the library: a teacher's, and a dancer's own film judged as a take."""

import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product, starmap
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.library.folder import replacing, storing
from coach.library.journals import Extent
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.media import describe_media
from coach.library.takes import Take
from coach.media.sound import read_sound, read_tracks
from coach.messages import Clock, Start, encode
from coach.music.lining_up import Alignment, line_up
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference
from coach.video.cache import fingerprint

if TYPE_CHECKING:
    from coach.video.decoding import Video

BY_THE_SOUND = "It was lined up with the teacher by its sound, so timing is judged."
AT_ANOTHER_SPEED = " Its music goes at {:.0%} of the teacher's speed."
AT_OWN_PACE = "It could not be lined up with the teacher: {}. It was followed at its own pace, so timing is not judged."


class Music(NamedTuple):
    """A reference's music or video, and the seconds into it at which the reference starts."""

    path: Path
    start: float


def music_of(library: Library, manifest: Manifest) -> Music | None:
    """That of a reference in the library, if it is on this machine."""
    path = manifest.media and library.dances.file_path(manifest.media.file)
    return Music(path, manifest.media_start) if path and path.exists() else None


def playable(video: "Video", converted: Path, progress: Callable[[float], None] = lambda _: None) -> Path:
    """The video's own file if browsers play that as we read it; or else `converted`, which is made if need be."""
    from coach.video.encoding import SOUND_RATE, convert, plays_everywhere

    if video.is_as_played and plays_everywhere(video.path):
        return video.path
    if not converted.exists():
        with storing("convert the video", converted.parent), replacing(converted) as scratch:
            convert(video, scratch, read_sound(video.path, SOUND_RATE), progress)
    return converted


class LinedUp(NamedTuple):
    """A filmed take, to the music's clock if it could be lined up and otherwise at its own pace."""

    take: Recording
    #: How the film lies in the music's file.
    alignment: Alignment | None
    #: Which of the two it is, and why, for the dancer.
    how: str


def lined_up(take: Recording, film: Path, reference: Reference, music: Music | None) -> LinedUp:
    """`take` on the clock of the reference's `music`, if its `film` has that music."""

    def at_own_pace(why: str) -> LinedUp:
        how = AT_OWN_PACE.format(why)
        return LinedUp(replace(take, start=msgspec.structs.replace(take.start, mode="free")), None, how)

    if music is None:
        return at_own_pace("the dance has no music")
    start = music.start

    def at(alignment: Alignment) -> Recording:
        first = float(take.motion.times[0])
        clock = Clock(first, alignment.offset + alignment.rate * first - start, alignment.rate)
        return replace(take, start=msgspec.structs.replace(take.start, mode="clock"), clock={0: [clock]})

    def earned(alignment: Alignment) -> float:
        timed = at(alignment)
        report = run_take(practice_for(reference, timed.start, take.motion.sensor), timed.events())[1]
        return report.score * report.coverage

    if fingerprint(film) == fingerprint(music.path):  # two members of one group
        return LinedUp(at(Alignment(0.0)), Alignment(0.0), BY_THE_SOUND)
    theirs, own = read_tracks(music.path), read_tracks(film)
    if not theirs or not own:
        return at_own_pace("it has no sound" if theirs else "the teacher's video has no sound")
    found = next(filter(None, starmap(line_up, product(theirs, own))), None)
    if not found:
        return at_own_pace("I can't hear the teacher's music in it")
    best = max(found, key=earned) if len(found) > 1 else found[0]  # a song repeats, so the dancing decides
    return LinedUp(at(best), best, BY_THE_SOUND + AT_ANOTHER_SPEED.format(best.rate) * (abs(best.rate - 1) > 0.01))


def add_take(
    library: Library,
    take_id: str,
    take: Recording,
    heard: Path,
    film: Path,
    dancer: str,
    start: Start,
    manifest: Manifest,
) -> str:
    """Judge a filmed take and keep it, with its playable `film`, in place of any with its id. Says how it was timed.

    It is lined up by the file that it is `heard` in, which is the film before any conversion mixed its sound tracks.
    """
    if take.as_sent is None:
        raise CoachError("a filmed take must be a video")
    reference = library.dances.open(manifest)
    music = music_of(library, manifest)
    sent, *frames = take.as_sent()
    assert isinstance(sent, Start)
    start = library.dancers.ability_of(dancer).applied_to(start)
    take = replace(take, start=msgspec.structs.replace(start, layout=sent.layout, aspect=sent.aspect, filmed=True))
    take, alignment, how = lined_up(take, heard, reference, music)
    practice = practice_for(reference, take.start, "camera")
    report = run_take(practice, take.events())[1]
    report.music_offset, report.music_rate = alignment or (None, None)
    stored = describe_media(film, 0.0)
    dancer_id = library.dancers.meet(dancer)
    started = round(time.time(), 3)
    library.begin_take(
        take_id, Take(dancer=dancer_id, dance=manifest, started=started, settings=take.start, film=stored)
    )
    try:
        with storing("save the film", library.folder), replacing(library.dances.file_path(stored.file)) as scratch:
            shutil.copyfile(film, scratch)
        library.takes.append(take_id, [encode(message).decode() for message in (*take.clock.get(0, ()), *frames)])
        library.takes.finish(take_id, Extent(len(frames), practice.seconds), report)
    except BaseException:
        library.discard_take(take_id)
        raise
    return how
