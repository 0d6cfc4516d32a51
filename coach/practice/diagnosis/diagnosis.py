"""One tick's verdict: the judge's on the limbs and the timing, with turns, details and the dancer's state."""

import math
from typing import NamedTuple, Protocol

from coach.kernel import Rows
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.details import detail_words, judge_details
from coach.practice.diagnosis.facing import Facing
from coach.practice.diagnosis.faults import Persistence
from coach.practice.diagnosis.part_evidence import PartEvidence
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import Grades, Verdict
from coach.practice.following.place import RESTING, Place
from coach.practice.resampler import Sample
from coach.reference.reference import RATE, Reference


class Patience(NamedTuple):
    """Ticks that the coach allows before it judges or speaks."""

    #: Of evidence, before any verdict.
    first_ticks: int = 7
    #: Without music, stopping or going back looks like a wrong move for a moment. It gets this many more.
    free_ticks: int = 5
    #: A detail gets this many more, since rigs put a toe or a head in different places, and is not judged before this.
    detail_ticks: int = 14
    first_detail_ticks: int = 15
    #: Details are judged on one tick in this many.
    detail_every: int = 3
    #: A dancer who is still, and whose evidence a tick is below this, has stopped and is not at fault.
    stopped_fit: float = 0.1


PATIENCE = Patience()


class Judge(Protocol):
    """Compares dancer and teacher in one way: `PoseJudge` or `OutlineJudge`."""

    #: Seconds by which its verdicts trail the movement.
    delay: float
    #: Ticks since it was last cleared.
    ticks: int
    #: Seconds behind the music, smoothed.
    late: float
    #: The seconds early or late that it allows this dancer, and how long one of their faults must last.
    timing: float
    persistence: Persistence
    #: The latest evidence on each of `outline.PARTS`.
    parts: Rows[PartEvidence]

    def add(self, sample: Sample, place: Place, frame: float, due: float, pace: float) -> None:
        """Take a tick that is aligned to `frame`, while the music is at frame `due` (or NaN) and going at `pace`."""

    def verdict(self, present: Verdict | None, turn: Verdict | None) -> Verdict | None:
        """What is wrong with the limbs, the timing or a `turn`. `present` is the fault that is going on."""

    def words(self, verdict: Verdict) -> str | None:
        """The cue for a verdict on shape; None for a wrong move of which there is nothing particular to say."""

    def grades(self) -> Grades | None:
        """How well the last tick was danced; None if nothing could be judged."""

    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS is off; NaN for one that is not being judged."""

    def clear(self) -> None:
        """Forget the last moments, but not what has been learned of the dancer."""


class Diagnosis:
    """What is wrong now, on one assumption about which side the dancer dances."""

    def __init__(self, reference: Reference, tolerances: Tolerances, judge: Judge) -> None:
        self.judge = judge
        #: The last tick's verdict, and the ticks more than usual for which it must stand to be a fault.
        self.verdict: Verdict | None = None
        self.longer = 0
        #: Where in the reference that tick was, in seconds.
        self.position = 0.0
        self._reference = reference
        self._slack = tolerances.slack
        self._facing = Facing(reference, tolerances.turn)
        self._detail: Verdict | None = None
        self._idle = False

    def update(
        self, sample: Sample, place: Place, frame: float, due: float, pace: float, present: Verdict | None
    ) -> None:
        """Judge a tick, as for `Judge.add`. `present` is the fault that is going on."""
        judge, following = self.judge, place.state == "following"
        self.position, self._idle = frame / RATE, not following and place.idle
        judge.add(sample, place, frame, due, pace)
        self.verdict, self.longer = None, 0
        if judge.ticks < PATIENCE.first_ticks:
            return
        verdict = judge.verdict(present, self._facing.update(sample.pose, frame) if following else None)
        if verdict is None:
            if following and judge.ticks >= PATIENCE.first_detail_ticks:
                if judge.ticks % PATIENCE.detail_every == 0:
                    self._detail = judge_details(judge.parts, self._slack, present)
                self.verdict, self.longer = self._detail, PATIENCE.detail_ticks
            return
        self._detail = None
        if self._idle or place.state in ("waiting", "lost"):
            verdict = Verdict("wrong_move")
        elif math.isnan(due) and (verdict.kind == "wrong_move" or not place.aligned):
            self.longer = PATIENCE.free_ticks
            if place.support.moving < RESTING.still and place.support.fit < PATIENCE.stopped_fit:
                return
        self.verdict = verdict

    def rest(self) -> None:
        """There is nothing to judge, or what went before no longer bears on what comes next."""
        self.judge.clear()
        self._facing.clear()
        self.verdict = self._detail = None

    def words(self, verdict: Verdict, *, sided: bool) -> str:
        """The cue for the latest verdict. Unless `sided`, that of a wrong move names no left or right."""
        if verdict.part:
            return detail_words(verdict, self.judge.parts)
        if verdict.kind == "timing":
            return cues.timing_words(verdict.amount)
        if verdict.kind == "facing":
            return cues.turn_words(verdict.amount, to_the_left=self._facing.to_the_left)
        if verdict.kind == "wrong_move" and (self._idle or not sided):
            return cues.KEEP_GOING if self._idle else cues.WATCH_THE_TEACHER
        return self.judge.words(verdict) or cues.watch_words(self._reference.attention_at(self.position))
