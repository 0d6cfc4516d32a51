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
    #: The indices of CANDIDATES that are the answer.
    answers: tuple[int, ...]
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


def _astray(*limbs: Limb) -> tuple[int, ...]:
    return tuple(CANDIDATES.index(Candidate("wrong_limb", limb)) for limb in limbs)


def _arm_or_leg(rng: np.random.Generator) -> Limb:
    return LIMBS[rng.integers(1, len(LIMBS))]


def _one_or_both(rng: np.random.Generator, *, arms: float = 0.55, both: float = 0.25) -> tuple[Limb, ...]:
    twins = ARMS if rng.random() < arms else LEGS
    return twins if rng.random() < both else (twins[rng.integers(2)],)


def _wrong_limbs(puppet: Puppet, limbs: tuple[Limb, ...]) -> Spoilt:
    """Two may as well be called a wrong move, or small dancing."""
    return Spoilt(puppet, _astray(*limbs), limbs, excused=(WRONG_MOVE, SMALL, SMALL_LEGS) if len(limbs) > 1 else ())


def _swung_alike(dancer: Puppet, limbs: tuple[Limb, ...], swing: Floats, bones: slice = slice(None)) -> Puppet:
    """The right limb's `swing` is the mirror image of the left's."""
    for limb in limbs:
        dancer = swung(dancer, ROWS[limb][bones], swing * ([1, 1, 1] if limb.startswith("left") else [1, -1, -1]))
    return dancer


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
    elif way < 0.92:  # it trails the rest
        other = np.roll(dancer, rng.integers(12, 25), axis=0)
    else:  # it goes the opposite way
        other = puppets.restored(2 * smooth(dancer, RATE) - dancer, dancer)
    return _wrong_limbs(taking(dancer, other, ROWS[limb]), (limb,))


def limbs_turned(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    """At the root, or at the hinge."""
    limbs = _one_or_both(rng)
    degrees, bones = rng.uniform(15, 100) if limbs[0] in ARMS else rng.uniform(10, 55) / len(limbs), slice(None)
    if rng.random() < 0.3:
        degrees, bones = 1.6 * degrees, slice(1, None) if rng.random() < 0.75 else slice(1)
    spoilt = _swung_alike(dancer, limbs, np.radians(degrees) * _axis(rng), bones)
    return _wrong_limbs(spoilt, limbs)._replace(plain=1.1 if limbs[0] in ARMS else 1.7, further=0.4)


def limbs_held(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    """They hang, or stay in some pose."""
    limbs = _one_or_both(rng, arms=0.75)
    pose = puppets.standing(dancer) if rng.random() < 0.6 else stranger[[rng.integers(len(stranger))] * len(dancer)]
    spoilt = taking(
        dancer, puppets.blended(pose, dancer, rng.uniform(0, 0.2) * (rng.random() < 0.5)), puppets.rows_of(limbs)
    )
    return _wrong_limbs(spoilt, limbs)._replace(only_small=np.nan)


def limbs_unbent(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    """The elbow or the knee stays straight."""
    limbs, straight = _one_or_both(rng, arms=0.75), dancer.copy()
    for limb in limbs:
        upper, lower = ROWS[limb][:2]
        straight[:, lower] = dancer[:, upper]
    return _wrong_limbs(puppets.restored(straight, dancer), limbs)._replace(plain=0.9)


def limbs_busy(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    """They dance the steps much too large, or wave, circle or kick as well."""
    limbs, frames = _one_or_both(rng, both=0.45), len(dancer)
    if rng.random() < 0.3:
        centre = smooth(dancer, rng.uniform(0.7, 2) * RATE)
        larger = puppets.restored(centre + rng.uniform(2, 4) * (dancer - centre), dancer)
        return _wrong_limbs(taking(dancer, larger, puppets.rows_of(limbs)), limbs)._replace(plain=0.8)
    phase = np.cumsum(rng.uniform(2, 9) / RATE * np.exp(0.3 * puppets.wander(rng, frames, 1)))[:, None]
    swing = np.sin(phase) * _axis(rng) + rng.random() * np.cos(phase) * _axis(rng)
    degrees = rng.uniform(25, 90) if limbs[0] in ARMS else rng.uniform(15, 50)
    return _wrong_limbs(_swung_alike(dancer, limbs, np.radians(degrees) * swing), limbs)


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
    return Spoilt(spoilt, (SMALL_LEGS,), LEGS, plain=0.6, further=0, size=(1 - size) / 0.6)


def all_small(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    size, way = rng.uniform(0.15, 0.75), rng.random()
    if way < 0.15:
        spoilt = _shrunk(dancer, ARM_ROWS, size - 0.15, rng)
        return Spoilt(spoilt, (SMALL,), ARMS, plain=0.4, further=0, size=(1.15 - size) / 0.55)
    spoilt = _shrunk(dancer, [*BONE_ROWS, PLACE] if way < 0.5 else ARM_ROWS + LEG_ROWS, size, rng)
    return Spoilt(spoilt, (SMALL,), ARMS + LEGS, plain=0.25, further=0, size=(1 - size) / PLAINLY_SMALL)


def wrong_move(dancer: Puppet, stranger: Puppet, rng: np.random.Generator) -> Spoilt:
    other, way = _elsewhere(dancer, stranger, rng), rng.random()
    if way < 0.15:
        limbs = ARMS if rng.random() < 0.65 else LEGS
        spoilt = taking(dancer, other, puppets.rows_of(limbs))
        return Spoilt(spoilt, (WRONG_MOVE,), limbs, excused=_astray(*limbs))
    if way < 0.23:  # they stop, and fidget
        idle = puppets.blended(puppets.standing(dancer), smooth(stranger, RATE / 2), rng.uniform(0, 0.4))
        idle[:, PLACE] = smooth(idle[:, PLACE], 2 * RATE)
        return Spoilt(idle, (WRONG_MOVE,), ARMS + LEGS, plain=0.6, further=0, excused=(SMALL, SMALL_LEGS))
    spoilt = taking(dancer, other, BONE_ROWS if way < 0.85 else ARM_ROWS + LEG_ROWS)
    if way < 0.7:
        sway = other[:, PLACE] - smooth(other[:, PLACE], RATE) * [1, 0, 1]
        spoilt[:, PLACE] = rng.uniform(0, 1) * sway + smooth(dancer[:, PLACE], RATE) * [1, 0, 1]
    return Spoilt(spoilt, (WRONG_MOVE,), ARMS + LEGS, plain=0.8, further=0.25)


def off_the_music(dancer: Puppet, _: Puppet, rng: np.random.Generator) -> Spoilt:
    late = rng.uniform(0.12, 0.5) * (1 if rng.random() < 0.65 else -1)
    spoilt = at_frames(dancer, np.arange(len(dancer), dtype=float) - late * RATE)
    return Spoilt(spoilt, (TIMING,), ARMS + LEGS, plain=0.35, further=0, size=abs(late) / PLAINLY_LATE, late=late)


#: How often each is planted, among the faults of limbs and among those of the whole body.
OF_A_LIMB: dict[Recipe, float] = {
    limb_in_another_move: 18,
    limbs_turned: 20,
    limbs_held: 8,
    limbs_unbent: 3,
    limbs_busy: 7,
    limb_small: 9,
    trunk_astray: 6,
}
OF_THE_BODY: dict[Recipe, float] = {legs_small: 6, all_small: 11, wrong_move: 14, off_the_music: 13}
