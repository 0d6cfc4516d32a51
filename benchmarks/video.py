"""What importing a video costs, against the bare model on the same frames and cores."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.bench import Bench, long_dance, student_of
from benchmarks.figures import show
from benchmarks.serving import DEADLINE_MS, load, p99
from coach.video.blazepose import Landmarker
from coach.video.decoding import Video
from coach.video.tracking import cores
from tests import programs
from tests.browser import chromium
from tests.crews import Copy, film_of, late
from tests.rig import COACH, until


def run(bench: Bench) -> None:
    if not (videos := bench.real("videos")):
        return
    clip, folder = videos / "stage_1.mov", bench.new_folder()
    song = made(folder / "song.mp4", "-stream_loop", "7", "-i", clip, "-c", "copy")
    frames = len(Video(song).times)
    (seconds, _), bare = imported(bench, song), _bare(frames)
    show(f"importing {frames} frames of 720p on {cores()} cores", seconds, "s")
    show("that over the bare model", seconds / bare, "×", most=1.5)
    _live_meanwhile(bench, song)
    large = made(folder / "4k.mp4", "-t", "6", "-i", clip, "-vf", "scale=2160:3840", "-preset", "ultrafast")
    show("memory for importing 4K", imported(bench, large)[1], "MB", most=1000)
    _in_the_page(bench, clip)
    _five_dancers(bench, videos / "cover_3.mp4")


def _five_dancers(bench: Bench, source: Path) -> None:
    """Whole commands, on copies of one dancer."""
    folder = bench.new_folder()
    one = film_of(source, folder / "one.mp4", [Copy()], 17)
    five = film_of(source, folder / "five.mp4", [late(0.1 * place) for place in range(5)], 17)
    alone, _ = imported(bench, one)
    together, _ = _command(bench.new_folder(), "group", five)
    show("following and judging five dancers, over only tracking one of them", together / alone, "×", most=3.5)


def made(path: Path, *arguments: str | Path) -> Path:
    subprocess.run(["ffmpeg", "-v", "error", *arguments, path], check=True)
    return path


def _bare(frames: int) -> float:
    def work(model: Landmarker) -> None:
        for _ in range(frames // cores()):
            model.run()

    models, began = [Landmarker() for _ in range(cores())], time.perf_counter()
    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(work, models))
    return time.perf_counter() - began


def imported(bench: Bench, video: Path, *, as_dance: bool = False) -> tuple[float, float]:
    """Seconds for the whole command, and its most megabytes."""
    folder = bench.new_folder()
    words = ("references", "add", video, "--data", folder) if as_dance else ("convert", video, folder / "out.jsonl")
    return _command(folder, *words)


def _command(folder: Path, *words: object) -> tuple[float, float]:
    """The same for any command, with an empty cache in `folder`."""
    began, most = time.perf_counter(), 0
    command = [*COACH, *words]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"COACH_CACHE": str(folder)})
    while process.poll() is None:
        most = max(most, process.memory_info().rss)
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - began, most / 1e6


def _live_meanwhile(bench: Bench, video: Path) -> None:
    teacher = long_dance(3)
    with bench.server("--reference", bench.saved(teacher)) as server:
        server.request(f"/api/uploads/0123456789/{video.name}", video.read_bytes(), "PUT")
        server.json("/api/jobs", {"kind": "dance", "name": "song", "upload": "0123456789", "video": video.name})

        def tracking() -> bool:
            return bool(server.json("/api/jobs")[0]["stage"] == "tracking")

        until(tracking)
        live = load(server, 20, student_of(teacher)[:300])
        assert tracking(), "the tracking ended before the dancers did"
    show("20 dancers while it is tracked: 99th percentile of delay", p99(live), "ms", most=DEADLINE_MS)
    show("the longest delay then", 1000 * live.delays.max(), "ms")


def _in_the_page(bench: Bench, video: Path) -> None:
    with sync_playwright() as playwright, chromium(playwright, programs.find("chromium")) as page:
        with bench.server() as server:
            show("from dropping a 17 s video on the page to Rehearse", _dropped(page, server.link, video), "s")
            page.get_by_role("link", name="Dances").click()
            with page.expect_download() as download:
                page.get_by_role("button", name="Share").click()
            download.value.save_as(shared := bench.new_folder() / download.value.suggested_filename)
        with bench.server() as server:
            show("the same for the file that Share makes of it", _dropped(page, server.link, shared), "s", most=5)


def _dropped(page: Page, url: str, file: Path) -> float:
    page.goto(f"{url}#/library")
    page.get_by_label("Choose files").set_input_files(file)
    began = time.perf_counter()
    page.get_by_role("link", name="Rehearse").wait_for(timeout=900_000)
    return time.perf_counter() - began
