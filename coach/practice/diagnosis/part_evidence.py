"""How each part of the dancer's outline has compared with the teacher's lately. Lengths are in trunks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from coach.kernel import Rows, Vector, bound, kernel, records
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.outline import HIP_SPAN, N_SPANS, PARTS, SHOULDER_SPAN, SPAN_PART, SPANS
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.alignment import Depths, Turn, discount
from coach.practice.diagnosis.distances import off_space
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces
from coach.reference.reference import Reference


class PartGathering(NamedTuple):
    """Shares are of one tick in a running mean."""

    #: For the evidence (0.5 s).
    share: float = 0.065
    #: For the means that swing is measured from (0.7 s).
    mean_share: float = 0.05
    #: A body's, a rig's or a camera's constant difference is the mean difference so far, after this many ticks of none,
    build_prior: float = 20.0
    #: and over at most this many ticks (20 s).
    build_ticks: float = 600.0
    #: It is at most this long. More is a mistake, however long it lasts.
    most_build: float = 0.22
    #: The same for the level, which is already a share of the dancer's own legs.
    most_level_build: float = 0.03
    #: For how far a part usually is off (5 s), after this many ticks at which it was as far off as `first_usual`.
    usual_share: float = 0.007
    usual_prior: float = 10.0
    first_usual: float = 0.3
    #: One tick counts toward the usual as at most this many times it, so that a mistake does not become usual.
    usual_step: float = 1.5


GATHERING = PartGathering()

_N_PARTS = len(PARTS)
_MOST_BUILD = np.array([GATHERING.most_level_build if span.name == "level" else GATHERING.most_build for span in SPANS])
_SPANS_IN_PART = np.bincount(SPAN_PART)


class PartEvidence(NamedTuple):
    """Lengths are means over the part's spans, with depth discounted and the dancer's build allowed for."""

    #: How well it was seen, on both dancer and teacher, from 0 to 1.
    seen: float
    #: The RMS of its difference from the teacher's, and what that usually is for this dancer.
    error: float
    usual: float
    #: The length of its mean difference, which is the part that keeps one direction.
    offset: float
    #: d# for this part alone: the RMS of what lies off the phrase's eigenspace. 0 for any part but a limb.
    off_space: float
    #: Which way it should go, as far as the sensors can see that: to the dancer's left, up, and forward.
    want_left: float
    want_up: float
    want_forward: float
    #: The RMS of the teacher's movement.
    swing: float
    #: How much of that movement the dancer's follows, and how large the dancer's is in any direction.
    slope: float
    size: float
    #: That size over the last many seconds.
    usual_size: float
    #: How far above its own mean the teacher's is.
    height: float


class _SpanMeans:
    """Running means, weighted by trust. Vectors are on the axes of the teacher's body."""

    trust: float
    error: Vector
    want: Vector
    square: float
    off_space: float
    followed: float
    teacher_moved: float
    dancer_moved: float
    height: float
    #: These are unweighted, and outlast the window.
    teacher_mean: Vector
    dancer_mean: Vector
    build: Vector
    ticks: float


class _Usual:
    error: float
    teacher_moved: float
    dancer_moved: float
    ticks: float


class _Teacher(NamedTuple):
    """`Outlines`' arrays of these names."""

    frames: Floats
    mean: Floats
    across: Floats
    #: The share of depth to cut, for the dancer's sensor and for the teacher's.
    depth_cuts: tuple[float, float]


class Parts:
    """Running evidence on every one of PARTS, and what has been learned of the dancer's build."""

    def __init__(self, reference: Reference, sensor: SensorProfile) -> None:
        self.ticks = 0
        cuts = (1.0 - sensor.depth_weight, 1.0 - reference.motion.profile.depth_weight)
        teacher = reference.outlines
        #: Each part's evidence, as of the last tick.
        self.evidence = Rows(PartEvidence, _N_PARTS)
        self._add = bound(
            _add,
            _Teacher(teacher.frames, teacher.mean, teacher.across, cuts),
            reference.outline_spaces,
            records(_SpanMeans, N_SPANS),
            records(_Usual, _N_PARTS, error=GATHERING.first_usual),
            self.evidence.records,
        )

    def add(self, outline: Floats, frame: float, turn: Floats, ticks: int = 1) -> None:
        """Add an `outline` that stands for some `ticks`. `turn` is as in `OutlineFollower`, or NaN to measure it."""
        self._add(outline, float(frame), turn, ticks, self.ticks == 0)
        self.ticks += ticks

    def clear(self) -> None:
        """Forget the last moments, but not the build."""
        self.ticks = 0


