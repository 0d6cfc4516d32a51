"""Faults to train on. Each kind is made in many ways, so that the network learns the kind and not the recipe."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.fitting import puppet as puppets
from benchmarks.fitting.puppet import (
    ARM_ROWS,
    ARMS,
    BONE_ROWS,
    LEG_ROWS,
    LEGS,
    PLACE,
    ROWS,
    Puppet,
    smooth,
    swung,
    taking,
)
from coach.motion.body import LIMBS, Limb
from coach.motion.motion import Floats, unit
from coach.motion.resample import at_frames
from coach.practice.diagnosis.network import CANDIDATES, SMALL, SMALL_LEGS, TIMING, WRONG_MOVE, Candidate
from coach.reference.reference import RATE

#: Trunks by which a limb's end must be moved for anyone to see it: about 30 cm at a wrist, and 18 cm at an ankle.
PLAIN: dict[Limb, float] = {"torso": 0.3, "left_arm": 0.6, "right_arm": 0.6, "left_leg": 0.35, "right_leg": 0.35}
#: The seconds off the music, and the share of the movement that is missing, that are as plain.
PLAINLY_LATE, PLAINLY_SMALL = 0.33, 0.42


class Spoilt(NamedTuple):
    """A dancer with one fault from first to last."""

    puppet: Puppet
    #: The index of CANDIDATES that is the answer.
    answer: int
    #: The limbs that were changed.
    limbs: tuple[Limb, ...]
    #: How many times PLAIN they must be moved on average; and the share of that by which they must end up further
    #: from the teacher.
    plain: float = 1.0
    further: float = 0.5
    #: The fault's size as a multiple of what is plain, where it has one beside how far the limbs were moved.
    size: float = np.inf
    #: Seconds behind the music, if that is the fault. `puppet` then only shows how far that moves the limbs.
    late: float = 0.0
    #: For a limb: 1 if it only moves too little, 0 if it is wrong, and NaN if either can be said.
    only_small: float = 0.0
    #: The indices of other CANDIDATES that are as true.
    excused: tuple[int, ...] = ()


#: From the dancer, and someone who does another dance.
Recipe = Callable[[Puppet, Puppet, np.random.Generator], Spoilt]


def _astray(limb: Limb) -> int:
    return CANDIDATES.index(Candidate("wrong_limb", limb))


def _arm_or_leg(rng: np.random.Generator) -> Limb:
    return LIMBS[rng.integers(1, len(LIMBS))]


def _axis(rng: np.random.Generator) -> Floats:
    """Most swings are ones that show from the front."""
    return unit(rng.normal(size=3) * ([0.1, 0.1, 1] if rng.random() < 0.5 else [1, 0.4, 1]))


def _elsewhere(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Puppet:
    """Other steps: another dance, or another part of this one, or this one backward or on the wrong side."""
    way = rng.random()
    if way < 0.45:
        return stranger
    if way < 0.85:
        return np.roll(dancer, rng.integers(int(RATE), len(dancer) - int(RATE)), axis=0)
    return dancer[::-1] if way < 0.9 else puppets.mirrored(dancer)


def _shrunk(dancer: Puppet, rows: list[int], size: float, rng: np.random.Generator) -> Puppet:
    """With the movement of `rows` at `size`: about their mean place, a running one, or standing at ease."""
    way = rng.random()
    if way < 0.45:
        centre = np.broadcast_to(dancer.mean(axis=0), dancer.shape)
    elif way < 0.8:
        centre = smooth(dancer, rng.uniform(0.6, 1.5) * RATE)
    else:
        centre = puppets.standing(dancer)
    return taking(dancer, puppets.blended(dancer, centre, 1 - size), rows)


def limb_in_another_move(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    limb = _arm_or_leg(rng)
    way = rng.random()
    if way < 0.8:
        other = _elsewhere(dancer, stranger, rng)
    elif way < 0.9:  # it trails the rest
        other = np.roll(dancer, rng.integers(12, 25), axis=0)
    else:  # it goes the opposite way, or much too far
        centre = smooth(dancer, RATE)
        other = puppets.restored(centre + rng.choice([-1, 3]) * (dancer - centre), dancer)
    return Spoilt(taking(dancer, other, ROWS[limb]), _astray(limb), (limb,))


def limb_turned(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    limb = _arm_or_leg(rng)
    rows, degrees = ROWS[limb], rng.uniform(15, 100) if limb in ARMS else rng.uniform(10, 55)
    if rng.random() < 0.25:  # the hinge is bent wrongly
        rows = rows[1:] if rng.random() < 0.7 else rows[:1]
        degrees *= 1.6
    spoilt = swung(dancer, rows, np.radians(degrees) * _axis(rng))
    return Spoilt(spoilt, _astray(limb), (limb,), plain=1.15 if limb in ARMS else 1.9, further=0.4)


def limb_held(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    """It hangs, or stays in some pose."""
    limb = _arm_or_leg(rng) if rng.random() < 0.5 else ARMS[rng.integers(2)]
    pose = puppets.standing(dancer) if rng.random() < 0.65 else stranger[[rng.integers(len(stranger))] * len(dancer)]
    spoilt = taking(dancer, puppets.blended(pose, dancer, rng.uniform(0, 0.2) * (rng.random() < 0.5)), ROWS[limb])
    return Spoilt(spoilt, _astray(limb), (limb,), only_small=np.nan)


def limb_small(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    limb = _arm_or_leg(rng)
    size = max(rng.uniform(-0.3, 0.5), 0)
    spoilt = _shrunk(dancer, ROWS[limb], size, rng)
    return Spoilt(spoilt, _astray(limb), (limb,), plain=0.65, further=0, size=(1 - size) / 0.7, only_small=1)


def trunk_astray(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    """It leans, or fails to."""
    rows = ROWS["torso"] + (ARM_ROWS if rng.random() < 0.5 else [])
    if rng.random() < 0.3:
        spoilt = _shrunk(dancer, ROWS["torso"], rng.uniform(0, 0.3), rng)
        return Spoilt(spoilt, _astray("torso"), ("torso",), plain=0.8, only_small=np.nan)
    swing = np.radians(rng.uniform(5, 36)) * unit(rng.normal(size=3) * [1, 0.3, 1])
    return Spoilt(swung(dancer, rows, swing), _astray("torso"), ("torso",), plain=1.2)


def legs_small(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    """The arms dance, over legs that hardly move or bend."""
    size = max(rng.uniform(-0.3, 0.65), 0)
    spoilt = _shrunk(dancer, LEG_ROWS, size, rng)
    if rng.random() < 0.4:
        spoilt = taking(dancer, puppets.blended(puppets.standing(dancer), dancer, size), LEG_ROWS)
    spoilt[:, PLACE] *= rng.uniform(size, 1)
    return Spoilt(spoilt, SMALL_LEGS, LEGS, plain=0.6, further=0, size=(1 - size) / 0.6)


def all_small(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    size, way = rng.uniform(0.15, 0.75), rng.random()
    if way < 0.15:
        spoilt = _shrunk(dancer, ARM_ROWS, size - 0.15, rng)
        return Spoilt(spoilt, SMALL, ARMS, plain=0.4, further=0, size=(1.15 - size) / 0.55)
    spoilt = _shrunk(dancer, [*BONE_ROWS, PLACE] if way < 0.5 else ARM_ROWS + LEG_ROWS, size, rng)
    return Spoilt(spoilt, SMALL, ARMS + LEGS, plain=0.25, further=0, size=(1 - size) / PLAINLY_SMALL)


def wrong_move(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    other, way = _elsewhere(dancer, stranger, rng), rng.random()
    if way < 0.15:
        limbs = ARMS if rng.random() < 0.65 else LEGS
        spoilt = taking(dancer, other, ARM_ROWS if limbs == ARMS else LEG_ROWS)
        return Spoilt(spoilt, WRONG_MOVE, limbs, excused=tuple(map(_astray, limbs)))
    if way < 0.23:  # they stop, and fidget
        idle = puppets.blended(puppets.standing(dancer), smooth(stranger, RATE / 2), rng.uniform(0, 0.4))
        idle[:, PLACE] = smooth(idle[:, PLACE], 2 * RATE)
        return Spoilt(idle, WRONG_MOVE, ARMS + LEGS, plain=0.6, further=0, excused=(SMALL, SMALL_LEGS))
    spoilt = taking(dancer, other, BONE_ROWS if way < 0.85 else ARM_ROWS + LEG_ROWS)
    if way < 0.7:
        sway = other[:, PLACE] - smooth(other[:, PLACE], RATE) * [1, 0, 1]
        spoilt[:, PLACE] = rng.uniform(0, 1) * sway + smooth(dancer[:, PLACE], RATE) * [1, 0, 1]
    return Spoilt(spoilt, WRONG_MOVE, ARMS + LEGS, plain=0.8, further=0.25)


def off_the_music(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    late = rng.uniform(0.12, 0.5) * (1 if rng.random() < 0.65 else -1)
    spoilt = at_frames(dancer, np.arange(len(dancer), dtype=float) - late * RATE)
    return Spoilt(spoilt, TIMING, ARMS + LEGS, plain=0.35, further=0, size=abs(late) / PLAINLY_LATE, late=late)


#: How often each is planted, among the faults of one limb and among those of the whole body.
OF_A_LIMB: dict[Recipe, float] = {
    limb_in_another_move: 18,
    limb_turned: 17,
    limb_held: 7,
    limb_small: 9,
    trunk_astray: 6,
}
OF_THE_BODY: dict[Recipe, float] = {legs_small: 6, all_small: 11, wrong_move: 14, off_the_music: 13}
