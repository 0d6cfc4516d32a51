import subprocess
import sys

import numpy as np
import pytest

from coach import read_motion
from coach_replay.demo import mistakes
from tests.bodies import bvh
from tests.conftest import save
from tests.rig import free_port, receive


@pytest.fixture
def late(student, tmp_path):
    return save(tmp_path / "late.jsonl", mistakes.off_the_beat(student, (5, 9), 0.3))


def test_score_is_readable_or_one_json_report_a_line(coach, waltz, late):
    text = coach("score", waltz, late, "--clock")
    assert all(words in text for words in ("of 100", "You're late", "Practise next", "start sooner"))
    first, second = coach("score", waltz, late, waltz, "--clock", "--json")
    assert (len(first["frames"]), first["faults"][0]["kind"], first["score"] < second["score"] == 100) == (
        961,
        "timing",
        True,
    )
    assert coach("score", waltz, late, "--json")["faults"] == []


def test_inspect_says_what_was_understood(coach, teacher, tmp_path):
    (tmp_path / "a.bvh").write_text(bvh(teacher))
    found = coach("inspect", tmp_path / "a.bvh", "--json")
    assert (found["frames"], found["fps"], found["units"], found["joints"]["left_knee"]) == (961, 30, "cm", "LeftLeg")
    assert found["phrases"][-1]["end"] == 32
    assert set(found["attention"][0]) == {"joint", "start", "peak", "end"}
    assert "+z up" in coach("inspect", tmp_path / "a.bvh", "--up", "Z")


def test_an_archive_is_lossless_unless_asked_and_every_command_reads_it(coach, waltz, teacher, tmp_path):
    coach("convert", waltz, tmp_path / "exact.dance")
    np.testing.assert_array_equal(read_motion(tmp_path / "exact.dance").joints, teacher.joints)
    small = tmp_path / "small.dance"
    coach("convert", waltz, small, "--tolerance-mm", 10)
    coach("convert", small, tmp_path / "part.jsonl", "--from", 12, "--to", 16)
    assert np.linalg.norm(read_motion(tmp_path / "part.jsonl").points - teacher.points[360:481], axis=2).max() <= 0.01
    assert coach("score", small, small, "--json")["score"] > 99
    coach("references", "add", small)
    best = coach("search", tmp_path / "part.jsonl", "--json")[0]
    assert (best["name"], best["start"], best["end"]) == (
        "small",
        pytest.approx(12, abs=0.1),
        pytest.approx(16, abs=0.1),
    )
    (tmp_path / "labels.csv").write_text("no,motion\n")
    assert coach("search", waltz, "--from", 24, "--to", 27, "--in", tmp_path, "--json")[0]["name"] == "exact.dance"


def test_a_users_mistake_gets_a_short_message(coach, waltz, tmp_path):
    (tmp_path / "empty.bvh").touch()
    (tmp_path / "a.fbx").write_text("x")
    for arguments, status, says in [
        (["score", waltz, "nowhere.bvh"], 1, "nowhere.bvh: no such file"),
        (["score", "nowhere.bvh", waltz], 1, "nowhere.bvh: no such file"),
        (["score", waltz], 2, "at least one TAKE"),
        (["score", "20260101-000000-abcdef"], 1, "`coach takes` lists them"),
        (["inspect", tmp_path / "empty.bvh"], 1, "empty"),
        (["inspect", tmp_path], 1, "is a folder"),
        (["inspect", tmp_path / "a.fbx"], 1, "not FBX"),
        (["inspect", waltz, "--units", "furlong"], 1, "--units"),
        (["convert", waltz, waltz], 2, "same file"),
        (["convert", waltz, tmp_path / "a.mp4"], 2, "OUT must end in"),
        (["convert", waltz, tmp_path / "a.dance", "--tolerance-mm", -1], 1, "--tolerance-mm"),
        (["convert", waltz, tmp_path / "a.fbx/a.csv"], 1, "could not write"),
        (["search", waltz], 1, "library is empty"),
        (["replay", waltz], 2, "--reference"),
        (["replay", waltz, "--reference", "a", "--url", "nonsense"], 1, "ws://HOST:PORT"),
        (
            ["replay", waltz, "--reference", "a", "--url", f"ws://127.0.0.1:{free_port()}"],
            1,
            "Is `coach serve` running",
        ),
        (
            ["replay", waltz, "--reference", "a", "--url", f"mqtt://127.0.0.1:{free_port()}"],
            1,
            "cannot reach the broker",
        ),
        (["bridge", "vmc", "--listen", "nowhere"], 2, "HOST:PORT"),
        (["serve", "--reference", waltz, "--reference", waltz], 2, "two references"),
        (["serve", "--port", 0, "--tls-cert", waltz], 1, "not a PEM certificate"),
    ]:
        assert says in coach(*arguments, status=status), arguments
    assert not (tmp_path / "a.dance").exists()


def test_replay_names_the_references_that_the_server_has(coach, server, waltz):
    assert "this server has: waltz" in coach("replay", waltz, "--reference", "tango", "--url", server.ws, status=1)


def test_help_loads_nothing_heavy():
    code = "import sys, coach.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "click" in loaded
    assert not {"numpy", "numba", "rich", "asyncio"}.intersection(loaded)


def test_the_demo_coaches_a_student_who_is_shown_as_simulated(start_server, coach):
    with start_server("--no-open", command="demo").socket("feedback", "student", full=True) as viewer:
        assert receive(viewer, "take")["start"]["simulated"]
        while not (cue := receive(viewer, "view")["feedback"]["cue"]):
            pass
    assert (cue["text"], coach("takes", "--json")) == ("Left arm higher", [])
