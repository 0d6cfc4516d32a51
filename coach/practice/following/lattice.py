"""Online DTW over the whole reference. docs/method.md gives the reasoning.

On each tick a follower calls `begin_tick`, writes how like the dancer is to the frames of each block that is awake,
and calls `end_tick`, which turns that into costs and has `paths` advance every path by them.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.kernel import kernel, packed, records
from coach.motion.motion import Floats
from coach.practice.following.costs import Costs
from coach.practice.following.paths import HALO, N_TEMPOS, NEVER, TEMPOS, Moves, advance
from coach.practice.following.waking import FOLLOWING, NEAR, SEARCHING, BlockState, wake
from coach.reference.blocks import BLOCK, Singles


class Memory(NamedTuple):
    """How quickly the follower notes things, and forgets them. Shares are of one tick."""

    #: The dancer is still while they move less than this, from 0 to 1.
    still: float = 0.3
    #: What is kept of a count of still ticks once they move again.
    stillness_kept: float = 0.9
    #: That count goes no higher than this many whole stops.
    longest_stop: float = 4.0
    #: What is lost of the freedom to jump that a break gives, if the whole reference was searched on this tick.
    freedom_lost: float = 0.5
    #: With more freedom than this, the whole reference is searched.
    searching: float = 0.1
    #: What is kept of having just jumped.
    jump_kept: float = 0.97
    #: Frames behind the best cell that count as danced, since a fast path skips some,
    danced_trail: int = 8
    #: and how much more so they become.
    danced_gain: float = 0.15


MEMORY = Memory()


#: The rows of `Lattice.rows`. The follower writes the first two: how well the dancer's pose fits each frame, and how
#: far the two move the same way. The last is how surely the frame has been danced in this take, from 0 to 1.
POSE_FIT, AGREEMENT, DANCED = range(3)


class State:
    """What carries over from tick to tick."""

    #: The best cell, and its cost on this tick.
    frame: float
    tempo: float
    cost: np.float32
    #: From 1 just after a break, when the dancer may be anywhere, down to 0.
    freedom: float
    #: From 1 just after the best cell has jumped, down to 0.
    just_jumped: float
    still_ticks: float
    #: The sleeping block that was tried last.
    cursor: int
    #: For each tempo, the part of a frame that it is owed.
    owed: Annotated[Floats, N_TEMPOS]


class Lattice(NamedTuple):
    """Every path through the reference. Its memory depends on the reference alone."""

    #: (blocks, tempos, BLOCK), as `paths` describes them.
    cells: Singles
    #: (blocks,)
    blocks: Sequence[BlockState]
    #: (3, blocks × BLOCK)
    rows: Singles
    #: (1,) each
    state: Sequence[State]
    costs: Sequence[Costs]
    frames: int


def make_lattice(frames: int, costs: Costs) -> Lattice:
    """A lattice with no paths yet, for a reference of this many `frames`."""
    count = -(-frames // BLOCK)
    return Lattice(
        np.full((count, N_TEMPOS, BLOCK), NEVER, np.float32),
        records(BlockState, count, least=NEVER),
        np.zeros((3, count * BLOCK), np.float32),
        records(State, freedom=costs.first_freedom),
        packed(costs),
        frames,
    )


def start_at(lattice: Lattice, first: int, last: int) -> None:
    """Let paths begin at no cost from frame `first` to `last`."""
    for frame in range(first, last + 1):
        lattice.cells[frame // BLOCK, :, frame % BLOCK] = 0
        np.asarray(lattice.blocks)[frame // BLOCK] = 0, frame % BLOCK, True
    lattice.rows[DANCED, first : last + 1] = 1
    np.asarray(lattice.state)["frame"] = last


def loosen(lattice: Lattice) -> None:
    """The dancer was out of sight, and may come back anywhere."""
    state = np.asarray(lattice.state)
    state["freedom"] = np.asarray(lattice.costs)["first_freedom"]


class Tick(NamedTuple):
    """What every cell's cost depends on, on one tick."""

    #: How much the pose counts, from 0 to 1.
    weight: np.float32
    jump: np.float32
    #: The best cell's frame until now, and the frame at which the dancer is expected.
    place: np.float32
    expected: np.float32
    #: What being away from the music costs; 0 if there is none.
    off_clock: np.float32
    just_jumped: np.float32
    moves: Moves


