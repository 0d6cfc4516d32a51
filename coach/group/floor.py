"""Where each dancer stands, seen from above. It is an estimate: it assumes a level floor, and a phone's usual lens."""

from collections.abc import Sequence

import numpy as np

from coach.group.view import heights_a_metre, picture_of
from coach.motion.body import JOINT
from coach.motion.motion import Floats, Motion
from coach.motion.resample import bridge, smooth
from coach.reference.reference import RATE

#: The focal length, in longer sides of the picture.
FOCAL_LENGTH = 0.75
#: The confidence from which a foot is seen.
SEEN = 0.5
#: Seconds of smoothing, so that a jump is not a step back.
SMOOTHING = 0.4
#: Metres. A camera is taken to be this high, as far as the dancers' sizes do not show otherwise.
USUAL_HEIGHT = 1.0
#: The spread of the dancers' sizes, as a share, that shows as much as that assumption does.
TELLING_SPREAD = 0.08
#: Metres. From a lower camera the feet hardly show how far back someone is, and their size shows it better.
LOWEST_CAMERA = 0.4

_ANKLES = [JOINT["left_ankle"], JOINT["right_ankle"]]


def places_on_the_floor(motions: Sequence[Motion]) -> Floats:
    """(dancers, frames, 2) metres to the camera's right and away from it, for `motions` on one clock.

    It is NaN where a dancer's feet are not seen. Further back, feet are higher in the picture, by an amount that the
    sizes of all the dancers give. So someone who is short is not taken to be far away.
    """
    feet = np.array([_feet(motion) for motion in motions])
    seen = np.isfinite(feet[..., 0])
    if not seen.any():
        return feet
    scales = np.array([heights_a_metre(motion) for motion in motions])
    scale, down = scales[seen], feet[seen, 1]
    assumed = (TELLING_SPREAD * scale.mean()) ** 2
    height = (np.cov(scale, down, bias=True)[0, 1] + assumed * USUAL_HEIGHT) / (scale.var() + assumed)
    if height >= LOWEST_CAMERA:
        by_the_feet = scale.mean() + (feet[..., 1] - down.mean()) / height
        scales = np.clip(by_the_feet, scales / 1.5, scales * 1.5)
    aspect = motions[0].aspect
    away = np.where(seen, FOCAL_LENGTH * max(aspect, 1) / scales, np.nan)
    return np.stack([(feet[..., 0] - 0.5) * aspect / scales, away], axis=2)


def _feet(motion: Motion) -> Floats:
    """(frames, 2) between their feet, and as low as the lower one."""
    ankles = picture_of(motion)[:, _ANKLES]
    in_picture = (abs(ankles - 0.5) < 0.5).all(axis=2)
    seen = np.asarray(((motion.joints[:, _ANKLES, 3] >= SEEN) & in_picture).any(axis=1))
    places = np.c_[ankles[..., 0].mean(axis=1), ankles[..., 1].max(axis=1)]
    return np.where(seen[:, None], smooth(bridge(places[:, None], seen[:, None])[:, 0], SMOOTHING * RATE), np.nan)
