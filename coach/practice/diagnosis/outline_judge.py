"""Judging by outlines: real people through a camera, who differ from the teacher even when they dance well.

Every tolerance here grows with how far this dancer's parts usually are from the teacher's, which takes in their
style and how well both are tracked.
"""

import math
from typing import NamedTuple

from coach.motion.body import LIMBS, N_LIMBS
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.faults import PROMPT, Persistence
from coach.practice.diagnosis.lags import MOST_LAG, Lags
from coach.practice.diagnosis.outline_limbs import LIMB, Limbs, limbs_together
from coach.practice.diagnosis.part_evidence import PartEvidence, Parts
from coach.practice.diagnosis.pose_verdict import TIMING
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import LEAST_SEEN, RELEASE, Grades, Verdict, grade
from coach.practice.following.outline_follower import OutlineFollower
from coach.practice.following.place import Place
from coach.practice.resampler import Sample
from coach.reference.reference import RATE, Reference


class BodyRules(NamedTuple):
    """When the whole body is at fault."""

    #: Trunks that the limbs must swing by (RMS) for their reach to be judged.
    least_swing: float = 0.15
    #: The movement is too small if its size is under the level's reach plus this, and its slope under that less this,
    size_margin: float = 0.02
    slope_margin: float = 0.08
    #: while the slope is at least this share of the size,
    alike: float = 0.65
    #: and d# is under this many times its usual: a smaller movement stays in the phrase's eigenspace.
    in_space: float = 1.6
    #: The share of a tick in the running mean of d# (5 s), and trunks that it counts as at least.
    usual_share: float = 0.007
    least_usual: float = 0.15
    #: A wrong move is the fault of one limb if that is this far through its tolerance, and the rest follow this well.
    one_limb: float = 1.0
    rest_follow: float = 0.3


class OutlineGrading(NamedTuple):
    """Likeness is that of `lags.py`, as a share of what it would be for the same movement."""

    #: The share of a tick in its running mean (1.7 s).
    share: float = 0.02
    #: This is what chance gives, and earns nothing; this much more earns two thirds of what is left.
    chance: float = 0.15
    scale: float = 0.1
    #: The share of the grade for shape that goes by likeness in proportion, so that the best still stand out.
    fine: float = 0.12
    #: Over many seconds (this share of a tick, after this many ticks at `this_dance`), the best lag of another dance
    slow_share: float = 0.005
    slow_prior: float = 5.0
    #: reaches the first of these, which earns nothing, and anyone doing this dance the second.
    another_dance: float = 0.36
    this_dance: float = 0.5
    #: What is left of the grade while another move is the likelier.
    other_move: float = 0.3
    #: Sizes that earn nothing, and everything, for reach.
    least_size: float = 0.15
    full_size: float = 0.85
    #: The share of a tick in the running mean of how late the dancer is.
    lateness_share: float = 0.3
    #: Degrees for each trunk that a limb is off, to show it as an angle.
    degrees: float = 60.0


class StyleRules(NamedTuple):
    """Two good dancers part company for a second now and then. The more style of their own, the more is let go."""

    #: A dancer is taken for a close copy once their usual likeness is over the first, until it is under the second.
    copy: float = 0.79
    own: float = 0.72
    #: For anyone else the timing tolerance is this many times the level's.
    timing: float = 1.27
    #: That is counted from their habit of being ahead or behind: the mean over this share of a tick (5 s),
    habit_share: float = 0.007
    #: after this many ticks on the beat, and at most this share of the level's tolerance.
    habit_prior: float = 20.0
    most_habit: float = 0.65
    #: Nobody is off the beat who is within this share of the level's tolerance of the music itself.
    on_the_music: float = 0.9
    #: For a close copy, a limb's tolerance is this many times the level's,
    limb: float = 0.8
    #: its move is wrong as a whole if a second limb is this far through its own, with no allowance for a partner,
    second_limb: float = 1.0
    #: and its movement is too small at this much more of the teacher's.
    reach: float = 0.05
    #: These replace those of `BodyRules`. Its usual d# is so small that any change is many times that.
    alike: float = 0.55
    in_space: float = 2.5


#: And their faults must last like this, at the normal level.
FORBEARING = Persistence(confirm=28, own_share=0.45, kept=0.98, doubt=0.4, aftermath=0, dismiss=20)


BODY, GRADING, STYLE = BodyRules(), OutlineGrading(), StyleRules()