@kernel
def _stopped(costs: Costs, state: State) -> float:
    """How much of a whole stop the dancer has just made, from 0 to 1."""
    return min(state.still_ticks / costs.stop_ticks, 1.0)


@kernel
def _moves(costs: Costs, state: State, moving: float, left_out: float, pace: float) -> Moves:
    """How far each tempo advances on this tick, and what it pays. `pace` is the music's, or NaN."""
    odd_tempo, pace = (costs.odd_tempo_to_music, pace) if np.isfinite(pace) else (costs.odd_tempo * moving, 1.0)
    shifts, tolls = np.empty(N_TEMPOS, np.int64), np.empty(N_TEMPOS, np.float32)
    for index, tempo in enumerate(TEMPOS):
        shifts[index] = int(state.owed[index] + tempo + 1e-9)
        state.owed[index] += tempo - shifts[index]
        if tempo:
            tolls[index] = odd_tempo * max(costs.fast_tempo * np.log(tempo / pace), np.log(pace / tempo))
            tolls[index] += costs.false_advance * left_out * tempo
        else:
            tolls[index] = costs.false_pause * moving + costs.pause
    # Stopping, and setting off again, are cheap while the dancer is still.
    leap = min(costs.tempo_leap, max(costs.least_leap, costs.tempo_leap * min(moving, 1 - _stopped(costs, state))))
    return Moves(shifts, tolls, np.float32(costs.tempo_change), np.float32(leap), state.cost)


@kernel
def begin_tick(
    lattice: Lattice, moving: float, left_out: float, broke: bool, expected: float, pace: float, search: bool
) -> Tick:
    """Wake the blocks to work on, and settle what is the same for every cell.

    `moving` is the dancer's, and `left_out` is how plainly they stand while the teacher moves; both are from 0 to 1.
    A jump to the `expected` frame is cheap; if `pace` is not NaN, that frame is the music's, which plays at that
    speed and draws the dancer to it. `search` asks for the whole reference to be tried.
    """
    costs, state = lattice.costs[0], lattice.state[0]
    still = moving < MEMORY.still
    state.still_ticks = (
        min(state.still_ticks + 1, MEMORY.longest_stop * costs.stop_ticks)
        if still
        else MEMORY.stillness_kept * state.still_ticks
    )
    state.freedom = max(state.freedom, broke)
    ease = max(state.freedom, costs.stop_eases * _stopped(costs, state))
    weight = max(costs.still_weight + (1 - costs.still_weight) * moving, state.freedom)
    tick = Tick(
        np.float32(weight),
        np.float32(costs.jump + ease * (costs.jump_after_break - costs.jump)),
        np.float32(state.frame),
        np.float32(expected if np.isfinite(expected) else -1e6),
        np.float32(costs.off_clock * max(weight, costs.off_clock_when_still) if np.isfinite(pace) else 0.0),
        np.float32(state.just_jumped),
        _moves(costs, state, moving, 0.0 if np.isfinite(pace) else left_out, pace),
    )
    budget = SEARCHING if search or state.freedom > MEMORY.searching else FOLLOWING
    state.cursor = wake(lattice.blocks, budget, state.frame, expected, state.cursor)
    state.freedom *= 1 - MEMORY.freedom_lost * min(SEARCHING.tried / len(lattice.blocks), 1.0)
    return tick


