"""Which dancing only shows again what other dancing shows: slower, mirrored or just the same."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coach.api.tutorials import Stretch
from coach.media.sound import SAMPLE_RATE, Samples
from coach.motion.motion import Motion
from coach.motion.resample import sampled
from coach.music.lining_up import line_up
from coach.runtime.kernel import Singles
from coach.search.codes import RATE
from coach.search.likeness import Trace, likeness
from coach.tutorial.dancing import Piece
from coach.tutorial.listening import FASTER, Span, cut_from, music_in


class Matching(NamedTuple):
    """Times are seconds, and likeness is from −1 to 1."""

    #: The speeds from which time is warped. It may then go from half to twice as fast.
    speeds: tuple[float, ...] = (1.0, 0.5, 0.75, 0.35, 1.4, 2.0)
    #: Frames that are taken as one.
    stride: int = 3
    #: A frame that is less alike than this counts against a match, and so does each step of warping.
    chance: float = 0.2
    warp: float = 0.25
    #: The mean likeness of a match; and that which is enough where the sound agrees.
    alike: float = 0.33
    alike_by_sound: float = 0.12
    #: The least of the dance that a showing shows.
    shortest: float = 2.0
    #: What is left of a piece beside a match is part of it, if it is shorter than this.
    lead_in: float = 2.0
    #: The share of a piece that must be matched. At the same speed and with no stop, it may be only a chorus again,
    #: so then it must be this long and both must be matched by this share.
    covered: float = 0.5
    least_repeat: float = 6.0
    covered_repeat: float = 0.8
    #: In a tutorial, dancing that is never shown again is left out if shorter than this, or beside a showing.
    stray: float = 6.0
    #: The most of the dance that a piece is compared with.
    most_compared: float = 300.0


MATCHING = Matching()


@dataclass(frozen=True)
class Film:
    """A video's motion and sound, on its own clock."""

    motion: Motion
    sound: Samples | None

    def trace(self, span: Span, speed: float = 1.0, *, mirrored: bool = False) -> Trace:
        """Of a stretch that goes at `speed`, brought to full speed. One frame in a stride is kept."""
        times = np.arange(span[0], span[1], 1 / (RATE * speed))
        near = self.motion[slice(*(np.searchsorted(self.motion.times, span) + np.array([-2, 2])).clip(0))]
        part = replace(sampled(near, times), times=np.arange(len(times)) / RATE)
        return Trace.of(part.mirrored() if mirrored else part)[:: MATCHING.stride]

    def music(self, span: Span) -> Samples | None:
        """A stretch of the sound, unless little of it is music."""
        sound = None if self.sound is None else cut_from(self.sound, span)
        if sound is None or len(sound) < 3 * SAMPLE_RATE:
            return None
        return sound if sum(end - start for start, end in music_in(sound)) > (span[1] - span[0]) / 4 else None


class _Line(NamedTuple):
    """From `start` to `end`, a piece shows `original` at `offset` + `speed` × its own time."""

    start: float
    end: float
    original: Span
    offset: float
    speed: float
    mirrored: bool
    #: How far above chance it is alike, summed over the piece's own seconds.
    gain: float


def _length(span: Span) -> float:
    return span[1] - span[0]


def sort_out(film: Film, pieces: Sequence[Piece]) -> list[Stretch]:
    """Each piece as dance or as showings. Of those that show the same, the fastest and then longest is the dance."""
    waiting = deque(sorted(pieces, key=lambda piece: (-round(_length(piece.span)), piece.span)))
    originals: list[Piece] = []
    shown: dict[Piece, list[Stretch]] = {}
    displaced: set[Piece] = set()
    while waiting:
        piece = waiting.popleft()
        found = showings_in(film, piece.span, film, [one.span for one in originals])
        main = max((one for one in found if one.of), key=lambda one: one.end - one.start, default=None)
        other = next((one for one in originals if main and main.of and _is_within(main.of, one.span)), None)
        if not (main and other):
            originals.append(piece)
        elif main.speed > FASTER and other not in displaced:
            displaced.add(other)
            originals[originals.index(other)] = piece
            waiting.extend([other, *shown])
            shown.clear()
        elif _is_showing(piece, found, other):
            shown[piece] = found
        else:
            originals.append(piece)
    showings = [stretch for found in shown.values() for stretch in found]
    wanted = {one.run for one in originals if any(each.of and _is_within(each.of, one.span) for each in showings)}
    for one in originals:
        beside_showing = any(piece.run == one.run for piece in shown)
        stray = wanted and one.run not in wanted and (beside_showing or _length(one.span) < MATCHING.stray)
        showings.append(Stretch(*one.span, "showing" if stray else "dance"))
    return showings


def _is_within(inner: Span, outer: Span) -> bool:
    return outer[0] <= sum(inner) / 2 <= outer[1]


def _is_showing(piece: Piece, found: list[Stretch], other: Piece) -> bool:
    matched = [one for one in found if one.of]
    seconds = sum(one.end - one.start for one in matched)
    if piece.run != other.run or any(not 1 / FASTER < one.speed < FASTER for one in matched):
        return seconds >= MATCHING.covered * _length(piece.span)
    whole = max(_length(piece.span), _length(other.span))
    return seconds >= max(MATCHING.least_repeat, MATCHING.covered_repeat * whole)


