"""What users stored with a release, and what they wrote against it. Each folder here holds one release's."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from coach import read_motion
from coach.library.library import Library
from coach.practice.scoring.scorer import METHOD
from tests.rig import until

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def holds(now, then):
    """Whether `now` has all that `then` had. Objects may have gained fields."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == (pytest.approx(then, abs=1e-6) if isinstance(then, float) else then)


def exported(release):
    """The export's clock messages, times and points, read without coach."""
    lines = [json.loads(line) for line in (release / "export.jsonl").read_text().splitlines()]
    frames = [line for line in lines if "joints" in line]
    points = np.array([list(frame["joints"].values()) for frame in frames])
    return [line for line in lines if line.get("type") == "clock"], [frame["t"] for frame in frames], points


def test_its_data_folder_opens_whole(release, data, start_server, coach):
    shutil.copytree(release / "data", data)
    shown, (music,) = json.loads((release / "shown.json").read_text()), (data / "media").iterdir()
    server = start_server()
    learned = {"attention": None, "poor": None}  # not stored, so a later method may find others
    assert holds(server.json("/api/references/opening") | learned, shown["reference"] | learned)
    assert server.request("/api/references/opening/media")[2] == music.read_bytes()
    assert holds(server.json("/api/takes"), shown["takes"])
    for take in shown["takes"]:
        assert len(server.json(f"/api/takes/{take['id']}")["frames"]) == take["frames"]
        assert len(coach("score", take["id"], "--json")["frames"]) == take["frames"]
    for path in (release / "data").rglob("*"):
        if path.is_file() and path.suffix != ".sqlite3":
            assert (data / path.relative_to(release / "data")).read_bytes() == path.read_bytes()


def test_what_was_learned_is_still_learned_and_its_lesson_can_be_taken_as_then(release, data, start_server):
    shutil.copytree(release / "data", data)
    shown, path = json.loads((release / "shown.json").read_text()), "/api/references/opening/lesson"
    server, then = start_server(), shown.get("lesson") or {"learned": 0}  # 1.0.0 had no lessons
    assert holds(server.json(f"{path}?dancer=Zo%C3%AB"), then)
    turn, report = server.json(path, {"dancer": "Zoë", "move": "begin"}, "POST"), shown["takes"][0]["report"]
    for _ in range(20):
        turn = server.json(path, {"dancer": "Zoë", "move": "danced", "report": report | {"score": 95}}, "POST")
    assert (turn["step"]["stage"], turn["learned"]) == ("done", 1)


def test_its_data_folder_can_be_added_to_edited_and_indexed_again(release, data, start_server, teacher):
    shutil.copytree(release / "data", data)
    (data / "index.sqlite3").unlink()
    server = start_server()
    assert server.json("/api/references/opening", {"trim": None}, "PATCH")["phrases"][-1]["end"] == 8
    assert server.dance("Zoë", teacher[:200], reference="opening")[1]["score"] > 90
    until(lambda: [bool(take["report"]) for take in server.json("/api/takes")] == [True] * 3)


@pytest.mark.parametrize(("name", "metres"), [("export.jsonl", 0), ("exact.dance", 0), ("lossy.dance", 0.01)])
def test_its_files_give_the_frames_and_the_clock_that_went_in(release, coach, tmp_path, name, metres):
    clock, times, points = exported(release)
    motion = read_motion(release / name)
    assert motion.times.tolist() == times
    assert np.linalg.norm(motion.points - points, axis=2).max() <= metres
    coach("convert", release / name, tmp_path / "export.jsonl")
    assert exported(tmp_path)[0] == clock != []


def test_a_program_written_against_it_works(release, start_server, start_broker, waltz):
    broker = start_broker()
    server = start_server("--reference", waltz, "--mqtt", broker.url, "--token", "sesame")
    command = [sys.executable, release / "program.py", waltz, server.ws, str(broker.port), "sesame"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "works" in done.stdout


def test_its_takes_keep_the_reports_that_they_were_given(release, data, start_server, coach):
    shutil.copytree(release / "data", data)
    takes = json.loads((release / "shown.json").read_text())["takes"]
    server = start_server()
    until(lambda: len(list(data.glob("takes/*.report"))) == len(takes))
    (data / "index.sqlite3").unlink()
    assert holds(server.json("/api/takes"), takes)
    for take in takes:
        given = take["report"]
        assert holds(coach("score", take["id"], "--json"), given)
        reviewed = server.json(f"/api/takes/{take['id']}")["report"]  # its faults are timed from the take's start
        assert holds(reviewed | {"faults": given["faults"]}, given)
        assert coach("score", take["reference"], take["id"], "--json")["method"] == METHOD
    server.request(f"/api/takes/{takes[0]['id']}", method="DELETE")
    assert not list(data.glob(f"takes/{takes[0]['id']}*"))


def test_the_jobs_that_it_left_go_on_and_what_it_deleted_stays_deleted(release, data, start_server):
    shutil.copytree(release / "data", data)
    if left := (release / "unfinished").is_dir():  # 1.0.0 had neither
        shutil.copytree(release / "unfinished", data, dirs_exist_ok=True)
    server = start_server()
    until(lambda: [job["stage"] for job in server.json("/api/jobs")] == ["failed", "done"] * left)
    for job in server.json("/api/jobs"):
        assert server.request(f"/api/jobs/{job['id']}/video")[2][4:8] == b"ftyp"
    assert [deletion.id for deletion in Library(data).references.deletions()] == ["gone"] * left
