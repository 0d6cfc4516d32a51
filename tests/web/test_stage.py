"""The stage, as a new learner meets it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.judging import changes
from coach import Motion
from coach.motion.body import JOINT
from tests.browser import fake_camera
from tests.conftest import save
from tests.pupil import take_lesson
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled
from tests.web.test_lesson import position_of, skip_to_the_end

NO_CAMERA = "navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotFoundError'));"
#: Keeps the camera's stream in `camera`.
KEEPING_THE_CAMERA = """
const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (wanted) => (window.camera = await open(wanted));
"""
#: Whether all of an element is in the window, and nothing is over its corners.
IN_PLAIN_VIEW = """(one) => {
    const { left, right, top, bottom } = one.getBoundingClientRect();
    const corners = [[left + 9, top + 3], [right - 9, bottom - 3]];
    return corners.every(([x, y]) => one.contains(document.elementFromPoint(x, y)));
}"""


@pytest.fixture
def server(start_server, coach, waltz):
    """With the first two phrases of the demo's dance."""
    coach("references", "add", waltz)
    server = start_server()
    server.json("/api/references/waltz", {"trim": [0, 8], "beat": {"bpm": 120, "first": 0}}, "PATCH")
    return server


def opened_with(page, script):
    page.add_init_script(script)
    page.reload()
    return page


def stage_of(page):
    return page.get_by_label("Lesson").get_attribute("data-stage")


def test_with_no_camera_a_dance_is_looped_with_its_words_and_its_lesson_claims_nothing(server, browse):
    page = opened_with(browse(server, "rehearse/waltz", mode="free", countIn=False), NO_CAMERA)
    expect(page.locator(".cue")).to_contain_text("dance along, with no score")
    button(page, "Loop").click()
    button(page, "Start").click()
    expect(page.locator(".cue[data-kind=words]")).to_contain_text("arm")
    expect(page.locator(".cue .count")).to_be_visible()
    until(lambda: position_of(page) > 3)
    until(lambda: 0.2 < position_of(page) < 2)
    page.mouse.move(5, 5)
    button(page, "Learn").click()
    button(page, "Start").click()
    lesson = page.get_by_label("Lesson")
    for title in ("Watch", "Count by count", "Mark it"):
        expect(lesson).to_contain_text(title)
        page.keyboard.press("ArrowRight")
    expect(lesson).to_contain_text("Drill · Phrase A · 60%")
    expect(lesson).to_contain_text("Watch · Phrase B")
    skip_to_the_end(page)
    expect(lesson).to_contain_text(re.compile("Nothing was judged.*Not judged.*Phrase A"))
    assert server.json("/api/references/waltz/lesson?dancer=Me")["learned"] == 0
    assert server.json("/api/takes") == []


@pytest.mark.parametrize("size", [(390, 720), (720, 390)])
def test_on_a_phone_the_buttons_and_the_learners_picture_are_in_view(server, browse, size):
    page = browse(server, "rehearse/waltz?learn=1", *fake_camera(), size=size, trackOnServer=True)
    expect(page.locator(".cue")).to_contain_text("Step into view")
    picture = page.get_by_label("Your picture")
    assert picture.evaluate(IN_PLAIN_VIEW)
    assert picture.bounding_box()["height"] > size[1] / 3
    assert page.locator(".cue").evaluate(IN_PLAIN_VIEW)
    assert button(page, "Start").evaluate(IN_PLAIN_VIEW)
    opened_with(page, NO_CAMERA)
    assert button(page, "Try again").evaluate(IN_PLAIN_VIEW)
    button(page, "Leave the lesson").click()
    expect(button(page, "Learn")).to_be_visible()
    assert button(page, "Start").evaluate(IN_PLAIN_VIEW)
    assert not overflows(page)


def test_a_camera_that_is_unplugged_while_the_server_tracks_says_so(server, browse):
    page = opened_with(browse(server, "rehearse/waltz", *fake_camera(), trackOnServer=True), KEEPING_THE_CAMERA)
    expect(page.locator(".cue")).to_contain_text("Step into view")
    held = []
    page.route("**/api/track?*", lambda route: held.append(route))
    until(lambda: page.wait_for_timeout(50) or held)
    page.evaluate("camera.getVideoTracks()[0].dispatchEvent(new Event('ended'))")
    with page.expect_response("**/api/track?*"):
        held[0].continue_()
    page.wait_for_timeout(500)  # for that picture's answer to do its harm
    assert "unplugged" in page.get_by_role("alert").inner_text()