@kernel
def _turn_between(outline: Floats, across: Floats) -> Turn:
    """From the way that a (spans, 4) `outline` faces to the way of a (2,) `across`."""
    x = z = 0.0
    for span in (HIP_SPAN, SHOULDER_SPAN):
        x, z = x + outline[span, TRUST] * outline[span, X], z + outline[span, TRUST] * outline[span, Z]
    real, imaginary = across[0] * x + across[1] * z, across[1] * x - across[0] * z
    size = np.sqrt(real**2 + imaginary**2)
    return Turn(real / size, imaginary / size) if size > 1e-9 else Turn(1.0, 0.0)


@kernel
def _turned(x: float, z: float, turn: Turn) -> tuple[float, float]:
    return turn.cos * x - turn.sin * z, turn.sin * x + turn.cos * z


@kernel
def _add_span(
    dancer: Floats, teacher: Floats, share: float, depths: Depths, facing: Turn, means: _SpanMeans, error: Floats
) -> None:
    """Add one span. `dancer` and `teacher` are (4,), on the teacher's axes, and `error` (3,) gets their difference.

    `facing` turns those axes to the teacher's body's.
    """
    trust, back = dancer[TRUST], Turn(facing.cos, -facing.sin)
    x, z = _turned(means.build[X], means.build[Z], back)
    x, y, z = dancer[X] - teacher[X] - x, dancer[Y] - teacher[Y] - means.build[Y], dancer[Z] - teacher[Z] - z
    error[X], error[Z] = discount(x, z, depths)
    error[Y] = y
    blind = Depths(depths.dancer, depths.teacher, np.ceil(depths.dancer_cut), np.ceil(depths.teacher_cut))
    visible = discount(x, z, blind)
    whole, (left, forward) = _turned(x, z, facing), _turned(error[X], error[Z], facing)
    want_left, want_forward = _turned(-visible[0], -visible[1], facing)
    moved = discount(dancer[X] - means.dancer_mean[X], dancer[Z] - means.dancer_mean[Z], depths)
    swung = discount(teacher[X] - means.teacher_mean[X], teacher[Z] - means.teacher_mean[Z], depths)
    own, theirs = (
        (moved[0], dancer[Y] - means.dancer_mean[Y], moved[1]),
        (swung[0], teacher[Y] - means.teacher_mean[Y], swung[1]),
    )
    square = followed = teacher_moved = dancer_moved = 0.0
    for axis in range(3):
        means.error[axis] += share * (trust * (left, y, forward)[axis] - means.error[axis])
        means.want[axis] += share * (trust * (want_left, -y, want_forward)[axis] - means.want[axis])
        square, followed = square + error[axis] ** 2, followed + own[axis] * theirs[axis]
        teacher_moved, dancer_moved = teacher_moved + theirs[axis] ** 2, dancer_moved + own[axis] ** 2
        means.build[axis] += trust * (whole[0], y, whole[1])[axis] / (means.ticks + GATHERING.build_prior)
    means.trust += share * (trust - means.trust)
    means.square += share * (trust * square - means.square)
    means.followed += share * (trust * followed - means.followed)
    means.teacher_moved += share * (trust * teacher_moved - means.teacher_moved)
    means.dancer_moved += share * (trust * dancer_moved - means.dancer_moved)
    means.ticks = min(means.ticks + trust, GATHERING.build_ticks)


@kernel
def _limit(vector: Floats, longest: float) -> None:
    """Shorten a (3,) `vector` if it is too long."""
    excess = max(np.sqrt(vector[X] ** 2 + vector[Y] ** 2 + vector[Z] ** 2) / longest, 1.0)
    for axis in range(3):
        vector[axis] /= excess


@kernel
def _forget(means: _SpanMeans) -> None:
    means.trust = means.square = means.off_space = means.height = 0.0
    means.followed = means.teacher_moved = means.dancer_moved = 0.0
    for axis in range(3):
        means.error[axis] = means.want[axis] = 0.0


