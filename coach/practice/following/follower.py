"""Finding the dancer's place: online DTW over the whole reference, with tempo and jumps.

A cell is a reference frame and a tempo, and holds the cost of the cheapest path that ends there now.
Each tick a path advances at its tempo, and may pay to change tempo or to jump from the best cell to
any other. docs/method.md gives the reasoning.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.kernel import kernel
from coach.motion.motion import Floats
from coach.motion.pose import N_LINES, N_SEGMENTS
from coach.practice.following.costs import PRICES
from coach.reference.blocks import BLOCK, HALF_DRIFT, QUICK_SHARE, SLOW_SHARE, Singles
from coach.reference.reference import RATE, Reference

#: Reference frames per tick that a path may advance by. 0 is a pause.
TEMPOS = (0.0, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0)


#: A change of pose in one tick (RMS over unit vectors) that is a break, if it is also this many times
#: the recent ones.
BREAK_STEP = 0.25
BREAK_RATIO = 4.0
#: How much of the floor plane counts when either side is a camera, since half of it is estimated depth.
CAMERA_FLOOR_WEIGHT = 0.5
#: How much dearer an odd tempo is when there is music to keep to.
CLOCK_STIFFNESS = 2.0
#: How much more the music is trusted over the poses, by the number of cameras among dancer and teacher.
NOISE = (1.0, 1.3, 2.5)
#: A limb is the odd one out once its distance exceeds this many times the next worst's, plus this much.
#: It then counts for less, by at most this share.
ODD_LIMB, ODD_LIMB_DISTANCE, MOST_FORGIVEN = 2.0, 0.1, 0.95
#: Blocks that stay awake because a path in them shows promise, and sleeping blocks that are tried in turn
#: each tick: while the fit is good, and while it is poor. Both grow with the reference, to these multiples
#: at half an hour; a step's cost is therefore bounded for any length.
KEPT_BLOCKS, SWEEP_BLOCKS = (6, 12), (4, 48)
LONG_KEPT, LONG_SWEEP, LONG_BLOCKS = 2.5, (4.0, 1.5), 840

_K = len(TEMPOS)
_NEVER = np.float32(1e9)
_FROM_THE_TOP = 270  # starting again is as likely as going back this many frames, however far it is
_NEAR = 30  # frames within which two cells are the same place

# The slots of the kernel's memory.
(
    _FRAME,
    _TEMPO,
    _DISTANCE,
    _AGREEMENT,
    _MOVING,
    _MARGIN,
    _BROKE,
    _BEST,
    _STEP,
    _LOOSE,
    _CURSOR,
    _STILL,
    _LANDED,
    _SLOTS,
) = range(14)


class Match(NamedTuple):
    """The best cell after a tick."""

    frame: float
    tempo: float
    #: Mean 1 − cos between the dancer's lines and the teacher's there.
    distance: float
    #: How far the two move the same way, from −1 to 1. It cannot much exceed `moving`.
    agreement: float
    #: How much the dancer is moving, from 0 to 1.
    moving: float
    #: How much dearer the best path to any other place is.
    margin: float
    #: 1 if the movement broke off on this tick, as at a cut in a recording; otherwise 0.
    broke: float


class Follower:
    """One dancer's place in one reference. Its memory depends on the reference alone."""

    def __init__(self, reference: Reference, *, camera: bool) -> None:
        table = reference.table
        blocks = len(table.features)
        self._memory = np.zeros(_SLOTS + _K)
        self._memory[_LOOSE] = 1
        cameras = camera + (reference.motion.sensor == "camera")
        prices = PRICES._replace(off_clock=PRICES.off_clock * NOISE[cameras])
        self._fixed = (
            table.features,
            table.seen,
            len(reference.motion),
            np.array([*prices, CAMERA_FLOOR_WEIGHT if cameras else 1.0, 0.4 if camera else 1.0], np.float32),
            np.full((blocks, _K, BLOCK), _NEVER, np.float32),
            np.zeros((blocks, BLOCK), np.float32),
            np.full((3, blocks), _NEVER, np.float32),
            np.zeros((N_LINES, 12)),
            self._memory,
        )

    def step(self, pose: Floats, expected: float = np.nan, pace: float = np.nan) -> Match:
        """Take one tick's pose. A jump to the `expected` frame is cheap.

        If `pace` is given, that frame is the music's, which plays at that speed and draws the dancer to it.
        """
        return Match(*_step(pose, expected, pace, *self._fixed))

    def loosen(self) -> None:
        """The dancer was out of sight, and may come back anywhere."""
        self._memory[_LOOSE] = 1


