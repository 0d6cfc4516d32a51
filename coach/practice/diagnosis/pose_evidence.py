"""How each limb has compared with the teacher's over the last half second."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from coach.kernel import Rows, Vector, bound, kernel, records
from coach.motion.body import ABOVE_HINGE, FIRST_SEGMENT, N_LIMBS, N_LINES, N_SEGMENTS, SEGMENT_LIMB
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.practice.diagnosis.alignment import face, teacher_at
from coach.practice.diagnosis.distances import off_space
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces
from coach.reference.reference import Reference

#: Ticks of evidence that a verdict rests on.
WINDOW = 15


class Gathering(NamedTuple):
    """Shares are of one tick in a running mean. Lengths are on unit vectors."""

    #: For the means that movement is measured from (0.4 s).
    mean_share: float = 0.08
    #: For a limb's trend (2 s).
    trend_share: float = 0.017
    #: A body's or a rig's constant difference from the teacher's is learned at this share (4 s),
    build_share: float = 0.008
    #: up to this length (about 11°),
    most_build: float = 0.2
    #: from differences no longer than this. Larger ones are mistakes.
    build_from: float = 0.4
    #: Frames either side in which the teacher's own path is searched for a limb's pose.
    path_span: int = 45
    #: A limb can fall short by at most this many times the teacher's reach. Beyond that it has gone another way.
    most_shrink: float = 1.2


GATHERING = Gathering()


class LimbEvidence(NamedTuple):
    """Angles are in degrees, with the dancer's build allowed for."""

    #: How well the limb was seen, on both dancer and teacher, from 0 to 1.
    seen: float
    #: How far it is from the teacher's aligned pose.
    angle: float
    #: The part of that which is falling short of the teacher's reach, and the part which is not.
    shortfall: float
    rest: float
    #: How far the teacher's limb has been moving.
    swing: float
    #: How much of that movement the dancer's follows, and how large the dancer's is in any direction.
    slope: float
    size: float
    #: How far it is from the pose that the music is at.
    due_angle: float
    #: Which way it should go, as a change of unit vector: to the dancer's left, up, and forward.
    want_left: float
    want_up: float
    want_forward: float
    #: How much more the elbow or knee should bend.
    bend: float
    #: How far it is from every pose that the teacher's has around here.
    off_path: float
    #: d# for this limb alone: the part of its difference that lies off the phrase's eigenspace.
    off_space: float
    #: `slope`, over the last few seconds.
    trend: float


class _SegmentHistory:
    teacher_mean: Vector
    dancer_mean: Vector
    #: The dancer's constant difference from the teacher.
    build: Vector
    seen: bool


class _LimbTrend:
    """Running means of two fields of `_LimbSums`."""

    followed: float
    teacher_moved: float


class _LimbSums:
    """One tick of one limb. Each field is a sum over its segments, weighted by trust.

    The error is the dancer's difference from the teacher; the reach is the teacher's from the centre of their own
    poses; and a movement is either's difference from their own running mean.
    """

    trust: float
    #: error·error, error·reach and reach·reach.
    error: float
    error_by_reach: float
    reach: float
    #: The dancer's movement times the teacher's, and each times itself.
    followed: float
    teacher_moved: float
    dancer_moved: float
    #: The way back from the error.
    want: Vector
    #: In degrees, as the fields of `LimbEvidence` with these names.
    angle: float
    due_angle: float
    bend: float
    off_path: float
    off_space: float


class _Teacher(NamedTuple):
    """The reference's arrays of these names."""

    poses: Floats
    centres: Floats
    eigenspaces: Eigenspaces


class Evidence:
    """A sliding window of ticks, and what it has learned of the dancer's build."""

    def __init__(self, reference: Reference) -> None:
        self.ticks = 0
        #: Each limb's evidence, as of the last tick.
        self.limbs = Rows(LimbEvidence, N_LIMBS)
        self._add = bound(
            _add_tick,
            _Teacher(reference.poses, reference.centres, reference.eigenspaces),
            records(_SegmentHistory, N_SEGMENTS),
            records(_LimbTrend, N_LIMBS),
            records(_LimbSums, WINDOW * N_LIMBS),
            self.limbs.records,
        )

    def add(self, pose: Floats, frame: float, due: float) -> None:
        """Add a tick that is aligned to `frame` while the music is at frame `due`, or NaN."""
        self._add(pose, float(frame), float(due), self.ticks)
        self.ticks += 1

    def clear(self) -> None:
        """Forget the window, but not the build."""
        self.ticks = 0


@kernel
def _degrees(square: float) -> float:
    """The angle between unit vectors this squared distance apart, up to 90°: a glitch counts for no more."""
    return float(np.degrees(2 * np.arcsin(np.sqrt(min(square, 2.0)) / 2)))


