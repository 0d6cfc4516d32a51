"""Finding the stretches that are not meant to be in unison: a canon, a solo, or two halves in mirror image.

One dancer alone who is late or on the other side has made a mistake. It is choreography only if it is still there
without whoever does it most.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.api.groups import Choreographed, Span
from coach.group.lags import LAGS, Pace, Velocities, in_windows
from coach.motion.motion import Floats, Motion
from coach.motion.runs import runs_of, with_breaks_closed
from coach.reference.reference import RATE

Flags = NDArray[np.bool_]


class Choreography(NamedTuple):
    """Times are seconds, and a fit is the cosine between two people's velocities."""

    #: Two people are compared over this long, at moments this far apart.
    window: float = 2.0
    step: float = 0.2
    #: They are in unison at their best fit within this of their steady lag.
    slack: float = 0.15
    #: They are in canon, or in mirror image, if they fit this well that way, and this much better than in unison.
    #: Among the many lags of a canon, one may fit by chance.
    canon_fit: float = 0.65
    mirror_fit: float = 0.4
    better: float = 0.35
    #: The least lag of a canon, times the dance's slowness: beside the two's steady lag, and for one that
    #: lasts all through the film.
    canon: float = 0.35
    steady_canon: float = 0.45
    #: In a duo it is this many times more, since nobody else shows that it is meant.
    duo: float = 1.7
    #: The share of the pairs that must be so.
    pairs: float = 0.25
    #: In a solo, the others have less than this share of the soloist's power, and of the group's usual power.
    still: float = 0.06
    #: The shortest stretch that is believed, and the longest break in one.
    shortest: float = 1.4
    longest_break: float = 1.0
    #: A window shows a canon or a solo only once it is all within that, so those reach this much further.
    beyond: float = 1.1


CHOREOGRAPHY = Choreography()
_STEP = round(CHOREOGRAPHY.step * RATE)


class FoundStretch(NamedTuple):
    """A stretch, and for one in mirror image the dancers who are on the other side."""

    stretch: Choreographed
    other_side: frozenset[int] = frozenset()


class _Pairs(NamedTuple):
    """Each is (moments, dancers, dancers): how well every two fit, and whether both are seen."""

    unison: Floats
    mirror: Floats
    canon: Floats
    seen: Flags


def is_canon_throughout(lags: Sequence[float | None], pace: Pace) -> bool:
    """Whether the dancers' steady lags are themselves the choreography."""
    known = np.array(lags, float)
    least = CHOREOGRAPHY.steady_canon * pace.slowness * (CHOREOGRAPHY.duo if len(lags) == 2 else 1)
    apart = abs(known - known[:, None])
    return bool(_is_shared(apart[None] >= least, np.isfinite(apart)[None])[0])


def find_choreography(motions: Sequence[Motion], lags: Sequence[float | None], pace: Pace) -> list[FoundStretch]:
    """In order. `lags` are the dancers' steady ones."""
    movements = [pace.movement(motion) for motion in motions]
    mirrored = [pace.movement(motion.mirrored()) for motion in motions]
    pairs = _compare(movements, mirrored, [lag or 0.0 for lag in lags], pace)
    duration = float(motions[0].times[-1])

    def is_rather(fits: Floats, least: float, than: Floats) -> Flags:
        return _is_shared(fits >= np.maximum(least, than + CHOREOGRAPHY.better), pairs.seen)

    mirror = is_rather(pairs.mirror, CHOREOGRAPHY.mirror_fit, pairs.unison)
    canon = is_rather(pairs.canon, CHOREOGRAPHY.canon_fit, np.maximum(pairs.unison, pairs.mirror))
    found = []
    kinds: dict[Literal["canon", "solo"], Flags] = {"canon": canon, "solo": _solo(movements)}
    for kind, flags in kinds.items():
        for span in _lasting(flags):
            found.append(FoundStretch(Choreographed(*_seconds(span, duration, CHOREOGRAPHY.beyond), kind)))
    for span, other_side in _halves(_lasting(mirror), pairs):
        found.append(FoundStretch(Choreographed(*_seconds(span, duration), "mirror"), other_side))
    return sorted(found, key=lambda one: one.stretch.start)


def on_the_wrong_side(motion: Motion, standard: Motion, pace: Pace) -> list[Span]:
    """The stretches in which one motion is the mirror image of the other."""
    near = abs(LAGS / RATE) <= 2 * CHOREOGRAPHY.slack * pace.slowness
    same, mirror = (
        _fits(pace.movement(motion), pace.movement(side))[:, near].max(axis=1)
        for side in (standard, standard.mirrored())
    )
    wrong = mirror >= np.maximum(CHOREOGRAPHY.mirror_fit, same + CHOREOGRAPHY.better)
    return [_seconds(span, float(motion.times[-1])) for span in _lasting(wrong)]


