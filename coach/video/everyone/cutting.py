"""Cutting runs wherever they may have passed to someone else. If they did not, `linking.py` joins them again."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from coach.motion.motion import Floats
from coach.motion.runs import runs_of, with_breaks_closed
from coach.video import looks
from coach.video.everyone.following import Glimpse


class Cutting(NamedTuple):
    """Distances are in a body's sizes, and differences are those of `looks.py`."""

    #: A run is cut where the mean look or size of this many rows changes by this much.
    rows: int = 30
    changed_look: float = 11.0
    changed_size: float = 0.3
    #: The fewest rows on either side of such a cut.
    fewest_rows: int = 8
    #: It is also cut around its meetings with anyone whose look is this near, and who is no more than this many
    #: times larger or smaller. They meet while they are this far apart,
    alike: float = 9.0
    same_size: float = 1.5
    meeting: float = 1.2
    #: and for this many seconds before the other is found and after they are lost.
    hidden: float = 1.0
    #: A meeting is harmless unless, for this many seconds of it, they are this close or one of them is not seen.
    muddle: float = 0.25
    close: float = 0.5
    #: Seconds from a run's nearest row at which its person is not seen.
    unseen: float = 0.1
    #: Meetings that are no more rows apart are one, or someone in a tight formation would be nothing but scraps.
    rows_apart: int = 24
    #: A meeting of fewer seconds is cut into scraps of this many rows, since it may have passed on at any moment.
    longest_meeting: float = 5.0
    scrap: int = 5


CUTTING = Cutting()


def usual_look(rows: Sequence[Glimpse]) -> Floats:
    """The median of a few hundred of their looks."""
    return looks.median([row.look for row in rows[:: len(rows) // 200 + 1]])


class _Path(NamedTuple):
    """A run's arrays."""

    times: Floats
    across: Floats
    sizes: Floats
    look: Floats

    @classmethod
    def of(cls, rows: Sequence[Glimpse]) -> "_Path":
        times, across, sizes = np.array([(row.t, row.body.region.x, looks.size(row.body)) for row in rows]).T
        return cls(times, across, sizes, usual_look(rows))

    def is_seen_at(self, times: Floats) -> NDArray[np.bool_]:
        before, after = np.searchsorted(self.times, (times - CUTTING.unseen, times + CUTTING.unseen))
        return np.asarray(before < after)


def pieces_of(runs: Sequence[Sequence[Glimpse]]) -> Iterator[tuple[int, Sequence[Glimpse]]]:
    """Each is surely one person's, and comes with the index of its run."""
    paths = [_Path.of(rows) for rows in runs]
    meeting = [np.zeros(len(rows), bool) for rows in runs]
    for a, b in combinations(range(len(runs)), 2):
        if _could_be_confused(paths[a], paths[b]):
            meeting[a] |= _meets(paths[a], paths[b])
            meeting[b] |= _meets(paths[b], paths[a])
    for run, (rows, path, met) in enumerate(zip(runs, paths, meeting, strict=True)):
        meetings = runs_of(with_breaks_closed(met, CUTTING.rows_apart))
        borders = {0, len(rows), *_changes(rows, path), *chain.from_iterable(meetings)}
        for first, stop in meetings:
            if path.times[stop - 1] - path.times[first] < CUTTING.longest_meeting:
                borders.update(range(first, stop, CUTTING.scrap))
        yield from ((run, rows[first:stop]) for first, stop in pairwise(sorted(borders)))


def _could_be_confused(a: _Path, b: _Path) -> bool:
    if max(a.times[0] - b.times[-1], b.times[0] - a.times[-1]) > CUTTING.hidden:
        return False
    growth = abs(np.log(np.median(a.sizes) / np.median(b.sizes)))
    return bool(growth < np.log(CUTTING.same_size)) and looks.tempered_difference(a.look, b.look) < CUTTING.alike


def _meets(own: _Path, other: _Path) -> NDArray[np.bool_]:
    """For each of one run's rows."""
    about = (other.times[0] - CUTTING.hidden < own.times) & (own.times < other.times[-1] + CUTTING.hidden)
    apart = abs(own.across - np.interp(own.times, other.times, other.across))
    meeting = np.asarray(about & (apart < CUTTING.meeting * own.sizes))
    for first, stop in runs_of(with_breaks_closed(meeting, CUTTING.rows_apart)):
        if _muddled_seconds(own, other, own.times[first], own.times[stop - 1]) < CUTTING.muddle:
            meeting[first:stop] = False
    return meeting


def _muddled_seconds(a: _Path, b: _Path, start: float, end: float) -> float:
    """Of a meeting. Two who only pass shoulder to shoulder, as rows do when they change, have none."""
    step = CUTTING.unseen / 2
    times = np.arange(start - CUTTING.muddle, end + CUTTING.muddle, step)
    apart = abs(np.interp(times, a.times, a.across) - np.interp(times, b.times, b.across))
    close = apart < CUTTING.close * np.interp(times, a.times, a.sizes)
    return step * int((close | ~a.is_seen_at(times) | ~b.is_seen_at(times)).sum())


def _changes(rows: Sequence[Glimpse], path: _Path) -> list[int]:
    """The rows at which the look or the size changes for good."""
    borders = np.arange(CUTTING.fewest_rows, len(rows) - CUTTING.fewest_rows + 1, 3)
    each_look = np.array([row.look for row in rows])
    each_look = np.where(np.isnan(each_look), path.look, each_look)
    changes = []
    for border in borders:
        before = slice(max(border - CUTTING.rows, 0), border)
        after = slice(border, border + CUTTING.rows)
        unlike = looks.tempered_difference(each_look[before].mean(axis=0), each_look[after].mean(axis=0))
        growth = np.log(path.sizes[before].mean() / path.sizes[after].mean())
        changes.append(np.hypot(unlike / CUTTING.changed_look, growth / CUTTING.changed_size))
    greatest = maximum_filter1d(np.array(changes, float), CUTTING.rows // 3)
    return [int(border) for border in borders[np.maximum(greatest, 1) == changes]]
