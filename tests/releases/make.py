"""Stores what a user of one release would have: `python -m tests.releases.make PATH/TO/coach tests/releases/1.2.0`.

Everything is written by that release's own command and pages, from the demo's dance and a simulated student.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from coach import Motion, read_motion
from tests import programs
from tests.bodies import bvh, in_layout
from tests.browser import chromium
from tests.pupil import take_lesson
from tests.rig import Server, receive, send, send_frames, until

SECONDS = 8


def demo_opening(coach, scratch):
    """The first seconds of the demo's dance, at 15 frames a second."""
    demo = Server("--no-open", command="demo", program=[coach], data=scratch / "demo", log=scratch / "demo.log")
    try:
        joints = np.frombuffer(demo.request("/api/references/harbour-lights/motion")[2], "<f4").reshape(-1, 15, 4)
    finally:
        demo.stop()
    points = joints[: 30 * SECONDS + 1 : 2, :, :3].astype(float).round(3)
    return Motion.of((np.arange(len(points)) / 15).round(4), points)


def write_music(path):
    """A click on every beat."""
    times = np.arange(4000 * (SECONDS + 1)) / 4000
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 1, 4000, 0, "NONE", ""))
        file.writeframes((128 + 100 * np.sin(2 * np.pi * 660 * times) * (times % 0.5 < 0.05)).astype(np.uint8))


def dance_takes(server, teacher):
    """One take in a suit, late for a while, and one through a camera at the dancer's own pace."""
    late = Motion(teacher.times, teacher.joints[np.r_[0:45, 40:100, 105 : len(teacher)]])
    with server.socket("capture", "Zoë", full=True) as sender:
        send(sender, type="start", reference="opening", mode="clock", simulated=True)
        send(sender, type="clock", t=0, position=0)
        send_frames(sender, late)
        send(sender, type="stop")
        receive(sender, "report")
    with server.socket("capture", "Me", full=True) as sender:
        send(sender, type="start", reference="opening", layout="mediapipe", level="beginner", simulated=True)
        for t, points in zip(teacher.times, in_layout(teacher[:60], "mediapipe"), strict=False):
            send(sender, t=round(100 + 1.25 * t, 3), points=points.round(2).tolist())
        send(sender, type="stop")
        receive(sender, "report")
    return until(lambda: all(take["report"] for take in server.json("/api/takes")) and server.json("/api/takes"))


def learn_a_part(server, teacher):
    """The first part is learned, and the second is left shaky."""
    take_lesson(server, "opening", "Zoë", teacher, lambda turn: turn["learned"] > 0)
    backward = Motion(teacher.times, teacher.joints[::-1][np.arange(len(teacher)) // 8])
    take_lesson(server, "opening", "Zoë", backward, lambda turn: turn["step"]["mending"])
    return server.json("/api/references/opening/lesson?dancer=Zo%C3%AB")


def choose_settings(server):
    with sync_playwright() as playwright, chromium(playwright, programs.find("chromium")) as page:
        page.goto(f"{server.link}#/rehearse/opening")
        page.get_by_label("Pace").select_option("free")
        page.get_by_role("button", name="Options").click()
        page.get_by_label("Your name").fill("Zoë")
        page.get_by_label("Your name").press("Enter")
        page.get_by_label("How exact").select_option("strict")
        page.get_by_label("I dance the mirror image").check()
        page.get_by_label("Count me in").uncheck()
        page.get_by_role("button", name="Measure the delay…").click()
        page.get_by_label("Delay in milliseconds").fill("120")
        page.get_by_label("Delay in milliseconds").press("Enter")
        return page.evaluate("() => localStorage['coach.settings']")


def leave_work(coach, folder, scratch, take):
    """As `unfinished`: the marks of a deleted dance and take, a job that failed, and an export that was cut off."""
    data = shutil.copytree(folder / "data", scratch / "unfinished")
    blank = [
        programs.find("ffmpeg"),
        "-v",
        "error",
        "-f",
        "lavfi",
        "-i",
        "color=s=64x64:d=1:r=8",
        scratch / "blank.mp4",
    ]
    subprocess.run(blank, check=True)
    (scratch / "gone.jsonl").write_bytes((folder / "export.jsonl").read_bytes())
    subprocess.run([coach, "references", "add", scratch / "gone.jsonl", "--data", data], check=True)
    server = Server(program=[coach], data=data, log=scratch / "jobs.log")
    try:
        gone = server.dance("Zoë", read_motion(scratch / "gone.jsonl")[:20], reference="gone")[0]["id"]
        server.json(f"/api/takes/{gone}", method="DELETE")
        (folder / "deleted_take.txt").write_text(gone)
        server.json("/api/references/gone", method="DELETE")
        server.request("/api/uploads/0123456789/blank.mp4", (scratch / "blank.mp4").read_bytes(), "PUT")
        server.json("/api/jobs", {"kind": "dance", "upload": "0123456789", "video": "blank.mp4", "name": "Nobody"})
        until(lambda: server.json("/api/jobs")[0]["stage"] == "failed")
        server.json("/api/jobs", {"kind": "export", "target": take})
    finally:
        server.kill()
    for name in ("jobs", "deleted"):
        shutil.copytree(data / name, folder / "unfinished" / name)


def make(coach, folder, scratch):
    def run(*arguments):
        subprocess.run([coach, *map(str, arguments), "--data", folder / "data"], check=True)

    teacher = demo_opening(coach, scratch)
    (scratch / "opening.bvh").write_text(bvh(teacher))
    write_music(scratch / "clicks.wav")
    shutil.rmtree(folder / "data", ignore_errors=True)
    run("references", "add", scratch / "opening.bvh", "--music", scratch / "clicks.wav", "--offset", 0.5)
    server = Server(program=[coach], data=folder / "data", log=scratch / "server.log")
    try:
        phrases = [{"name": "Sunrise", "start": 0, "end": 4}, {"name": "Rowing", "start": 4, "end": SECONDS}]
        edit = {"name": "Ouverture 序", "phrases": phrases, "beat": {"bpm": 120, "first": 0}, "trim": [0, 7.6]}
        note = {"start": 0, "end": 4, "text": "Stay low", "free": ["left_leg"], "important": []}
        edit["notes"] = {"words": [{"time": 1, "text": "Breathe"}], "phrases": [note]}
        detail = server.json("/api/references/opening", edit, "PATCH")
        takes = dance_takes(server, teacher)
        lesson = learn_a_part(server, teacher)
        (folder / "export.jsonl").write_bytes(server.request(f"/api/takes/{takes[0]['id']}/take.jsonl")[2])
        (folder / "settings.json").write_text(choose_settings(server))
    finally:
        server.stop()
    run("convert", takes[0]["id"], folder / "exact.dance")
    run("convert", takes[0]["id"], folder / "lossy.dance", "--tolerance-mm", 10)
    (folder / "shown.json").write_text(json.dumps({"reference": detail, "takes": takes, "lesson": lesson}))
    run("export", "--all", "-o", folder / "backup.coach")
    run("export", "opening", "-o", folder / "shared.coach")
    run("export", "--dancer", "Zoë", "-o", folder / "homework.coach")
    (folder / "data" / "token").unlink(missing_ok=True)
    leave_work(coach, folder, scratch, takes[0]["id"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        make(sys.argv[1], Path(sys.argv[2]), Path(temporary))