def test_a_lesson_waits_for_a_learner_who_has_left_and_goes_on_where_it_was(server, browse, suit, teacher):
    learner = suit(server, changes.out_of_view(teacher, (20, 99)))
    learner.dance_from(25, 0)
    page = browse(server, "rehearse/waltz?learn=1", bridge="suit", handsFree=False)
    expect(page.locator(".cue")).to_contain_text("Step into view")
    learner.dance_from(0, 0)
    expect(page.get_by_label("Lesson")).to_contain_text("Watch")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_label("Lesson")).to_contain_text("Count by count")
    learner.dance_from(25, 0)
    expect(page.get_by_role("alert")).to_contain_text("I can't see you, so I'll wait")
    assert "hands" not in page.locator(".hud").inner_text()
    learner.dance_from(0, 0)
    expect(button(page, "Pause")).to_be_attached()
    assert stage_of(page) == "walk"


def test_space_pauses_after_a_click_on_skip_and_a_tap_only_wakes_the_controls(server, browse, suit, teacher):
    suit(server, teacher)
    page = browse(server, "rehearse/waltz?learn=1", size=(390, 720), bridge="suit")
    expect(page.get_by_label("Lesson")).to_contain_text("Watch")
    page.mouse.move(5, 300)
    button(page, "Skip").click()
    expect(page.get_by_label("Lesson")).to_contain_text("Count by count")
    for label in ("Start", "Pause") * 10:  # some presses fall between one take and the next
        page.keyboard.press(" ")
        expect(button(page, label)).to_be_attached()
    assert stage_of(page) == "walk"
    expect(page.locator(".room")).to_have_attribute("data-faded", "true")
    menu, finger = page.get_by_role("link", name="Takes").bounding_box(), page.context.new_cdp_session(page)
    finger.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for kind, points in (("touchStart", [{"x": menu["x"] + 9, "y": menu["y"] + 9}]), ("touchEnd", [])):
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(page.locator(".room")).to_have_attribute("data-faded", "false")
    expect(button(page, "Pause")).to_be_visible()


def test_copying_a_teacher_whose_hands_are_up_steers_nothing(start_server, browse, suit, teacher, tmp_path):
    joints = teacher[:240].joints.copy()
    joints[:, [JOINT["left_wrist"], JOINT["right_wrist"]], 1] = 2.2
    reaching = Motion(teacher[:240].times, joints)
    server = start_server("--reference", save(tmp_path / "reach.jsonl", reaching))
    learner = suit(server, teacher)
    page = browse(server, "rehearse/reach?learn=1", bridge="suit")
    expect(page.get_by_label("Lesson")).to_contain_text("Watch")
    page.wait_for_timeout(300)  # a gesture counts only after the hands have been seen down
    learner.motion = reaching
    expect(page.get_by_label("Lesson")).to_contain_text("Count by count", timeout=40_000)


def test_a_double_click_on_begin_again_forgets_nothing(server, browse, suit, teacher):
    take_lesson(server, "waltz", "suit", teacher)
    suit(server, teacher)
    page = browse(server, "rehearse/waltz?learn=1", bridge="suit")
    expect(page.get_by_label("Lesson")).to_contain_text("From memory")
    skip_to_the_end(page)
    button(page, "Begin again").dblclick()
    expect(page.get_by_role("dialog")).to_be_visible()
    assert server.json("/api/references/waltz/lesson?dancer=suit")["learned"] == 1
    button(page, "Forget what I've learned, and begin").click()
    expect(page.get_by_label("Lesson")).to_contain_text("Watch · Phrase A")
    assert server.json("/api/references/waltz/lesson?dancer=suit")["learned"] == 0


def test_learn_pressed_while_the_server_restarts_opens_when_it_is_back(server, start_server, browse, suit, teacher):
    page = browse(server, "library", bridge="suit")
    learn = page.get_by_role("link", name="Learn")
    expect(learn).to_be_visible()
    server.stop()
    learn.click()
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    suit(start_server(port=server.port), teacher)
    expect(page.get_by_label("Lesson")).to_contain_text("Watch")


