"""Levelling a recording whose floor is tilted, as it is when a studio was calibrated askew."""

import numpy as np

from coach.formats.body.axes import thinned
from coach.motion.body import JOINT, SIDES
from coach.motion.motion import Floats, present, unit

#: Degrees of tilt that are levelled. Beyond the second, people are lying or leaning on something.
LEAST_TILT, MOST_TILT = 6.0, 40.0
#: The least where the feet stay in one place and only the body shows it, since people also lean by themselves.
LEAST_LEAN = 13.0
#: Someone stands if their neck is this share of their legs and trunk from their ankles,
STANDING = 0.9
#: which they must do in this share of the frames, and in this many.
LEAST_STANDING, FEWEST_FRAMES = 0.25, 30
#: Metres (a standard deviation) that the feet must cover, both ways, to show the floor by themselves.
ROOM = 0.15


def find_floor(points: Floats) -> Floats | None:
    """The floor's upward normal for (frames, joints, 3) in metres with Y roughly up; None if it is level.

    Over time, someone who stands has their weight over their feet. Their feet must also stay as near to such a floor
    as to a level one, which a runner's lean does not give.
    """
    points = thinned(points)
    hips, knees, ankles = (
        points[:, [JOINT[f"{side}_{joint}"] for side in SIDES]] for joint in ("hip", "knee", "ankle")
    )
    neck, pelvis, feet = points[:, JOINT["neck"]], hips.mean(axis=1), ankles.mean(axis=1)
    height = (np.linalg.norm(hips - knees, axis=2) + np.linalg.norm(knees - ankles, axis=2)).mean(axis=1)
    standing = np.linalg.norm(neck - feet, axis=1) > STANDING * (height + np.linalg.norm(neck - pelvis, axis=1))
    if standing.sum() < max(LEAST_STANDING * len(points), FEWEST_FRAMES):
        return None
    up = unit(np.median(unit((neck + 3 * pelvis) / 4 - feet)[standing], axis=0))
    ankles = ankles[standing & present(ankles).all(axis=1)]
    planted = ankles[np.arange(len(ankles)), (ankles @ up).argmin(axis=1)]
    _, spreads, axes = np.linalg.svd(planted - planted.mean(axis=0), full_matrices=False)
    least = LEAST_LEAN
    if spreads[1] > ROOM * np.sqrt(len(planted)):
        up, least = axes[2] * np.sign(axes[2, 1]), LEAST_TILT
    tilted = least < np.degrees(np.arccos(np.clip(up[1], -1, 1))) < MOST_TILT
    return up if tilted and (planted @ up).std() <= ankles[..., 1].min(axis=1).std() + 0.002 else None


def levelling(up: Floats) -> Floats:
    """The least turn that makes `up` +Y, as a matrix for row vectors."""
    across = np.cross(np.eye(3), np.cross(up, [0, 1, 0]))
    return np.asarray((np.eye(3) + across + across @ across / (1 + up[1])).T)
