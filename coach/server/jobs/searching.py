"""Searching the dances and the takes for a movement, in a worker."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from coach.api.reading import ReadOptions
from coach.api.takes import Found, Search
from coach.errors import CoachError
from coach.formats.frames import FrameReader
from coach.library import built
from coach.library.details import take_summaries
from coach.library.library import Library
from coach.library.manifests import Manifest, trimmed
from coach.motion.motion import Motion
from coach.search.moves import Clip, Moves
from coach.words import say

#: Places that are listed, of dances and again of takes.
MOST_FOUND = 8
#: Only this many of the newest takes are searched, since each must once be read whole.
MOST_TAKES = 200


def find(library: Library, search: Search) -> list[Found]:
    """Where the movement, or its mirror image, occurs: the best places in dances, and then those in takes."""
    if search.take:
        move = library.takes.frames(search.take, ReadOptions(stretch=search.stretch)).motion
    elif search.frames:
        reader = FrameReader(search.start)
        move = Motion.of_frames(list(map(reader.read, search.frames)), reader.sensor)
    else:
        raise CoachError(say("error.no_movement"))

    def of_dance(dance: Manifest) -> Clip:
        return Clip.of(trimmed(dance, library.dances.motions.load(dance.tracking.motion)))

    def of_take(take_id: str) -> Clip:
        return Clip.of(library.takes.frames(take_id).motion)

    places = [
        (Found(dance.slug, dance.name), partial(built.clip, dance.tracking.motion, dance, partial(of_dance, dance)))
        for dance in library.dances.listing().manifests
    ]
    newest = take_summaries(library, latest=MOST_TAKES) if search.in_takes else []
    danced = [
        (
            Found(take.reference, take.reference_name, take=take.id, dancer=take.dancer, started=take.started),
            partial(built.clip, take.id, None, partial(of_take, take.id)),
        )
        for take in newest
        if take.report and take.id != search.take
    ]
    return [*_in(places, move), *_in(danced, move)]


def _in(places: Sequence[tuple[Found, Callable[[], Clip]]], move: Motion) -> list[Found]:
    """One that cannot be read is passed over: its own page says why."""
    readable, clips = [], []
    for place, load in places:
        with suppress(CoachError):
            if len((clip := load()).features):
                readable.append(place)
                clips.append(clip)
    return [
        replace(
            readable[match.clip],
            start=round(match.start, 3),
            end=round(match.end, 3),
            distance=round(1 - match.likeness, 4),
            mirrored=match.mirrored,
            close=match.same,
        )
        for match in (Moves(clips).find(move, MOST_FOUND) if clips else ())
    ]
