"""Two real browsers on loopback: one is the phone, with a real video as its camera."""

import asyncio
import json
import random
import re
import threading
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled

HIDE = """(hidden) => {
    Object.defineProperty(document, 'hidden', { value: hidden, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
}"""
#: What a phone's camera does when it is turned on its side.
TURN = (
    "() => document.querySelector('video').srcObject.getVideoTracks()[0].applyConstraints({ width: 400, height: 380 })"
)


class Wifi:
    """Passes connections on to a port, each piece up to 100 ms late. While it is down, nothing passes."""

    def __init__(self, port):
        self.target, self.random = port, random.Random(0)
        self.loop, self.up = asyncio.new_event_loop(), asyncio.Event()
        threading.Thread(target=self.loop.run_forever, daemon=True).start()
        opening = asyncio.start_server(self.connect, "127.0.0.1", 0)
        self.port = asyncio.run_coroutine_threadsafe(opening, self.loop).result().sockets[0].getsockname()[1]
        self.come_back()

    def go_down(self):
        self.loop.call_soon_threadsafe(self.up.clear)

    def come_back(self, after=0):
        self.loop.call_soon_threadsafe(self.loop.call_later, after, self.up.set)

    async def connect(self, *phone):
        server = await asyncio.open_connection("127.0.0.1", self.target)
        await asyncio.gather(self.carry(phone[0], server[1]), self.carry(server[0], phone[1]), return_exceptions=True)

    async def carry(self, reader, writer):
        due = 0
        while data := await reader.read(1 << 20):
            due = max(due + 1e-6, self.loop.time() + self.random.uniform(0, 0.1))
            await self.up.wait()
            self.loop.call_at(due, writer.write, data)
        self.loop.call_at(due + 0.01, writer.close)


@pytest.mark.slow
def test_a_phone_films_a_lesson_which_pauses_for_it_and_goes_on(start_server, browse, ffmpeg, real, waltz):
    nearly_square = "scale=216:384,pad=400:420:-1:-1:white"  # so that she is still whole once TURN has cropped it
    film = ffmpeg("camera.mjpeg", "-ss", 6, "-t", 4, "-i", real / "videos/stage_1.mov", "-vf", nearly_square, "-q:v", 4)
    server = start_server("--reference", waltz, "--phone-host", "127.0.0.1")
    laptop = browse(server, "rehearse/waltz?learn=1", size=(800, 500), bridge="nobody", handsFree=False)
    forwarded, filmed, received = {}, {}, []

    def keep(times, field):
        def note(message):
            sent = json.loads(message) if isinstance(message, str) and message.startswith("{") else {}
            if sent.get(field):
                times[json.dumps(sent[field])] = sent["t"]

        return lambda socket: socket.on("framesent", note)

    laptop.on("websocket", keep(forwarded, "points"))
    laptop.on("websocket", lambda socket: socket.on("framereceived", lambda data: received.append(type(data))))
    button(laptop, "Use my phone").click()
    expect(laptop.get_by_role("img", name="A code to scan")).to_be_visible()
    link = urlsplit(laptop.locator("dialog code").inner_text())
    expect(laptop.get_by_role("note")).to_contain_text(f"Listening for your phone at {link.netloc}")
    wifi = Wifi(link.port)
    phone = browse(server, "library", *fake_camera(film), "--ignore-certificate-errors", size=(390, 600))
    phone.on("websocket", keep(filmed, "world"))
    phone.goto(f"https://127.0.0.1:{wifi.port}{link.path}#{link.fragment}")
    expect(phone.get_by_role("status")).to_contain_text("Filming")
    assert (unlabelled(phone), overflows(phone)) == ([], False)
    expect(button(laptop, "Pause")).to_be_visible()

    apart = (phone.evaluate("performance.timeOrigin") - laptop.evaluate("performance.timeOrigin")) / 1000
    errors = [forwarded[body] - filmed[body] - apart for body in forwarded.keys() & filmed.keys()]
    assert len(errors) > 5
    assert abs(np.median(errors)) < 0.04

    def is_paused_by(reason, begin, end=lambda: None):
        begin()
        expect(laptop.get_by_role("alert")).to_contain_text(re.compile(f"{reason}.*go on by itself"))
        end()
        expect(button(laptop, "Pause")).to_be_visible()

    is_paused_by("screen is locked", lambda: phone.evaluate(HIDE, True), lambda: phone.evaluate(HIDE, False))
    is_paused_by("Wi-Fi", wifi.go_down, lambda: wifi.come_back(after=3))
    is_paused_by("was turned", lambda: phone.evaluate(TURN))
    assert bytes not in received
    phone.get_by_label("Show my picture").check()
    until(lambda: laptop.wait_for_timeout(100) or bytes in received)
    laptop.reload()
    expect(button(laptop, "Pause")).to_be_visible()
    phone.reload()
    expect(laptop.get_by_role("alert")).to_contain_text(re.compile("page was closed.*press Start"))
    expect(button(laptop, "Start")).to_be_enabled()
    button(laptop, "Stop listening").click()
    expect(phone.get_by_role("alert")).to_contain_text("Press Use my phone")
    assert {take["dancer"] for take in server.json("/api/takes")} == {"Me"}


#: Notes in `webcam` whether the page has asked for one.
WATCH_THE_WEBCAM = """
navigator.mediaDevices.getUserMedia = async () => {
    window.webcam = true;
    throw new DOMException("", "NotFoundError");
};
"""


def test_a_phone_that_is_gone_is_said_to_be_and_no_webcam_takes_its_place(start_server, browse, waltz):
    options = "--reference", waltz, "--phone-host", "127.0.0.1"
    server = start_server(*options)
    laptop = browse(server, "library")
    laptop.add_init_script(WATCH_THE_WEBCAM)
    laptop.goto(f"{server.http}/#/rehearse/waltz")
    laptop.reload()
    phone = browse(None, "", "--ignore-certificate-errors")

    def pair():
        button(laptop, "Use my phone").click()
        phone.goto(laptop.locator("dialog code").inner_text())
        expect(laptop.get_by_role("dialog")).to_have_count(0)
        expect(button(laptop, "Use my phone")).to_have_count(0)

    pair()
    laptop.evaluate("window.webcam = false")
    server.stop()
    server = start_server(*options, port=server.port)
    expect(laptop.locator(".cue")).to_contain_text("The phone is no longer paired")
    pair()  # in the phone's old tab
    phone.close()
    expect(laptop.locator(".cue")).to_contain_text("The phone's page was closed")
    assert not laptop.evaluate("window.webcam")
    laptop.reload()
    expect(laptop.locator(".cue")).to_contain_text("Press Use my phone")
    assert not laptop.evaluate("window.webcam")
    button(laptop, "Use this computer's camera").click()
    until(lambda: laptop.evaluate("window.webcam"))
