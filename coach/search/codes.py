"""A pose as seventeen distances, and as a twelve-bit code."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import CROSS_LINES, LEG_LENGTH, LINE_LENGTHS, LINES, SEGMENTS, SIDES
from coach.motion.motion import Floats, Motion
from coach.motion.pose import poses
from coach.motion.resample import check_length, resample

#: Frames a second of features.
RATE = 30.0
COMPONENTS = 6
#: What a difference of 0, 1, 2 or 3 levels in one component costs, times the component's share of variance.
LEVEL_COSTS = (0, 1, 4, 16)

_PAIRS = [
    ("left_wrist", "right_wrist"),
    ("left_ankle", "right_ankle"),
    ("left_knee", "right_knee"),
    *(
        pair
        for own in SIDES
        for pair in (
            (f"{own}_wrist", f"{own}_shoulder"),
            (f"{own}_wrist", "pelvis"),
            (f"{own}_wrist", f"{own}_ankle"),
            (f"{own}_elbow", "pelvis"),
            (f"{own}_ankle", "neck"),
            (f"{own}_ankle", f"{own}_hip"),
            (f"{own}_knee", "neck"),
        )
    ),
]


def features_of(motion: Motion) -> Floats:
    """(frames, 17) distances at RATE, in metres. NaN where a joint is not seen.

    They are taken on a typical body in the dancer's pose, so that proportions play no part.
    """
    check_length(motion)
    joints = resample(motion, RATE).joints
    pose = poses(joints)
    lines = dict(zip(LINES, np.where(pose[..., 3:] > 0, pose[..., :3], np.nan).swapaxes(0, 1), strict=True))
    # A camera that sees only the upper body gives no torso; upright is a fair guess.
    lines["torso"] = np.where(np.isfinite(lines["torso"]), lines["torso"], (0, 1, 0))
    lengths = dict(zip(LINES, LEG_LENGTH * LINE_LENGTHS, strict=True))
    points = {"pelvis": np.zeros((len(pose), 3)), "neck": lengths["torso"] * lines["torso"]}
    for (line, (right, left)), centre in zip(CROSS_LINES.items(), ("pelvis", "neck"), strict=True):
        points[left], points[right] = (points[centre] + sign * lengths[line] / 2 * lines[line] for sign in (1, -1))
    for segment, (inner, outer) in list(SEGMENTS.items())[1:]:
        points[outer] = points[inner] + lengths[segment] * lines[segment]
    return np.stack([np.linalg.norm(points[a] - points[b], axis=1) for a, b in _PAIRS], axis=1)


@dataclass(frozen=True)
class Codebook:
    """The principal components of a collection's features, each cut at μ − σ, μ and μ + σ."""

    mean: Floats
    #: (17, COMPONENTS), scaled so that a component's σ is 1.
    axes: Floats
    #: (2, 64, 64): the cost between two codes is the sum of that of their low halves and of their high halves.
    tables: NDArray[np.uint8]

    @classmethod
    def learn(cls, features: Floats) -> "Codebook":
        """The codebook for (frames, 17) `features`."""
        seen = np.isfinite(features)
        mean = np.nan_to_num(features).sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        centred = np.nan_to_num(features - mean)
        variances, axes = np.linalg.eigh(centred.T @ centred / len(features))
        variances, axes = np.maximum(variances[::-1][:COMPONENTS], 1e-12), axes[:, ::-1][:, :COMPONENTS]
        levels = (np.arange(64)[:, None] >> 2 * np.arange(3)) & 3
        steps = np.array(LEVEL_COSTS)[np.abs(levels[:, None] - levels)]
        costs = np.stack([steps @ half for half in (variances / variances.sum()).reshape(2, 3)])
        return cls(mean, axes / np.sqrt(variances), np.minimum(np.rint(costs * 32), 255).astype(np.uint8))

    def codes(self, features: Floats) -> NDArray[np.intp]:
        """(frames,) codes of two bits a component. A distance that is not seen counts as the usual one."""
        components = np.where(np.isfinite(features), features - self.mean, 0) @ self.axes
        return np.asarray(np.searchsorted((-1, 0, 1), components, side="right") @ 4 ** np.arange(COMPONENTS))
