"""How each part of the dancer has differed from the teacher's lately, and how it usually does."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, Z
from coach.motion.rows import N_ROWS, PARTS, ROW_PART
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces, project
from coach.runtime.kernel import kernel


class Remembering(NamedTuple):
    """Shares are of one tick in a running mean."""

    #: For the last moment, and for the last second or so.
    moment: float = 0.11
    spell: float = 0.035
    #: Once the moment's error is below this share of the spell's, the spell is forgotten as fast as the moment.
    mended: float = 0.4
    #: A swing is the difference between two running means of a row.
    swing_quick: float = 0.4
    swing_slow: float = 0.07
    #: What is usual is a mean over the whole take, begun as if this many ticks had shown an ordinary dancer,
    first_ticks: float = 45
    #: and over no more than this many.
    most_ticks: float = 400
    #: A distance counts as at most this much above what is calm, so that a passing fault hardly raises that.
    rise: float = 0.25
    #: A lasting difference is put down to build or camera, up to this many times the part's spread.
    build: float = 1.0


REMEMBERING = Remembering()
#: Squared spreads. A difference much smaller than this is as good as none.
LEAST_SQUARE = 0.25
#: The two spans of time that `Lately` is kept for.
MOMENT, SPELL = 0, 1
#: (parts,) as in `Part`; and one over the number of rows in each.
SPREADS = np.array([part.spread for part in PARTS])
_ROW_SHARE = 1 / np.bincount(ROW_PART[ROW_PART >= 0])
#: (rows,) what a row's squared length counts for in its part's.
ROW_WEIGHTS = np.where(ROW_PART >= 0, (_ROW_SHARE / SPREADS**2)[ROW_PART], 0)


class Lately:
    """Running means for one part. Lengths are squared, and in the part's own spreads."""

    seen: float
    #: The difference from the teacher; its shares within the eigenspace and off it; and what it is without warping.
    error: float
    d_star: float
    d_sharp: float
    unwarped: float
    #: The dancer's swing, the teacher's, and their product.
    own_swing: float
    their_swing: float
    both_swing: float
    #: How far the teacher is from the centre of their movement, and the product of that with the dancer's distance.
    their_reach: float
    both_reach: float


class Usually:
    """One part over the whole take."""

    ticks: float
    #: The mean `distance`; the same, but slow to rise; and the means of the swings.
    error: float
    calm: float
    own_swing: float
    their_swing: float


class RowMemory:
    """What is kept of each row of the outline."""

    ticks: int
    #: The mean difference from the teacher in the last moment and for a spell, less `build`; and the lasting one.
    offset: Annotated[Floats, N_ROWS, 3]
    spell_offset: Annotated[Floats, N_ROWS, 3]
    build: Annotated[Floats, N_ROWS, 3]
    #: The running means for swings: (dancer or teacher, row).
    quick: Annotated[Floats, 2, N_ROWS, 3]
    slow: Annotated[Floats, 2, N_ROWS, 3]
    known: Annotated[Floats, N_ROWS]


class Standard(NamedTuple):
    """What the dancer is compared with."""

    #: (frames, rows, 4) the teacher's outlines, and (frames, rows, 3) the centres of their movement.
    front: Floats
    centres: Floats
    spaces: Eigenspaces
    #: What a difference in depth counts for, and how many spreads apart the sensors show two good dancers.
    depth_weight: float
    spread: float
    #: (frames, limbs) the teacher's marks.
    marks: NDArray[np.int8]


@kernel
def distance(square: float) -> float:
    """The scale on which evidence is weighed: logarithmic, but for differences too small to matter."""
    return float(np.log1p(square / LEAST_SQUARE))


@kernel
def _swing(rows: RowMemory, who: int, row: int, axis: int, place: float, afresh: bool) -> float:
    if afresh:
        rows.quick[who, row, axis] = rows.slow[who, row, axis] = place
    rows.quick[who, row, axis] += REMEMBERING.swing_quick * (place - rows.quick[who, row, axis])
    rows.slow[who, row, axis] += REMEMBERING.swing_slow * (place - rows.slow[who, row, axis])
    return float(rows.quick[who, row, axis] - rows.slow[who, row, axis])


