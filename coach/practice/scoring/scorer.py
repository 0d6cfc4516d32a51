"""The take's scores, kept as running sums for each phrase, and the report made from them."""

from collections.abc import Iterable
from copy import copy
from dataclasses import astuple, dataclass, replace
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from coach.messages import Fault, PhraseScores, Report, Scores
from coach.motion.motion import Floats
from coach.practice.diagnosis.judge import Reading
from coach.practice.music_clock import Played
from coach.practice.scoring.attendance import Attendance
from coach.practice.trail import Earned
from coach.reference.reference import RATE, Reference
from coach.reference.teacher import STRIDE
from coach.runtime.kernel import Singles


class Scoring(NamedTuple):
    """What earns a score."""

    #: A held pose counts for this share of a lively one, so that standing still earns next to nothing.
    hold_weight: float = 0.02
    #: Where the teacher moves, movement that is less alike than this earns less, whatever the shapes.
    least_likeness: float = 0.09
    #: The teacher's activity below which they are holding a pose.
    holding: float = 0.2
    #: A tick counts in full once the judge has had this many.
    settled_ticks: int = 40
    #: A fault's chance costs only above this.
    doubt: float = 0.2
    #: Shape earns half with the limbs off by this share of their length; reach, with this share of movement missing.
    off: float = 0.48
    missing: float = 0.5
    #: The share of shape that is lost to a limb that is surely wrong, and of reach to dancing that is surely small.
    wrong_limb: float = 0.5
    small: float = 0.7
    #: Timing earns half at this many seconds, beyond the frame by which the alignment wavers.
    #: Two professionals in unison differ by up to 0.1.
    late: float = 0.22
    #: Seconds of walking in and getting ready that are not scored, if as much dancing follows.
    grace: float = 8.0
    #: Seconds of lively dancing below which a score is scaled down: too little was shown to earn it.
    least_dancing: float = 1.5
    #: The dancer has begun once they have earned this share of that.
    begun: float = 0.25
    #: Seconds of a phrase, or half of it if that is less, that must be danced for a pass to report on it.
    least_of_phrase: float = 0.5
    #: The share of a phrase that must be danced and seen for a take to have a score for it.
    most_of_phrase: float = 2 / 3
    #: The share that is enough if the dancer was moving in its last quarter. To stall and go on is to fail the phrase.
    most_if_finished: float = 0.5
    #: Seconds that someone at their own pace has danced by the time that they are first placed.
    finding: float = 0.8
    #: Seconds for which a dancer may stop between two moves, and still be dancing.
    stop: float = 0.15
    #: Timing and reach mean nothing unless the dancer was doing the steps for this share of the time.
    least_followed: float = 0.25


SCORING = Scoring()
#: Rises whenever a change makes scores incomparable with earlier ones. 1 is release 1.0.0's, 2 is 1.1.0's, and
#: 3 is 1.2.0's.
METHOD = 4

_EARLIER_LAP, _THIS_LAP = 1, 2


class Absence(NamedTuple):
    """Music that played with the dancer unseen."""

    music: list[Played]
    #: Whether the tracker lost them, which costs them nothing. Otherwise they had left, and it earns nothing.
    lost: bool


@dataclass(slots=True)
class _Sums:
    ticks: float = 0.0
    weight: float = 0.0
    #: What was taken off `weight` because the judge had only just begun. It was danced all the same.
    unsettled: float = 0.0
    #: The part of `weight` for which the dancer had a place in the dance.
    followed: float = 0.0
    shape: float = 0.0
    timing_weight: float = 0.0
    timing: float = 0.0
    reach_weight: float = 0.0
    reach: float = 0.0
    #: Music that played with the dancer out of view: its seconds, and the weight that it would have had.
    unseen_seconds: float = 0.0
    unseen_weight: float = 0.0
    slow_seconds: float = 0.0
    unclear_seconds: float = 0.0
    lost_seconds: float = 0.0

    def __sub__(self, earlier: "_Sums") -> "_Sums":
        return _Sums(*(max(now - then, 0.0) for now, then in zip(astuple(self), astuple(earlier), strict=True)))

    def scores(self, unearned: float = 0.0) -> tuple[float, float | None, float | None, float | None]:
        """Score, shape, timing and reach from 0 to 1, with `unearned` more weight that scored nothing."""
        if self.weight < 1e-6:
            return 0.0, None, None, None
        shape = self.shape / (self.weight + unearned)
        timing = self.timing / self.timing_weight if self.timing_weight > 1e-6 else None
        reach = self.reach / self.reach_weight if self.reach_weight > 1e-6 else None
        score = shape * sqrt((1 if timing is None else timing) * (1 if reach is None else reach))
        if self.followed < SCORING.least_followed * (self.weight + unearned):
            timing = reach = None
        return score * self.weight / (self.weight + self.unseen_weight), shape, timing, reach


