"""Telling one camera's work from a suit's. A camera guesses depth, so its bones keep changing length."""

import numpy as np

from coach.formats.body.proportions import line_lengths, straying
from coach.motion.body import JOINT
from coach.motion.motion import Floats, body_size

#: The share by which the middling bone strays. Markers on skin give up to 0.02, several cameras together about 0.04,
#: and one camera 0.04 to 0.11. Less will do if the hips are pinned, as most trackers pin them and no suit does.
CHANGING = 0.05
CHANGING_IF_PINNED = 0.015
#: In sizes of the body. Hips that stay this near to the origin are pinned.
PINNED = 0.02
#: Seconds over which lengths are averaged. Any sensor jitters, but a wrong guess lasts.
JITTER = 0.2
#: Moments that are looked at.
MOST_MOMENTS = 1000


def has_pinned_hips(points: Floats) -> bool:
    """Of (frames, joints, 3) `points`."""
    return bool(np.nanmean(abs(points[:, JOINT["pelvis"]])) < PINNED * body_size(points))


def seems_filmed(points: Floats, fps: float) -> bool:
    """Whether (frames, joints, 3) `points` are from one camera."""
    span = min(max(round(JITTER * fps), 1), len(points))
    firsts = np.unique(np.linspace(0, len(points) - span, MOST_MOMENTS).astype(int))
    lengths = np.mean([line_lengths(points[firsts + step]) for step in range(0, span, max(span // 6, 1))], axis=0)
    least = CHANGING_IF_PINNED if has_pinned_hips(points[firsts]) else CHANGING
    return bool(np.nanmedian(straying(lengths)) > least)
