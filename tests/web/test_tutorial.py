"""Tutorials that are spliced from real clips, from the file to the lesson."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.splicing import Scene, splice
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled

SCREENED = "() => document.querySelector('.screening video')?.currentTime ?? 0"


@pytest.mark.slow
def test_a_long_tutorial_is_learned_from_at_once_and_its_guesses_are_corrected(
    start_server, browse, suit, teacher, real, tmp_path
):
    clip = real / "videos/cover_1.mp4"
    scenes = [
        Scene("card", 23),
        Scene("talk", 5, clip, 5),
        Scene("showing", 8, clip, 8, 0.5),
        Scene("talk", 5, clip, 5),
    ]
    video = splice([*scenes, Scene("dance", 4, clip, 8), Scene("card", 3)], tmp_path / "steps.mp4", fps=10)
    server, path = start_server(), "/api/references/steps"
    suit(server, teacher)
    page = browse(server, "library", bridge="suit")
    page.locator("input[type=file]").first.set_input_files(video)
    page.get_by_role("link", name="Edit").click()
    assert server.json(path)["origin"] == pytest.approx(41, abs=0.7)
    until(lambda: server.json("/api/jobs")[0]["stage"] == "done", timeout=120)
    assert server.json(path)["duration"] == pytest.approx(4, abs=0.8)
    rows = page.get_by_label("In the video").get_by_role("listitem")
    expect(rows).to_contain_text(["Nobody", "Not dancing", re.compile("showing of .* at (49|50|51)%"), "The dance"])
    assert (unlabelled(page), overflows(page)) == ([], False)
    button(page, "Teach this one").click()
    until(lambda: abs(server.json(path)["origin"] - 28) < 0.7)
    button(page, "Undo").click()
    until(lambda: abs(server.json(path)["origin"] - 41) < 0.7)

    page.goto(f"{server.http}/#/rehearse/steps?learn=1")
    lesson = page.get_by_label("Lesson")
    expect(lesson).to_contain_text("Watch")
    page.keyboard.press("ArrowRight")
    expect(lesson).to_have_text(re.compile("^The teacher explains"))
    until(lambda: 23 < page.evaluate(SCREENED) < 28)
    expect(lesson).to_have_text(re.compile("^The teacher shows it slowly"))
    until(lambda: 28 < page.evaluate(SCREENED) < 36)


@pytest.mark.slow
def test_a_real_slow_tutorial_is_added_to_its_dance_and_judged_against_it(
    start_server, browse, coach, ffmpeg, real, data
):
    small = ("-vf", "fps=8,scale=270:480")
    full = ffmpeg("shirt.mp4", "-i", real / "tutorials/shirt.mp4", *small)
    slow = ffmpeg("slow.mp4", "-t", 12, "-i", real / "tutorials/shirt_slow.mp4", *small)
    found = coach("inspect", slow, "--json")
    assert (found["dancing"], found["showings"]) == ([{"start": 0, "end": pytest.approx(12, abs=0.3)}], [])
    report = coach("score", full, slow, "--clock", "--json", "--model", "full")
    assert report["music_rate"] == pytest.approx(0.5, rel=0.02)
    assert report["music_offset"] == pytest.approx(6.28, abs=0.1)
    assert report["timing"] > 60

    coach("references", "add", full, "--model", "full")
    server, path = start_server(), "/api/references/shirt"
    page = browse(server, "library/shirt")
    page.get_by_label("Add a slow tutorial").set_input_files(slow)
    expect(page.get_by_label("In the video")).to_contain_text(re.compile("Video 2.*showing of 0:06.*at 50%"))
    turn = server.lesson(path.rpartition("/")[2], "Me", "begin")
    while not turn["step"]["clip"]:
        assert turn["step"]["stage"] != "done"
        turn = server.lesson(path.rpartition("/")[2], "Me", "skip")
    assert server.request(f"{path}/showings/{turn['step']['clip']['video']}")[2] == slow.read_bytes()
    server.json(path, method="DELETE")
    assert not list((data / "media").iterdir())
