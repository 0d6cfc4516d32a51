import json
import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.judging import changes
from coach_replay.demo import dance
from coach_replay.demo.puppet import Key, animate
from tests.browser import fake_camera
from tests.rig import receive, until
from tests.web.conftest import button, overflows, unlabelled

HEARD = """() => {
    const media = document.querySelector('video');
    return [media.currentTime, media.paused ? 0 : media.playbackRate, Date.now() / 1000, media.preservesPitch];
}"""
#: A slow machine, whose page gets round to its messages up to half a second late.
BUSY = """() => setInterval(() => {
    for (const end = performance.now() + 500; performance.now() < end; );
}, 700)"""


def position(page):
    return float(page.locator(".place").get_attribute("data-position"))


def test_to_the_music_a_loop_counts_in_is_timed_by_what_is_heard_and_speeds_up(
    start_server, browse, suit, coach, ffmpeg, waltz, teacher
):
    coach(
        "references",
        "add",
        waltz,
        "--music",
        ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=d=36", "-ar", 8000),
        "--offset",
        2,
    )
    server = start_server()
    dancer = suit(server, teacher)
    page = browse(server, "rehearse/waltz?from=12&to=15", size=(800, 600), bridge="suit", speedUp=True, handsFree=False)
    page.get_by_label("Speed").select_option("0.8")
    assert (unlabelled(page), overflows(page)) == ([], False)

    def listen():
        seconds, rate, at, pitch_kept = page.evaluate(HEARD)
        dancer.at = lambda now: seconds - 2 + rate * (now - at)
        return pitch_kept and rate

    with server.socket("feedback", "suit", full=True) as viewer:
        button(page, "Start").click()
        expect(page.locator(".count-in")).to_be_visible()
        until(lambda: listen() == 0.8)
        until(lambda: listen() > 0.85)
        button(page, "Stop").click()
        offsets = []
        while (message := receive(viewer))["type"] != "report":
            offsets += [message["feedback"]["offset_ms"]] if message["type"] == "view" else []
    assert (message["lap"], abs(np.median([offset for offset in offsets if offset is not None])) < 90) == (True, True)


def test_a_take_that_was_too_slow_to_judge_ends_by_saying_so(start_server, browse, suit, waltz, student):
    server = start_server("--reference", waltz)
    dancer = suit(server, student)
    dancer.fps = 5
    page = browse(server, "rehearse/waltz", size=(800, 600), bridge="suit", mode="free", handsFree=False)
    with server.socket("feedback", "suit") as viewer:
        button(page, "Start").click()
        expect(button(page, "Stop")).to_be_visible()
        dancer.dance_from(3)
        until(lambda: receive(viewer).get("too_slow") and (receive(viewer)["position"] or 0) > 9)
    button(page, "Stop").click()
    expect(page.get_by_label("Summary")).to_contain_text("Tracking was too slow")


def test_at_my_pace_starts_hands_free_follows_the_dancer_speaks_and_offers_a_drill(
    start_server, browse, suit, waltz, student
):
    server = start_server("--reference", waltz)
    dancer = suit(server, changes.blended(student, changes.hanging(student, "left_arm"), (28, 40)))
    page = browse(server, "rehearse/waltz", size=(800, 600), bridge="suit", mode="free", speak=True)
    expect(page.locator(".cue")).to_have_text("Hold both hands up to start")
    dancer.dance_from(3, 0)
    expect(button(page, "Stop")).to_be_visible()
    dancer.dance_from(24)
    until(lambda: position(page) > 26)
    dancer.dance_from(dancer.at(time.time()), 0)
    expect(page.locator(".state")).to_have_text("Paused")
    assert position(page) == pytest.approx(dancer.at(0), abs=0.5)
    dancer.dance_from(13)
    until(lambda: 14 < position(page) < 20)
    dancer.dance_from(28)
    expect(page.get_by_label("Summary")).to_contain_text("of 100")
    assert any(text.startswith("Score") for text in page.evaluate("() => spoken"))
    page.get_by_role("button", name=re.compile("Drill")).click()
    expect(page.locator(".count-in")).to_be_visible()
    expect(button(page, "Loop")).to_have_attribute("aria-pressed", "true")
    page.locator("h1").click()
    page.keyboard.press("Space")
    expect(button(page, "Start")).to_be_visible()


