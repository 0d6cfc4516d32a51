"""Films of copies of one real dancer, with lags, faults and choreography planted at random."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show
from coach.api.groups import Findings, Span
from coach.formats.video_import import VideoImport
from coach.library.group_films import judge_tracks
from tests.crews import Copy, between, changing_places, changing_rows, film_of, late, mirrored, stopped

SOURCES = ("videos/cover_1.mp4", "videos/cover_3.mp4", "videos/stage_1.mov", "tutorials/shirt.mp4")
SECONDS = 12
#: Seconds for which a fault lasts, and a stretch of choreography.
FAULT = 3.0
STRETCH = 4.0
MEETINGS = 12


def run(bench: Bench) -> None:
    if not (bench.real("videos") and bench.real("tutorials") and bench.recordings):
        return
    random = np.random.default_rng(0)
    errors, faults, stretches, blamed = [], [], [], []
    for source in (bench.recordings / name for name in SOURCES):
        lags = random.uniform(-0.2, 0.2, 5)
        dancers = _findings(bench, source, [late(lag) for lag in lags]).dancers
        measured = [dancer.lag for dancer in dancers] if len(dancers) == len(lags) else [None] * len(lags)
        errors += np.nan_to_num(abs(np.array(measured, float) - (lags - np.median(lags))), nan=1).tolist()
        for span, odd_one, copies in _faults(random):
            moments = _findings(bench, source, copies).moments
            worst = moments[:1]
            faults.append(any(one.dancer == odd_one + 1 and _share(span, (one.start, one.end)) > 0.3 for one in worst))
            blamed.append(any(one.dancer != odd_one + 1 for one in moments))
        for span, kind, copies in _choreography(random):
            findings = _findings(bench, source, copies)
            found = [(one.start, one.end) for one in findings.choreographed if one.kind == kind]
            stretches.append(any(_share(span, one) > 0.7 for one in found))
            blamed.append(bool(findings.moments))
    show("Copies: the largest error in a lag", 1000 * max(errors), "ms", most=50, note=f"of {len(errors)}")
    for what, cases in {
        "a planted fault is the worst moment, with its dancer": faults,
        "a canon, a solo or a mirror image is found": stretches,
        "films with a moment for someone who made no mistake": blamed,
    }.items():
        show(f"Copies: {what}", 100 * np.mean(cases), "%", note=f"of {len(cases)}")
    meetings(bench, bench.recordings / "videos/stage_1.mov")


def meetings(bench: Bench, source: Path) -> None:
    """Two who are dressed alike cross, or change rows and keep to their own sides."""
    random = np.random.default_rng(7)
    for what, choreography, sides in (
        ("cross", changing_places, [[False, True], [True, False]]),
        ("change rows", changing_rows, [[False, False], [True, True]]),
    ):
        kept_apart = []
        for _ in range(MEETINGS):
            start = random.uniform(1.5, 5.5)
            seconds = random.uniform(1.5, 4)
            sizes = random.permutation([1, random.uniform(0.75, 0.95)])
            video = _filmed(bench, source, choreography(start, seconds, sizes, random.uniform(0, 0.2)))
            middle = video.video.picture_at(0).image.width / 2
            ends = [(track.regions[track.seen, 0][[0, -1]] > middle).tolist() for track in video.everyone(())]
            kept_apart.append(sorted(ends) == sides)
        show(f"Copies: two who {what} are not swapped", 100 * np.mean(kept_apart), "%", note=f"of {MEETINGS}")


def _filmed(bench: Bench, source: Path, copies: list[Copy]) -> VideoImport:
    folder = bench.new_folder()
    return VideoImport(film_of(source, folder / "crew.mp4", copies, SECONDS), folder, lambda *_: None)


def _findings(bench: Bench, source: Path, copies: list[Copy]) -> Findings:
    video = _filmed(bench, source, copies)
    return judge_tracks(video, video.everyone(()), "normal", None).examined.findings


def _faults(random: np.random.Generator) -> Iterator[tuple[Span, int, list[Copy]]]:
    """Other steps, a stop, being late and the wrong side: each for one of three or four dancers."""
    for fault in (lambda *span: between(*span, 5.0), stopped, lambda *span: between(*span, 0.3), mirrored):
        start = random.uniform(2, SECONDS - FAULT - 1)
        copies = [Copy()] * random.integers(3, 5)
        odd_one = int(random.integers(len(copies)))
        copies[odd_one] = fault(start, start + FAULT)
        yield (start, start + FAULT), odd_one, copies


def _choreography(random: np.random.Generator) -> Iterator[tuple[Span, str, list[Copy]]]:
    start = random.uniform(2, SECONDS - STRETCH - 2)
    span = start, start + STRETCH
    yield span, "canon", [between(*span, entry) for entry in (-0.5, 0.0, 0.5, 1.0)]
    yield span, "solo", [stopped(*span), Copy(), stopped(*span)]
    yield span, "mirror", [Copy(), Copy(), mirrored(*span), mirrored(*span)]


def _share(span: Span, other: Span) -> float:
    """Of one stretch, that which is in the other."""
    return (min(span[1], other[1]) - max(span[0], other[0])) / (span[1] - span[0])
