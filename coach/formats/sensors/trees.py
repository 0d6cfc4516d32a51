"""The ways in which bare sensors could hang together as a body (after Yukawa).

As in the paper, every pair of sensors is an edge, neighbours are those whose distance is short and
steady, and the edges are cut down to a tree with a trunk and four limbs. The paper prunes by fixed rules,
which fail when hands are raised or the dancer sits. Here each rule is a cost, and the cheapest trees are kept.
"""

from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats

Indices = NDArray[np.intp]

#: Metres between sensors on a typical adult when the limb is long: from the trunk to each of a limb's
#: three, from the first to the second and the third, and from the second to the third.
ARM_SPANS = (0.28, 0.46, 0.63, 0.26, 0.45, 0.2)
LEG_SPANS = (0.28, 0.67, 0.92, 0.42, 0.68, 0.28)
HEAD_TO_CHEST, CHEST_TO_HIPS = 0.35, 0.33


class Weights(NamedTuple):
    """What each rule costs. They were fitted to simulated sensors, on other seeds than the benchmark's."""

    #: The percentile of a pair's distances that is its span.
    percentile: float = 98
    #: The log ratio by which a span may be longer than usual; shorter, for neighbours; and shorter, across a joint.
    longer: float = 0.11
    shorter: float = 0.59
    folded: float = 0.72
    #: Metres by which even a rigid pair's distance wavers.
    waver: float = 0.0025
    #: For each e-fold of wavering: between neighbours, and across a segment with no sensor.
    unsteady: float = 0.77
    unsteady_across: float = 0.96
    #: For spans that pass over a sensor, and for the one from trunk to tip.
    passing: float = 0.8
    whole: float = 0.62
    #: For each metre: of the head below the highest sensor, of the trunk out of order, and of it off centre.
    low_head: float = 6
    disorder: float = 24
    off_centre: float = 8
    #: For each metre: of a foot above the lowest sensor, and of a leg that starts toward the chest.
    high_foot: float = 6
    rising_leg: float = 8
    #: For each metre by which the two sides differ, and for a sensor that only one side has.
    lopsided: float = 6.2
    one_sided: float = 2
    #: For two limbs that are always crossed between one sensor and the next.
    crossed: float = 4


WEIGHTS = Weights()

#: How many of each the search carries to its next stage.
MOST_TRUNKS = 32
MOST_CHAINS = 40
MOST_PAIRS = 64
MOST_TREES = 16
#: A trunk that costs this much more than the cheapest is dropped.
TRUNK_MARGIN = 5.0


@dataclass(frozen=True)
class _Edges:
    """How the sensors stand to each other, on a typical adult."""

    #: For each pair of sensors.
    span: Floats
    log_span: Floats
    unsteady: Floats
    #: For each sensor.
    height: Floats
    #: For each two pairs, as `_opposition` gives it.
    opposed: Floats

    def crossing(self, a: Indices, b: Indices) -> Floats:
        """For each limb of `a` with each of `b`: up to 1 for each segment along which they change sides."""
        a, b = (np.where(limbs >= 0, limbs, limbs[:, [1, 0, 2]]) for limbs in (a, b))
        inner, middle, outer = (len(self.height) * a[:, place, None] + b[:, place] for place in range(3))
        return np.asarray(self.opposed[inner, middle] + self.opposed[middle, outer])

    def cost(self, a: Indices | int, b: Indices | int, span: float, neighbours: bool = True) -> Floats:
        stray = self.log_span[a, b] - np.log(span)
        stray /= np.where(stray > 0, WEIGHTS.longer, WEIGHTS.shorter if neighbours else WEIGHTS.folded)
        return np.asarray(np.sqrt(1 + stray**2) - 1 + (WEIGHTS.unsteady * self.unsteady[a, b] if neighbours else 0))


@dataclass(frozen=True)
class Tree:
    """A trunk and four limbs, with no left or right yet."""

    cost: float
    #: The sensors of the head, the chest and the hips.
    trunk: tuple[int, int, int]
    #: Two arms, then two legs: each three sensors, with -1 for a segment that has none.
    limbs: tuple[tuple[int, ...], ...]


class Search(NamedTuple):
    """What the search found."""

    #: Cheapest first.
    trees: list[Tree]
    #: The body's size in the file's units, where a typical adult in metres is 1.
    size: float


