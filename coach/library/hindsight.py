"""A take as it looks afterwards: each fault is shown where it happened, and not when it was noticed."""

from typing import NamedTuple, get_args

import numpy as np
from msgspec.structs import replace

from coach.formats.capture import Recording
from coach.library.library import Library
from coach.messages import Clock, Cue, Fault, FaultKind, Feedback, Report
from coach.motion.motion import Floats
from coach.motion.resample import is_steady
from coach.practice.practice import Practice
from coach.practice.scoring.scorer import METHOD
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference


class Hindsight(NamedTuple):
    """All that a review or an export shows."""

    recording: Recording
    reference: Reference
    #: The one that the take was given, with its faults timed from the take's start.
    report: Report
    #: For each frame: the seconds since the take began, its feedback, and the degrees that each limb was off.
    times: Floats
    feedback: list[Feedback]
    limb_angles: Floats


def look_back(library: Library, take_id: str) -> Hindsight:
    """The take is danced again, to show the way out of each fault from its first frame."""
    recording, reference, practice = library.replay(take_id)
    times, origins = _timed(practice, recording)
    report = library.takes.read(take_id).report
    if report is None:  # it is still being danced
        report = run_take(practice_for(reference, recording.start, recording.motion.sensor), recording.events())[1]
    report.mirrored |= recording.start.mirror and not recording.start.either_side  # the first method's did not say
    report.faults = [_sooner(fault, origins.get(fault.start, origins[None])) for fault in report.faults]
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
    return Hindsight(recording, reference, report, times, feedback, np.array(angles))


def as_given(feedback: Feedback, report: Report) -> Feedback:
    """Today's `feedback` on a frame, with the fault that an earlier method's `report` found in place of its own."""
    time = feedback.t
    fault = next((fault for fault in report.faults if time is not None and fault.start <= time <= fault.end), None)
    return replace(telling_of(feedback, fault), score=None)


def telling_of(feedback: Feedback, fault: Fault | None) -> Feedback:
    """`feedback` that tells of this fault, or of none, whatever it told of before. A notice stays."""
    notice = feedback.cue if feedback.cue and feedback.cue.kind not in get_args(FaultKind) else None
    cue = Cue(fault.cue, fault.kind, fault.limb, part=fault.part, saying=fault.saying) if fault else notice
    return replace(feedback, fault=fault, cue=cue, arrow=None)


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
