"""Which runs are one person's: by their clothes, their size, and where one run left off and the next began."""

import heapq
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.everyone.following import Row


class Linking(NamedTuple):
    """Distances are in a body's sizes, and differences are those of `looks.py`."""

    #: Each of these costs about 1: a difference between two usual looks, and a change of size by this share;
    look: float = 5.0
    growth: float = 0.15
    #: and a step of this length from one run to the next, with this much more for the root of each second between.
    step: float = 0.5
    wander: float = 0.5
    #: Runs are not one person's if the costs add up to more. A cut can put anyone anywhere, so steps cost little.
    dearest: float = 9.0
    #: Seconds for which two runs of one person may overlap, while the model reads them twice.
    overlap: float = 0.3
    #: Rows at each end of a run that say where it is.
    end_rows: int = 8
    #: A run may have passed to someone else where the look or the size of this many rows changes by this much.
    change_rows: int = 30
    changed_look: float = 11.0
    changed_size: float = 0.3
    #: A run has strayed wherever, over this many rows, its look is further than this from the person's usual one.
    stray_rows: int = 9
    stray_look: float = 18.0


LINKING = Linking()


class _End(NamedTuple):
    t: float
    x: float
    y: float
    size: float

    @classmethod
    def of(cls, t: float, rows: Sequence[Row]) -> "_End":
        x, y, size = np.median([(row.body.region.x, row.body.region.y, looks.size(row.body)) for row in rows], axis=0)
        return cls(t, x, y, size)


class _Piece(NamedTuple):
    first: _End
    last: _End
    rows: Sequence[Row]


class _Person:
    """Runs that have been found to be one person's."""

    def __init__(self, pieces: list[_Piece]) -> None:
        self.pieces = pieces
        self.look = usual_look([row for piece in pieces for row in piece.rows])

    def cost(self, other: "_Person") -> float:
        """Of taking the two for one."""
        cost = (looks.tempered_difference(self.look, other.look) / LINKING.look) ** 2
        if cost > LINKING.dearest:
            return np.inf
        pieces = [(piece, person) for person in (self, other) for piece in person.pieces]
        pieces.sort(key=lambda one: one[0].first.t)
        joins = [(a.last, b.first) for (a, whose), (b, next_whose) in pairwise(pieces) if whose is not next_whose]
        if any(last.t - first.t > LINKING.overlap for last, first in joins):
            return np.inf
        return cost + float(np.mean([_join_cost(last, first) for last, first in joins]))


def _join_cost(last: _End, first: _End) -> float:
    reach = LINKING.step + LINKING.wander * np.sqrt(abs(first.t - last.t))
    step = np.hypot(first.x - last.x, first.y - last.y) / np.sqrt(first.size * last.size) / reach
    growth = np.log(first.size / last.size) / LINKING.growth
    return float(1.5 * np.log1p(step**2) + 1.5 * np.log1p(growth**2))


def usual_look(rows: Sequence[Row]) -> Floats:
    """The median of a few hundred of their looks."""
    return looks.median([row.look for row in rows[:: len(rows) // 200 + 1]])


def _split(rows: Sequence[Row]) -> list[Sequence[Row]]:
    """A run, parted wherever it may have passed to someone else. If it did not, linking joins it again."""
    side, least = LINKING.change_rows, LINKING.end_rows
    borders = np.arange(least, len(rows) - least + 1, 3)
    each_look = np.ma.masked_invalid([row.look for row in rows])
    sizes = np.log([looks.size(row.body) for row in rows])
    changes = []
    for border in borders:
        before = slice(max(border - side, 0), border)
        after = slice(border, border + side)
        unlike = looks.tempered_difference(*(each_look[part].mean(axis=0).filled(np.nan) for part in (before, after)))
        growth = sizes[before].mean() - sizes[after].mean()
        changes.append(np.hypot(unlike / LINKING.changed_look, growth / LINKING.changed_size))
    peaks, _ = find_peaks([0, *changes, 0], height=1, distance=side // 6)
    return [rows[first:stop] for first, stop in pairwise([0, *borders[peaks - 1].tolist(), len(rows)])]


def people_of(runs: Sequence[Sequence[Row]]) -> list[list[Row]]:
    """Each person's rows. The surest links are made first, and rule out those that would put someone in two places."""
    people = {}
    for index, rows in enumerate(part for run in runs for part in _split(run)):
        first = _End.of(rows[0].t, rows[: LINKING.end_rows])
        last = _End.of(rows[-1].t, rows[-LINKING.end_rows :])
        people[index] = _Person([_Piece(first, last, rows)])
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
    return [_without_strays(person) for person in people.values()]


def _without_strays(person: _Person) -> list[Row]:
    kept = {}
    for piece in person.pieces:
        unlike = np.array([looks.tempered_difference(person.look, row.look) for row in piece.rows])
        strayed = median_filter(unlike, LINKING.stray_rows, mode="nearest") > LINKING.stray_look
        kept |= {row.t: row for row, stray in zip(piece.rows, strayed, strict=True) if not stray}
    return [kept[t] for t in sorted(kept)]
