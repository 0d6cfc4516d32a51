"""A score rests on no guess: what a file leaves open is worked out, or asked for in a way that works."""

import json
import re

import numpy as np
import pytest

from coach import Motion
from coach.library.exports.of_take import LAST_CARD
from coach.motion.resample import resample
from coach.video.decoding import Video
from tests.bodies import in_layout, npy, table
from tests.conftest import save


@pytest.fixture
def array(tmp_path):
    def write(motion, fps, name="points.npy"):
        (tmp_path / name).write_bytes(npy(in_layout(resample(motion, fps), "kinect_v2")))
        return tmp_path / name

    return write


def test_the_side_of_a_motion_file_is_worked_out_unless_it_is_given(coach, waltz, student, tmp_path):
    path = save(tmp_path / "take.jsonl", student[:400].mirrored())
    report = coach("score", waltz, path, "--json")
    assert report["mirrored"]
    assert report["score"] > 90
    assert coach("score", waltz, path, "--json", "--no-mirror")["score"] < report["score"] - 10


def test_left_handed_frames_are_put_right(coach, waltz, student, tmp_path):
    frames = Motion.of(student.times, student.points * [1, 1, -1])[:400]
    (path := tmp_path / "take.jsonl").write_text("\n".join(json.dumps({"t": f.t, "joints": f.named()}) for f in frames))
    assert coach("score", waltz, path, "--json")["score"] > 90


@pytest.mark.parametrize("fps", [24, 25, 60, 120])
def test_a_usual_frame_rate_is_found_from_the_other_file(coach, waltz, student, array, fps):
    unstated = array(student[:450], fps)
    for pair in ((unstated, waltz), (waltz, unstated)):
        assert f"At {fps} a second it keeps pace" in coach("score", *pair, "--clock")
    assert coach("score", unstated, waltz, "--clock", "--json")["timing"] > 90


def test_an_unusual_rate_is_refused_with_a_cure_that_works(coach, waltz, student, array):
    unstated = array(student[:450], 35)
    (option,) = re.findall(r"--[a-z-]+", coach("score", unstated, waltz, "--clock", status=1))
    for given in (option, "--fps"):
        assert coach("score", unstated, waltz, "--clock", "--json", given, 35)["timing"] > 90


def test_a_dance_with_no_frame_rate_is_not_kept_until_it_is_given_one(coach, teacher, array):
    unstated = array(teacher[:240], 60)
    assert "--fps" in coach("references", "add", unstated, status=1)
    assert "coach references add" in coach("serve", "--reference", unstated, status=1)
    assert "(0:08.0)" in coach("references", "add", unstated, "--fps", 60)


def test_one_of_two_teachers_is_chosen_by_the_option_that_is_advised(coach, teacher, student, tmp_path):
    other = Motion.of(teacher.times[:240], teacher.points[480:720] + np.array([2, 0, 0]))
    first = table(other, "Ana:{joint}_{axis}").splitlines()
    second = table(teacher[:240], "Bo:{joint}_{axis}").splitlines()
    (both := tmp_path / "both.csv").write_text(
        "\n".join(a + b[b.index(",") :] for a, b in zip(first, second, strict=True))
    )
    take = save(tmp_path / "take.jsonl", student[:240])
    (option,) = re.findall(r"--[a-z-]+", coach("score", both, take, status=1))
    assert coach("score", both, take, "--json", option, "Ana")["score"] < 50
    assert coach("score", both, take, "--json", "--person", "Bo")["score"] > 90


def test_a_small_file_whose_gaps_make_it_hours_long_is_refused(coach, waltz, teacher, tmp_path):
    times = np.r_[teacher.times[:300], 60 + np.arange(600) // 2 * 50 + np.arange(600) % 2 / 30]
    path = save(tmp_path / "gaps.jsonl", Motion(times, teacher.joints[:900]))
    for command in (("references", "add", path), ("score", path, waltz), ("convert", path, tmp_path / "a.trc")):
        assert "the limit is 90" in coach(*command, status=1)
    assert "Added" in coach("references", "add", path, "--to", 9)


def test_a_stretch_of_a_take_is_exported(coach, server, student, tmp_path):
    take = server.dance("stretch", student[:240], reference="waltz")[0]["id"]
    server.json("/api/takes")
    export = ("convert", take, tmp_path / "a.mp4", "--data", server.data)
    assert "has nothing from 20" in coach(*export, "--from", 20, status=1)
    coach(*export, "--from", 3, "--to", 5)
    assert Video(tmp_path / "a.mp4").duration == pytest.approx(2 + LAST_CARD, abs=0.1)
