"""Which sensor is on which part of the body: the likeliest of the trees, with its sides, and how sure that is."""

from dataclasses import dataclass, replace

import numpy as np

from coach.formats.body.axes import UP_AXES, thinned
from coach.formats.sensors.ranking import PARTS, log_odds, with_sides
from coach.formats.sensors.trees import Indices, Search, find_trees
from coach.motion.motion import Floats

FEWEST_SENSORS, MOST_SENSORS = 11, 15

#: Frames, spread through the recording, that are enough to judge distances by; and poses.
MOST_FRAMES = 500
POSES = 48
#: A label whose chance is less than this is doubtful.
SURE = 0.97
#: A tree that costs this much more than the cheapest is not weighed.
TREE_MARGIN = 8.0
#: A tree that costs more than this for each sensor is no body.
MOST_COST = 3.9
#: A body is longest along the vertical, unless it sits or spreads its arms. So an axis is tried as the vertical if the
#: sensors spread along it by this share of their widest spread.
LEAST_SPREAD = 0.7
#: What it adds to a tree's cost if up is a negative axis, as it seldom is.
UPSIDE_DOWN = 2.0


@dataclass(frozen=True)
class Labels:
    """The labellings that were weighed."""

    #: (labellings, sensors) indices into `PARTS`, and the log odds of each.
    labellings: Indices
    odds: Floats
    #: The axis that points up.
    up: str
    #: The body's size in the file's units, where a typical adult in metres is 1.
    size: float
    #: Whether the sensors seem to be on a body at all.
    plausible: bool

    @property
    def parts(self) -> list[str]:
        """Each sensor's part, in the likeliest labelling."""
        return [PARTS[part] for part in self.labellings[self.odds.argmax()]]

    @property
    def doubtful(self) -> list[int]:
        """The sensors whose part is in doubt."""
        chances = np.exp(self.odds - self.odds.max())
        agreeing = self.labellings == self.labellings[self.odds.argmax()]
        return [int(sensor) for sensor in np.flatnonzero(chances @ agreeing < SURE * chances.sum())]

    def with_left_hand(self, sensor: int) -> "Labels | None":
        """Only the labellings in which `sensor` is on the left hand, if there are any."""
        kept = self.labellings[:, sensor] == PARTS.index("left_hand")
        return replace(self, labellings=self.labellings[kept], odds=self.odds[kept]) if kept.any() else None


def upright(up: str, *, left_handed: bool = False) -> Floats:
    """The matrix that puts rows of points on right-handed axes, on which `up` has become +Y."""
    return np.array(UP_AXES[up], np.float64).T * (-1 if left_handed else 1, 1, 1)


def label(times: Floats, points: Floats, up: str | None = None, *, left_handed: bool = False) -> Labels:
    """Label (frames, sensors, 3) `points`, which have no gaps. Unless `up` is given, the cheapest tree says which."""
    times, points = thinned(times, MOST_FRAMES), thinned(points, MOST_FRAMES)
    count = points.shape[1]
    up, (trees, size) = _search(points, up)
    if not trees:
        return Labels(np.arange(count)[None], np.zeros(1), up, size, plausible=False)
    sensors, costs = with_sides([tree for tree in trees if tree.cost < trees[0].cost + TREE_MARGIN])
    body = (points - points.mean(axis=(0, 1))) @ upright(up, left_handed=left_handed) / size
    odds = log_odds(times, body, sensors, costs, min(POSES, len(times)))
    labellings = np.argsort(sensors, axis=1)[:, -count:]  # the parts that have no sensor sort first
    return Labels(labellings, odds, up, size, plausible=trees[0].cost < MOST_COST * count)


def _search(points: Floats, up: str | None) -> tuple[str, Search]:
    spread = points.std(axis=1).mean(axis=0)
    axes = [axis for axis, own in zip("xyz", spread, strict=True) if own >= LEAST_SPREAD * spread.max()]
    ups = [up] if up else [sign + axis for axis in axes for sign in "+-"]
    found = {up: find_trees(points @ upright(up)) for up in ups}
    costs = {
        up: trees[0].cost + UPSIDE_DOWN * up.startswith("-") if trees else np.inf for up, (trees, _) in found.items()
    }
    best = min(costs, key=costs.__getitem__)
    return best, found[best]
