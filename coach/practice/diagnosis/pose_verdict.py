"""What kind of mistake, if any, the last half second of poses shows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from coach.kernel import Rows, kernel
from coach.motion.body import TORSO
from coach.practice.diagnosis.pose_evidence import LimbEvidence
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import LEAST_SEEN, RELEASE, Verdict


class ReachRules(NamedTuple):
    """When a movement is the teacher's, but too small. Slopes and sizes are shares of the teacher's movement."""

    #: Degrees. A teacher's limb that swings less gives no measure of reach.
    least_swing: float = 7.0
    #: A dancer who follows less of the movement than this is not doing it small: they are not doing it.
    least_slope: float = 0.15
    #: The whole body's size may exceed the tolerance by this much, since jitter adds to size and not to slope.
    jitter: float = 0.12
    #: What shrinking does not explain must be under this share of the limbs' tolerance.
    most_rest: float = 0.8
    #: A limb with this share of the whole shortfall may have stopped, and must itself be moving small.
    one_limb_share: float = 0.5
    #: A limb is moving small only if its shortfall is this many times the rest of its difference.
    shortfall_over_rest: float = 0.8
    #: One limb alone must fall this many times further short than the tolerance for the whole body,
    alone_shortfall: float = 2.5
    #: and be this much smaller.
    alone_margin: float = 0.08
    #: A limb has stopped short if it is nearer to the teacher's path than this share of how far it is off,
    on_path: float = 0.4
    #: and over the last seconds has followed more than this
    least_trend: float = 0.3
    #: but less than this.
    most_trend: float = 0.72


class MoveRules(NamedTuple):
    """A move is wrong as a whole if the second-worst limb is off too."""

    #: It is this far through its own tolerance,
    second_limb: float = 0.85
    #: and this share as far as the worst is through its.
    share_of_worst: float = 0.5


class TimingRules(NamedTuple):
    """When a difference from the music's pose is one of timing."""

    #: Straying from one's own habit by this share of the tolerance counts too,
    drift: float = 0.9
    #: if it leaves the dancer this share of it from the music.
    drift_leaves: float = 0.6
    #: The dancer follows at least this share of the movement.
    least_slope: float = 0.5
    #: Shifting the teacher leaves at most this share of the difference,
    leaves: float = 0.8
    #: and takes at least this many degrees off it: in a slow move, early and late look the same.
    removes: float = 5.0
    #: Seconds. Further from the music than this, the dancer is not late but in another part of the dance.
    latest: float = 3.5


class SpaceRules(NamedTuple):
    """What the phrase's eigenspace decides. A difference within it is of timing or size, and one off it is not."""

    #: A limb whose d# is more than this share of its difference is doing another movement, and not a smaller one.
    not_size: float = 0.85


REACH, MOVE, TIMING, SPACE = ReachRules(), MoveRules(), TimingRules(), SpaceRules()


class _Body(NamedTuple):
    """The limbs that are seen, taken together. The means leave out the torso, which hardly swings."""

    #: How many are seen, not counting the torso.
    judged: int
    #: The two limbs that are furthest through their tolerances, and how far.
    worst_limb: int
    second_limb: int
    worst: float
    second: float
    #: The limb that falls furthest short, and its share of the whole shortfall.
    shortest_limb: int
    shortest_share: float
    #: Means of the fields of `LimbEvidence`; `rest` is a share of the tolerance.
    angle: float
    due_angle: float
    rest: float
    shortfall: float
    slope: float
    size: float


def judge(
    limbs: Rows[LimbEvidence], late: float, drift: float, tolerances: Tolerances, present: Verdict | None
) -> Verdict | None:
    """The verdict on `limbs`, for a dancer who is `late` seconds behind the music.

    `drift` is how much later that is than their habit, and `present` is the fault that is going on.
    """
    body = tuple.__new__(_Body, _together(limbs.records, tolerances.limbs, tolerances.off_space))
    if not body.judged:
        return None
    kind = present.kind if present else None
    slack = RELEASE if kind == "incomplete" else 1.0
    most, shortfall = 1 - slack * (1 - tolerances.reach), slack * tolerances.shortfall
    return (
        _all_small(limbs, body, most, shortfall)
        or _wrong_shape(limbs, body, most, present)
        or _off_the_beat(body, late, drift, tolerances.timing * (RELEASE if kind == "timing" else 1.0))
        or _one_small(limbs, body, most, shortfall)
    )


