"""Tables, markers, landmarks and arrays."""

import io
import json
from itertools import permutations

import ezc3d
import numpy as np
import pytest

from coach import CoachError, Motion, Reference
from coach.formats import WRITERS, read_recording
from coach.formats.capture import Recording
from coach.formats.frames import FrameReader
from coach.formats.layouts import LAYOUTS
from coach.formats.readers.c3d import read_c3d
from coach.formats.reading import Reading
from coach.messages import PoseFrame, Start
from coach.motion.body import JOINT, JOINTS, SIDES
from coach.motion.motion import body_size
from coach.motion.resample import resample
from tests.bodies import MIXAMO, PARENTS, bones, bvh, c3d, changed, dance, degrees_apart, in_layout, npy, table

KINECT = [
    "SpineBase",
    "Neck",
    "Head",
    *(f"{name.partition('_')[2].title()}{name.partition('_')[0].title()}" for name in JOINTS[3:]),
]

SAVED = {
    "plain": table,
    "tabs": lambda clip: table(clip, delimiter="\t"),
    "spaces": lambda clip: table(clip, delimiter=" "),
    "european": lambda clip: table(clip, delimiter=";").replace(".", ","),
    "quoted commas": lambda clip: "\n".join(
        f'"{line}"' for line in table(clip, delimiter='"|"').replace(".", ",").replace("|", ",").splitlines()
    ),
    "excel": lambda clip: (
        ("sep=,\nMy dance,,,\n,,,\n" + table(clip).upper() + ",,,\n\n").replace("\n", "\r\n").encode("utf-8-sig")
    ),
    "utf-16": lambda clip: table(clip, delimiter="\t").encode("utf-16"),
    "empty rows": lambda clip: table(clip).replace("\n", "\n\n"),
    "padded": lambda clip: table(clip, delimiter=" , "),
    "kinect": lambda clip: table(clip, "{joint}{Axis}", KINECT, time="Timestamp", per_second=1e7),
    "units in headings": lambda clip: table(
        clip, "{joint}.{Axis} (mm)", MIXAMO, scale=1000, time="Time [ms]", per_second=1000
    ),
    "axis first": lambda clip: table(clip, "{axis}_{joint}", scale=100, per_second=1000),
    "numbered axes": lambda clip: (
        table(clip, "{joint}/{axis}").replace("/x", "/0").replace("/y", "/1").replace("/z", "/2")
    ),
    "vicon sections": lambda clip: (
        "Devices\n1000\nFrame,Fx\n1,2\n\nTrajectories\n" + table(clip) + "\nJoints\n30\nFrame,RX\n1,2\n"
    ),
    "qualisys names": lambda clip: (
        "FREQUENCY\t30\nMARKER_NAMES\t"
        + "\t".join(JOINTS)
        + "\n"
        + "".join(f"{n}\t{row}\n" for n, row in enumerate(table(clip, delimiter="\t").splitlines()[1:]))
    ),
    "freemocap": lambda clip: table(clip, "body_{joint}_{axis}", scale=1000),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, clip, form):
    motion = read("a.csv", SAVED[form](clip)).motion
    np.testing.assert_allclose(motion.points, clip.points, atol=1e-4)
    np.testing.assert_allclose(motion.times, clip.times, atol=1e-4)


