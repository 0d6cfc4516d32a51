"""What is beside the limbs: the hips, the head, the hands and the feet. All of the dancing is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from coach import Motion, Reference
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS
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
    "jumping": (lambda take: moved(take, ALL_JOINTS, 1, 0.25 * PULSE**3), "Get off the floor"),
    "travelling": (lambda take: moved(take, ALL_JOINTS, 0, 1.6 * np.sin(TIMES)), "Travel further"),
    "bouncing": (lambda take: moved(take, UPPER, 1, -0.13 * PULSE), "Bend your knees more"),
    "staying low": (lambda take: moved(take, UPPER, 1, -0.16 * LATER), "bend your knees"),
}


@pytest.mark.parametrize("what", CHANGES)
def test_leaving_out_what_the_teacher_does_with_the_whole_body_is_the_first_advice(arms, what):
    change, words = CHANGES[what]
    teacher = Reference(change(arms))
    assert dance(teacher, change(arms), mode="clock")[1].practise == []
    assert words.lower() in dance(teacher, arms, mode="clock")[1].practise[0].text.lower()


@pytest.mark.parametrize("ends", [True, False])
def test_a_head_a_hand_or_a_foot_is_never_a_fault(arms, ends):
    teacher = Reference(moved(arms, ["head", "nose", "left_fingers", "right_toe"], 0, 0.12 * LATER))
    report = dance(teacher, arms if ends else replace(arms, extra=None), mode="clock")[1]
    assert (report.faults, report.score > 95) == ([], True)


@pytest.mark.parametrize("see", [lambda take, _: take, filmed], ids=["suit", "camera"])
@pytest.mark.parametrize("end", ["fingers", "toe"])
def test_a_dance_of_only_hands_or_only_feet_is_followed_and_scored(teacher, end, see):
    standing = with_ends(Motion(TIMES, np.repeat(teacher.joints[:1], 600, axis=0)))
    left = moved(standing, [f"left_{end}"], 0, 0.22 * (PULSE - 0.5))
    both = moved(left, [f"right_{end}"], 0, 0.22 * (OTHER_PULSE - 0.5))
    reference = Reference(see(both, 5))
    feedback, report = dance(reference, see(replace(both, times=TIMES / 0.8), 1))
    assert np.mean(abs(positions(feedback) - TIMES) <= 0.3) > 0.85
    assert (report.faults, report.score > 70) == ([], True)
    assert dance(reference, see(standing, 1), mode="clock")[1].score < 20
