"""Following real people without the music, and working out their side."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show, show_share
from benchmarks.judging import changes, dancers
from benchmarks.judging.dancers import Pair
from benchmarks.judging.planting import varieties
from coach import Motion, Practice, Reference, read_motion
from coach.formats import read_recording
from coach.motion.features import LIKENING, Likening
from coach.motion.motion import Floats
from coach.practice.following.follower import Follower
from coach.practice.following.habits import HABITS, Habits
from coach.practice.following.place import BELIEVING, Believing, Place
from coach.practice.resampler import Resampler
from coach.practice.whole_take import run_take
from coach.reference.reference import RATE

#: Seconds: the error that counts as placed, and the time that is allowed for finding a dancer.
NEAR, FINDING = 0.3, 1.0


class Settings(NamedTuple):
    habits: Habits = HABITS
    likening: Likening = LIKENING
    believing: Believing = BELIEVING


class Way(NamedTuple):
    """One way of practising, as the follower's ticks."""

    pair: Pair
    name: str
    outlines: list[Floats]
    #: For each tick, the seconds into the dance; NaN if it is not counted.
    truth: Floats


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    pairs = dancers.filmed_pairs(bench.recordings)
    _places(pairs)
    in_groups: dict[str, list[float]] = defaultdict(list)
    for pair in dancers.group_pairs(bench.recordings):
        in_groups[pair.dance] += [_placed(way, Settings()) for way in _ways(pair)]
    show_share("placed among members of a group, who keep time less well", in_groups)
    _sides(pairs)
    folder = bench.recordings / "people"
    for row in dancers.rows(folder / "learners.csv"):
        teacher, take = Reference(read_motion(folder / f"{row['reference']}.jsonl")), folder / f"{row['take']}.jsonl"
        report = run_take(Practice(teacher, mode="clock", sensor="camera"), read_recording(take).events())[1]
        show(f"the score of {row['take']} (rank {row['rank']})", report.score, detail=True)


def _way(pair: Pair, name: str, take: Motion, truth: Floats) -> Way:
    resampler, outlines, times = Resampler(take.profile), [], []
    for frame in take:
        seen = resampler.add(frame, frame.t)
        while seen and (outline := resampler.next_tick()) is not None:
            outlines.append(outline.copy())
            times.append(resampler.tick_time)
    ticks = np.array(times)
    return Way(pair, name, outlines, np.where(ticks < FINDING, np.nan, np.interp(ticks, take.times, truth)))


def _ways(pair: Pair) -> Iterator[Way]:
    student, thin = pair.student, changes.at_rate(pair.student, 12)
    yield _way(pair, "as danced", student, student.times)
    yield _way(pair, "at 12 frames a second", thin, thin.times)
    yield _way(pair, "at 60% speed", replace(student, times=student.times / 0.6), student.times)
    yield _way(pair, "going back", *changes.going_back(student, FINDING))


def _placed(way: Way, settings: Settings) -> float:
    follower = Follower(way.pair.teacher, way.pair.student.profile, 0.0, settings.habits, settings.likening)
    place, found = Place(way.pair.teacher, settings.believing), []
    for outline in way.outlines:
        place.update(follower.step(outline, np.nan, np.nan, placed=place.placed, either_side=False), np.nan)
        found.append(np.nan if place.state == "lost" else place.frame / RATE)
    return float(np.mean(abs(found - way.truth) <= NEAR, where=np.isfinite(way.truth)))


def _candidates() -> dict[str, Settings]:
    """The settings as they are, and with each number halved and doubled."""
    found = {"as shipped": Settings()}
    for group, numbers in Settings()._asdict().items():
        for name, value in numbers._asdict().items():
            for factor in (0.5, 2):
                changed: Any = numbers._replace(**{name: type(value)(value * factor)})
                found[f"{group}.{name} × {factor}"] = Settings()._replace(**{group: changed})
    return found


def _places(pairs: list[Pair]) -> None:
    """Each dance is followed with the candidate that does best on the others."""
    ways, candidates = [way for pair in pairs for way in _ways(pair)], _candidates()
    shares = np.array([[_placed(way, settings) for way in ways] for settings in candidates.values()])
    dances, by_dance = np.array([way.pair.dance for way in ways]), {}
    for dance in dict.fromkeys(dances.tolist()):
        chosen = shares[:, dances != dance].mean(axis=1).argmax()
        by_dance[dance] = shares[chosen, dances == dance].tolist()
    show_share(f"placed within {NEAR} s", by_dance, least=93)
    for dance, own in by_dance.items():
        show(f"placed in the dance `{dance}`", 100 * float(np.mean(own)), "%", least=80, detail=True)
    show("placed with the settings as shipped", 100 * shares[0].mean(), "%", detail=True)
    varied: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for number, pair in enumerate(pairs):
        for name, take in varieties(pair, np.random.default_rng(number)).items():
            varied[name][pair.dance].append(_placed(_way(pair, name, take, take.times), Settings()))
    for name, tally in varied.items():
        show_share(f"placed, simulated: {name}", tally)


def _sides(pairs: list[Pair]) -> None:
    right: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    known = []
    for pair in pairs:
        for mirrored, take in enumerate((pair.student, pair.student.mirrored())):
            for mode in ("clock", "free"):
                feedback, report = run_take(Practice(pair.teacher, mode=mode, sensor="camera", either_side=True), take)
                right["side right"][pair.dance].append(report.mirrored == mirrored)
                known.append(next((frame.t or 0.0 for frame in feedback if frame.mirrored is not None), np.inf))
            for start in np.arange(1, take.times[-1] - 7, 2):
                rest = changes.between(take, float(start), np.inf)
                feedback = run_take(Practice(pair.teacher, sensor="camera", either_side=True), rest)[0]
                first = next((frame.mirrored for frame in feedback if frame.mirrored is not None), None)
                right["side right at the first choice, starting midway"][pair.dance].append(first == mirrored)
    for name, tally in right.items():
        show_share(name, tally, least=95 if name == "side right" else None)
    show("the median time to know the side", float(np.median(known)), "s")