@kernel
def _together(limbs: Sequence[LimbEvidence], tolerances: tuple[float, ...], off_space: float) -> tuple[Any, ...]:
    """The fields of `_Body`, from the (limbs,) evidence and the level's tolerances of those names."""
    worst = second = angle = due_angle = rest = shortfall = swings = slope = size = 0.0
    worst_limb = second_limb = shortest_limb = judged = 0
    shortest = -1.0
    for index, tolerance in enumerate(tolerances):
        limb = limbs[index]
        if limb.seen < LEAST_SEEN:
            continue
        # Projecting spreads one limb's d# over the others, so each answers only for as much as it is off.
        off = max(limb.angle, min(limb.off_space, limb.angle) / off_space) / tolerance
        if off > worst:
            worst, second, worst_limb, second_limb = off, worst, index, worst_limb
        elif off > second:
            second, second_limb = off, index
        if limb.shortfall > shortest:
            shortest, shortest_limb = limb.shortfall, index
        if index != TORSO:
            judged += 1
            angle += limb.angle
            due_angle += limb.due_angle
            rest += limb.rest / tolerance
            shortfall += limb.shortfall
            weight = limb.swing**2
            swings += weight
            slope += weight * limb.slope
            size += weight * limb.size
    slope, size = (slope / swings, size / swings) if swings > judged * REACH.least_swing**2 else (1.0, 1.0)
    means = angle / judged, due_angle / judged, rest / judged, shortfall / judged, slope, size
    return (judged, worst_limb, second_limb, worst, second, shortest_limb, shortest / max(shortfall, 1e-9), *means)


def _all_small(limbs: Sequence[LimbEvidence], body: _Body, most: float, shortfall: float) -> Verdict | None:
    """`most` is the share of the teacher's movement, and `shortfall` the degrees, that the level allows."""
    small = REACH.least_slope < body.slope < most and body.size < most + REACH.jitter and body.shortfall > shortfall
    if not small or body.rest >= REACH.most_rest:
        return None
    shared = body.shortest_share < REACH.one_limb_share or _small(limbs[body.shortest_limb], most)
    return Verdict("incomplete", body.shortest_limb, body.slope) if shared else None


def _wrong_shape(limbs: Sequence[LimbEvidence], body: _Body, most: float, present: Verdict | None) -> Verdict | None:
    kind = present.kind if present else None
    if body.worst <= (RELEASE if kind in ("wrong_limb", "wrong_move") else 1.0):
        return None
    slack = RELEASE if kind == "wrong_move" else 1.0
    several = body.second > slack * max(MOVE.second_limb, MOVE.share_of_worst * body.worst)
    limb = limbs[body.worst_limb]
    if not several and present and present.kind == "wrong_limb" and present.limb == body.worst_limb:
        return present  # a stray limb crosses the teacher's path now and then, and is still the same fault
    if _stops_short(limb) and (not several or _stops_short(limbs[body.second_limb])):
        return Verdict("incomplete", body.worst_limb, min(limb.trend, most))
    if several:
        return Verdict("wrong_move")
    if _small(limb, most):
        return Verdict("incomplete", body.worst_limb, limb.slope)
    return Verdict("wrong_limb", body.worst_limb)


def _off_the_beat(body: _Body, late: float, drift: float, allowed: float) -> Verdict | None:
    strayed = abs(drift) > TIMING.drift * allowed and late * drift > 0 and abs(late) > TIMING.drift_leaves * allowed
    if not (strayed or abs(late) > allowed) or body.slope <= TIMING.least_slope:
        return None
    if body.angle >= TIMING.leaves * body.due_angle or body.due_angle - body.angle <= TIMING.removes:
        return None
    return Verdict("timing", None, late) if abs(late) <= TIMING.latest else Verdict("wrong_move")


def _one_small(limbs: Sequence[LimbEvidence], body: _Body, most: float, shortfall: float) -> Verdict | None:
    limb = limbs[body.shortest_limb]
    if limb.shortfall > REACH.alone_shortfall * shortfall and _small(limb, most - REACH.alone_margin):
        return Verdict("incomplete", body.shortest_limb, limb.slope)
    return None


def _small(limb: LimbEvidence, most: float) -> bool:
    """Whether one limb is making the teacher's movement, but smaller."""
    return (
        limb.swing > REACH.least_swing
        and REACH.least_slope < limb.slope < most
        and limb.size < most
        and limb.shortfall > REACH.shortfall_over_rest * limb.rest
    )


def _stops_short(limb: LimbEvidence) -> bool:
    """Whether a limb set out along the teacher's path, and has not gone as far."""
    went = limb.trend > REACH.least_trend and (limb.swing < REACH.least_swing or limb.slope > REACH.least_slope)
    return (
        went
        and limb.off_space < SPACE.not_size * limb.angle
        and limb.off_path < REACH.on_path * limb.angle
        and (limb.trend < REACH.most_trend or limb.shortfall > limb.rest)
        and limb.size < 1
    )
