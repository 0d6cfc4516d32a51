"""The frames a second that the page gets from a camera while it draws, against its pose model alone."""

from collections import Counter
from contextlib import suppress
from typing import Any

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.bench import Bench
from benchmarks.figures import show
from benchmarks.video import made
from coach_replay.demo.dance import demo_dance
from tests.browser import chromium, fake_camera
from tests.programs import find

SECONDS = 8

# The page's own worker with the light model, given the camera's pictures back to back. Nothing is drawn.
ALONE = """async (seconds) => {
  const video = Object.assign(document.createElement("video"), { muted: true });
  video.srcObject = await navigator.mediaDevices.getUserMedia({ video: true });
  await video.play();
  const worker = new Worker("/pose/worker.js");
  let frames = -8, began = 0;
  for (; frames <= 0 || performance.now() < began + 1000 * seconds; frames++) {
    if (frames === 0) began = performance.now();
    const image = await createImageBitmap(video, { resizeWidth: 640, resizeHeight: 360 });
    worker.postMessage({ image, at: Math.round(performance.now()), light: true }, [image]);
    await new Promise((resolve) => (worker.onmessage = resolve));
  }
  return (1000 * frames) / (performance.now() - began);
}"""


def run(bench: Bench) -> None:
    if not (videos := bench.real("videos")):
        return
    clip, figure = videos / "stage_1.mov", bench.saved(demo_dance())
    wide = "scale=-2:540,pad=960:540:(ow-iw)/2"
    camera = made(bench.new_folder() / "camera.mjpeg", "-i", clip, "-vf", wide, "-r", "30", "-q:v", "4")
    with (
        bench.server("--reference", figure, "--reference", clip) as server,
        sync_playwright() as playwright,
        chromium(playwright, find("chromium"), *fake_camera(camera), size=(1440, 790)) as page,
    ):
        for name, dance, there in (("a video", "stage_1", 0), ("a figure", "dance", 0), ("a video", "stage_1", 1)):
            page.goto(f"{server.http}/licences.txt")
            page.evaluate(f"localStorage['coach.settings'] = JSON.stringify({{version: 1, trackOnServer: !!{there}}})")
            before, rate = page.evaluate(ALONE, SECONDS), _rehearsing(page, server, dance)
            page.goto(f"{server.http}/licences.txt")
            alone = (before + page.evaluate(ALONE, SECONDS)) / 2
            way = f"beside {name}, tracked in the {'server' if there else 'page'}"
            show(f"{way}: frames a second", rate)
            show(f"{way}: over the model alone", rate / alone, "×", least=0.8)


def _rehearsing(page: Page, server: Any, dance: str) -> float:
    frames = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda data: frames.append("points" in str(data[:40]))))
    page.goto(f"{server.link}#/rehearse/{dance}")
    while sum(frames) < 40 and not page.get_by_role("alert").count():
        page.wait_for_timeout(200)
    page.get_by_role("button", name="Start", exact=True).click()
    page.get_by_role("button", name="Stop", exact=True, include_hidden=True).wait_for(state="attached")
    frames.clear()
    before = _processor()
    page.wait_for_timeout(1000 * SECONDS)
    used = _processor() - before
    print("  cores used by", ", ".join(f"{kind} {seconds / SECONDS:.2f}" for kind, seconds in used.most_common(4)))
    return sum(frames) / SECONDS


def _processor() -> Counter[str]:
    """Seconds so far, for each kind of Chromium's processes and for the server."""
    used: Counter[str] = Counter()
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            words = " ".join(process.cmdline()).split()
            kind = next((word[7:] for word in words if word.startswith("--type=")), "server" * ("coach" in words))
            used[kind or "the rest"] += sum(process.cpu_times()[:2])
    return used
