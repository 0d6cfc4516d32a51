import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from coach import Frame, Motion, Practice, Reference
from coach.motion.body import JOINTS, N_LINES, N_SEGMENTS
from coach.motion.pose import horizontal, poses, turned
from coach.reference.eigenspaces import eigenspace
from tests.bodies import dance


def body(left_forearm=(0, -1, 0), right_forearm=(0, -1, 0)):
    """Upright, with every segment vertical but for the forearms."""
    joints = {"pelvis": (0, 1, 0), "neck": (0, 1.5, 0), "head": (0, 1.7, 0)}
    for side, x, forearm in (("left", 1, left_forearm), ("right", -1, right_forearm)):
        heights = {"shoulder": 1.5, "elbow": 1.2, "hip": 1, "knee": 0.5, "ankle": 0}
        joints |= {f"{side}_{joint}": (0.15 * x, height, 0) for joint, height in heights.items()}
        joints[f"{side}_wrist"] = np.add(joints[f"{side}_elbow"], 0.25 * np.array(forearm))
    return np.array([joints[name] for name in JOINTS])


def test_d_star_and_d_sharp_equal_a_case_worked_by_hand():
    # The teacher's left forearm is down, then out. So m has (½, −½, 0) for it, and Φ is one vector, (1, 1, 0)/√2.
    reference = Reference(Motion.of(np.arange(60) / 30, np.stack([body()] * 30 + [body((1, 0, 0))] * 30)))

    def measured(points):
        feedback = Practice(reference, mode="clock").step(next(iter(Motion.of(np.zeros(1), points[None]))))
        return feedback.d_star, feedback.d_sharp

    # Early: X − Y = (−1, −1, 0) lies along Φ.
    assert measured(body((1, 0, 0))) == pytest.approx((2**0.5, 0), abs=1e-4)
    # The other forearm up: its difference (0, 2, 0) is square to Φ.
    assert measured(body(right_forearm=(0, 1, 0))) == pytest.approx((0, 2), abs=1e-4)
    # Left forearm up: X − Y = (0, −2, 0) gives 2/√2, and Y − m = (−½, 3/2, 0) leaves (−1, 1, 0).
    assert measured(body((0, 1, 0))) == pytest.approx((2**0.5, 2**0.5), abs=1e-4)


def test_the_kernel_equals_the_papers_formulas_in_plain_numpy(reference, student):
    feedback, _ = dance(reference, student, mode="clock")
    x, y = reference.teacher.front[:, :N_LINES, :3], poses(student.joints)[..., :3]
    y = turned(y, np.exp(1j * np.angle((horizontal(x) * horizontal(y).conj()).sum(axis=1))))
    x, y = (pose[:, :N_SEGMENTS].reshape(len(pose), -1) for pose in (x, y))
    mean, axes = eigenspace(x[round(3.75 * 30) : round(8.25 * 30) + 1], 0.99)
    for frame in range(130, 230):
        d_star = np.linalg.norm(axes @ (x[frame] - y[frame]))
        d_sharp = np.linalg.norm((y[frame] - mean) - axes.T @ axes @ (y[frame] - mean))
        assert (feedback[frame].d_star, feedback[frame].d_sharp) == pytest.approx((d_star, d_sharp), abs=2e-5)


@pytest.mark.parametrize("mode", ["free", "clock"])
def test_moving_turning_and_resizing_the_dancer_change_neither(reference, student, mode):
    moved = 1.7 * student.points @ Rotation.from_euler("y", 123, degrees=True).as_matrix().T + [3, -1, 8]
    takes = [dance(reference, take, mode=mode)[0] for take in (student, Motion.of(student.times, moved))]
    first, second = (np.array([(frame.d_star, frame.d_sharp) for frame in take], float) for take in takes)
    assert np.isfinite(first).mean() > 0.99
    np.testing.assert_allclose(first, second, atol=1e-4)


def test_d_sharp_has_no_step_at_the_borders_of_phrases(reference, student):
    practice = Practice(reference, mode="clock")
    held = student.joints[420]  # the same pose throughout, so that only the eigenspace changes
    values = np.array([practice.step(Frame(t, held)).d_sharp for t in student.times])
    assert np.ptp(values) > 0.5
    assert abs(np.diff(values)).max() < 0.15


def test_the_segments_that_differ_most_come_first(reference, teacher):
    practice = Practice(reference, mode="clock")
    joints = teacher.joints[0].copy()
    joints[JOINTS.index("right_wrist"), 1] += 0.5
    (share,) = practice.step(Frame(0, joints)).segments
    assert (share.segment, share.share) == ("right_forearm", pytest.approx(1, abs=0.02))
