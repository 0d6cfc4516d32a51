"""The recurrence of online DTW, with tempo and jumps, for one block of the reference.

A cell is a frame and a tempo, and holds the cost of the cheapest path that ends there now. Each tick a path advances
at its tempo. It may pay to change tempo, or to jump from the best cell to any other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.kernel import kernel
from coach.reference.blocks import BLOCK, Singles

#: Reference frames per tick that a path may advance by. 0 is a pause.
TEMPOS = (0.0, 0.25, 0.4, 0.5, 0.6, 0.75, 0.87, 1.0, 1.2, 1.5, 2.0)
N_TEMPOS = len(TEMPOS)
#: The cost of a cell that no path reaches.
NEVER = np.float32(1e9)
#: Frames that the fastest path takes from the block before.
HALO = 2


class Moves(NamedTuple):
    """What paths may do on one tick. Tempos are fractions, so whole frames fall due on some ticks and not others."""

    #: (tempos,) frames by which each advances.
    shifts: NDArray[np.int64]
    #: (tempos,) what each pays for the tick.
    tolls: Singles
    #: For changing to the next tempo, and to any other.
    change: np.float32
    leap: np.float32
    #: The last tick's least cost. It is taken off every path, so that costs stay small and a jump starts from 0.
    best_before: np.float32


@kernel
def advance(
    cells: Singles, block: int, moves: Moves, fit: Singles, jump: Singles, old: Singles, least: Singles
) -> None:
    """One tick of every path into `block` of the (blocks, tempos, BLOCK) `cells`.

    The block before must not have been advanced yet. `fit` and `jump` (BLOCK,) are the costs of being at each
    frame and of jumping to it. `least` (BLOCK,) gets each frame's least cost at any tempo. `old` is scratch space
    of (tempos + 1, HALO + BLOCK).
    """
    for tempo in range(N_TEMPOS):
        for cell in range(HALO):
            old[tempo, cell] = cells[block - 1, tempo, BLOCK - HALO + cell] - moves.best_before if block else NEVER
        for cell in range(BLOCK):
            old[tempo, HALO + cell] = cells[block, tempo, cell] - moves.best_before
    for cell in range(HALO + BLOCK):
        cheapest = NEVER
        for tempo in range(N_TEMPOS):
            cheapest = min(cheapest, old[tempo, cell])
        old[N_TEMPOS, cell] = cheapest + moves.leap
    for cell in range(BLOCK):
        least[cell] = NEVER
    for tempo in range(N_TEMPOS):
        first, toll = HALO - moves.shifts[tempo], moves.tolls[tempo]
        same, leaping = old[tempo, first:], old[N_TEMPOS, first:]
        slower, faster = old[max(tempo - 1, 0), first:], old[min(tempo + 1, N_TEMPOS - 1), first:]
        for cell in range(BLOCK):
            going_on = min(min(same[cell], leaping[cell]), min(slower[cell], faster[cell]) + moves.change)
            cost = min(going_on, jump[cell]) + fit[cell] + toll
            cells[block, tempo, cell] = cost
            least[cell] = min(least[cell], cost)
