"""From the network's odds at every look to one fault that is believed, or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.messages import Level
from coach.motion.motion import Floats
from coach.motion.sensors import Sensor
from coach.practice.diagnosis.network import CANDIDATES, N_CANDIDATES, Candidate
from coach.runtime.kernel import kernel


class Rule(NamedTuple):
    """When one of CANDIDATES is believed. The numbers are log odds, and were chosen on real people."""

    #: A look speaks for it above this: through a camera, and between suits.
    camera: float
    mocap: float
    #: What it is given when two faults are believed at once. The steps come before their timing.
    precedence: float = 0.0
    #: The share of LENIENCY that applies. A dancer repeats the places of their legs best, and their size worst.
    by_level: float = 1.0


RULES = {
    Candidate("wrong_move"): Rule(-0.5, 0.2),
    Candidate("timing"): Rule(-0.5, 0.2, precedence=-1.0),
    Candidate("incomplete"): Rule(-1.3, -0.6, by_level=0.5),
    Candidate("incomplete", part="legs"): Rule(1.2, 0.0, precedence=-1.0),
    Candidate("wrong_limb", "torso"): Rule(0.0, 0.3),
    Candidate("wrong_limb", "left_arm"): Rule(-0.9, 0.3),
    Candidate("wrong_limb", "right_arm"): Rule(-0.9, 0.3),
    Candidate("wrong_limb", "left_leg"): Rule(-0.5, 0.0, by_level=1.1),
    Candidate("wrong_limb", "right_leg"): Rule(-0.5, 0.0, by_level=1.1),
}
PRECEDENCE = np.array([RULES[candidate].precedence for candidate in CANDIDATES])

#: What each level adds to the thresholds. The network's odds grow with a fault's size as well as with its certainty,
#: so a level is how large a fault must be. A camera cannot be as strict as suits: it would only find its own noise.
LENIENCY: dict[Sensor, dict[Level, float]] = {
    "mocap": {"beginner": 2.0, "normal": 0.0, "strict": -4.6},
    "camera": {"beginner": 1.5, "normal": 0.0, "strict": -1.0},
}


def thresholds(sensor: Sensor, level: Level) -> Floats:
    """(candidates,) log odds."""
    rules = [RULES[candidate] for candidate in CANDIDATES]
    return np.array([getattr(rule, sensor) + rule.by_level * LENIENCY[sensor][level] for rule in rules])


class Convincing(NamedTuple):
    """A look's weight is how far its log odds of a fault are above the threshold."""

    #: The weight that looks must add up to. Without music, stopping or going back looks like a fault for a moment.
    needed: float = 4.5
    more_free: float = 2.0
    #: One look counts for at most this much.
    most: float = 2.0
    #: A fault has ended after this many looks that are below the threshold.
    dismiss: int = 2
    #: The share of a look in a fault's running mean weight, and the lead in that with which it takes over from another.
    share: float = 0.3
    takeover: float = 0.7


#: A tracker's errors can last a few looks, so through a camera a fault must last half a second, however sure it is.
CONVINCING: dict[Sensor, Convincing] = {"mocap": Convincing(), "camera": Convincing(needed=6.5, most=1.0)}


class Suspicion:
    """What is carried from one look to the next, for one of CANDIDATES."""

    #: Looks since its odds rose, and since they last were high.
    looks: int
    absent: int
    #: The sum of those looks' weights, and their running mean.
    weight: float
    mean: float
    #: Whether the weight has been enough, and whether this is the fault that is being said.
    convinced: bool
    said: bool


@kernel
def _forget(suspicion: Suspicion) -> None:
    suspicion.looks = suspicion.absent = 0
    suspicion.weight = suspicion.mean = 0.0
    suspicion.convinced = suspicion.said = False


@kernel
def consider(weights: Floats, free: bool, rules: Convincing, suspicions: Sequence[Suspicion]) -> int:
    """Take a look's (candidates,) `weights`. Returns the index of the fault to say, or −1."""
    chosen, highest = -1, -np.inf
    for at in range(N_CANDIDATES):
        suspicion, weight = suspicions[at], weights[at]
        suspicion.absent = 0 if weight > 0 else suspicion.absent + 1
        if suspicion.absent >= rules.dismiss or (suspicion.absent and not suspicion.looks):
            _forget(suspicion)
            continue
        suspicion.looks += 1
        suspicion.weight = max(suspicion.weight + min(weight, rules.most), 0.0)
        suspicion.mean += rules.share * (max(weight, -rules.most) - suspicion.mean)
        if suspicion.weight > rules.needed + (rules.more_free if free else 0.0):
            suspicion.convinced = True
        standing = suspicion.mean + PRECEDENCE[at] + (rules.takeover if suspicion.said else 0.0)
        if suspicion.convinced and standing > highest:
            chosen, highest = at, standing
    for at in range(N_CANDIDATES):
        suspicions[at].said = at == chosen
    return chosen