def motive(people, space="Global"):
    columns = [
        (f"{person}:{bone}", axis, motion.points[:, joint, n])
        for person, motion in people.items()
        for joint, bone in enumerate(BONES)
        for n, axis in enumerate("XYZ")
    ]
    rows = [
        ["Format Version", "1.23", "Export Frame Rate", "30", "Length Units", "Meters", "Coordinate Space", space],
        [],
        ["", "Type", *["Bone"] * len(columns)],
        ["", "Name", *(name for name, _, _ in columns)],
        ["", "ID", *["1"] * len(columns)],
        ["", "", *["Position"] * len(columns)],
        ["Frame", "Time (Seconds)", *(axis for _, axis, _ in columns)],
        *(
            [n, round(n / 30, 3), *row]
            for n, row in enumerate(np.transpose([values for *_, values in columns]).tolist())
        ),
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


BONES = [
    "Hip",
    "Neck",
    "Head",
    *(side + bone for side in "LR" for bone in ("UArm", "FArm", "Hand", "Thigh", "Shin", "Foot")),
]


def test_motive_with_two_people_asks_which(read, clip, teacher):
    text = motive({"Ana": teacher[:60], "Bo": clip})
    with pytest.raises(CoachError, match=r"2 people \(Ana, Bo\)"):
        read("a.csv", text)
    motion = read("a.csv", text, person="bo").motion
    np.testing.assert_allclose(motion.points, clip.points, atol=1e-6)
    assert motion.fps == pytest.approx(30)
    with pytest.raises(CoachError, match="Global coordinates"):
        read("a.csv", motive({"Ana": clip}, "Local"))


def test_a_row_for_each_joint_is_read(read, clip):
    rows = [f"{n},7,{joint},{x},{y},{z}" for n, frame in enumerate(clip) for joint, (x, y, z) in frame.named().items()]
    recording = read("a.csv", "\n".join(["frame,body_id,joint,x,y,z", *rows]))
    np.testing.assert_allclose(recording.motion.points, clip.points)
    assert recording.rate_assumed


def test_a_row_for_each_landmark_is_read(read, clip):
    points = in_layout(clip, "mediapipe")
    rows = [f"{n},{point},{x},{y},{z},1" for n, frame in enumerate(points) for point, (x, y, z) in enumerate(frame)]
    assert degrees_apart(read("a.csv", "\n".join(["frame,landmark,x,y,z,visibility", *rows])).motion, clip) < 0.01


def test_a_blank_first_time_keeps_the_others(read, clip):
    head, first, rest = table(clip).split("\n", 2)
    times = read("a.csv", f"{head}\n{first[first.index(',') :]}\n{rest}", fps=30).motion.times
    np.testing.assert_allclose(times, clip.times - clip.times[0], atol=1e-3)


def test_a_trc_may_lack_a_key_or_have_more_cells_than_labels(read, clip):
    lines = b"".join(WRITERS["trc"](Recording(clip))).decode().splitlines()
    without_key = [lines[0], lines[1].partition("\t")[2], *lines[2:]]
    longer = [*lines[:20], *(f"{line}\t1\t2\t3" for line in lines[20:])]
    for text in (without_key, longer):
        np.testing.assert_allclose(read("a.trc", "\n".join(text)).motion.points, clip.points, atol=1e-5)


def test_markers_may_have_a_subject_before_an_underscore(read, clip):
    places = {"SHO": "shoulder", "ELB": "elbow", "WRA": "wrist", "WRB": "wrist", "ASI": "hip", "PSI": "hip"}
    places |= {"KNE": "knee", "ANK": "ankle"}
    markers = {f"{side[0].upper()}{name}": JOINT[f"{side}_{joint}"] for side in SIDES for name, joint in places.items()}
    points = 1000 * clip.points[:, list(markers.values())]
    points[:, [name.endswith("PSI") for name in markers], 2] -= 150
    plain, named = (read("a.c3d", c3d([prefix + name for name in markers], points, 30)) for prefix in ("", "Ana_"))
    np.testing.assert_array_equal(named.motion.points, plain.motion.points)


def test_a_biped_is_one_person(read, clip):
    limbs = ("UpperArm", "Forearm", "Hand", "Thigh", "Calf", "Foot")
    names = ["Bip01_Pelvis", "Bip01_Neck", "Bip01_Head", *(f"Bip01_{side}_{bone}" for side in "LR" for bone in limbs)]
    np.testing.assert_allclose(read("a.bvh", bvh(clip, names)).motion.points, clip.points, atol=1e-4)


def test_motives_local_space_goes_by_its_row_of_parents(read, clip):
    offsets, rotations = bones(clip)
    heads = [
        (f"Ana:{bone}", f"Ana:{BONES[parent]}" if parent >= 0 else "Root", kind, axis)
        for bone, parent in zip(BONES, PARENTS, strict=True)
        for kind, axes in (("Rotation", "XYZW"), ("Position", "XYZ"))
        for axis in axes
    ]
    names, parents, kinds, axes = zip(*heads, strict=True)
    values = np.hstack([np.c_[turn.as_quat(), offset] for offset, turn in zip(offsets, rotations, strict=True)])
    rows = [
        ["Format Version", "1.24", "Export Frame Rate", "30", "Length Units", "Meters", "Coordinate Space", "Local"],
        ["", "Type", *["Bone"] * len(names)],
        ["", "Name", *names],
        ["", "Parent", *parents],
        ["", "", *kinds],
        ["Frame", "Time (Seconds)", *axes],
        *([n, n / 30, *row] for n, row in enumerate(values.tolist())),
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    np.testing.assert_allclose(read("a.csv", text).motion.points, clip.points, atol=1e-4)


def test_short_gaps_are_filled_and_long_ones_left(read, clip):
    def lose(joints):
        joints[10:13, 5], joints[30:50, 5, :3] = np.nan, 0

    wrist = read("a.csv", table(changed(clip, lose))).motion.points[:, 5]
    np.testing.assert_allclose(wrist[10:13], clip.points[10:13, 5], atol=0.04)
    assert np.isnan(wrist[30:50]).all()


def test_a_cut_table_says_how_much_was_read_and_a_bad_cell_where_it_is(read, clip):
    assert "cut off in line 61; read 59 rows" in read("a.csv", table(clip)[:-100]).warnings[0]
    lines = table(clip).splitlines()
    lines[9] = lines[9].replace(",", ",x", 1)
    with pytest.raises(CoachError, match="line 10, column 2"):
        read("a.csv", "\n".join(lines))


def test_commas_that_could_be_thousands_are_not_guessed(read):
    with pytest.raises(CoachError, match="could be a decimal or a thousand"):
        read("a.csv", "frame;head_x;head_y;head_z\n1;1,250;2,500;17\n2;1,251;2,501;18\n")


def test_unknown_names_can_be_given(read, clip):
    names = [f"Punkt{chr(65 + n)}" for n in range(16)]
    text = table(Motion.of(clip.times, clip.points[:, [*range(15), 0]]), names=names)
    with pytest.raises(CoachError, match="--joint"):
        read("a.csv", text)
    np.testing.assert_allclose(
        read("a.csv", text, joints=dict(zip(JOINTS, names, strict=False))).motion.points, clip.points, atol=1e-4
    )


@pytest.mark.parametrize("kind", WRITERS)
def test_what_is_exported_reads_back(read, clip, kind):
    gappy = changed(clip, lambda joints: joints[20:45, 5].fill(np.nan))
    motion = read(f"a.{kind}", b"".join(WRITERS[kind](Recording(gappy)))).motion
    np.testing.assert_allclose(motion.points, gappy.points, atol=1e-5)
    np.testing.assert_allclose(motion.times, clip.times, atol=1e-5)


def test_jsonl_in_another_rigs_names_and_units_is_understood(read, clip):
    frames = [
        {"t": t, "joints": dict(zip(MIXAMO, (1000 * joints[:, [0, 2, 1]] * [1, -1, 1]).tolist(), strict=True))}
        for t, joints in zip(clip.times.tolist(), clip.points, strict=True)
    ]
    lines = [*map(json.dumps, frames), '{"t": 9, "joi']
    recording = read("a.jsonl", "\n".join(lines))
    np.testing.assert_allclose(recording.motion.points, clip.points, atol=1e-9)
    assert "read 60 frames; skipped line 61" in recording.warnings[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_in_an_array_and_accepted_live(read, clip, layout):
    points = in_layout(clip, layout)
    assert degrees_apart(read("a.npy", npy(points)).motion, clip) < 0.01
    frame = FrameReader(Start(layout=layout.upper())).read(PoseFrame(0, points=points[0].tolist()))
    np.testing.assert_allclose(frame.joints[:, :3], clip.points[0], atol=1e-9)


@pytest.mark.parametrize("name", [name for name, layout in LAYOUTS.items() if layout.scale])
def test_a_live_frame_has_the_joints_that_a_file_would(name):
    layout = LAYOUTS[name]
    points = np.random.default_rng(0).random((layout.count, 4))
    points[layout.left[2]] = np.nan
    frame = FrameReader(Start(layout=name)).read(PoseFrame(0, points=points.tolist()))
    np.testing.assert_allclose(np.vstack([frame.joints, frame.extra]), layout.all_joints(points) * [*layout.scale, 1])


def test_a_live_layout_with_no_axes_of_its_own_is_stood_upright(clip):
    frame = FrameReader(Start(layout="COCO-17")).read(
        PoseFrame(0, points=(in_layout(clip, "coco")[0] * [1000, -1000, -1000]).tolist())
    )
    np.testing.assert_allclose(frame.joints[:, :3], clip.points[0], atol=1e-9)


def test_arrays_that_cannot_be_told_are_refused(read, clip):
    shuffled = in_layout(clip, "coco")[:, np.random.default_rng(0).permutation(17)]
    for content, says in [
        (npy(shuffled), "--layout"),
        (npy(np.array([{}])), "pickled"),
        (npy(shuffled)[:5000], "only 11 of its 60"),
    ]:
        with pytest.raises(CoachError, match=says):
            read("a.npy", content)


def test_an_archive_of_arrays_gives_its_rate_and_people(read, clip, teacher):
    out = io.BytesIO()
    np.savez(out, joints=np.stack([in_layout(motion, "smpl") for motion in (teacher[:60], clip)], axis=1), fps=60)
    motion = read("a.npz", out.getvalue(), person="2").motion
    assert (motion.fps, degrees_apart(motion, clip) < 0.01) == (pytest.approx(60), True)


def test_mediapipe_json_in_a_picture_is_given_one_scale(read, clip):
    world = in_layout(clip, "mediapipe")
    world -= world[:, [23, 24]].mean(axis=1, keepdims=True)
    picture = world * 0.4 / [16 / 9, 1, 16 / 9 / 2] + [0.5, 0.55, 0]
    for key, points in (("pose_world_landmarks", world), ("landmarks", picture)):
        frames = [
            {"timestamp_ms": 40 * n, key: [dict(zip("xyz", point, strict=True)) for point in frame]}
            for n, frame in enumerate(points.tolist())
        ]
        motion = read("a.json", json.dumps({"frames": frames})).motion
        assert (motion.sensor, motion.fps, degrees_apart(motion, clip) < 0.5) == ("camera", pytest.approx(25), True)
    assert "cut off; read 59 frames" in read("a.json", json.dumps(frames)[:-200]).warnings[0]


def test_c3d_may_start_late_run_past_its_headers_count_or_be_cut(read, clip):
    points = 1000 * np.tile(clip.points[:, 3:], (1100, 1, 1))
    long = read("a.c3d", c3d(JOINTS[3:], points, 30, first=91)).motion
    assert (len(long), long.times[0]) == (66_000, 3)
    np.testing.assert_allclose(long.points[-60:, 3:], clip.points[:, 3:], atol=1e-5)
    assert "says 60 frames; read 41" in read("a.c3d", c3d(JOINTS[3:], points[:60], 30)[:10_000]).warnings[0]


@pytest.mark.parametrize(
    "name", ["cmu_02_01", "cmu_05_13", "btk_PiG_Motion-FlatFoot-Hole", "ezc3d_Qualisys", "btk_Eb015pi", "btk_Eb015vr"]
)
def test_c3d_points_equal_ezc3ds(real, name):
    path = real / f"readers/{name}.c3d"
    with np.errstate(all="ignore"):
        ours = read_c3d(path.read_bytes(), Reading()).points
    np.testing.assert_allclose(ours, ezc3d.c3d(str(path))["data"]["points"][:3].T, rtol=1e-5, atol=1e-3)


REFUSED = {
    "btk_Dance.c3d": "unnamed",
    "btk_Eb015pi.c3d": "part of the body",
    "btk_Eb015vr.c3d": "part of the body",
    "sample_optitrack_take.csv": "no whole person",
    "cmu_02.asf": "no motion",
}


def test_every_real_export_gives_an_upright_adult_or_the_reason_why_not(real):
    for path in (real / "readers").iterdir():
        if path.name in REFUSED:
            with pytest.raises(CoachError, match=REFUSED[path.name]):
                read_recording(path)
            continue
        points = read_recording(path).motion.points
        assert 0.85 < body_size(points) < 1.15, path.name
        assert np.nanmedian(points[:, JOINT["neck"], 1] - points[:, JOINT["left_ankle"], 1]) > 1, path.name


@pytest.mark.parametrize("pattern", ["cmu_02_01.*", "cmu_05_13.*", "ci_05_20-*"])
def test_one_take_in_different_formats_agrees_and_raises_no_fault(real, pattern):
    motions = [read_recording(path).motion for path in (real / "readers").glob(pattern)]
    assert len(motions) > 1
    for a, b in permutations(motions, 2):
        assert degrees_apart(resample(a, 30), resample(b, 30)) < 10
        for mode in ("free", "clock"):
            assert dance(Reference(a), b, mode=mode)[1].faults == []
