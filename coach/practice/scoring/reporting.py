"""The report. Live feedback never looks ahead, but this does: it uses the final side, and the best path."""

import numpy as np

from coach.messages import Report
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.corrections import Danced
from coach.practice.following.best_path import best_frames
from coach.practice.scoring.advice import advise
from coach.practice.scoring.praise import praise
from coach.practice.scoring.quality import Qualities
from coach.practice.trail import Ticks
from coach.reference.reference import RATE, Reference


def retraced(ticks: Ticks, teacher: Reference, sensor: SensorProfile, *, clocked: bool) -> Danced:
    """The judged ones of a trail's `ticks`. With music nobody is judged far from it, so their path stands."""
    frames = ticks["frame"] if clocked else best_frames(ticks["front"], ticks["frame"], teacher, sensor)
    judged = ticks["judged"]
    shown = np.clip((ticks["due"] if clocked else frames)[judged], 0, len(teacher.shown) - 1)
    return Danced(teacher, sensor, ticks["stamp"][judged], frames[judged], shown, ticks["front"][judged], clocked)


def complete(report: Report, danced: Danced, *, filmed: bool) -> None:
    """Give `report` its quality, its advice and its praise. Other steps say nothing of how these were danced."""
    qualities = Qualities(danced) if len(danced.stamps) > 1 else None
    if qualities:
        doing_the_steps = np.ones(len(danced.stamps), bool)
        for fault in report.faults:
            if fault.kind == "wrong_move":
                doing_the_steps[danced.during(fault.start, fault.end)] = False
        report.quality = qualities.of(np.flatnonzero(doing_the_steps))
        for phrase in report.phrases:
            within = (phrase.start * RATE <= danced.shown) & (danced.shown < phrase.end * RATE)
            phrase.quality = qualities.of(np.flatnonzero(doing_the_steps & within))
    report.practise = advise(report, danced, qualities, filmed=filmed)
    report.praise = praise(report)
    report.went_well = [saying.text for saying in report.praise]
