"""A take in progress: frames in, feedback out."""

import math

import numpy as np
from msgspec.structs import replace

from coach.messages import Arrow, Clock, Feedback, Level, Mode, Report, Share, State
from coach.motion.body import JOINT, LIMBS, N_SEGMENTS, SEGMENTS, Limb, segments_of
from coach.motion.motion import Floats, Frame
from coach.motion.pose import TRUST
from coach.motion.sensors import PROFILES, Sensor
from coach.motion.timeline import Timeline
from coach.practice.diagnosis.alignment import refine
from coach.practice.diagnosis.cues import MIRROR_NOTICE
from coach.practice.diagnosis.diagnosis import Diagnosis
from coach.practice.diagnosis.distances import measure
from coach.practice.diagnosis.tolerances import LEVELS
from coach.practice.diagnosis.verdict import LEAST_SEEN
from coach.practice.following.follower import Follower
from coach.practice.following.mirror import MirrorWatch
from coach.practice.following.place import Place
from coach.practice.music_clock import MusicClock, Played
from coach.practice.resampler import LONGEST_UNSEEN, Resampler
from coach.practice.scoring.scorer import Scorer
from coach.reference.reference import RATE, Reference

#: Seconds after the music starts or leaps in which the dancer is finding their feet, and is not judged.
SETTLING = 0.7
#: Segments with a smaller share of the difference are not listed.
LEAST_SHARE = 0.1
#: Nor are more than this many.
MOST_SHARES = 3
#: A frame within this share of a tick from the last tick has that tick's position.
ON_THE_TICK = 0.02

