"""Searching the references for a movement, in a worker."""

import numpy as np

from coach.api import Found, ReadOptions, Search
from coach.errors import CoachError
from coach.formats.frames import FrameReader
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.messages import Start
from coach.motion.motion import Floats, Motion
from coach.search.codes import RATE, features_of
from coach.search.index import Index

MOST_FOUND = 8
#: Seconds of movement that can be searched for.
LONGEST_QUERY = 120
#: A match is close if it is nearer than this share of how much the query itself varies, plus these metres.
CLOSE_SHARE, CLOSE_MARGIN = 0.5, 0.03
#: Metres. A query that varies less is someone standing, which is close to every dance and says nothing.
LEAST_MOVEMENT = 0.035
#: A mirrored match must be this many times nearer to go ahead of a plain one.
MIRROR_HANDICAP = 1.15


def find(library: Library, search: Search, references: dict[Manifest, Floats]) -> list[Found]:
    """Where the movement, or its mirror image, occurs: the best places first."""
    if search.take:
        motion = library.takes.open(search.take, ReadOptions(stretch=search.stretch))[0].motion
    elif search.frames:
        motion = Motion.of_frames(list(map(FrameReader(Start()).read, search.frames)))
    else:
        raise CoachError("there is no movement to search for")
    manifests = [manifest for manifest, features in references.items() if len(features)]
    if not manifests:
        return []
    index, found = Index([references[manifest] for manifest in manifests]), []
    for mirrored in (False, True):
        query = features_of(motion.mirrored() if mirrored else motion)
        if len(query) > LONGEST_QUERY * RATE:
            raise CoachError(f"choose at most {LONGEST_QUERY} seconds to search for")
        hits = index.search(query, most=MOST_FOUND)
        varies = float(np.sqrt(np.ma.masked_invalid(query).var(axis=0).mean()))
        limit = CLOSE_SHARE * varies + CLOSE_MARGIN if varies > LEAST_MOVEMENT else 0
        found += [
            Found(
                manifests[h.clip].id,
                manifests[h.clip].name,
                h.start,
                h.end,
                round(h.distance, 4),
                mirrored,
                h.distance < limit,
            )
            for h in hits
        ]
    kept: list[Found] = []
    for match in sorted(found, key=lambda match: match.distance * (MIRROR_HANDICAP if match.mirrored else 1)):
        if not any(
            other.reference == match.reference and abs(other.start - match.start) < (match.end - match.start) / 2
            for other in kept
        ):
            kept.append(match)
    return kept[:MOST_FOUND]