@kernel
def _observe(pose: Floats, seen: Floats, depth_weight: float, history: Floats, memory: Floats, query: Singles) -> None:
    """Write the weighted directions and drifts of `pose` into `query`, and notice a break.

    `history` holds for each line its last direction and weight, its two running means, how much it is
    forgiven and its running distance from the teacher's.
    """
    weights = shared = step = 0.0
    for line in range(N_LINES):
        weights += pose[line, 3] * seen[line] * (1 - history[line, 10])
        both = min(pose[line, 3], history[line, 3]) > 0
        shared += both
        for axis in range(3):
            step += both * (pose[line, axis] - history[line, axis]) ** 2
    step = np.sqrt(step / max(shared, 1e-9))
    broke = step > BREAK_STEP and step > BREAK_RATIO * memory[_STEP]
    memory[_STEP] += 0.3 * (step - memory[_STEP])
    memory[_BROKE] = broke
    square = 0.0
    for line in range(N_LINES):
        weight = pose[line, 3] * seen[line] * (1 - history[line, 10]) / max(weights, 1e-9)
        for axis in range(3):
            value = pose[line, axis]
            if broke or history[line, 3] == 0:
                history[line, 4 + axis] = history[line, 7 + axis] = value
            history[line, 4 + axis] += QUICK_SHARE * (value - history[line, 4 + axis])
            history[line, 7 + axis] += SLOW_SHARE * (value - history[line, 7 + axis])
            history[line, axis] = value
            drift = (history[line, 4 + axis] - history[line, 7 + axis]) * (depth_weight if axis == 2 else 1.0)
            square += weight * drift * drift
            query[line, axis] = weight * value
            query[line, 3 + axis] = weight * drift
        query[line, 6] = weight
        history[line, 3] = pose[line, 3]
    for line in range(N_LINES):
        for axis in range(3, 6):
            query[line, axis] /= np.sqrt(square + HALF_DRIFT**2)
    memory[_MOVING] = square / (square + HALF_DRIFT**2)


@kernel
def _compare(block: Singles, query: Singles, floor_weight: np.float32, sums: Singles) -> None:
    """Leave in `sums[0]` the pose distance to each frame of `block`, and in `sums[1]` the drifts' agreement.

    Both are taken at the heading that the complex correlation of the poses gives.
    """
    own = np.float32(0)
    for row in range(6):
        for cell in range(BLOCK):
            sums[row, cell] = 0
    lift = (np.float32(1) - floor_weight) / np.float32(2)
    for line in range(N_LINES):
        x, y, z, weight = query[line, 0], query[line, 1], query[line, 2], query[line, 6]
        if weight == 0:
            continue
        own += (floor_weight * (x * x + z * z) + y * y) / (np.float32(2) * weight) + floor_weight * weight / np.float32(
            2
        )
        upright = lift * weight
        for cell in range(BLOCK):
            height = block[line, 1, cell]
            sums[0, cell] += (y - upright * height) * height
            sums[2, cell] += x * block[line, 0, cell] + z * block[line, 2, cell]
            sums[3, cell] += z * block[line, 0, cell] - x * block[line, 2, cell]
        x, y, z = query[line, 3], query[line, 4], query[line, 5]
        for cell in range(BLOCK):
            sums[1, cell] += y * block[line, 4, cell]
            sums[4, cell] += x * block[line, 3, cell] + z * block[line, 5, cell]
            sums[5, cell] += z * block[line, 3, cell] - x * block[line, 5, cell]
    for cell in range(BLOCK):
        flat = np.sqrt(sums[2, cell] * sums[2, cell] + sums[3, cell] * sums[3, cell] + np.float32(1e-12))
        sums[0, cell] = max(own - floor_weight * flat - sums[0, cell], np.float32(0))
        sums[1, cell] += (sums[4, cell] * sums[2, cell] + sums[5, cell] * sums[3, cell]) / flat


@kernel
def _forgive(pose: Floats, block: Singles, cell: int, query: Singles, history: Floats) -> None:
    """If one limb keeps disagreeing with the best cell while the others agree, follow by the others."""
    real = imaginary = 0.0
    for line in range(N_LINES):
        real += query[line, 0] * block[line, 0, cell] + query[line, 2] * block[line, 2, cell]
        imaginary += query[line, 2] * block[line, 0, cell] - query[line, 0] * block[line, 2, cell]
    size = np.sqrt(real * real + imaginary * imaginary) + 1e-9
    worst = second = 0.0
    worst_upper = 0
    for upper in range(1, N_SEGMENTS, 2):
        distance = 0.0
        for line in (upper, upper + 1):
            x, y, z = block[line, 0, cell], block[line, 1, cell], block[line, 2, cell]
            flat = (pose[line, 0] * x + pose[line, 2] * z) * real + (pose[line, 2] * x - pose[line, 0] * z) * imaginary
            distance += (query[line, 6] > 0) * (1 - flat / size - pose[line, 1] * y) / 2
        history[upper, 11] += 0.1 * (distance - history[upper, 11])
        if history[upper, 11] > worst:
            worst, second, worst_upper = history[upper, 11], worst, upper
        else:
            second = max(second, history[upper, 11])
    share = min(max(worst / (ODD_LIMB * second + ODD_LIMB_DISTANCE) - 1, 0.0), MOST_FORGIVEN)
    for line in range(1, N_SEGMENTS):
        history[line, 10] = share if 0 <= line - worst_upper <= 1 else 0.0


