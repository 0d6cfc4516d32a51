"""How much a labelling of bare sensors looks like a person, by a small network.

Distances alone cannot tell left from right. The signs that can are many, and each is weak: knees and elbows bend one
way, feet point ahead, hands are mostly in front, and people mostly travel forwards. The network sees each labelling as
a posed body on its own axes, and so weighs them all together. `./run train` trains it, on simulated sensors.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.formats.sensors.trees import Indices, Tree
from coach.motion.body import opposite

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")

_LIMB_PARTS = ("upper_arm", "forearm", "hand", "thigh", "shin", "foot")
PARTS = ("head", "chest", "hips", *(f"{side}_{part}" for side in ("left", "right") for part in _LIMB_PARTS))
HEAD, CHEST, HIPS = range(3)
_OPPOSITE = [PARTS.index(opposite(part)) for part in PARTS]

#: For the left arm, left leg, right arm and right leg: the part that it hangs from, and its own three.
_ROOT = np.array([CHEST, HIPS, CHEST, HIPS])
_UPPER, _LOWER, _TIP = np.arange(3, len(PARTS)).reshape(4, 3).T
#: The two ends of each link between neighbours.
_LINKS = (np.r_[CHEST, HIPS, _ROOT, _UPPER, _LOWER], np.r_[HEAD, CHEST, _UPPER, _LOWER, _TIP])
#: The two ends of each distance that is measured: the links, and those that pass over a sensor or cross the body.
_SPANS = (
    np.r_[_LINKS[0], _ROOT, _ROOT, _UPPER, [HEAD] * 4, _ROOT[::-1], _UPPER[:2], _LOWER[:2], HEAD],
    np.r_[_LINKS[1], _LOWER, _TIP, _TIP, _UPPER, _UPPER, _UPPER[2:], _LOWER[2:], HIPS],
)
#: Seconds either side of a frame over which its velocities are measured.
VELOCITY_TIME = 0.06

#: The network works in single precision, which is twice as fast.
Floats = NDArray[np.floating[Any]]
Network = dict[str, Floats]


class Evidence(NamedTuple):
    """What the network sees of each labelling. All of it is scaled to be about 1."""

    #: (..., labellings, frames, features): the body's pose and movement.
    poses: Floats
    #: (..., labellings, features): its proportions, and how steady they are.
    build: Floats


def with_sides(trees: list[Tree]) -> tuple[Indices, Floats]:
    """Each tree with its arms and legs either way round: (labellings, PARTS) sensors or -1, and the trees' costs."""
    labellings = [
        [*tree.trunk, *tree.limbs[arm], *tree.limbs[2 + leg], *tree.limbs[1 - arm], *tree.limbs[3 - leg]]
        for tree in trees
        for arm in (0, 1)
        for leg in (0, 1)
    ]
    return np.array(labellings), np.repeat([tree.cost - trees[0].cost for tree in trees], 4)


def evidence(times: Floats, points: Floats, labellings: Indices, costs: Floats, frames: int) -> Evidence:
    """From (frames, sensors, 3) `points` on a typical adult. Poses are taken from `frames` of them, spread evenly."""
    # A limb's lone sensor stands in for the one that it lacks.
    sensors = labellings.copy()
    sensors[:, _UPPER] = np.where(labellings[:, _UPPER] < 0, labellings[:, _LOWER], labellings[:, _UPPER])
    sensors[:, _LOWER] = np.where(labellings[:, _LOWER] < 0, labellings[:, _UPPER], labellings[:, _LOWER])
    worn = (labellings[:, np.r_[_UPPER, _LOWER]] >= 0).astype(np.float32)

    at = np.linspace(0, len(times) - 1, frames).round().astype(np.intp)
    before = np.maximum(np.searchsorted(times, times[at] - VELOCITY_TIME, "right") - 1, 0)
    after = np.minimum(np.searchsorted(times, times[at] + VELOCITY_TIME), len(times) - 1)
    velocities = (points[after] - points[before]) / np.maximum(times[after] - times[before], 1e-3)[:, None, None]
    moving = [values.astype(np.float32)[:, sensors].swapaxes(0, 1) for values in (points[at], velocities)]
    poses = _poses(*moving)
    poses = np.concatenate([poses, np.broadcast_to(worn[:, None], (len(worn), frames, worn.shape[1]))], axis=2)
    return Evidence(
        poses, np.concatenate([_build(points, sensors), worn, costs[:, None] / 4], axis=1, dtype=np.float32)
    )