@kernel
def _summarise(spans: Sequence[_SpanMeans], part: int, ticks: int, usual: _Usual, out: Any) -> None:
    """Write one part's `PartEvidence` record, from the (spans,) means."""
    trust = square = offset = off = left = up = forward = followed = teacher_moved = dancer_moved = height = 0.0
    for span in range(N_SPANS):
        if SPAN_PART[span] == part:
            means = spans[span]
            trust, square, off = trust + means.trust, square + means.square, off + means.off_space
            offset += np.sqrt(means.error[X] ** 2 + means.error[Y] ** 2 + means.error[Z] ** 2)
            left, up, forward = left + means.want[X], up + means.want[Y], forward + means.want[Z]
            followed, height = followed + means.followed, height + means.height
            teacher_moved, dancer_moved = teacher_moved + means.teacher_moved, dancer_moved + means.dancer_moved
    out.seen, trust = trust / _SPANS_IN_PART[part], max(trust, 1e-9)
    out.error, out.offset, out.off_space = np.sqrt(square / trust), offset / trust, np.sqrt(off / trust)
    out.want_left, out.want_up, out.want_forward = left / trust, up / trust, forward / trust
    out.swing, out.height = np.sqrt(teacher_moved / trust), height / trust
    out.slope = (followed + 1e-6) / (teacher_moved + 1e-6)
    out.size = np.sqrt((dancer_moved + 1e-6) / (teacher_moved + 1e-6))
    usual.ticks += ticks * out.seen
    share = ticks * out.seen * max(GATHERING.usual_share, 1 / (usual.ticks + GATHERING.usual_prior))
    usual.error += share * (min(out.error, GATHERING.usual_step * usual.error) - usual.error)
    usual.teacher_moved += share * (teacher_moved - usual.teacher_moved)
    usual.dancer_moved += share * (dancer_moved - usual.dancer_moved)
    out.usual, out.usual_size = usual.error, np.sqrt((usual.dancer_moved + 1e-6) / (usual.teacher_moved + 1e-6))


@kernel
def _add(
    outline: Floats, frame: float, given_turn: Floats, ticks: int, afresh: bool, teacher: _Teacher, spaces: Eigenspaces,
    spans: Sequence[_SpanMeans], usual: Sequence[_Usual], out: Sequence[PartEvidence],
) -> None:  # fmt: skip
    """Add the (spans, 4) `outline` at `frame`. `spans` is (spans,), and `usual` and `out` are (parts,)."""
    at = int(min(max(frame + 0.5, 0), len(teacher.frames) - 1))
    theirs, across = teacher.frames[at], teacher.across[at]
    turn = Turn(given_turn[0], given_turn[1]) if np.isfinite(given_turn[0]) else _turn_between(outline, across)
    depths = Depths(turn, Turn(1.0, 0.0), teacher.depth_cuts[0], teacher.depth_cuts[1])
    length = np.sqrt(across[0] ** 2 + across[1] ** 2)
    facing = Turn(across[0] / length, -across[1] / length) if length > 1e-9 else Turn(1.0, 0.0)
    share, mean_share = min(ticks * GATHERING.share, 1.0), min(ticks * GATHERING.mean_share, 1.0)
    dancer, errors, beyond = np.empty(4), np.empty((N_SPANS, 3)), np.empty(DIMENSIONS)
    for span in range(N_SPANS):
        means = spans[span]
        dancer[X], dancer[Z] = _turned(outline[span, X], outline[span, Z], turn)
        dancer[Y], dancer[TRUST] = outline[span, Y], outline[span, TRUST] * theirs[span, TRUST]
        for axis in range(3):
            pull = 1.0 if afresh or means.trust < 1e-3 else mean_share * dancer[TRUST]
            means.teacher_mean[axis] += pull * (theirs[span, axis] - means.teacher_mean[axis])
            means.dancer_mean[axis] += pull * (dancer[axis] - means.dancer_mean[axis])
        if afresh:
            _forget(means)
        _add_span(dancer, theirs[span], share, depths, facing, means, errors[span])
        _limit(means.build, _MOST_BUILD[span])
        means.height += share * (dancer[TRUST] * (theirs[span, Y] - teacher.mean[span, Y]) - means.height)
        for axis in range(3):
            errors[span, axis] *= dancer[TRUST]
    off_space(errors[:N_SEGMENTS].ravel(), spaces, at, beyond)
    for span in range(N_SEGMENTS):
        square = beyond[3 * span + X] ** 2 + beyond[3 * span + Y] ** 2 + beyond[3 * span + Z] ** 2
        spans[span].off_space += share * (square * (outline[span, TRUST] > 0) - spans[span].off_space)
    for part in range(_N_PARTS):
        _summarise(spans, part, ticks, usual[part], out[part])