@kernel
def _learn_build(rows: RowMemory, row: int, apart: Floats, share: float, most: float) -> None:
    """Move a row's build by `share` of the (3,) difference that is left, and keep it within `most`."""
    pull, square = share / np.sqrt(1 + (apart[0] ** 2 + apart[1] ** 2 + apart[2] ** 2) / (2 * most) ** 2), 0.0
    for axis in range(3):
        rows.build[row, axis] += pull * apart[axis]
        square += rows.build[row, axis] ** 2
    for axis in range(3):
        rows.build[row, axis] *= min(most / np.sqrt(square + 1e-12), 1.0)


@kernel
def compare(
    front: Floats, frame: float, due: int, learning: bool, standard: Standard, rows: RowMemory,
    usually: Sequence[Usually], now: Sequence[Lately],
) -> None:  # fmt: skip
    """Write (parts,) `now` for the dancer's (rows, 4) `front`, at `frame` while the music is at `due` or −1.

    If `learning`, the dancer is doing the right steps, and so shows their build.
    """
    low = min(int(frame), len(standard.front) - 2)
    theirs, next_ones, gone = standard.front[low], standard.front[low + 1], frame - low
    apart, errors, within = np.empty(3), np.zeros(DIMENSIONS), np.empty(DIMENSIONS)
    moment, spell = max(REMEMBERING.moment, 1 / rows.ticks), max(REMEMBERING.spell, 1 / rows.ticks)
    for row in range(N_ROWS):
        index, trust = ROW_PART[row], min(front[row, TRUST], theirs[row, TRUST])
        afresh, rows.known[row] = rows.ticks == 1 or rows.known[row] == 0, trust
        if index < 0 or trust == 0:
            continue
        part = now[index]
        part.seen += trust * _ROW_SHARE[index]
        for axis in range(3):
            depth = standard.depth_weight if axis == Z else 1.0
            weight = trust * ROW_WEIGHTS[row] * depth**2
            own, teacher = front[row, axis] - rows.build[row, axis], theirs[row, axis]
            teacher += gone * (next_ones[row, axis] - teacher)
            apart[axis] = depth * (own - teacher)
            rows.offset[row, axis] += moment * (trust * apart[axis] - rows.offset[row, axis])
            rows.spell_offset[row, axis] += spell * (trust * apart[axis] - rows.spell_offset[row, axis])
            own_swing = _swing(rows, 0, row, axis, front[row, axis], afresh)
            their_swing = _swing(rows, 1, row, axis, teacher, afresh)
            reach = teacher - standard.centres[low, row, axis]
            part.error += weight * (own - teacher) ** 2
            part.unwarped += weight * (own - (standard.front[due, row, axis] if due >= 0 else teacher)) ** 2
            part.own_swing += weight * own_swing**2
            part.their_swing += weight * their_swing**2
            part.both_swing += weight * own_swing * their_swing
            part.their_reach += weight * reach**2
            part.both_reach += weight * reach * (own - teacher + reach)
            if row < N_SEGMENTS:
                errors[3 * row + axis] = trust * apart[axis]
        if learning:
            share = trust / (REMEMBERING.first_ticks + usually[index].ticks)
            _learn_build(rows, row, apart, share, REMEMBERING.build * SPREADS[index] * standard.spread)
    project(errors, standard.spaces, low, within)
    for at in range(DIMENSIONS):
        index, weight = ROW_PART[at // 3], ROW_WEIGHTS[at // 3]
        now[index].d_star += weight * within[at] ** 2
        now[index].d_sharp += weight * (errors[at] - within[at]) ** 2


@kernel
def learn(lately: Lately, usually: Usually) -> None:
    """Take the last moment of one part into what is usual for it."""
    usually.ticks = min(usually.ticks + lately.seen, REMEMBERING.most_ticks)
    share = lately.seen / (REMEMBERING.first_ticks + usually.ticks)
    usually.error += share * (distance(lately.error) - usually.error)
    usually.calm += 2 * share * min(distance(lately.error) - usually.calm, REMEMBERING.rise)
    usually.own_swing += share * (lately.own_swing - usually.own_swing)
    usually.their_swing += share * (lately.their_swing - usually.their_swing)
