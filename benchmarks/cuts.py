"""Cuts from a real dancer to someone else and back. Each part is two seconds from a different solo video."""

from itertools import permutations

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show
from benchmarks.video import made
from coach.api.reading import Click
from coach.video.tracking import Tracker

SOLOS = ("stage_1.mov", "stage_2.mov", "cover_1.mp4", "cover_3.mp4")
CLIPS_A_PAIR, FRAMES_A_PART = 3, 24
PART = f"trim=start={{:.2f}},setpts=PTS-STARTPTS,fps=12,trim=end_frame={FRAMES_A_PART},scale=360:640,setsar=1"


def run(bench: Bench) -> None:
    if not (videos := bench.real("videos")):
        return
    rng, seen = np.random.default_rng(9), []
    for dancer, stranger in list(permutations(SOLOS, 2)) * CLIPS_A_PAIR:
        first, other, last = map(PART.format, rng.uniform(1, 8, 3))
        graph, folder = f"[0]{first}[a];[1]{other}[b];[0]{last}[c];[a][b][c]concat=3", bench.new_folder()
        clip = made(folder / "cuts.mp4", "-i", videos / dancer, "-i", videos / stranger, "-lavfi", graph, "-an")
        seen.append(Tracker(clip, folder).track((Click(0.5, 0.45, 1),)).seen.reshape(3, FRAMES_A_PART))
    before, stranger_taken, after = np.mean(seen, axis=(0, 2))
    show(f"{len(seen)} clips: the dancer found before the cuts", 100 * before, "%")
    show("the dancer found after them", 100 * after, "%")
    show("the stranger taken for the dancer", 100 * stranger_taken, "%", most=0)