def _in_windows(values: Floats) -> Floats:
    return in_windows(values, CHOREOGRAPHY.window)[::_STEP]


def _fits(one: Velocities, other: Velocities) -> Floats:
    return one.fits_lately(other, CHOREOGRAPHY.window, _STEP)


def _compare(
    movements: Sequence[Velocities], mirrored: Sequence[Velocities], lags: Sequence[float], pace: Pace
) -> _Pairs:
    seen = np.array([_in_windows(movement.seen) > 0.7 for movement in movements]).T
    unison, mirror, canon = np.zeros((3, len(seen), len(movements), len(movements)))
    least = CHOREOGRAPHY.canon * pace.slowness * (CHOREOGRAPHY.duo if len(movements) == 2 else 1)
    for a, b in combinations(range(len(movements)), 2):
        from_steady = abs(LAGS / RATE - np.clip(lags[a] - lags[b], LAGS[0] / RATE, LAGS[-1] / RATE))
        # Their steady lag is a guess if they are mostly in mirror image or in canon.
        together = np.minimum(from_steady, abs(LAGS / RATE)) <= CHOREOGRAPHY.slack * pace.slowness
        fits = _fits(movements[a], movements[b])
        unison[:, a, b] = unison[:, b, a] = fits[:, together].max(axis=1)
        canon[:, a, b] = canon[:, b, a] = fits[:, from_steady >= least].max(axis=1)
        mirror[:, a, b] = mirror[:, b, a] = _fits(movements[a], mirrored[b])[:, together].max(axis=1)
    return _Pairs(unison, mirror, canon, seen[:, None] & seen[:, :, None])


def _is_shared(related: Flags, seen: Flags) -> Flags:
    """(moments,) whether enough pairs are `related`, without the dancer who is in the most of them."""
    seen = seen & ~np.eye(seen.shape[1], dtype=bool)
    related = related & seen
    if related.shape[1] == 2:
        return related[:, 0, 1]
    moments, most = np.arange(len(related)), related.sum(axis=2).argmax(axis=1)
    left, among = (flags.sum(axis=(1, 2)) - 2 * flags[moments, most].sum(axis=1) for flags in (related, seen))
    return np.asarray((left > 0) & (left >= CHOREOGRAPHY.pairs * among))


def _solo(movements: Sequence[Velocities]) -> Flags:
    """(moments,) whether someone dances while at least half keep still."""
    seen = np.array([_in_windows(movement.seen) for movement in movements])
    power = np.array([_in_windows(movement.power) for movement in movements]) / np.maximum(seen, 1e-9)
    power = np.ma.masked_array(power, seen < 0.7)
    usual = np.percentile(power.compressed(), 60) if power.count() else 0.0
    most = power.max(axis=0)
    still = (power < CHOREOGRAPHY.still * np.minimum(most, 2 * usual)).sum(axis=0)
    return np.asarray(((most > usual / 2) & (2 * still >= power.count(axis=0))).filled(fill_value=False))


def _lasting(flags: Flags) -> list[tuple[int, int]]:
    """The first moment of each stretch, and the one after its last."""
    runs = runs_of(with_breaks_closed(flags, CHOREOGRAPHY.longest_break / CHOREOGRAPHY.step))
    return [(first, stop) for first, stop in runs if (stop - first) * CHOREOGRAPHY.step >= CHOREOGRAPHY.shortest]


def _seconds(span: tuple[int, int], duration: float, beyond: float = 0.0) -> Span:
    start, end = (moment * CHOREOGRAPHY.step for moment in (span[0], span[1] - 1))
    return round(max(start - beyond, 0), 2), round(min(end + beyond, duration), 2)


def _halves(spans: list[tuple[int, int]], pairs: _Pairs) -> Iterator[tuple[tuple[int, int], frozenset[int]]]:
    """Each stretch in mirror image, and its smaller half. It goes on through moves that are the same on both sides."""
    sameness = (pairs.unison - pairs.mirror) * pairs.seen
    done = 0
    for first, stop in spans:
        if stop <= done:
            continue
        sides = np.linalg.eigh(sameness[first:stop].sum(axis=0))[1][:, -1] > 0
        other_side = sides if (sides.sum(), sides[0]) < ((~sides).sum(), ~sides[0]) else ~sides
        if not other_side.any():
            continue
        in_unison = sameness[:, other_side][:, :, ~other_side].mean(axis=(1, 2)) > CHOREOGRAPHY.better / 4
        first = max(done, *(np.flatnonzero(in_unison[:first]) + 1).tolist(), 0)
        done = min(len(in_unison), *(stop + np.flatnonzero(in_unison[stop:])).tolist(), len(in_unison))
        yield (first, done), frozenset(np.flatnonzero(other_side).tolist())
