"""Judging by the directions of the limbs, where both dancer and teacher are in suits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import kernel
from coach.motion.body import LIMBS
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.faults import PROMPT
from coach.practice.diagnosis.part_evidence import Parts
from coach.practice.diagnosis.pose_evidence import WINDOW, Evidence, LimbEvidence
from coach.practice.diagnosis.pose_verdict import REACH, judge
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import LEAST_SEEN, Grades, Verdict, compiled_grade
from coach.practice.following.place import Place
from coach.practice.resampler import Sample
from coach.reference.reference import RATE, Reference


class PoseGrading(NamedTuple):
    """Shares are of one tick in a running mean."""

    #: For how late the dancer is (0.1 s).
    lateness_share: float = 0.3
    #: For their habit of being ahead of or behind the beat (5 s). Straying from it is noticed sooner than it is.
    habit_share: float = 0.007
    #: The largest habit, as a share of the timing tolerance.
    most_habit: float = 0.5
    #: Following this share of the teacher's movement earns full marks for reach.
    full_reach: float = 0.92
    #: One limb's excess makes up for another's lack only up to this share.
    most_reach: float = 1.1
    #: The parts beside the limbs are looked at on one tick in this many.
    detail_every: int = 3


GRADING = PoseGrading()

_MEASURE_THE_TURN = np.full(2, np.nan)


class PoseJudge:
    """See `Judge`."""

    delay = WINDOW / 2 / RATE

    def __init__(self, reference: Reference, tolerances: Tolerances) -> None:
        self.ticks = 0
        self.late = 0.0
        self.persistence, self.timing = PROMPT, tolerances.timing
        self._evidence, self._parts = Evidence(reference), Parts(reference, reference.motion.profile)
        self._tolerances = tolerances
        self._limbs = self._evidence.limbs
        self.parts = self._parts.evidence
        self._habit = self._moving = 0.0

    def add(self, sample: Sample, place: Place, frame: float, due: float, pace: float) -> None:
        """See `Judge`."""
        self._evidence.add(sample.pose, frame, due)
        self._moving = place.support.moving
        if not math.isnan(due):
            share = GRADING.lateness_share if self.ticks and not place.jumped else 1
            self.late += share * ((due - frame) / RATE / pace - self.late)
        if self.ticks % GRADING.detail_every == 0:
            self._parts.add(sample.outline, frame, _MEASURE_THE_TURN, GRADING.detail_every)
        self.ticks += 1

    def verdict(self, present: Verdict | None, turn: Verdict | None) -> Verdict | None:
        """See `Judge`."""
        if turn:
            return turn
        verdict = judge(self._limbs, self.late, self.late - self._habit, self._tolerances, present)
        if verdict is None:
            most = GRADING.most_habit * self._tolerances.timing
            self._habit += GRADING.habit_share * self._moving * (self.late - self._habit)
            self._habit = min(max(self._habit, -most), most)
        return verdict

    def words(self, verdict: Verdict) -> str | None:
        """See `Judge`."""
        if verdict.limb is None:
            return self._pair_words()
        name, limb = LIMBS[verdict.limb], self._limbs[verdict.limb]
        if verdict.kind == "incomplete":
            return cues.small_words(name)
        bent = abs(limb.bend) > cues.WORDING.bend * limb.angle
        return (bent and cues.bend_words(verdict.limb, limb.bend)) or cues.place_words(name, limb)

    def _pair_words(self) -> str | None:
        """For a wrong move in which both arms, or both legs, are off in one way."""
        named, allowed = (
            dict(zip(LIMBS, self._limbs, strict=True)),
            dict(zip(LIMBS, self._tolerances.limbs, strict=True)),
        )
        off = [name for name, limb in named.items() if limb.angle > cues.WORDING.involved * allowed[name]]
        way = cues.direction(named["left_arm"], "left")
        if off == ["left_arm", "right_arm"] and way == cues.direction(named["right_arm"], "right"):
            return f"Both arms {way}"
        less, more = sorted((named["left_leg"].bend, named["right_leg"].bend))
        if off == ["left_leg", "right_leg"] and (less > allowed["left_leg"] or more < -allowed["left_leg"]):
            return "Bend your knees more" if less > 0 else "Straighten your legs"
        return None

    def grades(self) -> Grades | None:
        """See `Judge`."""
        grades = _grades(self._limbs.records, self._tolerances.limbs)
        return grades and tuple.__new__(Grades, grades)

    def limb_angles(self) -> list[float]:
        """See `Judge`."""
        return [limb.angle if limb.seen >= LEAST_SEEN else math.nan for limb in self._limbs if self.ticks]

    def clear(self) -> None:
        """See `Judge`."""
        self._evidence.clear()
        self._parts.clear()
        self.ticks, self.late = 0, 0.0


@kernel
def _grades(limbs: Sequence[LimbEvidence], tolerances: tuple[float, ...]) -> tuple[float, float, float] | None:
    """The fields of `Grades`, from the (limbs,) evidence and tolerances."""
    total = swings = followed = 0.0
    worst, judged = 1.0, 0
    for index, tolerance in enumerate(tolerances):
        limb = limbs[index]
        if limb.seen >= LEAST_SEEN:
            own = compiled_grade(limb.angle / tolerance)
            total, worst, judged = total + own, min(worst, own), judged + 1
            swings += limb.swing**2
            followed += limb.swing**2 * min(limb.slope, GRADING.most_reach)
    if not judged:
        return None
    reach = (followed / swings - REACH.least_slope) / (GRADING.full_reach - REACH.least_slope) if swings else 0.0
    return (total / judged + worst) / 2, min(max(reach, 0.0), 1.0), math.sqrt(swings)
