"""Following by which way each part of the body is going. For a camera on either side, and dances of small parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import Vector, bound, kernel, records
from coach.motion.motion import Floats
from coach.motion.outline import HIP_SPAN, SHOULDER_SPAN
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.sensors import SensorProfile
from coach.practice.following.costs import OUTLINE_COSTS
from coach.practice.following.expectation import first_move
from coach.practice.following.lattice import (
    AGREEMENT,
    POSE_FIT,
    Lattice,
    begin_tick,
    end_tick,
    loosen,
    make_lattice,
    start_at,
)
from coach.practice.following.match import Fields, Match
from coach.practice.following.paths import N_TEMPOS
from coach.practice.resampler import Sample
from coach.reference.blocks import BLOCK, QUICK_SHARE, SLOW_SHARE, Singles
from coach.reference.outlines import DESCRIBING, FOLLOWED, MOVEMENT, N_FOLLOWED, SQUARE, STANCE, Outlines
from coach.reference.reference import Reference


class OutlineRules(NamedTuple):
    """Shares are of one tick in a running mean, and lengths are in trunks."""

    #: Ticks of the teacher's own mean that a dancer's mean stance starts from.
    prior_ticks: float = 100.0
    #: For how well a span has been seen (0.3 s).
    seen_share: float = 0.1
    #: The movement has broken off if one tick's step (RMS over spans) is this long,
    break_step: float = 0.25
    #: and this many times the recent ones,
    break_ratio: float = 4.0
    #: whose running mean has this share.
    break_share: float = 0.3
    #: With no music, a shorter step is a break too if the whole body makes it, as a tracker's slip seldom does. That
    #: goes by the geometric mean over spans, each step padded by `least_step`.
    whole_step: float = 0.12
    whole_ratio: float = 3.0
    least_step: float = 0.01
    #: For the angle between the way that the dancer faces and the way that the teacher does (2.5 s).
    angle_share: float = 0.013
    #: A dancer who misses a half turn goes on facing elsewhere. The same angle over this share (0.2 s) replaces it
    quick_angle_share: float = 0.15
    #: if it is this steady, from 0 to 1, and the cosine between the two is under this.
    steady_angle: float = 0.9
    turned_away: float = 0.3
    #: Two people who face their cameras are mostly square to them. This is how much that counts, beside a measured 1.
    square_on: float = 0.5
    #: Someone whose body swings less than this share of the teacher's is fidgeting, and not dancing.
    fidgeting: float = 0.4
    #: The likeness of a path that only chance has made, and what each unit beyond it is worth as evidence.
    chance: float = 0.21
    evidence: float = 5.0
    #: The whole reference is searched while the best path earns less than this a tick, which chance nearly does,
    poor_fit: float = 0.3
    #: in a running mean with this share (0.15 s),
    fit_share: float = 0.2
    #: and the dancer moves more than this, from 0 to 1.
    least_moving: float = 0.3
    #: With no music it is also searched for this long after a break, since that is how long movement takes to show.
    search_ticks: int = 10
    #: The frame that is reported is the mean of those this near to the best, each by how likely its path is.
    spread: int = 12


OUTLINE = OutlineRules()


class _SpanHistory:
    last: Vector
    trust: float
    #: The running mean of that.
    seen: float
    quick_mean: Vector
    slow_mean: Vector
    swing_quick: Vector
    swing_slow: Vector
    #: The sum of the span's differences from the teacher's mean, and of their weights.
    offsets: Vector
    offset_ticks: float


class _Dancer:
    depth_weight: float
    #: `OutlineRules.square_on`, or 0 if either sensor is a suit, whose axes say nothing.
    square_on: float
    least_half: float
    ticks: int
    #: The running mean of what the best path earns.
    fit: float
    usual_step: float
    usual_whole_step: float
    #: What is left of `OutlineRules.search_ticks`.
    search_ticks: int
    #: The running mean of the whole body's squared swing.
    swing: float
    #: The running mean of the turn that takes the dancer's left to the teacher's, as a complex number.
    angle_real: float
    angle_imaginary: float
    #: The same over the last moment, at length 1.
    quick_real: float
    quick_imaginary: float


class OutlineFollower:
    """One dancer's place in one reference."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self._lattice = make_lattice(len(reference.motion), OUTLINE_COSTS)
        first = int(reference.shown.argmax())
        start_at(self._lattice, first, max(first_move(reference.activity), first))
        #: For each frame near the dancer and near the music, how far the two moved the same way on the last tick.
        self.agreement = self._lattice.rows[AGREEMENT, : len(reference.motion)]
        #: The same for how alike their stances were.
        self.stance = self._lattice.rows[POSE_FIT, : len(reference.motion)]
        #: The cosine and sine of the turn about the vertical that makes the dancer face as the teacher does.
        self.turn = np.array([1.0, 0.0])
        #: How much the dancer moved on the last tick, from 0 to 1. Unlike the match's, it includes fidgeting.
        self.moving = 0.0
        square_on = OUTLINE.square_on * (sensor.guesses_depth and reference.motion.profile.guesses_depth)
        dancer = records(
            _Dancer, depth_weight=sensor.depth_speed_weight, square_on=square_on, least_half=sensor.least_movement
        )
        history = records(_SpanHistory, N_FOLLOWED)
        self._step = bound(_step, reference.outlines, history, dancer, self.turn, self._lattice)

    def step(self, sample: Sample, expected: float = np.nan, pace: float = np.nan) -> Match:
        """Take one tick. `expected` and `pace` are as for `begin_tick`."""
        match, self.moving = self._step(sample.outline, float(expected), float(pace))
        return tuple.__new__(Match, match)

    def loosen(self) -> None:
        """The dancer was out of sight, and may come back anywhere."""
        loosen(self._lattice)


