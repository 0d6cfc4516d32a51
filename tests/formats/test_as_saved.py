"""Files as other programs save them, and as coach does."""

import json
from itertools import permutations

import numpy as np
import pytest

from coach import Motion, read_motion
from coach.errors import FormatError
from coach.formats import read_recording
from coach.motion.body import JOINT
from tests.bodies import changed, degrees_apart, filmed, in_layout, npy, table
from tests.conftest import save


def test_landmarks_whose_names_are_null_or_all_alike_go_by_their_order(read, clip):
    for name in (None, "", "landmark"):
        frames = [
            [{"x": x, "y": y, "z": z, "name": name} for x, y, z in frame]
            for frame in in_layout(clip, "mediapipe").tolist()
        ]
        assert degrees_apart(read("a.json", json.dumps(frames)).motion, clip) < 0.01


def test_centres_of_mass_are_neither_joints_nor_a_person(read, clip):
    middles = Motion.of(clip.times, (clip.points + clip.points[:, :1]) / 2)
    joints = table(clip, "body_{joint}_{axis}").splitlines()
    for heading in ("com_{joint}_{axis}", "{joint}_CoM_{axis}"):
        centres = table(middles, heading)
        rows = (a + b[b.index(",") :] for a, b in zip(centres.splitlines(), joints, strict=True))
        np.testing.assert_allclose(read("a.csv", "\n".join(rows)).motion.points, clip.points, atol=1e-4)
        with pytest.raises(FormatError, match="centres of mass"):
            read("a.csv", centres)


def test_rows_of_centres_of_mass_are_passed_over(read, clip):
    rows = ["frame,keypoint,x,y,z,trajectory"]
    for number, frame in enumerate(clip):
        for kind, size in (("segment_center_of_mass", 0.5), ("3d_xyz", 1), ("rigid_3d_xyz", 0.9)):
            rows += [
                f"{number},{joint},{size * x},{size * y},{size * z},{kind}"
                for joint, (x, y, z) in frame.named().items()
            ]
    np.testing.assert_allclose(read("a.csv", "\n".join(rows)).motion.points, clip.points)


@pytest.mark.parametrize("layout", ["smpl", "coco", "kinect_v2"])
@pytest.mark.parametrize("named", [True, False])
def test_an_array_is_read_however_its_axes_are_arranged(read, clip, layout, named):
    points = in_layout(clip, layout)
    flat = points.reshape(len(clip), -1)
    arrays = [points.transpose(axes) for axes in permutations(range(3))]
    arrays += [flat, flat.T, flat[None], points.swapaxes(1, 2).reshape(flat.shape), points.transpose(1, 2, 0)[None]]
    options = {"layout": layout} if named else {}
    plain = read("a.npy", npy(points), **options).motion
    for array in arrays:
        np.testing.assert_array_equal(
            read("a.npy", npy(array), **options).motion.points, plain.points, str(array.shape)
        )


@pytest.mark.parametrize(
    ("size", "unit", "metres"),
    [
        (0.47, "cm", 0.01),
        (0.55, "cm", 0.01),
        (0.7, "cm", 0.01),
        (0.5, "mm", 0.001),
        (0.5, "m", 1),
        (0.9, "in", 0.0254),
        (1.08, "in", 0.0254),
    ],
)
def test_a_child_is_a_child_and_an_adult_in_inches_is_an_adult(read, clip, size, unit, metres):
    assert read("a.csv", table(clip, scale=size / metres)).units == unit


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
def test_a_french_spreadsheet_is_read(read, clip, encoding):
    heading, *_ = table(clip, delimiter=";").splitlines()
    rows = np.column_stack([clip.times, 1000 * clip.points.reshape(len(clip), -1)])
    lines = [";".join(f"{number:,.4f}" for number in row).replace(",", "\xa0").replace(".", ",") for row in rows]
    content = "\r\n".join(["Répétition générale", heading, *lines]).encode(encoding)
    np.testing.assert_allclose(read("a.csv", content).motion.points, clip.points, atol=1e-5)


@pytest.mark.parametrize("kind", ["csv", "trc"])
def test_our_tables_keep_their_sensor_and_their_axes(coach, clip, tmp_path, kind):
    lying = Motion.of(clip.times, clip.points[..., [1, 0, 2]] * [-1, 1, 1])
    unsteady = Motion(clip.times, filmed(clip).joints)
    for motion in (lying, unsteady, filmed(clip), Motion(clip.times, clip.joints, "camera")):
        coach("convert", save(tmp_path / "a.jsonl", motion), tmp_path / f"a.{kind}", "--force")
        back = read_motion(tmp_path / f"a.{kind}")
        assert back.sensor == motion.sensor
        np.testing.assert_allclose(back.points[:, 3:], motion.points[:, 3:], atol=1e-5)


def test_a_real_pair_scores_the_same_from_our_csv_and_nearly_from_our_trc(real, coach, tmp_path):
    pair = [real / f"people/class_{number}.jsonl" for number in (1, 2)]
    score = coach("score", *pair, "--json")["score"]
    for kind, within in (("csv", 1), ("trc", 4)):
        copies = [tmp_path / f"{path.stem}.{kind}" for path in pair]
        for path, copy in zip(pair, copies, strict=True):
            coach("convert", path, copy)
        assert coach("score", *copies, "--json")["score"] == pytest.approx(score, abs=within)


def test_a_trc_row_closes_every_cell_and_leaves_out_what_was_only_guessed(coach, clip, tmp_path):
    def doubt(joints):
        joints[:, JOINT["right_ankle"], 3] = 0.1

    coach("convert", save(tmp_path / "a.jsonl", changed(clip, doubt)), tmp_path / "a.trc")
    cells = (tmp_path / "a.trc").read_text().splitlines()[-1].split("\t")
    assert len(cells) == 2 + 3 * len(JOINT) + 1
    assert cells[-4:] == ["", "", "", ""]


@pytest.mark.parametrize("name", ["cover_1", "arms_2", "learner_still"])
def test_a_real_cameras_joints_from_elsewhere_are_known_by_their_bones(real, read, name):
    assert read("a.csv", table(read_motion(real / f"people/{name}.jsonl"))).motion.sensor == "camera"


def test_markers_and_a_jittery_suit_are_not_taken_for_a_camera(real, read, teacher):
    for name in ("Pose2Sim_markers.trc", "btk_ballet_reduced.trc", "cmu_05_13.c3d"):
        assert read_recording(real / "readers" / name).motion.sensor == "mocap"
    jitter = np.random.default_rng(0).normal(0, 0.012, teacher.points.shape)
    assert read("a.csv", table(Motion.of(teacher.times, teacher.points + jitter))).motion.sensor == "mocap"
