import re
import time

import numpy as np
from playwright.sync_api import expect

from benchmarks.labelling.mounting import attach_sensors
from coach.motion.body import opposite
from tests.bodies import bvh, in_layout, npy
from tests.conftest import stored
from tests.formats.test_points import motive
from tests.formats.test_sensors import sensor_table
from tests.rig import until
from tests.web.conftest import button, unlabelled


def choose(page, **files):
    page.get_by_label("Choose files").set_input_files(
        [
            {
                "name": name.replace("_", "."),
                "mimeType": "",
                "buffer": content.encode() if isinstance(content, str) else content,
            }
            for name, content in files.items()
        ]
    )


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")


def test_a_motion_file_with_music_is_added_edited_and_deleted(start_server, browse, ffmpeg, teacher):
    server = start_server()
    page = browse(server, "library")
    choose(page, tango_bvh=bvh(teacher), song_wav=ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=d=3").read_bytes())
    enter(page, "Dance starts at (s)", "1.5")
    button(page, "Add the dance").click()
    page.get_by_role("link", name="Edit").click()

    def saved(check):
        return until(lambda: check(server.json("/api/references/tango")))

    enter(page, "Name of the dance", "<b>Tango</b>")
    enter(page, "Beats a minute", "120")
    button(page, "One phrase for each eight").click()
    expect(page.get_by_label("Start of phrase 3")).to_have_value("8")
    enter(page, "Name of phrase 2", "Rowing")
    button(page, "Merge with next").nth(2).click()
    page.get_by_label("Position").fill("6")
    button(page, "Split here").click()
    expect(page.locator(".place")).to_contain_text("Eight 2 · count 5")
    page.get_by_role("slider", name="Start of Rowing").press("ArrowRight")
    saved(lambda detail: detail["phrases"][1]["start"] == 4.1)
    phrases = server.json("/api/references/tango")["phrases"][1:5]
    assert [(p["name"], p["start"]) for p in phrases] == [("Rowing", 4.1), ("B", 6), ("C", 8), ("E", 16)]
    assert unlabelled(page) == []
    page.evaluate("() => { let now = 0; performance.now = () => now; window.wait = (ms) => { now += ms; }; }")
    for _ in range(6):
        page.evaluate("() => wait(600)")
        button(page, "Tap").or_(page.get_by_role("button", name="Tap ")).click()
    saved(lambda detail: detail["beat"]["bpm"] == 100)
    button(page, "Start here").click()
    saved(lambda detail: (round(detail["duration"]), detail["media"]["offset"]) == (26, 7.5))

    page.get_by_role("link", name="Dances").click()
    expect(page.get_by_role("heading", name="<b>Tango</b>")).to_be_visible()
    button(page, "Delete").click()
    button(page, "Delete the dance").click()
    expect(page.locator(".card")).to_have_count(0)


def test_bad_files_and_a_cancelled_video_leave_nothing(start_server, browse, ffmpeg, data, real):
    page = browse(start_server(), "library")
    empty = ffmpeg("room.webm", "-f", "lavfi", "-i", "testsrc=d=1:r=10", "-c:v", "libvpx").read_bytes()
    for files, says in [
        ({"a_mp4": b"not a video"}, "not video or sound"),
        ({"room_webm": empty}, "couldn't find a dancer"),
        ({"a_bvh": "HIERARCHY"}, "a.bvh: not a whole BVH"),
    ]:
        choose(page, **files)
        expect(page.get_by_role("alert")).to_contain_text(says)
        if "a_mp4" in files:  # that is said on the page itself, until the next drop
            continue
        button(page, "Dismiss").click() if "room_webm" in files else page.keyboard.press("Escape")
        expect(page.get_by_role("alert")).to_have_count(0)
    long = ffmpeg("long.mov", "-stream_loop", 5, "-i", real / "videos/stage_1.mov", "-c", "copy")
    choose(page, long_mov=long.read_bytes())
    until(lambda: list(data.glob("jobs/*")))
    expect(page.get_by_role("dialog")).to_have_count(0)
    button(page, "Cancel").click()
    until(lambda: not list(data.glob("jobs/*")))

    held = []  # the job has started, but the page has not heard so
    page.route(
        "**/api/jobs",
        lambda route: held.append((route, route.fetch())) if route.request.method == "POST" else route.fallback(),
    )
    choose(page, long_mov=long.read_bytes())
    until(lambda: page.wait_for_timeout(50) or held)
    page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    held[0][0].fulfill(response=held[0][1])
    until(lambda: page.wait_for_timeout(50) or not list(data.glob("jobs/*")))
    assert stored(data) == []


def test_a_person_is_picked_and_sensors_are_corrected(start_server, browse, teacher):
    server = start_server()
    page = browse(server, "library")
    choose(page, duet_csv=motive({"Ana": teacher[:90], "Bo": teacher[90:180]}))
    page.get_by_label("Who is the teacher").select_option("Bo")
    button(page, "Add the dance").click()
    expect(page.locator(".card")).to_have_count(1)

    sensors = attach_sensors(teacher, 15, np.random.default_rng(0))
    choose(page, old_csv=sensor_table(sensors, teacher.times))
    hand = page.locator(".sensors select").nth(sensors.parts.index("left_hand"))
    expect(hand).to_have_value("left_hand")
    button(page, "Swap left and right").click()
    expect(hand).to_have_value(opposite("left_hand"))
    button(page, "Add the dance").click()
    expect(page.locator(".card")).to_have_count(2)
    joints = np.frombuffer(server.request("/api/references/old/motion")[2], "<f4").reshape(-1, 15, 4)
    assert joints[0, 5, 0] < joints[0, 11, 0]  # the left wrist is now the one toward −X


def test_where_the_sides_of_sensors_are_in_doubt_one_question_settles_them(start_server, browse, teacher):
    page = browse(start_server(), "library")
    sensors = attach_sensors(teacher[:90], 15, np.random.default_rng(0))
    sensors.points[..., 2] = 0.001  # with no depth, nothing shows which way the dancer faces
    choose(page, old_csv=sensor_table(sensors, teacher.times[:90]))
    question = page.get_by_role("group", name="Which hand is the left?")
    expect(question.get_by_role("button")).to_have_count(2)
    question.get_by_role("button", name=f"S{sensors.parts.index('right_hand') + 1}", exact=True).click()
    expect(page.locator(".sensors select").nth(sensors.parts.index("right_foot"))).to_have_value("left_foot")
    expect(question).to_have_count(0)


def test_a_dance_is_recorded_from_a_bridge(start_server, browse, suit, teacher):
    server = start_server()
    suit(server, teacher).dance_from(0)
    page = browse(server, "library", bridge="suit")
    button(page, "Record a dance").click()
    began = time.monotonic()
    button(page, "Record").click()
    expect(page.get_by_role("status")).to_contain_text(re.compile(r"Recording 0:(0[2-9]|[1-5]\d)"))
    held = []
    page.route("**/api/uploads/**", lambda route: held.append(route), times=1)
    button(page, "Stop and save").click()
    counted_in_and_recorded = time.monotonic() - began
    expect(button(page, "Saving…")).to_be_disabled()
    until(lambda: page.wait_for_timeout(10) or held)[0].continue_()
    expect(page.get_by_role("heading", name="My dance")).to_be_visible()
    assert 1 < server.json("/api/references")[0]["duration"] < counted_in_and_recorded - 3


def test_a_file_that_is_too_large_is_refused_before_any_of_it_is_sent(start_server, browse, tmp_path):
    with (huge := tmp_path / "huge.mp4").open("wb") as file:
        file.truncate(5 * 1024**3)  # it takes no room
    page = browse(start_server(), "library")
    methods = []
    page.on("request", lambda request: methods.append(request.method))
    page.get_by_label("Choose files").set_input_files(huge)
    expect(page.get_by_role("alert")).to_contain_text("at most 4 GB")
    assert "PUT" not in methods


def test_a_file_with_no_frame_rate_is_added_only_once_that_is_filled_in(start_server, browse, teacher, tmp_path):
    (path := tmp_path / "points.npy").write_bytes(npy(in_layout(teacher[:240], "kinect_v2")))
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Choose files").set_input_files(path)
    expect(page.get_by_text("does not say how many frames")).to_be_visible()
    expect(button(page, "Add the dance")).to_be_disabled()
    page.get_by_label("Frames a second").fill("60")
    page.get_by_label("Frames a second").press("Enter")
    button(page, "Add the dance").click()
    (added,) = until(lambda: server.json("/api/references"))
    assert round(added["duration"]) == 4
