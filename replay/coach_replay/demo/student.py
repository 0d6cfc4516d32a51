"""The demo's simulated student."""

import asyncio
import logging
from dataclasses import replace
from itertools import cycle

import numpy as np

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.messages import Clock, Start
from coach.motion.motion import Motion
from coach_replay.demo import dance, mistakes
from coach_replay.link import open_link
from coach_replay.player import play

DANCER = "student"
#: Seconds between takes, to read the report in.
REST = 7.0


async def attend(url: str) -> None:
    """Dance the two takes in turn at the server at `url`, until cancelled."""
    teacher = dance.demo_dance()
    try:
        async with open_link(url, DANCER) as link:
            for take in cycle([to_the_music(teacher), at_their_own_pace(teacher)]):
                await play(link, take, take.start)
                await asyncio.sleep(REST)
    except CoachError as error:
        logging.getLogger("coach").warning("The simulated student has left: %s", error)


def _student(teacher: Motion) -> Motion:
    return mistakes.another_body(teacher, np.random.default_rng(0))


def to_the_music(teacher: Motion) -> Recording:
    """A take with each of the four kinds of fault, in which the student then rewinds the music by a phrase."""
    take = mistakes.limb_astray(_student(teacher), (1.2, 3.6), "left_arm", np.radians([0, 0, -65]))
    take = mistakes.off_the_beat(take, (5.2, 8.4), 0.32)
    take = mistakes.danced_small(take, (9.8, 13.0), 0.4)
    take = mistakes.other_move(take, (20.3, 23.2), teacher, 12.2)
    stop, back = 6 * dance.PHRASE_SECONDS, 5 * dance.PHRASE_SECONDS
    before, again = take[take.times < stop], _student(teacher)[teacher.times >= back]
    rest = _walk_back(before, again, 1.2)
    joints = np.concatenate([before.joints, rest.joints, again.joints])
    times = np.arange(len(joints)) / teacher.fps
    restart = len(before) + len(rest)
    clock = {len(before): [Clock(float(times[len(before)]), stop, 0)], restart: [Clock(float(times[restart]), back)]}
    return Recording(Motion(times, joints), Start(dance.ID, "clock", simulated=True, record=False), clock)


def at_their_own_pace(teacher: Motion) -> Recording:
    """A slower take with no music, in which the student stops to think and goes back a phrase unannounced."""
    student, phrase, step = _student(teacher), dance.PHRASE_SECONDS, 0.8 / teacher.fps
    before = mistakes.retimed(student, np.append(np.arange(0, 3.75 * phrase, step), np.full(40, 3.75 * phrase)))
    again = mistakes.retimed(student, np.arange(3 * phrase, teacher.times[-1] + 1, step))
    joints = np.concatenate([before.joints, _walk_back(before, again, 0.5).joints, again.joints])
    return Recording(
        Motion(np.arange(len(joints)) / teacher.fps, joints), Start(dance.ID, simulated=True, record=False)
    )


def _walk_back(before: Motion, after: Motion, seconds: float) -> Motion:
    """From the end of one motion to the start of another."""
    gone = np.linspace(0, 1, round(seconds * before.fps))
    eased = (gone * gone * (3 - 2 * gone))[:, None, None]
    return replace(
        before, times=gone * seconds, joints=before.joints[-1] + eased * (after.joints[0] - before.joints[-1])
    )
