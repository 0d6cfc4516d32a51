"""One tick's judging: evidence, verdict, fault and cue."""

import math
from typing import NamedTuple

from coach.messages import Cue
from coach.motion.body import LIMBS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.evidence import WINDOW, Evidence, LimbEvidence
from coach.practice.diagnosis.facing import Facing
from coach.practice.diagnosis.faults import CONFIRM, Faults
from coach.practice.diagnosis.tolerances import Tolerances
from coach.practice.diagnosis.verdict import LEAST_SEEN, Verdict, judge
from coach.practice.following.place import RESTING, Place
from coach.reference.reference import RATE, Reference


class Patience(NamedTuple):
    """What the coach allows for before it judges or speaks. Shares are of one tick in a running mean."""

    #: For how late the dancer is (0.1 s).
    lateness_share: float = 0.3
    #: For their habit of being ahead of or behind the beat (5 s). Straying from it is noticed sooner than it is.
    habit_share: float = 0.007
    #: The largest habit, as a share of the timing tolerance.
    most_habit: float = 0.5
    #: Without music, stopping or going back looks like a wrong move for a moment. It gets this many more ticks.
    free_ticks: int = 5
    #: A dancer who is still, and whose evidence a tick is below this, has stopped and is not at fault.
    stopped_fit: float = 0.1
    #: Ticks that a limb is out of sight before the coach says so, which it does once for each limb.
    unseen_ticks: int = 60


PATIENCE = Patience()


class Diagnosis:
    """What is wrong now, and what to say."""

    def __init__(self, reference: Reference, tolerances: Tolerances, sensor: SensorProfile) -> None:
        self.evidence = Evidence(reference, sensor)
        self.faults = Faults()
        self.voice = cues.Voice()
        #: The latest evidence, in the order of LIMBS.
        self.limbs: list[LimbEvidence] = []
        #: Seconds behind the music, smoothed.
        self.late = 0.0
        self.unseen: list[Limb] = []
        self._reference = reference
        self._tolerances = tolerances
        self._facing = Facing(reference, tolerances.turn)
        self._habit = self._position = 0.0
        self._idle = False
        self._unseen_ticks = 0
        self._mentioned: set[Limb] = set()
        self._notices: list[Cue] = []

    def update(self, pose: Floats, place: Place, frame: float, due: float, pace: float, stamp: float) -> None:
        """Judge a tick aligned to `frame`, while the music is at frame `due` (or NaN) and going at `pace`."""
        clocked = not math.isnan(due)
        self._position = frame / RATE
        self._idle = place.state != "following" and place.idle
        self.limbs = self.evidence.add(pose, frame, due)
        if clocked:
            share = PATIENCE.lateness_share if self.evidence.ticks > 1 and not place.jumped else 1
            self.late += share * ((due - frame) / RATE / pace - self.late)
        if self.evidence.ticks < WINDOW // 2:
            return
        verdict = self._facing.update(pose, frame) if place.state == "following" else None
        present = self.faults.verdict
        verdict = verdict or judge(self.limbs, self.late, self.late - self._habit, self._tolerances, present)
        confirm = CONFIRM
        if verdict is None:
            most = PATIENCE.most_habit * self._tolerances.timing
            self._habit += PATIENCE.habit_share * place.support.moving * (self.late - self._habit)
            self._habit = min(max(self._habit, -most), most)
        elif self._idle or place.state in ("waiting", "lost"):
            verdict = Verdict("wrong_move")
        elif not clocked and (verdict.kind == "wrong_move" or not place.aligned):
            confirm += PATIENCE.free_ticks
            if place.support.moving < RESTING.still and place.support.fit < PATIENCE.stopped_fit:
                verdict = None
        self.faults.update(verdict, stamp, self._position, self._words, confirm)

    def rest(self) -> None:
        """There is nothing to judge, or what went before no longer bears on what comes next."""
        self.evidence.clear()
        self.faults.interrupt()
        self._facing.clear()
        self.limbs = []
        self.late = 0.0

    def notice(self, cue: Cue) -> None:
        """Say something once, ahead of any fault."""
        self._notices.append(cue)

    def watch(self, trust: list[float]) -> None:
        """Note which limbs are in sight, from each segment's `trust`."""
        if min(trust) >= LEAST_SEEN:
            self.unseen, self._unseen_ticks = [], 0
            return
        seen = [sum(trust[segment] for segment in own) / len(own) for own in map(segments_of, LIMBS)]
        self.unseen = [limb for limb, share in zip(LIMBS, seen, strict=True) if share < LEAST_SEEN]
        self._unseen_ticks = self._unseen_ticks + 1 if self.unseen else 0
        if self._unseen_ticks == PATIENCE.unseen_ticks and not self._mentioned.issuperset(self.unseen):
            self._mentioned.update(self.unseen)
            self.notice(Cue(cues.unseen_words(self.unseen), "unseen"))

    def speak(self, time: float) -> Cue | None:
        """The cue to show at `time`."""
        if not self.voice.busy(time):
            fault, verdict = self.faults.present, self.faults.verdict
            if self._notices:
                self.voice.say(self._notices.pop(0), time, cues.NOTICE_TIME)
            elif fault and verdict:
                limb = None if verdict.limb is None else LIMBS[verdict.limb]
                fresh = self.voice.cue is None or self.voice.cue.kind != fault.kind
                text, limb = (fault.cue, fault.limb) if fresh else (self._words(verdict), limb)
                counted = self._reference.count_at(fault.position)
                self.voice.say(Cue(text, fault.kind, limb, counted[1] if counted else None), time)
            else:
                self.voice.say(None, time)
        return self.voice.cue

    def _words(self, verdict: Verdict) -> str:
        if verdict.kind == "timing":
            return cues.timing_words(verdict.amount)
        if verdict.kind == "wrong_move" and self._idle:
            return cues.KEEP_GOING
        if verdict.kind == "facing":
            return cues.turn_words(verdict.amount, to_the_left=self._facing.to_the_left)
        return cues.shape_words(verdict, self.limbs, self._reference.attention_at(self._position), self._tolerances)
