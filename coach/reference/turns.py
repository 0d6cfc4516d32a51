"""Which way the teacher faces, and the turns in the dance."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.pose import horizontal
from coach.motion.resample import smooth

#: Degrees. A smaller change of facing is part of the pose, and not a turn that could be missed.
LEAST_TURN = 135.0
#: Degrees a second. A turn lasts while the teacher keeps going round one way at least this fast.
LEAST_SPIN = 35.0
#: Seconds of smoothing for the heading: enough to steady it, without lagging a pirouette.
HEADING_SMOOTHING = 0.03
#: Seconds of smoothing for its speed, so that a hitch does not cut one turn in two.
SPIN_SMOOTHING = 0.2


class Turn(NamedTuple):
    """A turn from frame `start` to frame `end`, by `angle` radians: to the dancer's left if positive."""

    start: int
    end: int
    angle: float


def find_heading(poses: Floats, rate: float) -> Floats:
    """(frames,) radians that the body has turned to its left from facing +Z, counting whole turns."""
    across = smooth(poses[:, N_SEGMENTS:, :3].sum(axis=1), HEADING_SMOOTHING * rate)
    return np.asarray(-np.unwrap(np.angle(horizontal(across))), np.float64)


def find_turns(heading: Floats, rate: float) -> list[Turn]:
    """The turns of at least LEAST_TURN."""
    spin = np.gradient(smooth(heading, SPIN_SMOOTHING * rate)) * rate
    way = np.sign(spin) * (np.abs(spin) > np.radians(LEAST_SPIN))
    edges = [0, *(np.flatnonzero(np.diff(way)) + 1).tolist(), len(way)]
    turns = (Turn(a, b - 1, float(heading[b - 1] - heading[a])) for a, b in pairwise(edges))
    return [turn for turn in turns if way[turn.start] and abs(turn.angle) >= np.radians(LEAST_TURN)]
