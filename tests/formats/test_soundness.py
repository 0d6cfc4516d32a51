"""Whatever is not a dancer standing on a level floor is put right, or said to be wrong."""

import csv
import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from coach import Client, Motion
from coach.formats import read_recording
from coach.motion.body import JOINT
from tests.bodies import changed, dance, degrees_apart, in_layout, npy, table
from tests.conftest import save


def turned(motion, axis, degrees):
    return Motion.of(motion.times, motion.points @ Rotation.from_euler(axis, degrees, degrees=True).as_matrix().T)


@pytest.mark.parametrize("axis", "xz")
def test_a_tilted_floor_is_levelled(read, teacher, axis):
    recording = read("a.csv", table(turned(teacher[::2], axis, 20)))
    assert (degrees_apart(recording.motion, teacher[::2]) < 3, "tilted" in recording.warnings[0]) == (True, True)


def test_a_floor_routine_from_a_device_with_fixed_axes_stays_on_the_floor(read, clip):
    lying = turned(clip, "z", 90)
    assert degrees_apart(read("a.npy", npy(in_layout(lying, "kinect_v2")), layout="kinect_v2").motion, lying) < 2


def test_a_z_up_file_without_hips_is_stood_upright(read, clip):
    def hide(joints):
        joints[:, [JOINT["pelvis"], JOINT["left_hip"], JOINT["right_hip"]]] = np.nan

    assert read("a.csv", table(changed(turned(clip, "x", 90), hide))).up == "+z"


def test_the_order_of_human36m_is_found_and_the_wrong_layout_is_warned_of(read, clip):
    data = npy(in_layout(clip, "h36m"))
    assert degrees_apart(read("a.npy", data).motion, clip) < 2
    assert "try --layout h36m" in read("a.npy", data, layout="coco", fps=30).warnings[0]


def lengthen(joints):
    joints[:, JOINT["left_wrist"], :3] += 2 * (joints[:, JOINT["left_wrist"], :3] - joints[:, JOINT["left_elbow"], :3])


def loosen(joints):
    joints[:, JOINT["right_ankle"], 1] += 0.2 * np.sin(np.arange(len(joints)))


def cross(joints):
    left, right = ([JOINT[f"{side}_{name}"] for name in ("shoulder", "elbow", "wrist")] for side in ("left", "right"))
    joints[:, left + right] = joints[:, right + left]


@pytest.mark.parametrize(
    ("spoil", "said"), [(lengthen, "left forearm is"), (loosen, "right shin keeps changing"), (cross, "on the side of")]
)
def test_a_body_that_is_not_human_is_said_to_be_so(read, clip, spoil, said):
    assert said in " ".join(read("a.csv", table(changed(clip, spoil))).warnings)


@pytest.mark.parametrize(("degrees", "said"), [(90, "Z-up"), (180, "upside down")])
def test_a_live_stream_on_other_axes_is_told_so_and_goes_on(server, reference, clip, degrees, said):
    wrong = turned(clip, "x", degrees)
    assert said in dance(reference, wrong)[1].practise[0].text
    with pytest.warns(UserWarning, match=said), Client(server.ws, f"turned {degrees}", reference="waltz") as client:
        for frame in wrong:
            client.send(frame.named(), frame.t)
    assert client.report is not None


def test_an_exact_file_is_checked_too(clip, tmp_path):
    assert "human body" in read_recording(save(tmp_path / "a.jsonl", changed(clip, lengthen))).warnings[0]


def test_real_files_that_are_easily_misread(real, coach):
    folder = real / "odd"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        report = coach("score", folder / row["teacher"], folder / row["file"], "--json", *shlex.split(row["options"]))
        assert report["score"] >= int(row["least_score"]), row["file"]
