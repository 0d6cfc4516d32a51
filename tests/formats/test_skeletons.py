import re
from itertools import permutations

import numpy as np
import pybvh
import pytest

from coach import CoachError, Motion, read_motion
from coach.formats import read_recording
from coach.formats.readers.bvh import read_bvh
from coach.formats.reading import Reading
from coach.motion.body import JOINTS
from coach_replay.demo import dance
from coach_replay.demo.puppet import Key, animate
from tests.bodies import MIXAMO, bvh, degrees_apart


def same(recording, motion, atol=1e-4):
    np.testing.assert_allclose(recording.motion.points, motion.points, atol=atol)


def sided(pattern, bones, centre=("Hips", "Neck", "Head"), sides=("L", "R")):
    return [*centre, *(pattern.format(side=side, bone=bone) for side in sides for bone in bones.split())]


RIGS = {
    "prefixed": [f"mixamorig:{name}" for name in MIXAMO],
    "unreal": sided("{bone}_{side}", "upperarm lowerarm hand thigh calf foot", ("pelvis", "neck_01", "head"), "lr"),
    "blender": sided("{bone}.{side}", "upper_arm forearm hand thigh shin foot"),
    "biped": sided(
        "Bip01 {side} {bone}", "UpperArm Forearm Hand Thigh Calf Foot", ("Bip01 Pelvis", "Bip01 Neck", "Bip01 Head")
    ),
    "vroid": sided("J_Bip_{side}_{bone}", "UpperArm LowerArm Hand UpperLeg LowerLeg Foot"),
    "shouting": [name.upper() for name in MIXAMO],
    "japanese": sided("{side}{bone}", "腕 ひじ 手首 足 ひざ 足首", ("下半身", "首", "頭"), "左右"),
}


@pytest.mark.parametrize("rig", RIGS)
def test_joints_are_found_by_name_across_rigs(read, clip, rig):
    recording = read("a.bvh", bvh(clip, RIGS[rig]).encode("cp932"))
    same(recording, clip)
    assert recording.sources == dict(zip(JOINTS, RIGS[rig], strict=True))


@pytest.mark.parametrize("order", ["".join(order) for order in permutations("XYZ")])
def test_any_rotation_order_is_read(read, clip, order):
    same(read("a.bvh", bvh(clip, order=order)), clip)


@pytest.mark.parametrize(("scale", "units"), [(1, "m"), (100, "cm"), (1000, "mm"), (1 / 0.0254, "in")])
def test_units_and_rate_are_worked_out(read, clip, scale, units):
    recording = read("a.bvh", bvh(clip, scale=scale))
    same(recording, clip)
    assert (recording.units, recording.motion.fps) == (units, pytest.approx(30))


@pytest.mark.parametrize(
    ("axes", "up", "handedness"),
    [
        ([[1, 0, 0], [0, 0, 1], [0, -1, 0]], "+z", "right"),
        ([[1, 0, 0], [0, 0, 1], [0, 1, 0]], "+z", "left"),
        ([[-1, 0, 0], [0, 1, 0], [0, 0, 1]], "+y", "left"),
        ([[1, 0, 0], [0, -1, 0], [0, 0, -1]], "-y", "right"),
    ],
)
def test_up_and_handedness_are_worked_out_and_can_be_overruled(read, clip, axes, up, handedness):
    text = bvh(Motion.of(clip.times, clip.points @ axes))
    recording = read("a.bvh", text)
    assert (recording.up, recording.handedness) == (up, handedness)
    assert degrees_apart(recording.motion, clip) < 0.1
    overruled = read("a.bvh", text, up="+y", handedness="right", units="m", fps=60).motion
    np.testing.assert_allclose(overruled.points, 100 * clip.points @ axes, atol=1e-2)
    assert overruled.fps == pytest.approx(60)