def find_trees(points: Floats) -> Search:
    """The likeliest trees for (frames, sensors, 3) `points`, which have Y up and no gaps."""
    count = points.shape[1]
    distances = np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
    span = np.maximum(np.percentile(distances, WEIGHTS.percentile, axis=0) + np.eye(count), 1e-9)
    waver = distances.std(axis=0)
    opposed = _opposition(points)
    # Sitting and crouching shorten a body, so its size is tried twice: from its length, then from its limbs.
    size = float((span - np.eye(count)).max()) / 1.58 or 1.0
    trees: list[Tree] = []
    for _ in range(2):
        edges = _Edges(
            span / size,
            np.log(span / size),
            np.log1p(waver / size / WEIGHTS.waver),
            points[..., 1].mean(axis=0) / size,
            opposed,
        )
        close = {tree.trunk for tree in trees if tree.cost < trees[0].cost + TRUNK_MARGIN}
        trunks = [trunk for trunk in _trunks(edges) if trunk[1] in close or not close]
        found = sorted((tree for trunk in trunks for tree in _trees(edges, *trunk)), key=lambda tree: tree.cost)
        if not found:
            break
        trees, size = found, _size(found[0], span)
    return Search(trees[:MOST_TREES], size)


def _opposition(points: Floats) -> Floats:
    """(pairs, pairs): 0 where two pairs of sensors always lie the same way round, and 1 where opposite."""
    lines = (points[:, :, None] - points[:, None]).transpose(1, 2, 0, 3).reshape(points.shape[1] ** 2, -1)
    lines /= np.linalg.norm(lines, axis=1, keepdims=True) + 1e-12
    return np.asarray((1 - lines @ lines.T) / 2)


def _trunks(edges: _Edges) -> list[tuple[float, tuple[int, int, int]]]:
    """The likeliest heads, chests and hips: near, steady, one above another, with little above the head."""
    head, chest, hips = _orders(len(edges.height), 3).T
    height = edges.height
    cost = edges.cost(head, chest, HEAD_TO_CHEST) + edges.cost(chest, hips, CHEST_TO_HIPS)
    cost += edges.cost(head, hips, HEAD_TO_CHEST + CHEST_TO_HIPS, False)
    cost += WEIGHTS.disorder * (
        np.maximum(0.15 - height[head] + height[chest], 0) + np.maximum(0.15 - height[chest] + height[hips], 0)
    )
    cost += WEIGHTS.low_head * (height.max() - height[head])
    # The trunk is in the middle of the body: as far from the lowest sensor as from the second lowest, the feet.
    feet = np.argsort(height)[:2]
    cost += WEIGHTS.off_centre * sum(
        abs(edges.span[part, feet[0]] - edges.span[part, feet[1]]) for part in (chest, hips)
    )
    return [
        (float(cost[n]), (int(head[n]), int(chest[n]), int(hips[n])))
        for n in np.argsort(cost)[:MOST_TRUNKS]
        if cost[n] < cost.min() + TRUNK_MARGIN
    ]


@cache
def _orders(count: int, length: int) -> Indices:
    return np.array(list(permutations(range(count), length)))


def _chains(edges: _Edges, trunk: tuple[int, int, int], *, leg: bool, whole: bool) -> tuple[Floats, Indices]:
    """The likeliest limbs of three sensors, or of two: their costs, and (limbs, 3) sensors."""
    root, other = (trunk[2], trunk[1]) if leg else (trunk[1], trunk[2])
    spans = LEG_SPANS if leg else ARM_SPANS
    free = np.delete(np.arange(len(edges.height)), trunk)
    if whole:
        limbs = free[_orders(len(free), 3)]
        a, b, tip = limbs.T
        cost = edges.cost(root, a, spans[0]) + edges.cost(a, b, spans[3]) + edges.cost(b, tip, spans[5])
        cost += WEIGHTS.passing * (edges.cost(root, b, spans[1], False) + edges.cost(a, tip, spans[4], False))
    else:
        a, tip = free[_orders(len(free), 2)].T
        upper = (
            edges.cost(root, a, spans[0])
            + edges.cost(a, tip, spans[4], False)
            + WEIGHTS.unsteady_across * edges.unsteady[a, tip]
        )
        lower = (
            edges.cost(root, a, spans[1], False)
            + WEIGHTS.unsteady_across * edges.unsteady[root, a]
            + edges.cost(a, tip, spans[5])
        )
        none = np.full(len(a), -1)
        limbs = np.concatenate([np.stack([a, none, tip], 1), np.stack([none, a, tip], 1)])
        cost, a, tip = np.concatenate([upper, lower]), np.tile(a, 2), np.tile(tip, 2)
    cost += WEIGHTS.whole * edges.cost(root, tip, spans[2], False)
    if leg:  # feet are low, and a leg leads away from the chest
        cost += WEIGHTS.high_foot * (edges.height[tip] - edges.height.min())
        cost += WEIGHTS.rising_leg * np.maximum(edges.span[root, a] - edges.span[other, a] + 0.1, 0)
    best = np.argsort(cost)[:MOST_CHAINS]
    return cost[best], limbs[best]