@kernel
def _wake(blocks: Singles, memory: Floats, expected: float, searching: int) -> None:
    """Choose the blocks to work on. Rows of `blocks`: least cost, its cell, and whether it is awake."""
    count = blocks.shape[1]
    length = min(count / LONG_BLOCKS, 1.0)
    kept = np.full(int(KEPT_BLOCKS[searching] * (1 + length * (LONG_KEPT - 1))), -1)
    sweep = int(SWEEP_BLOCKS[searching] * (1 + length * (LONG_SWEEP[searching] - 1)))
    for block in range(count):
        blocks[2, block] = 0
        if blocks[0, block] < _NEVER:
            entry = block
            for rank in range(len(kept)):
                if entry >= 0 and (kept[rank] < 0 or blocks[0, entry] < blocks[0, kept[rank]]):
                    kept[rank], entry = entry, kept[rank]
    for block in kept:
        if block >= 0:
            blocks[2, block] = 1
            if blocks[1, block] >= BLOCK - 12:
                blocks[2, min(block + 1, count - 1)] = 1
    for centre in (memory[_FRAME], expected):
        if np.isfinite(centre):
            for frame in (centre - _NEAR, centre + _NEAR):
                blocks[2, int(min(max(frame / BLOCK, 0), count - 1))] = 1
    cursor = int(memory[_CURSOR])
    for _ in range(count):
        if sweep > 0:
            cursor = (cursor + 1) % count
            sweep -= blocks[2, cursor] == 0
            blocks[2, cursor] = 1
    memory[_CURSOR] = cursor


@kernel
def _advance(cells: Singles, block: int, best: np.float32, shifts: NDArray[np.int64], tolls: Singles,
             change: np.float32, sums: Singles, old: Singles) -> np.float32:  # fmt: skip
    """One tick of every path into `block`, whose frame costs are `sums[2]` and jump prices `sums[3]`.

    Leaves the least cost at each frame in `sums[4]`, and returns the least of all.
    """
    for tempo in range(_K):
        for halo in range(2):
            old[tempo, halo] = cells[block - 1, tempo, BLOCK - 2 + halo] - best if block else _NEVER
        for cell in range(BLOCK):
            old[tempo, cell + 2] = cells[block, tempo, cell] - best
    for cell in range(BLOCK + 2):
        old[_K, cell] = _NEVER
    for tempo in range(_K):
        for cell in range(BLOCK + 2):
            old[_K, cell] = min(old[_K, cell], old[tempo, cell] + np.float32(3) * change)
    for cell in range(BLOCK):
        sums[4, cell] = _NEVER
    for tempo in range(_K):
        first, toll = 2 - shifts[tempo], tolls[tempo]
        same, anyone = old[tempo, first:], old[_K, first:]
        slower, faster = old[max(tempo - 1, 0), first:], old[min(tempo + 1, _K - 1), first:]
        for cell in range(BLOCK):
            kept = min(min(same[cell], anyone[cell]), min(slower[cell], faster[cell]) + change)
            cost = min(kept, sums[3, cell]) + sums[2, cell] + toll
            cells[block, tempo, cell] = cost
            sums[4, cell] = min(sums[4, cell], cost)
    least = _NEVER
    for cell in range(BLOCK):
        least = min(least, sums[4, cell])
    return least


