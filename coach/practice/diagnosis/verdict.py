"""What kind of mistake, if any, the last half second shows."""

from collections.abc import Sequence
from typing import NamedTuple

from coach.messages import FaultKind
from coach.practice.diagnosis.evidence import LimbEvidence
from coach.practice.diagnosis.tolerances import Tolerances

#: A limb that was seen less well than this is not judged.
LEAST_SEEN = 0.55
#: A fault that has begun goes on until it is within this share of the tolerance, so that it cannot flicker.
RELEASE = 0.8
#: Degrees. A teacher's limb that swings less gives no measure of reach.
LEAST_SWING = 7.0
#: A move is wrong as a whole if the second-worst limb is this far through its tolerance, and this share
#: of the worst's.
SECOND_LIMB = (0.85, 0.5)
#: A dancer who follows less than this share of the movement is not doing it small: they are not doing it.
LEAST_SLOPE = 0.15
#: A limb is on the teacher's path if it is nearer to it than this share of how far it is off.
ON_PATH = 0.4
#: Timing is at fault only if shifting the teacher leaves at most this share of the difference,
TIMING_LEAVES = 0.8
#: and takes at least this many degrees off it: in a slow move, early and late look the same.
TIMING_REMOVES = 5.0
#: Seconds. Further from the music than this, the dancer is not late but in another part of the dance.
LATEST = 3.5


class Verdict(NamedTuple):
    """A kind of fault, an index into LIMBS, and its measure: seconds late, share of reach, or share of turn."""

    kind: FaultKind
    limb: int | None = None
    amount: float = 0.0


def judge(
    limbs: Sequence[LimbEvidence], late: float, drift: float, tolerances: Tolerances, present: Verdict | None
) -> Verdict | None:
    """The verdict on `limbs`, for a dancer who is `late` seconds behind the music.

    `drift` is how much later that is than their habit, and `present` is the fault that is going on.
    """
    kind = present.kind if present else None
    worst = second = angle = due_angle = rest = shortfall = swings = slope = size = 0.0
    worst_limb = second_limb = judged = 0
    for index, (limb, tolerance) in enumerate(zip(limbs, tolerances.limbs, strict=True)):
        if limb.seen < LEAST_SEEN:
            continue
        off = limb.angle / tolerance
        if off > worst:
            worst, second, worst_limb, second_limb = off, worst, index, worst_limb
        elif off > second:
            second, second_limb = off, index
        if index:
            judged += 1
            angle += limb.angle
            due_angle += limb.due_angle
            rest += limb.rest / tolerance
            shortfall += limb.shortfall
            weight = limb.swing**2
            swings += weight
            slope += weight * limb.slope
            size += weight * limb.size
    if not judged:
        return None
    slope, size = (slope / swings, size / swings) if swings > judged * LEAST_SWING**2 else (1.0, 1.0)

    slack = RELEASE if kind == "incomplete" else 1.0
    most = 1 - slack * (1 - tolerances.reach)
    small = LEAST_SLOPE < slope < most and size < most + 0.12 and shortfall > judged * slack * tolerances.shortfall
    if small and rest < judged * 0.8:
        shortest = limbs[index := _shortest(limbs)]
        if shortest.shortfall < 0.5 * shortfall or _small(shortest, most):  # else it is one limb that has stopped
            return Verdict("incomplete", index, slope)

    if worst > (RELEASE if kind in ("wrong_limb", "wrong_move") else 1.0):
        slack = RELEASE if kind == "wrong_move" else 1.0
        several = second > slack * max(SECOND_LIMB[0], SECOND_LIMB[1] * worst)
        limb = limbs[worst_limb]
        if not several and present and present.kind == "wrong_limb" and present.limb == worst_limb:
            return present  # a stray limb crosses the teacher's path now and then, and is still the same fault
        if _stops_short(limb) and (not several or _stops_short(limbs[second_limb])):
            return Verdict("incomplete", worst_limb, min(limb.trend, most))
        if several:
            return Verdict("wrong_move")
        return (
            Verdict("incomplete", worst_limb, limb.slope) if _small(limb, most) else Verdict("wrong_limb", worst_limb)
        )

    allowed = tolerances.timing * (RELEASE if kind == "timing" else 1.0)
    off_beat = abs(late) > allowed or (abs(drift) > 0.9 * allowed and late * drift > 0 and abs(late) > 0.6 * allowed)
    if off_beat and slope > 0.5 and angle < TIMING_LEAVES * due_angle and due_angle - angle > judged * TIMING_REMOVES:
        return Verdict("timing", None, late) if abs(late) <= LATEST else Verdict("wrong_move")

    index = _shortest(limbs)
    if limbs[index].shortfall > 2.5 * slack * tolerances.shortfall and _small(limbs[index], most - 0.08):
        return Verdict("incomplete", index, limbs[index].slope)
    return None


def _shortest(limbs: Sequence[LimbEvidence]) -> int:
    shortfalls = [limb.shortfall if limb.seen >= LEAST_SEEN else -1.0 for limb in limbs]
    return shortfalls.index(max(shortfalls))


def _small(limb: LimbEvidence, most: float) -> bool:
    """Whether one limb is making the teacher's movement, but smaller."""
    return (
        limb.swing > LEAST_SWING
        and LEAST_SLOPE < limb.slope < most
        and limb.size < most
        and limb.shortfall > 0.8 * limb.rest
    )


def _stops_short(limb: LimbEvidence) -> bool:
    """Whether a limb set out along the teacher's path, and has not gone as far."""
    went = limb.trend > 2 * LEAST_SLOPE and (limb.swing < LEAST_SWING or limb.slope > LEAST_SLOPE)
    return (
        went
        and limb.off_path < ON_PATH * limb.angle
        and (limb.trend < 0.72 or limb.shortfall > limb.rest)
        and limb.size < 1
    )