@kernel
def _notice_turning_away(real: float, imaginary: float, dancer: _Dancer) -> None:
    """Take one tick's turn from the dancer's left to the teacher's, and believe it if it has lasted."""
    size = np.sqrt(real**2 + imaginary**2) + 1e-9
    dancer.quick_real += OUTLINE.quick_angle_share * (real / size - dancer.quick_real)
    dancer.quick_imaginary += OUTLINE.quick_angle_share * (imaginary / size - dancer.quick_imaginary)
    steady = np.sqrt(dancer.quick_real**2 + dancer.quick_imaginary**2)
    usual = np.sqrt(dancer.angle_real**2 + dancer.angle_imaginary**2)
    alike = dancer.quick_real * dancer.angle_real + dancer.quick_imaginary * dancer.angle_imaginary
    if steady > OUTLINE.steady_angle and alike < OUTLINE.turned_away * steady * usual:
        dancer.angle_real, dancer.angle_imaginary = usual * dancer.quick_real, usual * dancer.quick_imaginary


@kernel
def _update_turn(outline: Floats, across: Floats, expected: Floats, dancer: _Dancer, turn: Floats) -> None:
    """Write the (2,) `turn`, given a (spans, 4) `outline`.

    `across` and `expected` (2,) are the teacher's left at the dancer's place, and where the dancer should be by now.
    """
    x = z = 0.0
    for span in (HIP_SPAN, SHOULDER_SPAN):
        x, z = x + outline[span, TRUST] * outline[span, X], z + outline[span, TRUST] * outline[span, Z]
    dancer.ticks += 1
    share = max(OUTLINE.angle_share, 1 / dancer.ticks)
    dancer.angle_real += share * (across[0] * x + across[1] * z - dancer.angle_real)
    dancer.angle_imaginary += share * (across[1] * x - across[0] * z - dancer.angle_imaginary)
    if not dancer.square_on:  # between two cameras, it is more often the tracker that has turned someone round
        _notice_turning_away(expected[0] * x + expected[1] * z, expected[1] * x - expected[0] * z, dancer)
    # A teacher who is filmed from behind is square to the camera too. Until a second has passed, assume that nobody is.
    settled = min(dancer.ticks * OUTLINE.seen_share / 3, 1.0) if dancer.square_on else 1.0
    real = dancer.angle_real + dancer.square_on * (-1 if dancer.angle_real < 0 else 1)
    size = np.sqrt(real**2 + (settled * dancer.angle_imaginary) ** 2)
    if size > 1e-6:
        turn[0], turn[1] = real / size, settled * dancer.angle_imaginary / size


@kernel
def _broke(outline: Floats, history: Sequence[_SpanHistory], dancer: _Dancer, to_music: bool) -> bool:
    """Whether the (spans, 4) `outline` has leapt from the last. `history` is (followed spans,)."""
    shared = squares = logs = 0.0
    for index, span in enumerate(FOLLOWED):
        trust, past = min(outline[span, TRUST], history[index].trust), history[index]
        shared += trust
        square = (outline[span, X] - past.last[X]) ** 2 + (outline[span, Y] - past.last[Y]) ** 2
        squares += trust * square
        logs += trust * np.log(OUTLINE.least_step + np.sqrt(square))
    step, whole = (np.sqrt(squares / shared), np.exp(logs / shared)) if shared > 0 else (0.0, 0.0)
    broke = step > OUTLINE.break_step and step > OUTLINE.break_ratio * dancer.usual_step
    broke_whole = whole > OUTLINE.whole_step and whole > OUTLINE.whole_ratio * dancer.usual_whole_step
    dancer.usual_step += OUTLINE.break_share * (step - dancer.usual_step)
    dancer.usual_whole_step += OUTLINE.break_share * (whole - dancer.usual_whole_step)
    return bool(broke or (broke_whole and not to_music))


