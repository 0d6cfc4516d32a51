"""Finds the dancer's place and side, whatever the sensors."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.motion.features import LIKENING, Features, Likening, describe
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile, rougher
from coach.practice.following.habits import HABITS, Habits
from coach.practice.following.lattice import (
    DANCING,
    N_TEMPOS,
    PAUSED,
    TEMPOS,
    Lattice,
    Odds,
    add_up,
    advance,
    around,
    begin_at,
    new_lattice,
    put_to_sleep,
)
from coach.practice.following.likeness import Likeness, Query, ask, compare, learn_habit
from coach.reference.reference import Reference
from coach.reference.teacher import BLOCK, MOVEMENT, STRIDE, Table
from coach.runtime.kernel import bound, kernel, packed, records

#: Frames either side of a place that are the same place.
REACH = 9
#: A dancer's usual likeness is never believed to be less than this share of the sensors', or more than this.
LEAST_USUAL, MOST_USUAL = 0.8, 0.9
#: A place elsewhere is reported once it is this many times as likely, so that two repeats do not take turns.
STUBBORN = 1.5
#: Sparse blocks that are looked over in one tick: two minutes of dance.
SCOUTED = 28
#: With this many blocks awake, it takes twice the likeness to wake another. That bounds the work that is spent
#: on someone whose place or side is not yet known.
CROWD = 35
#: Ticks for which a block that was woken stays awake.
TRIAL = 6
#: Ticks after a cut, or the start, before movement shows again.
CUT_TICKS = 3
#: The share of a tick in the running means of fit and movement.
SHARE = 0.25
#: Frames either side of the music at which a dancer is taken to be with it.
WITH_MUSIC = 15
N_LAGS = 2 * WITH_MUSIC + 1


class Track:
    """What the follower carries from one tick to the next."""

    frame: float
    tempo: float
    #: The tempo that the dancer has been keeping. It starts at the teacher's: any less, and the place falls behind.
    pace: float
    #: Running means: the likeness of movement at `frame`, and how much the dancer moves.
    fit: float
    moving: float
    #: The dancer's usual likeness, and the least that is believed of it.
    usual: float
    least_usual: float
    #: What makes the lattice's chances add up to 1.
    scale: float
    #: The chance that the dancer mirrors the teacher.
    mirrored: float
    ready_ticks: float
    scouted: int
    ticks: int
    cut_ticks: int
    #: How many cuts there have lately been. Many are a tracker's glitches.
    cuts: float
    #: (side, lags) this tick's likeness to each frame near the music, from WITH_MUSIC before it to as many after.
    near_music: Annotated[Floats, 2, N_LAGS]


class Match(NamedTuple):
    """The follower's answer for one tick."""

    frame: float
    tempo: float
    #: The chance that this is the place, if any is; and that the dancer mirrors the teacher.
    chance: float
    mirrored: float
    #: How alike the movement is at this tick, from −1 to 1; and what is usual for this dancer.
    likeness: float
    usual: float
    #: How much they move, from 0 to 1.
    moving: float


def query_for(reference: Reference, sensor: SensorProfile, likening: Likening = LIKENING) -> Sequence[Query]:
    """As a lone record, for a dancer who is seen by `sensor`."""
    jitter = rougher(sensor, reference.motion.profile).jitter
    half = (likening.half_movement * reference.teacher.table.usual_movement) ** 2 + jitter**2
    # The dancer's heading and movement are smoothed as the teacher's were, so that the two lag alike.
    theirs = reference.motion.profile
    return records(Query, half=half, depth_weight=sensor.depth_weight, turning=theirs.turning, drift=theirs.drift)


