"""A program written against 1.2.0. It uses what docs/python.md and docs/protocol.md added after 1.1.0.

    python program.py TEACHER_FILE ws://HOST:PORT BROKER_PORT TOKEN

The server is as for 1.0.0's program. Never edit this to suit a later release: if it fails, that release has broken a
promise.
"""

import json
import sys

from websockets.sync.client import connect

import coach

TEACHER, URL, _, TOKEN = sys.argv[1:]
ADDED = {"judged", "problem", "judged_share", "played", "slowest", "lap_id"}

opening = coach.read_motion(TEACHER)[:180]
points = opening.points.copy()
points[:, 4] = points[:, 3] - (0, 0.3, 0)
points[:, 5] = points[:, 3] - (0, 0.55, 0)
left_arm_hanging = coach.Motion.of(opening.times, points)


def socket(kind, dancer):
    return connect(f"{URL}/ws/{kind}/{dancer}?detail=full&token={TOKEN}", proxy=None, max_queue=None)


def read(socket, kind):
    while (message := json.loads(socket.recv(60)))["type"] != kind:
        pass
    return message


def a_lap_with_its_corrections():
    with socket("feedback", "Cy") as viewer, socket("capture", "Cy") as sender:
        sender.send(json.dumps({"type": "start", "reference": "waltz", "mode": "clock", "lesson": True}))
        for frame in left_arm_hanging:
            sender.send(json.dumps({"t": frame.t, "joints": frame.named()}))
        sender.send(json.dumps({"type": "lap", "id": "first"}))
        report = read(viewer, "report")
    assert report.keys() >= ADDED
    assert report["lap_id"] == "first"
    assert report["judged"] is True
    fault = next(fault for fault in report["faults"] if fault["correction"])
    assert fault["correction"].keys() >= {"text", "limb", "start", "end"}
    assert fault["saying"]["key"]
    assert report["practise"][0]["saying"]["key"]


def a_held_pose():
    with socket("feedback", "Di") as viewer, socket("capture", "Di") as sender:
        sender.send(json.dumps({"type": "start", "reference": "waltz", "mode": "clock"}))
        sender.send(json.dumps({"type": "clock", "t": 0, "position": 2, "rate": 0}))
        for number in range(30):
            sender.send(json.dumps({"t": number / 30, "joints": list(opening)[60].named()}))
        told = [read(viewer, "view")["feedback"] for _ in range(30)]
    assert told[-1]["in_pose"] is True


for part in (a_lap_with_its_corrections, a_held_pose):
    part()
    print(part.__name__, "works")
