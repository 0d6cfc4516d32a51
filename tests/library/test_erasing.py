"""After a deletion, the data folder and the cache are searched for what was deleted."""

import os
from pathlib import Path

import pytest

from coach.errors import StorageError
from coach.library import built
from coach.library.library import Library
from tests.server.test_video_jobs import job_at, send_video

LESSON = "/api/references/waltz/lesson"


def traces(data, *words):
    """The files in the data folder and the cache that hold any of `words`, in their names or their bytes."""
    files = [path for folder in (data, Path(os.environ["COACH_CACHE"])) for path in folder.rglob("*") if path.is_file()]
    return [path for path in files if any(word.encode() in bytes(path) + path.read_bytes() for word in words)]


@pytest.fixture
def studio(start_server, coach, waltz, teacher):
    """A server with one dance, and a take and a lesson of each of two dancers."""
    coach("references", "add", waltz)
    server = start_server()
    for dancer in ("Anastasia", "Bartholomew"):
        server.dance(dancer, teacher[:20], reference="waltz")
        server.lesson("waltz", dancer, "begin")
    return server


@pytest.mark.parametrize("by", ["page", "command"])
def test_nothing_is_left_of_a_dancer_and_the_other_loses_nothing(studio, coach, data, by):
    (take,) = studio.json("/api/takes?dancer=Anastasia")
    asked = [studio.json("/api/jobs", {"kind": "export", "target": take["id"]})["id"] for _ in range(2)]
    assert asked == [job_at(studio, "done")["id"]] * 2
    (dancer,) = Library(data).dancers.ids_named("Anastasia")
    (data / f"lessons/{dancer}-{'0' * 32}.json").write_text('{"version": 3, "mar')
    assert traces(data, "Anastasia")
    if by == "page":
        studio.json("/api/takes?dancer=Anastasia", method="DELETE")
    else:
        coach("takes", "delete", "--dancer", "Anastasia", "--yes")
    assert (traces(data, "Anastasia", dancer, take["id"]), list(data.rglob("*.mp4"))) == ([], [])
    assert (studio.json("/api/jobs"), studio.request(f"/api/jobs/{asked[0]}/video")[0]) == ([], 404)
    (other,) = studio.json("/api/takes?latest=5")
    assert studio.json("/api/takes/deleted", [take["id"], other["id"]]) == [take["id"]]
    assert (studio.json("/api/takes/dancers"), len(list(data.glob("lessons/*")))) == (["Bartholomew"], 1)


def test_a_lesson_that_is_not_to_be_kept_is_not_and_goes_with_its_dancer(studio, data):
    def stage_after(move):
        return studio.lesson("waltz", "Cordelia", move, record=False)["step"]["stage"]

    assert [stage_after(move) for move in ("begin", "skip", "resume")] == ["watch", "walk", "walk"]
    assert traces(data, "Cordelia") == []
    studio.json("/api/takes?dancer=Cordelia", method="DELETE")
    assert stage_after("resume") == "watch"


def test_a_server_that_keeps_no_takes_keeps_no_film(start_server, waltz, ffmpeg, data):
    server, film = start_server("--reference", waltz, "--no-record"), ffmpeg("a.mp4", "-f", "lavfi", "-i", "color=d=1")
    status, _, body = send_video(server, film, kind="take", target="waltz", name="Ana")
    assert (status, b"keeps no takes" in body, list(data.rglob("*.mp4"))) == (400, True, [])


def test_nothing_is_left_of_a_filmed_dance(coach, ffmpeg, real, data):
    clip = ffmpeg("solo.avi", "-ss", 6, "-t", 1, "-i", real / "videos/stage_1.mov", "-vf", "fps=10,scale=270:480")
    cache = Path(os.environ["COACH_CACHE"])
    before = set(cache.rglob("*.*"))
    coach("references", "add", clip, "--model", "full")
    coach("references", "remove", "solo")
    left = {path.parent.name for path in data.glob("*/*")}
    assert (left, set(cache.rglob("*.*")) - before) == ({"deleted"}, set())


def test_a_file_that_cannot_be_deleted_is_not_passed_over_in_silence(coach, waltz, data):
    coach("references", "add", waltz)
    (stuck := data / "media" / f"{'0' * 32}.mp4").mkdir(parents=True)  # even the superuser cannot unlink a folder
    with pytest.raises(StorageError, match=f"{stuck.name} could not be deleted"):
        Library(data).remove_dance("waltz")


def test_adding_a_dance_again_mends_its_damaged_motion(coach, waltz, data):
    coach("references", "add", waltz)
    (motion,) = data.glob("motions/*")
    motion.write_bytes(b"PK")
    built.forget(motion.stem)
    assert "add its recording again" in coach("score", "waltz", waltz, status=1)
    coach("references", "add", waltz)
    assert coach("score", "waltz", waltz, "--json")["score"] == 100
