import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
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
    button(page, "Judge it").click()
    expect(page.get_by_text("lined up with the teacher by its sound")).to_be_visible(timeout=120_000)
    page.get_by_role("link", name="Review").click()
    expect(page.get_by_text("to the music, lined up by the sound")).to_be_visible()
    report = server.json("/api/takes")[0]["report"]
    assert (abs(report["music_offset"] - 2.05) < 0.04, report["score"] > 70) == (True, True)


def test_a_video_plays_on_while_it_becomes_a_dance_and_a_failed_heavy_pass_is_shown(start_server, browse, solo, data):
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Choose files").set_input_files(solo)
    button(page, "Watch").click()
    until(lambda: page.wait_for_timeout(20) or [job for job in server.json("/api/jobs") if job["result"]])
    server.kill()
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    expect(page.locator(".card")).to_have_count(1)
    assert page.evaluate("() => !document.querySelector('dialog video').paused")

    (record,) = data.glob("jobs/*/job.json")
    assert json.loads(record.read_text())["stage"] == "waiting"  # for the heavy pass
    next(data.glob("jobs/*/video.*")).write_bytes(b"damaged while the server was away")
    start_server(port=server.port)
    expect(page.locator(".card")).to_contain_text("could not be tracked again more exactly")
    assert page.evaluate("() => !document.querySelector('dialog video').paused")
    button(page, "Close").click()
    button(page, "Dismiss").click()
    expect(page.locator(".card .note")).to_have_count(0)
    expect(page.get_by_role("link", name="Learn")).to_be_visible()


def test_two_films_that_are_dropped_at_once_become_takes_of_two_dancers(start_server, browse, coach, solo, tmp_path):
    coach("references", "add", solo, "--model", "full")
    (second := tmp_path / "second.mp4").write_bytes(solo.read_bytes())
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Judge my video").set_input_files([solo, second])
    page.get_by_label("The dancer in solo.mp4").fill("Ana")
    page.get_by_label("The dancer in second.mp4").fill("Bo")
    button(page, "Judge them").click()
    expect(page.get_by_role("link", name="Review")).to_have_count(2)
    ana, bo = server.json("/api/takes")
    assert [ana["dancer"], bo["dancer"]] == ["Ana", "Bo"]
    page.goto(f"{server.http}/#/takes/{ana['id']}?with={bo['id']}&at=0.6")
    expect(page.get_by_role("img", name=re.compile("(Ana|Bo)'s film"))).to_have_count(2)


FILMS = """async () => {
    const settled = (request) => new Promise((resolve) => { request.onsuccess = () => resolve(request.result); });
    const database = await settled(indexedDB.open('coach.films'));
    const takes = await settled(database.transaction('films').objectStore('films').getAllKeys());
    database.close();
    return takes;
}"""
#: A recorder that is stopped before its first picture leaves no film, and nothing on the page says when that has come.
NOTE_FILMING = """() => {
    const { start } = MediaRecorder.prototype;
    MediaRecorder.prototype.start = function (slice) {
        this.addEventListener('dataavailable', ({ data }) => { window.hasFilmed ||= data.size > 0; });
        start.call(this, slice);
    };
}"""


def test_the_browsers_film_of_a_take_goes_when_a_command_deletes_that_take(
    start_server, browse, coach, waltz, ffmpeg, real
):
    camera = ffmpeg("camera.mjpeg", "-ss", 28, "-t", 3, "-i", real / "camera/dancer.webm", "-r", 10, "-q:v", 6)
    server = start_server("--reference", waltz)
    settings = {"mode": "free", "handsFree": False, "film": True, "trackOnServer": True}
    page = browse(server, "rehearse/waltz", *fake_camera(camera), size=(640, 480), **settings)
    page.evaluate(NOTE_FILMING)
    button(page, "Start").click()
    until(lambda: page.evaluate("() => window.hasFilmed"))
    (take,) = until(lambda: [take for take in server.json("/api/takes") if take["frames"]])
    button(page, "Stop").click()
    page.get_by_role("link", name="Takes").click()
    until(lambda: page.evaluate(FILMS) == [take["id"]])
    coach("takes", "delete", take["id"])
    page.reload()
    until(lambda: page.evaluate(FILMS) == [])


#: After a moment of darkness, the dancer is in other colours for a while.
COSTUME = "negate=enable='between(t,4.6,7.2)',drawbox=c=black:t=fill:enable='between(t,4.5,4.75)+between(t,7.1,7.3)'"


@pytest.mark.slow
def test_a_dancer_who_was_lost_in_a_film_is_found_again_with_a_click(start_server, browse, coach, ffmpeg, real):
    teacher = ffmpeg("teacher.mp4", "-ss", 4, "-t", 8, "-i", real / "videos/cover_1.mp4", "-vf", "fps=12,scale=270:480")
    coach("references", "add", teacher, "--model", "full")
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Judge my video").set_input_files(ffmpeg("mine.mp4", "-i", teacher, "-vf", COSTUME))
    button(page, "Judge it").click()
    page.get_by_role("link", name="Review").click()
    expect(page.locator(".score")).to_contain_text("s not seen")
    expect(page.get_by_text("I lost sight of you from 0:0")).to_be_visible()
    (before,) = server.json("/api/takes")

    def click_on_the_dancer():
        button(page, "Click on yourself…").click()
        picture = button(page, "The dancer in the picture")
        until(lambda: page.evaluate("() => document.querySelector('.picker video').readyState") > 1)
        box = picture.bounding_box()
        picture.click(position={"x": 0.5 * box["width"], "y": 0.45 * box["height"]})

    click_on_the_dancer()
    expect(page.get_by_text("If I followed someone else")).to_be_visible(timeout=120_000)
    (after,) = server.json("/api/takes")
    assert after["report"]["coverage"] > before["report"]["coverage"] + 0.15
    assert after["report"]["music_pieces"] == before["report"]["music_pieces"]
    assert after["report"]["score"] > 85
    assert after["frames"] == before["frames"]
    expect(page.get_by_role("img", name="Your film")).to_be_visible()
    click_on_the_dancer()
    expect(page.get_by_role("alert")).to_contain_text("I already follow that person")
    assert server.json("/api/takes") == [after]