@kernel
def _bend(pose: Floats, upper: int) -> float:
    """Degrees between the segment `upper` of a (lines, 4) `pose` and the next."""
    square = 0.0
    for axis in range(3):
        square += (pose[upper, axis] - pose[upper + 1, axis]) ** 2
    return float(np.degrees(2 * np.arcsin(min(np.sqrt(square) / 2, 1.0))))


@kernel
def _apart(a: Floats, b: Floats) -> tuple[float, float, float]:
    """`a` less `b`, both (3 or more,)."""
    return a[X] - b[X], a[Y] - b[Y], a[Z] - b[Z]


@kernel
def _dot(a: tuple[float, float, float], b: tuple[float, float, float]) -> float:
    return a[X] * b[X] + a[Y] * b[Y] + a[Z] * b[Z]


@kernel
def _error(dancer: Floats, teacher: Floats, build: Floats) -> tuple[float, float, float]:
    """The difference between two (4,) lines that the (3,) `build` does not explain."""
    return dancer[X] - teacher[X] - build[X], dancer[Y] - teacher[Y] - build[Y], dancer[Z] - teacher[Z] - build[Z]


@kernel
def _off_path(dancer: Floats, limb: int, poses: Floats, frame: int) -> float:
    """The least weighted squared distance of a limb of the (lines, 4) `dancer` from any of `poses` near `frame`."""
    least = np.inf
    for other in range(max(frame - GATHERING.path_span, 0), min(frame + GATHERING.path_span, len(poses)), 2):
        square = 0.0
        for segment in range(FIRST_SEGMENT[limb], FIRST_SEGMENT[limb + 1]):
            x, y = dancer[segment, X] - poses[other, segment, X], dancer[segment, Y] - poses[other, segment, Y]
            z = dancer[segment, Z] - poses[other, segment, Z]
            square += dancer[segment, TRUST] * (x * x + y * y + z * z)
        least = min(least, square)
    return least


@kernel
def _learn_build(history: _SegmentHistory, error: tuple[float, float, float], trust: float) -> None:
    if _dot(error, error) < GATHERING.build_from**2:
        build = history.build
        for axis in range(3):
            build[axis] += GATHERING.build_share * trust * error[axis]
        excess = max(np.sqrt(build[X] ** 2 + build[Y] ** 2 + build[Z] ** 2) / GATHERING.most_build, 1.0)
        for axis in range(3):
            build[axis] /= excess


@kernel
def _add_segment(dancer: Floats, teacher: Floats, centre: Floats, history: _SegmentHistory, sums: _LimbSums) -> None:
    """Add one segment to its limb's `sums`. `dancer` and `teacher` are (4,) and `centre` (3,)."""
    trust = dancer[TRUST]
    for axis in range(3):
        if not history.seen:
            history.teacher_mean[axis], history.dancer_mean[axis] = teacher[axis], dancer[axis]
        history.teacher_mean[axis] += GATHERING.mean_share * (teacher[axis] - history.teacher_mean[axis])
        history.dancer_mean[axis] += GATHERING.mean_share * (dancer[axis] - history.dancer_mean[axis])
    error = _error(dancer, teacher, history.build)
    _learn_build(history, error, trust)
    reach = _apart(teacher, centre)
    theirs, own = _apart(teacher, history.teacher_mean), _apart(dancer, history.dancer_mean)
    sums.trust += trust
    sums.error += trust * _dot(error, error)
    sums.error_by_reach += trust * _dot(error, reach)
    sums.reach += trust * _dot(reach, reach)
    sums.followed += trust * _dot(theirs, own)
    sums.teacher_moved += trust * _dot(theirs, theirs)
    sums.dancer_moved += trust * _dot(own, own)
    for axis in range(3):
        sums.want[axis] -= trust * error[axis]


@kernel
def _clear(sums: _LimbSums) -> None:
    sums.trust = sums.error = sums.error_by_reach = sums.reach = 0.0
    sums.followed = sums.teacher_moved = sums.dancer_moved = 0.0
    sums.want[X] = sums.want[Y] = sums.want[Z] = sums.angle = sums.due_angle = sums.bend = 0.0
    sums.off_path = sums.off_space = 0.0


