"""Reading BVH, against pybvh, and how the time grows with length."""

import os
from functools import partial
from pathlib import Path

import pybvh

from benchmarks.bench import Bench, fastest
from benchmarks.figures import show
from coach import read_motion
from coach_replay.demo.dance import demo_dance
from tests.bodies import bvh


def run(bench: Bench) -> None:
    short, hour = _lasting(bench, 3), _lasting(bench, 60)
    given = sorted((path for path in bench.dance_files if path.suffix.lower() == ".bvh"), key=os.path.getsize)
    for path in [short, *given[:1], *given[1:][-4:]]:
        try:
            ratio = fastest(partial(_peer, path)) / fastest(partial(read_motion, path))
        except ValueError:
            print(f"  {path.name}: pybvh cannot read it")
            continue
        show(f"`{path.name}`: times faster than pybvh", ratio, "×", least=1)
    seconds = fastest(lambda: read_motion(hour), 2)
    show(f"reading one hour, {hour.stat().st_size / 1e6:.0f} MB", seconds, "s")
    show("its cost a frame, over that of three minutes", seconds / 20 / fastest(lambda: read_motion(short)), "×")


def _peer(path: Path) -> object:
    return pybvh.read_bvh_file(path).node_positions()


def _lasting(bench: Bench, minutes: int) -> Path:
    """The demo dance, repeated."""
    lines, frames = bvh(demo_dance(), rigid=True).splitlines(), minutes * 60 * 30
    at = next(n for n, line in enumerate(lines) if line.startswith("Frames:"))
    rows = lines[at + 2 :]
    path = bench.new_folder() / f"{minutes}-minutes.bvh"
    body = [rows[n % len(rows)] for n in range(frames)]
    path.write_text("\n".join([*lines[:at], f"Frames: {frames}", lines[at + 1], *body, ""]))
    return path
