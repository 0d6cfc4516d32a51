"""A film's sound lined up with a song in pieces, since a film may be cut, paused, slowed, or go back.

Short windows of the film each propose where they lie in the song. Every such line is then weighed all along the film,
and the best path through them is taken, with a cost for each change of line.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.media.sound import SAMPLE_RATE, Samples
from coach.motion.motion import Floats
from coach.music.lining_up import CERTAIN, MOST_RIVALS, RIVAL, Alignment, best_match, peaks
from coach.music.matching import LEAST_SHARE, LEAST_SHARED, Heard, Playing, evidence
from coach.music.onsets import SPECTRUM_RATE


class Piecing(NamedTuple):
    """Times are seconds."""

    #: The lengths of the windows. A short one finds a short piece, and a long one a faint piece.
    windows: tuple[float, ...] = (2.0, 8.0)
    #: Standard deviations above chance at which a window proposes a line.
    proposing: float = 6.0
    most_lines: int = 300
    #: Lines are one if they are this near to each other.
    same_line: float = 0.06
    #: The path takes steps of this length.
    step: float = 0.05
    #: A line gains where it has more than this share of the film's usual match, and loses elsewhere.
    heard: float = 0.35
    #: No step counts for more than this many times the usual match, so one click in a silent film is no song.
    most_match: float = 3.0
    #: A change of line costs the gain of this much plain matching; or in a faint film, this much log likelihood.
    least_cost: float = 0.15
    faint_cost: float = 14.0
    #: Between two pieces, less than this is only doubt about where they meet.
    shortest_stop: float = 0.4
    #: A stretch that no line explains is searched for another speed if it is this long. So many are searched.
    worth_searching: float = 1.0
    most_searches: int = 4
    #: At the film's start or end, the song is taken to play on through this much in which it is not heard.
    drowned: float = 3.0


PIECING = Piecing()
Span = tuple[float, float]


class Piece(NamedTuple):
    """From `start` to `end` in the film, the song plays straight through."""

    start: float
    end: float
    #: The likely ways that it lies in the song, the likeliest first. There are several where the song repeats.
    alignments: list[Alignment]


class _Line(NamedTuple):
    alignment: Alignment
    #: (steps,) how far each step of the film bears it out, in seconds of plain matching; negative where it does not.
    gains: Floats
    #: What it costs to come to this line, and to leave it.
    cost: float


def pieces_of(song: Samples, film: Samples) -> list[Piece]:
    """In order; none if the `film` does not have the `song`. Between two pieces that do not meet, it has stopped."""
    theirs = Heard(song).features()
    own = Heard(film)
    lines: list[_Line] = []
    playings: list[Playing] = []
    searched: list[Span] = []
    pieces: list[Piece] = []
    for _ in range(1 + PIECING.most_searches):
        unexplained = [span for span in _between(pieces, own.seconds) if not _is_searched(span, searched)]
        if not unexplained:
            break
        span = max(unexplained, key=lambda span: span[1] - span[0])
        searched.append(span)
        playing, found = best_match(theirs, own.part(*span))
        if found.scores.max() >= CERTAIN and playing not in playings:
            playings.append(playing)
            lines += _lines(theirs, own, playing, [start - playing.rate * span[0] for start in peaks(found, CERTAIN)])
            pieces = _best_pieces(lines, own.seconds)
    return _to_the_ends(pieces, own.seconds) if _share_enough(pieces, len(song) / SAMPLE_RATE, own.seconds) else []


def _between(pieces: list[Piece], seconds: float) -> list[Span]:
    """The stretches of the film that are in no piece, and are worth a search."""
    starts = [0.0, *(piece.end for piece in pieces)]
    ends = [*(piece.start for piece in pieces), seconds]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if end - start >= PIECING.worth_searching]


def _is_searched(span: Span, searched: list[Span]) -> bool:
    return any(abs(span[0] - start) + abs(span[1] - end) < PIECING.worth_searching / 2 for start, end in searched)


def _lines(theirs: Samples, own: Heard, playing: Playing, offsets: list[float]) -> list[_Line]:
    """Those on which the film may lie while it is `playing` in one way. The `offsets` are known to be among them."""
    features = own.features(playing)
    proposed = sorted(_proposed(theirs, features), reverse=True)
    kept: list[float] = []
    for offset in [*offsets, *(offset for _, offset in proposed)]:
        if len(kept) < PIECING.most_lines and all(abs(offset - other) > PIECING.same_line / 3 for other in kept):
            kept.append(offset)
    borders = np.arange(0, own.seconds + PIECING.step, PIECING.step) * playing.rate * SPECTRUM_RATE
    products, energies = np.swapaxes([_along(theirs, features, offset, borders) for offset in kept], 0, 1)
    usual = _usual_match(products, energies, playing.rate)
    matched = np.minimum(products / usual, PIECING.most_match * energies)
    gains = (matched - PIECING.heard * energies) / SPECTRUM_RATE
    clearness = usual / evidence(theirs, features).chance
    cost = max(PIECING.least_cost, PIECING.faint_cost / clearness**2) / 2
    return [_Line(Alignment(offset, playing.rate), gain, cost) for offset, gain in zip(kept, gains, strict=True)]


def _proposed(theirs: Samples, features: Samples) -> Iterator[tuple[float, float]]:
    """The score and the offset of each line that some window of the film's `features` fits."""
    for seconds in PIECING.windows:
        length = round(seconds * SPECTRUM_RATE)
        for first in range(0, len(features) - length // 2, length // 2):
            found = evidence(theirs, features[first : first + length])
            for start in peaks(found, PIECING.proposing):
                yield float(np.interp(start, found.starts, found.scores)), start - first / SPECTRUM_RATE


def _along(theirs: Samples, features: Samples, offset: float, borders: Floats) -> Floats:
    """(2, steps) between each two `borders` of the film's `features`: their product with the song's, and its energy."""
    lag = round(offset * SPECTRUM_RATE)
    first = max(-lag, 0)
    last = max(min(len(features), len(theirs) - lag), first)
    song = theirs[first + lag : last + lag]
    sums = np.zeros((2, len(features) + 1))
    sums[0, first + 1 : last + 1] = np.einsum("tb,tb->t", song, features[first:last])
    sums[1, first + 1 : last + 1] = np.einsum("tb,tb->t", song, song)
    totals = [np.interp(borders, np.arange(sums.shape[1]), row) for row in sums.cumsum(axis=1)]
    return np.asarray(np.diff(totals) / features.shape[1])


def _usual_match(products: Floats, energies: Floats, rate: float) -> float:
    """The product for each unit of the song's energy, where the film is on its best line and has the song."""
    from scipy.ndimage import uniform_filter1d

    span = round(PIECING.windows[0] / rate / PIECING.step)
    products = uniform_filter1d(products, span, mode="constant")
    energies = uniform_filter1d(energies, span, mode="constant")
    matches = (products / np.maximum(energies, energies.max() / 4)).max(axis=0)
    return max(float(np.median(matches[matches >= matches.max() / 2])), 1e-6)


def _best_path(lines: list[_Line]) -> NDArray[np.intp]:
    """(steps,) the index of the line at each step, or -1 where the song is not heard (Viterbi)."""
    gains = np.array([*(line.gains for line in lines), np.zeros_like(lines[0].gains)]).T
    costs = np.array([*(line.cost for line in lines), 0.0])
    totals = -costs
    totals[-1] = -costs[0]  # to begin unheard costs as much as to end so
    leaders = np.zeros(len(gains), np.intp)
    changed = np.zeros(gains.shape, bool)
    for step, gain in enumerate(gains):
        leaving = totals - costs
        leaders[step] = leaving.argmax()
        arriving = leaving.max() - costs
        changed[step] = arriving > totals
        totals = np.maximum(arriving, totals) + gain
    path = np.empty(len(gains), np.intp)
    line = int(totals.argmax())
    for step in reversed(range(len(gains))):
        path[step] = line
        if changed[step, line]:
            line = leaders[step]
    return np.where(path == len(lines), -1, path)


def _best_pieces(lines: list[_Line], seconds: float) -> list[Piece]:
    path = _best_path(lines)
    runs: list[tuple[int, int, _Line]] = []
    for index, steps in groupby(range(len(path)), path.__getitem__):
        if index < 0:
            continue
        first, *_ = within = list(steps)
        # No cut comes back to the very line that it left. Whatever came between only drowned the song, or repeats it.
        same = [n for n, (_, end, line) in enumerate(runs) if _meet(line, lines[index], end * PIECING.step)]
        if same:
            first = runs[same[0]][0]
            del runs[same[0] :]
        runs.append((first, within[-1] + 1, lines[index]))
    pieces = [
        Piece(first * PIECING.step, min(end * PIECING.step, seconds), _rivals(line, lines, slice(first, end)))
        for first, end, line in runs
    ]
    for index, (before, after) in enumerate(pairwise(list(pieces))):
        if after.start - before.end < PIECING.shortest_stop:
            border = (before.end + after.start) / 2
            pieces[index] = pieces[index]._replace(end=border)
            pieces[index + 1] = after._replace(start=border)
    return pieces


def _meet(first: _Line, second: _Line, t: float) -> bool:
    """Whether two lines are one, at `t` in the film."""
    same_rate = abs(first.alignment.rate / second.alignment.rate - 1) < 0.02
    return same_rate and abs(first.alignment.at(t) - second.alignment.at(t)) < PIECING.same_line


def _rivals(taken: _Line, lines: list[_Line], steps: slice) -> list[Alignment]:
    """The lines that fit some `steps` nearly as well as the one that was `taken`, and that one. The best is first."""

    def gain(line: _Line) -> float:
        return float(line.gains[steps].sum())

    # A gain is what a match has beyond the share at which it is heard.
    least = gain(taken) * (RIVAL - PIECING.heard) / (1 - PIECING.heard)
    rivals: list[_Line] = []
    for line in sorted(lines, key=gain, reverse=True):
        known = any(_meet(line, rival, steps.start * PIECING.step) for rival in rivals)
        if not known and (line is taken or gain(line) >= least):
            rivals.append(line)
    return [line.alignment.rounded() for line in rivals[:MOST_RIVALS]]


def _share_enough(pieces: list[Piece], song_seconds: float, film_seconds: float) -> bool:
    """Two films of different songs can end on the same app's jingle."""
    shared = 0.0
    for start, end, (alignment, *_) in pieces:
        first, last = np.clip([alignment.at(start), alignment.at(end)], 0, song_seconds)
        shared += (last - first) / min(alignment.rate, 1)
    return shared >= min(LEAST_SHARED, LEAST_SHARE * min(song_seconds, film_seconds))


def _to_the_ends(pieces: list[Piece], seconds: float) -> list[Piece]:
    if pieces and pieces[0].start < PIECING.drowned:
        pieces[0] = pieces[0]._replace(start=0.0)
    if pieces and seconds - pieces[-1].end < PIECING.drowned:
        pieces[-1] = pieces[-1]._replace(end=seconds)
    return pieces
