"""How far each limb of an outline is through its tolerance, and how the limbs move together."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from coach.kernel import kernel
from coach.motion.body import LIMBS, N_LIMBS, TORSO, opposite
from coach.practice.diagnosis.part_evidence import PartEvidence
from coach.practice.diagnosis.verdict import LEAST_SEEN


class LimbRules(NamedTuple):
    """When one limb is at fault. Lengths are in trunks."""

    #: Its offset counts less this share of its partner's, since a difference of style moves both.
    partner: float = 0.5
    #: Moving less than this share of the teacher's swing adds what it lacks to its offset, this many times.
    idle_size: float = 0.6
    idle: float = 1.5
    #: The tolerance is at least this for an arm, a leg and the torso,
    arm: float = 0.25
    leg: float = 0.36
    torso: float = 0.3
    #: and this many times its usual difference, which counts as no more than `most_usual`,
    over_usual: float = 1.05
    most_usual: float = 0.36
    #: plus this share of the movement that both are making, since a small lag then makes a large difference.
    swing: float = 0.08
    #: A limb does the teacher's movement too small, and not another, if its d# is under this share of its difference
    off_space: float = 0.6
    #: and its size under this.
    small_size: float = 0.7
    #: With less than this share of its offset in sight of the cameras, no direction is given.
    visible: float = 0.4


LIMB = LimbRules()

_PARTNERS = np.array([LIMBS.index(opposite(limb)) for limb in LIMBS])
_LEAST = np.array([getattr(LIMB, limb.rpartition("_")[2]) for limb in LIMBS])


class Limbs(NamedTuple):
    """Those that are seen, after a tick."""

    any_seen: bool = False
    #: The limb that is furthest through its tolerance, and how far.
    worst: int = 0
    worst_off: float = 0.0
    #: How far the second is, with no allowance for partners.
    second_off: float = 0.0
    #: The fields of `PartEvidence` with these names, for the arms and legs together.
    swing: float = 0.0
    slope: float = 1.0
    size: float = 1.0
    #: d# for the whole body.
    off_space: float = 0.0


@kernel
def limbs_together(parts: Sequence[PartEvidence], slack: float) -> tuple[Any, ...]:
    """The fields of `Limbs`, from the (parts,) evidence. Tolerances are multiplied by `slack`."""
    swings = slope = size = off_space = first = second = 0.0
    seen, judged, worst, worst_off = False, 0, 0, -np.inf
    for index in range(N_LIMBS):
        limb, partner, off = parts[index], parts[_PARTNERS[index]], 0.0
        if limb.seen >= LEAST_SEEN:
            offset = limb.offset + LIMB.idle * limb.swing * max(LIMB.idle_size - limb.size, 0.0)
            allowed = slack * max(_LEAST[index], LIMB.over_usual * min(limb.usual, LIMB.most_usual))
            allowed += LIMB.swing * limb.swing * min(limb.size, 1.0)
            seen, off_space = True, off_space + limb.off_space**2
            if index != TORSO:
                offset -= LIMB.partner * partner.offset * (partner.seen >= LEAST_SEEN)
                weight, judged = limb.swing**2, judged + 1
                swings, slope, size = swings + weight, slope + weight * limb.slope, size + weight * limb.size**2
            off, alone = offset / allowed, limb.offset / allowed
            first, second = max(first, alone), max(second, min(first, alone))
        if off > worst_off:
            worst, worst_off = index, off
    slope, size = (slope / swings, math.sqrt(size / swings)) if swings else (1.0, 1.0)
    return seen, worst, worst_off, second, math.sqrt(swings / max(judged, 1)), slope, size, math.sqrt(off_space)