def test_someone_who_sits_is_asked_once_and_their_score_says_so(server, browse, suit, teacher):
    learner = suit(server, changes.seated(teacher[:241]))
    page = browse(server, "rehearse/waltz", bridge="suit", mode="free")
    button(page, "Start").click()
    button(page, "Yes, leave out my legs").click()
    expect(page.get_by_text("Are you dancing seated?")).to_be_hidden()
    page.reload()
    button(page, "Start").click()
    expect(page.locator(".titles")).to_contain_text("seated")
    learner.dance_from(0)
    summary = page.get_by_label("Summary")
    expect(summary).to_contain_text("Judged seated")
    expect(summary).to_contain_text("Nothing to mend")
    expect(summary.get_by_role("button", name="Drill")).to_have_count(0)
    page.keyboard.press("o")
    expect(page.get_by_label("I dance seated")).to_be_checked()
    page.get_by_label("Left arm").click()
    expect(page.get_by_label("Left arm")).to_be_checked()
    assert server.json("/api/ability?dancer=suit") == {"seated": True, "aside": ["left_arm"]}
    assert unlabelled(page) == []


def test_a_drill_keeps_the_side_that_the_learner_danced(start_server, browse, suit, waltz, teacher):
    server = start_server("--reference", waltz)
    wrong = changes.blended(teacher, changes.hanging(teacher, "left_arm"), (8, 12)).mirrored()
    take = server.dance("Ana", wrong[:480], reference="waltz", mode="clock", either_side=True)[0]["id"]
    until(lambda: server.json("/api/takes")[0]["report"])
    suit(server, wrong)
    page = browse(server, f"takes/{take}", bridge="suit")
    page.get_by_role("link", name="Drill this").first.click()
    button(page, "Start").click()
    expect(page.locator(".titles")).to_contain_text("mirror image")
    (start,) = (one["take"]["start"] for one in server.json("/api/dancers"))
    assert start["mirror"]
    assert not start.get("either_side")


#: The brightest of the teacher's pixels at the left and right edges of her picture.
AT_THE_EDGES = """(picture) => {
    const canvas = Object.assign(document.createElement('canvas'), { width: picture.width, height: picture.height });
    const pen = canvas.getContext('2d');
    pen.drawImage(picture, 0, 0);
    const edge = (x) => Math.max(...pen.getImageData(x, 0, 1, 0.7 * picture.height).data.filter((_, n) => n % 4 < 3));
    return Math.max(edge(1), edge(picture.width - 3));
}"""


def test_the_teacher_at_full_stretch_and_her_phrases_names_fit(start_server, browse, waltz, teacher):
    server = start_server("--reference", waltz)
    phrases = [{"name": "Lighthouse", "start": 4 * n, "end": 4 * n + 4} for n in range(8)]
    server.json("/api/references/waltz", {"phrases": phrases}, "PATCH")
    reach = abs(teacher.joints[:, :, 0] - teacher.joints[:, [JOINT["pelvis"]], 0]).max(axis=1)
    widest = teacher.times[np.argmax(reach)]
    page = browse(server, f"rehearse/waltz?from={widest}&to=32", size=(1280, 800), bridge="suit")
    until(lambda: position_of(page) == pytest.approx(widest))
    shot = list(page.locator(".fading").screenshot())
    picture = page.evaluate_handle("(bytes) => createImageBitmap(new Blob([new Uint8Array(bytes)]))", shot)
    assert picture.evaluate(AT_THE_EDGES) < 70
    expect(page.locator(".phrase").first).to_have_text("Lighthouse")
    assert page.locator(".phrase").evaluate_all("(all) => all.every((one) => one.scrollWidth <= one.clientWidth)")


def test_a_restart_is_called_a_lost_server_and_the_lesson_goes_on(server, start_server, browse, suit, teacher):
    learner = suit(server, teacher)
    page = browse(server, "rehearse/waltz?learn=1", bridge="suit")
    expect(page.get_by_label("Lesson")).to_contain_text("Watch")
    learner.done.set()  # a server that is going ends its dancers' takes before it closes their pages' sockets
    expect(page.get_by_role("alert")).to_contain_text("bridge has stopped sending")
    server.stop()
    expect(page.get_by_role("alert")).to_contain_text("The connection to the server was lost")
    suit(start_server(port=server.port), teacher)
    expect(button(page, "Pause")).to_be_attached()


def test_try_it_yourself_opens_the_lesson(start_server, browse):
    page = browse(start_server("--no-open", command="demo"))
    page.get_by_role("link", name="Try it yourself").click()
    expect(button(page, "Leave the lesson")).to_be_visible()
