import pytest
from playwright.sync_api import expect

from tests.rig import until
from tests.web.conftest import button, unlabelled


@pytest.mark.slow
def test_a_teachers_video_is_added_and_ones_own_film_is_judged_against_it(start_server, browse, ffmpeg, real):
    small = ["-vf", "fps=10,scale=360:640,tpad=start_duration=1.5", "-af", "adelay=1500:all=1"]
    teacher = ffmpeg("teacher.mov", "-ss", 4, "-t", 7, "-i", real / "videos/stage_1.mov", *small)
    mine = ffmpeg("mine.mkv", "-t", 6, "-i", real / "videos/stage_2.mov", "-vf", "fps=12,scale=360:640")
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Choose files").set_input_files(teacher)
    button(page, "Watch").click()
    until(lambda: page.evaluate("() => document.querySelector('dialog video')?.currentTime") > 0)
    page.reload()
    button(page, "Trim off the rest").click(timeout=120_000)
    until(lambda: server.json("/api/references/teacher")["duration"] < 7.1)
    assert unlabelled(page) == []
    page.get_by_label("Judge my video").set_input_files(mine)
    expect(page.get_by_text("lined up with the teacher by its sound")).to_be_visible(timeout=120_000)
    page.get_by_role("link", name="Review").click()
    expect(page.get_by_text("to the music, lined up by the sound")).to_be_visible()
    report = server.json("/api/takes")[0]["report"]
    assert (abs(report["music_offset"] - 2.05) < 0.04, report["score"] > 70) == (True, True)
