"""A program written against 1.1.0. It uses what docs/python.md and docs/protocol.md added after 1.0.0.

    python program.py TEACHER_FILE ws://HOST:PORT BROKER_PORT TOKEN

The server is as for 1.0.0's program. Never edit this to suit a later release: if it fails, that release has broken a
promise.
"""

import json
import sys

from websockets.sync.client import connect

import coach

TEACHER, URL, _, TOKEN = sys.argv[1:]
HEADERS = {"Authorization": f"Bearer {TOKEN}"}
ADDED = {"unseen_seconds", "slow_seconds", "mirrored", "went_well", "method", "music_offset", "passed_over"}

teacher = coach.read_motion(TEACHER)
opening = teacher[:420]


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


for part in (either_side, client, take_report):
    part()
    print(part.__name__, "works")
