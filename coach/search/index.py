"""Searching a collection: table DTW over all of it, then exact DTW over the best few stretches.

In both, each frame of the query takes one frame of the collection, which stays or moves on by one or two.
No cell then depends on its own row, so a whole row is computed at once with vector instructions.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.errors import CoachError
from coach.motion.motion import Floats
from coach.runtime.kernel import Singles, kernel
from coach.search.codes import RATE, Codebook

Counts = NDArray[np.int32]

#: The tables look at every second frame, which is plenty for choosing a shortlist.
STRIDE = 2
#: Stretches that are compared exactly, beyond the number of results wanted.
SHORTLIST = 4
#: What staying or skipping adds to a frame's cost: in the tables' units, and in square metres.
TABLE_WARP, EXACT_WARP = 2, 0.01

_GAP = 2  # cells between clips, which no path can cross
_NEVER = 1 << 29


class Hit(NamedTuple):
    """A stretch of a clip that matches, from `start` to `end` seconds."""

    clip: int
    start: float
    end: float
    #: The RMS difference of a distance between body parts, in metres.
    distance: float


class Index:
    """Clips' features, laid end to end."""

    def __init__(self, clips: Sequence[Floats]) -> None:
        """`clips` are each the result of `features_of`, and not empty."""
        self._codebook = Codebook.learn(np.concatenate(clips))
        self._starts = np.cumsum([_GAP, *(len(clip[::STRIDE]) + _GAP for clip in clips)])
        codes = np.concatenate([np.pad(self._codebook.codes(clip[::STRIDE]), (_GAP, 0)) for clip in clips])
        # Each table's rows, looked up for every frame ahead of time: a query then only adds two rows.
        low, high = self._codebook.tables
        self._rows = np.ascontiguousarray(np.stack([low[:, codes & 63], high[:, codes >> 6]]))
        filled = [np.where(np.isfinite(clip), clip, self._codebook.mean) for clip in clips]
        self._features = [np.ascontiguousarray(clip.T, np.float32) for clip in filled]

    def search(self, query: Floats, *, most: int = 10, whole: bool = False, exact: bool = True) -> list[Hit]:
        """The best stretches that do not overlap, best first; with `whole`, the best clips from end to end.

        Without `exact` the tables alone decide, and a hit has neither a true start nor a distance in metres.
        """
        if len(query) < 2 or np.isfinite(query).mean() < 0.1:
            raise CoachError("there is too little movement to search for: it needs a body, for a few frames at least")
        query = query if np.isfinite(query).all() else query[np.isfinite(query).any(axis=1)]
        costs = _table_dtw(self._codebook.codes(query[::STRIDE]), self._rows, self._starts, whole)
        ends = _best_ends(costs, self._starts, len(query) // (2 * STRIDE) + 1, most + SHORTLIST * exact, whole)
        clips = np.searchsorted(self._starts, ends, side="right") - 1
        places = list(
            zip(clips.tolist(), (STRIDE * (ends - self._starts[clips])).tolist(), costs[ends].tolist(), strict=True)
        )
        if not exact:
            return [
                Hit(clip, max(end - len(query) + 1, 0) / RATE, end / RATE, cost / len(query))
                for clip, end, cost in places
            ]
        seen = np.isfinite(query)
        weights = (seen * (query.shape[1] / np.maximum(seen.sum(axis=1, keepdims=True), 1))).astype(np.float32)
        values = np.where(seen, query, 0).astype(np.float32)
        hits: list[Hit] = []
        for clip, end, _ in places:
            features = self._features[clip]
            final = features.shape[1] - 1
            first = 0 if whole else max(end - 2 * len(query), 0)
            span = (final, final) if whole else (max(end - len(query) // 3, 0), min(end + len(query) // 3, final))
            kept = _apart(hits)
            bound = kept[most - 1].distance ** 2 * query.size if len(kept) >= most else float(_NEVER)
            cost, start, stop = _exact_dtw(values, weights, features, first, span, whole, bound)
            if cost < bound:
                hits.append(Hit(clip, start / RATE, stop / RATE, float(np.sqrt(cost / query.size))))
        return _apart(hits)[:most]


def _apart(hits: list[Hit]) -> list[Hit]:
    """Best first, without those that overlap a better one."""
    kept: list[Hit] = []
    for hit in sorted(hits, key=lambda hit: hit.distance):
        overlaps = (min(other.end, hit.end) - max(other.start, hit.start) for other in kept if other.clip == hit.clip)
        if max(overlaps, default=-1) < 0.3 * (hit.end - hit.start):
            kept.append(hit)
    return kept


@kernel
def _table_dtw(codes: NDArray[np.intp], rows: NDArray[np.uint8], starts: NDArray[np.intp], whole: bool) -> Counts:
    """For each frame of the collection, the cost of the best match of the whole query that ends there."""
    count = rows.shape[2]
    before, after = np.full(count, _NEVER if whole else 0, np.int32), np.zeros(count, np.int32)
    for number, code in enumerate(codes):
        for clip in range(len(starts) - 1):  # the query's first frame steps in from the gap before a clip
            before[starts[clip] - 1], before[starts[clip] - 2] = _NEVER if number else 0, _NEVER
        low, high = rows[0, code & 63, 2:], rows[1, code >> 6, 2:]
        skip, step, stay, out = before[:-2], before[1:-1], before[2:], after[2:]
        for cell in range(count - 2):
            warped = np.int32(min(skip[cell], stay[cell]) + np.int32(TABLE_WARP))
            out[cell] = np.int32(min(step[cell], warped) + np.int32(low[cell])) + np.int32(high[cell])
        before, after = after, before
    return before


@kernel
def _best_ends(costs: Counts, starts: NDArray[np.intp], apart: int, most: int, whole: bool) -> NDArray[np.intp]:
    """The `most` cheapest ends that are at least `apart` frames from a cheaper one in their clip."""
    ends, found = np.empty(len(costs), np.intp), 0
    for clip in range(len(starts) - 1):
        best = -1
        for end in range(starts[clip + 1] - _GAP - 1 if whole else starts[clip], starts[clip + 1] - _GAP):
            if best >= 0 and end - best >= apart:
                ends[found], found, best = best, found + 1, -1
            near_cheaper = found > 0 and ends[found - 1] >= starts[clip] and costs[end - 1] < costs[end]
            if (best < 0 and not near_cheaper) or (best >= 0 and costs[end] < costs[best]):
                best = end
        if best >= 0:
            ends[found], found = best, found + 1
    order = np.argsort(costs[ends[:found]], kind="mergesort")[:most]
    return ends[order]


@kernel
def _exact_dtw(
    query: Singles, weights: Singles, clip: Singles, first: int, span: tuple[int, int], whole: bool, bound: float
) -> tuple[float, int, int]:
    """The cost, start and end of the best match of `query` in `clip[:, first:]` that ends within `span`.

    It gives up once every path costs more than `bound`.
    """
    width = span[1] + 1 - first
    before, after = np.full(width + 2, _NEVER, np.float32), np.full(width + 2, _NEVER, np.float32)
    began, begins = np.zeros(width + 2, np.int32), np.zeros(width + 2, np.int32)
    low, warp = 0, np.float32(EXACT_WARP)
    for frame in range(len(query)):
        low = max(span[0] - first - 2 * (len(query) - 1 - frame), 0)  # from further back, the end is out of reach
        count, at = width - low, first + low
        out, starts, costs, origins = after[low + 2 :], begins[low + 2 :], before[low:], began[low:]
        for cell in range(count):
            skip, step, stay = costs[cell] + warp, costs[cell + 1], costs[cell + 2] + warp
            early, middle, late = origins[cell], origins[cell + 1], origins[cell + 2]
            warped, start = min(skip, stay), early if skip < stay else late
            out[cell], starts[cell] = min(step, warped), middle if step <= warped else start
        if frame == 0:
            for cell in range(count):
                out[cell], starts[cell] = _NEVER if whole and low + cell else 0, low + cell
        for f in range(0, len(clip) - 3, 4):  # four features at a time, to spare the loads and stores of `out`
            a, b, c, d = clip[f, at:], clip[f + 1, at:], clip[f + 2, at:], clip[f + 3, at:]
            qa, qb, qc, qd = query[frame, f], query[frame, f + 1], query[frame, f + 2], query[frame, f + 3]
            wa, wb, wc, wd = weights[frame, f], weights[frame, f + 1], weights[frame, f + 2], weights[frame, f + 3]
            for cell in range(count):
                da, db, dc, dd = a[cell] - qa, b[cell] - qb, c[cell] - qc, d[cell] - qd
                out[cell] += wa * da * da + wb * db * db + wc * dc * dc + wd * dd * dd
        for f in range(len(clip) // 4 * 4, len(clip)):
            value, weight, row = query[frame, f], weights[frame, f], clip[f, at:]
            for cell in range(count):
                out[cell] += weight * (row[cell] - value) * (row[cell] - value)
        before, after, began, begins = after, before, begins, began
        if frame % 16 == 15 and out.min() >= bound:
            return bound, first, first
    end = low + int(np.argmin(before[low + 2 :]))
    return float(before[end + 2]), first + int(began[end + 2]), first + end
