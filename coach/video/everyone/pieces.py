"""A piece of a run, and how likely it is that someone got from where one piece left off to where another began."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.everyone.following import Glimpse
from coach.video.model import Body
from coach.video.pose_model import pair


class Moving(NamedTuple):
    """Distances are in a body's sizes."""

    #: Each of these costs about 1: a change of size by this share;
    growth: float = 0.15
    #: the feet's being this much higher or lower in the picture, which says how far back someone stands;
    floor: float = 0.2
    #: and a step of this length from one piece to the next, with this much more for the root of each second between.
    step: float = 0.5
    wander: float = 0.5
    #: The same for a change of their steady velocity, in a second.
    turn: float = 0.5
    #: Beyond about this, each grows slowly. They count for this share if the backdrop has changed.
    easing: float = 5.0
    after_cut: float = 0.35
    #: They count for this share between two pieces of one run, which was followed without a break.
    unbroken: float = 0.6
    #: Where two meet, whoever is in front stays so. It costs about 1 if the height between their feet, over this many
    #: rows, changes by this much.
    order_rows: int = 24
    order: float = 0.2
    #: Seconds for which someone unseen may have walked on.
    longest_walk: float = 4.0
    #: Squared seconds that keep the velocity of a brief piece small.
    steadying: float = 0.05
    #: Seconds at each end of a piece that say where its person just then is, and where they keep to.
    ends: tuple[float, ...] = (0.7, 2.0)


MOVING = Moving()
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
        places = np.array([(t, body.region.x, _floor(body), looks.size(body)) for t, body, _ in rows])
        times = places[:, 0] - places[:, 0].mean()
        velocity = times @ places[:, 1] / (times @ times + MOVING.steadying)
        t, across, floor, size = np.median(places, axis=0).tolist()
        return cls(t, across, floor, size, float(velocity))

    def cost(self, later: "_Place") -> float:
        """Of someone's getting from here to there, by wandering or by walking on."""
        size = math.sqrt(self.size * later.size)
        seconds = abs(later.t - self.t)
        step = later.across - self.across
        walked = (self.velocity + later.velocity) / 2 * min(seconds, MOVING.longest_walk)
        surprises = (
            min(abs(step), abs(step - walked)) / size / (MOVING.step + MOVING.wander * math.sqrt(seconds)),
            (later.floor - self.floor) / size / MOVING.floor,
            math.log(later.size / self.size) / MOVING.growth,
        )
        return sum(map(_eased, surprises))

    def cost_of_turning(self, later: "_Place") -> float:
        """Of the change in their velocity. Someone who walks behind another seldom comes back out the same way."""
        change = (later.velocity - self.velocity) / math.sqrt(self.size * later.size)
        return _eased(change / MOVING.turn / math.sqrt(1 + abs(later.t - self.t)))


def _eased(surprise: float) -> float:
    return MOVING.easing * math.log1p(surprise**2 / MOVING.easing)


class _End(NamedTuple):
    """Where a piece begins or ends."""

    t: float
    look: Floats
    #: Over each of `Moving.ends`.
    places: list[_Place]

    @classmethod
    def of(cls, row: Glimpse, rows: Sequence[Glimpse]) -> "_End":
        around = ([one for one in rows if abs(one.t - row.t) <= seconds] for seconds in MOVING.ends)
        return cls(row.t, row.look, list(map(_Place.of, around)))

    def cost(self, later: "_End") -> float:
        """Of someone's going on from this end at that one."""
        cost = sum(map(_Place.cost, self.places, later.places)) / len(self.places)
        cost += self.places[-1].cost_of_turning(later.places[-1])
        return cost if looks.is_same_place(self.look, later.look) else MOVING.after_cut * cost


class RunPiece(NamedTuple):
    first: _End
    last: _End
    rows: Sequence[Glimpse]
    run: int

    @classmethod
    def of(cls, run: int, rows: Sequence[Glimpse]) -> "RunPiece":
        return cls(_End.of(rows[0], rows), _End.of(rows[-1], rows), rows, run)

    def cost(self, later: "RunPiece") -> float:
        """Of someone's going on from this piece with that."""
        return self.last.cost(later.first) * (MOVING.unbroken if self.run == later.run else 1)

    @property
    def seconds(self) -> float:
        return self.last.t - self.first.t


def cost_of_changing_order(before: tuple[RunPiece, RunPiece], after: tuple[RunPiece, RunPiece]) -> float:
    """Of two people's going on from one pair of pieces with the other. To cross, one must keep in front."""
    was = _leads(*before)[-MOVING.order_rows :]
    now = _leads(*after)[: MOVING.order_rows]
    return _eased(float(np.median(now) - np.median(was)) / MOVING.order) if was and now else 0.0


def _leads(a: RunPiece, b: RunPiece) -> list[float]:
    """By how much the feet of the first are lower in the picture, at each moment at which both are seen."""
    others = {row.t: row.body for row in b.rows}
    both = ((row.body, others[row.t]) for row in a.rows if row.t in others)
    return [(_floor(own) - _floor(other)) / math.sqrt(looks.size(own) * looks.size(other)) for own, other in both]


def _floor(body: Body) -> float:
    return float(body.picture[_ANKLES, 1].max())