@kernel
def _summarise(ticks: Sequence[_LimbSums], segments: int, trend: _LimbTrend, out: Any) -> None:
    """Write the `LimbEvidence` record of a limb with this many `segments`, from its (ticks,) sums."""
    trust = error = error_by_reach = reach = followed = teacher_moved = dancer_moved = 0.0
    angle = due_angle = bend = off_path = beyond = left = up = forward = 0.0
    for sums in ticks:
        trust, error, reach = trust + sums.trust, error + sums.error, reach + sums.reach
        error_by_reach, followed = error_by_reach + sums.error_by_reach, followed + sums.followed
        teacher_moved, dancer_moved = teacher_moved + sums.teacher_moved, dancer_moved + sums.dancer_moved
        angle, due_angle = angle + sums.angle, due_angle + sums.due_angle
        bend, off_path, beyond = bend + sums.bend, off_path + sums.off_path, beyond + sums.off_space
        left, up, forward = left + sums.want[X], up + sums.want[Y], forward + sums.want[Z]
    out.seen, trust = trust / len(ticks) / segments, max(trust, 1e-9)
    out.angle, out.due_angle, out.bend, out.off_path = angle / trust, due_angle / trust, bend / trust, off_path / trust
    out.want_left, out.want_up, out.want_forward = left / trust, up / trust, forward / trust
    out.off_space = beyond / trust
    # Fit error = −shrink · reach. The shortfall is what the fit explains, and the rest is what it leaves.
    shrink = min(max(-error_by_reach / max(reach, 1e-9), 0.0), GATHERING.most_shrink)
    out.shortfall = _degrees(shrink * shrink * reach / trust)
    out.rest = _degrees(max(error + 2 * shrink * error_by_reach + shrink * shrink * reach, 0.0) / trust)
    out.swing = _degrees(teacher_moved / trust)
    out.slope = (followed + 1e-6) / (teacher_moved + 1e-6)
    out.size = np.sqrt((dancer_moved + 1e-6) / (teacher_moved + 1e-6))
    out.trend = (trend.followed + 1e-6) / (trend.teacher_moved + 1e-6)


@kernel
def _add_tick(
    pose: Floats, frame: float, due: float, tick: int, reference: _Teacher, history: Sequence[_SegmentHistory],
    trends: Sequence[_LimbTrend], window: Sequence[_LimbSums], out: Sequence[LimbEvidence],
) -> None:  # fmt: skip
    """Add the (lines, 4) `pose` as the `tick`th since the window was cleared, and summarise the window.

    `history` is (segments,), `trends` and `out` are (limbs,), and `window` is (limbs × WINDOW,), limb by limb.
    """
    teacher, dancer, off_due = np.empty((N_LINES, 4)), np.empty((N_LINES, 4)), np.zeros(N_LIMBS)
    if np.isfinite(due):
        teacher_at(reference.poses, due, teacher)
        face(pose, teacher, dancer, True)
        for segment in range(N_SEGMENTS):
            x, y, z = _error(dancer[segment], teacher[segment], history[segment].build)
            off_due[SEGMENT_LIMB[segment]] += dancer[segment, TRUST] * (x * x + y * y + z * z)
    teacher_at(reference.poses, frame, teacher)
    face(pose, teacher, dancer, True)
    nearest = int(min(max(frame + 0.5, 0), len(reference.centres) - 1))
    centre, errors, beyond = reference.centres[nearest], np.empty(DIMENSIONS), np.empty(DIMENSIONS)
    for segment in range(N_SEGMENTS):
        for axis, error in enumerate(_error(dancer[segment], teacher[segment], history[segment].build)):
            errors[3 * segment + axis] = dancer[segment, TRUST] * error
    off_space(errors, reference.eigenspaces, nearest, beyond)
    for limb in range(N_LIMBS):
        sums, segments = window[limb * WINDOW + tick % WINDOW], FIRST_SEGMENT[limb + 1] - FIRST_SEGMENT[limb]
        _clear(sums)
        for segment in range(FIRST_SEGMENT[limb], FIRST_SEGMENT[limb + 1]):
            if tick == 0:
                history[segment].seen = False
            if dancer[segment, TRUST] > 0:
                _add_segment(dancer[segment], teacher[segment], centre[segment], history[segment], sums)
            history[segment].seen = dancer[segment, TRUST] > 0
        upper = ABOVE_HINGE[limb]
        if upper >= 0:
            trust = segments * min(dancer[upper, TRUST], dancer[upper + 1, TRUST])
            sums.bend = trust * (_bend(teacher, upper) - _bend(dancer, upper))
        trust = max(sums.trust, 1e-9)
        sums.angle = trust * _degrees(sums.error / trust)
        sums.due_angle = trust * _degrees(off_due[limb] / trust)
        sums.off_path = trust * _degrees(_off_path(dancer, limb, reference.poses, int(frame)) / trust)
        square = 0.0
        for entry in range(3 * FIRST_SEGMENT[limb], 3 * FIRST_SEGMENT[limb + 1]):
            square += beyond[entry] ** 2
        sums.off_space = sums.trust * _degrees(square / trust)
        trend = trends[limb]
        trend.followed += GATHERING.trend_share * (sums.followed - trend.followed)
        trend.teacher_moved += GATHERING.trend_share * (sums.teacher_moved - trend.teacher_moved)
        _summarise(window[limb * WINDOW : limb * WINDOW + min(tick + 1, WINDOW)], segments, trend, out[limb])
