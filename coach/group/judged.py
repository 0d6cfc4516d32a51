"""One dancer's take, run through the judge and laid out on the film's clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.api.groups import Span
from coach.formats.capture import Recording
from coach.messages import Fault, Report
from coach.motion.motion import Floats
from coach.practice.diagnosis.corrections import Danced
from coach.practice.practice import SETTLING
from coach.practice.scoring.advice import worth_saying
from coach.practice.scoring.scorer import SCORING, timing_grade
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import RATE, Reference


class Judged(NamedTuple):
    """The arrays have a number for each frame at RATE."""

    report: Report
    danced: Danced
    #: Those that are surely the dancer's own.
    faults: list[Fault]
    #: What the frame counts for: 0 where they were not judged, and little in a held pose.
    weights: Floats
    #: From 0 to 1. It takes in reach.
    shape: Floats
    #: The seconds that they are late by, and how many times more of those are forgiven in a slow dance.
    late: Floats
    slowness: float = 1.0
    #: The stretches in which they dance the mirror image of what they should.
    wrong_side: Sequence[Span] = ()
    #: Those in which the group holds a pose.
    holds: Sequence[Span] = ()

    @property
    def timing(self) -> Floats:
        """From 0 to 1."""
        return np.array([timing_grade(late / self.slowness) for late in self.late.tolist()])

    @property
    def marks(self) -> Floats:
        """Shape and timing together, as in a score."""
        return np.asarray(self.shape * np.sqrt(self.timing))


def judge(reference: Reference, take: Recording, frames: int) -> Judged:
    """For a film of that many `frames`."""
    practice = practice_for(reference, take.start, take.motion.sensor)
    feedback, report = run_take(practice, take.events())
    ticks = practice.earned()
    at = np.clip(np.rint(ticks["stamp"] * RATE).astype(int), 0, frames - 1)
    weight, shape, reach = ticks["earned"].T
    earning = np.maximum(weight, 1e-9)
    weights, shapes = np.zeros((2, frames))
    activity = np.take(reference.activity, ticks["frame"].astype(int)) + SCORING.hold_weight
    weights[at] = activity * _settled(ticks["stamp"])
    shapes[at] = shape / earning * np.sqrt(reach / earning)
    late = np.interp(np.arange(frames) / RATE, take.motion.times, [(one.offset_ms or 0) / 1000 for one in feedback])
    danced = practice.retrace()
    return Judged(report, danced, worth_saying(report, danced) if len(ticks) else [], weights, shapes, late)


def _settled(stamps: Floats) -> Floats:
    """From 0 to 1 for each tick. After a break the judge needs a moment to find the dancer."""
    began = np.maximum.accumulate(np.where(np.diff(stamps, prepend=-np.inf) > 1.5 / RATE, stamps, -np.inf))
    return np.asarray(np.clip((stamps - began) / SETTLING - 1, 0, 1))
