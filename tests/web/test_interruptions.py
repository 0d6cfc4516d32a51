"""Pages that go away, lose sight of the dancer or may not play."""

import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
from tests.rig import until
from tests.web.conftest import button

# WebKit's rule, simulated: an element may play only once it has been played during a real gesture.
WEBKIT = """
const allowed = new WeakSet();
const play = HTMLMediaElement.prototype.play;
HTMLMediaElement.prototype.play = function () {
  if (window.event?.isTrusted && ["click", "keydown"].includes(window.event.type)) allowed.add(this);
  return allowed.has(this) || this.muted ? play.call(this) : Promise.reject(new DOMException("", "NotAllowedError"));
};
"""
WAKE_LOCKS = """
window.awake = 0;
navigator.wakeLock.request = async () => { awake++; return { release: () => awake-- }; };
"""
HIDE = """() => {
  Object.defineProperty(document, 'hidden', { value: true, configurable: true });
  document.dispatchEvent(new Event('visibilitychange'));
}"""
SOCKETS = """
window.sockets = [];
window.WebSocket = class extends WebSocket { constructor(url) { super(url); sockets.push(this); } };
"""


def dancing(server):
    return [dancer["take"]["start"].get("reference") for dancer in server.json("/api/dancers")]


def test_a_bridges_take_ends_with_the_page_that_started_it(start_server, browse, suit, waltz, student):
    server = start_server("--reference", waltz)
    suit(server, student)
    page = browse(server, "library", size=(800, 600), bridge="suit", mode="free")
    page.evaluate(f"() => {{ {WAKE_LOCKS} }}")
    page.get_by_role("link", name="Rehearse").click()
    button(page, "Start").click()
    until(lambda: [take["frames"] > 0 for take in server.json("/api/takes")] == [True])
    assert page.evaluate("() => awake") == 1
    page.close()
    until(lambda: dancing(server) == [None] and server.json("/api/takes")[0]["report"])


def test_a_hidden_page_and_a_dropped_connection_each_stop_the_take_and_say_so(start_server, browse, waltz):
    server = start_server("--reference", waltz)
    page = browse(server, "rehearse/waltz", *fake_camera(), size=(800, 600), handsFree=False, countIn=False)
    page.add_init_script(SOCKETS)
    page.reload()
    for script, says in (
        ("() => sockets.findLast(({ url }) => url.includes('/capture/')).close()", "connection to the server was lost"),
        (HIDE, "while this page is hidden"),
    ):
        button(page, "Start").click()
        until(lambda: dancing(server) == ["waltz"])
        page.evaluate(script)
        expect(page.get_by_role("alert")).to_contain_text(says)
        expect(button(page, "Start")).to_be_visible()
        until(lambda: dancing(server) == [None])


@pytest.mark.parametrize("first_page", ["library", "rehearse/waltz"])
def test_music_starts_hands_free_where_each_element_needs_a_gesture(
    start_server, browse, suit, coach, ffmpeg, waltz, student, first_page
):
    coach("references", "add", waltz, "--music", ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=d=33", "-ar", 8000))
    server = start_server()
    dancer = suit(server, student)
    page = browse(server, first_page, size=(800, 600), bridge="suit")
    page.add_init_script(WEBKIT)
    page.reload()
    if first_page == "library":
        page.get_by_role("link", name="Rehearse").click()
    else:
        page.get_by_text("Click anywhere once to allow the music").click(force=True)
    expect(page.locator(".cue")).to_have_text("Hold both hands up to start")
    dancer.dance_from(3, 0)
    until(lambda: page.evaluate("() => document.querySelector('video').currentTime") > 1)
