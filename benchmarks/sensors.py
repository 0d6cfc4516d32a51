"""Labelling simulated sensors, strapped off the bone to the given dances and shuffled."""

import numpy as np

from benchmarks.bench import Bench, fastest, long_dance, show
from benchmarks.simulated_sensors import WITHOUT, attach_sensors
from coach.formats.sensors.labelling import label

SEEDS = 3


def run(bench: Bench) -> None:
    dances = list(bench.dances().values())
    doubted = []
    for count in sorted(WITHOUT):
        sets = [
            attach_sensors(dance, count, np.random.default_rng([seed, n, count]))
            for seed in range(SEEDS)
            for n, dance in enumerate(dances)
        ]
        labels = [label(worn.points) for worn in sets]
        wrong = [found for found, worn in zip(labels, sets, strict=True) if found.parts != worn.parts]
        doubted += [bool(found.doubtful) or found.sides_doubtful for found in wrong]
        early = [label(worn.points[:100]).parts == worn.parts for worn in sets]
        show(f"{count} sensors: fully right, of {len(sets)}", 100 - 100 * len(wrong) / len(sets), "%", least=95)
        show(f"{count} sensors: fully right from the first 100 frames", 100 * np.mean(early), "%")
    if doubted:
        show("wrong labellings that were called doubtful", 100 * np.mean(doubted), "%")
    points = attach_sensors(long_dance(3), 15, np.random.default_rng(0)).points[:5000]
    show("labelling 15 sensors in 5,000 frames", 1000 * fastest(lambda: label(points)), "ms", most=100)
