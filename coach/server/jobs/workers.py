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


class Processes:
    """A pool that is started when it is first needed. A thread would hold the interpreter's lock."""

    def __init__(self, most: int, niceness: int) -> None:
        self._most, self._niceness = most, niceness
        self._pool: ProcessPoolExecutor | None = None

    async def __call__(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """Run `work` in another process. It, its arguments and its result must pickle."""
        if self._pool is None:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._most, context, partial(prepare_worker, self._niceness))
        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, partial(work, *args, **kwargs))
        except (BrokenProcessPool, MemoryError):
            self._pool = None
            raise CoachError("the work stopped unexpectedly, perhaps for want of memory; try a shorter file") from None

    def close(self) -> None:
        """Wait for the pool to end, or its own exit would race the interpreter's."""
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


class Workers:
    """Each kind of work has its own, so that nobody who is about to dance waits behind a review or a search."""

    def __init__(self) -> None:
        #: For imports, reviews and searches. Someone is waiting, and their browser may be using every core: there,
        #: a niceness of 15 turns a second's work into half a minute's.
        self.compute = Processes(2, niceness=5)
        #: For references that someone is waiting for.
        self.build = Processes(3, niceness=2)
        #: For a live camera's pictures.
        self.track = Processes(1, niceness=1)
        self._disk, self._readers = ThreadPoolExecutor(1, "disk"), ThreadPoolExecutor(4, "read")

    def disk(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> asyncio.Future[Result]:
        """Run `work` on the disk thread, after everything that was asked of it before."""
        return asyncio.get_running_loop().run_in_executor(self._disk, partial(work, *args, **kwargs))

    def read(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> asyncio.Future[Result]:
        """Run `work` on a thread, at once. It must be short, and change nothing."""
        return asyncio.get_running_loop().run_in_executor(self._readers, partial(work, *args, **kwargs))

    def close(self) -> None:
        """Finish writing, and abandon computing."""
        self._disk.shutdown()
        self._readers.shutdown(cancel_futures=True)
        for worker in multiprocessing.active_children():  # the pools', and any video job's
            worker.kill()
        for processes in (self.compute, self.build, self.track):
            processes.close()


def prepare_worker(niceness: int) -> None:
    """Give way to the server, leave Ctrl-C to it, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(os, "nice"):
        os.nice(niceness)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
