"""Finding the dancer's place: online DTW over the whole reference. docs/method.md gives the reasoning.

Each tick, `likeness` compares the pose with the blocks that `waking` chose, this file turns that into costs, and
`paths` advances every path by them.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.kernel import kernel, packed, records
from coach.motion.body import N_LIMBS, N_LINES
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.following.costs import MUSIC_TRUST, Costs
from coach.practice.following.likeness import WEIGHT, LineHistory, Movement, compare, forgive, observe
from coach.practice.following.paths import HALO, N_TEMPOS, NEVER, TEMPOS, Moves, advance
from coach.practice.following.waking import FOLLOWING, NEAR, SEARCHING, BlockState, wake
from coach.reference.blocks import BLOCK, Singles
from coach.reference.reference import RATE, Reference


class Memory(NamedTuple):
    """How quickly the follower notes things, and forgets them. Shares are of one tick."""

    #: The dancer is still while they move less than this, from 0 to 1.
    still: float = 0.3
    #: What is kept of a count of still ticks once they move again.
    stillness_kept: float = 0.9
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
    #: Whether the movement broke off on this tick, as at a cut in a recording.
    broke: bool


class _State:
    """What carries over from tick to tick."""

    #: The best cell, as in `Match`, and its cost.
    frame: float
    tempo: float
    distance: float
    agreement: float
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


class _Lattice(NamedTuple):
    """Every path through the reference."""

    #: (blocks, tempos, BLOCK), as `paths` describes them.
    cells: Singles
    #: (blocks,)
    blocks: Sequence[BlockState]
    #: (blocks, BLOCK) how surely each frame has been danced in this take, from 0 to 1.
    danced: Singles
    frames: int


class _Dancer(NamedTuple):
    """What `likeness` keeps and needs."""

    #: (lines,)
    history: Sequence[LineHistory]
    #: (1,)
    movement: Sequence[Movement]
    #: (limbs,)
    apart: Floats
    depth_weight: float
    floor_weight: np.float32


class _Tick(NamedTuple):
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


class Follower:
    """One dancer's place in one reference. Its memory depends on the reference alone."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        teacher, count = reference.motion.profile, len(reference.blocks.features)
        costs = Costs(off_clock=Costs().off_clock * MUSIC_TRUST[sensor.guesses_depth + teacher.guesses_depth])
        blocks = records(BlockState, count, least=NEVER)
        cells = np.full((count, N_TEMPOS, BLOCK), NEVER, np.float32)
        lattice = _Lattice(cells, blocks, np.zeros((count, BLOCK), np.float32), len(reference.motion))
        floor_weight = np.float32(min(sensor.depth_weight, teacher.depth_weight))  # half of the floor plane is depth
        history, apart = records(LineHistory, N_LINES), np.zeros(N_LIMBS)
        dancer = _Dancer(history, records(Movement), apart, sensor.depth_speed_weight, floor_weight)
        self._state = records(_State, freedom=1)
        self._fixed = (*reference.blocks, packed(costs), dancer, lattice, self._state)

    def step(self, pose: Floats, expected: float = np.nan, pace: float = np.nan) -> Match:
        """Take one tick's pose. A jump to the `expected` frame is cheap.

        If `pace` is given, that frame is the music's, which plays at that speed and draws the dancer to it.
        """
        return Match(*_step(pose, expected, pace, *self._fixed))

    def loosen(self) -> None:
        """The dancer was out of sight, and may come back anywhere."""
        np.asarray(self._state)["freedom"] = 1


@kernel
def _begin_tick(costs: Costs, state: _State, movement: Movement, expected: float, clocked: bool) -> _Tick:
    """Jumps are cheap just after a break in the movement, and somewhat cheaper after a stop."""
    still = movement.moving < MEMORY.still
    state.still_ticks = state.still_ticks + 1 if still else MEMORY.stillness_kept * state.still_ticks
    state.freedom = max(state.freedom, movement.broke)
    ease = max(state.freedom, min(state.still_ticks / RATE, 1.0) / 2)
    weight = max(costs.still_weight + (1 - costs.still_weight) * movement.moving, state.freedom)
    return _Tick(
        np.float32(weight),
        np.float32(costs.jump + ease * (costs.jump_after_break - costs.jump)),
        np.float32(state.frame),
        np.float32(expected if np.isfinite(expected) else -1e6),
        np.float32(costs.off_clock * max(weight, costs.off_clock_when_still) if clocked else 0.0),
        np.float32(state.just_jumped),
    )


@kernel
def _moves(costs: Costs, state: _State, moving: float, pace: float) -> Moves:
    """How far each tempo advances on this tick, and what it pays. `pace` is the music's, or NaN."""
    odd_tempo, pace = (costs.odd_tempo_to_music, pace) if np.isfinite(pace) else (costs.odd_tempo * moving, 1.0)
    shifts, tolls = np.empty(N_TEMPOS, np.int64), np.empty(N_TEMPOS, np.float32)
    for index, tempo in enumerate(TEMPOS):
        shifts[index] = int(state.owed[index] + tempo + 1e-9)
        state.owed[index] += tempo - shifts[index]
        tolls[index] = odd_tempo * abs(np.log(tempo / pace)) if tempo else costs.false_pause * moving + costs.pause
    return Moves(shifts, tolls, np.float32(costs.tempo_change), np.float32(costs.tempo_leap), state.cost)


