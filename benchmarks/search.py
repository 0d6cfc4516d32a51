"""Classifying clips by their nearest neighbour, against dtaidistance's C DTW on the same features."""

import csv
import time

import numpy as np
from dtaidistance import dtw_ndim
from numpy.typing import NDArray

from benchmarks.bench import Bench
from benchmarks.figures import show
from coach import read_motion
from coach.motion.motion import Floats
from coach.search.codes import features_of
from coach.search.index import Index

SPLITS = 10
Indices = NDArray[np.intp]


def run(bench: Bench) -> None:
    if bench.clips is None:
        print("  needs labelled clips: give --clips")
        return
    with bench.clips.open(newline="") as file:
        rows = list(csv.DictReader(file))
    clips = [features_of(read_motion(bench.clips.parent / row["file"])) for row in rows]
    classes, subjects = (np.unique([row[key] for row in rows], return_inverse=True)[1] for key in ("class", "subject"))
    in_turn = np.arange(len(rows)) % 3

    def right(nearest: Indices) -> float:
        return 100 * float(np.mean((nearest >= 0) & (classes[nearest] == classes)))

    shuffled = [right(_ours(clips, np.random.default_rng(seed).permutation(in_turn))[0]) for seed in range(SPLITS)]
    rounds = [(*_ours(clips, in_turn), *_peer(clips, in_turn)) for _ in range(3)]
    nearest, exact = rounds[0][0], rounds[0][2]
    ours, theirs = min(round_[1] for round_ in rounds), min(round_[3] for round_ in rounds)
    show("right, three folds dealt in turn", right(nearest), "%", least=96)
    show(f"right, mean of {SPLITS} random three-fold splits", float(np.mean(shuffled)), "%", least=96)
    show("right, worst of those splits", min(shuffled), "%")
    show("right, by the 2-bit tables alone", right(_ours(clips, in_turn, exact=False)[0]), "%")
    show("right, each subject left out in turn", right(_ours(clips, subjects)[0]), "%")
    show("right, dtaidistance, folds dealt in turn", right(exact), "%")
    show("all queries, with coding and re-ranking", 1000 * ours, "ms")
    show("times faster than dtaidistance", theirs / ours, "×", least=30)


def _ours(clips: list[Floats], folds: Indices, exact: bool = True) -> tuple[Indices, float]:
    """Each clip's nearest in another fold, and the seconds that the queries took."""
    nearest, seconds = np.full(len(clips), -1), 0.0
    for fold in np.unique(folds):
        known = np.flatnonzero(folds != fold)
        index = Index([clips[n] for n in known])
        began = time.perf_counter()
        for query in np.flatnonzero(folds == fold):
            for hit in index.search(clips[query], most=1, exact=exact):
                nearest[query] = known[hit.clip]
        seconds += time.perf_counter() - began
    return nearest, seconds


def _peer(clips: list[Floats], folds: Indices) -> tuple[Indices, float]:
    began = time.perf_counter()
    distances = [
        [
            dtw_ndim.distance_fast(query, clip) if fold != own else np.inf
            for clip, fold in zip(clips, folds, strict=True)
        ]
        for query, own in zip(clips, folds, strict=True)
    ]
    return np.argmin(distances, axis=1), time.perf_counter() - began
