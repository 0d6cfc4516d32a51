"""The upgrade of what 1.2.0 stored: the ids that it gives, and what it does with damage and with being killed."""

import json
import shutil
from pathlib import Path

import pytest

from coach.library.details import take_summaries
from coach.library.library import Library
from tests.libraries import edit, learned, record_take, words_of, write_words
from tests.library.test_damage import killed, setting
from tests.library.test_homework import replacing, rewritten

RELEASE = Path(__file__).with_name("1.2.0")
(MANIFEST,) = (json.loads(path.read_text()) for path in RELEASE.glob("data/references/*"))
LEARNED = json.loads((RELEASE / "shown.json").read_text())["lesson"]["learned"]


def old_folder(folder, *manifests, work=True):
    """That of 1.2.0, with these changes to its manifest, one for each dance."""
    shutil.copytree(RELEASE / "data", folder)
    if not work:
        shutil.rmtree(folder / "takes")
        shutil.rmtree(folder / "lessons")
    if manifests:
        next(folder.glob("references/*")).unlink()
    for number, changes in enumerate(manifests):
        (folder / f"references/{number}.json").write_text(json.dumps(MANIFEST | changes))
    return folder


def ids_in(folder):
    return {manifest.slug: manifest.id for manifest in Library.open(folder).dances.listing().manifests}


def test_two_libraries_give_one_old_dance_one_id_and_two_dances_two(tmp_path):
    parts = [{"id": f"Show-part-{number}", "name": f"Show part {number}"} for number in (1, 2)]
    teacher = ids_in(old_folder(tmp_path / "teacher", {}, *parts, {"id": "twice"}, {"id": "twice-2"}))
    pupil = ids_in(old_folder(tmp_path / "pupil", {"id": "opening-2", "name": "Mine"}, parts[1]))
    assert len(set(teacher.values())) == 5
    assert pupil == {"opening-2": teacher["opening"], "Show-part-2": teacher["Show-part-2"]}


def test_an_upgraded_class_goes_on_with_its_old_files_and_its_new_ones(coach, teacher, tmp_path, data):
    studio = Library.open(old_folder(data, work=False))
    later = MANIFEST["revisions"] | {"notes": 2 * 10**12, "name": 2 * 10**12}
    own_notes = {"words": [{"time": 3, "text": "Mine"}]}
    home = Library.open(old_folder(tmp_path / "home", {"name": "My name", "notes": own_notes, "revisions": later}))
    coach("import", RELEASE / "homework.coach")
    assert "already has all" in coach("import", RELEASE / "shared.coach")
    write_words(studio, "opening", 2.0, "New")
    coach("export", "opening", "-o", tmp_path / "again.coach")
    assert coach("import", tmp_path / "again.coach", "--data", home.folder, "--json")["added"] == []
    assert words_of(home, "opening") == {1.0: "Breathe", 2.0: "New", 3.0: "Mine"}

    edit(home, "opening", trim=(1, 5))
    record_take(home, "opening", "Zoë", teacher[30:150])
    coach("export", "--all", "-o", tmp_path / "home.coach", "--data", home.folder)
    coach("import", tmp_path / "home.coach")
    assert studio.dances.find("opening").name == MANIFEST["name"]
    assert studio.dances.find("opening").trim == tuple(MANIFEST["trim"])
    assert sorted(take.dancer for take in take_summaries(studio)) == ["Me", "Zoë", "Zoë"]
    assert learned(studio, "opening", "Zoë") == LEARNED


def test_a_dance_from_part_of_a_video_moves_to_that_videos_time_line(data):
    video = MANIFEST["media"] | {"kind": "video", "tracked": True, "offset": 10}
    library = Library.open(old_folder(data, {"media": video}))
    manifest = library.dances.find("opening")
    assert manifest.window == pytest.approx((10, 17.6))
    assert manifest.media_start == 10
    reference = library.dances.open(manifest)
    assert [(one.name, one.start) for one in reference.phrases] == [("Sunrise", 0), ("Rowing", 4)]
    assert reference.notes.words[0].time == 1
    assert learned(library, "opening", "Zoë") == LEARNED


def test_lessons_in_a_dance_that_was_only_offered_are_there_when_it_is_offered_again(data, start_server, waltz):
    old_folder(data)
    (lesson,) = data.glob("lessons/*")
    marks = [{"start": 0, "end": 32, "score": 90, "learned": True}]
    lesson.write_text(json.dumps({"version": 2, "dancer": "Ana", "reference": "waltz", "marks": marks}))
    assert start_server("--reference", waltz).json("/api/references/waltz/lesson?dancer=Ana")["learned"] == 1


def state_of(folder):
    library = Library.open(folder)
    return library.dances.listing(), take_summaries(library), learned(library, "opening", "Zoë")


def test_an_upgrade_that_is_killed_goes_on_next_time(tmp_path):
    whole = state_of(old_folder(tmp_path / "whole"))
    at = 0
    while killed(at, "takes", "--data", old_folder(tmp_path / str(at))):
        assert state_of(tmp_path / str(at)) == whole
        at += 1
    assert at > 5


def test_damage_in_an_old_folder_is_only_its_own_problem(data, coach):
    old_folder(data, {}, {"id": "absurd", "trim": [0, 1e300]}, {"id": "a/b"})
    index = (data / "index.sqlite3").read_bytes()
    (data / "index.sqlite3").write_bytes(index[:4096] + b"\xff" * (len(index) - 4096))
    (data / "takes/20260101-000000-abcdef.jsonl").write_text("garbage\n")
    assert sorted(one["id"] for one in coach("references", "--json")) == ["a-b", "opening"]
    assert "it is damaged" in coach("references")
    assert [bool(take["score"]) for take in coach("takes", "--json")] == [True, True]


def with_first_line(change):
    return lambda data: change(data.partition(b"\n")[0]) + b"\n" + data.partition(b"\n")[2]


@pytest.mark.parametrize(
    "change",
    [
        replacing("references/", "", setting("trim", to=[0, 1e300])),
        replacing("takes/", ".jsonl", with_first_line(setting("started", to=1e18))),
        replacing("takes/", ".jsonl", lambda data: data.partition(b"\n")[0] + b"\ngarbage" * 99),
    ],
)
def test_a_bad_record_in_an_old_backup_is_left_out(coach, tmp_path, change):
    rewritten(backup := Path(shutil.copy(RELEASE / "backup.coach", tmp_path)), change)
    received = coach("import", backup, "--json")
    assert len(received["left_out"]) == 1
    assert len(received["added"]) + received["takes"] == 2
