"""Following and judging a dancer on one assumption: that they dance the teacher's sides, or the mirror image."""

import math

from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.alignment import refine
from coach.practice.diagnosis.diagnosis import Diagnosis, Judge
from coach.practice.diagnosis.meter import Meter
from coach.practice.diagnosis.outline_judge import OutlineJudge
from coach.practice.diagnosis.pose_judge import PoseJudge
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import Verdict
from coach.practice.following.costs import OUTLINE_COSTS, POSE_COSTS
from coach.practice.following.mirror import OUTLINE_MIRROR, POSE_MIRROR, Follower, MirrorWatch
from coach.practice.following.outline_follower import OutlineFollower
from coach.practice.following.place import OUTLINE_TO_MOVE, POSE_TO_MOVE, Place
from coach.practice.following.pose_follower import PoseFollower
from coach.practice.following.waking import NEAR
from coach.practice.resampler import Sample
from coach.practice.scoring.scorer import Scorer
from coach.reference.reference import Reference


class Side:
    """It goes by outlines if either sensor is a camera or the dance is one of small parts, and otherwise by poses."""

    def __init__(self, reference: Reference, sensor: SensorProfile, tolerances: Tolerances, *, mirrored: bool) -> None:
        self.mirrored = mirrored
        self.reference = reference = reference.mirrored if mirrored else reference
        self.by_outline = sensor.guesses_depth or reference.motion.profile.guesses_depth or reference.of_small_parts
        self._follower: Follower
        judge: Judge
        if self.by_outline:
            self._follower = follower = OutlineFollower(reference, sensor)
            judge = OutlineJudge(reference, sensor, tolerances, follower)
            self.mirror_watch = MirrorWatch(OutlineFollower(reference, sensor), OUTLINE_MIRROR)
        else:
            self._follower, judge = PoseFollower(reference), PoseJudge(reference, tolerances)
            self.mirror_watch = MirrorWatch(PoseFollower(reference), POSE_MIRROR)
        self.place = Place(reference, sensor, OUTLINE_TO_MOVE if self.by_outline else POSE_TO_MOVE)
        self.diagnosis = Diagnosis(reference, tolerances, judge)
        self.meter = Meter(reference, sensor)
        self.scorer = Scorer(reference)
        #: The frame that the dancer is at, to a fraction.
        self.frame = 0.0
        #: What the follower's best path has paid in all. Of two sides, the right one pays less.
        self.cost = 0.0
        #: How much of a lead in that may be luck. A path that has jumped had the whole dance to choose from, and the
        #: other side's may be behind only for a dearer jump to the true place.
        self.luck = 0.0
        self._jump_cost = (OUTLINE_COSTS if self.by_outline else POSE_COSTS).jump
        #: The last tick's best frame. Unlike `Support`'s it starts as NaN, so that the first tick is no jump.
        self._matched = math.nan
        self._last = len(reference.activity) - 1
        self._shown, self._judged = reference.shown.tobytes(), reference.judged.tobytes()

    def follow(self, sample: Sample, due: float, pace: float, *, watch_mirror: bool) -> None:
        """Find the dancer's place on a tick. The music is at frame `due` and going at `pace`, or both are NaN."""
        place, clocked = self.place, not math.isnan(due)
        if clocked and not self._shown[min(int(due), self._last)]:
            # There is no teacher to compare with, and the dancer could only be mistaken for being elsewhere.
            self.start_afresh()
            self.frame = place.frame = min(due, self._last)
            return
        match = self._follower.step(sample, due if clocked else place.expectation.frame + place.tempo, pace)
        self.cost += match.cost
        if not clocked and abs(match.frame - self._matched) > NEAR:
            self.luck = self._jump_cost
        self._matched = match.frame
        place.update(match, due)
        if watch_mirror:
            self.mirror_watch.update(sample, match, place.support.fit, due, pace)
        self.frame = self.refined(sample, place.frame)

    def refined(self, sample: Sample, frame: float) -> float:
        """`frame`, moved by less than one to where the dancer's pose fits best. A camera's are too rough."""
        if self.by_outline or not self.place.aligned:
            return frame
        return refine(sample.pose, self.reference.poses, float(frame))

    def judge(
        self, sample: Sample, due: float, pace: float, present: Verdict | None, *, scored: bool, excused: float
    ) -> bool:
        """Judge and score the tick that was just followed. False if it breaks the run of judging.

        Being `excused` seconds late costs nothing.
        """
        place, diagnosis, clocked = self.place, self.diagnosis, not math.isnan(due)
        following = place.state == "following"
        frame = self.frame if following or not clocked else min(due, self._last)
        if not self._judged[int(frame)] or not (following or (clocked and place.state != "finished")):
            diagnosis.rest()
            if scored and not clocked and place.state in ("waiting", "lost"):
                self.scorer.miss(None, place.support.stirring)
            return False
        if leapt := place.jumped and not clocked:
            diagnosis.rest()
        diagnosis.update(sample, place, frame, due, pace, present)
        if scored and not following:
            self.scorer.miss(frame, self.reference.activity[int(frame)])
        elif scored and (grades := diagnosis.judge.grades()):
            detail = diagnosis.verdict is not None and diagnosis.verdict.part is not None
            late = (diagnosis.judge.late - excused) / diagnosis.judge.timing if clocked else None
            self.scorer.add(frame, grades, late, detail=detail)
        return not leapt

    def start_afresh(self) -> None:
        """The dancer was out of view, or the music has leapt."""
        self._follower.loosen()
        self.place.lose_sight()
        self.diagnosis.rest()
