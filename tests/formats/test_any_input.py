"""Whatever is in a file, the result is a motion or our own error."""

import json
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.labelling.mounting import attach_sensors
from coach import CoachError
from coach.formats import WRITERS, inspection_of
from coach.formats.archive import write_archive
from coach.formats.capture import Recording
from coach.motion.body import JOINTS
from tests.bodies import bvh, c3d, in_layout, npy, table
from tests.formats.test_pictures import alphapose, listed, mmpose
from tests.formats.test_points import motive
from tests.formats.test_sensors import sensor_table
from tests.formats.test_skeletons import ASF
from tests.scenes import fbx, glb, gltf, gltf_parts, vmd, vmd_key

JUNK = [
    b"",
    b"\n",
    b",",
    b"\t",
    b'"',
    b"{",
    b"}",
    b"[",
    b"-",
    b"nan",
    b"1e999",
    b"1e300",
    b"99999999999",
    b"0",
    b"\0",
    b"\xff\xff",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 3) | st.integers(0, 3000), st.sampled_from(JUNK) | st.binary(max_size=4)),
    min_size=1,
    max_size=4,
)
SKELETON = ASF.format(
    bones="".join(
        f"begin\nname {s}{n}\ndirection 0 -1 0\nlength 0.4\naxis 0 0 0 XYZ\n{'dof rx' * (n != 'hip')}\nend\n"
        for s in "lr"
        for n in ("hip", "femur", "tibia")
    )
)

SAMPLES = {
    "a.bvh": bvh,
    "nameless.bvh": lambda clip: bvh(clip, [f"j{n}" for n in range(15)]),
    "a.csv": table,
    "motive.csv": lambda clip: motive({"Ana": clip}),
    "sensors.csv": lambda clip: sensor_table(
        attach_sensors(clip, 11, np.random.default_rng(0)), clip.times, rotations=True
    ),
    "a.trc": lambda clip: b"".join(WRITERS["trc"](Recording(clip))),
    "a.jsonl": lambda clip: b"".join(WRITERS["jsonl"](Recording(clip))).replace(b',"version":1', b""),
    "a.json": lambda clip: json.dumps(
        [
            [dict(zip("xyz", point, strict=True)) for point in frame]
            for frame in in_layout(clip, "mediapipe").round(2).tolist()
        ]
    ),
    "a.c3d": lambda clip: c3d(JOINTS, 1000 * clip.points, 30),
    "a.npy": lambda clip: npy(in_layout(clip, "coco")),
    "alphapose.json": lambda clip: json.dumps(alphapose(listed(clip, "coco")[:, None].round(1))),
    "mmpose.json": lambda clip: json.dumps(mmpose(listed(clip, "coco")[:, None].round(1))),
    "a.glb": lambda clip: glb(*gltf_parts({"dance": clip})),
    "a.gltf": lambda clip: gltf(*gltf_parts({"dance": clip}, interpolation="CUBICSPLINE")),
    "a.vmd": lambda _: vmd(
        [vmd_key(bone, n, (0, n, 0)) for bone in ("センター", "左足IK") for n in (0, 3)], ["右足IK"]
    ),
    "a.amc": lambda clip: "1\nroot 0 1 0 0 0 0\nlfemur 0\nltibia 90\nrfemur 0\nrtibia 0\n" * 3,
}


def spoil(data, edits):
    data = data.encode() if isinstance(data, str) else data
    for share, length, junk in edits:
        at = int(share**2 * len(data))  # headers are where the logic is
        data = data[:at] + junk + data[at + length :]
    return data


def survives(read, name, data):
    try:
        recording = read(name, data)
    except CoachError as error:
        return name in str(error)
    return inspection_of(recording).frames == len(recording.motion.joints) > 0


@pytest.mark.parametrize("name", SAMPLES)
@given(edits=EDITS)
def test_a_spoiled_file(read, clip, tmp_path, name, edits):
    (tmp_path / "a.asf").write_text(SKELETON)
    assert survives(read, name, spoil(SAMPLES[name](clip[:5]), edits))


@settings(max_examples=8)  # each starts a process
@given(edits=EDITS)
def test_a_spoiled_fbx(read, clip, edits):
    assert survives(read, "a.fbx", spoil(fbx(clip[:5]), edits))


@given(edits=EDITS)
def test_a_spoiled_skeleton(read, tmp_path, edits):
    (tmp_path / "a.asf").write_bytes(spoil(SKELETON, edits))
    assert survives(read, "a.amc", SAMPLES["a.amc"](None))


@given(edits=EDITS, piece=st.integers(0, 1))
def test_a_spoiled_archive_whose_checksums_are_right(read, clip, edits, piece):
    pieces = [part[:-4] for part in write_archive(Recording(clip), 10)]
    pieces[piece] = spoil(pieces[piece], edits).ljust(len(pieces[piece]))[: len(pieces[piece])]
    assert survives(read, "a.dance", b"".join(part + struct.pack("<I", zlib.crc32(part)) for part in pieces))


@given(
    st.sampled_from([*SAMPLES, "a.dance", "a.npz", "a.txt"]),
    st.binary(max_size=300) | st.text(',;\n "xyz01.-[]{}', max_size=80),
)
def test_noise(read, name, data):
    assert survives(read, name, data)