def _poses(places: Floats, velocities: Floats) -> Floats:
    """From (labellings, frames, PARTS, 3) arrays. Everything is turned so that the labelled left is along X."""
    links = places[:, :, _LINKS[1]] - places[:, :, _LINKS[0]]
    reach = _unit(places[:, :, _TIP] - places[:, :, _ROOT])
    middle = (places[:, :, _UPPER] + places[:, :, _LOWER]) / 2 - places[:, :, _ROOT]
    bulge = middle - reach * (middle * reach).sum(axis=3, keepdims=True)  # where each elbow and knee points
    # Where a sensor is strapped shifts the bulge, but not the way that it goes when the limb folds.
    length = np.linalg.norm(places[:, :, _TIP] - places[:, :, _ROOT], axis=3, keepdims=True)
    folded = (length.mean(axis=1, keepdims=True) - length) / (length.std(axis=1, keepdims=True) + 0.02)
    travel = velocities[:, :, [HIPS]]
    vectors = np.concatenate(
        [
            3 * (places[:, :, _TIP] - places[:, :, _ROOT]),
            4 * links,
            _unit(links),
            8 * bulge,
            12 * bulge * folded,
            np.tanh(travel),
            np.tanh(velocities[:, :, _TIP] - travel),
        ],
        axis=2,
    )
    across = _unit((places[:, :, _UPPER[:2]] - places[:, :, _UPPER[2:]]).sum(axis=2)[..., ::2])
    cos, sin = across[..., :1], across[..., 1:]
    x, y, z = np.moveaxis(vectors, 3, 0)
    return np.concatenate([cos * x + sin * z, y, cos * z - sin * x], axis=2)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True) + 1e-6))


def _build(points: Floats, sensors: Indices) -> Floats:
    distances = np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
    waver = np.log1p(distances.std(axis=0) / 0.004) / 2
    measures = np.stack([4 * distances.mean(axis=0), 4 * distances.max(axis=0), waver], axis=2)
    return np.asarray(measures[sensors[:, _SPANS[0]], sensors[:, _SPANS[1]]].reshape(len(sensors), -1) - 1)


def scores(network: Network, seen: Evidence) -> Floats:
    """Each labelling's log odds, up to a constant. Training differentiates this, so it uses only operators."""

    def layer(values: Floats, name: str) -> Floats:
        rows = values.reshape((-1, values.shape[-1])) @ network[name] + network[f"{name}_bias"]
        return rows.reshape((*values.shape[:-1], -1))

    def rectified(values: Floats) -> Floats:
        return values * (values > 0)

    usual = layer(seen.poses.mean(axis=-2, keepdims=True), "usual")  # so that each pose is seen as a change from it
    pose = rectified(layer(rectified(layer(seen.poses, "pose_1") + usual), "pose_2")).mean(axis=-2)
    build = rectified(layer(seen.build, "build_1"))
    return layer(rectified(layer(pose, "pose_3") + layer(build, "build_2")), "score")[..., 0]


def log_odds(times: Floats, points: Floats, labellings: Indices, costs: Floats, frames: int) -> NDArray[np.float64]:
    """The mean of each labelling's score and its mirror image's, since neither side is special."""
    views = ((points, labellings), (points * (-1, 1, 1), labellings[:, _OPPOSITE]))
    own, mirrored = (scores(trained(), evidence(times, *view, costs, frames)) for view in views)
    return (own + mirrored).astype(np.float64) / 2


@cache
def trained() -> Network:
    """The weights that coach ships."""
    with np.load(WEIGHTS_FILE) as stored:
        return {name: values.astype(np.float32) for name, values in stored.items()}
