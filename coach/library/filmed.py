"""Videos in the library: a teacher's, and a dancer's own film judged as a take."""

import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import msgspec

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.formats.writers.jsonl import encode_event
from coach.library import journals
from coach.library.film_timing import lined_up, music_of, with_pieces
from coach.library.folder import locked, replacing, storing
from coach.library.journals import Extent
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.media import describe_media
from coach.library.records import write_record
from coach.library.takes import Take
from coach.messages import Clock, MusicPiece, PoseFrame, Start, encode
from coach.practice.whole_take import run_take

#: Seconds by which a mended take is later than its original, for a teacher who has both.
MOMENT = 0.001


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
    take, pieces, how = lined_up(take, heard, reference, music)
    stored = describe_media(film, 0.0)
    record = Take(
        dancer=library.dancers.meet(dancer),
        dance=manifest,
        started=round(time.time(), 3),
        settings=take.start,
        film=stored,
    )
    messages = (one for index, frame in enumerate(frames) for one in (*take.clock.get(index, ()), frame))
    library.begin_take(take_id, record)
    with _discarded_on_failure(library, take_id):
        with storing("save the film", library.folder), replacing(library.dances.file_path(stored.file)) as scratch:
            shutil.copyfile(film, scratch)
        _record(library, take_id, map(encode, messages), pieces)
    return how


def add_members_take(library: Library, take_id: str, record: Take, take: Recording, pieces: list[MusicPiece]) -> None:
    """Keep the take of one member of a group, whose film keeps the video and the dance's files."""
    library.takes.begin(take_id, record)
    with _discarded_on_failure(library, take_id):
        _record(library, take_id, map(encode_event, take.events()), pieces)


def add_mended_take(library: Library, take_id: str, original: str, tracked: list[PoseFrame]) -> None:
    """Keep a filmed take again, with these frames in place of the `original`'s own from the first of them to the last.

    A take's frames never change, since a teacher may already have them. So this is a new take, with the same film.
    """
    take = library.takes.read(original)
    start, end = tracked[0].t or 0.0, tracked[-1].t or 0.0
    kept = [
        message
        for message in journals.messages_in(library.takes.journal(original))
        if isinstance(message, Clock) or not start <= (message.t or 0.0) <= end
    ]
    messages = sorted([*kept, *tracked], key=lambda message: (message.t or 0.0, isinstance(message, PoseFrame)))
    library.takes.begin(take_id, msgspec.structs.replace(take, started=take.started + MOMENT, report=None, markings=()))
    with _discarded_on_failure(library, take_id):
        _record(library, take_id, map(encode, messages), take.report.music_pieces if take.report else [])


@contextmanager
def _discarded_on_failure(library: Library, take_id: str) -> Iterator[None]:
    try:
        yield
    except BaseException:
        library.discard_take(take_id)
        raise


def _record(library: Library, take_id: str, messages: Iterable[bytes], pieces: list[MusicPiece]) -> None:
    """Give a take that has begun its frames, and the report that they get as they were stored."""
    library.takes.append(take_id, [message.decode() for message in messages])
    recording, _, practice = library.replay(take_id)
    report = with_pieces(run_take(practice, recording.events())[1], pieces)
    library.takes.finish(take_id, Extent(len(recording.motion), practice.seconds), report)


def replace_with_mended(library: Library, original: str, mended: str) -> None:
    """Delete a take that has been mended. Its markings pass on only now, since it can be marked until then."""
    with locked("keep the marking", library.folder):
        before = library.takes.sound(original)
        after = library.takes.sound(mended)
        if before and after and before.markings and not after.markings:
            write_record(library.takes.path(mended), msgspec.structs.replace(after, markings=before.markings))
    library.delete_takes([original])
