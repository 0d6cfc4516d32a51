import json
import threading
import time
from contextlib import ExitStack

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from coach import Frame
from coach.formats.writers.jsonl import encode_event
from coach.motion.resample import sample
from tests.browser import chromium
from tests.conftest import require
from tests.rig import send

expect.set_options(timeout=90_000)

#: A browser without a screen has no voices. These stand in, and note in `spoken` what each would say.
VOICES = """
window.spoken = [];
window.voices = ["en", "ja"].flatMap((lang) => [false, true].map((localService) => ({ lang, localService })));
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
speechSynthesis.getVoices = () => voices;
speechSynthesis.speak = ({ text, voice }) => {
    if (!voice?.localService) throw new Error(`"${text}" would have gone to a server`);
    if (text) spoken.push(text);
};
"""


@pytest.fixture
def browse(started):
    """Opens a page of a server, with settings already chosen."""
    with sync_playwright() as playwright, ExitStack() as stack:

        def open_page(server, address="", *flags, size=(1100, 760), locale="en-US", **settings):
            page = stack.enter_context(chromium(playwright, require("chromium"), *flags, size=size, locale=locale))
            page.set_default_timeout(90_000)
            page.add_init_script(
                f"localStorage['coach.settings'] ??= {json.dumps(json.dumps(settings | {'version': 1}))}"
            )
            page.add_init_script(VOICES)
            if server:
                page.goto(f"{server.link}#/{address}")
            return page

        yield open_page


class Suit(threading.Thread):
    """A simulated dancer behind a bridge, whose clock is far from anyone else's."""

    def __init__(self, server, motion):
        super().__init__()
        #: From the time of day to the position that the dancer is at.
        self.at = lambda _: 0
        self.fps = 30
        self.server, self.motion, self.done = server, motion, threading.Event()
        self.start()

    def dance_from(self, position, tempo=1):
        began = time.time()
        self.at = lambda now: position + tempo * (now - began)

    def run(self):
        with self.server.socket("capture", "suit") as socket:
            send(socket, type="start")
            while not self.done.wait(1 / self.fps):
                now = time.time()
                joints = sample(self.motion, np.clip([self.at(now)], 0, self.motion.times[-1]))[0]
                socket.send(encode_event(Frame(now - 1e9, joints)), text=True)


@pytest.fixture
def suit(started):
    suits = []
    yield lambda server, motion: suits.append(Suit(server, motion)) or suits[-1]
    for each in suits:
        each.done.set()
        each.join()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def unlabelled(page):
    """Controls that a screen reader could not name, or a keyboard not reach."""
    return page.evaluate(
        """() => [...document.querySelectorAll('button, a, input, select, [role=slider]')]
            .filter((c) => c.tabIndex < 0
                || !(c.ariaLabel || c.labels?.[0]?.textContent || (!c.matches('select') && c.textContent)))
            .map((c) => c.outerHTML)"""
    )


def overflows(page):
    return page.evaluate("() => document.documentElement.scrollWidth > innerWidth")
