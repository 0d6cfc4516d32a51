"""A browser that is too slow to track, on the server's own machine."""

import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
from tests.web.conftest import button

# A pose worker that takes 150 ms to find nobody.
SLOW_WORKER = "onmessage = () => setTimeout(() => postMessage({ landmarks: null }), 150)"


def test_the_picture_goes_to_the_server_only_once_the_offer_is_taken(start_server, browse, ffmpeg, real, waltz, data):
    camera = ffmpeg("camera.mjpeg", "-ss", 28, "-t", 3, "-i", real / "camera/dancer.webm", "-r", 15, "-q:v", 4)
    page, posted = browse(start_server("--reference", waltz), "library", *fake_camera(camera), handsFree=False), []
    page.context.route(
        "**/pose/worker.js", lambda route: route.fulfill(body=SLOW_WORKER, content_type="text/javascript")
    )
    page.on("request", lambda request: request.method == "GET" or posted.append(request.url))
    page.get_by_role("link", name="Rehearse").click()
    expect(page.get_by_text("goes to the coach program on this computer")).to_be_visible()
    expect(page.locator("body")).to_have_attribute("data-frugal", "")
    assert posted == []
    button(page, "Track in the coach program").click()
    expect(page.get_by_text("Press Start when you're ready")).to_be_visible()
    assert (all("/api/track?" in url for url in posted), posted[-1].count(",")) == (True, 3)
    assert not list(data.rglob("*.*"))


@pytest.mark.parametrize("query", ["", "width=0", "width=7", "width=64&region=1,2", "width=64&region=1,2,nan,0"])
def test_a_picture_that_is_not_one_is_refused(server, query):
    status, _, answer = server.request(f"/api/track?{query}", bytes(4 * 64 * 64))
    assert (status, b"RGBA" in answer) == (400, True)
