"""A library of thousands of takes: the list, reviews that are abandoned, and an import beside a live dancer."""

import socket
import subprocess
import time
from pathlib import Path
from typing import Any

import filelock
import numpy as np
from msgspec.structs import replace

from benchmarks.bench import Bench, fastest, long_dance, student_of
from benchmarks.figures import show
from coach import Motion
from coach.library import built
from coach.library.library import Library
from coach.library.records import write_record
from coach.library.takes import id_at
from coach_replay.demo.dance import demo_dance
from tests.libraries import add, record_take
from tests.rig import COACH, send, send_frames

FEW, MANY = 300, 3000
DANCERS = 5
#: Takes that the page asks for.
SCREENFUL = 51


def run(bench: Bench) -> None:
    libraries = {count: _with_takes(bench.new_folder(), count) for count in (FEW, MANY)}
    _listing(bench, libraries)
    _importing(bench, libraries[MANY])
    _reviewing(bench, libraries[FEW])


def _with_takes(folder: Path, count: int) -> Library:
    """Copies of one simulated take, by a few dancers in turn."""
    library = Library(folder)
    teacher = demo_dance()
    add(library, teacher)
    first = record_take(library, "waltz", "Dancer 0", student_of(teacher)[:60])
    take = library.takes.read(first)
    journal = library.takes.journal(first).read_bytes()
    for number in range(1, count):
        started = take.started - 600 * number
        take_id = id_at(started, f"{number:06x}")
        dancer = library.dancers.meet(f"Dancer {number % DANCERS}")
        write_record(library.takes.path(take_id), replace(take, started=started, dancer=dancer))
        library.takes.journal(take_id).write_bytes(journal)
    return library


def _screenful(server: Any, query: str = "") -> float:
    return fastest(lambda: server.request(f"/api/takes?latest={SCREENFUL}{query}"), 20)


def _listing(bench: Bench, libraries: dict[int, Library]) -> None:
    with bench.server(data=libraries[FEW].folder) as few, bench.server(data=libraries[MANY].folder) as many:
        time.sleep(3)  # each looks for takes that a crash cut short, once
        show(f"a screenful of takes, of {MANY:,}", 1000 * _screenful(many), "ms")
        show(f"that over a screenful of {FEW}", _screenful(many) / _screenful(few), "×", most=1.25)
        one = "&dancer=Dancer%201"
        show("the same ratio for one dancer's takes", _screenful(many, one) / _screenful(few, one), "×", most=1.25)
        after_change = [_after_a_change(server) for server in (many, few)]
        show("the same ratio just after a take has been added", after_change[0] / after_change[1], "×", most=1.25)


def _after_a_change(server: Any) -> float:
    seconds = []
    for _ in range(5):
        server.dance("Dancer 1", demo_dance()[:10], reference="waltz")
        time.sleep(0.2)
        seconds.append(fastest(lambda: server.request(f"/api/takes?latest={SCREENFUL}"), 1))
    return min(seconds)


def _importing(bench: Bench, source: Library) -> None:
    backup = bench.new_folder() / "backup.coach"
    subprocess.run([*COACH, "export", "--all", "-o", backup, "--data", source.folder], check=True, capture_output=True)
    library = Library(bench.new_folder())
    teacher = demo_dance()
    add(library, teacher, "own")
    with bench.server(data=library.folder) as server, server.socket("capture", "Live") as sender:
        send(sender, type="start", reference="own")
        send_frames(sender, teacher[:1])
        while not (journals := list(library.folder.glob("takes/*.jsonl"))):
            time.sleep(0.05)
        began = time.perf_counter()
        importing = subprocess.Popen([*COACH, "import", backup, "--data", library.folder], stdout=subprocess.DEVNULL)
        longest_lock = longest_gap = 0.0
        written = (0, time.perf_counter())
        while importing.poll() is None:
            send(sender, t=time.perf_counter() - began, joints=next(iter(teacher)).named())
            longest_lock = max(longest_lock, fastest(lambda: _wait_for_lock(library.folder), 1))
            if (size := journals[0].stat().st_size) > written[0]:
                written = size, time.perf_counter()
            longest_gap = max(longest_gap, time.perf_counter() - written[1])
            time.sleep(1 / 30)
        show(f"importing {MANY:,} takes", time.perf_counter() - began, "s")
        show("the longest wait for the library's lock meanwhile", longest_lock, "s", most=2)
        show("the longest that a live dancer's journal went unwritten meanwhile", longest_gap, "s", most=1)


def _wait_for_lock(folder: Path) -> None:
    with filelock.FileLock(folder / "lock"):
        pass


def _reviewing(bench: Bench, library: Library) -> None:
    teacher = long_dance(3)
    manifest = add(library, teacher, "long")
    short = record_take(library, "long", "Ana", teacher[:150])
    frames = np.arange(3600 * 30)
    hour = record_take(library, "long", "Ana", Motion(frames / 30, teacher.joints[frames % len(teacher)].round(3)))
    with bench.server(data=library.folder) as server:
        server.json("/api/progress")
        asking = f"GET /api/takes/{hour}?token={server.token} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        pages = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(2)]
        for page in pages:
            page.sendall(asking)
        time.sleep(3)
        for page in pages:
            page.close()
        listing = fastest(lambda: server.json(f"/api/takes?latest={SCREENFUL}"), 1)
        show("the list, after two reviews of an hour's take are abandoned", listing, "s", most=0.5)
        show("the next review then", fastest(lambda: server.json(f"/api/takes/{short}"), 1), "s", most=5)
        again = fastest(lambda: server.json(f"/api/takes/{short}"))
        built.forget(manifest.tracking.motion)
        building = fastest(lambda: server.json(f"/api/takes/{short}"), 1)
        show("a short take's review, over one that must build its three-minute dance", again / building, "×", most=0.5)
