"""Online time warping with probabilities: how likely the dancer is to be at each frame, at each tempo, on each side.

It is the forward algorithm of a hidden Markov model, which sums over the warping paths where plain DTW keeps the best
one. So the result also says how sure it is. Only the blocks that are awake are worked on.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.practice.following.likeness import Likeness
from coach.reference.teacher import BLOCK
from coach.runtime.kernel import Singles, kernel, records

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


class Block:
    """The chances of BLOCK frames on one side. All blocks' add up to 1 once multiplied by the follower's scale."""

    cells: Annotated[Singles, N_TEMPOS, BLOCK]
    #: Their sums over the tempos; the same weighted by tempo; and by the likeness of the movement.
    chance: Annotated[Singles, BLOCK]
    by_tempo: Annotated[Singles, BLOCK]
    by_movement: Annotated[Singles, BLOCK]


class Lattice(NamedTuple):
    """The first axis is the side: the dancer as they are, then in the mirror."""

    blocks: tuple[Sequence[Block], Sequence[Block]]
    #: (2, blocks) each block's sum, and the ticks for which it stays awake however small that is. −1 is asleep.
    masses: Floats
    awake: NDArray[np.int64]


class Odds:
    """What moves one side's blocks on by a tick, one after another."""

    #: Each tempo gets a share of its own chance, and a share of all the tempos' together.
    of_own: Annotated[Singles, N_TEMPOS]
    of_all: Annotated[Singles, N_TEMPOS]
    #: For each frame: the chance of jumping into a cell, and the likelihoods of a pause and of dancing.
    arrivals: Annotated[Singles, BLOCK]
    fits: Annotated[Singles, 2, BLOCK]
    #: The block's cells once they have changed tempo, after the last HALO of the block before.
    mixed: Annotated[Singles, N_TEMPOS, HALO + BLOCK]
    #: The most chance that one of the block's last HALO frames had. It is 0 if the block was not moved.
    spill: float


#: The rows of `Odds.fits`.
PAUSED, DANCING = 0, 1


def new_lattice(blocks: int) -> Lattice:
    """With every block asleep."""
    sides = records(Block, blocks), records(Block, blocks)
    return Lattice(sides, np.zeros((2, blocks)), np.full((2, blocks), -1))


@kernel
def advance(block: Block, odds: Odds) -> None:
    """Move the cells of `block` on by a tick. What steps out of it is kept in `odds`, for the next block."""
    for tempo in range(N_TEMPOS):
        for at in range(HALO):
            odds.mixed[tempo, at] = odds.mixed[tempo, BLOCK + at] if odds.spill else 0
        of_own, of_all = odds.of_own[tempo], odds.of_all[tempo]
        for at in range(BLOCK):
            odds.mixed[tempo, HALO + at] = of_own * block.cells[tempo, at] + of_all * block.chance[at]
    odds.spill = max(block.chance[BLOCK - 2], block.chance[BLOCK - 1])
    for tempo in range(N_TEMPOS):
        none, one, two = STEPS[tempo, 0], STEPS[tempo, 1], STEPS[tempo, 2]
        doing = DANCING if tempo else PAUSED
        for at in range(BLOCK):
            stepped = none * odds.mixed[tempo, at + 2] + one * odds.mixed[tempo, at + 1] + two * odds.mixed[tempo, at]
            block.cells[tempo, at] = odds.fits[doing, at] * (odds.arrivals[at] + stepped)


@kernel
def add_up(block: Block, likeness: Likeness) -> float:
    """Write the sums of a block's cells, and return its mass."""
    mass = np.float32(0)
    for at in range(BLOCK):
        chance = by_tempo = np.float32(0)
        for tempo in range(N_TEMPOS):
            chance += block.cells[tempo, at]
            by_tempo += np.float32(TEMPOS[tempo]) * block.cells[tempo, at]
        block.chance[at] = chance
        block.by_tempo[at] = by_tempo
        block.by_movement[at] = chance * likeness.moving[at]
        mass += chance
    return float(mass)


@kernel
def put_to_sleep(lattice: Lattice, side: int, index: int) -> None:
    """Forget a block."""
    block = lattice.blocks[side][index]
    for at in range(BLOCK):
        block.chance[at] = block.by_tempo[at] = block.by_movement[at] = 0
        for tempo in range(N_TEMPOS):
            block.cells[tempo, at] = 0
    lattice.masses[side, index] = 0
    lattice.awake[side, index] = -1


@kernel
def begin_at(lattice: Lattice, first: int, last: int, mirrored: float, ticks: int) -> None:
    """Put all the chance on the frames from `first` to `last`, and keep them awake for `ticks`."""
    for side in range(2):
        for index in range(lattice.awake.shape[1]):
            if lattice.awake[side, index] >= 0:
                put_to_sleep(lattice, side, index)
        for frame in range(first, last + 1):
            block, at = lattice.blocks[side][frame // BLOCK], frame % BLOCK
            block.chance[at] = (mirrored if side else 1 - mirrored) / (last + 1 - first)
            for tempo in range(N_TEMPOS):
                block.cells[tempo, at] = block.chance[at] / N_TEMPOS
            lattice.awake[side, frame // BLOCK] = ticks


@kernel
def around(lattice: Lattice, frame: float, reach: int) -> tuple[float, float, float, float]:
    """Within `reach` of `frame`, on both sides: the chance, and the mean frame, tempo and likeness of movement."""
    middle, count = int(frame + 0.5), lattice.awake.shape[1] * BLOCK
    chance, place, tempo, movement = 1e-30, 1e-30 * frame, 0.0, 0.0
    for blocks in lattice.blocks:
        for near in range(max(middle - reach, 0), min(middle + reach + 1, count)):
            block, at = blocks[near // BLOCK], near % BLOCK
            chance += block.chance[at]
            place += near * float(block.chance[at])
            tempo += block.by_tempo[at]
            movement += block.by_movement[at]
    return chance, place / chance, tempo / chance, movement / chance