def _grade(off: float) -> float:
    """1 for perfect, falling smoothly through a half at `off` 1."""
    return 1 / (1 + off * off * off)


def timing_grade(late: float) -> float:
    """From 0 to 1, for being that many seconds late or early."""
    return _grade(max(abs(late) - 1 / RATE, 0) / SCORING.late)


def _beyond_doubt(chance: float) -> float:
    """Even a perfect copy has some chance of a fault, which should cost nothing."""
    return max(chance - SCORING.doubt, 0) / (1 - SCORING.doubt)


def _percent(scores: tuple[float | None, ...]) -> dict[str, Any]:
    """The fields of `Scores`."""
    names = Scores.__struct_fields__
    return {name: None if grade is None else round(100 * grade, 1) for name, grade in zip(names, scores, strict=True)}


def scored_phrases(report: Report) -> list[PhraseScores]:
    """The phrases that a take has a score for. The reports of earlier methods also list some that were only begun."""
    if report.method == METHOD:
        return report.phrases
    speed = report.slowest or 1
    return [one for one in report.phrases if one.danced * speed >= SCORING.most_of_phrase * (one.end - one.start)]


class Scorer:
    """Scores one take. Its memory depends on the reference alone."""

    def __init__(self, reference: Reference, *, clocked: bool) -> None:
        self._reference, self._clocked = reference, clocked
        self._total = _Sums()
        self._phrases = [_Sums() for _ in reference.phrases]
        self._danced = bytearray(len(reference.activity))
        #: The frames for which the dancer was seen to dance, however wrongly.
        self._tried = np.zeros(len(reference.activity), bool)
        #: Those of them in which the dancer moved.
        self._moved = np.zeros_like(self._tried)
        #: The seconds before the next such frame that count as danced too.
        self._just_danced = SCORING.stop if clocked else SCORING.finding
        self._least = min(SCORING.least_dancing * RATE, sum(reference.activity) / 2)
        self._warm_up = 0.0
        self._weight_before = np.append(
            0, np.cumsum(np.add(reference.activity, SCORING.hold_weight) * reference.judged)
        )
        self._shown_before = np.append(0, np.cumsum(reference.judged))
        self._frames = np.arange(len(self._shown_before), dtype=np.float64)
        self._at_lap = [_Sums() for _ in range(len(self._phrases) + 1)]
        self._warm_up_at_lap = 0.0
        #: For the whole take, and since the last lap.
        self._attended = [Attendance(), Attendance()]

    def add(self, frame: float, reading: Reading, late: float | None, ticks: int, *, following: bool) -> Earned:
        """Score a tick danced at `frame`, `late` by that many seconds if there is music, on `ticks` of evidence."""
        at = int(frame)
        self._danced[at] = self._danced[at - 1 if at else 0] = _THIS_LAP
        activity = self._reference.activity[at]
        weight = (activity + SCORING.hold_weight) * min(ticks / SCORING.settled_ticks, 1)
        self._total.unsettled += activity + SCORING.hold_weight - weight
        alike = min(max(reading.likeness / SCORING.least_likeness + max(1 - activity / SCORING.holding, 0), 0), 1)
        shape = weight * alike * _grade(reading.off / SCORING.off)
        shape *= (1 - _beyond_doubt(reading.wrong_move)) ** 2
        shape *= 1 - SCORING.wrong_limb * _beyond_doubt(reading.wrong_limb)
        reach = weight * _grade((1 - reading.size) / SCORING.missing)
        reach *= 1 - SCORING.small * _beyond_doubt(reading.small)
        timing = 0.0 if late is None else timing_grade(late)
        for sums in (self._total, self._phrases[self._reference.phrase_at(frame / RATE)]):
            sums.ticks += 1
            sums.weight += weight
            sums.followed += weight * following
            sums.shape += shape
            sums.reach_weight += weight
            sums.reach += reach
            if late is not None:
                sums.timing_weight += weight
                sums.timing += weight * timing
        return Earned(weight, shape, reach)

    def move(self, earned: Singles, live: Floats, frames: Floats) -> None:
        """Move what ticks `earned` from their `live` frames to the best path's `frames`. Only a copy is changed so."""
        moved = live != frames
        if not moved.any():
            return
        for frames_of, sign in ((live, -1), (frames, 1)):
            for frame, (weight, shape, reach) in zip(frames_of[moved], sign * earned[moved], strict=True):
                sums = self._phrases[self._reference.phrase_at(frame / RATE)]
                sums.ticks += sign
                sums.weight += float(weight)
                sums.followed += float(weight)
                sums.reach_weight += float(weight)
                sums.shape += float(shape)
                sums.reach += float(reach)
        danced = np.array(self._danced)
        self._tried = self._tried.copy()
        for marks in (danced, self._tried):
            for behind in range(2):
                marks[np.maximum(live[moved].astype(int) - behind, 0)] = 0
            for behind in range(STRIDE):
                marks[np.maximum(frames.astype(int) - behind, 0)] = _THIS_LAP
        self._danced = bytearray(danced)

    def see_dancing(self, frame: float, *, stirring: bool) -> None:
        """Note that the dancer is clearly seen at `frame`. To keep still is to dance only where the teacher does."""
        at = int(frame)
        self._moved[at] |= stirring
        if stirring or self._reference.activity[at] < SCORING.holding:
            self._tried[max(at - round(self._just_danced * RATE), 0) : at + 1] = True
            self._just_danced = SCORING.stop

    def mostly_danced(self, phrases: list[PhraseScores]) -> list[PhraseScores]:
        """Those of a take's `phrases` that its scores stand for."""
        kept = []
        for phrase in phrases:
            frames = slice(round(phrase.start * RATE), round(phrase.end * RATE))
            tried = self._tried[frames][self._reference.judged[frames]]
            moved = self._moved[frames]
            finished = moved[len(moved) * 3 // 4 :].any()
            if tried.sum() >= (SCORING.most_if_finished if finished else SCORING.most_of_phrase) * len(tried):
                kept.append(phrase)
        return kept

    def miss(self, frame: float | None, weight: float) -> None:
        """Give nothing for a tick on which the dancer should have been dancing, at `frame` if that is known."""
        if self._total.shape < SCORING.begun * self._least:
            self._warm_up += weight
        else:
            self._total.weight += weight
        if frame is not None:
            sums = self._phrases[self._reference.phrase_at(frame / RATE)]
            sums.ticks += 1
            sums.weight += weight

    def skip_slow(self) -> None:
        """Leave a tick unscored, because frames come too slowly to show what was danced."""
        self._total.slow_seconds += 1 / RATE
        for attendance in self._attended:
            attendance.slow += 1 / RATE

    def skip_unclear(self) -> None:
        """Leave a tick unscored, because the tracker did not see the dancer well."""
        self._total.unclear_seconds += 1 / RATE
        for attendance in self._attended:
            attendance.unclear += 1 / RATE

    def skip_busy(self) -> None:
        """Note that a frame was not looked at."""
        for attendance in self._attended:
            attendance.busy = True

    def see(self) -> None:
        """Count a tick on which the dancer could be judged, however they did."""
        for attendance in self._attended:
            attendance.seen += 1 / RATE

    def hear(self, music: Iterable[Played]) -> None:
        """Count `music` that has played, whether or not the dancer was there."""
        for played in music:
            start, end = max(played.start, 0), min(played.end, self._reference.duration)
            for attendance in self._attended if start < end else ():
                attendance.played += (end - start) / played.rate
                attendance.asked += self._asked(start, end) / played.rate
                attendance.start, attendance.end = min(attendance.start, start), max(attendance.end, end)
                attendance.slowest = min(attendance.slowest, played.rate)

    def _asked(self, start: float, end: float) -> float:
        """The seconds between two positions in which the teacher can be judged by."""
        first, last = np.interp([start * RATE, end * RATE], self._frames, self._shown_before)
        return float(last - first) / RATE

    def count_absence(self, absence: Absence) -> None:
        """Take music that played with the dancer unseen."""
        if not absence.lost:
            self._miss_unseen(absence.music)
            return
        seconds = sum(self._asked(played.start, played.end) / played.rate for played in absence.music)
        self.count_lost(seconds)
        for attendance in self._attended:
            attendance.unclear += seconds

    def count_lost(self, seconds: float) -> None:
        """Note time in which the tracker lost a dancer who had not left."""
        self._total.lost_seconds += seconds

    def _miss_unseen(self, music: Iterable[Played]) -> None:
        for played in music:
            for attendance in self._attended:
                attendance.unseen += self._asked(played.start, played.end) / played.rate
            for index in range(self._reference.phrase_at(played.start), self._reference.phrase_at(played.end) + 1):
                phrase = self._reference.phrases[index]
                span = max(played.start, phrase.start), min(played.end, phrase.end)
                first, last = (round(min(max(time * RATE, 0), len(self._danced))) for time in span)
                for sums in (self._total, self._phrases[index]) if first < last else ():
                    sums.unseen_weight += float(self._weight_before[last] - self._weight_before[first]) / played.rate
                    sums.unseen_seconds += (
                        int(self._shown_before[last] - self._shown_before[first]) / RATE / played.rate
                    )

    def with_absence(self, absence: Absence) -> "Scorer":
        """A copy to report from, which also has an `absence` that is still going on."""
        scores = copy(self)
        scores._total, *scores._phrases = (replace(sums) for sums in (self._total, *self._phrases))
        scores._attended = [replace(attendance) for attendance in self._attended]
        scores.count_absence(absence)
        return scores

    def score(self) -> float | None:
        """The score so far, once there is enough dancing to give one."""
        if self._total.weight + self._total.unsettled + self._warm_up < self._least:
            return None
        return round(100 * self._total.scores(self._unearned())[0], 1)

    def _unearned(self) -> float:
        unforgiven = max(self._warm_up - min(SCORING.grace * RATE, self._total.shape + self._total.unsettled), 0)
        # With music the dancer cannot choose how little to show, and a short pass is not marked down for being short.
        too_little = 0.0 if self._clocked else self._least - self._total.weight - self._total.unsettled
        return max(unforgiven, too_little)

    def lap(self, absence: Absence) -> "Scorer":
        """The scores since the last lap, with an `absence` that is still going on."""
        lap = self.with_absence(absence)
        now = [lap._total, *lap._phrases]
        lap._total, *lap._phrases = (sums - earlier for sums, earlier in zip(now, self._at_lap, strict=True))
        lap._attended, self._attended[1] = lap._attended[1:], Attendance()
        lap._warm_up -= self._warm_up_at_lap
        lap._danced = self._danced.replace(bytes([_EARLIER_LAP]), b"\0")
        self._danced = self._danced.replace(bytes([_THIS_LAP]), bytes([_EARLIER_LAP]))
        self._at_lap, self._warm_up_at_lap = now, self._warm_up
        return lap

    def report(
        self, faults: list[Fault], wanted: tuple[float, float] | None, *, mirrored: bool, mirror_noticed: bool
    ) -> Report:
        """The report, with `faults` as its faults, and as yet no verdict or advice. `wanted` is as for a lap."""
        phrases = [
            PhraseScores(
                **_percent(sums.scores()),
                phrase=index,
                name=phrase.name,
                start=phrase.start,
                end=phrase.end,
                danced=round(sums.ticks / RATE, 2),
            )
            for index, (phrase, sums) in enumerate(zip(self._reference.phrases, self._phrases, strict=True))
            if sums.ticks / RATE + sums.unseen_seconds >= min(SCORING.least_of_phrase, (phrase.end - phrase.start) / 2)
            and sums.weight + sums.unseen_weight >= 1e-6
        ]
        judged, attended = self._reference.judged, self._attended[0]
        problem = attended.problem(wanted, clocked=self._clocked)
        return Report(
            **_percent(self._total.scores(self._unearned())),
            coverage=round(int(np.count_nonzero(np.array(self._danced)[judged])) / max(int(judged.sum()), 1), 3),
            unseen_seconds=round(self._total.unseen_seconds, 1),
            slow_seconds=round(self._total.slow_seconds, 1),
            unclear_seconds=round(self._total.unclear_seconds, 1),
            lost_seconds=round(self._total.lost_seconds, 1),
            mirror_noticed=mirror_noticed,
            mirrored=mirrored,
            method=METHOD,
            phrases=phrases,
            faults=faults,
            practise=[],
            judged=problem is None,
            problem=problem.text if problem else None,
            problem_saying=problem,
            judged_share=round(attended.share(clocked=self._clocked), 2),
            played=(round(attended.start, 3), round(attended.end, 3)) if attended.played else None,
            slowest=attended.slowest if attended.played else None,
        )
