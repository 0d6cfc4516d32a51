"""Cutting a dance into phrases, from its self-correlation matrix.

In that matrix a phrase is a block on the diagonal, and a repeat is a stripe beside it. Only the parts
that are needed are ever computed, so a long reference takes little memory.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coach.messages import Phrase
from coach.motion.motion import Floats
from coach.motion.pose import distances, horizontal
from coach.motion.resample import smooth
from coach.motion.runs import runs_of


class PhraseLengths(NamedTuple):
    """In seconds. d# tells a wrong pose from a late one only while a phrase is short."""

    shortest: float = 2.0
    usual: float = 3.0
    longest: float = 4.0
    #: A gap between repeats that is shorter joins its neighbours.
    sliver: float = 1.2
    #: How far ahead the cutting is planned when the next border is chosen.
    horizon: float = 20.0


class BorderRules(NamedTuple):
    """A border's strength is about 1 where the poses change most, plus up to 1 where the dancer is calm."""

    #: Seconds either side whose poses are compared.
    reach: float = 1.5
    #: The percentile of the change in poses that counts as 1.
    usual_percentile: float = 95.0
    #: Seconds of smoothing for the dancer's speed.
    speed_smoothing: float = 0.1
    #: Added where a repeat begins or ends, which is the surest sign of a border.
    repeat_edge: float = 2.0
    #: What a border must have beyond the usual strength, so that more borders are not better in themselves.
    price: float = 0.5
    #: Added to that for each squared second that its phrase is from the usual length.
    odd_length: float = 0.3


class RepeatRules(NamedTuple):
    """Distances are those of `pose.distances`."""

    #: A repeat differs from its original by less than this share of how much the original differs from itself.
    share: float = 0.25
    #: Anything nearer (about 5°) is a repeat, however still the original is.
    always: float = 0.004
    #: Nothing further (about 20°) is one, however lively it is.
    never: float = 0.06
    #: A teacher with no music repeats a phrase at a slightly different pace.
    tempos: tuple[float, ...] = (1.0, 0.92, 1.08)
    #: Seconds. Repeats are sought no further apart, so that the work grows only in step with the length.
    furthest: float = 300.0
    #: The share of a repeat that must not already belong to another phrase.
    least_free: float = 0.85
    #: Radians that a line must travel in a repeat. A held pose matches itself at every lag.
    least_travel: float = 1.0


LENGTHS, BORDERS, REPEATS = PhraseLengths(), BorderRules(), RepeatRules()

_STRIDE = 3  # borders are sought on every third frame


@dataclass
class _Span:
    start: int
    end: int
    phrase: int