_SEGMENT_NAMES = list(SEGMENTS)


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
    ) -> None:
        """In `clock` mode the music starts with the first frame, unless `sync` says otherwise."""
        reference = self._reference = reference.mirrored if mirror else reference
        profile = PROFILES[sensor]
        self._timeline = Timeline()
        self._music = MusicClock() if mode == "clock" else None
        self._resampler = Resampler(profile)
        self._follower = Follower(reference, profile)
        self._place = Place(reference, profile)
        self._mirror = MirrorWatch(reference, profile)
        self._diagnosis = Diagnosis(reference, LEVELS[level], profile)
        self._scorer = Scorer(reference, LEVELS[level])
        self._last = Feedback(t=None, state="waiting")
        self._seen_at = self._settled_at = -math.inf
        self._frame = self._counted_until = 0.0
        self._faults_at_lap = 0
        self._shares, self._wanted = np.zeros(N_SEGMENTS), np.zeros((N_SEGMENTS, 3))
        self._measuring = (
            reference.poses,
            reference.heading,
            reference.eigenspaces,
            self._diagnosis.evidence.depth_cuts,
            self._shares,
            self._wanted,
        )

    @property
    def seconds(self) -> float:
        """How long the take has lasted."""
        return round(self._timeline.now, 3)

    @property
    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS is off just now; NaN for one that is not being judged."""
        limbs = self._diagnosis.limbs if self._last.state == "following" else []
        return [limb.angle if limb.seen >= LEAST_SEEN else math.nan for limb in limbs] or [math.nan] * len(LIMBS)

    def sync(self, clock: Clock) -> None:
        """Say where the music is, whenever it starts, stops, leaps or changes speed. Ignored in `free` mode."""
        if self._music:
            self._music.sync(clock)

    def step(self, frame: Frame) -> Feedback:
        """Take the next frame, and say where the dancer is and how they are doing."""
        time = self._timeline.place(frame.t)
        if time is None:
            return replace(self._last, t=frame.t if math.isfinite(frame.t) else None)
        if unseen := self._played_unseen(time):
            self._scorer.miss_unseen(unseen)
            self._counted_until = time
        leapt = self._music is not None and self._music.advance(time, self._timeline.origin)
        seen = self._resampler.add(frame.joints, time)
        if leapt or (seen and self._resampler.resumed):
            self._start_afresh()
            self._settled_at = time + SETTLING * leapt
        if not seen:
            if time - self._seen_at > LONGEST_UNSEEN:
                self._diagnosis.rest()
                state: State = "finished" if self._last.state == "finished" else "waiting"
                self._last = Feedback(t=None, state=state, unseen=list(LIMBS), score=self._last.score)
            return replace(self._last, t=frame.t)
        self._seen_at = self._counted_until = time
        while (pose := self._resampler.next_tick()) is not None:
            self._tick(pose, self._resampler.tick_time)
        self._last = self._feedback(frame, time)
        return self._last

    def report(self) -> Report:
        """The marks, faults and advice for the frames so far."""
        scorer = self._scorer.with_unseen(self._played_since_last_frame())
        return scorer.report(self._diagnosis.faults.all(), mirror_noticed=self._mirror.noticed)

    def lap(self) -> Report:
        """The report for the frames since the last lap. It changes no feedback."""
        faults = self._diagnosis.faults.all()
        scorer = self._scorer.lap(self._played_since_last_frame())
        report = scorer.report(faults[self._faults_at_lap :], mirror_noticed=self._mirror.noticed)
        self._faults_at_lap = len(faults)
        return replace(report, lap=True)

    def _played_unseen(self, until: float) -> list[Played]:
        """The music that has played since the dancer left the view, and has not yet been counted."""
        if self._music is None or not until - max(self._seen_at, 0) > LONGEST_UNSEEN:
            return []
        return list(self._music.played(self._counted_until, until, self._timeline.origin))

    def _played_since_last_frame(self) -> list[Played]:
        """A suit that is out of range sends nothing, so only the clock's readings show that the music went on."""
        return self._played_unseen(self._music.last_reading(self._timeline.origin)) if self._music else []

    def _start_afresh(self) -> None:
        self._follower.loosen()
        self._place.lose_sight()
        self._diagnosis.rest()

    def _imposed_state(self, time: float) -> State | None:
        """The state that the music imposes, while it is not playing the dance."""
        if self._music is None:
            return None
        due = self._music.at(time)
        if due - max(self._diagnosis.late, 0) > self._reference.duration + 0.5 / RATE:
            return "finished"
        return "waiting" if due < 0 else "paused" if self._music.rate == 0 else None

    def _tick(self, pose: Floats, time: float) -> None:
        place, diagnosis = self._place, self._diagnosis
        diagnosis.watch(pose[:N_SEGMENTS, TRUST].tolist())
        if self._imposed_state(time):
            diagnosis.rest()
            return
        due, pace = (self._music.at(time) * RATE, self._music.rate) if self._music else (math.nan, math.nan)
        if self._music and not self._reference.shown[min(int(due), len(self._reference.shown) - 1)]:
            # There is no teacher to compare with, and the dancer could only be mistaken for being elsewhere.
            self._start_afresh()
            self._frame = place.frame = min(due, len(self._reference.shown) - 1)
            return
        match = self._follower.step(pose, due if self._music else place.expectation.frame + place.tempo, pace)
        place.update(match, due)
        noticed = self._mirror.noticed
        self._mirror.update(pose, match, place.support.fit)
        if self._mirror.noticed and not noticed:
            diagnosis.notice(MIRROR_NOTICE)
        if place.jumped and not self._music:
            diagnosis.rest()
        self._frame = refine(pose, self._reference.poses, place.frame) if place.aligned else place.frame

        activity = self._reference.activity
        stamp = time + self._timeline.origin
        if time < self._settled_at:
            return
        if place.state == "following":
            diagnosis.update(pose, place, self._frame, due, pace, stamp)
            self._scorer.add(self._frame, diagnosis.limbs, diagnosis.late if self._music else None)
        elif self._music and place.state != "finished":
            due = min(due, len(activity) - 1)
            diagnosis.update(pose, place, due, due, pace, stamp)
            self._scorer.miss(due, activity[int(due)])
        else:
            diagnosis.rest()
            if place.state in ("waiting", "lost"):
                self._scorer.miss(None, place.support.stirring)

    def _feedback(self, frame: Frame, time: float) -> Feedback:
        place, diagnosis, reference = self._place, self._diagnosis, self._reference
        imposed = self._imposed_state(time)
        feedback = Feedback(
            frame.t,
            imposed or place.state,
            fault=diagnosis.faults.present,
            cue=diagnosis.speak(time),
            unseen=diagnosis.unseen,
            score=self._scorer.score(),
        )
        compared = None
        if place.known and (not imposed or imposed == "finished"):
            compared = self._frame
            ahead = (time - self._resampler.tick_time) * RATE
            if abs(ahead) > ON_THE_TICK and place.state == "following":
                compared += ahead * place.tempo
                compared = refine(self._resampler.pose, reference.poses, compared) if place.aligned else compared
            feedback.position = round(min(max(compared / RATE, 0), reference.duration), 4)
            feedback.phrase = reference.phrase_at(feedback.position)
            feedback.tempo = round(place.tempo, 2) if feedback.state == "following" else 0.0
            feedback.confidence = round(place.confidence, 2)
        if self._music and math.isfinite(due := self._music.at(time)):
            feedback.due = round(due, 4)
            compared = due * RATE
            if feedback.state == "following":
                feedback.offset_ms = round(1000 * diagnosis.late)
        if compared is not None:
            self._measure(feedback, frame, compared)
        return feedback

    def _measure(self, feedback: Feedback, frame: Frame, compared: float) -> None:
        d_star, d_sharp = measure(self._resampler.pose, compared, *self._measuring)
        feedback.d_star, feedback.d_sharp = round(d_star, 5), round(d_sharp, 5)
        ranked = sorted(zip(self._shares.tolist(), _SEGMENT_NAMES, strict=True), reverse=True)[:MOST_SHARES]
        feedback.segments = [Share(name, round(share, 2)) for share, name in ranked if share >= LEAST_SHARE]
        if feedback.state != "finished":
            feedback.attention = self._reference.attention_at(compared / RATE)
        cue, fault = feedback.cue, feedback.fault
        if cue and cue.limb and fault and fault.kind == cue.kind:
            if self._music and feedback.position is not None:  # point at the pose, and leave timing out of it
                measure(self._resampler.pose, feedback.position * RATE, *self._measuring)
            feedback.arrow = self._arrow(frame.joints, cue.limb)

    def _arrow(self, joints: Floats, limb: Limb) -> Arrow | None:
        """From the limb's tip to where the teacher's directions would put it, with the dancer's own bones."""
        by = [0.0, 0.0, 0.0]
        tip = ""
        for segment in segments_of(limb):
            root, tip = SEGMENTS[_SEGMENT_NAMES[segment]]
            length = math.dist(joints[JOINT[root], :3].tolist(), joints[JOINT[tip], :3].tolist())
            moves = zip(by, self._wanted[segment].tolist(), self._resampler.pose[segment].tolist(), strict=False)
            by = [so_far + length * (wanted - actual) for so_far, wanted, actual in moves]
        return Arrow(tip, (round(by[0], 3), round(by[1], 3), round(by[2], 3))) if math.isfinite(sum(by)) else None
