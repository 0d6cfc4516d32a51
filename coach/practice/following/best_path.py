"""The likeliest path through a whole take, in hindsight.

Live, the follower must answer at once, and so may leap to some other part that fits a moment of different steps.
Afterwards it is plain that the dancer only carried on. This is Viterbi's algorithm, on every STRIDE-th tick and frame.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coach.motion.features import LIKENING, Features, describe
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.following.follower import REACH, query_for
from coach.practice.following.likeness import Likeness, Query, ask, compare
from coach.reference.reference import RATE, Reference
from coach.reference.teacher import BLOCK, MOVEMENT, STRIDE, Table
from coach.runtime.kernel import kernel, records

#: What a jump costs, in seconds of perfect likeness: back and ahead. People often go back, and seldom skip ahead.
BACK, AHEAD = 0.35, 1.6
#: It costs this share of that for this many seconds after a stop or a cut.
READY_SHARE, READY = 0.55, 0.5
#: What it costs to begin anywhere but at the start.
MIDWAY = 0.2
#: The likeness that it costs to go at twice the teacher's pace.
HURRY = 0.15
#: Ticks that are worked on together, which bounds the time and memory: two minutes.
PIECE = round(120 * RATE)


def best_frames(fronts: Floats, frames: Floats, reference: Reference, sensor: SensorProfile) -> Floats:
    """For each of (ticks, rows, 4) `fronts`, the frame that it was danced at. `frames` has the live ones, or NaN.

    A live frame that is near the best path is kept, being more exact.
    """
    best = frames.copy()
    for first in range(0, len(frames), PIECE):
        piece = slice(first, first + PIECE)
        placed = frames[piece][np.isfinite(frames[piece])]
        if (abs(np.diff(placed)) > 2 * REACH).any():
            path = _path(np.array(fronts[piece], np.float64), placed, reference, sensor)
            best[piece] = np.where(abs(path - frames[piece]) > 2 * REACH, path, frames[piece])
    return best


def _path(fronts: Floats, placed: Floats, reference: Reference, sensor: SensorProfile) -> Floats:
    """Only the blocks that the follower was in, and those after them, are looked at."""
    table = reference.teacher.table
    visited = placed.astype(int) // (BLOCK * STRIDE)
    blocks = np.unique(np.minimum([visited, visited + 1], len(table.sparse) - 1))
    frames = (STRIDE * (BLOCK * blocks[:, None] + np.arange(BLOCK))).ravel()
    steps = np.empty(-(-len(fronts) // STRIDE), np.int64)
    _search(fronts, blocks, frames, table, query_for(reference, sensor), records(Features), records(Likeness), steps)
    ticks = np.minimum(np.rint(np.arange(len(fronts)) / STRIDE).astype(int), len(steps) - 1)
    return np.asarray(np.minimum(frames[steps[ticks]], len(reference.shown) - 1), np.float64)


@kernel
def _search(
    fronts: Floats, blocks: NDArray[np.int64], frames: NDArray[np.int64], table: Table, queries: Sequence[Query],
    bodies: Sequence[Features], likenesses: Sequence[Likeness], out: NDArray[np.int64],
) -> None:  # fmt: skip
    """Write in `out` the index into `frames` of each STRIDE-th tick. `frames` are those of the sparse `blocks`."""
    body, query, likeness = bodies[0], queries[0], likenesses[0]
    came_from = np.zeros((len(out), len(frames)), np.int32)
    totals, before = np.zeros(len(frames)), np.zeros(len(frames))
    totals[1:] = -MIDWAY * RATE / STRIDE
    ready_until = 0.0
    for tick in range(len(fronts)):
        describe(fronts[tick], query.depth_weight, query.turning, query.drift, body)
        ask(body, table.mean, query)
        if body.cut or body.ticks_halted > STRIDE or query.squares[0, MOVEMENT] < query.half / 3:
            ready_until = tick + READY * RATE
        if tick % STRIDE:
            continue
        before, totals = totals, before
        leader = int(before.argmax())
        for index in range(len(blocks)):
            compare(query, 0, table.sparse[blocks[index]], LIKENING, likeness)
            for at in range(BLOCK):
                cell = index * BLOCK + at
                price = (BACK if cell < leader else AHEAD) * (READY_SHARE if tick <= ready_until else 1.0)
                source, total = leader, before[leader] - price * RATE / STRIDE + likeness.dancing[at]
                for step in range(min(cell + 1, 3)):
                    fit = max(likeness.stopped[at], likeness.dancing[at]) if step == 0 else likeness.dancing[at]
                    arriving = before[cell - step] + fit - (HURRY if step == 2 else 0.0)
                    if arriving > total and frames[cell] - frames[cell - step] == step * STRIDE:
                        source, total = cell - step, arriving
                came_from[tick // STRIDE, cell] = source
                totals[cell] = total
    out[-1] = totals.argmax()
    for step in range(len(out) - 1, 0, -1):
        out[step - 1] = came_from[step, out[step]]
