"""A take as it looks afterwards: each fault is shown where it happened, and not when it was noticed."""

from typing import NamedTuple, get_args

import numpy as np
from msgspec.structs import replace

from coach.formats.capture import Recording
from coach.library.library import Library
from coach.library.marking import standing_faults
from coach.messages import Advice, Clock, Cue, Fault, FaultKind, Feedback, Moment, Report
from coach.motion.motion import Floats
from coach.motion.resample import is_steady
from coach.practice.diagnosis.corrections import Danced
from coach.practice.diagnosis.cues import KEEP_GOING, WATCH_THE_TEACHER
from coach.practice.practice import Practice
from coach.practice.scoring.moments import moment_of
from coach.practice.scoring.scorer import METHOD
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference

#: Seconds. A frame that the live follower had further than this from the best path was misplaced.
ELSEWHERE = 0.5


class Hindsight(NamedTuple):
    """All that a review or an export shows."""

    recording: Recording
    reference: Reference
    #: The one that the take was given, with its faults timed from the take's start, less any that a teacher overruled.
    report: Report
    #: For each frame: the seconds since the take began, its feedback, and the degrees that each limb was off.
    times: Floats
    feedback: list[Feedback]
    limb_angles: Floats


def look_back(library: Library, take_id: str) -> Hindsight:
    """The take is danced again, to show the way out of each fault from its first frame."""
    recording, reference, practice = library.replay(take_id)
    times, origins = _timed(practice, recording)
    take = library.takes.read(take_id)
    report = take.report
    if report is None:  # it is still being danced
        report = run_take(practice_for(reference, recording.start, recording.motion.sensor), recording.events())[1]
    report.mirrored |= recording.start.mirror and not recording.start.either_side  # the first method's did not say
    for advice in report.practise:
        if moment := advice.moment or _moment_among(report.faults, advice):
            advice.moment = _moment_sooner(moment, origins.get(moment.start, origins[None]))
    report.faults = [_sooner(fault, origins.get(fault.start, origins[None])) for fault in standing_faults(report, take)]
    faults: list[Fault | None] = [None] * len(times)
    for fault in report.faults:
        first, last = np.maximum(np.searchsorted(times, [fault.start, fault.end], side="right") - 1, 0)
        faults[first : last + 1] = [fault] * (last + 1 - first)

    practice = practice_for(reference, recording.start, recording.motion.sensor)
    feedback: list[Feedback] = []
    angles = []
    for event in recording.events():
        if isinstance(event, Clock):
            practice.sync(event)
            continue
        then = faults[len(feedback)]
        feedback.append(told := telling_of(practice.step(event), then))
        if then and then.limb and not then.part and told.position is not None:
            told.arrow = practice.arrow(event, told.position, then.limb)
        if report.method != METHOD:
            told.score = None
        angles.append(practice.limb_angles)
    if recording.start.mode == "free":
        _keep_to_best_path(feedback, practice.retrace())
    return Hindsight(recording, reference, report, times, feedback, np.array(angles))


def _keep_to_best_path(feedback: list[Feedback], danced: Danced) -> None:
    """Move the frames that the live follower had somewhere else."""
    if not len(danced.stamps) or (np.diff(danced.stamps) <= 0).any():
        return
    for told in feedback:
        tick = min(int(np.searchsorted(danced.stamps, told.t or 0)), len(danced.stamps) - 1)
        position = danced.position(tick)
        judged = abs(danced.stamps[tick] - (told.t or 0)) < ELSEWHERE / 2
        if judged and told.position is not None and abs(position - told.position) > ELSEWHERE:
            told.position, told.phrase, told.arrow = position, danced.teacher.phrase_at(position), None


def _moment_among(faults: list[Fault], advice: Advice) -> Moment | None:
    """The advice of earlier methods has none of its own."""
    same = [fault for fault in faults if (fault.kind, fault.limb) == (advice.kind, advice.limb)]
    return moment_of(max(same, key=lambda fault: fault.end - fault.start)) if same else None


def _moment_sooner(moment: Moment, seconds: float) -> Moment:
    start, end, t = (round(time - seconds, 3) for time in (moment.start, moment.end, moment.t))
    return replace(moment, start=start, end=end, t=t)


def as_given(feedback: Feedback, report: Report) -> Feedback:
    """Today's `feedback` on a frame, with the fault that an earlier method's `report` found in place of its own."""
    time = feedback.t
    fault = next((fault for fault in report.faults if time is not None and fault.start <= time <= fault.end), None)
    return replace(telling_of(feedback, fault), score=None)


def telling_of(feedback: Feedback, fault: Fault | None) -> Feedback:
    """`feedback` that tells of this fault, or of none, whatever it told of before. A notice stays."""
    notice = feedback.cue if feedback.cue and feedback.cue.kind not in get_args(FaultKind) else None
    return replace(feedback, fault=fault, cue=_caption(fault, feedback) if fault else notice, arrow=None)


def _caption(fault: Fault, feedback: Feedback) -> Cue:
    """Its limb is the one that is lit. A wrong move's words hold only while the teacher is doing what they say."""
    if fault.kind != "wrong_move" or fault.saying in (None, KEEP_GOING):
        return Cue(fault.cue, fault.kind, fault.limb, part=fault.part, saying=fault.saying)
    correction, shown = fault.correction, feedback.position if feedback.due is None else feedback.due
    if correction and shown is not None and correction.start <= shown <= correction.end:
        return Cue(correction.text, fault.kind, correction.limb, saying=correction.saying)
    return Cue(WATCH_THE_TEACHER.text, fault.kind, saying=WATCH_THE_TEACHER)


def _sooner(fault: Fault, seconds: float) -> Fault:
    correction = fault.correction and replace(fault.correction, t=round(fault.correction.t - seconds, 3))
    return replace(
        fault, start=round(fault.start - seconds, 3), end=round(fault.end - seconds, 3), correction=correction
    )


def _timed(practice: Practice, recording: Recording) -> tuple[Floats, dict[float | None, float]]:
    """Each frame's time; and what must be taken off a stamp to give that, at the start (None) and in each fault.

    A sender's clock may leap, so that is not the same all through a take. Only then is the take danced to find out.
    """
    stamps = recording.motion.times
    if is_steady(stamps):
        return stamps - stamps[0], {None: float(stamps[0])}
    times: list[float] = []
    origins: dict[float | None, float] = {}
    for event in recording.events():
        if isinstance(event, Clock):
            practice.sync(event)
            continue
        fault = practice.step(event).fault
        times.append(max(practice.seconds, times[-1]) if times else 0.0)
        origins.setdefault(None, float(np.nan_to_num(event.t)))
        if fault and np.isfinite(event.t):
            origins.setdefault(fault.start, event.t - times[-1])
    return np.array(times), origins
