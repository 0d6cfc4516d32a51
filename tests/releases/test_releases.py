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
from tests.pupil import take_lesson
from tests.rig import until

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))

STORED = [path for release in RELEASES for path in (release / "data", release / "backup.coach") if path.exists()]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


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


def shown_by(release):
    return json.loads((release / "shown.json").read_text())


#: What a user saw of a dance and of a take. How the pages are told of it may change.
OF_A_DANCE = ("id", "name", "duration", "media", "phrases", "beat", "trimmed", "notes")
OF_A_TAKE = ("id", "dancer", "reference", "reference_name", "frames", "seconds", "started", "settings", "report")


def only(fields, shown):
    return {field: shown[field] for field in fields if field in shown}


@pytest.mark.parametrize("kept", STORED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_its_data_folder_and_its_backup_open_whole(kept, data, start_server, coach):
    release = kept.parent
    if kept.is_dir():
        shutil.copytree(release / "data", data)
    else:
        assert coach("import", kept, "--json")["left_out"] == []
    shown = shown_by(release)
    (music,) = release.glob("data/media/*")
    server = start_server()
    assert holds(server.json("/api/references/opening"), only(OF_A_DANCE, shown["reference"]))
    assert server.request("/api/references/opening/media")[2] == music.read_bytes()
    assert holds(server.json("/api/takes"), [only(OF_A_TAKE, take) for take in shown["takes"]])
    for take in shown["takes"]:
        assert len(server.json(f"/api/takes/{take['id']}")["frames"]) == take["frames"]
        assert len(coach("score", take["id"], "--json")["frames"]) == take["frames"]
        then, now = (folder / f"takes/{take['id']}.jsonl" for folder in (release / "data", data))
        assert now.read_bytes().partition(b"\n")[2] == then.read_bytes().partition(b"\n")[2]
    learned = only(("learned", "shaky"), shown.get("lesson") or {"learned": 0})  # 1.0.0 had no lessons
    assert holds(server.json("/api/references/opening/lesson?dancer=Zo%C3%AB"), learned)


def test_its_data_folder_can_be_learned_from_edited_and_added_to(release, data, start_server, teacher):
    shutil.copytree(release / "data", data)
    server = start_server()
    assert take_lesson(server, "opening", "Zoë", teacher)["learned"] == 1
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
    # Jobs give way to every other process, so on a busy machine they take many times as long.
    until(lambda: [job["stage"] for job in server.json("/api/jobs")] == ["failed", "done"] * left, timeout=200)
    for job in server.json("/api/jobs"):
        assert server.request(f"/api/jobs/{job['id']}/video")[2][4:8] == b"ftyp"
    assert len(Library(data).deletions.dances()) == left
    for deleted in release.glob("deleted_take.txt"):
        assert Library(data).deletions.has(deleted.read_text())