@kernel
def _price(costs: Costs, tick: Tick, lattice: Lattice, first: int, fit: Singles, jump: Singles) -> None:
    """Write the (BLOCK,) costs of being at each frame from `first` on, and of jumping to it.

    Single precision throughout lets the loop work on eight cells at once.
    """
    single = np.float32
    zero, one = single(0), single(1)
    pose_fit, agreement = lattice.rows[POSE_FIT, first:], lattice.rows[AGREEMENT, first:]
    danced, jump_back = (
        lattice.rows[DANCED, first:],
        costs.jump_back_to_music if tick.off_clock > 0 else costs.jump_back,
    )
    for cell in range(BLOCK):
        frame = single(first + cell)
        away, off, undanced = abs(frame - tick.place), abs(frame - tick.expected), one - danced[cell]
        strange = one if min(away, off) > NEAR else zero
        elsewhere = (one - tick.just_jumped) * strange * single(costs.elsewhere)
        elsewhere += tick.just_jumped * undanced * single(off > NEAR) * single(costs.elsewhere_after_jump)
        cost = tick.weight * (elsewhere - single(costs.pose) * pose_fit[cell]) - single(costs.drift) * agreement[cell]
        cost += tick.off_clock * min(off / single(costs.off_clock_length), one)
        fit[cell] = cost if frame < lattice.frames else NEVER

        length = min(away, single(costs.from_the_top)) if frame < NEAR / 2 else away
        far = single(costs.far) * length / (length + single(costs.half_far))
        skip = min(away / single(costs.undanced_length), one)
        anywhere = tick.jump + strange * (far + single(costs.undanced) * undanced * skip * skip)
        back = single(jump_back) + single(costs.jump_back_miss) * off
        jump[cell] = min(anywhere, back) if tick.off_clock > 0 or away > NEAR else anywhere


@kernel
def _advance_blocks(lattice: Lattice, tick: Tick) -> None:
    """Advance the paths in each block that is awake, and leave the best cell in the state."""
    state, scratch = lattice.state[0], np.empty((3, BLOCK), np.float32)
    fit, jump, least = scratch[0], scratch[1], scratch[2]
    old = np.empty((N_TEMPOS + 1, HALO + BLOCK), np.float32)
    state.cost = NEVER
    for index in range(len(lattice.blocks) - 1, -1, -1):  # downward, so that each reads the last tick of the one before
        block = lattice.blocks[index]
        if not block.awake:
            if block.least < NEVER:
                lattice.cells[index] = block.least = NEVER
            continue
        _price(lattice.costs[0], tick, lattice, index * BLOCK, fit, jump)
        advance(lattice.cells, index, tick.moves, fit, jump, old, least)
        block.least, block.least_cell = least[0], 0
        for cell in range(1, BLOCK):
            if least[cell] < block.least:
                block.least, block.least_cell = least[cell], cell
        if block.least <= state.cost:
            state.cost, state.frame = block.least, index * BLOCK + block.least_cell


@kernel
def end_tick(lattice: Lattice, tick: Tick) -> float:
    """Advance every path and find the best cell. Returns how much dearer the best path to any other place is."""
    _advance_blocks(lattice, tick)
    state = lattice.state[0]
    block, cell = divmod(int(state.frame), BLOCK)
    state.just_jumped = 1 if abs(state.frame - tick.place) > NEAR else MEMORY.jump_kept * state.just_jumped
    for index, tempo in enumerate(TEMPOS):
        if lattice.cells[block, index, cell] == state.cost:
            state.tempo = tempo
    for frame in range(max(int(state.frame) - MEMORY.danced_trail, 0), int(state.frame) + 1):
        lattice.rows[DANCED, frame] = min(lattice.rows[DANCED, frame] + MEMORY.danced_gain, 1.0)
    margin = tick.jump
    for index in range(len(lattice.blocks)):
        rival = lattice.blocks[index]
        if abs(index * BLOCK + rival.least_cell - state.frame) > NEAR:
            margin = min(margin, rival.least - state.cost)
    return float(margin)
