"""How soon a server is ready, and how soon a dance starts on one that is busy with other people's jobs."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.bench import Bench, fastest, long_dance, student_of
from benchmarks.figures import show
from coach.formats.capture import Recording
from coach.library.adding import draft_of
from coach.library.library import Library
from tests.rig import COACH, receive, send

#: What any program pays before it can call a cached numba kernel.
FIRST_KERNEL = "import numpy, scipy, numba.core.registry as r; r.cpu_target.target_context.refresh()"


def run(bench: Bench) -> None:
    teacher, data = long_dance(3), bench.new_folder()
    Library(data).add_dance(draft_of(Recording(teacher), "dance"))
    show("`coach --help`", fastest(lambda: subprocess.check_output([*COACH, "--help"])), "s", most=0.3)
    ready = min(_ready(bench, data) for _ in range(5))
    show("start to ready, kernels cached", ready, "s")
    show("that over importing NumPy, SciPy and numba", ready / _python("import numpy, scipy, numba"), "×", most=1.5)
    show("that over those imports and numba's own setting up", ready / _python(FIRST_KERNEL), "×")
    with bench.server(data=data) as server:
        show("starting a three-minute dance for the first time", _start(server), "s")
        take = server.dance("Ana", student_of(teacher), reference="dance")[0]["id"]
    with ThreadPoolExecutor(12) as pool, bench.server(data=data) as server:
        for _ in range(12):
            pool.submit(_review, server, take)
        time.sleep(1)
        show("starting it after a restart, behind twelve reviews", _start(server), "s", most=1)


def _python(code: str) -> float:
    return fastest(lambda: subprocess.check_output([sys.executable, "-c", code]))


def _ready(bench: Bench, data: Path) -> float:
    began = time.perf_counter()
    with bench.server(data=data):
        return time.perf_counter() - began


def _review(server: Any, take: str) -> None:
    with suppress(OSError):
        server.request(f"/api/takes/{take}")


def _start(server: Any) -> float:
    with server.socket("capture", "Bo", full=True) as sender:
        began = time.perf_counter()
        send(sender, type="start", reference="dance", either_side=True)
        receive(sender, "take")
        return time.perf_counter() - began
