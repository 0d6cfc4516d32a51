"""Landmarks that are places in one camera's picture, as shares of it or in pixels, and not metres."""

import numpy as np

from coach.formats.body.axes import is_flat, thinned
from coach.formats.body.proportions import misfit, unsteadiness
from coach.formats.reading import Reading
from coach.motion.body import JOINT
from coach.motion.motion import Floats, body_size, present

#: Pictures' usual shapes, as width over height.
ASPECTS = {"16:9": 16 / 9, "4:3": 4 / 3, "1:1": 1.0, "3:4": 3 / 4, "9:16": 9 / 16}
#: What a tracker's depth may have to be multiplied by, beside its x.
DEPTHS = (0.15, 0.25, 0.35, 0.5, 0.7, 1)
#: Shares of a picture stay within this of its middle, though a tracker puts unseen legs well outside it.
SHARES = 1.5
#: The bones of a body in three dimensions vary in length by less than this.
RIGID = 0.08


def are_shares(points: Floats) -> bool:
    """Whether (frames, points, 2 or more) are shares of a picture, with Y down."""
    places = points[..., :2][present(points[..., :2])]
    return bool(
        len(places) and np.percentile(abs(places - 0.5), 95) < SHARES and (np.median(places, axis=0) > 0.02).all()
    )


def third_is_confidence(points: Floats) -> bool:
    """Whether (frames, points, 3) are x and y in a picture, and then a confidence or nothing."""
    third = points[..., 2][present(points)]
    if is_flat(points) or not len(third):
        return bool(len(third))
    if not (are_shares(points) and third.min() >= 0 and third.max() <= 1.1 and np.median(third) > 0.3):
        return False
    # In a body of three dimensions, each point keeps its distance from some other.
    sample = thinned(points, 100)[:, :40]
    apart = np.linalg.norm(sample[:, :, None] - sample[:, None], axis=3)
    varying = np.where(np.nanmean(apart, axis=0) > 0.03, np.nanstd(apart, axis=0) / np.nanmean(apart, axis=0), np.inf)
    return bool(np.ptp(third) == 0 or np.median(np.nan_to_num(varying, nan=np.inf).min(axis=1)) > RIGID / 2)


def in_picture(joints: Floats) -> bool:
    """Whether (frames, joints, 4) with depth are in a picture: the hips move in x and y, and depth counts from them."""
    sample = thinned(joints)[..., :3]
    hips, size = sample[:, JOINT["pelvis"]][present(sample[:, JOINT["pelvis"]])], body_size(sample)
    if not len(hips) or not np.nanmedian(sample[:, JOINT["neck"], 1] - sample[:, JOINT["pelvis"], 1]) < 0:
        return False
    x, y, _ = np.median(hips, axis=0) / size
    depth = np.percentile(abs(hips[:, 2]), 90) / size
    # Someone who dances on the spot keeps one depth too, but not so exactly, and their bones keep their length.
    return bool(x > 0.05 and y > 0.2 and depth < (0.03 if unsteadiness(sample) > RIGID / 4 else 0.003))


def from_picture(joints: Floats, reading: Reading) -> None:
    """Give x, y and z one scale. The file states neither the picture's shape nor how far depth is exaggerated."""
    sample = thinned(joints, 300)[..., :3]
    stated = reading.options.aspect if are_shares(sample) else 1.0
    options = [
        (name, (aspect, 1, aspect * depth))
        for name, aspect in ({"": stated} if stated else ASPECTS).items()
        for depth in DEPTHS
    ]
    name, scale = min(options, key=lambda option: misfit(sample * option[1]))
    joints[..., :3] *= scale
    if name:
        reading.warnings.append(
            f"its landmarks are shares of a picture, which seems to be {name}; give another shape with --aspect"
        )
