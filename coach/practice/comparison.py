"""One tick's work: find the dancer's place and side, judge them there, and pass that on as faults and a score."""

import math
from typing import NamedTuple

import numpy as np

from coach.messages import Level
from coach.motion.motion import Floats
from coach.motion.pose import TRUST
from coach.motion.rows import ROWS_OF_LIMB
from coach.motion.sensors import SensorProfile, rougher
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.judge import Judge
from coach.practice.diagnosis.meter import Meter
from coach.practice.diagnosis.remarks import Remarks
from coach.practice.diagnosis.steady_lag import SteadyLag
from coach.practice.diagnosis.verdict import Verdict
from coach.practice.following.follower import WITH_MUSIC, Follower, Match
from coach.practice.following.place import Place
from coach.practice.scoring.scorer import Scorer
from coach.practice.side import Side
from coach.practice.trail import Earned, Opinion, Trail
from coach.reference.notes import FREE
from coach.reference.reference import RATE, Reference
from coach.words import Saying

#: Seconds. Someone who is further than this from the music is not late or early, but doing the wrong steps.
OFF_MUSIC = 2.0


class Sight(NamedTuple):
    """How well the dancer is being seen."""

    #: Whether they have had time to begin. No fault is found before that.
    settled: bool
    #: Whether frames come too slowly to show movement, and whether the tracker is mostly guessing.
    too_slow: bool
    unclear: bool


