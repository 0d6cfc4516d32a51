"""Left from right, among limbs of bare sensors.

The paper's rule is that limbs are on average in front of the hips. Ballet breaks it, with arms wide, knees
turned out and a leg behind, so several such signs are added up. Their weights are a logistic regression's,
on simulated sensors, and each sum is the log odds that the order as given is right.
"""

from collections.abc import Sequence

import numpy as np

from coach.motion.motion import Floats, unit

Limb = tuple[int, ...]

#: For the signs in `pairing_signs` and `facing_signs`, in their order.
PAIRING_WEIGHTS = (6, 20, 30, 6)
FACING_WEIGHTS = (24, 6, 10, 21, -8, -15, 10)
#: Log odds below which the sides are in doubt.
SURE = 2.5


def find_sides(points: Floats, trunk: Sequence[int], limbs: Sequence[Limb]) -> tuple[list[Limb], bool]:
    """Two arms and two legs as left arm, right arm, left leg and right leg; and whether that is sure."""
    limbs = list(limbs)
    pairing = float(np.dot(PAIRING_WEIGHTS, pairing_signs(points, trunk, limbs)))
    if pairing < 0:
        limbs[2:] = limbs[3], limbs[2]
    facing = float(np.dot(FACING_WEIGHTS, facing_signs(points, trunk, limbs)))
    return (limbs if facing >= 0 else [limbs[1], limbs[0], limbs[3], limbs[2]]), min(abs(pairing), abs(facing)) > SURE


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray((a * b).sum(axis=-1))


class _Shape:
    """One limb's (frames, 3) places and vectors."""

    def __init__(self, points: Floats, root: Floats, limb: Limb) -> None:
        inner = points[:, [sensor for sensor in limb[:2] if sensor >= 0]]
        self.first, self.middle, self.tip = inner[:, 0], inner.mean(axis=1), points[:, limb[2]]
        reach = self.tip - root
        along = unit(reach)
        #: From the straight line between root and tip to the limb's middle: where the knee or elbow points.
        self.bulge = self.middle - root - along * _dot(self.middle - root, along)[:, None]
        #: The part of that which grows as the limb folds, and so is no offset of a sensor's.
        length = np.linalg.norm(reach, axis=1, keepdims=True)
        self.fold = self.bulge * (length.mean() - length) / (length.std() + 0.01)
        #: Where the limb would meet the trunk, going by its own line.
        self.origin = self.first + unit(self.first - self.tip) * 0.7 * np.linalg.norm(
            self.first - root, axis=1, keepdims=True
        )


def _shapes(points: Floats, trunk: Sequence[int], limbs: Sequence[Limb]) -> tuple[list[_Shape], Floats]:
    head, chest, hips = (points[:, sensor] for sensor in trunk)
    shapes = [_Shape(points, root, limb) for root, limb in zip((chest, chest, hips, hips), limbs, strict=True)]
    return shapes, unit(head - hips + (0, 0.3, 0))


def _across(shapes: Sequence[_Shape], up: Floats) -> Floats:
    line = shapes[0].origin - shapes[1].origin + shapes[0].first - shapes[1].first
    return np.asarray(line - up * _dot(line, up)[:, None])


def pairing_signs(points: Floats, trunk: Sequence[int], limbs: Sequence[Limb]) -> Floats:
    """Signs that the first leg is on the first arm's side, in metres."""
    shapes, up = _shapes(points, trunk, limbs)
    across, (a, b) = unit(_across(shapes, up)), shapes[2:]
    apart = [_dot(line, across) for line in (a.first - b.first, a.tip - b.tip, a.bulge - b.bulge, a.fold - b.fold)]
    # A leg can go far out to its own side, and only a little way across.
    return np.array([*(side.mean() for side in apart[1:]), apart[0].max() + apart[0].min()])


def facing_signs(points: Floats, trunk: Sequence[int], limbs: Sequence[Limb]) -> Floats:
    """Signs that the first arm and leg are the left ones, in metres."""
    shapes, up = _shapes(points, trunk, limbs)
    forward = unit(np.cross(_across(shapes, up) + shapes[2].origin - shapes[3].origin, up))
    shoulders = (shapes[0].origin + shapes[1].origin) / 2
    arms = [(arm.tip - shoulders, arm.tip - arm.first) for arm in shapes[:2]]
    legs = [(leg.bulge, leg.fold, leg.middle - shoulders, leg.tip - leg.middle) for leg in shapes[2:]]
    lines = [
        *(np.add(*pair) / 2 for both in (arms, legs) for pair in zip(*both, strict=True)),
        np.array([0, -0.5, 0]),
    ]  # the last: people lean forward
    return np.array([_dot(line, forward).mean() for line in lines])
