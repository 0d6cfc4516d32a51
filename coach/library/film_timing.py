"""A filmed take on the clock of its dance's music, by the film's own sound."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product, starmap
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from coach.formats.capture import Recording
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.media.sound import read_tracks
from coach.messages import Clock, MusicPiece, Report
from coach.music.lining_up import Alignment
from coach.music.pieces import Piece, pieces_of
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference
from coach.video.cache import fingerprint

BY_THE_SOUND = "It was lined up with the teacher by its sound, so timing is judged."
IN_PIECES = "Its music is cut, stops or changes speed, so it was lined up in {} pieces."
AT_ANOTHER_SPEED = "Its music goes at {:.0%} of the teacher's speed."
AT_OWN_PACE = "It could not be lined up with the teacher: {}. It was followed at its own pace, so timing is not judged."

#: Seconds. Where the song seems to leap further than this, it may only repeat itself, and the dancing decides.
#: A dancer who is late must not undo a shorter leap.
FAR = 1.5
#: Seconds of a piece's dancing that decide where it lies.
DECIDING = 30.0


class Music(NamedTuple):
    """A reference's music or video, and the seconds into it at which the reference starts."""

    path: Path
    start: float


def music_of(library: Library, manifest: Manifest) -> Music | None:
    """That of a reference in the library, if it is on this machine."""
    path = manifest.media and library.dances.file_path(manifest.media.file)
    return Music(path, manifest.media_start) if path and path.exists() else None


class LinedUp(NamedTuple):
    """A filmed take, to the music's clock if it could be lined up and otherwise at its own pace."""

    take: Recording
    pieces: list[MusicPiece]
    #: Which of the two it is, and why, for the dancer.
    how: str


def lined_up(take: Recording, film: Path, reference: Reference, music: Music | None) -> LinedUp:
    """`take` on the clock of the reference's `music`, if its `film` has that music."""

    def at_own_pace(why: str) -> LinedUp:
        start = msgspec.structs.replace(take.start, mode="free")
        return LinedUp(replace(take, start=start), [], AT_OWN_PACE.format(why))

    if music is None:
        return at_own_pace("the dance has no music")
    first, last = take.motion.times[[0, -1]].tolist()
    if fingerprint(film) == fingerprint(music.path):  # two members of one group
        heard = [Piece(first, last, [Alignment(0.0)])]
    else:
        theirs = read_tracks(music.path)
        own = read_tracks(film)
        if not theirs or not own:
            return at_own_pace("it has no sound" if theirs else "the teacher's video has no sound")
        heard = next(filter(None, starmap(pieces_of, product(theirs, own))), [])
    heard = [piece for piece in heard if piece.end > first and piece.start < last]
    if not heard:
        return at_own_pace("I can't hear the teacher's music in it")
    pieces = _as_danced(heard, take, reference, music)
    return LinedUp(on_the_clock(take, pieces, music.start), pieces, _how(pieces))


def with_pieces(report: Report, pieces: list[MusicPiece]) -> Report:
    """`report`, saying how its film was lined up."""
    if not pieces:
        return report
    longest = _longest(pieces)
    return msgspec.structs.replace(report, music_pieces=pieces, music_offset=longest.offset, music_rate=longest.rate)


def _longest(pieces: list[MusicPiece]) -> MusicPiece:
    return max(pieces, key=lambda piece: piece.end - piece.start)


def _how(pieces: list[MusicPiece]) -> str:
    said = [BY_THE_SOUND]
    if len(pieces) > 1:
        said.append(IN_PIECES.format(len(pieces)))
    rate = _longest(pieces).rate
    if abs(rate - 1) > 0.01:
        said.append(AT_ANOTHER_SPEED.format(rate))
    return " ".join(said)


def _as_danced(heard: list[Piece], take: Recording, reference: Reference, music: Music) -> list[MusicPiece]:
    """A song repeats itself, so of the places at which a piece could lie, the dancing decides."""

    def earned(piece: MusicPiece) -> float:
        times = take.motion.times
        motion = take.motion[(piece.start <= times) & (times <= min(piece.end, piece.start + DECIDING))]
        if len(motion) < 2:
            return 0.0
        timed = on_the_clock(replace(take, motion=motion), [piece], music.start)
        report = run_take(practice_for(reference, timed.start, motion.sensor), timed.events())[1]
        return report.score * report.coverage

    pieces: list[MusicPiece] = []
    for index, (start, end, alignments) in enumerate(heard):
        carried_on = [
            neighbour.alignments[0]
            for neighbour in heard[max(index - 1, 0) : index + 2]
            if neighbour.alignments[0].rate == alignments[0].rate
            and abs(neighbour.alignments[0].offset - alignments[0].offset) > FAR
        ]
        options = [MusicPiece(round(start, 3), round(end, 3), *one) for one in (*alignments, *carried_on)]
        best = max(options, key=earned) if len(options) > 1 else options[0]
        if pieces and (pieces[-1].offset, pieces[-1].rate) == (best.offset, best.rate):
            best = msgspec.structs.replace(best, start=pieces.pop().start)
        pieces.append(best)
    return pieces


def without_stretches(pieces: Sequence[MusicPiece], stretches: Sequence[tuple[float, float]]) -> list[MusicPiece]:
    """As if the music had stopped in these `stretches` of the film."""
    left = list(pieces)
    for start, end in stretches:
        before = (msgspec.structs.replace(piece, end=min(piece.end, start)) for piece in left)
        after = (msgspec.structs.replace(piece, start=max(piece.start, end)) for piece in left)
        left = [piece for piece in (*before, *after) if piece.end > piece.start]
    return sorted(left, key=lambda piece: piece.start)


def on_the_clock(take: Recording, pieces: list[MusicPiece], dance_starts: float) -> Recording:
    """With a reading of the music's clock wherever a piece starts, and wherever the music stops.

    The dance starts that many seconds into its music.
    """
    first, last = take.motion.times[[0, -1]].tolist()

    def position(piece: MusicPiece, t: float) -> float:
        return round(piece.offset + piece.rate * t - dance_starts, 4)

    readings = {first: Clock(first, position(pieces[0], pieces[0].start), 0.0)}
    for piece in pieces:
        start = max(piece.start, first)
        readings[start] = Clock(start, position(piece, start), piece.rate)
        if piece.end < last:
            readings[piece.end] = Clock(piece.end, position(piece, piece.end), 0.0)
    clock: dict[int, list[Clock]] = {}
    for t, reading in readings.items():
        clock.setdefault(int(np.searchsorted(take.motion.times, t)), []).append(reading)
    return replace(take, start=msgspec.structs.replace(take.start, mode="clock"), clock=clock)
