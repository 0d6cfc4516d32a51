"""People at the back of a film who are not dancing with those at the front."""

from collections.abc import Sequence

import numpy as np

from coach.group.lags import COMPARING, Pace, best_lag
from coach.group.middle import middle_of
from coach.group.view import from_the_front, on_one_clock, size_of
from coach.motion.motion import Motion

#: Someone is at the back if they are less than this share of the size of the largest.
AT_THE_BACK = 0.4


def onlookers_among(motions: Sequence[Motion]) -> list[bool]:
    """For each. Their movement fits that of the front at no lag, on neither side."""
    even = on_one_clock(motions)
    sizes = np.array([size_of(motion) for motion in even])
    at_the_back = (sizes < AT_THE_BACK * sizes.max()).tolist()
    dancers = from_the_front(even)
    front = [dancer for dancer, behind in zip(dancers, at_the_back, strict=True) if not behind]
    pace = Pace(front)
    middle = middle_of(front)
    sides = [pace.movement(middle), pace.movement(middle.mirrored())]

    def fit(dancer: Motion) -> float:
        return max(best_lag(pace.movement(dancer).fits(side))[1] for side in sides)

    return [behind and fit(dancer) < COMPARING.least_fit for dancer, behind in zip(dancers, at_the_back, strict=True)]