class Follower:
    """Give it every tick."""

    def __init__(
        self, reference: Reference, sensor: SensorProfile, mirrored: float,
        habits: Habits = HABITS, likening: Likening = LIKENING,
    ) -> None:  # fmt: skip
        """`mirrored` is the chance, before any dancing, that the dancer mirrors the teacher."""
        table, pair = reference.teacher.table, rougher(sensor, reference.motion.profile)
        if sensor.guesses_joints and reference.motion.profile.guesses_joints:
            habits = habits._replace(sharpness=habits.filmed_sharpness, odd=habits.filmed_odd)
        #: The dancer at the last tick.
        self.body = records(Features)
        self._lattice = new_lattice(len(table.blocks))
        usual, self._ready_ticks = pair.likeness, habits.ready_ticks
        tracks = records(
            Track, pace=1.0, fit=usual / 2, usual=usual, least_usual=LEAST_USUAL * usual, mirrored=mirrored
        )
        self._track = np.asarray(tracks)[0]
        #: As in `Track`.
        self.near_music: Floats = np.asarray(tracks)["near_music"][0]
        query = query_for(reference, sensor, likening)
        room = records(Likeness), records(Odds, 2)
        state = self.body, query, tracks, *room, self._lattice, np.eye(1, len(table.blocks))[0]
        self._step = bound(_step, *state, table, len(reference.shown) - 1, packed(habits), packed(likening))
        self.start_at(float(reference.shown.argmax()))

    def start_at(self, frame: float) -> None:
        """The dancer is about to dance from `frame`, most likely."""
        track, end = self._track, self._lattice.awake.shape[1] * BLOCK - 1
        middle = min(max(round(frame), 0), end)
        first, last = max(middle - REACH // 2, 0), min(middle + REACH // 2, end)
        begin_at(self._lattice, first, last, track["mirrored"], TRIAL)
        track["frame"], track["tempo"], track["scale"] = middle, 0, 1

    def lose_sight(self) -> None:
        """The dancer was out of view, and may be found anywhere."""
        self._track["ready_ticks"] = self._ready_ticks

    def step(self, outline: Floats, due: float, pace: float, *, placed: bool, either_side: bool) -> Match:
        """The music is at frame `due` and going at `pace`, or both are NaN.

        Unless the dancer is `placed` they are looked for everywhere, and with `either_side` on both sides.
        """
        return Match(*self._step(outline, due, pace, placed, either_side))


@kernel
def _weigh_tempos(pace: float, stillness: float, scale: float, habits: Habits, odds: Odds) -> None:
    """Write in `odds` the chances of keeping and changing tempo, times `scale`. The dancer is expected at `pace`."""
    stopping = habits.change + habits.stop * stillness**4
    for tempo in range(N_TEMPOS):
        toll = scale / (1 + habits.off_pace * abs(TEMPOS[tempo] - pace))
        odds.of_all[tempo] = toll * (habits.change if tempo else stopping)
        odds.of_own[tempo] = toll - odds.of_all[tempo]


@kernel
def _wake(lattice: Lattice, side: int, block: int) -> None:
    if 0 <= block < lattice.awake.shape[1]:
        lattice.awake[side, block] = TRIAL


@kernel
def _scout(
    query: Query, both: bool, track: Track, lattice: Lattice, table: Table, least: float, likening: Likening,
    likeness: Likeness,
) -> None:  # fmt: skip
    """Look over the next few sleeping blocks, and wake those with a frame whose likeness is at least `least`."""
    count, sides = len(table.sparse), 2 if both else 1
    for _ in range(min(SCOUTED, sides * count)):
        track.scouted = (track.scouted + 1) % (sides * count)
        side, sparse = track.scouted // count if both else int(track.mirrored > 1 / 2), track.scouted % count
        compare(query, side, table.sparse[sparse], likening, likeness)
        for at in range(BLOCK):
            if likeness.dancing[at] > least:
                for ahead in (0, REACH):
                    _wake(lattice, side, ((sparse * BLOCK + at) * STRIDE + ahead) // BLOCK)


@kernel
def _likelihood(likeness: np.float32, sharpness: np.float32, odd: np.float32) -> np.float32:
    """About exp(sharpness × (likeness − 1)), by a power that vectorises."""
    root = max(np.float32(1) + sharpness * (likeness - np.float32(1)) / np.float32(16), np.float32(0))
    for _ in range(4):
        root *= root
    return root + odd


@kernel
def _move(track: Track, lattice: Lattice, last: int, may_jump: bool) -> tuple[float, float]:
    """Move `track` on, or to a much likelier place. Returns the chance of its place and the likeness there."""
    chance, frame, tempo, likeness = around(lattice, track.frame + track.tempo, REACH)
    side, block = divmod(lattice.masses.argmax(), lattice.masses.shape[1])
    peak = block * BLOCK + lattice.blocks[side][block].chance.argmax()
    other = around(lattice, float(peak), REACH)
    nearby = abs(peak - frame) < 2 * REACH
    if other[0] > chance * (1 if nearby or track.ready_ticks else STUBBORN) and (may_jump or nearby):
        chance, frame, tempo, likeness = other
    elif chance * track.scale < 1e-3:  # the dancer has stopped, in a pose from elsewhere
        frame, tempo, likeness = track.frame, 0.0, 0.0
    track.frame, track.tempo = min(frame, last), tempo
    return min(chance * track.scale, 1.0), likeness


@kernel
def _sense(body: Features, query: Query, placed: bool, habits: Habits, track: Track) -> tuple[float, bool]:
    """Note cuts and stops in `track`. Returns how much the dancer moves on this tick, and whether they are still."""
    track.ticks += 1
    track.cuts = track.cuts * (1 - habits.learning / 4) + (track.cut_ticks == 1)
    track.cut_ticks = CUT_TICKS if body.cut else max(track.cut_ticks - 1, 0)
    square = query.squares[0, MOVEMENT]
    moving = track.moving if body.cut else square / (square + query.half)
    track.moving += SHARE * (moving - track.moving)
    stopped = track.moving < habits.still and track.tempo < TEMPOS[1]
    track.ready_ticks = habits.ready_ticks if body.cut or stopped or not placed else max(track.ready_ticks - 1, 0)
    only_cut = track.cut_ticks > 0 and track.moving > habits.still
    return moving, min(moving, track.moving) < habits.still and not only_cut


@kernel
def _odds_of_jump(track: Track, ready: bool, camera: bool, habits: Habits) -> float:
    """On this tick. The dancer is `ready` if they have just stopped or have no place, and there is no music."""
    if not ready:
        return habits.jump
    if track.cut_ticks:
        return (habits.camera_cut_jump if camera else habits.cut_jump) / (1 + track.cuts) ** 2
    return habits.first_jump if track.ticks <= CUT_TICKS else habits.ready_jump


@kernel
def _heed_music(due: float, share: float, habits: Habits, odds: Odds) -> None:
    """Favour the frames of a block that are near its frame `due`. `share` is that of its side."""
    for at in range(BLOCK):
        off = min(abs(at - due) / WITH_MUSIC, 1.0)
        odds.arrivals[at] += share * habits.to_music / (WITH_MUSIC * N_TEMPOS) * (1 - off)
        for doing in (PAUSED, DANCING):
            odds.fits[doing, at] /= 1 + habits.off_music * off * off


@kernel
def _advance_all(
    query: Query, due: float, jump: float, track: Track, lattice: Lattice, danced: Floats, table: Table,
    habits: Habits, likening: Likening, likeness: Likeness, sides: Sequence[Odds],
) -> None:  # fmt: skip
    """Move every block that is awake on by a tick. The music is at frame `due`, or −1 if there is none."""
    sharpness = np.float32(habits.sharpness / (1 - track.usual) ** 1.5)
    odd = np.float32(habits.odd * np.exp(sharpness * (track.usual - 1)))
    track.near_music[:] = 0
    sides[0].spill = sides[1].spill = 0
    for block in range(len(danced)):
        for side in range(2):  # the second side finds the teacher's block in the processor's cache
            odds, start = sides[side], block * BLOCK
            if lattice.awake[side, block] < 0 and not odds.spill:
                continue
            own = track.mirrored if side else 1 - track.mirrored
            share, blocks = own + habits.other_side * (1 - own), lattice.blocks[side]
            nearness = habits.anywhere + 1 / (1 + ((start - track.frame) / habits.far) ** 2)
            arrival = jump / (habits.far * N_TEMPOS) * share * nearness * max(danced[block], 1 / habits.danced)
            # A frame matters once it holds several ticks' worth of what jumps bring to it anyway.
            matters = 4 * N_TEMPOS * arrival / track.scale
            if odds.spill > matters:
                _wake(lattice, side, block)
            if lattice.awake[side, block] < 0:
                odds.spill = 0
                continue
            compare(query, side, table.blocks[block], likening, likeness)
            for at in range(BLOCK):
                odds.arrivals[at] = arrival
                odds.fits[DANCING, at] = _likelihood(likeness.dancing[at], sharpness, odd)
                odds.fits[PAUSED, at] = _likelihood(likeness.stopped[at], sharpness, odd)
            if due >= 0:
                _heed_music(due - start, share, habits, odds)
                for at in range(BLOCK):
                    lag = start + at - int(due + 0.5) + WITH_MUSIC
                    if 0 <= lag < N_LAGS:
                        track.near_music[side, lag] = likeness.dancing[at]
            advance(blocks[block], odds)
            lattice.masses[side, block] = add_up(blocks[block], likeness)
            if lattice.awake[side, block] > 0:
                lattice.awake[side, block] -= 1
            elif lattice.masses[side, block] < BLOCK * matters:
                put_to_sleep(lattice, side, block)
    track.scale = 1 / max(lattice.masses.sum(), 1e-20)
    track.mirrored = min(lattice.masses[1].sum() * track.scale, 1.0)


@kernel
def _step(
    outline: Floats, due: float, pace: float, placed: bool, either_side: bool, bodies: Sequence[Features],
    queries: Sequence[Query], tracks: Sequence[Track], likenesses: Sequence[Likeness], odds: Sequence[Odds],
    lattice: Lattice, danced: Floats, table: Table, last: int, all_habits: Sequence[Habits],
    likenings: Sequence[Likening],
) -> tuple[float, float, float, float, float, float, float]:  # fmt: skip
    """As `Follower.step`. `danced` (blocks,) is 1 for those that the dancer has been in, and for the top."""
    body, query, track, habits, likening = bodies[0], queries[0], tracks[0], all_habits[0], likenings[0]
    describe(outline, query.depth_weight, query.turning, query.drift, body)
    ask(body, table.mean, query)
    moving, still = _sense(body, query, placed, habits, track)
    clocked = pace > 0
    ready = track.ready_ticks > 0 and not clocked

    likeness = likenesses[0]
    if (ready and not either_side) or track.fit < habits.doubt * track.usual * track.moving:
        urgent = track.cut_ticks > 0 or (placed and not still and not either_side)
        least = habits.promise * track.usual * (1 if urgent else 1 + ((lattice.awake >= 0).sum() / CROWD) ** 2)
        _scout(query, either_side or not ready or not placed, track, lattice, table, least, likening, likeness)
    for side in range(2 if clocked else 0):
        for frame in (due - WITH_MUSIC, due + WITH_MUSIC):
            _wake(lattice, side, int(min(max(frame, 0), last)) // BLOCK)

    for side in range(2):
        _weigh_tempos(pace if clocked else track.pace, 1 - moving, track.scale, habits, odds[side])
    jump, music = _odds_of_jump(track, ready, query.depth_weight < 1, habits), due if clocked else -1.0
    _advance_all(query, music, jump, track, lattice, danced, table, habits, likening, likeness, odds)

    chance, alike = _move(track, lattice, last, not (still and placed))
    _wake(lattice, int(track.mirrored > 1 / 2), int(track.frame) // BLOCK)
    track.fit += SHARE * (alike - track.fit)
    if not still:
        track.pace += habits.learning * (track.tempo - track.pace)
        learn_habit(query, table.blocks[int(track.frame) // BLOCK], int(track.frame) % BLOCK, habits.learning / 2)
    if placed and not still:
        danced[int(track.frame) // BLOCK] = 1
        track.usual += habits.learning * (alike - track.usual)
        track.usual = min(max(track.usual, track.least_usual), MOST_USUAL)
    return track.frame, track.tempo, chance, track.mirrored, alike, track.usual, track.moving
