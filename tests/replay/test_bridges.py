import base64
import json
import re
import socket
import struct
import sys
from pathlib import Path

import lz4.frame
import numpy as np
import pytest
from hypothesis import given
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

from coach import Client, CoachError
from coach.errors import MessageError
from coach.motion.body import JOINT, JOINTS
from coach_replay.bridges import make_device
from coach_replay.bridges.senders import OneSender
from tests.bodies import bones
from tests.formats.test_any_input import EDITS, spoil
from tests.rig import COACH, free_port, receive, until

LIMBS = ["UpperArm", "LowerArm", "Hand", "UpperLeg", "LowerLeg", "Foot"]
UNITY = ["Hips", "Chest", "Head", *(side + bone for side in ("Left", "Right") for bone in LIMBS)]
MOCOPI = [0, 7, 10, 12, 13, 14, 19, 20, 21, 16, 17, 18, 23, 24, 25]
ROKOKO = [
    "hip",
    "neck",
    "head",
    *(side + bone for side in ("left", "right") for bone in ("UpperArm", "LowerArm", "Hand", "UpLeg", "Leg", "Foot")),
]


def vmc(motion):
    """Even frames are one bundle, and odd ones a datagram for each message."""
    offsets, rotations = bones(motion)
    for n, t in enumerate(motion.times.tolist()):
        messages = [
            build_msg("/VMC/Ext/Root/Pos", ["root", 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]),
            build_msg("/VMC/Ext/Blend/Val", ["Joy", 1.0]),
        ]
        for name, offset, rotation in zip(UNITY, offsets, rotations, strict=True):
            numbers = np.r_[offset[n] * [-1, 1, 1], rotation[n].as_quat() * [1, -1, -1, 1]]
            messages.append(build_msg("/VMC/Ext/Bone/Pos", [name, *numbers.tolist()]))
        messages.append(build_msg("/VMC/Ext/T", t))
        bundle = OscBundleBuilder(IMMEDIATELY)
        for message in messages:
            bundle.add_content(message)
        yield [message.dgram for message in messages] if n % 2 else [bundle.build().dgram]


def mocopi(motion):
    def box(tag, payload):
        return struct.pack("<I", len(payload)) + tag + payload

    offsets, rotations = bones(motion)
    for n, t in enumerate(motion.times):
        transforms = {bone: [*rotations[j][n].as_quat(), *offsets[j][n]] for j, bone in enumerate(MOCOPI)}
        each = (
            box(b"bnid", struct.pack("<h", bone))
            + box(b"tran", struct.pack("<7f", *transforms.get(bone, [0, 0, 0, -1, 0, 0, 0])))
            for bone in range(27)
        )
        frame = (
            box(b"time", struct.pack("<f", t))
            + box(b"uttm", bytes(8))
            + box(b"btrs", b"".join(box(b"btdt", bone) for bone in each))
        )
        yield [box(b"head", box(b"ftyp", b"sony motion format")) + box(b"fram", frame)]


def rokoko(motion):
    for n, (t, joints) in enumerate(zip(motion.times.tolist(), motion.joints, strict=True)):
        body = {
            name: {"position": {"x": -x, "y": y, "z": z}}
            for name, (x, y, z, _) in zip(ROKOKO, joints.tolist(), strict=True)
        }
        data = json.dumps(
            {"version": "3,0", "scene": {"timestamp": t, "actors": [{"name": "Ana", "body": body}]}}
        ).encode()
        yield [lz4.frame.compress(data) if n % 2 else data]


SENDERS = {"vmc": vmc, "mocopi": mocopi, "rokoko": rokoko}


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield lambda port, datagrams: [sender.sendto(datagram, ("127.0.0.1", port)) for datagram in datagrams]


@pytest.mark.parametrize("device", SENDERS)
def test_a_dance_comes_through_each_bridge_with_left_on_the_left(server, start_program, udp, teacher, device):
    clip = teacher[360:420]
    with server.socket("feedback", device, full=True) as viewer:
        bridge = start_program(
            *COACH, "bridge", device, "--listen", "127.0.0.1:0", "--url", server.ws, "--reference", "waltz"
        )
        port = int(bridge.wait_for(r"Listening on 127.0.0.1:(\d+)")[1])
        receive(viewer, "take")
        for datagrams, frame in zip(SENDERS[device](clip), clip, strict=True):
            udp(port, [b"\xff junk", datagrams[0][:30], *datagrams])
            view = receive(viewer, "view")
            joints = np.frombuffer(base64.b64decode(view["joints"]), "<f4").reshape(15, 4)
            np.testing.assert_allclose(joints, frame.joints, atol=1e-4)
    assert (view["feedback"]["t"], view["feedback"]["position"]) == pytest.approx(
        (clip.times[-1], clip.times[-1]), abs=0.02
    )
    bridge.wait_for(r"\d+ frames a second, \d+ malformed datagrams skipped")


