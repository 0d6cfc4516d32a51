"""A song as it was heard through a take: with its stops, its leaps and its changes of speed, at its own pitch."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coach.media.sound import Samples

#: Seconds. A step that is longer than this is a leap, and no step for this long is a stop.
LEAP = 0.5
#: Readings that are averaged to tell one speed from another.
SPEED_SPAN = 30


def played_at(song: Samples, rate: int, times: NDArray[np.float64], positions: NDArray[np.float64]) -> Samples:
    """What is heard at even `times`, when the song is at `positions` seconds then."""
    out = np.zeros(round((times[-1] + LEAP) * rate), np.float32)
    moved = np.flatnonzero(np.diff(positions, prepend=-np.inf))  # a take may have fewer frames than `times`
    times, positions = times[moved], positions[moved]
    steps = np.diff(positions)
    breaks = np.flatnonzero((steps < 0) | (steps > LEAP) | (np.diff(times) > LEAP)) + 1
    for run in np.split(np.arange(len(times)), breaks):
        for first, last in _steady_parts(times[run], positions[run]):
            (began, ended), (start, end) = times[run[[first, last]]], positions[run[[first, last]]]
            part = song[max(round(start * rate), 0) : max(round(end * rate), 0)]
            speed = (end - start) / (ended - began)
            part, at = stretched(part, rate, speed), round((began + max(-start, 0) / speed) * rate)
            out[at : at + len(part)] = part[: max(len(out) - at, 0)]
    return out


def _steady_parts(times: NDArray[np.float64], positions: NDArray[np.float64]) -> list[tuple[int, int]]:
    """The first and last reading of each stretch at one speed."""
    if len(times) < 2:
        return []
    marks = [*range(0, max(len(times) - SPEED_SPAN, 1), SPEED_SPAN), len(times) - 1]
    speeds = np.diff(positions[marks]) / np.diff(times[marks])
    changes = [mark for mark, change in zip(marks[1:], np.diff(speeds), strict=False) if abs(change) > 0.07]
    return list(pairwise([0, *changes, len(times) - 1]))


def stretched(part: Samples, rate: int, speed: float) -> Samples:
    """Sound of `rate` samples a second, at another speed and its own pitch."""
    import av.filter

    if abs(speed - 1) * len(part) < 0.04 * rate or not 0.1 < speed < 10:
        return part
    graph = av.filter.Graph()
    # One such filter goes no slower than a half.
    count = 1 if speed >= 0.5 else 4
    steps = [graph.add("atempo", f"{speed ** (1 / count):.6f}") for _ in range(count)]
    source = graph.add("abuffer", f"sample_rate={rate}:sample_fmt=flt:channel_layout=mono:time_base=1/{rate}")
    graph.link_nodes(source, *steps, graph.add("abuffersink")).configure()
    frame = av.AudioFrame.from_ndarray(part[None], "flt", "mono")
    frame.sample_rate, frame.pts = rate, 0
    graph.push(frame)
    graph.push(None)
    pieces = [part[:0]]
    while True:
        try:
            pieces.append(graph.pull().to_ndarray()[0].astype(np.float32))
        except (av.EOFError, av.BlockingIOError):
            return np.concatenate(pieces)