@kernel
def _step(pose: Floats, expected: float, pace: float, features: Singles, seen: Floats, frames: int, prices: Singles,
          cells: Singles, danced: Singles, blocks: Singles, history: Floats, memory: Floats
          ) -> tuple[float, float, float, float, float, float, float]:  # fmt: skip
    half, drift, change, odd_tempo, false_pause, jump, loose_jump, back = prices[:8]
    far, undanced, elsewhere, off_clock, still_weight, floor_weight, depth_weight = prices[8:]
    one = np.float32(1)
    query = np.empty((N_LINES, 7), np.float32)
    sums = np.empty((6, BLOCK), np.float32)
    old = np.empty((_K + 1, BLOCK + 2), np.float32)
    _observe(pose, seen, depth_weight, history, memory, query)

    # Jumps are cheap just after a break in the movement, and somewhat cheaper after a stop.
    memory[_STILL] = memory[_STILL] + 1 if memory[_MOVING] < 0.3 else 0.9 * memory[_STILL]
    loose = max(memory[_LOOSE], memory[_BROKE])
    memory[_LOOSE] = loose * (1 - 0.5 * min(SWEEP_BLOCKS[1] / len(features), 1.0))
    jump += np.float32(max(loose, 0.5 * min(memory[_STILL] / RATE, 1.0))) * (loose_jump - jump)
    weight = np.float32(max(still_weight + (1 - still_weight) * memory[_MOVING], loose))

    clocked = np.isfinite(pace)
    odd_tempo, pace = (odd_tempo * np.float32(CLOCK_STIFFNESS), pace) if clocked else (odd_tempo, 1.0)
    shifts, tolls = np.empty(_K, np.int64), np.empty(_K, np.float32)
    for tempo in range(_K):
        phase = memory[_SLOTS + tempo] + TEMPOS[tempo]
        shifts[tempo] = int(phase + 1e-9)
        memory[_SLOTS + tempo] = phase - shifts[tempo]
        tolls[tempo] = (
            odd_tempo * (1 if clocked else memory[_MOVING]) * abs(np.log(TEMPOS[tempo] / pace))
            if tempo
            else false_pause * memory[_MOVING] + 0.004
        )

    _wake(blocks, memory, expected, 1 if loose > 0.1 or memory[_DISTANCE] > half else 0)
    place, beat = np.float32(memory[_FRAME]), np.float32(expected if np.isfinite(expected) else -1e6)
    pull = off_clock * max(weight, np.float32(0.25)) if clocked else np.float32(0)
    # Just after a jump the present place has no claim on us, and one that was danced before has.
    landed = np.float32(memory[_LANDED])
    best, best_block = _NEVER, 0
    for block in range(len(features) - 1, -1, -1):  # downward, so that each reads the last tick of the one before
        if blocks[2, block] == 0:
            if blocks[0, block] < _NEVER:
                cells[block] = blocks[0, block] = _NEVER
            continue
        _compare(features[block], query, floor_weight, sums)
        for cell in range(BLOCK):
            frame = np.float32(block * BLOCK + cell)
            away, off = abs(frame - place), abs(frame - beat)
            strange = one if min(away, off) > _NEAR else np.float32(0)
            unlikely = (one - landed) * strange + landed * np.float32(2) * (one - danced[block, cell]) * np.float32(
                off > _NEAR
            )
            cost = weight * (sums[0, cell] / (sums[0, cell] + half) + unlikely * elsewhere) - drift * sums[1, cell]
            sums[2, cell] = cost + pull * min(off / np.float32(15), one) if frame < frames else _NEVER
            length = min(away, np.float32(_FROM_THE_TOP)) if frame < _NEAR / 2 else away
            price = jump + strange * (
                far * length / (length + np.float32(300)) + undanced * (one - danced[block, cell])
            )
            sums[3, cell] = min(price, back + off / np.float32(10)) if clocked or away > _NEAR else price
        least = _advance(cells, block, np.float32(memory[_BEST]), shifts, tolls, change, sums, old)
        at = 0
        while at < BLOCK - 1 and sums[4, at] != least:
            at += 1
        blocks[0, block], blocks[1, block] = least, at
        if least <= best:
            best, best_block = least, block
            memory[_DISTANCE], memory[_AGREEMENT] = sums[0, at], sums[1, at]

    at = int(blocks[1, best_block])
    _forgive(pose, features[best_block], at, query, history)
    memory[_LANDED] = 1 if abs(best_block * BLOCK + at - place) > _NEAR else 0.97 * landed
    memory[_BEST], memory[_FRAME], memory[_MARGIN] = best, best_block * BLOCK + at, jump
    for tempo in range(_K):
        if cells[best_block, tempo, at] == best:
            memory[_TEMPO] = TEMPOS[tempo]
    for block in range(len(features)):
        if abs(block * BLOCK + blocks[1, block] - memory[_FRAME]) > _NEAR:
            memory[_MARGIN] = min(memory[_MARGIN], blocks[0, block] - best)
    for frame_danced in range(max(best_block * BLOCK + at - 8, 0), best_block * BLOCK + at + 1):
        row, column = divmod(frame_danced, BLOCK)
        danced[row, column] = min(danced[row, column] + 0.15, 1.0)
    return (
        memory[_FRAME],
        memory[_TEMPO],
        memory[_DISTANCE],
        memory[_AGREEMENT],
        memory[_MOVING],
        memory[_MARGIN],
        memory[_BROKE],
    )
