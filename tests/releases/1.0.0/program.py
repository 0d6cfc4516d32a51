"""A program written against 1.0.0. It uses all that docs/python.md and docs/protocol.md then described.

    python program.py TEACHER_FILE ws://HOST:PORT BROKER_PORT TOKEN

The server offers the teacher's file as "waltz", requires the token and uses the broker. Never edit this to suit a
later release: if it fails, that release has broken a promise.
"""

import json
import queue
import sys
import tempfile
import threading
import urllib.request
import warnings
from pathlib import Path

import numpy as np
import paho.mqtt.client as mqtt
from websockets.sync.client import connect

import coach

TEACHER, URL, BROKER_PORT, TOKEN = sys.argv[1:]
SIDED = ["shoulder", "elbow", "wrist", "hip", "knee", "ankle"]
JOINTS = ["pelvis", "neck", "head", *(f"{side}_{joint}" for side in ("left", "right") for joint in SIDED)]
FEEDBACK = {"t", "state", "position", "phrase", "tempo", "confidence", "due", "offset_ms", "d_star", "d_sharp"}
FEEDBACK |= {"segments", "attention", "fault", "cue", "arrow", "unseen", "score"}
REPORT = {"score", "shape", "timing", "reach", "coverage", "mirror_noticed", "phrases", "faults", "practise", "lap"}
# For each layout: its length, its points for the left limbs and then the right, and what its axes multiply ours by.
COCO = [5, 7, 9, 11, 13, 15, 6, 8, 10, 12, 14, 16]
LAYOUTS = {
    "mediapipe": (33, [11, 13, 15, 23, 25, 27, 12, 14, 16, 24, 26, 28], (1, -1, -1)),
    "kinect_v2": (25, [4, 5, 6, 12, 13, 14, 8, 9, 10, 16, 17, 18], (-1, 1, -1)),
    "azure_kinect": (32, [5, 6, 7, 18, 19, 20, 12, 13, 14, 22, 23, 24], (1000, -1000, -1000)),
    "coco": (17, COCO, (100, 100, 100)),
    "halpe": (26, COCO, (1, 1, 1)),
    "body_25": (25, [5, 6, 7, 12, 13, 14, 2, 3, 4, 9, 10, 11], (1, 1, 1)),
    "smpl": (24, [16, 18, 20, 1, 4, 7, 17, 19, 21, 2, 5, 8], (1, 1, 1)),
}

teacher = coach.read_motion(TEACHER)
opening = teacher[:180]


def with_left_arm_hanging(motion):
    points = motion.points.copy()
    points[:, 4], points[:, 5] = points[:, 3] - (0, 0.3, 0), points[:, 3] - (0, 0.55, 0)
    return coach.Motion.of(motion.times, points)


def raises(work):
    try:
        work()
    except coach.CoachError as error:
        return str(error)
    return ""


def motions_and_frames():
    assert (teacher.points.shape, teacher.sensor, round(teacher.fps)) == ((len(teacher.times), 15, 3), "mocap", 30)
    assert isinstance(opening, coach.Motion)
    assert np.allclose(opening.mirrored().points[:, 5], opening.points[:, 11] * (-1, 1, 1))
    frame = next(iter(opening))
    assert isinstance(frame, coach.Frame)
    assert list(frame.named()) == JOINTS
    assert np.allclose(list(frame.named().values()), opening.points[0])
    assert coach.Frame.of(2.0, {"left_wrist": [1, 2, 3]}).named() == {"left_wrist": [1, 2, 3]}
    assert "nowhere.bvh" in raises(lambda: coach.read_motion("nowhere.bvh"))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (cut := Path(folder, "cut.jsonl")).write_bytes(Path(TEACHER).read_bytes()[:50_000])
        assert len(coach.read_motion(cut).times) > 10
    assert [warning.category for warning in caught] == [UserWarning]


def coaching():
    reference = coach.Reference(teacher)
    assert reference.phrases[0].start == 0
    assert abs(reference.phrases[-1].end - reference.duration) < 0.01
    assert reference.attention[0].start <= reference.attention[0].peak <= reference.attention[0].end
    assert reference.attention[0].joint in JOINTS
    for mode, mirror, sensor, level in (("clock", False, "mocap", "strict"), ("free", True, "camera", "beginner")):
        practice = coach.Practice(reference, mode=mode, mirror=mirror, sensor=sensor, level=level)
        feedback = [practice.step(frame) for frame in (opening.mirrored() if mirror else opening)][-1]
        report = practice.report()
        assert isinstance(feedback, coach.Feedback)
        assert isinstance(report, coach.Report)
        assert all(hasattr(feedback, field) for field in FEEDBACK)
        assert all(hasattr(report, field) for field in REPORT)
        assert (feedback.state, round(feedback.position), report.faults) == ("following", 6, [])
        assert report.score > 90
    assert raises(lambda: coach.Reference(teacher[:2]))


def client():
    url = f"{URL}?token={TOKEN}"
    with coach.Client(url, "Ana", reference="waltz", mode="clock", mirror=True, level="normal", sensor="mocap") as ana:
        for frame in opening.mirrored():
            ana.send(frame.named(), t=frame.t)
    assert ana.report.score > 90
    for layout, (count, limbs, axes) in LAYOUTS.items():
        points = np.repeat(opening.points[:, [2]], count, axis=1)
        points[:, limbs] = opening.points[:, 3:]
        with coach.Client(url, layout, reference="waltz", layout=layout) as device:
            for t, body in zip(opening.times, points * axes, strict=True):
                device.send(body, t)
        assert device.report.score > 90, layout
    with coach.Client(url, "undecided") as undecided:
        undecided.send(next(iter(opening)).named())
    assert undecided.report is None
    assert "tango" in raises(coach.Client(url, "Ana", reference="tango").__enter__)


