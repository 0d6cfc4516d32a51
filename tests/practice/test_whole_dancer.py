"""The parts beside the limbs, and what the eigenspaces add. All of the dancing is simulated."""

from copy import copy
from dataclasses import replace

import numpy as np
import pytest

from coach import Motion, Reference
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS
from coach_replay.demo import mistakes
from tests.bodies import dance, filmed, positions, with_ends

TIMES = np.arange(600) / 30
#: From 0 to 1, at a pace that keeps changing, so that no two moments are alike.
PULSE, OTHER_PULSE = ((1 - np.cos(pace * TIMES + 2 * np.sin(0.7 * TIMES) + TIMES**2 / 15)) / 2 for pace in (5, 3.1))
LEGS = [f"{side}_{joint}" for side in ("left", "right") for joint in ("knee", "ankle", "toe")]
UPPER = [name for name in ALL_JOINTS if name not in LEGS]


def moved(motion, names, axis, metres):
    points = np.concatenate([motion.joints, motion.extra], axis=1)
    points[:, [ALL_JOINTS.index(name) for name in names], axis] += np.broadcast_to(metres, len(motion))[:, None]
    return replace(motion, joints=points[:, : len(JOINTS)], extra=points[:, len(JOINTS) :])


@pytest.fixture(scope="module")
def arms(teacher):
    """A dance on the spot: the demo's arms, over legs that stand."""
    joints = teacher.joints[np.arange(600) % 480].copy()
    joints[..., :3] -= joints[:, :1, :3] - teacher.points[0, 0]
    lower = [JOINT[name] for name in JOINTS if name.endswith(("hip", "knee", "ankle"))]
    joints[:, lower] = teacher.joints[0, lower]
    return moved(with_ends(Motion(TIMES, joints)), ALL_JOINTS, 0, 0.005 * np.sin(TIMES))


LATER = np.clip(TIMES - 10, 0, 1)
CHANGES = {
    "jump": (lambda take: moved(take, ALL_JOINTS, 1, 0.25 * PULSE**3), "Jump higher"),
    "travel": (lambda take: moved(take, ALL_JOINTS, 0, 1.6 * np.sin(TIMES)), "Travel further"),
    "head": (lambda take: moved(take, ["head", "nose"], 0, 0.15 * LATER), "Tilt your head to your left"),
    "face": (lambda take: moved(take, ["nose"], 0, -0.12 * LATER), "Look to your right"),
    "left_hand": (lambda take: moved(take, ["left_fingers"], 1, 0.12 * LATER), "Left hand higher"),
    "right_foot": (lambda take: moved(take, ["right_toe"], 0, -0.18 * LATER), "Turn your right foot out"),
    "hips": (
        lambda take: moved(take, ["pelvis", "left_hip", "right_hip"], 0, 0.18 * (PULSE - 0.5)),
        "Move your hips more",
    ),
    "bounce": (lambda take: moved(take, UPPER, 1, -0.13 * PULSE), "Bounce more"),
    "level": (lambda take: moved(take, UPPER, 1, -0.16 * LATER), "Bend lower"),
}


@pytest.mark.parametrize("part", CHANGES)
def test_leaving_out_what_the_teacher_does_with_a_part_is_named(arms, part):
    change, words = CHANGES[part]
    teacher = Reference(change(arms))
    assert dance(teacher, change(arms), mode="clock")[1].faults == []
    report = dance(teacher, arms, mode="clock")[1]
    fault = max(report.faults, key=lambda fault: fault.end - fault.start)
    assert (fault.part, fault.cue) == (part, words)
    assert words.lower() in report.practise[0].text


def test_a_sender_of_fifteen_joints_is_judged_on_those(arms):
    teacher = Reference(CHANGES["left_hand"][0](arms))
    report = dance(teacher, replace(arms, extra=None), mode="clock")[1]
    assert (report.faults, report.score > 95) == ([], True)


@pytest.mark.parametrize("see", [lambda take, _: take, filmed], ids=["suit", "camera"])
@pytest.mark.parametrize("end", ["fingers", "toe"])
def test_a_dance_of_only_hands_or_only_feet_is_followed_and_coached(teacher, end, see):
    standing = with_ends(Motion(TIMES, np.repeat(teacher.joints[:1], 600, axis=0)))
    left = moved(standing, [f"left_{end}"], 0, 0.22 * (PULSE - 0.5))
    both = moved(left, [f"right_{end}"], 0, 0.22 * (OTHER_PULSE - 0.5))
    reference = Reference(see(both, 5))
    feedback, report = dance(reference, see(replace(both, times=TIMES / 0.8), 1))
    assert np.mean(abs(positions(feedback) - TIMES) <= 0.3) > 0.85
    assert (report.faults, report.score > 70) == ([], True)
    assert dance(reference, see(standing, 1), mode="clock")[1].score < 20
    if see is not filmed:  # a camera's noise hides one small part that is never used
        part = {"fingers": "right_hand", "toe": "right_foot"}[end]
        assert part in {fault.part for fault in dance(reference, left, mode="clock", level="strict")[1].faults}


def test_a_difference_off_the_phrases_space_is_a_fault_sooner_than_one_within_it(reference, teacher):
    take = mistakes.limb_astray(teacher, (4.2, 7.8), "left_leg", np.radians([0, 0, 17]))
    everything = copy(reference)
    spaces = reference.eigenspaces
    everything.eigenspaces = spaces._replace(axes=np.eye(27) + 0 * spaces.axes, sizes=0 * spaces.sizes + 27)
    faults = [dance(one, take)[1].faults for one in (reference, everything)]
    assert [[fault.limb for fault in found] for found in faults] == [["left_leg"], []]