def _cheapest(cost: Floats, most: int) -> tuple[Indices, ...]:
    """The rows and columns of the `most` least costs, in no order."""
    return np.unravel_index(np.argpartition(cost, most, axis=None)[:most], cost.shape)


def _masks(limbs: Indices) -> Indices:
    return np.asarray(np.where(limbs >= 0, 1 << np.maximum(limbs, 0), 0).sum(axis=1))


def _pairs(edges: _Edges, trunk: tuple[int, int, int], *, leg: bool) -> list[tuple[Floats, Indices]]:
    """For four, five and six sensors, the likeliest pairs of limbs: their costs, and (pairs, 6) sensors."""
    root = trunk[2] if leg else trunk[1]
    short, long = (_chains(edges, trunk, leg=leg, whole=whole) for whole in (False, True))
    # Sensors are mostly worn alike on the two sides, and so are as far from the head and the root.
    # The last row and column, which -1 picks, are for a segment that has no sensor.
    count = len(edges.height)
    unlike = np.full((count + 1, count + 1), float(WEIGHTS.one_sided))
    apart = sum(abs(edges.span[part, :, None] - edges.span[part]) for part in (root, trunk[0]))
    unlike[:-1, :-1] = WEIGHTS.lopsided * np.minimum(apart, 0.2)
    unlike[-1, -1] = 0
    found = []
    for (cost_a, a), (cost_b, b) in ((short, short), (short, long), (long, long)):
        cost = cost_a[:, None] + cost_b + WEIGHTS.crossed * edges.crossing(a, b)
        cost += sum(unlike[a[:, place, None], b[:, place]] for place in range(3))
        cost[(_masks(a)[:, None] & _masks(b) != 0) | ((a is b) & (a[:, None, 2] > b[:, 2]))] = np.inf
        first, second = _cheapest(cost, MOST_PAIRS)
        found.append((cost[first, second], np.concatenate([a[first], b[second]], axis=1)))
    return found


def _trees(edges: _Edges, trunk_cost: float, trunk: tuple[int, int, int]) -> list[Tree]:
    """The cheapest ways to hang every other sensor from `trunk`."""
    arms, legs = _pairs(edges, trunk, leg=False), _pairs(edges, trunk, leg=True)
    trees = []
    for on_arms, (arm_cost, arm) in enumerate(arms):
        if 0 <= (on_legs := len(edges.height) - 11 - on_arms) <= 2:
            leg_cost, leg = legs[on_legs]
            cost = np.where(_masks(arm)[:, None] & _masks(leg), np.inf, trunk_cost + arm_cost[:, None] + leg_cost)
            for a, b in zip(*_cheapest(cost, MOST_TREES), strict=True):
                if np.isfinite(cost[a, b]):
                    sensors = [*arm[a].tolist(), *leg[b].tolist()]
                    trees.append(
                        Tree(float(cost[a, b]), trunk, tuple(tuple(sensors[n : n + 3]) for n in range(0, 12, 3)))
                    )
    return trees


def _size(tree: Tree, span: Floats) -> float:
    """The body's size from the lengths along its tree, which bending changes little."""
    head, chest, hips = tree.trunk
    length = span[head, chest] + span[chest, hips]
    for root, limb in zip((chest, chest, hips, hips), tree.limbs, strict=True):
        path = [root, *(sensor for sensor in limb if sensor >= 0)]
        length += span[path[:-1], path[1:]].sum()
    return float(length / (HEAD_TO_CHEST + CHEST_TO_HIPS + 2 * 0.72 + 2 * 0.96))
