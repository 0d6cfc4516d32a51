"""The report. Live feedback never looks ahead, but this does: it uses the final side, and the best path."""

import numpy as np

from coach.messages import Level, Report
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile
from coach.practice.diagnosis.corrections import Danced
from coach.practice.diagnosis.network import N_OF_THE_BODY
from coach.practice.scoring.advice import advise
from coach.practice.scoring.passing import Examiner, all_good
from coach.practice.scoring.quality import Qualities
from coach.practice.trail import Ticks
from coach.reference.reference import RATE, Reference
from coach.words import say


def retraced(
    ticks: Ticks, frames: Floats, teacher: Reference, sensor: SensorProfile, *, clocked: bool, mirrored: bool
) -> Danced:
    """The judged ones of a trail's `ticks`, at their `frames`, on the side that the dancer turned out to have."""
    frames, ticks = frames[ticks["judged"]], ticks[ticks["judged"]]
    shown = np.clip(ticks["due"] if clocked else frames, 0, len(teacher.shown) - 1)
    weights = ticks["weights"]
    weights[ticks["mirrored"] != mirrored, N_OF_THE_BODY:] = 0  # on the other side, they say nothing of one limb
    return Danced(teacher, sensor, ticks["stamp"], frames, shown, ticks["front"], clocked, weights)


def decide(report: Report, ticks: Ticks, danced: Danced, level: Level) -> None:
    """Give `report` and its phrases their verdicts. If no phrase could be judged, then nor was the pass."""
    if report.seems_seated:
        report.judged = False
        report.problem_saying = say("problem.seated")
        report.problem = report.problem_saying.text
    if not report.judged:
        return
    outcomes = Examiner(ticks, danced, report.faults, level).outcomes(report.played)
    for phrase in report.phrases:
        phrase.good = outcomes[phrase.phrase].good if phrase.phrase in outcomes else None
    for outcome in outcomes.values():
        if outcome.flaw and outcome.flaw not in report.flaws:
            report.flaws.append(outcome.flaw)
    report.good = all_good(one.good for one in outcomes.values()) if outcomes else False
    if report.good is None:
        problems = [one.problem for one in outcomes.values() if one.problem]
        report.problem_saying = problems[0]
        report.problem = problems[0].text
        report.judged = not danced.clocked or len(problems) < len(outcomes)


def complete(report: Report, danced: Danced, *, filmed: bool) -> None:
    """Give `report` its quality and its advice. Other steps say nothing of how these were danced."""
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
