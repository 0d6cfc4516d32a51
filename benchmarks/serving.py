"""The server's cost a frame, its delay under load and its memory, with recording on."""

import json
import sys
import threading
import time
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import uvloop

from benchmarks import crowd
from benchmarks.bench import Bench, long_dance, student_of
from benchmarks.figures import show
from coach import Motion
from tests.bodies import filmed
from tests.rig import receive

DEADLINE_MS = 16
#: The load under which a frame's cost is measured. It is light enough for every frame to be coached.
DANCERS, FRAMES = 40, 300
RELAY = [sys.executable, "-m", "benchmarks.relay"]


def run(bench: Bench) -> None:
    teacher = long_dance(3)
    reference, take = bench.saved(teacher), student_of(teacher)
    _costs(bench, "suits", reference, take[:FRAMES])
    _costs(bench, "cameras", bench.saved(filmed(teacher, 1)), filmed(take[:FRAMES]))
    with bench.server("--reference", reference) as server:
        show("memory growth in an hour-long take", _growth(server, take), "MB", most=20)
        busy = _while_importing(server, bench.saved(long_dance(30)), take)
        show("20 dancers during a half-hour import and searches: 99th percentile", p99(busy), "ms", most=DEADLINE_MS)
        show("the longest delay then", 1000 * busy.delays.max(), "ms")


def _costs(bench: Bench, kind: str, reference: Path, take: Motion) -> None:
    with bench.server(program=RELAY) as server:
        relay = load(server, DANCERS, take).cost
    with bench.server("--reference", reference) as server:
        ours = load(server, DANCERS, take).cost
        show(f"{kind}: the server's processor time a frame", 1e6 * ours, "µs")
        show(f"{kind}: a relay's on the same stack", 1e6 * relay, "µs")
        show(f"{kind}: the server's over the relay's", ours / relay, "×", most=2.5)
        show(
            f"{kind}: dancers a core, with 99% of feedback within {DEADLINE_MS} ms",
            _most(server, take[:180]),
            least=100,
        )


def _most(server: Any, take: Motion) -> int:
    """To the nearest ten, by bisection."""
    return 10 * bisect_left(range(10, 160, 10), True, key=lambda dancers: not _holds(load(server, dancers, take)))


def processor_seconds(process: Any) -> float:
    """Of all its threads, in user and system time."""
    return float(sum(psutil.Process(process.process.pid).cpu_times()[:2]))


def load(server: Any, dancers: int, take: Motion) -> crowd.Load:
    """The server has one core, and the crowd the others, where the system lets us say so."""
    me, it = psutil.Process(), psutil.Process(server.process.pid)
    cores = me.cpu_affinity() if hasattr(me, "cpu_affinity") else []
    if len(cores) > 1:
        for thread in it.threads():
            psutil.Process(thread.id).cpu_affinity(cores[:1])
        me.cpu_affinity(cores[1:])
    try:
        return uvloop.run(crowd.dance(server.ws, dancers, take, lambda: processor_seconds(server)))
    finally:
        if len(cores) > 1:
            me.cpu_affinity(cores)


def _holds(load: crowd.Load) -> bool:
    return not load.lost and p99(load) <= DEADLINE_MS


def p99(load: crowd.Load) -> float:
    return 1000 * float(np.percentile(load.delays, 99))


def _while_importing(server: Any, path: Path, take: Motion) -> crowd.Load:
    upload, query = path.read_bytes(), [json.loads(frame) for frame in crowd.messages(take[:120])]

    def work() -> None:
        time.sleep(2)
        server.request(f"/api/uploads/0123456789/{path.name}", upload, "PUT")
        server.json("/api/references", {"name": "long", "upload": "0123456789", "motion": path.name})
        for _ in range(3):
            server.json("/api/search", {"frames": query})

    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        loads: list[crowd.Load] = []
        while not working.done():
            loads.append(load(server, 20, take[:450]))
        working.result()
    return loads[0]._replace(delays=np.concatenate([each.delays for each in loads]))


def _growth(server: Any, take: Motion) -> float:
    """The most that resident memory rises above what it was before the take."""
    frames = [json.loads(frame) for frame in crowd.messages(take)]
    process, count = psutil.Process(server.process.pid), 3600 * 30
    before = most = process.memory_info().rss
    with server.socket("capture", "marathon") as sender, server.socket("feedback", "marathon") as viewer:

        def send() -> None:
            sender.send(crowd.START)
            for n in range(count):
                sender.send(json.dumps(frames[n % len(frames)] | {"t": n / 30}))

        thread = threading.Thread(target=send)
        thread.start()
        while receive(viewer, "feedback")["t"] < (count - 1) / 30:
            most = max(most, process.memory_info().rss)
        thread.join()
    return float(most - before) / 1e6
