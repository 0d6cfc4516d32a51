"""A file's frame rate, from how it keeps pace with another recording of the same dance."""

from collections.abc import Callable

import numpy as np

from coach.motion.motion import Motion
from coach.practice.practice import Practice
from coach.practice.whole_take import run_take
from coach.reference.reference import Reference

#: Frames a second at which people record, and those that are tried. The follower can go at half to twice the pace.
USUAL_RATES = (10, 12, 15, 20, 24, 25, 30, 40, 48, 50, 60, 90, 100, 120, 200, 240)
TRIED_RATES = (30.0, 60.0, 120.0, 15.0)
#: The share by which a rate that is found may miss a usual one.
NEAR = 0.03
#: The score from which the two are surely one dance, and the paces between which that was near enough to measure.
LEAST_SCORE = 40
MEASURABLE = (0.68, 1.45)
#: Seconds of a take that are looked at, and the least over which its pace is measured.
LOOKED_AT = 40.0
LEAST_SPAN = 1.5


def usual_rate(pair_at: Callable[[float], tuple[Reference, Motion]], *, of_the_reference: bool) -> float | None:
    """The usual rate at which a reference and a take go at one pace, if there is one.

    `pair_at` gives both, with the one whose rate is unknown taken at a rate.
    """
    for tried in TRIED_RATES:
        pace = _pace(*pair_at(tried))
        if pace and MEASURABLE[0] < pace < MEASURABLE[1]:
            found = tried * pace if of_the_reference else tried / pace
            usual = min(USUAL_RATES, key=lambda rate: abs(np.log(rate / found)))
            return float(usual) if abs(usual / found - 1) < NEAR else None
    return None


def _pace(reference: Reference, take: Motion) -> float | None:
    """Seconds of the reference for each of the take, over its longest run without a leap; None if it is not found."""
    practice = Practice(reference, sensor=take.sensor, either_side=True)
    report = run_take(practice, take[take.times - take.times[0] < LOOKED_AT])[1]
    danced = practice.retrace()
    if report.score < LEAST_SCORE or not len(danced.stamps):
        return None
    positions = np.array([danced.position(tick) for tick in range(len(danced.stamps))])
    leaps = np.flatnonzero(abs(np.diff(positions) - np.diff(danced.stamps)) > LEAST_SPAN / 3) + 1
    run = max(np.split(np.arange(len(positions)), leaps), key=len)
    if np.ptp(danced.stamps[run]) < LEAST_SPAN:
        return None
    return float(np.polyfit(danced.stamps[run] - danced.stamps[0], positions[run], 1)[0])
