"""The cost of a step, against pymatchmaker's followers on the same dance, taking turns on one machine."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, long_dance, student_of
from benchmarks.figures import show
from coach import Motion, Practice, Reference
from coach.motion.body import N_SEGMENTS
from coach.motion.pose import poses
from coach.motion.tracking import outlines
from coach.practice.following.follower import Follower
from tests.bodies import filmed

PEER = Path(__file__).parents[1] / ".venv" / "pymatchmaker"
ROUNDS = 9


def run(bench: Bench) -> None:
    teacher = long_dance(30)
    short, long, student = Reference(teacher[:5400]), Reference(teacher), student_of(teacher)
    take, features = student[:5400], bench.new_folder() / "features.npz"
    video, webcam = Reference(filmed(teacher[:5400], 1)), filmed(take)
    lines = [poses(motion.joints)[:, :N_SEGMENTS, :3].reshape(5400, -1) for motion in (short.motion, take)]
    np.savez(features, reference=lines[0].astype(np.float32), take=lines[1].astype(np.float32))
    command: list[str | Path] = [_peer_python(), "-P", Path(__file__).with_name("peer.py"), features]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def theirs(name: str) -> float:
            assert peer.stdin and peer.stdout
            print(name, file=peer.stdin, flush=True)
            return float(peer.stdout.readline())

        works: dict[str, Callable[[], float]] = {
            "Arzt": lambda: theirs("arzt"),
            "our follower": lambda: _follow(short, take),
            "a whole step, suits": lambda: _practise(short, take),
            "a whole step, cameras": lambda: _practise(video, webcam),
            "suits, side unknown": lambda: _undecided(short, take),
            "cameras, side unknown": lambda: _undecided(video, webcam),
            "suits, 30-minute reference": lambda: _practise(long, take),
        }
        rounds = [[work() for work in works.values()] for _ in range(ROUNDS)]
        costs = dict(zip(works, 1e6 * np.min(rounds, axis=0), strict=True)) | {"Dixon": 1e6 * theirs("dixon")}
    for name, cost in costs.items():
        show(name, cost, "µs", detail=name not in list(works)[:4])
    for name, most in zip(list(works)[1:], (1, 1.5, 1.5, 3, 3), strict=False):
        show(f"{name}, over Arzt", costs[name] / costs["Arzt"], "×", most=most)
    show("Dixon over our follower", costs["Dixon"] / costs["our follower"], "×", least=20)
    show(
        "a step in a 30-minute reference, over one in 3 minutes",
        costs["suits, 30-minute reference"] / costs["a whole step, suits"],
        "×",
        most=3,
    )
    delays = _jumps(long, student)
    show(f"jumps found in 30 minutes, of {len(delays)}", 100 * np.mean(np.isfinite(delays)), "%", least=100)
    show("the median time to find one", float(np.median(delays)), "s")


def _peer_python() -> Path:
    python = PEER / "bin" / "python"
    if not list(PEER.glob("lib/*/site-packages/matchmaker")):
        subprocess.run([sys.executable, "-m", "venv", PEER], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "pymatchmaker", "numpy<2"], check=True)
    return python


def _follow(reference: Reference, take: Motion) -> float:
    follower, samples = Follower(reference, take.profile, 0.0), outlines(take, 30)
    began = time.perf_counter()
    for sample in samples:
        follower.step(sample, np.nan, np.nan, placed=True, either_side=False)
    return (time.perf_counter() - began) / len(samples)


def _practise(reference: Reference, take: Motion) -> float:
    practice, frames = Practice(reference, sensor=take.sensor), list(take)
    began = time.perf_counter()
    for frame in frames:
        practice.step(frame)
    return (time.perf_counter() - began) / len(frames)


def _undecided(reference: Reference, take: Motion) -> float:
    """The steps of ten takes, from their start until the coach has chosen a side."""
    frames, steps, seconds = list(take), 0, 0.0
    for _ in range(10):
        practice, began = Practice(reference, sensor=take.sensor, either_side=True), time.perf_counter()
        steps += next(count for count, frame in enumerate(frames, 1) if practice.step(frame).mirrored is not None)
        seconds += time.perf_counter() - began
    return seconds / steps


def _jumps(reference: Reference, student: Motion, frames: int = 150) -> list[float]:
    """Seconds until the place is right, after each of twenty jumps to anywhere."""
    starts = np.random.default_rng(0).integers(len(student) - frames, size=20)
    truth = (starts[:, None] + np.arange(frames)).ravel()
    practice = Practice(reference)
    said = [practice.step(frame).position for frame in Motion(np.arange(len(truth)) / 30, student.joints[truth])]
    near = (np.abs(np.array(said, float) - truth / 30) < 0.2).reshape(-1, frames)
    return [row.argmax() / 30 if row.any() else np.inf for row in near]