def find_phrases(poses: Floats, rate: float) -> list[Phrase]:
    """Phrases that cover (frames, lines, 4) `poses` from end to end. Repeats share a name."""
    coarse, coarse_rate = poses[::_STRIDE], rate / _STRIDE
    strength = _border_strength(coarse, coarse_rate)
    owner = np.full(len(coarse), -1)
    spans: list[_Span] = []
    start = count = 0
    while start < len(coarse):
        if owner[start] >= 0:
            start += 1
            continue
        taken = np.flatnonzero(owner[start : start + round(2 * LENGTHS.horizon * coarse_rate)] >= 0)
        limit = start + int(taken[0]) if len(taken) else len(coarse)
        if spans and limit - start < LENGTHS.sliver * coarse_rate:
            start = limit
            continue
        end = start + _first_length(strength[start : limit + 1], coarse_rate)
        for first, last in [(start, end), *_repeats(coarse[: end + round(REPEATS.furthest * coarse_rate)], start, end)]:
            free = first + np.flatnonzero(owner[first:last] < 0)
            if len(free) >= REPEATS.least_free * (last - first) and free[-1] - free[0] + 1 == len(free):
                owner[free] = count
                spans.append(_Span(int(free[0]), int(free[-1]) + 1, count))
        count += 1
    spans.sort(key=lambda span: span.start)
    borders = [0.0, *((a.end + b.start) // 2 / coarse_rate for a, b in pairwise(spans)), (len(poses) - 1) / rate]
    return [
        Phrase(letters(span.phrase), round(start, 3), round(end, 3))
        for span, (start, end) in zip(spans, pairwise(borders), strict=True)
    ]


def letters(number: int) -> str:
    """A, B, … Z, AA, AB, …"""
    return (letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _border_strength(poses: Floats, rate: float) -> Floats:
    """How good a border the instant before each frame, and after the last, would be."""
    reach = round(BORDERS.reach * rate)
    novelty = np.zeros(len(poses))
    for frame in range(1, len(poses)):
        low = max(frame - reach, 0)
        block = distances(poses[low : frame + reach], poses[low : frame + reach])
        cut = frame - low
        novelty[frame] = block[:cut, cut:].mean() - (block[:cut, :cut].mean() + block[cut:, cut:].mean()) / 2
    steps = np.linalg.norm(np.diff(poses[..., :3], axis=0, prepend=poses[:1, :, :3]), axis=2).mean(axis=1)
    speed = smooth(steps, BORDERS.speed_smoothing * rate)
    calm = 1 / (1 + speed / max(float(np.median(speed)), 1e-6))
    edges = _repeat_edges(poses, speed, rate)
    return np.append(
        novelty / max(np.percentile(novelty, BORDERS.usual_percentile), 1e-3) + calm + BORDERS.repeat_edge * edges, 0
    )


def _repeat_edges(poses: Floats, speed: Floats, rate: float) -> Floats:
    """Near 1 at the frames where a stripe of the matrix begins or ends."""
    from scipy.ndimage import uniform_filter1d

    count, length = len(poses), round(LENGTHS.shortest * rate)
    edges = np.zeros(count)
    flat, height = horizontal(poses).astype(np.complex64), poses[..., 1].astype(np.float32)
    seen = max(float((poses[..., :3] ** 2).sum(axis=(1, 2)).mean()), 1e-9)
    longest = np.zeros(count)
    travelled = np.cumsum(speed)  # radians a line
    for lag in range(length, min(count - length, round(REPEATS.furthest * rate))):
        alike = np.abs(np.einsum("tl,tl->t", flat[lag:], flat[:-lag].conj()))
        alike += np.einsum("tl,tl->t", height[lag:], height[:-lag])
        close = uniform_filter1d(1 - alike / seen, 3) < REPEATS.never / 2
        for first, last in runs_of(close):
            if last - first < length:
                continue
            moves = travelled[last - 1] - travelled[first] > REPEATS.least_travel
            if moves and last - first > longest[first + lag : last + lag].max():  # a near miss has a shorter stripe
                longest[first + lag : last + lag] = last - first
                edges[first + lag + 1 : last + lag] = 0
                edges[[frame for frame in (first, last, first + lag, last + lag) if frame < count]] = 1
    return edges


def _first_length(strength: Floats, rate: float) -> int:
    """The length of the first phrase in the best cutting of a stretch with these border strengths."""
    shortest, longest = round(LENGTHS.shortest * rate), round(LENGTHS.longest * rate)
    frames = len(strength) - 1
    if frames <= longest:
        return frames
    horizon = min(frames, round(LENGTHS.horizon * rate))
    lengths = np.arange(shortest, longest + 1)
    price = (
        np.median(strength[: horizon + 1]) + BORDERS.price + BORDERS.odd_length * (lengths / rate - LENGTHS.usual) ** 2
    )
    gain = np.full(horizon + longest + 1, -np.inf)
    gain[horizon : None if horizon < frames else horizon + 1] = 0
    worth = np.pad(strength, (0, longest))
    choice = 0
    for frame in range(horizon - 1, -1, -1):
        options = gain[frame + lengths] + worth[frame + lengths] - price
        choice = int(options.argmax())
        gain[frame] = options[choice]
    return int(lengths[choice])


def _repeats(poses: Floats, start: int, end: int) -> list[tuple[int, int]]:
    """Later stretches that repeat `poses[start:end]`, the closest first."""
    phrase = poses[start:end]
    later = distances(phrase, poses[end - 1 :])
    limit = np.clip(REPEATS.share * distances(phrase, phrase).mean(), REPEATS.always, REPEATS.never)
    found: list[tuple[float, int, int]] = []
    for tempo in REPEATS.tempos:
        columns = np.round(np.arange(len(phrase)) / tempo).astype(int)
        count = later.shape[1] - columns[-1]
        if count > 0:
            stripe = np.mean([row[column : column + count] for row, column in zip(later, columns, strict=True)], 0)
            for at in np.flatnonzero(stripe < limit).tolist():
                # Rounded, so that of equally good matches (a held pose) the earliest comes first.
                rank = round(stripe[at] / REPEATS.always * 4) + (tempo != 1) / 2
                found.append((rank, end - 1 + at, end + at + int(columns[-1])))
    return [(first, last) for _, first, last in sorted(found)]