@kernel
def _dancing(
    outline: Floats, weights: Floats, swings: Singles, history: Sequence[_SpanHistory], dancer: _Dancer
) -> float:
    """Near 0 for someone who stands or fidgets, and near 1 for someone who swings as the teacher does.

    `outline` is (spans, 4), `weights` (spans,), and the teacher's `swings` and `history` are (followed spans,).
    """
    own = theirs = 0.0
    for index, span in enumerate(FOLLOWED):
        past, trust = history[index], outline[span, TRUST]
        theirs += trust**2 * swings[index]
        for axis in (X, Y):
            if past.trust == 0:
                past.swing_quick[axis] = past.swing_slow[axis] = outline[span, axis]
            past.swing_quick[axis] += DESCRIBING.swing_quick * (outline[span, axis] - past.swing_quick[axis])
            past.swing_slow[axis] += DESCRIBING.swing_slow * (outline[span, axis] - past.swing_slow[axis])
            own += (trust * weights[span] * (past.swing_quick[axis] - past.swing_slow[axis])) ** 2
    dancer.swing += DESCRIBING.swing_share * (own - dancer.swing)
    ratio = (dancer.swing / (OUTLINE.fidgeting**2 * theirs + 1e-9)) ** 3
    return float(ratio / (1 + ratio))


@kernel
def _observe(
    outline: Floats, teacher: Outlines, history: Sequence[_SpanHistory], dancer: _Dancer, turn: Floats, broke: bool,
    query: Singles,
) -> float:  # fmt: skip
    """Describe the (spans, 4) `outline` in the (2, followed spans, 4) `query`, as the teacher's frames are described.

    In place of a span's squared length it has how much of the teacher's counts. Returns how much the dancer moves.
    """
    cos, sin, squares = turn[0], turn[1], np.zeros(2)
    for index, span in enumerate(FOLLOWED):
        past, trust, weight = history[index], outline[span, TRUST], teacher.weights[span]
        mean = teacher.mean[span]
        centre = (cos * mean[X] + sin * mean[Z], mean[Y], cos * mean[Z] - sin * mean[X])  # on the dancer's axes
        past.offset_ticks += trust
        for axis in range(3):
            value, scale = outline[span, axis], weight * (dancer.depth_weight if axis == Z else 1.0)
            if broke or past.trust == 0:
                past.quick_mean[axis] = past.slow_mean[axis] = value
            past.quick_mean[axis] += QUICK_SHARE * (value - past.quick_mean[axis])
            past.slow_mean[axis] += SLOW_SHARE * (value - past.slow_mean[axis])
            past.offsets[axis] += trust * (value - centre[axis])
            past.last[axis] = value
            build = past.offsets[axis] / (past.offset_ticks + OUTLINE.prior_ticks)
            query[MOVEMENT, index, axis] = scale * (past.quick_mean[axis] - past.slow_mean[axis])
            query[STANCE, index, axis] = scale * (value - centre[axis] - build)
        past.seen = trust if dancer.ticks == 1 else past.seen + OUTLINE.seen_share * (trust - past.seen)
        past.trust = trust
        for kind in (MOVEMENT, STANCE):
            x, y, z = query[kind, index, X], query[kind, index, Y], query[kind, index, Z]
            square = x * x + y * y + z * z
            scale = trust / np.sqrt(1 + square / DESCRIBING.most_movement**2) if kind == MOVEMENT else trust
            query[kind, index, X], query[kind, index, Z] = scale * (cos * x - sin * z), scale * (sin * x + cos * z)
            query[kind, index, Y], query[kind, index, SQUARE] = scale * y, past.seen if weight else 0.0
            squares[kind] += scale * scale * square
    half = max(teacher.half_movement, dancer.least_half)
    for kind, length in ((MOVEMENT, half), (STANCE, DESCRIBING.half_stance)):
        for index in range(N_FOLLOWED):
            for axis in range(3):
                query[kind, index, axis] /= np.sqrt(squares[kind] + length**2)
    return float(squares[MOVEMENT] / (squares[MOVEMENT] + half**2))


