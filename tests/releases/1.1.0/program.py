"""A program written against 1.1.0. It uses what docs/python.md and docs/protocol.md added after 1.0.0.

    python program.py TEACHER_FILE ws://HOST:PORT BROKER_PORT TOKEN

The server is as for 1.0.0's program. Never edit this to suit a later release: if it fails, that release has broken a
promise.
"""

import json
import sys
import urllib.request

from websockets.sync.client import connect

import coach

TEACHER, URL, _, TOKEN = sys.argv[1:]
HEADERS = {"Authorization": f"Bearer {TOKEN}"}
ADDED = {"unseen_seconds", "slow_seconds", "mirrored", "went_well", "method", "music_offset", "passed_over"}

teacher = coach.read_motion(TEACHER)
opening = teacher[:420]


def extra_joints():
    frame = coach.Frame.of(0.0, {"pelvis": [0, 1, 0], "nose": [0, 1.6, 0.1]})
    assert (list(frame.named()), list(frame.named(extra=True))) == (["pelvis"], ["pelvis", "nose"])


def either_side():
    practice = coach.Practice(coach.Reference(teacher), mode="clock", either_side=True)
    feedback = [practice.step(frame) for frame in opening.mirrored()]
    assert (feedback[0].mirrored, feedback[-1].mirrored, feedback[-1].too_slow) == (None, True, False)
    assert all(hasattr(practice.report(), field) for field in ADDED)


def client():
    with coach.Client(f"{URL}?token={TOKEN}", "Ana", reference="waltz", either_side=True) as ana:
        for frame in opening.mirrored():
            ana.send(frame.named(), t=frame.t)
    assert (ana.report.mirrored, ana.report.score > 90, bool(ana.report.went_well)) == (True, True, True)


def take_report():
    with connect(f"{URL}/ws/capture/Bo?detail=full", additional_headers=HEADERS, proxy=None, max_queue=None) as sender:
        sender.send(json.dumps({"type": "start", "reference": "waltz", "mode": "clock"}))
        for frame in opening:
            sender.send(json.dumps({"t": frame.t, "joints": frame.named()}))
        sender.send(json.dumps({"type": "stop"}))
        while (report := json.loads(sender.recv(60)))["type"] != "report":
            pass
    assert report.keys() >= ADDED
    return report


def lesson_route(body=None):
    address = f"http{URL[2:]}/api/references/waltz/lesson" + ("" if body else "?dancer=Bo")
    data = body and json.dumps({"dancer": "Bo", **body}).encode()
    request = urllib.request.Request(address, data, HEADERS | {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)


def moving_through_a_lesson():
    stages = [lesson_route({"move": move})["step"]["stage"] for move in ("begin", "skip", "back", "danced", "danced")]
    assert stages == ["watch", "mark", "watch", "mark", "drill"]
    assert lesson_route({"move": "danced"})["absent"] is True


def posting_a_report():
    report = take_report()
    turns = [lesson_route({"move": "danced", "report": report}) for _ in range(2)]
    assert turns[-1].keys() >= {"step", "remark", "correction", "learned", "absent"}
    assert lesson_route()["learned"] == turns[-1]["learned"] > 0


for part in (extra_joints, either_side, client, take_report, moving_through_a_lesson, posting_a_report):
    part()
    print(part.__name__, "works")
