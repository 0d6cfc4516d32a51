"""Attention points: the few joints that lead each move (Morita, Igarashi and Furukawa)."""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coach.messages import Attention
from coach.motion.body import BONES, JOINT, JOINTS
from coach.motion.motion import Floats, Motion, body_size, fill_trunk
from coach.motion.resample import bridge, smooth

#: Metres, on a typical adult. A bell that covers less is a wobble and not a reach.
LEAST_DISTANCE = 0.2
#: A dip in speed ends a bell only if it falls below this share of the lower peak beside it.
DIP = 0.7
#: A joint with less confidence than this is not seen.
LEAST_CONFIDENCE = 0.5
#: A bell starts and ends where the speed falls to this share of its peak.
BELL_FOOT = 0.05
#: A joint is only carried along if, relative to the pelvis, it covers less than this share of its path.
CARRIED = 0.4
#: A joint also only follows if, over the whole of its bell, a connected joint goes this many times as far.
LEAD = 1.1
#: Seconds before a joint moves that it is pointed out.
NOTICE = 0.4
#: Nobody can watch more joints than this at once.
MOST_AT_ONCE = 3

# The joints across the trunk move with it, so a bell there is the trunk's and the pelvis or head shows it.
_TRUNK = {"neck", "left_shoulder", "right_shoulder", "left_hip", "right_hip"}


class _Bell(NamedTuple):
    joint: int
    start: int
    peak: int
    end: int


def find_attention(motion: Motion, rate: float) -> list[tuple[Attention, float]]:
    """The attention points of an evenly sampled `motion` by start time, each with the metres it covers."""
    if len(motion) < 3:
        return []
    joints = motion.joints.copy()
    fill_trunk(joints)
    seen = np.isfinite(joints).all(axis=2) & (joints[..., 3] > LEAST_CONFIDENCE)
    points = smooth(bridge(joints[..., :3], seen), motion.profile.smoothing * rate) / body_size(joints[..., :3])
    points[..., 2] *= motion.profile.depth_weight  # noise in depth would read as reaches
    steps = np.linalg.norm(np.gradient(points, axis=0), axis=2) * seen
    own_steps = np.linalg.norm(np.gradient(points - points[:, [JOINT["pelvis"]]], axis=0), axis=2)

    def path(joint: int, start: int, end: int) -> float:
        return float(steps[start:end, joint].sum())

    def carried(bell: _Bell) -> bool:
        own = own_steps[bell.start : bell.end, bell.joint].sum()
        return JOINTS[bell.joint] != "pelvis" and own < CARRIED * path(bell.joint, bell.start, bell.end)

    bells = [
        [bell for bell in _bells(joint, steps[:, joint]) if path(joint, bell.start, bell.end) >= LEAST_DISTANCE]
        for joint in range(len(JOINTS))
    ]
    bells = [[bell for bell in own if JOINTS[bell.joint] in _TRUNK or not carried(bell)] for own in bells]
    dependent: set[_Bell] = set()
    for inner, outer in BONES:
        for a, b in _mutually_nearest(bells[JOINT[inner]], bells[JOINT[outer]]):
            start, end = max(a.start, b.start), min(a.end, b.end)
            if start < end and not (inner == "pelvis" and carried(b)):
                dependent.add(min(a, b, key=lambda bell: path(bell.joint, start, end)))
        # One long reach of a hand can span two bells of its elbow, and only one of them is its nearest.
        for joint, other in ((JOINT[inner], JOINT[outer]), (JOINT[outer], JOINT[inner])):
            if not {inner, outer} & _TRUNK:
                dependent.update(
                    b for b in bells[joint] if path(other, b.start, b.end) > LEAD * path(joint, b.start, b.end)
                )
    kept = [bell for own in bells for bell in own if bell not in dependent and JOINTS[bell.joint] not in _TRUNK]
    return [
        (Attention(JOINTS[joint], *(round(frame / rate, 3) for frame in (start, peak, end))), path(joint, start, end))
        for joint, start, peak, end in sorted(kept, key=lambda bell: (bell.start, bell.joint))
    ]


def schedule(weighed: list[tuple[Attention, float]]) -> tuple[list[float], list[list[Attention]]]:
    """The times at which the points to watch change, and what they are before, between and after those."""
    times = sorted({time for point, _ in weighed for time in (point.start - NOTICE, point.end)})
    watched: list[list[Attention]] = [[] for _ in range(len(times) + 1)]
    for point, _ in sorted(weighed, key=lambda entry: -entry[1]):
        for shown in watched[bisect_right(times, point.start - NOTICE) : bisect_right(times, point.end)]:
            if len(shown) < MOST_AT_ONCE and all(other.joint != point.joint for other in shown):
                shown.append(point)
    return times, watched


def _bells(joint: int, speed: Floats) -> list[_Bell]:
    """`speed` cut at its minima, each piece trimmed of the stillness at its ends."""
    minima = np.flatnonzero((speed[1:-1] <= speed[:-2]) & (speed[1:-1] < speed[2:])) + 1
    cuts = [0]
    peak_before = 0.0
    for low, high in pairwise([0, *minima.tolist(), len(speed) - 1]):
        peak = float(speed[low : high + 1].max())
        if low and speed[low] <= DIP * min(peak_before, peak):
            cuts.append(low)
            peak_before = 0.0
        peak_before = max(peak_before, peak)
    bells = []
    for low, high in pairwise([*cuts, len(speed) - 1]):
        top = low + int(speed[low : high + 1].argmax())
        moving = low + np.flatnonzero(speed[low : high + 1] > BELL_FOOT * speed[top])
        if len(moving) and low < top < high:
            bells.append(_Bell(joint, max(int(moving[0]) - 1, low), top, min(int(moving[-1]) + 1, high)))
    return bells


def _mutually_nearest(first: list[_Bell], second: list[_Bell]) -> list[tuple[_Bell, _Bell]]:
    """The pairs of bells whose peaks are each other's nearest in time."""
    if not first or not second:
        return []

    def nearest(these: list[_Bell], those: list[_Bell]) -> list[int]:
        peaks = np.array([bell.peak for bell in those])
        return [int(at) for at in np.searchsorted((peaks[1:] + peaks[:-1]) / 2, [bell.peak for bell in these])]

    back = nearest(second, first)
    return [(first[a], second[b]) for a, b in enumerate(nearest(first, second)) if back[b] == a]
