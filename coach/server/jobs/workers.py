"""Slow work, done where it cannot delay anyone's feedback."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import ParamSpec, TypeVar

from coach.errors import CoachError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Workers:
    """Processes for computing, since a thread would hold the interpreter's lock; one thread for the disk."""

    def __init__(self) -> None:
        self._processes: ProcessPoolExecutor | None = None
        self._disk = ThreadPoolExecutor(1, "disk")

    async def compute(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """Run `work` in another process. It, its arguments and its result must pickle."""
        if self._processes is None:
            self._processes = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), prepare_worker)
        try:
            return await asyncio.get_running_loop().run_in_executor(self._processes, partial(work, *args, **kwargs))
        except (BrokenProcessPool, MemoryError):
            self._processes = None
            raise CoachError("the work stopped unexpectedly, perhaps for want of memory; try a shorter file") from None

    def disk(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> asyncio.Future[Result]:
        """Run `work` on the disk thread, after everything that was asked of it before."""
        return asyncio.get_running_loop().run_in_executor(self._disk, partial(work, *args, **kwargs))

    def close(self) -> None:
        """Finish writing, and abandon computing."""
        self._disk.shutdown()
        if self._processes is not None:
            for worker in multiprocessing.active_children():  # the pool's, and any video job's
                worker.kill()
            self._processes.shutdown(cancel_futures=True)  # waits, or the pool's own exit would race the interpreter's


def prepare_worker() -> None:
    """Give way to the server, leave Ctrl-C to it, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(os, "nice"):
        os.nice(15)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
