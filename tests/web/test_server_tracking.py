"""A browser that is too slow to track, on the server's own machine."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
from tests.web.conftest import button

# A pose worker that takes 150 ms to find nobody.
SLOW_WORKER = "onmessage = () => setTimeout(() => postMessage({ landmarks: null }), 150)"
KEEP_CUES = """() => {
    window.cues = new Set();
    const keep = () => cues.add(document.querySelector('.cue')?.textContent);
    new MutationObserver(keep).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


def slow_the_tracker(page):
    page.context.route(
        "**/pose/worker.js", lambda route: route.fulfill(body=SLOW_WORKER, content_type="text/javascript")
    )


def test_the_picture_goes_to_the_server_only_once_the_offer_is_taken(start_server, browse, ffmpeg, real, waltz, data):
    camera = ffmpeg("camera.mjpeg", "-ss", 28, "-t", 3, "-i", real / "camera/dancer.webm", "-r", 15, "-q:v", 4)
    page, posted = browse(start_server("--reference", waltz), "library", *fake_camera(camera), handsFree=False), []
    slow_the_tracker(page)
    page.on("request", lambda request: request.method == "GET" or posted.append(request.url))
    page.get_by_role("link", name="Rehearse").click()
    expect(page.get_by_text("goes to the coach program on this computer")).to_be_visible()
    expect(page.locator("body")).to_have_attribute("data-frugal", "")
    assert posted == []
    # A picture is sent with a region only after one in which the server found the dancer.
    with page.expect_response(re.compile(r"/api/track\?.*region=([^,]+,){3}[^,]+$")) as followed:
        button(page, "Track in the coach program").click()
    assert followed.value.ok
    expect(page.get_by_text("Press Start when you're ready")).to_be_visible()
    assert all("/api/track?" in url for url in posted)
    assert [path.parent.name for path in sorted(data.glob("*/*"))] == ["dances", "motions"]


def test_an_empty_room_is_never_told_to_start(server, browse):
    page = browse(server, "library", *fake_camera(), handsFree=False)
    slow_the_tracker(page)
    page.evaluate(KEEP_CUES)
    page.get_by_role("link", name="Rehearse").first.click()
    expect(page.locator(".cue")).to_have_text("Step into view")
    assert [cue for cue in page.evaluate("() => [...cues]") if cue and "Start" in cue] == []


def test_a_browser_with_no_webgl_off_the_page_is_told_that_it_is_too_old(server, browse):
    """As Safari before 17, which is simulated here in Chromium."""
    page = browse(server, "library", *fake_camera(), handsFree=False)
    crippled = "OffscreenCanvas.prototype.getContext = () => null;"
    worker = crippled + server.request("/pose/worker.js")[2].decode()
    page.context.route("**/pose/worker.js", lambda route: route.fulfill(body=worker, content_type="text/javascript"))
    page.evaluate(f"() => {{ {crippled} }}")
    page.get_by_role("link", name="Rehearse").first.click()
    expect(page.get_by_role("alert")).to_contain_text("Safari and iOS need version 17")
    button(page, "Track in the coach program").click()
    expect(page.locator(".cue")).to_have_text("Step into view")


def test_a_browser_with_no_full_screen_gives_up_the_menu_instead(server, browse):
    page = browse(server, "library", *fake_camera(), handsFree=False)
    slow_the_tracker(page)
    page.evaluate("() => Object.defineProperty(document, 'fullscreenEnabled', { value: false })")
    page.get_by_role("link", name="Rehearse").first.click()
    button(page, "Full screen").click()
    expect(page.locator(".nav")).to_be_hidden()
    page.go_back()
    expect(page.locator(".nav")).to_be_visible()


@pytest.mark.parametrize("query", ["", "width=0", "width=7", "width=64&region=1,2", "width=64&region=1,2,nan,0"])
def test_a_picture_that_is_not_one_is_refused(server, query):
    status, _, answer = server.request(f"/api/track?{query}", bytes(4 * 64 * 64))
    assert (status, b"RGBA" in answer) == (400, True)
