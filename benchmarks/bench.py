"""What the benchmarks share: their inputs and a stopwatch."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from coach import Motion, read_motion
from coach.formats.writers.jsonl import encode_event
from coach_replay.demo.dance import demo_dance
from coach_replay.demo.mistakes import another_body
from tests.rig import Server


@dataclass(frozen=True)
class Bench:
    """A scratch folder, and the files that the command line named."""

    folder: Path
    pair: tuple[Path, Path] | None
    dance_files: tuple[Path, ...]
    clips: Path | None
    recordings: Path | None

    def real(self, name: str) -> Path | None:
        """A folder of real recordings. If there is none, says that the benchmark is left out."""
        if self.recordings and (self.recordings / name).is_dir():
            return self.recordings / name
        print(f"  left out: it needs --recordings, with a folder {name}")
        return None

    def dances(self) -> dict[str, Motion]:
        return {path.name: read_motion(path) for path in self.dance_files} or {"demo dance": demo_dance()}

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def saved(self, motion: Motion) -> Path:
        """`motion` as a file, which a server will call `dance`."""
        path = self.new_folder() / "dance.jsonl"
        path.write_bytes(b"".join(encode_event(frame).rstrip() + b"\n" for frame in motion))
        return path

    @contextmanager
    def server(self, *arguments: object, **options: object) -> Iterator[Any]:
        """A server process on loopback."""
        options.setdefault("data", self.new_folder())
        server = Server(*arguments, log=self.new_folder() / "log", **options)
        try:
            yield server
        finally:
            server.stop()


def long_dance(minutes: float) -> Motion:
    """A simulated dance that never quite repeats: the demo dance over and over, its limbs wandering widely."""
    dance, frames = demo_dance(), round(minutes * 60 * 30)
    again = Motion(np.arange(frames) / 30, dance.joints[np.arange(frames) % len(dance)])
    return another_body(again, np.random.default_rng(1), size=1, wobble=0.35)


def student_of(teacher: Motion) -> Motion:
    return another_body(teacher, np.random.default_rng(0))


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds that `work` takes, at best."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return min(seconds)
