"""Which pieces of runs are one person's: by their clothes, and by where one left off and the next began."""

import heapq
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from coach.video import looks
from coach.video.everyone.cutting import pieces_of, usual_look
from coach.video.everyone.following import Glimpse
from coach.video.everyone.pieces import RunPiece, cost_of_changing_order


class Linking(NamedTuple):
    """Differences are those of `looks.py`, and costs are added to those of `pieces.py`."""

    #: This difference between two usual looks costs 1.
    look: float = 5.0
    #: Pieces are not one person's if the costs add up to more; or, for a short one, to more than the second.
    dearest: float = 10.0
    dearest_short: float = 5.0
    #: Seconds for which two pieces of one person may overlap, while the model reads them twice.
    overlap: float = 0.3
    #: Pieces of fewer seconds are linked last, so that a muddled moment does not decide who is who.
    short: float = 1.3
    #: A piece has strayed wherever, over this many rows, its look is further than this from the person's usual one.
    stray_rows: int = 9
    stray_look: float = 18.0


LINKING = Linking()


class _Parted(NamedTuple):
    """Someone's pieces in order: those that begin before some moment, and the rest."""

    before: list[RunPiece]
    after: list[RunPiece]

    def has_a_break_at(self, t: float) -> bool:
        return bool(self.before and self.after) and self.before[-1].last.t <= t + LINKING.overlap


class _Person:
    """Pieces that have been found to be one person's."""

    def __init__(self, pieces: list[RunPiece]) -> None:
        self.pieces = pieces
        self.look = usual_look([row for piece in pieces for row in piece.rows])

    def parted_at(self, t: float) -> _Parted:
        pieces = sorted(self.pieces, key=lambda piece: piece.first.t)
        return _Parted([one for one in pieces if one.first.t < t], [one for one in pieces if one.first.t >= t])

    def cost(self, other: "_Person") -> float:
        """Of taking the two for one."""
        pieces = [(piece, person) for person in (self, other) for piece in person.pieces]
        pieces.sort(key=lambda one: one[0].first.t)
        joins = [(a, b) for (a, whose), (b, next_whose) in pairwise(pieces) if whose is not next_whose]
        if any(min(a.last.t, b.last.t) - b.first.t >= min(LINKING.overlap, b.last.t - b.first.t) for a, b in joins):
            return np.inf
        unlike = (looks.tempered_difference(self.look, other.look) / LINKING.look) ** 2
        return unlike + sum(a.cost(b) for a, b in joins) / len(joins)


def people_of(runs: Sequence[Sequence[Glimpse]]) -> list[list[Glimpse]]:
    """Each person's rows. The surest links are made first, and rule out those that would put someone in two places."""
    pieces = [RunPiece.of(run, rows) for run, rows in pieces_of(runs)]
    pieces.sort(key=lambda piece: -piece.seconds)
    long = [piece for piece in pieces if piece.seconds >= min(LINKING.short, pieces[0].seconds / 2)]
    people = _linked([_Person([piece]) for piece in long])
    for a, b in combinations(range(len(people)), 2):
        people[a], people[b] = _untangled(people[a], people[b])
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


def _untangled(a: _Person, b: _Person) -> tuple[_Person, _Person]:
    """Wherever both are between two pieces at once, they go on in the way that costs least for the two together.

    The surest link was made first, and may have left the other person a poor one.
    """
    for t in sorted(piece.first.t for piece in (*a.pieces, *b.pieces)):
        linked = a.parted_at(t), b.parted_at(t)
        if not all(one.has_a_break_at(t) for one in linked):
            continue
        exchanged = _Parted(linked[0].before, linked[1].after), _Parted(linked[1].before, linked[0].after)
        if _cost_together(*exchanged) < _cost_together(*linked):
            a, b = (_Person(one.before + one.after) for one in exchanged)
    return a, b


def _cost_together(a: _Parted, b: _Parted) -> float:
    apart = sum(_Person(one.before).cost(_Person(one.after)) for one in (a, b))
    return apart + cost_of_changing_order((a.before[-1], b.before[-1]), (a.after[0], b.after[0]))


def _without_strays(person: _Person) -> list[Glimpse]:
    kept: dict[float, Glimpse] = {}
    for piece in person.pieces:
        unlike = np.array([looks.tempered_difference(person.look, row.look) for row in piece.rows])
        strayed = median_filter(unlike, LINKING.stray_rows, mode="nearest") > LINKING.stray_look
        kept = {row.t: row for row, stray in zip(piece.rows, strayed, strict=True) if not stray} | kept
    return [kept[t] for t in sorted(kept)]
