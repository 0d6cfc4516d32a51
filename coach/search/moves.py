"""Finding a move in dances and takes: the two-bit codes make a short list, and `likeness.py` ranks it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.errors import CoachError
from coach.motion.motion import Floats, Motion
from coach.motion.sensors import rougher
from coach.search.codes import RATE, features_of
from coach.search.index import Index
from coach.search.likeness import Trace, best_path, likeness


class Finding(NamedTuple):
    """Likeness is from −1 to 1."""

    #: Stretches on the short list, for each side. A camera's codes often put the right one far down.
    shortlist: int = 40
    #: The likeness that staying on a frame, or skipping one, costs.
    warp: float = 0.25
    #: It is the same move if it has this share of the likeness that two good dancers have through those sensors.
    same: float = 0.65
    #: The likeness by which a mirror image must be better to go ahead.
    mirror_handicap: float = 0.03


FINDING = Finding()
#: Seconds of movement that can be searched for.
LONGEST_QUERY = 120


class Clip(NamedTuple):
    """All that a search needs of one recording."""

    features: Floats
    trace: Trace

    @classmethod
    def of(cls, motion: Motion) -> "Clip":
        """From its first frame."""
        return cls(features_of(motion).astype(np.float32), Trace.of(motion))


class Match(NamedTuple):
    """A stretch of a clip, from `start` to `end` seconds."""

    clip: int
    start: float
    end: float
    likeness: float
    mirrored: bool
    #: Whether it is near enough to be the same move, and not only the nearest there is.
    same: bool


class Moves:
    """A collection to search."""

    def __init__(self, clips: Sequence[Clip]) -> None:
        """There is at least one clip, and none is empty."""
        self._clips, self._index = clips, Index([clip.features for clip in clips])

    def find(self, move: Motion, most: int, sides: Sequence[bool] = (False, True)) -> list[Match]:
        """The best places that do not overlap, best first. `sides` says whether each is the mirror image."""
        matches = [match for mirrored in sides for match in self._on_one_side(move, mirrored)]
        kept: list[Match] = []
        for match in sorted(matches, key=lambda one: FINDING.mirror_handicap * one.mirrored - one.likeness):
            shared = (min(one.end, match.end) - max(one.start, match.start) for one in kept if one.clip == match.clip)
            if max(shared, default=-1) < 0.3 * (match.end - match.start):
                kept.append(match)
        return kept[:most]

    def _on_one_side(self, move: Motion, mirrored: bool) -> list[Match]:
        features, trace = Clip.of(move.mirrored() if mirrored else move)
        if len(features) > LONGEST_QUERY * RATE:
            raise CoachError(f"choose at most {LONGEST_QUERY} seconds to search for")
        hits, matches = self._index.search(features, most=FINDING.shortlist, exact=False), []
        trace = trace[np.asarray(trace.trust.any(axis=1))]
        for hit in hits if len(trace) else ():
            clip, end = self._clips[hit.clip].trace, round(hit.end * RATE)
            first = max(end - 2 * len(trace), 0)
            alike, start, stop = best_path(likeness(trace, clip[first : end + len(trace) // 2 + 1]), FINDING.warp)
            same = alike >= FINDING.same * rougher(trace.sensor, clip.sensor).likeness
            matches.append(Match(hit.clip, (first + start) / RATE, (first + stop) / RATE, alike, mirrored, same))
        return matches
