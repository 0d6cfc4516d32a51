"""Which blocks of the reference to work on, so that a step costs much the same for any length of dance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import kernel
from coach.practice.following.paths import NEVER
from coach.reference.blocks import BLOCK

#: Frames within which two cells are the same place.
NEAR = 30
#: A path this many frames from the end of its block may soon enter the next.
ABOUT_TO_LEAVE = 12
#: The blocks in half an hour, at which a `Budget` has grown in full.
LONG_REFERENCE = 840


class Budget(NamedTuple):
    """Blocks a tick, in a short reference and in a long one."""

    #: Those that stay awake because a path in them shows promise.
    kept: int
    kept_when_long: int
    #: Sleeping ones that are tried in turn.
    tried: int
    tried_when_long: int


FOLLOWING = Budget(kept=6, kept_when_long=15, tried=4, tried_when_long=16)
SEARCHING = Budget(kept=12, kept_when_long=30, tried=48, tried_when_long=72)


class BlockState:
    """One block's cheapest path."""

    least: np.float32
    least_cell: int
    awake: bool


@kernel
def wake(blocks: Sequence[BlockState], budget: Budget, place: float, expected: float, cursor: int) -> int:
    """Wake the most promising of the (blocks,) `blocks`, those around two frames, and the next few after `cursor`.

    Returns the new cursor. `expected` may be NaN.
    """
    count = len(blocks)
    length = min(count / LONG_REFERENCE, 1.0)
    kept = np.full(int(budget.kept + length * (budget.kept_when_long - budget.kept)), -1)
    for block in range(count):
        blocks[block].awake = False
        if blocks[block].least < NEVER:
            entry = block
            for rank in range(len(kept)):
                if entry >= 0 and (kept[rank] < 0 or blocks[entry].least < blocks[kept[rank]].least):
                    kept[rank], entry = entry, kept[rank]
    for block in kept:
        if block >= 0:
            blocks[block].awake = True
            if blocks[block].least_cell >= BLOCK - ABOUT_TO_LEAVE:
                blocks[min(block + 1, count - 1)].awake = True
    for centre in (place, expected):
        if np.isfinite(centre):
            for frame in (centre - NEAR, centre + NEAR):
                blocks[int(min(max(frame / BLOCK, 0), count - 1))].awake = True
    to_try = int(budget.tried + length * (budget.tried_when_long - budget.tried))
    for _ in range(count):
        if to_try > 0:
            cursor = (cursor + 1) % count
            to_try -= not blocks[cursor].awake
            blocks[cursor].awake = True
    return cursor