def test_the_delay_is_measured_on_a_busy_page_and_the_two_mirrors_are_separate(start_server, browse, suit, waltz):
    server = start_server("--reference", waltz)
    drumming = animate(
        [Key(n > 0, arm, arm, dance.L, dance.R) for n, arm in enumerate([dance.LOW, dance.HIGH, dance.LOW])],
        bpm=150,
        rate=60,
    )
    dancer = suit(server, drumming)
    page = browse(server, "rehearse/waltz", size=(800, 700), bridge="suit", handsFree=False)
    button(page, "Options").click()
    page.get_by_label("Show me as in a mirror").uncheck()
    page.get_by_label("I dance the mirror image").check()
    assert unlabelled(page) == []
    button(page, "Measure the delay…").click()
    button(page, "Start the clicks").click()
    first = float(page.locator("[data-first-click]").get_attribute("data-first-click")) + page.evaluate(
        "() => performance.timeOrigin / 1000"
    )
    dancer.at = lambda now: (now - first - 0.15) % 0.8
    busy = page.evaluate(BUSY)
    expect(page.get_by_role("dialog")).to_contain_text(re.compile("Measured|I couldn't see"))
    page.evaluate("(busy) => clearInterval(busy)", busy)
    assert 130 < float(page.get_by_label("Delay in milliseconds").input_value()) < 220
    button(page, "Close").click()
    button(page, "Start").click()
    assert until(lambda: server.json("/api/dancers")[0]["take"]["start"].get("mirror"))
    expect(page.locator(".flipped")).to_have_count(0)


@pytest.mark.parametrize(
    ("flags", "script", "says"),
    [
        (["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream=deny"], "", "The camera was refused"),
        (
            ["--use-fake-device-for-media-stream=device-count=0", "--use-fake-ui-for-media-stream"],
            "",
            "No camera was found",
        ),
        ([], "Object.defineProperty(window, 'isSecureContext', { value: false })", "only over HTTPS"),
        (fake_camera(), "", "Step into view"),
    ],
)
def test_trouble_with_the_camera_is_explained(server, browse, flags, script, says):
    page = browse(server, "library", *flags, size=(800, 600))
    page.evaluate(f"() => {{ {script} }}")
    page.get_by_role("link", name="Rehearse").first.click()
    expect(page.get_by_text(says)).to_be_visible()


def test_no_picture_that_waited_for_the_pose_model_to_load_is_sent(server, browse):
    page = browse(server, "library", *fake_camera(), size=(800, 600), trackOnServer=True)
    sent = []
    held = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda text: sent.append(json.loads(text))))
    page.route("**/api/track?*", lambda route: held.append(route), times=1)
    page.get_by_role("link", name="Rehearse").first.click()
    until(lambda: page.wait_for_timeout(20) or held)
    loading_at = page.evaluate("() => performance.now() / 1000")
    page.wait_for_timeout(3000)
    held[0].continue_()
    frames = until(lambda: page.wait_for_timeout(20) or [message for message in sent if "points" in message])
    assert frames[0]["t"] > loading_at + 1


@pytest.mark.slow
def test_the_real_pose_model_learns_a_video_and_then_follows_it_through_the_camera(
    start_server, browse, ffmpeg, real, data, coach
):
    cut = ["-ss", 28, "-t", 13, "-i", real / "camera/dancer.webm"]
    video, camera = (
        ffmpeg("lesson.webm", *cut, "-r", 15, "-g", 10, "-b:v", "600k", "-c:v", "libvpx"),
        ffmpeg("camera.mjpeg", *cut, "-r", 30, "-q:v", 4),
    )
    coach("references", "add", video, "--model", "full")
    server = start_server()
    page = browse(server, "library", *fake_camera(camera), size=(800, 600), mode="free", handsFree=False, film=True)
    page.get_by_role("link", name="Rehearse").click()
    assert server.json("/api/references/lesson")["media"] == {"kind": "video", "offset": 0, "tracked": True}

    sent, uploads = [], []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    page.on("request", lambda request: request.method == "GET" or uploads.append(request.url))
    page.reload()
    expect(page.get_by_role("img", name="The teacher's video")).to_be_visible()
    with server.socket("feedback", "Me") as viewer:
        button(page, "Start").click()
        first = until(lambda: next((frame for frame in [receive(viewer)] if frame["state"] == "following"), None))
        frames = [first]
        while frames[-1]["t"] < first["t"] + 14:
            frames.append(receive(viewer))
    # The camera plays the same 13 seconds round and round, so time minus position is one constant, modulo 13.
    phases = np.exp(
        2j
        * np.pi
        / 13
        * np.array([frame["t"] - frame["position"] for frame in frames if frame["position"] is not None])
    )
    errors = abs(np.angle(phases / phases.mean())) * 13 / (2 * np.pi)
    assert np.sum(errors < 0.6) > 0.7 * len(frames)
    button(page, "Stop").click()
    expect(page.get_by_label("Summary")).to_be_visible()
    page.get_by_role("link", name="Review").click()
    page.get_by_label("Time").fill("5")
    film = page.get_by_role("img", name="Your film").locator("video")
    until(lambda: 4.5 < film.evaluate("(film) => film.currentTime") < 5.5)
    button(page, "Delete my film").click()
    expect(film).to_have_count(0)
    assert uploads == []
    assert all(len(message) < 2500 and set(json.loads(message)) & {"type", "points"} for message in sent)
    assert any("picture" in json.loads(message) for message in sent)
    assert any({"aspect", "either_side"} <= set(json.loads(message)) for message in sent)
    assert len(list((data / "media").iterdir())) == 1
