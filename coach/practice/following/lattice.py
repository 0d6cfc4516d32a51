"""Online time warping with probabilities: how likely the dancer is to be at each frame, at each tempo, on each side.

It is the forward algorithm of a hidden Markov model, which sums over the warping paths where plain DTW keeps the best
one. So the result also says how sure it is. Only the blocks that are awake are worked on.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.reference.teacher import BLOCK, Singles
from coach.runtime.kernel import kernel

#: Frames a tick. The first is a pause.
TEMPOS = np.array([0.0, 0.35, 0.6, 0.8, 1.0, 1.3])
N_TEMPOS = len(TEMPOS)
#: No tempo goes further in one tick.
HALO = 2
#: The chance of a step that is a frame longer than the tempo's, and of one that is a frame shorter.
JITTER = 0.04


def _steps(tempo: float) -> list[float]:
    """The chances of going on by 0, 1 and 2 frames."""
    none, two = (max(1 - tempo, 0) + JITTER, max(tempo - 1, 0) + JITTER) if tempo else (1, 0)
    return [none, 1 - none - two, two]


STEPS = np.array([_steps(tempo) for tempo in TEMPOS], np.float32)


class Lattice(NamedTuple):
    """The first axis is the side: the dancer as they are, then in the mirror."""

    #: (2, tempos, HALO + frames) chances, which add up to 1 once they are multiplied by the follower's scale.
    cells: Singles
    #: (2, 3, frames) their sums over the tempos; the same weighted by tempo; and by the likeness of the movement.
    totals: Singles
    #: (2, blocks) each block's sum, and the ticks for which it stays awake however small that is. −1 is asleep.
    masses: Floats
    awake: NDArray[np.int64]


CHANCE, BY_TEMPO, BY_MOVEMENT = range(3)


def new_lattice(blocks: int) -> Lattice:
    """With every block asleep."""
    cells = np.zeros((2, N_TEMPOS, HALO + blocks * BLOCK), np.float32)
    totals = np.zeros((2, 3, blocks * BLOCK), np.float32)
    return Lattice(cells, totals, np.zeros((2, blocks)), np.full((2, blocks), -1))


@kernel
def advance(cells: Singles, start: int, switches: Singles, arrivals: Singles, fits: Singles, mixed: Singles) -> None:
    """Move one side's block that begins at frame `start` on by a tick. Later blocks must have been moved already.

    `switches` (tempos, tempos) are the chances of changing to each tempo from each, `arrivals` (BLOCK,) those of
    jumping into each cell, and `fits` (2, BLOCK) the likelihoods of dancing and of a pause. `mixed` is room to work in.
    """
    mixed[:] = 0
    for tempo in range(N_TEMPOS):
        for before in range(N_TEMPOS):
            chance, old = switches[tempo, before], cells[before, start : start + HALO + BLOCK]
            for at in range(HALO + BLOCK):
                mixed[tempo, at] += chance * old[at]
    for tempo in range(N_TEMPOS):
        none, one, two = STEPS[tempo, 0], STEPS[tempo, 1], STEPS[tempo, 2]
        row, fit, new = mixed[tempo], fits[0 if tempo else 1], cells[tempo, HALO + start : HALO + start + BLOCK]
        for at in range(BLOCK):
            new[at] = fit[at] * (arrivals[at] + none * row[at + 2] + one * row[at + 1] + two * row[at])


@kernel
def add_up(lattice: Lattice, side: int, block: int, movement: Singles) -> None:
    """Write a block's totals and mass. `movement` (BLOCK,) is the likeness of the movement at its frames."""
    start = block * BLOCK
    chances = lattice.totals[side, CHANCE, start : start + BLOCK]
    by_tempo = lattice.totals[side, BY_TEMPO, start : start + BLOCK]
    chances[:] = by_tempo[:] = 0
    for tempo in range(N_TEMPOS):
        cells, pace = lattice.cells[side, tempo, HALO + start : HALO + start + BLOCK], np.float32(TEMPOS[tempo])
        for at in range(BLOCK):
            chances[at] += cells[at]
            by_tempo[at] += pace * cells[at]
    mass = np.float32(0)
    for at in range(BLOCK):
        lattice.totals[side, BY_MOVEMENT, start + at] = chances[at] * movement[at]
        mass += chances[at]
    lattice.masses[side, block] = mass


@kernel
def put_to_sleep(lattice: Lattice, side: int, block: int) -> None:
    """Forget a block."""
    lattice.cells[side, :, HALO + block * BLOCK : HALO + (block + 1) * BLOCK] = 0
    lattice.totals[side, :, block * BLOCK : (block + 1) * BLOCK] = 0
    lattice.masses[side, block], lattice.awake[side, block] = 0, -1


@kernel
def around(lattice: Lattice, frame: float, reach: int) -> tuple[float, float, float, float]:
    """Within `reach` of `frame`, on both sides: the chance, and the mean frame, tempo and likeness of movement."""
    totals, middle = lattice.totals, int(frame + 0.5)
    chance, place, tempo, movement = 1e-30, 1e-30 * frame, 0.0, 0.0
    for side in range(2):
        for at in range(max(middle - reach, 0), min(middle + reach + 1, totals.shape[2])):
            chance, place = chance + totals[side, CHANCE, at], place + at * float(totals[side, CHANCE, at])
            tempo, movement = tempo + totals[side, BY_TEMPO, at], movement + totals[side, BY_MOVEMENT, at]
    return chance, place / chance, tempo / chance, movement / chance
