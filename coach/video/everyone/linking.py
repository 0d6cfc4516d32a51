"""Which pieces of runs are one person's: by their clothes, and by where one left off and the next began."""

import heapq
import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.everyone.cutting import pieces_of, usual_look
from coach.video.everyone.following import Glimpse
from coach.video.pose_model import pair


class Linking(NamedTuple):
    """Distances are in a body's sizes, and differences are those of `looks.py`."""

    #: Each of these costs about 1: a difference between two usual looks, a change of size by this share,
    look: float = 5.0
    growth: float = 0.15
    #: and the feet's being this much higher or lower in the picture, which says how far back someone stands;
    floor: float = 0.2
    #: and a step of this length from one piece to the next, with this much more for the root of each second between.
    step: float = 0.5
    wander: float = 0.5
    #: Beyond about this, each of the last three grows slowly. They count for this share if the backdrop has changed.
    easing: float = 5.0
    after_cut: float = 0.35
    #: Seconds for which someone unseen may have walked on.
    longest_walk: float = 4.0
    #: Squared seconds that keep the velocity of a brief piece small.
    steadying: float = 0.05
    #: Pieces are not one person's if the costs add up to more; or, for a short one, to more than the second.
    dearest: float = 10.0
    dearest_short: float = 5.0
    #: Seconds for which two pieces of one person may overlap, while the model reads them twice.
    overlap: float = 0.3
    #: Seconds at each end of a piece that say where its person just then is, and where they keep to.
    ends: tuple[float, ...] = (0.7, 2.0)
    #: Pieces of fewer seconds are linked last, so that a muddled moment does not decide who is who.
    short: float = 1.3
    #: A piece has strayed wherever, over this many rows, its look is further than this from the person's usual one.
    stray_rows: int = 9
    stray_look: float = 18.0


LINKING = Linking()
_ANKLES = list(pair("ankle"))


class _Place(NamedTuple):
    """Where someone is for a while, in pixels."""

    t: float
    across: float
    floor: float
    size: float
    #: Across, in a second.
    velocity: float

    @classmethod
    def of(cls, rows: Sequence[Glimpse]) -> "_Place":
        places = np.array([(t, body.region.x, body.picture[_ANKLES, 1].max(), looks.size(body)) for t, body, _ in rows])
        times = places[:, 0] - places[:, 0].mean()
        velocity = times @ places[:, 1] / (times @ times + LINKING.steadying)
        t, across, floor, size = np.median(places, axis=0).tolist()
        return cls(t, across, floor, size, float(velocity))

    def cost(self, later: "_Place") -> float:
        """Of someone's getting from here to there, by wandering or by walking on."""
        size = math.sqrt(self.size * later.size)
        seconds = abs(later.t - self.t)
        step = later.across - self.across
        walked = (self.velocity + later.velocity) / 2 * min(seconds, LINKING.longest_walk)
        surprises = (
            min(abs(step), abs(step - walked)) / size / (LINKING.step + LINKING.wander * math.sqrt(seconds)),
            (later.floor - self.floor) / size / LINKING.floor,
            math.log(later.size / self.size) / LINKING.growth,
        )
        return sum(LINKING.easing * math.log1p(surprise**2 / LINKING.easing) for surprise in surprises)


class _End(NamedTuple):
    """Where a piece begins or ends."""

    t: float
    look: Floats
    #: Over each of `Linking.ends`.
    places: list[_Place]

    @classmethod
    def of(cls, row: Glimpse, rows: Sequence[Glimpse]) -> "_End":
        around = ([one for one in rows if abs(one.t - row.t) <= seconds] for seconds in LINKING.ends)
        return cls(row.t, row.look, list(map(_Place.of, around)))

    def cost(self, later: "_End") -> float:
        """Of someone's going on from this end at that one."""
        cost = sum(map(_Place.cost, self.places, later.places)) / len(self.places)
        return cost if looks.is_same_place(self.look, later.look) else LINKING.after_cut * cost


class _Piece(NamedTuple):
    first: _End
    last: _End
    rows: Sequence[Glimpse]

    @classmethod
    def of(cls, rows: Sequence[Glimpse]) -> "_Piece":
        return cls(_End.of(rows[0], rows), _End.of(rows[-1], rows), rows)

    @property
    def seconds(self) -> float:
        return self.last.t - self.first.t


class _Person:
    """Pieces that have been found to be one person's."""

    def __init__(self, pieces: list[_Piece]) -> None:
        self.pieces = pieces
        self.look = usual_look([row for piece in pieces for row in piece.rows])

    def cost(self, other: "_Person") -> float:
        """Of taking the two for one."""
        pieces = [(piece, person) for person in (self, other) for piece in person.pieces]
        pieces.sort(key=lambda one: one[0].first.t)
        joins = [(a, b) for (a, whose), (b, next_whose) in pairwise(pieces) if whose is not next_whose]
        if any(min(a.last.t, b.last.t) - b.first.t >= min(LINKING.overlap, b.last.t - b.first.t) for a, b in joins):
            return np.inf
        unlike = (looks.tempered_difference(self.look, other.look) / LINKING.look) ** 2
        return unlike + sum(a.last.cost(b.first) for a, b in joins) / len(joins)


def people_of(runs: Sequence[Sequence[Glimpse]]) -> list[list[Glimpse]]:
    """Each person's rows. The surest links are made first, and rule out those that would put someone in two places."""
    pieces = [_Piece.of(rows) for rows in pieces_of(runs)]
    pieces.sort(key=lambda piece: -piece.seconds)
    long = [piece for piece in pieces if piece.seconds >= min(LINKING.short, pieces[0].seconds / 2)]
    people = _linked([_Person([piece]) for piece in long])
    for short in pieces[len(long) :]:
        alone = _Person([short])
        costs = [person.cost(alone) for person in people]
        if min(costs, default=np.inf) < LINKING.dearest_short:
            people[int(np.argmin(costs))].pieces.append(short)
    return [_without_strays(person) for person in people]


def _linked(unlinked: list[_Person]) -> list[_Person]:
    people = dict(enumerate(unlinked))
    links = [(people[a].cost(people[b]), a, b) for a, b in combinations(people, 2)]
    heapq.heapify(links)
    newest = len(people)
    while links and links[0][0] < LINKING.dearest:
        _, a, b = heapq.heappop(links)
        if a not in people or b not in people:
            continue
        joined = _Person(people.pop(a).pieces + people.pop(b).pieces)
        for index, other in people.items():
            heapq.heappush(links, (joined.cost(other), index, newest))
        people[newest] = joined
        newest += 1
    return list(people.values())


def _without_strays(person: _Person) -> list[Glimpse]:
    kept: dict[float, Glimpse] = {}
    for piece in person.pieces:
        unlike = np.array([looks.tempered_difference(person.look, row.look) for row in piece.rows])
        strayed = median_filter(unlike, LINKING.stray_rows, mode="nearest") > LINKING.stray_look
        kept = {row.t: row for row, stray in zip(piece.rows, strayed, strict=True) if not stray} | kept
    return [kept[t] for t in sorted(kept)]