class OutlineJudge:
    """See `Judge`."""

    delay = 0.4

    def __init__(
        self, reference: Reference, sensor: SensorProfile, tolerances: Tolerances, follower: OutlineFollower
    ) -> None:
        self.ticks = 0
        self.late = 0.0
        self._own_style, self._forbearing = True, FORBEARING._replace(confirm=tolerances.slack * FORBEARING.confirm)
        self.persistence, self.timing = self._forbearing, tolerances.timing
        self._activity, self._tolerances, self._follower = reference.activity, tolerances, follower
        self._parts, self._lags = Parts(reference, sensor), Lags(1 / tolerances.slack)
        self.parts = self._parts.evidence
        self._other_move = False
        self._habit = 0.0
        #: d# as a multiple of its usual, that usual, and the ticks in the whole take.
        self._off_space, self._usual_off_space, self._all_ticks = 1.0, 0.0, 0
        #: Running means of the likeness, and of what it would be for the same movement.
        self._likeness = self._liveliness = 0.0
        self._slow_likeness, self._slow_liveliness = GRADING.this_dance / 2, 1 / 2
        self._limbs = Limbs()

    def add(self, sample: Sample, place: Place, frame: float, due: float, pace: float) -> None:
        """See `Judge`."""
        clocked, follower = not math.isnan(due), self._follower
        centre = round(due if clocked and abs(frame - due) < MOST_LAG - 3 else frame)
        lively = self._activity[min(max(centre, 0), len(self._activity) - 1)] * follower.moving
        tolerance = self._tolerances.timing * RATE * (pace if clocked else 1.0)
        lag, self._other_move, likeness, usual = self._lags.add(
            follower.agreement, follower.stance, centre, tolerance, lively, self._off_space, self.ticks == 0
        )
        aligned = centre if self._other_move else centre - lag
        if clocked:
            self.late += (GRADING.lateness_share if self.ticks else 1) * ((due - aligned) / RATE / pace - self.late)
            most = STYLE.most_habit * self._tolerances.timing
            share = max(STYLE.habit_share, 1 / (self._all_ticks + STYLE.habit_prior)) * (not self._other_move)
            self._habit += share * (min(max(self.late, -most), most) - self._habit)
        self._likeness += GRADING.share * (likeness - self._likeness)
        self._liveliness += GRADING.share * (lively - self._liveliness)
        share = max(GRADING.slow_share, 1 / (self._all_ticks + GRADING.slow_prior))
        self._slow_likeness += share * (likeness - self._slow_likeness)
        self._slow_liveliness += share * (lively - self._slow_liveliness)
        self._own_style = usual < (STYLE.copy if self._own_style else STYLE.own)
        self.persistence = self._forbearing if self._own_style else PROMPT
        self.timing = self._tolerances.timing * (STYLE.timing if self._own_style else 1.0)
        self._all_ticks += 1
        self._parts.add(sample.outline, float(aligned), follower.turn)
        self._take_stock()
        self.ticks += 1

    def _take_stock(self) -> None:
        slack = self._tolerances.slack * (1.0 if self._own_style else STYLE.limb)
        self._limbs = tuple.__new__(Limbs, limbs_together(self._parts.evidence.records, slack))
        off_space = self._limbs.off_space
        self._usual_off_space += max(BODY.usual_share, 1 / self._all_ticks) * (off_space - self._usual_off_space)
        self._off_space = max(off_space, BODY.least_usual) / max(self._usual_off_space, BODY.least_usual)

    def verdict(self, present: Verdict | None, turn: Verdict | None) -> Verdict | None:
        """See `Judge`."""
        if turn and not self._own_style:
            return turn
        kind = present.kind if present and not present.part else None
        worst = self._limbs.worst
        one_limb = self._limbs.worst_off > (RELEASE if present and kind and present.limb == worst else 1.0)
        if self._other_move and not (one_limb and self._others_follow(worst)):
            # A tracker often fails to see someone turn their back, so a missed turn needs this too.
            return turn if turn and not (present and present.kind == "wrong_move") else Verdict("wrong_move")
        if self._too_small(RELEASE if kind == "incomplete" else 1.0) and not (one_limb and self._others_reach(worst)):
            shortest = max(range(N_LIMBS), key=lambda index: self._lack(self.parts[index]))
            return Verdict("incomplete", shortest, self._limbs.slope)
        if self._off_the_beat(RELEASE if kind == "timing" else 1.0):
            return Verdict("timing", None, self.late) if abs(self.late) <= TIMING.latest else Verdict("wrong_move")
        if (one_limb or kind == "wrong_move") and not self._own_style and self._limbs.second_off > STYLE.second_limb:
            return Verdict("wrong_move")
        if not one_limb:
            return None
        if present and kind and present.limb == worst:
            return present
        limb = self.parts[worst]
        small = (
            limb.off_space < LIMB.off_space * limb.error and limb.size < LIMB.small_size and limb.slope > limb.size / 2
        )
        return (
            Verdict("incomplete", worst, limb.size)
            if small and limb.slope > GRADING.least_size
            else Verdict("wrong_limb", worst)
        )

    def _off_the_beat(self, slack: float) -> bool:
        strayed = abs(self.late - self._habit) > slack * self.timing
        return strayed and abs(self.late) > slack * STYLE.on_the_music * self._tolerances.timing

    def _too_small(self, slack: float) -> bool:
        most = 1 - slack * (1 - self._tolerances.reach) + (0.0 if self._own_style else STYLE.reach)
        limbs, rules = self._limbs, BODY if self._own_style else STYLE
        small = (
            limbs.size < most + BODY.size_margin and rules.alike * limbs.size < limbs.slope < most - BODY.slope_margin
        )
        return small and limbs.swing > BODY.least_swing and self._off_space < rules.in_space

    def _others(self, worst: int) -> list[PartEvidence]:
        others = (self.parts[index] for index in range(N_LIMBS) if index != worst)
        return [limb for limb in others if limb.seen >= LEAST_SEEN]

    def _others_follow(self, worst: int) -> bool:
        """Whether the limbs but one move the teacher's way."""
        others = self._others(worst)
        followed = sum(limb.slope * limb.swing**2 for limb in others)
        return followed > BODY.rest_follow * sum(max(limb.size, 1.0) * limb.swing**2 for limb in others)

    def _others_reach(self, worst: int) -> bool:
        """Whether the limbs but one move as far as the teacher's."""
        others = self._others(worst)
        return sum((limb.size - self._tolerances.reach) * limb.swing**2 for limb in others) > 0

    @staticmethod
    def _lack(limb: PartEvidence) -> float:
        return limb.swing * (1 - limb.size) if limb.seen >= LEAST_SEEN else -math.inf

    def words(self, verdict: Verdict) -> str | None:
        """See `Judge`."""
        if verdict.limb is None:
            return None
        name, limb = LIMBS[verdict.limb], self.parts[verdict.limb]
        if verdict.kind == "incomplete":
            return cues.small_words(name)
        if math.hypot(limb.want_left, limb.want_up, limb.want_forward) < LIMB.visible * limb.offset:
            return f"Check your {cues.spoken(name)}"
        return cues.place_words(name, limb)

    def grades(self) -> Grades | None:
        """See `Judge`."""
        if not self._limbs.any_seen:
            return None
        likeness = min(self._likeness / max(self._liveliness, 1e-6), 1.0)
        beyond_chance = max(likeness - GRADING.chance, 0.0)
        shape = 1 - math.exp(-beyond_chance * self._tolerances.slack / GRADING.scale)
        shape *= 1 - GRADING.fine * (1 - likeness)
        lasting = self._slow_likeness / max(self._slow_liveliness, 1e-6)
        shape *= min(max((lasting - GRADING.another_dance) / (GRADING.this_dance - GRADING.another_dance), 0.0), 1.0)
        off = max(self._limbs.worst_off, 0.0)
        shape *= GRADING.other_move if self._other_move else (1 + grade(off / (1 + RELEASE / 2))) / 2
        reach = (self._limbs.size - GRADING.least_size) / (GRADING.full_size - GRADING.least_size)
        return Grades(shape, min(max(reach, 0.0), 1.0), self._limbs.swing)

    def limb_angles(self) -> list[float]:
        """See `Judge`."""
        limbs = (self.parts[index] for index in range(N_LIMBS) if self.ticks)
        return [GRADING.degrees * limb.offset if limb.seen >= LEAST_SEEN else math.nan for limb in limbs]

    def clear(self) -> None:
        """See `Judge`."""
        self._parts.clear()
        self.ticks, self.late, self._off_space = 0, 0.0, 1.0
