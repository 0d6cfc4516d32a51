"""A teacher's library and a pupil's, and the files that pass between them."""

import csv
import hashlib
import io
import json
import zipfile

import numpy as np
import pytest

from coach.errors import CoachError
from coach.library.homework.receiving import receive
from coach.library.library import Library
from coach_replay.demo import mistakes
from coach_replay.demo.music import write_music
from tests.conftest import save
from tests.pupil import take_lesson
from tests.rig import until

PATH = "/api/references/waltz"


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def shared(coach, waltz, tmp_path):
    coach("references", "add", waltz, "--music", write_music(tmp_path / "song.wav"))
    coach("export", "waltz", "-o", tmp_path / "waltz.coach")
    return tmp_path / "waltz.coach"


@pytest.fixture
def learn_the_first_parts(teacher):
    def learn(server, dancer, count):
        def is_past_them(turn):
            return turn["step"]["start"] >= 4 * count - 1 and turn["step"]["stage"] != "join"

        return take_lesson(server, "waltz", dancer, teacher, is_past_them)["learned"]

    return learn


def test_a_dance_arrives_whole_and_a_newer_version_keeps_what_was_learned_of_unchanged_phrases(
    shared, coach, start_server, learn_the_first_parts, tmp_path
):
    teacher, home = start_server(), tmp_path / "home"
    notes = {"words": [{"time": 1, "text": "Breathe"}], "phrases": [{"start": 0, "end": 4, "free": ["left_leg"]}]}
    phrases = [{"name": name, "start": 4 * n, "end": 4 * n + 4} for n, name in enumerate("ABCDEFGH")]
    teacher.json(PATH, {"notes": notes, "phrases": phrases}, "PATCH")
    coach("export", "waltz", "-o", tmp_path / "second.coach")
    assert coach("import", tmp_path / "second.coach", "--data", home, "--json")["added"] == ["waltz"]
    pupil = start_server(data=home)
    own = {"revision": 0, "media": None, "stored": None}
    assert pupil.json(PATH) | own == teacher.json(PATH) | own
    assert pupil.request(f"{PATH}/media")[0] == 200
    assert learn_the_first_parts(pupil, "Ana", 2) == pytest.approx(2 / 8, abs=0.01)

    phrases[1:3] = [{"name": "Longer", "start": 4, "end": 12}]
    teacher.json(PATH, {"phrases": phrases}, "PATCH")
    coach("export", "waltz", "-o", tmp_path / "third.coach")
    assert "Updated waltz" in coach("import", tmp_path / "third.coach", "--data", home)
    before = files_in(home)
    for older in (tmp_path / "third.coach", shared):
        assert "already has all" in coach("import", older, "--data", home)
    assert files_in(home) == before
    assert pupil.json(PATH)["phrases"][1]["name"] == "Longer"
    assert pupil.json(f"{PATH}/lesson?dancer=Ana")["learned"] == pytest.approx(1 / 8, abs=0.01)


def test_pupils_send_their_takes_back_and_the_class_shows_what_most_get_wrong(
    shared, coach, start_server, learn_the_first_parts, student, tmp_path
):
    wrong = mistakes.limb_astray(student[:480], (12.3, 15.7), "left_arm", np.radians([0, 0, -70]))
    takes = {"=Ana()": wrong, "Bo": wrong.mirrored(), "Cy": student[:480]}
    coach("import", shared, "--data", home := tmp_path / "home")
    pupil = start_server(data=home)
    for name, take in takes.items():
        learn_the_first_parts(pupil, f"Me {name}", 1)
        sent = pupil.dance(f"Me {name}", take, reference="waltz", mode="clock", mirror=name == "Bo")[0]["id"]
        until(lambda: all(one["report"] for one in pupil.json("/api/takes")))
        coach("export", sent, "--as", name, "-o", tmp_path / "back.coach", "--force", "--data", home)
        assert not [member for member in zipfile.ZipFile(tmp_path / "back.coach").namelist() if "media" in member]
        assert [coach("import", tmp_path / "back.coach", "--json")["takes"] for _ in range(2)] == [1, 0]

    teacher = start_server()
    shown = teacher.json(f"{PATH}/class")
    assert [one["name"] for one in shown["pupils"]] == list(takes)
    assert [one["phrases"][0]["learned"] for one in shown["pupils"]] == [True] * 3
    assert [one["phrases"][3]["score"] > 85 for one in shown["pupils"]] == [False, False, True]
    most = shown["common"][0]
    assert (most["phrase"], sorted(one["pupil"] for one in most["instances"])) == (3, ["=Ana()", "Bo"])
    review = teacher.json(f"/api/takes/{most['instances'][0]['take']}")
    assert review["report"]["faults"][most["instances"][0]["fault"]]["limb"] == "left_arm"
    rows = list(csv.reader(io.StringIO(teacher.request(f"{PATH}/class.csv")[2].decode("utf-8-sig"))))
    assert rows[1][:2] == ["'=Ana()", "waltz"]


