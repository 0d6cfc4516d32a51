"""From a chance of each fault on every tick to one fault that is believed, or none."""

from typing import Annotated, NamedTuple

import numpy as np

from coach.motion.body import N_LIMBS
from coach.motion.motion import Floats
from coach.practice.diagnosis.decision import N_CANDIDATES, PART_OF, SAME_AS
from coach.practice.diagnosis.differences import REMEMBERING
from coach.runtime.kernel import kernel


class Convincing(NamedTuple):
    """A tick's weight is how far its log odds of a fault are above the level's."""

    #: The weight that ticks must add up to. Without music, stopping or going back looks like a fault for a moment.
    needed: float = 3.0
    more_free: float = 6.0
    #: Rigs and trackers disagree for a moment about a toe or a head, so a finer part needs this much more.
    more_detail: float = 14.0
    #: And this much more for each unit of `Conviction.wary`.
    more_wary: float = 6.0
    #: One tick counts for at most this much.
    most: float = 1.5
    #: A fault has ended after this many ticks that are this far below the level.
    dismiss: int = 3
    release: float = 0.5
    #: What is kept over a tick of each fault's summed chance, and how many times that must be for one to take over.
    kept: float = 0.8
    takeover: float = 2.0
    #: A dancer whose mean chance of a fault is above this needs that many times the odds. So someone who is always
    #: a little unlike the teacher hears only of what stands out.
    ordinary: float = 0.06
    #: That mean begins as if this many ticks had been ordinary, and takes at most this.
    first_ticks: float = 70
    most_chance: float = 0.3
    #: Ticks into a fault before it counts against itself.
    spared_ticks: int = 80


CONVINCING = Convincing()


class Conviction:
    """What is carried from one tick to the next."""

    #: The index of the one of CANDIDATES that is believed, or −1.
    believed: int
    #: Ticks since the chance rose, and since it last was high.
    suspected: int
    absent: int
    weight: float
    chances: Annotated[Floats, N_CANDIDATES]
    #: The mean chance of a fault in this take, the ticks in that, and the log odds that it adds to the level's.
    usual: float
    ticks: float
    wary: float


@kernel
def forget(mind: Conviction) -> None:
    """Drop the fault and any suspicion."""
    mind.believed, mind.suspected, mind.absent, mind.weight = -1, 0, 0, 0.0


@kernel
def consider(chance: float, chances: Floats, level: float, free: bool, mind: Conviction) -> None:
    """Take a tick's `chance` of any fault and its (candidates,) `chances`. The coach speaks above `level`."""
    rules, likeliest = CONVINCING, 0
    if mind.believed < 0 or mind.suspected > rules.spared_ticks:
        mind.wary = np.log(max(mind.usual / rules.ordinary, 1.0))
    mind.ticks = min(mind.ticks + 1, REMEMBERING.most_ticks)
    mind.usual += (min(chance, rules.most_chance) - mind.usual) / (mind.ticks + rules.first_ticks)
    weight = np.log((chance + 1e-9) * (1 - level) / ((1 - chance + 1e-9) * level)) - mind.wary
    for at in range(N_CANDIDATES):
        mind.chances[at] *= rules.kept
    for at in range(N_CANDIDATES):
        mind.chances[SAME_AS[at]] += chances[at]
    for at in range(N_CANDIDATES):
        likeliest = at if mind.chances[at] > mind.chances[likeliest] else likeliest

    mind.absent = 0 if weight > -rules.release else mind.absent + 1
    if mind.absent >= rules.dismiss or (mind.absent and not mind.suspected):
        forget(mind)
        return
    mind.suspected += 1
    mind.weight = max(mind.weight + min(weight, rules.most), 0.0)
    if mind.believed < 0:
        needed = rules.needed + free * rules.more_free + mind.wary * rules.more_wary
        needed += rules.more_detail * (PART_OF[likeliest] >= N_LIMBS)
        mind.believed = likeliest if mind.weight > needed else -1
    elif weight > 0 and mind.chances[likeliest] > rules.takeover * mind.chances[mind.believed]:
        mind.believed = likeliest
