"""Labelling simulated sensors on real dances, each by a network that was trained without it."""

import json
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import NamedTuple
from unittest import mock

import numpy as np

from benchmarks.bench import Bench, fastest, long_dance
from benchmarks.figures import show, show_share
from benchmarks.labelling import performers, training
from benchmarks.labelling.mounting import USUAL, any_fitting, attach_sensors
from benchmarks.labelling.performers import Clip
from coach.formats import read_recording
from coach.formats.sensors import labelling, ranking

COUNTS = (11, 13, 15)
SEEDS = 3
#: Whether the whole file is used, what that is called, and its target.
EXTENTS = ((True, "whole files", 99), (False, "the first 100 frames", 90))
#: These two performers have most of the dances, and each is a fold. Everyone else who dances is the third.
PERFORMERS = ("cmu 05", "cmu 49")
#: Dances are dealt in turn into this many folds.
FOLDS = 4


class Trial(NamedTuple):
    """One set of sensors, labelled."""

    dance: str
    sensors: int
    #: Whether the fitting was the usual one, and whether the whole file was used or only its first 100 frames.
    usual: bool
    whole: bool
    right: bool
    doubtful: bool


def run(bench: Bench) -> None:
    if not (bench.real("cmu") and (real := bench.real("sensors")) and bench.recordings):
        return
    clips = performers.clips(bench.recordings)
    examples, dances = training.examples(clips), [clip for clip in clips if clip.kind == "dance"]
    names = sorted({clip.dance for clip in dances})
    _show(_left_out([set(names[first::FOLDS]) for first in range(FOLDS)], examples, dances))
    rest = {clip.performer for clip in dances}.difference(PERFORMERS)
    _show_strangers(_left_out([*({name} for name in PERFORMERS), rest], examples, dances))
    answers = json.loads((real / "stretch.answers.json").read_text())
    found = read_recording(real / "stretch.csv").parts
    show("the one real recording: labels that are right", 100 * np.mean([found[n] == answers[n] for n in answers]), "%")
    dance = long_dance(3)[:5000]
    points = attach_sensors(dance, 15, np.random.default_rng(0)).points
    show("labelling 5,000 frames", 1000 * fastest(lambda: labelling.label(dance.times, points)), "ms", most=100)


def _left_out(folds: list[set[str]], examples: list[training.Example], dances: list[Clip]) -> list[Trial]:
    """Each fold names dances or performers, and is labelled by a network that was trained on the rest."""
    others = [[example for example in examples if example.sources.isdisjoint(fold)] for fold in folds]
    left_out = [[clip for clip in dances if fold & {clip.performer, clip.dance}] for fold in folds]
    with ProcessPoolExecutor() as pool:
        return [trial for fold in pool.map(_fold, others, left_out) for trial in fold]


def _fold(examples: list[training.Example], clips: list[Clip]) -> list[Trial]:
    network = training.train(examples)
    with mock.patch.object(ranking, "trained", lambda: network):
        return [trial for clip in clips for trial in _trials(clip)]


def _trials(clip: Clip) -> Iterator[Trial]:
    """The labeller is not told which way is up."""
    for count, seed, usual in product(COUNTS, range(SEEDS), (True, False)):
        rng = np.random.default_rng([len(clip.motion), count, seed])
        worn = attach_sensors(clip.motion, count, rng, USUAL if usual else any_fitting(rng))
        for frames in (None, 100):
            labels = labelling.label(clip.motion.times[:frames], worn.points[:frames])
            yield Trial(clip.dance, count, usual, frames is None, labels.parts == worn.parts, bool(labels.doubtful))


def _by_dance(field: str, trials: list[Trial]) -> dict[str, list[float]]:
    found = defaultdict(list)
    for trial in trials:
        found[trial.dance].append(float(getattr(trial, field)))
    return found


def _show(trials: list[Trial]) -> None:
    for whole, what, least in EXTENTS:
        own = [trial for trial in trials if trial.whole == whole]
        for count in COUNTS:
            usual = [trial for trial in own if trial.usual and trial.sensors == count]
            show_share(f"{what}, {count} sensors: fully right", _by_dance("right", usual), least=least)
        show_share(f"{what}, any fitting: fully right", _by_dance("right", [one for one in own if not one.usual]))
        show_share(f"{what}: right but called doubtful", _by_dance("doubtful", [one for one in own if one.right]))
    if wrong := [trial for trial in trials if not trial.right]:
        show_share("wrong labellings called doubtful", _by_dance("doubtful", wrong), least=100)


def _show_strangers(trials: list[Trial]) -> None:
    for whole, what, _ in EXTENTS:
        usual = [trial for trial in trials if trial.usual and trial.whole == whole]
        show_share(f"performer left out, {what}: fully right", _by_dance("right", usual))
    if wrong := [trial for trial in trials if not trial.right]:
        show_share("performer left out: wrong labellings called doubtful", _by_dance("doubtful", wrong))
