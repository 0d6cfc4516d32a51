"""A take in progress: frames in, feedback out."""

import math

from msgspec.structs import replace

from coach.messages import Advice, Clock, Cue, Fault, Feedback, Level, Mode, Report, State
from coach.motion.body import LIMBS, N_SEGMENTS
from coach.motion.motion import Frame, present, profile_of
from coach.motion.pose import TRUST
from coach.motion.sensors import PROFILES, Sensor, SensorProfile
from coach.motion.timeline import Timeline
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.remarks import Remarks
from coach.practice.diagnosis.steady_lag import SteadyLag
from coach.practice.diagnosis.tolerances import LEVELS
from coach.practice.diagnosis.verdict import Verdict
from coach.practice.frame_rate import FrameRate
from coach.practice.music_clock import MusicClock, Played
from coach.practice.resampler import LONGEST_UNSEEN, Resampler, Sample
from coach.practice.scoring.scorer import Scorer
from coach.practice.sides import Sides
from coach.practice.way_up import WayUp
from coach.reference.reference import RATE, Reference

#: Seconds after the music starts or leaps, or the dancer comes back into view, that are not judged.
SETTLING = 0.7
#: Seconds in a take for which no frames may come, at no cost: a network or a tracker stalled, and not the dancer.
STALLS = 3.0
#: A frame within this share of a tick from the last tick has that tick's position.
ON_THE_TICK = 0.02
#: Joints that a frame must show for its sensor to be told from it.
FEWEST_JOINTS = 3


