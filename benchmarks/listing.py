"""The Dances page of a large library: how soon it opens, and the server's memory once some have been danced."""

import time

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.bench import Bench, long_dance
from benchmarks.figures import show
from coach import Motion
from coach.formats.capture import Recording
from coach.library.adding import draft_of
from coach.library.library import Library
from tests import programs
from tests.browser import chromium

DANCES, MINUTES = 200, 3
#: The dances that are opened, which is more than the server keeps built.
OPENED = 12


def run(bench: Bench) -> None:
    library, dance = Library(bench.new_folder()), long_dance(MINUTES)
    for number in range(DANCES):
        recording = Recording(Motion(dance.times, dance.joints + number * 1e-6))
        library.add_dance(draft_of(recording, f"dance{number}"))
    with (
        bench.server(data=library.folder) as server,
        sync_playwright() as playwright,
        chromium(playwright, programs.find("chromium")) as page,
    ):
        page.goto(f"{server.link}#/find")
        began = time.perf_counter()
        page.get_by_role("link", name="Dances").click()
        page.locator(".card").nth(DANCES - 1).wait_for()
        show(f"opening the Dances page, with {DANCES} dances", time.perf_counter() - began, "s", most=1)
        for number in range(OPENED):
            server.json(f"/api/references/dance{number}")
        show(f"the server's memory, once {OPENED} have been opened", _megabytes(server.process.pid), "MB", most=1000)


def _megabytes(pid: int) -> float:
    own = psutil.Process(pid)
    return float(sum(process.memory_full_info().pss for process in (own, *own.children(recursive=True))) / 1e6)
