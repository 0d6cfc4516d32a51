"""Where a piece of advice applies: the moment that shows it, and the words for its place in the dance."""

import numpy as np

from coach.messages import Fault, Moment
from coach.motion.body import N_LIMBS, Limb
from coach.motion.motion import Floats
from coach.motion.parts import END, parts_of
from coach.motion.pose import TRUST, X, Y
from coach.practice.diagnosis.corrections import Danced, Indices
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE, Reference
from coach.words import Saying, clock_time, phrase_called, say

#: Seconds of the dance that show a habit.
SHOWING = 3.0
#: Seconds. A stretch that ends this soon after a count does not include it.
LAST_COUNT = 0.3


def moment_of(fault: Fault) -> Moment:
    """What shows a fault: its correction, or else its middle."""
    stretch = fault.position, fault.end_position
    if correction := fault.correction:
        limb = fault.limb if fault.kind == "incomplete" else correction.limb
        return Moment(fault.start, fault.end, correction.t, correction.position, stretch, limb)
    middle = round((fault.start + fault.end) / 2, 3)
    return Moment(fault.start, fault.end, middle, round(sum(stretch) / 2, 3), stretch, fault.limb)


def best_moment(fault: Fault, danced: Danced) -> Moment:
    """As `moment_of`, in hindsight. Small dancing is shown where the teacher reaches furthest beyond the dancer."""
    moment, ticks = moment_of(fault), danced.during(fault.start, fault.end)
    if not len(ticks):
        return moment
    best = ticks[abs(danced.stamps[ticks] - moment.t).argmin()]
    if fault.kind == "incomplete" and fault.limb is None:
        best = ticks[(_spread(danced.theirs(danced.shown[ticks])) - _spread(danced.fronts[ticks])).argmax()]
    return moment_at(danced, ticks[abs(danced.stamps[ticks] - danced.stamps[best]) <= SHOWING], best, moment.limb)


def _spread(fronts: Floats) -> Floats:
    """(ticks,) how far up and out the hands and feet are, of those that are seen throughout."""
    ends = parts_of(fronts)[:, 1:N_LIMBS, END]
    return np.asarray((ends[..., X] + ends[..., Y]) @ (ends[..., TRUST].min(axis=0) >= LEAST_SEEN))


def moment_at(danced: Danced, ticks: Indices, best: np.intp, limb: Limb | None = None) -> Moment:
    """Of those `ticks` that are in the same part of the dance as the `best`."""
    ticks = ticks[abs(danced.shown[ticks] - danced.shown[best]) <= 2 * SHOWING * RATE]
    start, end, t = danced.stamps[[ticks[0], ticks[-1], best]].round(3).tolist()
    positions = [danced.position(tick) for tick in ticks]
    return Moment(start, end, t, danced.position(best), (min(positions), max(positions)), limb)


def eight_of(reference: Reference, phrase: int, position: float) -> Saying:
    """The phrase, and which eight if that is known."""
    name, count = phrase_called(reference.phrases[phrase].name), reference.count_at(position)
    key = "where.eight" if reference.beat and reference.beat.counts == 8 else "where.bar"
    return say(key, phrase=name, number=count[0]) if count and count[0] > 0 else name


def counts_of(reference: Reference, phrase: int, start: float, end: float) -> Saying:
    eight = eight_of(reference, phrase, start)
    first, last = reference.count_at(start), reference.count_at(max(end - LAST_COUNT, start))
    if not first or not last or first[0] <= 0:
        return say("where.time", phrase=eight, time=clock_time(start))
    if first == last:
        return say("where.count", eight=eight, first=first[1])
    if first[0] == last[0]:
        return say("where.counts", eight=eight, first=first[1], last=last[1])
    return say("where.from_count", eight=eight, first=first[1])
