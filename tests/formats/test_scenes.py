"""glTF, VRM animations, FBX and MikuMikuDance."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from coach import CoachError
from coach.formats import read_recording
from coach.formats.body.axes import knees_forward
from coach.formats.readers.fbx import read_fbx
from coach.formats.readers.gltf import read_gltf
from coach.formats.readers.mmd_body import METRES
from coach.formats.reading import Reading
from coach.motion.body import JOINT
from tests.bodies import MIXAMO
from tests.conftest import require
from tests.scenes import fbx, glb, gltf, gltf_parts, vmd, vmd_key

VRM_BONES = ["hips", "neck", "head"] + [
    side + bone
    for side in ("left", "right")
    for bone in ("UpperArm", "LowerArm", "Hand", "UpperLeg", "LowerLeg", "Foot")
]


def vrma(clip):
    scene, buffer = gltf_parts({"": clip}, [f"node{n}" for n in range(15)])
    humanoid = {"humanBones": {bone: {"node": node} for node, bone in enumerate(VRM_BONES)}}
    return glb(scene | {"extensions": {"VRMC_vrm_animation": {"humanoid": humanoid}}}, buffer)


SAVED = {
    "a.glb": lambda clip: glb(*gltf_parts({"dance": clip})),
    "steps.glb": lambda clip: glb(*gltf_parts({"dance": clip}, interpolation="STEP")),
    "a.gltf": lambda clip: gltf(*gltf_parts({"dance": clip})),
    "a.vrma": vrma,
    "floats.gltf": lambda clip: re.sub(r"(?<=[ \[])(\d+)(?=[,}\]])", r"\1.0", gltf(*gltf_parts({"dance": clip}))),
    "a.fbx": fbx,
    "empty take first.fbx": lambda clip: fbx(clip, empty_take=True),
}


@pytest.mark.installed
@pytest.mark.parametrize("name", SAVED)
def test_a_scene_gives_the_dance_that_was_put_in_it(read, clip, name):
    recording = read(name, SAVED[name](clip))
    np.testing.assert_allclose(recording.motion.points, clip.points, atol=1e-3)
    assert recording.warnings == []


def agrees_with_three(path, reader, scale=1.0):
    capture = reader(path.read_bytes(), Reading(path))
    command = [require("node"), Path(__file__).with_name("three_reader.mjs"), path, str(len(capture.points))]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1])
    theirs = scale * np.array([places for places in theirs.values() if len(places) == len(capture.points)])
    # Each reader tidies names in its own way, so a bone is compared with the nearest of their nodes.
    return max(np.linalg.norm(theirs - bone, axis=2).max(axis=1).min() for bone in capture.points.swapaxes(0, 1)) < 2e-3


@pytest.mark.parametrize("interpolation", ["LINEAR", "CUBICSPLINE"])
def test_between_keys_a_glb_is_where_three_js_puts_it(clip, tmp_path, interpolation):
    (tmp_path / "a.glb").write_bytes(glb(*gltf_parts({"dance": clip[::7]}, interpolation=interpolation)))
    assert agrees_with_three(tmp_path / "a.glb", read_gltf)


def test_an_fbx_is_where_three_js_puts_it(clip, tmp_path):
    (tmp_path / "a.fbx").write_text(fbx(clip))
    assert agrees_with_three(tmp_path / "a.fbx", read_fbx, 0.01)


@pytest.mark.parametrize(("inherit", "forearm"), [(1, 2), (2, 1)])
def test_an_fbx_bone_takes_its_parents_scale_only_if_it_says_so(clip, tmp_path, inherit, forearm):
    properties = {
        "LeftArm": 'P: "Lcl Scaling", "Lcl Scaling", "", "A",2,2,2',
        "LeftForeArm": f'P: "InheritType", "enum", "", "",{inherit}',
    }

    def lengths(text):
        capture = read_fbx(text.encode(), Reading(tmp_path / "a.fbx"))
        arm = [capture.names.index(f"mixamorig:Left{bone}") for bone in ("Arm", "ForeArm", "Hand")]
        return np.linalg.norm(np.diff(capture.points[0, arm], axis=0), axis=1)

    assert lengths(fbx(clip, properties)) / lengths(fbx(clip)) == pytest.approx([2, forearm], abs=1e-3)


def test_real_exports_are_where_three_js_puts_them(real):
    assert agrees_with_three(real / "odd" / "vroid.vrma", read_gltf)
    assert agrees_with_three(real / "odd" / "mixamo_walking.fbx", read_fbx, 0.01)


@pytest.mark.parametrize("name", ["mmd_dance.vmd", "vroid.vrma", "mixamo_walking.fbx"])
def test_a_real_export_stands_with_its_left_on_the_left_and_its_knees_forward(real, name):
    recording = read_recording(real / "odd" / name)
    points = recording.motion.points
    assert (recording.warnings, recording.handedness, recording.up) == ([], "right", "+y")
    assert np.median(points[:, JOINT["left_hip"], 0] - points[:, JOINT["right_hip"], 0]) > 0.05
    assert knees_forward(points) > 0.5


def test_of_several_animations_the_longest_is_read_unless_one_is_named(read, clip):
    data = glb(*gltf_parts({"Idle": clip[:10], "Dance": clip}))
    recording = read("a.glb", data)
    assert (len(recording.motion), "--clip" in recording.warnings[0]) == (60, True)
    assert len(read("a.glb", data, clip="idle").motion) == 10
    with pytest.raises(CoachError, match="only Idle, Dance"):
        read("a.glb", data, clip="Run")
    with pytest.raises(CoachError, match="no animation"):
        read("a.glb", glb(*gltf_parts({})))


def test_a_buffer_is_looked_for_only_beside_its_gltf(read, clip, tmp_path):
    scene, buffer = gltf_parts({"dance": clip})
    (tmp_path / "inner").mkdir()
    (tmp_path / "my dance.bin").write_bytes(buffer)
    assert len(read("a.gltf", gltf(scene, buffer, "my%20dance.bin")).motion) == len(clip)
    with pytest.raises(CoachError, match="put that beside it"):
        read("inner/a.gltf", gltf(scene, buffer, "../my%20dance.bin"))


def test_nodes_in_a_loop_are_refused(read, clip):
    scene, buffer = gltf_parts({"dance": clip})
    scene["nodes"][MIXAMO.index("Head")]["children"] = [15]
    with pytest.raises(CoachError, match="loop"):
        read("a.glb", glb(scene, buffer))


def joint(recording, name):
    return recording.motion.points[:, JOINT[name]]


def test_in_a_vmd_the_feet_stay_with_their_ik_and_the_knees_bend_forward(read):
    keys = [vmd_key("センター", 0), vmd_key("センター", 30, (0, -3, 0))]
    keys += [vmd_key("左足ＩＫ", 0), vmd_key("左足ＩＫ", 30, (1, 2, -2))]
    recording = read("a.vmd", vmd(keys), keep_calibration=True)
    assert np.ptp(joint(recording, "right_ankle"), axis=0).max() < 1e-3
    left = joint(recording, "left_ankle")
    np.testing.assert_allclose(left[-1] - left[0], METRES * np.array([1, 2, 2]), atol=1e-3)
    assert (joint(recording, "right_knee")[-1, 2] > 0.2, left[0, 0] > 0) == (True, True)

    unbound = read("a.vmd", vmd(keys, ik_off=["右足ＩＫ"]), keep_calibration=True)
    assert np.ptp(joint(unbound, "right_ankle")[:, 1]) == pytest.approx(3 * METRES)


def test_a_vmd_follows_its_curves_and_turns_the_way_that_mmd_does(read):
    lifted = Rotation.from_euler("z", 90, degrees=True).as_quat()
    keys = [vmd_key("全ての親", 30, (10, 0, 0), curve=(127, 0, 127, 0)), vmd_key("全ての親", 0)]
    recording = read("a.vmd", vmd([*keys, vmd_key("左腕", 0, turn=lifted)]), keep_calibration=True)
    # Along this curve, time is 1 - (1 - u)³ where the way gone is u³.
    gone = (1 - (1 - np.arange(31) / 30) ** (1 / 3)) ** 3
    np.testing.assert_allclose(joint(recording, "pelvis")[:, 0], 10 * METRES * gone, atol=1e-3)
    assert joint(recording, "left_wrist")[0, 1] > joint(recording, "head")[0, 1] > joint(recording, "right_wrist")[0, 1]


def test_a_vmd_without_a_dance_says_what_it_may_be(read):
    with pytest.raises(CoachError, match="for the camera"):
        read("a.vmd", vmd([]))
    with pytest.raises(CoachError, match="cut off"):
        read("a.vmd", vmd([vmd_key("頭", n) for n in range(9)])[:500])
