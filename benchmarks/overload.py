"""Far more dancers than the core can coach, all starting at once, with recording on."""

import numpy as np

from benchmarks.bench import Bench, long_dance, student_of
from benchmarks.figures import show
from benchmarks.serving import load

FRAMES = 600


def run(bench: Bench) -> None:
    teacher = long_dance(3)
    reference, take = bench.saved(teacher), student_of(teacher)[:FRAMES]
    for dancers in (200, 750):
        with bench.server("--reference", reference) as server:
            crowd = load(server, dancers, take)
            recorded = [take["frames"] for take in server.json("/api/takes")]
        accepted = int(crowd.coached.any(axis=1).sum())
        show(f"{dancers} dancers: accepted", accepted)
        show(f"{dancers} dancers: coached throughout", int(crowd.coached.all(axis=1).sum()), detail=True)
        show(f"{dancers} dancers: coached at a time, on average", crowd.coached.sum() / FRAMES)
        show(
            f"{dancers} dancers: 99th percentile of the feedback's age",
            1000 * float(np.percentile(crowd.delays, 99)),
            "ms",
            most=250,
        )
        show(
            f"{dancers} dancers: frames of accepted takes that were not recorded",
            max(accepted, len(recorded)) * FRAMES - sum(recorded),
            most=0,
        )
