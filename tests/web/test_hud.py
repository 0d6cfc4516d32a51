import re
import threading
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect

from benchmarks.judging import changes
from coach_replay.demo import mistakes
from tests.rig import send, send_frames, until
from tests.web.conftest import overflows, unlabelled

FAULT_RED = """async (data) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(data)]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.drawImage(image, 0, 0);
    const p = context.getImageData(0, 0, image.width, image.height).data;
    let lit = 0;
    for (let i = 0; i < p.length; i += 4) lit += p[i] > 150 && p[i + 1] < 0.4 * p[i] && p[i + 2] > p[i + 1];
    return lit;
}"""


@contextmanager
def holding(sender, last_frame):
    """Repeats a frame, which changes nothing, so that the page does not say "No signal" while a test looks at it."""
    done = threading.Event()

    def repeat():
        while not done.wait(0.1):
            send_frames(sender, last_frame)

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_the_hud_shows_the_place_the_fault_and_the_summary_at_any_size(server, browse, student):
    name = "<img src=x> 舞"
    page = browse(server, "watch/%3Cimg%20src=x%3E%20%E8%88%9E")
    expect(page.locator(".cue")).to_have_text(f"Waiting for {name}")
    take = mistakes.limb_astray(student, (1.2, 3.8), "left_arm", np.radians([0, 0, -70]))
    dancer, teacher = (page.get_by_role("img", name=label) for label in ("The dancer", "The teacher"))
    with server.socket("capture", name) as sender:
        send(sender, type="start", reference="waltz", mode="clock", simulated=True)
        send_frames(sender, take[:80])
        with holding(sender, take[79:80]):
            expect(page.locator(".cue strong")).to_have_text("Left arm higher")
            expect(dancer).to_have_attribute("data-lit", "left_arm")
            expect(page.locator("[data-measure=d_sharp]")).to_have_text(re.compile(r"0\.[4-9]|1\.\d"))
            expect(page.locator(".cue small")).to_contain_text(re.compile("d[*#]: a shape"))
            expect(page.locator(".trace[data-explains=true] .share")).to_have_text(re.compile(r"Left arm [01]\.\d"))
            expect(page.get_by_text("Simulated")).to_be_visible()
            until(lambda: int(teacher.get_attribute("data-leads")) > 0)
            until(lambda: page.evaluate(FAULT_RED, list(dancer.screenshot())) > 200)
        for width, height in ((390, 800), (1920, 1080), (1280, 720)):
            page.set_viewport_size({"width": width, "height": height})
            until(lambda: not overflows(page))
            assert page.locator(".cue").bounding_box()["y"] < height - 80
        assert unlabelled(page) == []
        send_frames(sender, take[80:240])
    expect(page.get_by_label("Summary")).to_contain_text("the left arm goes")


def test_idle_legs_are_named_and_lit_together(start_server, browse, waltz, student):
    server = start_server("--reference", waltz)
    page = browse(server, "watch")
    take = changes.smaller(student, ["left_leg", "right_leg"], 0)
    with server.socket("capture", "ana") as sender:
        send(sender, type="start", reference="waltz", mode="clock")
        send_frames(sender, take[:100])
        with holding(sender, take[99:100]):
            expect(page.locator(".cue strong")).to_contain_text(re.compile("your (legs|knees)"))
            expect(page.get_by_role("img", name="The dancer")).to_have_attribute("data-lit", "legs")


def test_lost_silent_and_disconnected_are_shown_and_the_page_reconnects(start_server, browse, waltz, student):
    server = start_server("--reference", waltz)
    page = browse(server, "watch")
    expect(page.get_by_text("Waiting for a dancer")).to_be_visible()
    other = mistakes.limb_astray(
        mistakes.retimed(student, 32 - 2 * student.times), (-1, 99), "left_leg", np.array([0, 0, 1.5])
    )
    other = mistakes.limb_astray(other, (-1, 99), "right_leg", np.array([1.5, 0, 0]))
    state = page.locator(".state")
    with server.socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        expect(state).to_have_text("Waiting")
        send_frames(sender, other[:200])
        with holding(sender, other[199:200]):
            expect(state).to_have_text("Lost")
        expect(state).to_have_text("No signal")
        server.kill()
    expect(state).to_have_text("Disconnected")
    with start_server("--reference", waltz, port=server.port).socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[400:460])
        expect(page.locator(".place")).to_contain_text("0:15")


def test_a_disk_that_refuses_is_shown(start_server, browse, waltz, student):
    server = start_server("--reference", waltz, data=waltz / "data")
    page = browse(server, "watch/Ana")
    with server.socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[:30])
        expect(page.get_by_role("alert")).to_contain_text("This take is not being saved")
