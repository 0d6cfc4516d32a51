"""A take in progress: frames in, feedback out."""

import math
from collections.abc import Collection

from msgspec.structs import replace

from coach.messages import Arrow, Aside, Clock, Fault, Feedback, Level, Mode, Report, State, advice_on, notice
from coach.motion.body import LIMBS, N_SEGMENTS, Limb
from coach.motion.motion import Floats, Frame, present, profile_of
from coach.motion.pose import TRUST
from coach.motion.sensors import PROFILES, Sensor, SensorProfile
from coach.motion.timeline import Timeline
from coach.motion.tracking import LONGEST_UNSEEN
from coach.practice.clarity import Clarity
from coach.practice.comparison import Comparison, Sight
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.corrections import Danced, in_hindsight
from coach.practice.diagnosis.remarks import Remarks
from coach.practice.following.best_path import best_frames
from coach.practice.frame_rate import FrameRate
from coach.practice.music_clock import MusicClock
from coach.practice.phrase_ends import PhraseEnds, Visit
from coach.practice.presence import Presence
from coach.practice.resampler import Resampler
from coach.practice.scoring.passing import Examiner
from coach.practice.scoring.praise import praise
from coach.practice.scoring.reporting import complete, decide, retraced
from coach.practice.scoring.scorer import Scorer
from coach.practice.seating import Seating, SetAside
from coach.practice.trail import Ticks
from coach.practice.way_up import WayUp
from coach.reference.reference import RATE, Reference
from coach.words import Saying, say