HABITS = {
    "exponents": lambda clip: bvh(clip, number="{:.7e}"),
    "glued minus": lambda clip: bvh(clip).replace(" -", "-"),
    "decimal commas": lambda clip: bvh(clip).replace(".", ","),
    "lower case": lambda clip: bvh(clip).lower(),
    "braces on the line": lambda clip: bvh(clip).replace("\n{", " {"),
    "blank lines and tabs": lambda clip: bvh(clip).replace("\n", "\t\n\n"),
    "no channels": lambda clip: bvh(clip).replace(
        "JOINT Head", "JOINT Prop\n{\nOFFSET 1 2 3\nCHANNELS 0\n}\nJOINT Head"
    ),
    "windows": lambda clip: bvh(clip).replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda clip: bvh(clip).encode("utf-16"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_exporters_habits_change_nothing(read, clip, habit):
    same(read("a.BVH", HABITS[habit](clip)), clip)


def test_a_wrong_count_or_a_cut_says_how_much_was_read(read, clip):
    miscounted = read("a.bvh", bvh(clip).replace("Frames: 60", "Frames: 7"))
    assert (len(miscounted.motion), "read 60" in miscounted.warnings[0]) == (60, True)
    cut = read("a.bvh", bvh(clip)[:-2500])
    same(cut, clip[: len(cut.motion)])
    assert f"cut off: its header says 60 frames; read {len(cut.motion)}" in cut.warnings[0]


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda text: text[:300], "cut off before the MOTION"),
        (lambda text: text.replace("}\n", "", 1), "never closed"),
        (
            lambda text: re.sub(r"(Frame Time.*\n.*\n)\S+", r"\1oops", text),
            "line 1.. has something that is not a number",
        ),
        (lambda text: re.sub(r"(Frame Time.*\n.*\n)\S+", r"\1", text), "89 numbers, but the skeleton has 90"),
        (lambda text: "HIERARCHY\n" + "ROOT a\n{\n" * 300 + "MOTION", "nested more than 200"),
        (lambda text: "HIERARCHY\n" + "ROOT a\n{\n}\n" * 3000 + "MOTION", "more than 2000 joints"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(read, clip, spoil, says):
    with pytest.raises(CoachError, match=rf"a\.bvh: .*{says}"):
        read("a.bvh", spoil(bvh(clip)))


def test_a_file_with_two_skeletons_asks_which(read, clip, teacher):
    (first, rows), (second, more) = (re.split(r"MOTION\n.*\n.*\n", bvh(motion)) for motion in (clip, teacher[:60]))
    frames = "".join(f"{a} {b}\n" for a, b in zip(rows.splitlines(), more.splitlines(), strict=True))
    text = f"{first}{second[10:]}MOTION\nFrames: 60\nFrame Time: 0.0333333\n{frames}"
    with pytest.raises(CoachError, match=r"2 people.*--person"):
        read("a.bvh", text)
    same(read("a.bvh", text, person="2"), teacher[:60])


def test_a_calibration_pose_is_no_part_of_the_dance(read, coach, tmp_path):
    out = ((1, 0, 0), (1, 0, 0))
    keys = [Key(counts, arm, arm, dance.L, dance.R) for counts, arm in ((0, out), (4, out), (1, dance.DOWN))]
    held = animate([*keys, *dance.ROWING], bpm=120, rate=30)
    recording = read("held.bvh", bvh(held))
    assert recording.calibration == pytest.approx(70, abs=4)
    assert min(point["start"] for point in coach("inspect", tmp_path / "held.bvh", "--json")["attention"]) > 2.2
    assert read("held.bvh", bvh(held), keep_calibration=True).calibration == 0
    added = Motion(held.times[:16], held.joints[[0, *range(180, 195)]])
    same(read("added.bvh", bvh(added)), held[np.r_[180, 180:195]])


@pytest.mark.parametrize("name", ["unison/aachan.bvh", "readers/cmu_02_01.bvh", "readers/fair1_dab.bvh"])
@pytest.mark.filterwarnings("ignore")
def test_positions_equal_pybvhs(real, name):
    theirs = pybvh.read_bvh_file(real / name).node_positions()
    np.testing.assert_allclose(read_bvh((real / name).read_bytes(), Reading()).points, theirs, atol=1e-3)


@pytest.mark.parametrize(
    "name",
    [
        "unison/nocchi",
        "readers/cmu_05_13",
        "readers/ci_05_20-daz",
        "readers/mocopi_jump",
        "readers/snu_wd2_jump0",
        "readers/rokoko_jesse_dance",
        "readers/video2bvh_cxk",
    ],
)
def test_a_real_rig_with_its_names_removed_is_understood_by_its_structure(read, real, name):
    numbers = iter(range(1000))
    text = re.sub(r"(ROOT|JOINT) .*", lambda match: f"{match[1]} j{next(numbers)}", (real / f"{name}.bvh").read_text())
    assert degrees_apart(read("a.bvh", text).motion, read_recording(real / f"{name}.bvh").motion) < 1


ASF = """:units
 length 1
 angle deg
:root
 order TX TY TZ RX RY RZ
:bonedata
{bones}
:hierarchy
 begin
 root lhip rhip
 lhip lfemur
 lfemur ltibia
 rhip rfemur
 rfemur rtibia
 end
"""


def test_amc_is_read_with_the_skeleton_beside_it(read, tmp_path):
    def bone(name, direction, length, extra=""):
        return f"begin\nname {name}\ndirection {direction}\nlength {length}\n{extra}\nend\n"

    # The knee's own axes are turned 90° about Y, so its turn about Z is the world's about X.
    bones = [bone("lhip", "1 0 0", 0.1), bone("rhip", "-1 0 0", 0.1)]
    bones += [
        bone(side + name, "0 -1 0", 0.42, "axis 0 90 0 XYZ\ndof rz") for side in "lr" for name in ("femur", "tibia")
    ]
    frame = "root 0 1 0 0 0 0\nlfemur 0\nltibia 90\nrfemur 0\nrtibia 0\n"
    text = f":DEGREES\n1\n{frame}2\n{frame}3\nroot 0 1"
    with pytest.raises(CoachError, match="needs its skeleton"):
        read("07_01.amc", text)
    (tmp_path / "07.asf").write_text(ASF.format(bones="".join(bones)))
    recording = read("07_01.amc", text)
    assert next(iter(recording.motion)).named()["left_ankle"] == pytest.approx([0.1, 0.58, -0.42], abs=1e-6)
    assert "cut off in frame 3; read 2" in recording.warnings[0]


def test_python_callers_are_warned_of_what_was_assumed(real):
    with pytest.warns(UserWarning, match="120 a second was assumed"):
        read_motion(real / "readers/cmu_02_01.amc")