class Practice:
    """One dancer's take against one reference.

    It touches no socket, file or wall clock, so the same frames always give the same feedback.

        practice = Practice(reference)
        for frame in take:
            feedback = practice.step(frame)
        report = practice.report()
    """

    def __init__(
        self,
        reference: Reference,
        *,
        mode: Mode = "free",
        mirror: bool = False,
        sensor: Sensor = "mocap",
        level: Level = "normal",
        either_side: bool = False,
    ) -> None:
        """In `clock` mode the music starts with the first frame, unless `sync` says otherwise.

        With `either_side` the coach works out whether the dancer mirrors the teacher, and `mirror` is its first guess.
        """
        self._reference, self._tolerances = reference, LEVELS[level]
        self._mirror, self._either_side = mirror, either_side
        #: What the sender called its sensor, until the first frame with a body shows what that can really see.
        self._sensor: Sensor | None = sensor
        self._timeline, self._rate = Timeline(), FrameRate()
        self._music = MusicClock() if mode == "clock" else None
        self._remarks, self._steady_lag = Remarks(reference), SteadyLag(self._tolerances.timing)
        self._equip(PROFILES[sensor])
        self._last = Feedback(t=None, state="waiting")
        self._seen_at = self._settled_at = -math.inf
        self._counted_until, self._stalls_left = 0.0, STALLS
        self._faults_at_lap = 0
        self._way_up = WayUp(reference.motion.joints)
        #: What the sender should be told about its frames, if anything.
        self.warning: str | None = None
        self._said_slow = self._said_mirror = False

    def _equip(self, profile: SensorProfile) -> None:
        self._profile, self._resampler = profile, Resampler(profile)
        self._sides = Sides(self._reference, profile, self._tolerances, mirrored=self._mirror, either=self._either_side)
        self._remarks.faults.delay = self._sides.all[0].diagnosis.judge.delay

    @property
    def seconds(self) -> float:
        """How long the take has lasted."""
        return round(self._timeline.now, 3)

    @property
    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS is off just now; NaN for one that is not being judged."""
        angles = self._sides.all[0].diagnosis.judge.limb_angles() if self._last.state == "following" else []
        return angles or [math.nan] * len(LIMBS)

    def sync(self, clock: Clock) -> None:
        """Say where the music is, whenever it starts, stops, leaps or changes speed. Ignored in `free` mode."""
        if self._music:
            self._music.sync(clock)

    def step(self, frame: Frame) -> Feedback:
        """Take the next frame, and say where the dancer is and how they are doing."""
        before, time = self._timeline.now, self._timeline.place(frame.t)
        if time is None:
            return replace(self._last, t=frame.t if math.isfinite(frame.t) else None)
        self._rate.add(time)
        if self._sensor and present(frame.joints).sum() >= FEWEST_JOINTS:
            self._learn_sensor(profile_of(self._sensor, frame.joints, frame.picture))
        if unseen := self._played_unseen(time):
            stalled = self._seen_at == before and time - before <= self._stalls_left
            self._stalls_left -= (time - before) * stalled
            for side in () if stalled else self._sides.all:
                side.scorer.miss_unseen(unseen)
            self._counted_until = time
        leapt = self._music is not None and self._music.advance(time, self._timeline.origin)
        seen = self._resampler.add(frame, time)
        if leapt or (seen and self._resampler.resumed):
            self._rest(afresh=True)
            returned = self._music is not None and self._seen_at > -math.inf
            self._settled_at = time + SETTLING * (leapt or returned)
        if not seen:
            if time - self._seen_at > LONGEST_UNSEEN:
                self._rest()
                state: State = "finished" if self._last.state == "finished" else "waiting"
                score = self._sides.all[0].scorer.score()
                self._last = Feedback(None, state, unseen=list(LIMBS), score=score, mirrored=self._last.mirrored)
            return replace(self._last, t=frame.t)
        self._seen_at = self._counted_until = time
        if not self._way_up.done and (warning := self._way_up.add(frame.joints)):
            self.warning = warning
            self._remarks.notice(Cue(warning.partition(". ")[0], "axes"))
        while (sample := self._resampler.next_tick()) is not None:
            self._tick(sample, self._resampler.tick_time)
        self._last = self._feedback(frame, time)
        return self._last

    def pass_over(self, t: float) -> None:
        """Let a frame go by unjudged, at no cost to the dancer."""
        if (time := self._timeline.place(t)) is not None:
            self._rate.add(time)
            self._counted_until = time

    def report(self) -> Report:
        """The scores, faults and advice for the frames so far."""
        scorer = self._sides.all[0].scorer.with_unseen(self._played_since_last_frame())
        return self._report(scorer, self._remarks.faults.all())

    def lap(self) -> Report:
        """The report for the frames since the last lap. It changes no feedback."""
        faults, unseen = self._remarks.faults.all(), self._played_since_last_frame()
        scorers = [side.scorer.lap(unseen) for side in self._sides.all]
        report = self._report(scorers[0], faults[self._faults_at_lap :])
        self._faults_at_lap = len(faults)
        return replace(report, lap=True)

    def _report(self, scorer: Scorer, faults: list[Fault]) -> Report:
        side = self._sides.all[0]
        noticed, lag = side.mirror_watch.noticed, self._steady_lag.seconds
        report = scorer.report(faults, mirrored=side.mirrored, mirror_noticed=noticed, steady_lag=lag)
        return replace(report, practise=[Advice(f"{self.warning}.", None, None, None)]) if self.warning else report

    def _learn_sensor(self, profile: SensorProfile) -> None:
        self._sensor = None
        if profile != self._profile:
            scorers = [side.scorer for side in self._sides.all]
            self._equip(profile)
            for side, scorer in zip(self._sides.all, scorers, strict=True):
                side.scorer = scorer

    def _played_unseen(self, until: float) -> list[Played]:
        """The music that has played since the dancer left the view, and has not yet been counted."""
        if self._music is None or not until - max(self._seen_at, 0) > LONGEST_UNSEEN:
            return []
        return list(self._music.played(self._counted_until, until, self._timeline.origin))

    def _played_since_last_frame(self) -> list[Played]:
        """A suit that is out of range sends nothing, so only the clock's readings show that the music went on."""
        return self._played_unseen(self._music.last_reading(self._timeline.origin)) if self._music else []

    def _rest(self, *, afresh: bool = False) -> None:
        """There is nothing to judge. If `afresh`, the dancer may next be found anywhere."""
        for side in self._sides.all:
            side.start_afresh() if afresh else side.diagnosis.rest()
        self._remarks.faults.interrupt()

    def _imposed_state(self, time: float) -> State | None:
        """The state that the music imposes, while it is not playing the dance."""
        if self._music is None:
            return None
        due = self._music.at(time)
        if due - max(self._sides.all[0].diagnosis.judge.late, 0) > self._reference.duration + 0.5 / RATE:
            return "finished"
        return "waiting" if due < 0 else "paused" if self._music.rate == 0 else None

    def _tick(self, sample: Sample, time: float) -> None:
        sides, remarks = self._sides, self._remarks
        remarks.watch(sample.pose[:N_SEGMENTS, TRUST].tolist())
        if self._rate.too_slow and not self._said_slow:
            self._said_slow = True
            remarks.notice(cues.slow_notice(self._rate.per_second))
        if self._imposed_state(time):
            self._rest()
            return
        due, pace = (self._music.at(time) * RATE, self._music.rate) if self._music else (math.nan, math.nan)
        for side in sides.all:
            side.follow(sample, due, pace, watch_mirror=sides.known)
        if sides.choose():
            remarks.notice(cues.side_notice(mirrored=sides.all[0].mirrored))
            remarks.faults.interrupt()
        elif sides.all[0].mirror_watch.noticed and not self._said_mirror:
            self._said_mirror = True
            remarks.notice(cues.MIRROR_NOTICE)
        if time >= self._settled_at:
            self._judge(sample, due, pace, time + self._timeline.origin)

    def _judge(self, sample: Sample, due: float, pace: float, stamp: float) -> None:
        sides, faults, slow = self._sides.all, self._remarks.faults, self._rate.too_slow
        excused = self._steady_lag.excused
        unbroken = [side.judge(sample, due, pace, faults.verdict, scored=not slow, excused=excused) for side in sides]
        for side in sides if slow else ():
            side.scorer.skip_slow()
        if not unbroken[0]:
            faults.interrupt()
            return
        diagnosis, verdict = sides[0].diagnosis, self._sides.verdict()
        if slow:
            verdict = verdict if verdict and verdict.kind == "wrong_limb" else None
        elif self._music and sides[0].place.state == "following" and self._steady_lag.add(diagnosis.judge.late):
            self._remarks.notice(cues.DELAY_NOTICE if diagnosis.judge.late > 0 else cues.EARLY_NOTICE)
        if verdict and verdict.kind == "timing" and self._steady_lag.explains(verdict.amount):
            verdict = None
        faults.update(verdict, stamp, diagnosis.position, self._words, diagnosis.judge.persistence, diagnosis.longer)

    def _words(self, verdict: Verdict) -> str:
        return self._sides.all[0].diagnosis.words(verdict, sided=self._sides.known)

    def _feedback(self, frame: Frame, time: float) -> Feedback:
        side, remarks, newest = self._sides.all[0], self._remarks, self._resampler.newest
        place, reference, imposed = side.place, side.reference, self._imposed_state(time)
        feedback = Feedback(
            frame.t,
            imposed or place.state,
            fault=remarks.faults.present,
            cue=remarks.speak(time, self._words, placed=place.state != "lost"),
            unseen=remarks.unseen,
            score=side.scorer.score(),
            mirrored=side.mirrored if self._sides.known else None,
            too_slow=self._rate.too_slow,
        )
        aligned = compared = None
        if place.known and (not imposed or imposed == "finished"):
            aligned, ahead = side.frame, (time - self._resampler.tick_time) * RATE
            if abs(ahead) > ON_THE_TICK and place.state == "following":
                aligned = side.refined(newest, aligned + ahead * place.tempo)
            compared = aligned
            feedback.position = round(min(max(aligned / RATE, 0), reference.duration), 4)
            feedback.phrase = reference.phrase_at(feedback.position)
            feedback.tempo = round(place.tempo, 2) if feedback.state == "following" else 0.0
            feedback.confidence = round(place.confidence, 2)
        if self._music and math.isfinite(due := self._music.at(time)):
            feedback.due, compared = round(due, 4), due * RATE
            if feedback.state == "following":
                feedback.offset_ms = round(1000 * side.diagnosis.judge.late)
        if compared is None:
            return feedback
        meter, cue, fault = side.meter, feedback.cue, feedback.fault
        meter.fill(feedback, newest.pose, compared)
        if feedback.state != "finished":
            watched = reference if self._sides.known else self._sides.first_guess
            feedback.attention = watched.attention_at(compared / RATE)
        if cue and cue.limb and not cue.part and fault and fault.kind == cue.kind:
            # It points at the aligned pose, and so leaves timing out of it.
            feedback.arrow = meter.arrow(frame.joints, newest.pose, compared if aligned is None else aligned, cue.limb)
        return feedback