def socket(kind, dancer, query=""):
    headers = {"Authorization": f"Bearer {TOKEN}"}
    return connect(f"{URL}/ws/{kind}/{dancer}{query}", additional_headers=headers, proxy=None, max_queue=None)


def messages(motion):
    return [json.dumps({"t": frame.t, "joints": frame.named()}) for frame in motion]


def read(socket, kind):
    while (message := json.loads(socket.recv(60)))["type"] != kind:
        pass
    return message


def frames_and_feedback():
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http{URL[2:]}/healthz") as health:
        assert health.status == 200
    take = with_left_arm_hanging(opening)
    with (
        socket("feedback", "Bo") as viewer,
        socket("feedback", "Bo", "?detail=full") as full,
        socket("capture", "Bo", "?detail=full") as sender,
    ):
        sender.send(messages(take)[0])
        assert read(sender, "error")["no_take"] is True
        start = {"reference": "waltz", "mode": "clock", "level": "strict", "record": False, "simulated": True}
        sender.send(json.dumps({"type": "start", **start}))
        status = read(full, "take")
        assert (status["start"].items() >= start.items(), status["live"], status["id"]) == (True, True, None)
        sender.send("nonsense")
        assert read(sender, "error")["message"]
        sender.send(json.dumps({"type": "clock", "t": 0, "position": 0, "rate": 1}))
        for message in messages(take):
            sender.send(message)
        told = [read(viewer, "feedback") for _ in take.times]
        assert [feedback["t"] for feedback in told] == take.times.tolist()
        assert all(feedback.keys() >= FEEDBACK for feedback in told)
        faulty = next(feedback for feedback in told if feedback["arrow"])
        assert faulty["fault"]["kind"] in ("wrong_limb", "incomplete")
        assert (faulty["fault"]["limb"], faulty["arrow"]["joint"]) == ("left_arm", "left_wrist")
        assert faulty["cue"]["text"] and faulty["fault"]["start"] < faulty["t"] and faulty["segments"][0]["share"]
        view = read(full, "view")
        assert (view["feedback"], len(view["joints"])) == (told[0], 15 * 4 * 4 * 4 // 3)
        with socket("feedback", "Bo") as late:
            assert read(late, "feedback") == told[-1]
        sender.send(json.dumps({"type": "lap"}))
        assert read(full, "report")["lap"] is True
        sender.send(json.dumps({"t": 6.0, "joints": {"pelvis": [0, 0.95, 0], "left_knee": [0.1, 0.5, 0, 0.8]}}))
        sender.send(json.dumps({"t": 6.1, "joints": {"pelvis": None}}))
        assert [read(viewer, "feedback")["t"] for _ in range(2)] == [6.0, 6.1]
        sender.send(json.dumps({"type": "stop"}))
        report = read(sender, "report")
        assert report.keys() >= REPORT and report["phrases"] and report["faults"] and report["practise"]
        assert read(full, "take")["live"] is False


def steering():
    with socket("feedback", "suit", "?detail=full") as viewer, socket("capture", "suit") as bridge:
        bridge.send(json.dumps({"type": "start"}))
        read(viewer, "take")
        with socket("feedback", "suit", "?detail=full") as remote_control:
            remote_control.send(json.dumps({"type": "start", "reference": "waltz", "mode": "clock"}))
            while not read(viewer, "take")["start"].get("reference"):
                pass
        for message in messages(opening):
            bridge.send(message)
        assert [read(viewer, "view") for _ in opening.times][-1]["feedback"]["state"] == "following"
        viewer.send(json.dumps({"type": "clock", "t": 5, "position": 6, "rate": 0}))
        viewer.send(json.dumps({"type": "lap"}))
        assert read(viewer, "report")["lap"] is True
        viewer.send(json.dumps({"type": "stop"}))
        assert read(viewer, "report")["score"] > 90


def through_the_broker():
    base, heard, ready = (
        "coach/v1/a%2Fb%25%2B%23",
        {"feedback": queue.Queue(), "status": queue.Queue()},
        threading.Event(),
    )
    link = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    link.on_connect = lambda *_: link.subscribe([(f"{base}/{leaf}", 0) for leaf in heard])
    link.on_subscribe = lambda *_: ready.set()
    link.on_message = lambda _, __, message: heard[message.topic.split("/")[-1]].put(json.loads(message.payload))
    link.connect("127.0.0.1", int(BROKER_PORT))
    link.loop_start()
    assert ready.wait(60)
    for message in ['{"type": "start", "reference": "waltz"}', *messages(opening), "nonsense", '{"type": "stop"}']:
        link.publish(f"{base}/frames", message)
    assert round([heard["feedback"].get(timeout=60) for _ in opening.times][-1]["position"]) == 6
    while heard["status"].get(timeout=60)["type"] != "error":
        pass
    link.disconnect()
    link.loop_stop()


for part in (motions_and_frames, coaching, client, frames_and_feedback, steering, through_the_broker):
    part()
    print(part.__name__, "works")