@kernel
def cosines(block: Singles, query: Singles, half: np.float32, squares: Singles, out: Singles) -> None:
    """Write the (BLOCK,) cosines between a (followed spans, 4) `query` and a (followed spans, 4, BLOCK) `block`.

    The teacher's length is taken over the spans that the dancer shows, and padded by `half`. `squares` is scratch.
    """
    for cell in range(BLOCK):
        out[cell], squares[cell] = 0, half * half
    for index in range(N_FOLLOWED):
        x, y, z, seen = query[index, X], query[index, Y], query[index, Z], query[index, SQUARE]
        if seen > 0:
            for cell in range(BLOCK):
                out[cell] += x * block[index, X, cell] + y * block[index, Y, cell] + z * block[index, Z, cell]
                squares[cell] += seen * block[index, SQUARE, cell]
    for cell in range(BLOCK):
        out[cell] /= np.sqrt(squares[cell])


@kernel
def _likely_frame(lattice: Lattice) -> float:
    """The mean of the frames around the best cell, each by how likely its path is."""
    state = lattice.state[0]
    total = weighted = 0.0
    for frame in range(
        max(int(state.frame) - OUTLINE.spread, 0), min(int(state.frame) + OUTLINE.spread + 1, lattice.frames)
    ):
        least = lattice.cells[frame // BLOCK, 0, frame % BLOCK]
        for tempo in range(1, N_TEMPOS):
            least = min(least, lattice.cells[frame // BLOCK, tempo, frame % BLOCK])
        likelihood = np.exp(max(state.cost - least, -30.0))
        total, weighted = total + likelihood, weighted + likelihood * frame
    return weighted / total


@kernel
def _step(
    outline: Floats, expected: float, pace: float, teacher: Outlines, history: Sequence[_SpanHistory],
    dancers: Sequence[_Dancer], turn: Floats, lattice: Lattice,
) -> tuple[Fields, float]:  # fmt: skip
    """One tick for the (spans, 4) `outline`. `history` is (followed spans,), `dancers` (1,) and `turn` (2,)."""
    state, dancer, rows = lattice.state[0], dancers[0], lattice.rows
    query, squares = np.empty((2, N_FOLLOWED, 4), np.float32), np.empty(BLOCK, np.float32)
    due = min(max(expected, 0.0), lattice.frames - 1.0) if np.isfinite(expected) else state.frame
    to_music = np.isfinite(pace)
    place = due if to_music else state.frame
    _update_turn(outline, teacher.across[int(place)], teacher.across[int(due)], dancer, turn)
    broke = _broke(outline, history, dancer, to_music)
    dancer.search_ticks = OUTLINE.search_ticks if broke and not to_music else max(dancer.search_ticks - 1, 0)
    dancing = _dancing(outline, teacher.weights, teacher.swings[int(place)], history, dancer)
    moving = _observe(outline, teacher, history, dancer, turn, broke, query)
    poor_fit = dancer.fit < OUTLINE.poor_fit and moving > OUTLINE.least_moving
    left_out = 0.0  # a tracker's jitter never lets anyone stand plainly still
    tick = begin_tick(lattice, moving, left_out, broke, expected, pace, poor_fit or dancer.search_ticks > 0)
    for block in range(len(teacher.features)):
        if lattice.blocks[block].awake:
            features, stance = teacher.features[block], rows[POSE_FIT, block * BLOCK :]
            cosines(
                features[MOVEMENT],
                query[MOVEMENT],
                np.float32(teacher.half_movement),
                squares,
                rows[AGREEMENT, block * BLOCK :],
            )
            cosines(features[STANCE], query[STANCE], np.float32(DESCRIBING.half_stance), squares, stance)
    margin = end_tick(lattice, tick)
    dancer.fit += OUTLINE.fit_share * (-float(state.cost) - dancer.fit)

    frame = int(state.frame)
    likeness = lattice.costs[0].drift * rows[AGREEMENT, frame] + moving * lattice.costs[0].pose * rows[POSE_FIT, frame]
    evidence = OUTLINE.evidence * (dancing * likeness - OUTLINE.chance * moving)
    misfit = 2 * (1 - rows[POSE_FIT, frame])
    likely, cost = _likely_frame(lattice), float(state.cost)
    return (likely, state.tempo, evidence, misfit, moving * dancing, margin, cost, bool(broke)), moving