def test_a_bridge_says_what_to_check_and_outlives_its_server(start_server, start_program, udp, teacher):
    port, listen = free_port(), free_port(socket.SOCK_DGRAM)
    bridge = start_program(
        *COACH, "bridge", "rokoko", "--listen", f"127.0.0.1:{listen}", "--url", f"ws://127.0.0.1:{port}"
    )
    bridge.wait_for("Reconnecting: cannot reach")
    first = start_server(port=port)
    bridge.wait_for("No frames on .* Custom streaming.* to hear a phone .* --listen 0.0.0.0:")
    first.kill()
    with start_server(port=port).socket("feedback", "rokoko", full=True) as viewer:
        assert "reference" not in receive(viewer, "take")["start"]
        udp(listen, next(rokoko(teacher)))
        assert receive(viewer, "view")["feedback"]["state"] == "waiting"


def test_vmc_with_rotations_alone_and_no_clock_uses_a_stock_body():
    device, lowered = make_device("vmc"), [0.0, 0.0, 0.0, 0.0, 0.0, 0.5**0.5, 0.5**0.5]
    datagram = build_msg("/VMC/Ext/Bone/Pos", ["LeftUpperArm", *lowered]).dgram
    assert device.feed(datagram) == []
    (frame,) = device.feed(datagram)
    arm = frame.joints[JOINT["left_wrist"]] - frame.joints[JOINT["left_shoulder"]]
    assert (arm[:3].tolist(), frame.joints[JOINT["left_shoulder"], 0] > 0) == (
        pytest.approx([0, -0.53, 0], abs=1e-6),
        True,
    )


def test_real_mocopi_datagrams_give_a_standing_body(real):
    device = make_device("mocopi")
    assert device.feed((real / "packets/sample_skdf.bin").read_bytes()) == []
    joints = device.feed((real / "packets/sample_fram.bin").read_bytes())[0].named()
    assert joints.keys() >= set(JOINTS)
    assert np.linalg.norm(np.subtract(joints["left_elbow"], joints["left_shoulder"])) == pytest.approx(0.29, abs=0.03)
    assert joints["head"][1] > joints["pelvis"][1] > joints["left_ankle"][1]


def test_a_datagram_that_unpacks_to_too_much_is_refused():
    with pytest.raises(MessageError):
        make_device("rokoko").feed(lz4.frame.compress(b" " * 10_000_000 + b'{"scene": {}}'))


@pytest.mark.parametrize("device", SENDERS)
@given(edits=EDITS)
def test_any_datagram_gives_frames_or_our_error(teacher, device, edits):
    decoder = make_device(device)
    for datagrams in SENDERS[device](teacher[:2]):
        try:
            frames = decoder.feed(spoil(datagrams[0], edits)) + decoder.flush()
        except MessageError:
            continue
        assert all(frame.joints.shape == (15, 4) and not np.isinf(frame.joints).any() for frame in frames)


def test_the_documented_client_example_runs(server, start_program, waltz, tmp_path):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    example = next(code for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "Client(" in code)
    (tmp_path / "example.py").write_text(
        example.replace("ws://127.0.0.1:8765", server.ws).replace("take.bvh", str(waltz))
    )
    assert float(start_program(sys.executable, tmp_path / "example.py").wait_for(r"Score: (\S+)\n")[1]) > 99


def test_the_client_raises_the_servers_reasons(server):
    with pytest.raises(CoachError, match="unknown reference"), Client(server.ws, "Cy", reference="tango"):
        pass
    with pytest.raises(CoachError, match="coco has 17"), Client(server.ws, "Cy", layout="coco") as client:
        until(lambda: client.send(np.ones((3, 3))))


def test_a_second_sender_is_ignored_and_named(server, start_program, udp, teacher):
    own, other = teacher[360:400], teacher[600:640]
    with server.socket("feedback", "two suits", full=True) as viewer, socket.socket(type=socket.SOCK_DGRAM) as intruder:
        flags = ("--listen", "127.0.0.1:0", "--url", server.ws, "--reference", "waltz", "--dancer", "two suits")
        bridge = start_program(*COACH, "bridge", "mocopi", *flags)
        port = int(bridge.wait_for(r"Listening on 127.0.0.1:(\d+)")[1])
        receive(viewer, "take")
        for number, (datagrams, (others,), frame) in enumerate(zip(mocopi(own), mocopi(other), own, strict=True)):
            udp(port, datagrams)
            if number:
                intruder.sendto(others, ("127.0.0.1", port))
            joints = np.frombuffer(base64.b64decode(receive(viewer, "view")["joints"]), "<f4").reshape(15, 4)
            np.testing.assert_allclose(joints, frame.joints, atol=1e-4)

        def is_named():
            udp(port, datagrams)
            intruder.sendto(others, ("127.0.0.1", port))
            return "Ignoring a second sender at 127.0.0.1" in bridge.output

        until(is_named)


def test_another_sender_takes_over_after_a_silence_and_a_script_may_change_its_port():
    sender = OneSender()
    for port in range(5000, 5200):
        assert sender.admits(("10.0.0.2", port), 10)
        sender.heard(("10.0.0.2", port), 10)
    assert not sender.admits(("10.0.0.3", 5000), 10.5)
    assert sender.admits(("10.0.0.3", 5000), 11.5)
