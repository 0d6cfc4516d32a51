"""Landmarks that are shares of a picture, and not metres."""

import numpy as np

from coach.formats.body.axes import thinned
from coach.formats.body.proportions import misfit
from coach.formats.reading import Reading
from coach.motion.body import JOINT
from coach.motion.motion import Floats

#: Pictures' usual shapes, as width over height.
ASPECTS = {"16:9": 16 / 9, "4:3": 4 / 3, "1:1": 1.0, "3:4": 3 / 4, "9:16": 9 / 16}


def in_picture(joints: Floats) -> bool:
    """Whether (frames, joints, 4) are shares of a picture, where world landmarks would centre on the hips."""
    sample = thinned(joints)
    hips = sample[:, JOINT["pelvis"]][np.isfinite(sample[:, JOINT["pelvis"], 0])]
    if not len(hips):
        return False
    x, y, z = np.median(hips[:, :3], axis=0)
    return bool(0.02 < x < 1 and 0.1 < y < 2 and abs(z) < 0.02 and np.nanmedian(sample[:, JOINT["neck"], 1]) < y)


def from_picture(joints: Floats, reading: Reading) -> None:
    """Give x, y and z one scale. The file states neither the picture's shape nor how far depth is exaggerated."""
    sample = thinned(joints, 300)[..., :3]
    aspects = {"": reading.options.aspect} if reading.options.aspect else ASPECTS
    options = [
        (name, (aspect, 1, aspect * depth))
        for name, aspect in aspects.items()
        for depth in (0.15, 0.25, 0.35, 0.5, 0.7, 1)
    ]
    name, scale = min(options, key=lambda option: misfit(sample * option[1]))
    joints[..., :3] *= scale
    if name:
        reading.warnings.append(
            f"its landmarks are shares of a picture, which seems to be {name}; give another shape with --aspect"
        )
