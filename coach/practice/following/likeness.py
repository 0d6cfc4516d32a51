"""How alike the dancer is to each frame of a block, from −1 to 1."""

from typing import Annotated

import numpy as np

from coach.motion.features import Features, Likening
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.rows import FOLLOWED_WEIGHTS, N_FOLLOWED, OPPOSITE_ROW, REFLECTION
from coach.reference.teacher import BLOCK, MOVEMENT, STANCE, Frames
from coach.runtime.kernel import Singles, kernel

#: Where a query keeps, after a row's x, y and z, what the teacher's squared length counts for.
SQUARE = 3


class Query:
    """The dancer at one tick, on each side: as they are, and in the mirror."""

    #: (side, MOVEMENT or STANCE, row): x, y, z and SQUARE.
    rows: Annotated[Singles, 2, 2, N_FOLLOWED, 4]
    #: (side, MOVEMENT or STANCE) the dancer's own squared lengths.
    squares: Annotated[Floats, 2, 2]
    #: The squared length of half a movement.
    half: float
    depth_weight: float
    turning: float
    drift: float
    #: (side, row) the dancer's stance; and how it usually differs from the teacher's, by build, style or camera.
    stance: Annotated[Floats, 2, N_FOLLOWED, 3]
    habit: Annotated[Floats, 2, N_FOLLOWED, 3]


class Likeness:
    """For each frame of the block that was last compared."""

    #: For a dancer who is dancing on, for one who has stopped there, and of the movement alone.
    dancing: Annotated[Singles, BLOCK]
    stopped: Annotated[Singles, BLOCK]
    moving: Annotated[Singles, BLOCK]
    #: (MOVEMENT or STANCE) sums over the rows: of the dancer's times the teacher's, and of the teacher's squared.
    products: Annotated[Singles, 2, BLOCK]
    squares: Annotated[Singles, 2, BLOCK]


@kernel
def ask(body: Features, mean: Floats, query: Query) -> None:
    """Write `query` for `body`. `mean` is the teacher's, as in `Table`."""
    for side in range(2):
        moving = standing = 0.0
        for row in range(N_FOLLOWED):
            own = OPPOSITE_ROW[row] if side else row
            trust = body.front[own, TRUST] * mean[row, TRUST]
            for axis in range(3):
                sign = REFLECTION[row, axis] if side else 1.0
                movement = trust * sign * body.movement[own, axis]
                weight = FOLLOWED_WEIGHTS[row] * (query.depth_weight if axis == Z else 1.0)
                query.stance[side, row, axis] = weight * (sign * body.front[own, axis] - mean[row, axis])
                stance = trust * (query.stance[side, row, axis] - query.habit[side, row, axis])
                query.rows[side, MOVEMENT, row, axis] = trust * movement
                query.rows[side, STANCE, row, axis] = trust * stance
                moving, standing = moving + movement**2, standing + stance**2
            query.rows[side, MOVEMENT, row, SQUARE] = query.rows[side, STANCE, row, SQUARE] = trust * trust
        query.squares[side, MOVEMENT], query.squares[side, STANCE] = moving, standing


@kernel
def learn_habit(query: Query, block: Frames, at: int, share: float) -> None:
    """Take `share` of how the dancer's stance differs from that at frame `at` of a `block`."""
    for side in range(2):
        for row in range(N_FOLLOWED):
            taken = share * query.rows[side, STANCE, row, SQUARE]
            for axis in range(3):
                apart = query.stance[side, row, axis] - block.rows[STANCE, row, axis, at]
                query.habit[side, row, axis] += taken * (apart - query.habit[side, row, axis])


@kernel
def compare(query: Query, side: int, block: Frames, rules: Likening, out: Likeness) -> None:
    """Write `out` for one `block` of a `Table`."""
    for kind in range(2):
        for at in range(BLOCK):
            out.products[kind, at] = out.squares[kind, at] = 0
        for row in range(N_FOLLOWED):
            own_x, own_y = query.rows[side, kind, row, X], query.rows[side, kind, row, Y]
            own_z, weight = query.rows[side, kind, row, Z], query.rows[side, kind, row, SQUARE]
            for at in range(BLOCK):
                x, y, z = block.rows[kind, row, X, at], block.rows[kind, row, Y, at], block.rows[kind, row, Z, at]
                out.products[kind, at] += own_x * x + own_y * y + own_z * z
                out.squares[kind, at] += weight * (x * x + y * y + z * z)
    half, own = np.float32(query.half), np.float32(1 / np.sqrt(query.squares[side, MOVEMENT] + query.half))
    both_still = np.float32(rules.stillness * query.half * own)
    stopped = np.float32((1 - rules.stance) * rules.stillness * np.sqrt(query.half) * own)
    standing = np.float32(query.squares[side, STANCE] + rules.half_stance**2)
    of_stance, of_movement = np.float32(2 * rules.stance), np.float32(1 - rules.stance)
    for at in range(BLOCK):
        theirs = np.float32(1) / np.sqrt(out.squares[MOVEMENT, at] + half)
        stance = of_stance * out.products[STANCE, at] / (out.squares[STANCE, at] + standing)
        out.moving[at] = out.products[MOVEMENT, at] * own * theirs
        out.dancing[at] = stance + of_movement * (out.moving[at] + both_still * theirs)
        out.stopped[at] = stance + stopped
