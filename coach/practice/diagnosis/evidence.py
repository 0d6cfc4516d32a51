"""The named evidence that the decision weighs, made from `differences.py`.

A field is for the last moment, unless it is named for a `spell` of about a second, for what is `usual` over the whole
take, or for what is `calm`: usual, but for passing faults. Distances are on the scale of `distance`. A size is the
logarithm of the dancer's movement over the teacher's, so 0 for the same size.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coach.motion.body import N_LIMBS
from coach.motion.rows import N_PARTS, N_ROWS, ROW_PART
from coach.practice.diagnosis.differences import LEAST_SQUARE, ROW_WEIGHTS, Lately, RowMemory, Usually, distance
from coach.runtime.kernel import kernel

#: A part that was seen less well than this is not judged.
LEAST_SEEN = 0.55
#: Squared spreads. A movement this small could be noise, so its size says little.
LEAST_SWING = 0.15
#: Seconds. Lateness is measured in these, and a lag of less is on time.
LATE_UNIT = 0.1


@dataclass
class PartEvidence:
    """For one of PARTS."""

    seen: float
    #: Distances from the teacher: in all, in one steady direction, and off the eigenspace.
    error: float
    spell_error: float
    usual_error: float
    calm_error: float
    held: float
    spell_held: float
    spell_d_sharp: float
    #: How much the teacher moves it.
    asked: float
    spell_asked: float
    size: float
    spell_size: float
    usual_size: float
    #: The share of the teacher's swing that the dancer lacks.
    unshared: float
    spell_unshared: float
    #: The share of the distance that is only from not reaching as far.
    short: float


@dataclass
class BodyEvidence:
    """For the five limbs together. The fields that `PartEvidence` has too mean the same."""

    #: Always 1.
    constant: float
    #: 1 if there is no music, and if the dancer has not been placed.
    free: float
    unplaced: float
    #: Falls from 1 as ticks are gathered.
    fresh: float
    #: The follower's likeness of movement.
    likeness: float
    spell_likeness: float
    #: The likeness at the fixed lag that fits best. Without music, the follower's.
    fit: float
    spell_fit: float
    calm_fit: float
    #: How far off the music that lag is, and by how much it fits better than being on time.
    lag: float
    lag_gain: float
    #: How far off the music the follower has the dancer, and the d* that its warping removes.
    late: float
    warped_away: float
    d_star: float
    d_sharp: float
    spell_error: float
    usual_error: float
    calm_error: float
    #: The distances of the limbs that are second and third furthest off.
    second_error: float
    third_error: float
    #: How far above what is calm for it the limb is that has risen third most.
    third_rise: float
    #: The sizes of all the limbs, and of the one that falls least short.
    size: float
    spell_size: float
    usual_size: float
    largest_size: float
    unshared: float
    spell_unshared: float
    short: float
    #: How little the swings correlate, as a logarithm; and their mean correlation over all the parts that move.
    unlike: float
    spell_unlike: float
    parts_alike: float


@kernel
def _size(own: float, theirs: float) -> float:
    """Larger than the teacher is no fault, so it counts only a little."""
    return float(min(np.log((own + LEAST_SWING) / (theirs + LEAST_SWING)) / 2, 0.3))


@kernel
def _unshared(lately: Lately) -> float:
    return min(max((lately.their_swing - lately.both_swing) / (lately.their_swing + LEAST_SWING), -0.3), 1.2)


@kernel
def _short(lately: Lately) -> float:
    missing = max(lately.their_reach - lately.both_reach, 0) ** 2 / (lately.their_reach + LEAST_SWING)
    return min(missing / (lately.error + LEAST_SQUARE), 1.0)


@kernel
def _correlation(own: float, theirs: float, both: float) -> float:
    return float(both / np.sqrt((own + LEAST_SWING) * (theirs + LEAST_SWING)))


@kernel
def _unlike(own: float, theirs: float, both: float) -> float:
    """Two who are both still are alike, and nothing is gained by being more alike than a good dancer is."""
    return float(np.log(1.1 - _correlation(own, theirs, both + LEAST_SWING)))


@kernel
def _largest_three(three: tuple[float, float, float], value: float) -> tuple[float, float, float]:
    return max(three[0], value), max(three[1], min(three[0], value)), max(three[2], min(three[1], value))


@kernel
def weigh_parts(
    moments: Sequence[Lately], spells: Sequence[Lately], usually: Sequence[Usually], rows: RowMemory,
    out: Sequence[PartEvidence],
) -> None:  # fmt: skip
    """Write (parts,) `out`. The others are for each part too."""
    held, spell_held = np.zeros(N_PARTS), np.zeros(N_PARTS)
    for row in range(N_ROWS):
        for axis in range(3):
            held[ROW_PART[row]] += ROW_WEIGHTS[row] * rows.offset[row, axis] ** 2
            spell_held[ROW_PART[row]] += ROW_WEIGHTS[row] * rows.spell_offset[row, axis] ** 2
    for index in range(N_PARTS):
        moment, spell, usual, part = moments[index], spells[index], usually[index], out[index]
        part.seen, part.held, part.spell_held = moment.seen, distance(held[index]), distance(spell_held[index])
        part.error, part.spell_error = distance(moment.error), distance(spell.error)
        part.usual_error, part.calm_error = usual.error, usual.calm
        part.spell_d_sharp = distance(spell.d_sharp)
        part.asked, part.spell_asked = distance(moment.their_swing), distance(spell.their_swing)
        part.size = _size(moment.own_swing, moment.their_swing)
        part.spell_size = _size(spell.own_swing, spell.their_swing)
        part.usual_size = _size(usual.own_swing, usual.their_swing)
        part.unshared, part.spell_unshared, part.short = _unshared(moment), _unshared(spell), _short(moment)


@kernel
def weigh_body(
    moment: Lately, spells: Sequence[Lately], usual: Usually, parts: Sequence[PartEvidence], out: BodyEvidence
) -> None:
    """Write what the parts tell in `out`. `moment`, `usual` and the last of the `spells` are means over the limbs."""
    spell, errors, rises, largest = spells[N_PARTS], (0.0, 0.0, 0.0), (-1.0, -1.0, -1.0), -1.0
    for limb in range(N_LIMBS):
        part = parts[limb]
        errors = _largest_three(errors, part.error)
        rises = _largest_three(rises, (part.error + part.spell_error) / 2 - part.calm_error)
        if limb and spells[limb].their_swing > LEAST_SWING:
            largest = max(largest, part.size, -0.999)
    _, out.second_error, out.third_error = errors
    _, _, out.third_rise = rises
    out.largest_size = largest if largest > -1 else 0.0
    out.d_star, out.d_sharp = distance(moment.d_star), distance(moment.d_sharp)
    out.warped_away = distance(moment.unwarped) - distance(moment.error)
    out.spell_error, out.usual_error, out.calm_error = distance(spell.error), usual.error, usual.calm
    out.size, out.spell_size = _size(moment.own_swing, moment.their_swing), _size(spell.own_swing, spell.their_swing)
    out.usual_size = _size(usual.own_swing, usual.their_swing)
    out.unshared, out.spell_unshared, out.short = _unshared(moment), _unshared(spell), _short(moment)
    out.unlike = _unlike(moment.own_swing, moment.their_swing, moment.both_swing)
    out.spell_unlike = _unlike(spell.own_swing, spell.their_swing, spell.both_swing)
    alike = asked = LEAST_SWING
    for one in spells[:N_PARTS]:
        share = one.their_swing / (one.their_swing + 1)
        alike, asked = alike + share * _correlation(one.own_swing, one.their_swing, one.both_swing), asked + share
    out.parts_alike = alike / asked
