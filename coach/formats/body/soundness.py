"""The one check that every body passes, however it was read: steady bones, in proportion, joined as a body's are."""

import numpy as np

from coach.formats.body.axes import thinned
from coach.formats.body.proportions import FEWEST_LINES, line_lengths, unsteadiness_of_lines
from coach.motion.body import CROSS_LINES, JOINT, LINE_LENGTHS, LINES, N_SEGMENTS
from coach.motion.motion import Motion, fill_trunk, unit

#: The share by which a segment's length may usually stray: in a suit, through a camera, and with no depth.
STRAYING = {"mocap": 0.2, "camera": 0.4, "flat": 0.45}
#: A segment may be this many times longer or shorter than a typical body's, beside the others. Cartoons come near it.
PROPORTION = 2.1
#: A line across the body may be this many times wider or narrower, since rigs put hips and shoulders anywhere.
WIDTH = 3.0
#: The mean cosine between the hip and shoulder lines is above this, however much a dancer twists.
ALIGNED = 0.0

_NAMES = [name.replace("_", " ") for name in LINES]


def flaw_in(motion: Motion) -> str | None:
    """What is not like a human body, if anything."""
    joints = thinned(motion.joints, 600).copy()
    fill_trunk(joints, replace_given=True)
    points = np.where(joints[..., 3:] > 0.3, joints[..., :3], np.nan)
    flat = not motion.profile.depth_weight
    # A picture foreshortens, so its lines are taken at their longest.
    ratios = np.nanpercentile(line_lengths(points), 90 if flat else 50, axis=0) / LINE_LENGTHS
    if np.isfinite(ratios).sum() < FEWEST_LINES:
        return None
    ratios /= np.nanmedian(ratios)
    excess = np.nan_to_num(abs(np.log(ratios + 1e-9))) / np.log(
        np.where(np.arange(len(LINES)) < N_SEGMENTS, PROPORTION, WIDTH)
    )
    excess[N_SEGMENTS:] *= ~(flat & (ratios[N_SEGMENTS:] < 1))  # from the side, a body has no width
    if excess.max() > 1:
        return f"its {_NAMES[excess.argmax()]} is {ratios[excess.argmax()]:.1f} times a human's, beside the rest"
    straying = np.nan_to_num(unsteadiness_of_lines(points)[:N_SEGMENTS])
    # With no depth, any few segments may be pointing at the camera.
    if np.median(straying) > STRAYING["flat"] if flat else straying.max() > STRAYING[motion.sensor]:
        return f"its {_NAMES[straying.argmax()]} keeps changing length, by {straying.max():.0%}"
    hips, shoulders = (unit(points[:, JOINT[left]] - points[:, JOINT[right]]) for right, left in CROSS_LINES.values())
    if np.nanmean((hips * shoulders).sum(axis=1)) < ALIGNED:
        return "its left arm is on the side of its right leg"
    return None