def showings_in(film: Film, span: Span, dance: Film, originals: Sequence[Span]) -> list[Stretch]:
    """A `span` of `film`, by what it shows of the `originals` in `dance`; none if it shows nothing of them."""
    longest = sorted(originals, key=_length, reverse=True)
    before = np.cumsum([0, *map(_length, longest)])
    traces = {
        one: dance.trace(one) for one, used in zip(longest, before, strict=False) if used < MATCHING.most_compared
    }
    found = list(_showings(film, span, dance, traces))
    return found if any(one.of for one in found) else []


def _showings(film: Film, span: Span, dance: Film, traces: dict[Span, Trace]) -> Iterator[Stretch]:
    """The best match in `span`, between those in what is left on either side of it."""
    line = _best_line(film, span, dance, traces) if _length(span) >= MATCHING.shortest and traces else None
    if line is None:
        yield Stretch(*span, "showing")
        return
    start = span[0] if line.start - span[0] < MATCHING.lead_in else line.start
    end = span[1] if span[1] - line.end < MATCHING.lead_in else line.end
    first, last = ((time - line.offset) / line.speed for time in line.original)
    start, end = max(start, first), min(end, last)
    of = round(max(line.offset + line.speed * start, 0), 3), round(line.offset + line.speed * end, 3)
    if start > span[0]:
        yield from _showings(film, (span[0], start), dance, traces)
    yield Stretch(start, end, "showing", of, round(line.speed, 3), line.mirrored)
    if end < span[1]:
        yield from _showings(film, (end, span[1]), dance, traces)


def _best_line(film: Film, span: Span, dance: Film, traces: dict[Span, Trace]) -> _Line | None:
    """By the movement; and then by the sound, which is more exact, if that has the same moves meet."""
    lines = [
        line
        for speed in MATCHING.speeds
        for mirrored in (False, True)
        for own in [film.trace(span, speed, mirrored=mirrored)]
        for original, theirs in traces.items()
        if (line := _warped(likeness(own, theirs), span, speed, original, mirrored=mirrored))
    ]
    moved = max(lines, key=lambda line: line.gain, default=None)
    original = moved.original if moved else next(iter(traces))
    own_music, their_music = film.music(span), dance.music(original)
    if own_music is None or their_music is None or (film is dance and not moved and _adjoin(span, original)):
        return moved
    heard = [
        line
        for offset, rate in line_up(their_music, own_music)
        for mirrored in (False, True)
        if (line := _along(film, span, traces[original], original, offset, rate, mirrored=mirrored))
    ]
    best = max(heard, key=lambda line: line.gain, default=None)
    return best if best and (not moved or best.gain > moved.gain / 2) else moved


def _adjoin(first: Span, second: Span) -> bool:
    return min(abs(first[0] - second[1]), abs(second[0] - first[1])) < 1 / RATE


def _along(
    film: Film, span: Span, theirs: Trace, original: Span, offset: float, rate: float, *, mirrored: bool
) -> _Line | None:
    """The part of a piece that is alike, if `original` is `offset` seconds in when the piece starts."""
    step, own = MATCHING.stride / RATE, film.trace(span, rate, mirrored=mirrored)
    alike = np.diagonal(likeness(own, theirs), round(offset / step))
    if len(alike) * step < MATCHING.shortest:
        return None
    sums = np.r_[0, np.cumsum(alike - MATCHING.alike_by_sound)]
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    first = int(sums[: stop + 1].argmin())
    if (stop - first) * step < max(MATCHING.shortest, len(alike) * step / 2):
        return None
    start, end = (span[0] + (max(-offset, 0) + index * step) / rate for index in (first, stop))
    gain = float((alike[first:stop] - MATCHING.chance / 2).sum()) * step / rate
    return _Line(start, min(end, span[1]), original, original[0] + offset - rate * span[0], rate, mirrored, gain)


def _warped(alike: Singles, span: Span, speed: float, original: Span, *, mirrored: bool) -> _Line | None:
    """The straight line through the best path of any length in (own frames, their frames) `alike`."""
    step, path = MATCHING.stride / RATE, _best_local_path(alike - np.float32(MATCHING.chance))
    rows, columns = np.array(path).reshape(-1, 2).T
    if not path or min(np.ptp(rows), np.ptp(columns)) * step < MATCHING.shortest:
        return None
    mean = float((alike[rows, columns].sum() - MATCHING.warp * (np.diff(columns) != 1).sum()) / len(path))
    if mean < MATCHING.alike:
        return None
    own, theirs = span[0] + rows * step / speed, original[0] + columns * step
    slope, offset = np.polyfit(own, theirs, 1).tolist()
    gain = (mean - MATCHING.chance) * float(own[-1] - own[0])
    return _Line(float(own[0]), float(own[-1]), original, offset, slope, mirrored, gain)


def _best_local_path(gains: Singles) -> list[tuple[int, int]]:
    """After Smith and Waterman. From one row to the next a path moves on by a column, or for a price by none or two."""
    totals = np.zeros((len(gains) + 1, gains.shape[1] + 2), np.float32)
    for gain, before, after in zip(gains, totals, totals[1:], strict=False):
        warped = np.maximum(before[2:], before[:-2]) - MATCHING.warp
        after[2:] = np.maximum(np.maximum(before[1:-1], warped) + gain, 0)
    row, column = divmod(int(totals.argmax()), totals.shape[1])
    path = []
    while totals[row, column] > 0:
        path.append((row - 1, column - 2))
        ways = totals[row - 1, column - 2 : column + 1] - [MATCHING.warp, 0, MATCHING.warp]
        if ways.max() <= 0:
            break
        row, column = row - 1, column - 2 + int(ways.argmax())
    return path[::-1]