#: Seconds after the music starts or leaps, or the dancer comes back into view, in which no fault is found.
SETTLING = 0.7
#: Joints that a frame must show for its sensor to be told from it.
FEWEST_JOINTS = 3
#: Seconds for which feedback tells of a phrase that was good.
TICK_SHOWN = 1.4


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
        filmed: bool = False,
        seated: bool | None = None,
        aside: Collection[Aside] = (),
    ) -> None:
        """In `clock` mode the music starts with the first frame, unless `sync` says otherwise.

        With `either_side` the coach works out whether the dancer mirrors the teacher, and `mirror` is its first guess.
        A dancer who was `filmed` is never asked to measure their equipment's delay, and does not pay for
        time in which the tracker lost them. The legs of one who is `seated` are not judged, and nor are the limbs
        that they have set `aside`. Unless it is said whether they are seated, the coach notices.
        """
        self._reference, self._level = reference, level
        self._mirror, self._either_side = mirror, either_side
        self._filmed = filmed
        self._aside = SetAside(aside, seated=bool(seated))
        self._seating = Seating(wanted=seated is None)
        #: What the sender called its sensor, until the first frame with a body shows what that can really see.
        self._sensor: Sensor | None = sensor
        self._timeline, self._rate = Timeline(), FrameRate()
        self._music = MusicClock() if mode == "clock" else None
        self._remarks = Remarks(reference, self._aside.limbs)
        self._scorer = Scorer(reference, clocked=mode == "clock")
        self._equip(PROFILES[sensor])
        self._last = Feedback(t=None, state="waiting")
        self._presence = Presence(self._music, self._scorer, filmed=filmed)
        self._settled_at = -math.inf
        self._clarity = Clarity()
        self._faults_at_lap = 0
        self._way_up = WayUp(reference.motion.joints)
        self._warning: Saying | None = None
        self._said_slow = False
        self._phrase_ends = PhraseEnds(reference)
        #: The last phrase that was good, and the time at which it ended.
        self._good_phrase, self._good_at = 0, -math.inf

    def _equip(self, profile: SensorProfile) -> None:
        self._profile, self._resampler = profile, Resampler(profile)
        self._comparison = Comparison(
            self._reference, profile, self._level, self._remarks, self._scorer,
            mirrored=self._mirror, either_side=self._either_side, filmed=self._filmed, seated=self._aside.seated,
        )  # fmt: skip

    @property
    def seconds(self) -> float:
        """How long the take has lasted."""
        return round(self._timeline.now, 3)

    @property
    def warning(self) -> str | None:
        """What the sender should be told about its frames, if anything."""
        return self._warning.text if self._warning else None

    @property
    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS is off just now; NaN for one that is not being judged."""
        return self._comparison.judge.limb_angles() if self._last.state == "following" else [math.nan] * len(LIMBS)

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
        self._presence.reach(before, time, self._timeline.origin)
        leapt = self._music is not None and self._music.advance(time, self._timeline.origin)
        seen = self._resampler.add(self._aside.from_frame(frame), time)
        if leapt or (seen and self._resampler.resumed):
            self._comparison.start_afresh(self._music.at(time) * RATE if self._music else math.nan)
            returned = self._music is not None and self._presence.seen_at > -math.inf
            self._settled_at = time + SETTLING * (leapt or returned)
        if not seen:
            self._clarity.lose_sight()
            if time - self._presence.seen_at > LONGEST_UNSEEN:
                self._comparison.rest()
                state: State = "finished" if self._last.state == "finished" else "waiting"
                score = self._scorer.score()
                self._last = Feedback(None, state, unseen=list(LIMBS), score=score, mirrored=self._last.mirrored)
            return replace(self._last, t=frame.t)
        self._presence.see(frame, time)
        if not self._way_up.done and (problem := self._way_up.add(frame.joints, self._profile)):
            self._warning = say("notice.axes", problem=problem)
            self._remarks.notice(notice("axes", problem))
        while (outline := self._resampler.next_tick()) is not None:
            self._tick(outline, self._resampler.tick_time)
        self._last = self._feedback(frame, time)
        return self._last

    def arrow(self, frame: Frame, position: float, limb: Limb) -> Arrow | None:
        """The way that a limb of the `frame` that was just stepped should go, for the pose at `position`."""
        return self._comparison.meter.arrow(frame.joints, self._resampler.tracking.newest, position * RATE, limb)

    def pass_over(self, t: float) -> None:
        """Let a frame go by unjudged, at no cost to the dancer."""
        if (time := self._timeline.place(t)) is not None:
            self._rate.add(time)
            self._presence.excuse(time)

    def report(self) -> Report:
        """The scores, faults and advice for the frames so far."""
        scorer = self._scorer.with_absence(self._presence.settle(self._timeline.now, self._timeline.origin))
        return self._report(scorer, self._remarks.faults.all(), None, lap=False)

    def lap(self, wanted: tuple[float, float] | None = None) -> Report:
        """The report for the frames since the last lap. It changes no feedback.

        If the pass was to be of the `wanted` stretch, it is not judged unless the music played that.
        """
        faults = self._remarks.faults.all()
        absence = self._presence.settle(self._timeline.now, self._timeline.origin)
        report = self._report(self._scorer.lap(absence), faults[self._faults_at_lap :], wanted, lap=True)
        self._faults_at_lap = len(faults)
        self._comparison.trail.lap()
        self._comparison.side.lap()
        return report

    def earned(self) -> Ticks:
        """The ticks of the take that were judged, each with what it earned."""
        ticks = self._comparison.trail.ticks(lap=False)
        return ticks.compress(ticks["judged"])

    def retrace(self, *, lap: bool = False) -> Danced:
        """The take so far, or since the last lap, on the side and the path that it turned out to have."""
        ticks, teacher = self._comparison.trail.ticks(lap=lap), self._comparison.judge.reference
        if self._music:  # nobody is then judged far from the music, so their path stands
            return self._danced(ticks, ticks["frame"])
        return self._danced(ticks, best_frames(ticks["front"], ticks["frame"], teacher, self._profile))

    def _danced(self, ticks: Ticks, frames: Floats) -> Danced:
        teacher, mirrored = self._comparison.judge.reference, self._comparison.side.mirrored
        return retraced(ticks, frames, teacher, self._profile, clocked=self._music is not None, mirrored=mirrored)

    def _report(self, scorer: Scorer, faults: list[Fault], wanted: tuple[float, float] | None, *, lap: bool) -> Report:
        side, ticks, danced = self._comparison.side, self._comparison.trail.ticks(lap=lap), self.retrace(lap=lap)
        scorer.move(ticks["earned"][ticks["judged"]], ticks["frame"][ticks["judged"]], danced.frames)
        faults = [in_hindsight(fault, danced) for fault in faults]
        report = scorer.report(faults, wanted, mirrored=side.mirrored, mirror_noticed=side.mostly_other(lap=lap))
        report.lap = lap
        report.seated = self._aside.seated
        report.aside = self._aside.limbs
        report.seems_seated = self._seating.sat_through(danced.fronts, danced.theirs(danced.shown))
        decide(report, ticks, danced, self._level)
        complete(report, danced, filmed=self._filmed)
        if not lap:  # a pass may be of a few counts only
            report.phrases = scorer.mostly_danced(report.phrases)
        report.praise = praise(report)
        report.went_well = [saying.text for saying in report.praise]
        if self._warning:
            report.practise = [advice_on(say("advice.plain", advice=self._warning))]
        return report

    def _learn_sensor(self, profile: SensorProfile) -> None:
        self._sensor = None
        if profile != self._profile:
            self._equip(profile)

    def _imposed_state(self, time: float) -> State | None:
        """The state that the music imposes, while it is not playing the dance."""
        if self._music is None:
            return None
        due = self._music.at(time)
        if due - max(self._comparison.judge.reading.late, 0) > self._reference.duration + 0.5 / RATE:
            return "finished"
        return "waiting" if due < 0 else "paused" if self._music.rate == 0 else None

    def _tick(self, outline: Floats, time: float) -> None:
        comparison, remarks = self._comparison, self._remarks
        self._aside.from_outline(outline)
        if self._seating.tick():
            self._seating.look(outline, comparison.teachers_outline)
            remarks.dancer_sits = self._seating.sitting
        trust = outline[:N_SEGMENTS, TRUST].tolist()
        if self._profile.guesses_joints:
            self._clarity.add(trust, self._resampler.tracking.doubt, comparison.teachers_clearness)
        remarks.watch(trust, unclear=self._clarity.unclear)
        if self._rate.too_slow and not self._said_slow:
            self._said_slow = True
            remarks.notice(cues.slow_notice(self._rate.per_second))
        if self._imposed_state(time):
            comparison.rest()
            return
        due, pace = (self._music.at(time) * RATE, float(self._music.rate)) if self._music else (math.nan, math.nan)
        sight = Sight(time >= self._settled_at, self._rate.too_slow, self._clarity.unclear)
        stamp = time + self._timeline.origin
        comparison.tick(outline, due, pace, stamp, sight)
        visit = self._phrase_ends.reach((due if self._music else comparison.place.frame) / RATE, stamp)
        if visit and self._was_good(visit):
            self._good_phrase, self._good_at = visit.phrase, time

    def _was_good(self, visit: Visit) -> bool:
        ticks, phrase = self._comparison.trail.since(visit.since), self._reference.phrases[visit.phrase]
        examiner = Examiner(ticks, self._danced(ticks, ticks["frame"]), self._remarks.faults.all(), self._level)
        return bool(examiner.outcome((phrase.start, phrase.end)).good)

    def _feedback(self, frame: Frame, time: float) -> Feedback:
        comparison, remarks, newest = self._comparison, self._remarks, self._resampler.tracking.newest
        place, side, reference, imposed = comparison.place, comparison.side, self._reference, self._imposed_state(time)
        stopped = imposed in ("waiting", "paused")
        settling = place.state == "lost" and time < self._settled_at
        feedback = Feedback(
            frame.t,
            imposed or ("waiting" if settling else place.state),
            fault=remarks.faults.present,
            cue=remarks.linger(time)
            if stopped
            else remarks.speak(time, comparison.words, placed=place.state != "lost"),
            unseen=remarks.unseen,
            score=self._scorer.score(),
            mirrored=side.mirrored if side.known else None,
            too_slow=self._rate.too_slow,
            good_phrase=self._good_phrase if time - self._good_at < TICK_SHOWN else None,
            seems_seated=self._seating.sitting,
        )
        aligned = compared = None
        if place.state != "lost" and (not imposed or imposed == "finished"):
            ahead = (time - self._resampler.tick_time) * RATE * (place.state == "following")
            aligned = compared = place.frame + ahead * place.tempo
            feedback.position = round(min(max(aligned / RATE, 0), reference.duration), 4)
            feedback.phrase = reference.phrase_at(feedback.position)
            feedback.tempo = round(place.tempo, 2) if feedback.state == "following" else 0.0
            feedback.confidence = round(place.confidence, 2)
        if self._music and math.isfinite(due := self._music.at(time)):
            feedback.due, compared = round(due, 4), due * RATE
            if feedback.state == "following":
                feedback.offset_ms = round(1000 * comparison.judge.reading.late)
        if compared is None:
            return feedback
        meter, cue, fault = comparison.meter, feedback.cue, feedback.fault
        newest = comparison.asked_of(newest, compared)
        meter.fill(feedback, newest, compared)
        if imposed == "paused":
            feedback.in_pose = meter.in_pose(newest, compared)
        if feedback.state != "finished":
            feedback.attention = comparison.watched.attention_at(compared / RATE)
        if cue and cue.limb and not cue.part and fault and fault.kind == cue.kind:
            # It points at the aligned pose, and so leaves timing out of it.
            feedback.arrow = meter.arrow(frame.joints, newest, compared if aligned is None else aligned, cue.limb)
        return feedback