class Comparison:
    """A dancer beside a reference, through one sensor."""

    def __init__(
        self, reference: Reference, sensor: SensorProfile, level: Level, remarks: Remarks, scorer: Scorer, *,
        mirrored: bool, either_side: bool, filmed: bool, seated: bool,
    ) -> None:  # fmt: skip
        self.side, self.place = Side(mirrored=mirrored, either=either_side), Place(reference)
        self.steady_lag = SteadyLag()
        self._remarks, self._scorer = remarks, scorer
        self._follower = Follower(reference, sensor, self.side.first_chance)
        sides = {side: reference.mirrored if side else reference for side in {mirrored, mirrored ^ either_side}}
        self._judges = {
            side: Judge(teacher, sensor, level, self._follower.body, self._follower.near_music[int(side)])
            for side, teacher in sides.items()
        }
        self._meters = {side: Meter(teacher, sensor) for side, teacher in sides.items()}
        #: Those of the likelier side.
        self.judge, self.meter = self._judges[mirrored], self._meters[mirrored]
        #: The teacher on the side that is known, or else on the one that was first assumed.
        self.watched = sides[mirrored]
        self._activity = reference.activity
        self._last = len(reference.shown) - 1
        judged = reference.judged.copy()
        for turn in () if rougher(sensor, reference.motion.profile).depth_weight else reference.turns:
            judged[turn.start : turn.end + 1] = False  # with no depth, a body that is side on shows nothing
        self._shown, self._judged = reference.shown.tobytes(), judged.tobytes()
        #: The frame that the dancer is being shown.
        self._shown_frame = 0.0
        self._has_free_limbs = bool((reference.marks == FREE).any())
        self._front: Floats = np.asarray(self._follower.body)[0]["front"]
        self.trail = Trail()
        self._filmed = filmed
        self._seated = seated

    @property
    def teachers_outline(self) -> Floats:
        """(rows, 4) at the frame that the dancer was last shown."""
        return np.asarray(self.watched.teacher.front[int(self._shown_frame)])

    @property
    def teachers_clearness(self) -> float:
        """As `Teacher.clearness`, at the frame that the dancer was last shown."""
        return float(self.watched.teacher.clearness[int(self._shown_frame)])

    def asked_of(self, outline: Floats, frame: float) -> Floats:
        """`outline`, in which the limbs that the teacher has left free at `frame` are not seen."""
        if not self._has_free_limbs:
            return outline
        marks = self.judge.reference.marks[min(max(int(frame), 0), self._last)]
        outline = outline.copy()
        outline[ROWS_OF_LIMB[marks == FREE].any(axis=0), TRUST] = 0
        return outline

    def tick(self, outline: Floats, due: float, pace: float, stamp: float, sight: Sight) -> None:
        """The music is at frame `due` and going at `pace`, or both are NaN."""
        place, clocked = self.place, not math.isnan(due)
        if clocked and not self._shown[min(int(due), self._last)]:
            self.start_afresh(due)  # there is no teacher, and the dancer could only be mistaken for being elsewhere
            return
        outline = self.asked_of(outline, due if clocked else place.frame)
        match = self._follower.step(outline, due, pace, placed=place.placed, either_side=not self.side.known)
        place.update(match, due)
        if not clocked and place.take_back_jump():
            self._follower.start_at(place.frame)
        self._weigh_sides(match)
        following = place.state == "following"
        elsewhere = abs(match.frame - due) > (OFF_MUSIC * RATE if following else WITH_MUSIC)
        frame = min(due, float(self._last)) if elsewhere else match.frame
        self._shown_frame = min(due, float(self._last)) if clocked else frame
        asked = self._judged[int(frame)] or not clocked
        clear = not (sight.unclear or sight.too_slow)
        if asked and sight.unclear:
            self._scorer.skip_unclear()
        elif asked and clear:
            self._scorer.see()
        if clear and (clocked or following):
            self._scorer.see_dancing(self._shown_frame, stirring=place.stirring > 0 or not clocked)
        if place.jumped and not clocked:
            self.rest()
        if sight.unclear or not self._judged[int(frame)] or not (following or (clocked and place.state != "finished")):
            self.rest()
            if clear and not (clocked or place.placed):
                self._scorer.miss(None, place.stirring)
            self.trail.add(stamp, frame if place.placed else math.nan, due, self._front, None, clear=clear)
            return

        in_step = following and not elsewhere
        verdict = self.judge.add(outline, frame, due, pace, 0.0 if elsewhere else match.likeness, following=in_step)
        if sight.too_slow:
            self._scorer.skip_slow()
            verdict = verdict if verdict and verdict.kind == "wrong_limb" else None
            earned = Earned()
        else:
            earned = self._score(frame, clocked=clocked, in_step=in_step, settled=sight.settled)
        opinion = Opinion(earned, self.judge.weights, self.side.mirrored)
        self.trail.add(stamp, frame, due, self._front, opinion, clear=clear)
        verdict = self._sayable(verdict, clocked=clocked) if verdict and sight.settled else None
        self._remarks.faults.update(verdict, stamp, frame / RATE, self.words)

    def _score(self, frame: float, *, clocked: bool, in_step: bool, settled: bool) -> Earned:
        reading, state = self.judge.reading, self.place.state
        if state not in ("following", "waiting"):
            self._scorer.miss(frame, self._activity[int(frame)] * settled)
            return Earned()
        late = reading.late - self.steady_lag.excused if clocked else None
        if clocked and state == "following" and self.steady_lag.add(reading.late):
            self._remarks.notice(cues.lag_notice(reading.late, filmed=self._filmed))
        return self._scorer.add(frame, reading, late, self.judge.ticks, following=in_step)

    def _weigh_sides(self, match: Match) -> None:
        side = self.side
        news = side.update(match.mirrored, following=self.place.state == "following")
        if self.judge is not self._judges[side.mirrored]:
            self.rest()
            self.judge, self.meter = self._judges[side.mirrored], self._meters[side.mirrored]
        if news:
            self.watched = self.judge.reference
            self._remarks.notice(cues.MIRROR_NOTICE if side.noticed else cues.side_notice(mirrored=side.mirrored))

    def _sayable(self, verdict: Verdict, *, clocked: bool) -> Verdict | None:
        """`verdict`, as far as it holds whatever the dancer's side and state."""
        if self.place.state in ("lost", "paused") and not (verdict.kind == "wrong_limb" and self.place.stirring):
            return verdict._replace(kind="wrong_move", limb=None, part=None)
        stopping = self.place.just_jumped or (not self.place.stirring and verdict.kind != "wrong_limb")
        if (stopping and not clocked) or (verdict.kind == "facing" and self._seated):
            return None
        if verdict.kind == "timing" and any(map(self.steady_lag.explains, (verdict.amount, self.judge.reading.late))):
            return None
        # Where a dance is the same on both sides they are not told apart, and need not be.
        symmetric = self.watched.symmetric[int(self._shown_frame)]
        sided = verdict.limb is not None or verdict.kind == "facing"
        return verdict if not sided or self.side.known or symmetric else None

    def words(self, verdict: Verdict) -> Saying:
        """The cue for the latest verdict."""
        if verdict.kind == "wrong_move" and not self.place.stirring and self.place.state != "following":
            return cues.KEEP_GOING
        if verdict.kind == "wrong_move" and not self.side.known:
            return cues.WATCH_THE_TEACHER
        return self.judge.words(verdict, self._shown_frame)

    def rest(self) -> None:
        """There is nothing to judge, or what went before no longer bears on what comes next."""
        self.judge.rest()
        self._remarks.faults.interrupt()

    def start_afresh(self, due: float) -> None:
        """The dancer was out of view, or the music has leapt to frame `due`. That is NaN if there is none."""
        self.rest()
        if math.isnan(due):
            self._follower.lose_sight()
        else:
            self.place.frame = min(max(due, 0.0), float(self._last))
            self._follower.start_at(self.place.frame)
