"""Slow work, done where it cannot delay anyone's feedback."""

import asyncio
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import ParamSpec, TypeVar

from coach.errors import CoachError
from coach.words import say

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: Windows has one usable class below the normal, and a process in it runs only when others rest. So work that
#: someone is about to dance to, which has less niceness than this, keeps its class.
BELOW_NORMAL_NICENESS = 5
BELOW_NORMAL_PRIORITY_CLASS = 0x4000


class _Worker:
    """A pool of one, since a larger pool cannot lose one process and keep the rest."""

    def __init__(self, niceness: int) -> None:
        self.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), partial(prepare_worker, niceness))
        self.process_id = self.pool.submit(os.getpid)


class Processes:
    """Workers that are started when they are first needed. A thread would hold the interpreter's lock."""

    def __init__(self, most: int, niceness: int) -> None:
        self._niceness = niceness
        self._room = asyncio.Semaphore(most)
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()

    async def __call__(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """Run `work` in another process. It, its arguments and its result must pickle. Cancelling kills the process."""
        async with self._room:
            worker = self._idle.pop() if self._idle else _Worker(self._niceness)
            self._all.add(worker)
            try:
                return await asyncio.wrap_future(worker.pool.submit(partial(work, *args, **kwargs)))
            except asyncio.CancelledError:
                self._dismiss(worker)
                raise
            except (BrokenProcessPool, MemoryError):
                self._dismiss(worker)
                raise CoachError(say("error.out_of_memory")) from None
            finally:
                if worker in self._all:
                    self._idle.append(worker)

    def _dismiss(self, worker: _Worker) -> None:
        self._all.remove(worker)
        worker.process_id.add_done_callback(_kill)
        worker.pool.shutdown(wait=False)

    def close(self) -> None:
        """Wait for the workers to end, or their own exit would race the interpreter's."""
        for worker in self._all:
            worker.pool.shutdown(cancel_futures=True)


def _kill(process_id: Future[int]) -> None:
    if process_id.exception() is None:
        for child in multiprocessing.active_children():
            if child.pid == process_id.result():
                child.kill()


class Workers:
    """Each kind of work has its own, so that nobody who is about to dance waits behind a review or a search."""

    def __init__(self) -> None:
        #: For imports, reviews and searches. Someone is waiting, and their browser may be using every core: there,
        #: a niceness of 15 turns a second's work into half a minute's.
        self.compute = Processes(2, niceness=5)
        #: For references that someone is waiting for.
        self.build = Processes(3, niceness=2)
        #: For pupils' copies of videos, which can take minutes.
        self.copy = Processes(2, niceness=5)
        #: For a live camera's pictures.
        self.track = Processes(1, niceness=1)
        self._disk = ThreadPoolExecutor(1, "disk")
        self._journals = ThreadPoolExecutor(1, "journals")
        self._readers = ThreadPoolExecutor(4, "read")

    def journal(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> asyncio.Future[Result]:
        """Run `work` on the thread that writes live takes, in order. It must never wait for the library's lock."""
        return asyncio.get_running_loop().run_in_executor(self._journals, partial(work, *args, **kwargs))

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
        self._journals.shutdown()
        self._disk.shutdown()
        self._readers.shutdown(cancel_futures=True)
        for worker in multiprocessing.active_children():  # the pools', and any video job's
            worker.kill()
        for processes in (self.compute, self.build, self.copy, self.track):
            processes.close()


def _lower_priority(niceness: int) -> None:
    if sys.platform != "win32":
        os.nice(niceness)
    elif niceness >= BELOW_NORMAL_NICENESS:
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, BELOW_NORMAL_PRIORITY_CLASS)


def prepare_worker(niceness: int) -> None:
    """Give way to the server, leave Ctrl-C to it, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _lower_priority(niceness)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
