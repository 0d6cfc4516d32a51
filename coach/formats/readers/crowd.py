"""Keeping people apart, where a detector lists whoever it found in each frame in no particular order."""

from collections.abc import Sequence

import numpy as np

from coach.formats.reading import Reading, check_size
from coach.motion.motion import Floats

MOST_PEOPLE = 100
#: Someone who is found less than this share as often as the most-found person is a passer-by, or a false detection.
PASSING = 0.2


def one_of_several(frames: Sequence[Sequence[Floats]], reading: Reading) -> Floats:
    """The chosen person's (frames, points, 4), from each frame's (points, 4) bodies: x, y, z and confidence.

    People are numbered as they are first listed, and each then goes with the nearest body in every frame.
    """
    from scipy.optimize import linear_sum_assignment

    shape = next(body.shape for bodies in frames for body in bodies)
    count = min(max(map(len, frames)), MOST_PEOPLE)
    check_size(len(frames) * count, shape[0])
    people, last, known = np.full((count, len(frames), *shape), np.nan), np.full((count, shape[0], 3), np.nan), 0
    for number, listed in enumerate(frames):
        bodies = [body for body in listed[:count] if count == 1 or np.isfinite(_places(body)).any()]
        owners = dict(enumerate(range(len(bodies))))
        if known and bodies and count > 1:
            apart = np.nanmean(
                np.linalg.norm(np.array([*map(_places, bodies)])[:, None] - last[:known], axis=3), axis=2
            )
            owners = dict(
                zip(*map(list, linear_sum_assignment(np.nan_to_num(apart, nan=1e12, posinf=1e12))), strict=True)
            )
        for index, body in enumerate(bodies):
            owner = owners.get(index, known)
            known, people[owner, number] = max(known, owner + 1), body
            last[owner] = np.where(np.isnan(_places(body)), last[owner], _places(body))
    found = np.isfinite(people[..., 0]).any(axis=2).sum(axis=1)
    people = people[found >= PASSING * found.max()]
    return np.asarray(people[reading.choose_person([str(n + 1) for n in range(len(people))])])


def _places(body: Floats) -> Floats:
    """Detectors write zeros for a point that they did not find."""
    return np.asarray(np.where((body[:, :2] == 0).all(axis=1, keepdims=True), np.nan, body[:, :3]))