def test_a_backup_restores_the_whole_library_with_a_take_of_a_deleted_dance(
    shared, coach, start_server, learn_the_first_parts, student, waltz, tmp_path
):
    coach("references", "add", waltz, "--name", "Gone")
    server = start_server()
    learn_the_first_parts(server, "Ana", 1)
    for reference in ("waltz", "Gone"):
        server.dance("Ana", student[:150], reference=reference)
    until(lambda: all(one["report"] for one in server.json("/api/takes")))
    coach("references", "remove", "Gone")
    coach("export", "--all", "-o", tmp_path / "all.coach")
    coach("import", tmp_path / "all.coach", "--data", tmp_path / "new")
    restored = start_server(data=tmp_path / "new")
    takes = [f"/api/takes/{take['id']}" for take in server.json("/api/takes")]
    for path in ("/api/references", "/api/takes", f"{PATH}/lesson?dancer=Ana", *takes):
        assert restored.json(path) == server.json(path)


def test_another_dance_of_the_same_name_is_kept_beside_it(shared, coach, student, tmp_path):
    (tmp_path / "other").mkdir()
    coach("references", "add", save(tmp_path / "other/waltz.jsonl", student[:90]), "--data", home := tmp_path / "home")
    assert [coach("import", shared, "--data", home, "--json")["added"] for _ in range(2)] == [["waltz-2"], []]


def rewritten(path, change, *, sealed=True):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    contents = json.loads(members.pop("contents.json"))
    seal = members.pop("contents.sha256")
    change(members, contents)
    if sealed:
        contents["members"] = {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    members["contents.json"] = json.dumps(contents, separators=(",", ":")).encode()
    members["contents.sha256"] = hashlib.sha256(members["contents.json"]).hexdigest() if sealed else seal
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def replacing(prefix, suffix, change):
    def apply(members, _):
        name = next(name for name in members if name.startswith(prefix) and name.endswith(suffix))
        members[name] = change(members[name])

    return apply


@pytest.mark.parametrize(
    ("change", "sealed", "says"),
    [
        (lambda members, _: members.update({"../outside.json": b"{}"}), True, "no place in a library"),
        (lambda members, _: members.update({"media/../../token": b"x"}), True, "no place in a library"),
        (lambda members, _: members.update({f"media/{'0' * 32}.wav": bytes(40_000_000)}), True, "too large"),
        (lambda _, contents: contents.update(version=3), True, "newer"),
        (replacing("dances", "", lambda data: data.replace(b"waltz", b"tango")), False, "altered"),
        (replacing("dances", "", lambda data: data.replace(b'"motion":"', b'"motion":"../')), True, "damaged"),
        (replacing("media", "", lambda data: data[:-2]), True, "altered"),
        (replacing("motions", "", lambda data: data[:5000]), True, "altered"),
    ],
)
def test_a_bad_file_is_refused_and_changes_nothing(shared, coach, data, tmp_path, change, sealed, says):
    rewritten(shared, change, sealed=sealed)
    before = files_in(tmp_path) | files_in(data)
    for library in (data, tmp_path / "new"):
        assert says in coach("import", shared, "--data", library, status=1)
    assert files_in(tmp_path) | files_in(data) == before
    assert not (tmp_path / "new").exists()


def test_a_file_that_is_cut_or_changed_anywhere_is_refused_or_arrives_as_it_was(coach, student, tmp_path):
    coach("references", "add", save(tmp_path / "short.jsonl", student[:40]))
    coach("export", "short", "-o", path := tmp_path / "short.coach")
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    receive(Library(tmp_path / "whole"), path)
    refused = 0
    for number, at in enumerate([*rng.integers(0, len(whole), 20), *rng.integers(-700, 500, 100)]):
        spoilt = bytearray(whole)
        spoilt[at] ^= 1 << rng.integers(8)
        path.write_bytes(whole[:at] if number % 4 == 0 else spoilt)
        try:
            receive(Library(folder := tmp_path / str(number)), path)
            assert Library(folder).dances.listing() == Library(tmp_path / "whole").dances.listing()
        except CoachError:
            refused += 1
            assert not folder.exists()
    assert refused > 60
