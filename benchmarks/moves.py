"""Find a move, on real people through one camera: 3 s of one dancer, sought among the teachers of every dance."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show_share
from benchmarks.judging import changes, dancers
from coach import read_motion
from coach.motion.sensors import CAMERA
from coach.search.moves import Clip, Moves

#: Seconds: of a stretch, from one to the next, and by which its middle may be off.
STRETCH, STEP, NEAR = 3.0, 0.7, 0.75
#: Studio clips that are in the library too, so that the short list has something to leave out.
OTHERS = 40
#: The shares of a good dancer's likeness among which that for "same move" is chosen.
SHARES = np.arange(0.5, 1.5, 0.05)


class Trial(NamedTuple):
    """The first place that was found for one stretch."""

    dance: str
    right: bool
    likeness: float
    #: That of the first place in a library that lacks its dance.
    likeness_elsewhere: float


def trials(recordings: Path, step: float = STEP) -> Iterator[Trial]:
    """The side is not told, and every other stretch is the mirror image."""
    pairs = dancers.filmed_pairs(recordings)
    others = [Clip.of(read_motion(path)) for path in sorted((recordings / "cmu").glob("*.bvh"))[:OTHERS]]
    teachers = {pair.dance: Clip.of(pair.teacher.motion) for pair in pairs}
    for pair in pairs:
        rest = [*(clip for dance, clip in teachers.items() if dance != pair.dance), *others]
        library, lacking = Moves([Clip.of(pair.teacher.motion), *rest]), Moves(rest)
        for number, start in enumerate(np.arange(0, pair.student.times[-1] - STRETCH, step).tolist()):
            move = changes.between(pair.student.mirrored() if number % 2 else pair.student, start, start + STRETCH)
            (first,), (elsewhere,) = library.find(move, 1), lacking.find(move, 1)
            right = first.clip == 0 and abs((first.start + first.end - STRETCH) / 2 - start) < NEAR
            yield Trial(pair.dance, right, first.likeness, elsewhere.likeness)


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.real("cmu") and bench.recordings):
        return
    done = list(trials(bench.recordings))
    tally: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    def mistakes(share: float, dance: str) -> int:
        least = share * CAMERA.likeness
        return sum(
            (one.right and one.likeness < least) + (one.likeness_elsewhere >= least)
            for one in done
            if one.dance != dance
        )

    for dance in {one.dance for one in done}:
        least = min(SHARES.tolist(), key=lambda share: mistakes(share, dance)) * CAMERA.likeness
        for one in (one for one in done if one.dance == dance):
            tally["the true place comes first"][dance].append(one.right)
            tally['"same move" is right'][dance] += [one.right] * (one.likeness >= least)
            tally['"same move" is right'][dance] += [False] * (one.likeness_elsewhere >= least)
            tally['the true place, when first, is called "same move"'][dance] += [one.likeness >= least] * one.right
    for (name, shares), target in zip(tally.items(), (90, 95, None), strict=True):
        show_share(name, shares, least=target)
