"""The HUD's script time a drawn frame, by Chromium's own count, while it shows the demo."""

from playwright.sync_api import sync_playwright

from benchmarks.bench import Bench
from benchmarks.figures import show
from tests.browser import chromium
from tests.programs import find

COUNT_FRAMES = """seconds => new Promise(done => {
  const end = performance.now() + 1000 * seconds;
  let frames = 0;
  const tick = () => performance.now() < end ? (frames++, requestAnimationFrame(tick)) : done(frames);
  tick();
})"""
SECONDS = 15


def run(bench: Bench) -> None:
    with (
        bench.server("--no-open", command="demo") as server,
        sync_playwright() as playwright,
        chromium(playwright, find("chromium"), size=(1280, 720)) as page,
    ):
        page.goto(server.link)
        page.wait_for_selector("canvas")
        page.wait_for_timeout(3000)
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def script_seconds() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return float(next(metric["value"] for metric in metrics if metric["name"] == "ScriptDuration"))

        before = script_seconds()
        frames = page.evaluate(COUNT_FRAMES, SECONDS)
        used = script_seconds() - before
    show("frames drawn a second", frames / SECONDS)
    show("script time a frame, handling of messages included", 1000 * used / frames, "ms", most=4)