@kernel
def _price(
    costs: Costs, tick: _Tick, lattice: _Lattice, block: int, distance: Singles, agreement: Singles, fit: Singles,
    jump: Singles,
) -> None:  # fmt: skip
    """From a block's `distance` and `agreement`, write the costs of being at each frame and of jumping to it.

    All four are (BLOCK,). Single precision throughout lets the loop work on eight cells at once.
    """
    single = np.float32
    zero, one, danced = single(0), single(1), lattice.danced[block]
    for cell in range(BLOCK):
        frame = single(block * BLOCK + cell)
        away, off, undanced = abs(frame - tick.place), abs(frame - tick.expected), one - danced[cell]
        strange = one if min(away, off) > NEAR else zero
        elsewhere = (one - tick.just_jumped) * strange * single(costs.elsewhere)
        elsewhere += tick.just_jumped * undanced * single(off > NEAR) * single(costs.elsewhere_after_jump)
        unlike = distance[cell] / (distance[cell] + single(costs.half_distance))
        cost = tick.weight * (unlike + elsewhere) - single(costs.drift) * agreement[cell]
        cost += tick.off_clock * min(off / single(costs.off_clock_length), one)
        fit[cell] = cost if frame < lattice.frames else NEVER

        length = min(away, single(costs.from_the_top)) if frame < NEAR / 2 else away
        far = single(costs.far) * length / (length + single(costs.half_far))
        anywhere = tick.jump + strange * (far + single(costs.undanced) * undanced)
        back = single(costs.jump_back) + single(costs.jump_back_miss) * off
        jump[cell] = min(anywhere, back) if tick.off_clock > 0 or away > NEAR else anywhere


@kernel
def _advance_blocks(
    features: Singles, query: Singles, floor_weight: np.float32, costs: Costs, tick: _Tick, moves: Moves,
    lattice: _Lattice, state: _State,
) -> None:  # fmt: skip
    """Advance the paths in each block that is awake, and leave the best cell in `state`.

    `features` is (blocks, lines, 6, BLOCK) and `query` (lines, 7).
    """
    rows, scratch = np.empty((5, BLOCK), np.float32), np.empty((5, BLOCK), np.float32)
    distance, agreement, fit, jump, least = rows[0], rows[1], rows[2], rows[3], rows[4]
    old = np.empty((N_TEMPOS + 1, HALO + BLOCK), np.float32)
    state.cost = NEVER
    for index in range(len(features) - 1, -1, -1):  # downward, so that each reads the last tick of the one before
        block = lattice.blocks[index]
        if not block.awake:
            if block.least < NEVER:
                lattice.cells[index] = block.least = NEVER
            continue
        compare(features[index], query, floor_weight, scratch, distance, agreement)
        _price(costs, tick, lattice, index, distance, agreement, fit, jump)
        advance(lattice.cells, index, moves, fit, jump, old, least)
        cell = int(least.argmin())
        block.least, block.least_cell = least[cell], cell
        if block.least <= state.cost:
            state.cost, state.frame = block.least, index * BLOCK + cell
            state.distance, state.agreement = distance[cell], agreement[cell]


@kernel
def _end_tick(tick: _Tick, lattice: _Lattice, state: _State) -> float:
    """Note the best cell's tempo and that it has been danced. Returns its margin over any other place."""
    block, cell = divmod(int(state.frame), BLOCK)
    state.just_jumped = 1 if abs(state.frame - tick.place) > NEAR else MEMORY.jump_kept * state.just_jumped
    for index, tempo in enumerate(TEMPOS):
        if lattice.cells[block, index, cell] == state.cost:
            state.tempo = tempo
    for frame in range(max(int(state.frame) - MEMORY.danced_trail, 0), int(state.frame) + 1):
        row, column = divmod(frame, BLOCK)
        lattice.danced[row, column] = min(lattice.danced[row, column] + MEMORY.danced_gain, 1.0)
    margin = tick.jump
    for index in range(len(lattice.blocks)):
        rival = lattice.blocks[index]
        if abs(index * BLOCK + rival.least_cell - state.frame) > NEAR:
            margin = min(margin, rival.least - state.cost)
    return float(margin)


@kernel
def _step(
    pose: Floats, expected: float, pace: float, features: Singles, seen: Floats, all_costs: Sequence[Costs],
    dancer: _Dancer, lattice: _Lattice, states: Sequence[_State],
) -> tuple[float, float, float, float, float, float, bool]:  # fmt: skip
    """One tick for the (lines, 4) `pose`, against a reference's `Blocks`. Returns the fields of a `Match`."""
    costs, state, movement = all_costs[0], states[0], dancer.movement[0]
    query = np.empty((N_LINES, WEIGHT + 1), np.float32)
    observe(pose, seen, dancer.depth_weight, dancer.history, movement, query)
    tick = _begin_tick(costs, state, movement, expected, np.isfinite(pace))
    moves = _moves(costs, state, movement.moving, pace)
    budget = SEARCHING if state.freedom > MEMORY.searching or state.distance > costs.half_distance else FOLLOWING
    state.cursor = wake(lattice.blocks, budget, state.frame, expected, state.cursor)
    state.freedom *= 1 - MEMORY.freedom_lost * min(SEARCHING.tried / len(features), 1.0)
    _advance_blocks(features, query, dancer.floor_weight, costs, tick, moves, lattice, state)
    block, cell = divmod(int(state.frame), BLOCK)
    forgive(pose, features[block, :, :, cell], query, dancer.apart, dancer.history)
    margin = _end_tick(tick, lattice, state)
    return state.frame, state.tempo, state.distance, state.agreement, movement.moving, margin, movement.broke
