"""What is shown of takes afterwards: their faults, their progress, and whose they are."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest

from coach import read_motion
from coach_replay.demo import mistakes
from tests.bodies import dance
from tests.conftest import save
from tests.library.test_erasing import traces

PATH = "/api/references/waltz"


def test_every_fault_of_a_real_take_is_shown_where_it_happened(start_server, real):
    server = start_server("--reference", real / "unison/aachan.bvh")
    take, given = server.dance("Nocchi", read_motion(real / "unison/nocchi.bvh"), reference="aachan", mode="clock")
    assert not any("steadily" in advice["text"] for advice in given["practise"])
    review = server.json(f"/api/takes/{take['id']}")
    rows = list(
        csv.DictReader(io.StringIO(server.request(f"/api/takes/{take['id']}/feedback.csv")[2].decode("utf-8-sig")))
    )
    times, faults = np.array([frame["time"] for frame in review["frames"]]), review["report"]["faults"]
    assert len(faults) > 5
    for fault in faults:
        middle = np.searchsorted(times, (fault["start"] + fault["end"]) / 2, "right") - 1
        assert review["frames"][middle]["cue"]["text"] == rows[middle]["cue"]
        assert rows[middle]["cue"].startswith(("Wrong move", "At ") if fault["kind"] == "wrong_move" else fault["cue"])
    for cue in filter(None, (frame.get("cue") for frame in review["frames"])):
        named = re.findall(r"(left|right) (arm|leg)", cue["text"].lower())
        assert {f"{side}_{limb}" for side, limb in named} <= {cue.get("limb")}
    marked = np.array([bool(row["fault"]) for row in rows])
    within = np.array([any(fault["start"] - 0.03 <= time <= fault["end"] for fault in faults) for time in times])
    assert np.mean(marked != within) < 0.005


def test_a_review_shows_the_teacher_where_the_dancer_really_was(start_server, real):
    server = start_server("--reference", real / "unison/aachan.bvh")
    danced = read_motion(real / "unison/nocchi.bvh")
    take, _ = server.dance("Nocchi", replace(danced, times=danced.times + 500)[: 30 * 40], reference="aachan")
    review = server.json(f"/api/takes/{take['id']}")
    assert max(frame.get("position", 0) for frame in review["frames"]) < 32
    moment = review["report"]["practise"][0]["moment"]
    assert 24 < moment["start"] <= moment["t"] <= moment["end"] < 30
    assert moment["position"] == pytest.approx(moment["t"], abs=1)


def test_a_take_of_another_dance_has_no_marks_for_timing_or_reach(reference, real):
    report = dance(reference, read_motion(real / "cmu/salsa_01.bvh"), mode="clock")[1]
    assert report.timing is None
    assert report.reach is None


@pytest.fixture
def studio(start_server, coach, waltz):
    coach("references", "add", waltz)
    server = start_server()
    phrases = [{"name": name, "start": 4 * n, "end": 4 * n + 4} for n, name in enumerate("ABCDEFGH")]
    server.json(PATH, {"phrases": phrases}, "PATCH")
    return server


def test_progress_keeps_unlike_takes_apart(studio, student):
    for level in ("beginner", "normal", "normal"):
        studio.dance("Ana", student, reference="waltz", level=level)
    studio.dance("Ana", student[360:480], reference="waltz")
    studio.dance("Ana", student[:200], reference="waltz", mode="clock", lesson=True)
    studio.dance("Ana", student, reference="waltz", mode="clock")
    kinds = [
        (*(one["kind"][field] for field in ("level", "lesson", "speed", "extent")), len(one["takes"]))
        for one in studio.json("/api/progress")["series"]
    ]
    assert kinds == [
        ("normal", False, 1, None, 1),
        ("normal", True, None, None, 1),
        ("normal", False, None, [3, 3], 1),
        ("normal", False, None, None, 2),
        ("beginner", False, None, None, 1),
    ]


def test_a_phrase_keeps_its_row_when_the_dance_is_trimmed(studio, student):
    faulty = mistakes.limb_astray(student, (20.2, 23.8), "left_arm", np.radians([0, 0, -70]))
    studio.dance("Ana", faulty, reference="waltz", mode="clock")
    studio.json(PATH, {"trim": [10, 32]}, "PATCH")
    studio.dance("Ana", faulty[300:], reference="waltz", mode="clock")
    progress = studio.json("/api/progress")
    (series,) = progress["series"]
    assert [phrase["name"] for phrase in progress["phrases"]] == list("CDEFGH")
    assert [np.argmin(take["phrases"]) for take in series["takes"]] == [3, 3]


def test_a_new_dance_under_a_deleted_ones_name_has_none_of_its_takes(studio, coach, student, tmp_path):
    studio.dance("Ana", student, reference="waltz")
    coach("references", "remove", "waltz")
    coach("references", "add", save(tmp_path / "waltz.jsonl", student[300:]))
    studio.dance("Ana", student[300:], reference="waltz")
    progress = studio.json("/api/progress")
    assert [dance["reference"] for dance in progress["dances"]] == [None, "waltz"]
    assert [len(series["takes"]) for series in progress["series"]] == [1]
    assert len(studio.json(f"/api/takes?dance={studio.json(PATH)['dance']}")) == 1


def test_a_take_is_moved_and_a_dancer_renamed_with_nothing_left_of_the_old_name(studio, student, data, coach):
    first, second = (studio.dance("Anastasia", student[:90], reference="waltz")[0]["id"] for _ in range(2))
    studio.lesson("waltz", "Anastasia", "begin")
    stage = studio.lesson("waltz", "Anastasia", "skip")["step"]["stage"]
    scored = coach("score", first, "--json")
    studio.json(f"/api/takes/{first}", {"dancer": "Bo"}, "PATCH")
    studio.json("/api/takes?dancer=Anastasia", {"dancer": "Zoë"}, "PATCH")
    assert {take["id"]: take["dancer"] for take in coach("takes", "--json")} == {first: "Bo", second: "Zoë"}
    assert studio.lesson("waltz", "Zoë", "resume")["step"]["stage"] == stage
    assert coach("score", first, "--json") == scored
    assert traces(data, "Anastasia") == []
    assert studio.request(f"/api/takes/{first}", {"dancer": " "}, "PATCH")[0] == 400


def test_a_search_covers_takes_and_keeps_nothing_of_a_deleted_one(studio, student, data):
    first, second = (studio.dance(name, student[600:], reference="waltz")[0]["id"] for name in ("Ana", "Bo"))
    found = studio.json("/api/search", {"take": first, "stretch": [4, 7], "in_takes": True})
    assert found[0]["take"] is None
    assert found[0]["start"] == pytest.approx(24, abs=0.3)
    in_take = next(one for one in found if one["take"])
    assert in_take["take"] == second
    assert in_take["start"] == pytest.approx(4, abs=0.3)
    studio.json(f"/api/takes/{second}", method="DELETE")
    assert traces(data, second) == []
