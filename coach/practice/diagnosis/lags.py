"""How well the dancer fits the music at each fixed lag.

The follower may wander to wherever the dancer looks most alike, which flatters a wrong move and blurs a late one.
Someone who is only late keeps one lag, and no lag fits someone who is doing other steps.
"""

from typing import Annotated

import numpy as np

from coach.motion.motion import Floats
from coach.practice.diagnosis.differences import MOMENT, REMEMBERING, SPELL
from coach.practice.diagnosis.evidence import LATE_UNIT, BodyEvidence
from coach.practice.following.follower import N_LAGS, WITH_MUSIC
from coach.reference.reference import RATE
from coach.runtime.kernel import kernel

#: A fit counts as at most this much below what is calm, so that a passing fault hardly lowers that.
FALL = 0.06


class Lags:
    """What is carried from one tick to the next."""

    #: (MOMENT or SPELL, lags) running means of the likeness, from the latest lag to the earliest.
    fits: Annotated[Floats, 2, N_LAGS]
    #: The best of them over the whole take, but for passing faults.
    calm: float
    #: Seconds behind the music at which the last moment fits best.
    late: float


@kernel
def weigh_lags(likeness: Floats, ticks: int, pace: float, learning: float, lags: Lags, body: BodyEvidence) -> None:
    """Take a tick's (lags,) `likeness`, and write in `body` what it tells. Without music, `pace` is NaN."""
    if pace > 0:
        for span, share in ((MOMENT, REMEMBERING.moment), (SPELL, REMEMBERING.spell)):
            for lag in range(N_LAGS):
                lags.fits[span, lag] += max(share, 1 / ticks) * (likeness[lag] - lags.fits[span, lag])
        best, near = lags.fits[MOMENT].argmax(), round(LATE_UNIT * pace * RATE)
        lags.late = (WITH_MUSIC - best) / (pace * RATE)
        body.fit, body.spell_fit = lags.fits[MOMENT, best], lags.fits[SPELL].max()
        body.lag = np.log1p((lags.late / LATE_UNIT) ** 2)
        body.lag_gain = body.spell_fit - lags.fits[SPELL, WITH_MUSIC - near : WITH_MUSIC + near + 1].max()
    else:
        body.fit, body.spell_fit, body.lag, body.lag_gain = body.likeness, body.spell_likeness, 0.0, 0.0
    lags.calm += 2 * learning * max(body.spell_fit - lags.calm, -FALL)
    body.calm_fit = lags.calm
