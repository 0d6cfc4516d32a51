"""A whole take at once: the live computation, unpaced."""

from collections.abc import Iterable

import numpy as np

from coach.messages import Clock, Feedback, Report, Start
from coach.motion.body import JOINTS
from coach.motion.motion import Frame, Motion
from coach.motion.sensors import PROFILES, Sensor
from coach.practice.practice import Practice
from coach.reference.reference import Reference


def practice_for(reference: Reference, start: Start, sensor: Sensor) -> Practice:
    """A practice with the settings in a `start` message."""
    return Practice(
        reference, mode=start.mode, mirror=start.mirror, sensor=sensor, level=start.level, either_side=start.either_side
    )


def run_take(practice: Practice, events: Iterable[Frame | Clock]) -> tuple[list[Feedback], Report]:
    """The feedback for each frame, and the report."""
    feedback = []
    for event in events:
        if isinstance(event, Clock):
            practice.sync(event)
        else:
            feedback.append(practice.step(event))
    return feedback, practice.report()


def compile_kernels() -> None:
    """Run every kernel once, so that no dancer waits for numba."""
    times = np.arange(12) / 20
    body = np.sin(np.arange(3.0 * len(JOINTS)) ** 2).reshape(len(JOINTS), 3)
    motion = Motion.of(times, body + 0.1 * np.sin(body * 5 * times[:, None, None]))
    for sensor in PROFILES:
        reference = Reference(Motion(motion.times, motion.joints, sensor))
        run_take(Practice(reference, mode="clock", sensor=sensor), motion[np.r_[0:5, 6:12]])
