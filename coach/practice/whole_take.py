"""A whole take at once: the live computation, unpaced."""

from collections.abc import Callable, Iterable
from time import perf_counter

import numpy as np

from coach.messages import Clock, Feedback, Report, Start
from coach.motion.body import JOINTS
from coach.motion.motion import Frame, Motion
from coach.motion.sensors import PROFILES, Sensor
from coach.practice.following.best_path import best_frames
from coach.practice.practice import Practice
from coach.reference.reference import Reference


def practice_for(reference: Reference, start: Start, sensor: Sensor) -> Practice:
    """A practice with the settings in a `start` message."""
    return Practice(
        reference,
        mode=start.mode,
        mirror=start.mirror,
        sensor=sensor,
        level=start.level,
        either_side=start.either_side,
        filmed=start.filmed,
        seated=start.seated,
        aside=start.aside,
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


def compile_kernels(build: Callable[[Motion], Reference] = Reference) -> float:
    """Run every kernel, so that no dancer waits for numba. Returns the seconds that a step then takes, at best."""
    times = np.arange(30) / 20
    body = np.sin(np.arange(3.0 * len(JOINTS)) ** 2).reshape(len(JOINTS), 3)
    motion = Motion.of(times, body + 0.3 * np.sin(body * 5 * times[:, None, None]))
    references = {sensor: build(Motion(motion.times, motion.joints, sensor)) for sensor in PROFILES}
    for sensor, reference in references.items():
        run_take(Practice(reference, mode="clock", sensor=sensor), motion[np.r_[0:5, 6:30]])
    leaping = np.r_[0.0:15, 40.0:55]
    best_frames(references["mocap"].teacher.front[:30], leaping, references["mocap"], PROFILES["mocap"])
    frames, seconds = list(references["mocap"].motion), []
    for _ in range(8):
        practice = Practice(references["mocap"])
        for frame in frames:
            began = perf_counter()
            practice.step(frame)
            seconds.append(perf_counter() - began)
    return float(np.median(np.reshape(seconds, (-1, len(frames))).min(axis=0)))
