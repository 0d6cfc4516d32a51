"""How alike each frame of one recording is to each of another, by the follower's measure: mostly by the way that each
part is going, and a little by the stance. It holds through a camera, where distances between parts do not.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coach.motion.features import LIKENING, Features, describe_all
from coach.motion.motion import Motion
from coach.motion.pose import TRUST
from coach.motion.resample import resample
from coach.motion.rows import FOLLOWED_WEIGHTS, N_FOLLOWED
from coach.motion.sensors import SensorProfile, rougher
from coach.motion.tracking import outlines
from coach.runtime.kernel import Singles, records
from coach.search.codes import RATE


@dataclass(frozen=True)
class Trace:
    """A recording at RATE, as the follower sees it."""

    #: (frames, rows, 3) where each row is going, and where it is.
    movement: Singles
    places: Singles
    #: (frames, rows)
    trust: Singles
    #: Of the whole recording, even if this is a stretch of it: the (rows, 3) mean place, and the usual movement.
    mean: Singles
    usual_movement: float
    sensor: SensorProfile

    @classmethod
    def of(cls, motion: Motion) -> "Trace":
        """Of any motion, from its first frame."""
        even, sensor = resample(motion, RATE), motion.profile
        front, movement = outlines(even, RATE), np.empty((len(even), N_FOLLOWED, 3))
        describe_all(front, sensor.depth_weight, sensor.turning, 0.0, records(Features), movement)
        trust, places = front[:, :N_FOLLOWED, TRUST:], front[:, :N_FOLLOWED, :3] * FOLLOWED_WEIGHTS[:, None]
        mean = (places * trust).sum(axis=0) / np.maximum(trust.sum(axis=0), 1e-9)
        usual = np.sqrt(((movement * trust) ** 2).sum(axis=(1, 2))).sum() / max(trust.any(axis=(1, 2)).sum(), 1)
        singles = (array.astype(np.float32) for array in (movement, places, trust[..., 0], mean))
        return cls(next(singles), next(singles), next(singles), next(singles), float(usual), sensor)

    def __len__(self) -> int:
        return len(self.trust)

    def __getitem__(self, frames: slice | NDArray[np.bool_]) -> "Trace":
        return Trace(
            self.movement[frames], self.places[frames], self.trust[frames], self.mean, self.usual_movement, self.sensor
        )


def likeness(query: Trace, clip: Trace) -> Singles:
    """(query's frames, clip's frames) from −1 to 1. Only what both show counts, and stillness is like nothing."""
    sensor = rougher(query.sensor, clip.sensor)
    axes = np.array([1, 1, sensor.depth_weight], np.float32)
    own_trust, their_trust = query.trust**2, clip.trust**2

    def sums(own: Singles, theirs: Singles) -> tuple[Singles, Singles, Singles]:
        """Their products, and the squares of each."""
        flat = [
            (one * trust[..., None]).reshape(len(one), -1) for one, trust in ((own, own_trust), (theirs, their_trust))
        ]
        own_squares, their_squares = own_trust * (own**2).sum(axis=2), their_trust * (theirs**2).sum(axis=2)
        return flat[0] @ flat[1].T, own_squares @ their_trust.T, own_trust @ their_squares.T

    both, own, theirs = sums(query.movement, clip.movement)
    own_half, their_half = (
        (LIKENING.half_movement * one.usual_movement) ** 2 + sensor.jitter**2 for one in (query, clip)
    )
    moving = both / np.sqrt((own + own_half) * (theirs + their_half))
    both, own, theirs = sums((query.places - clip.mean) * axes, (clip.places - clip.mean) * axes)
    standing = 2 * both / (own + theirs + LIKENING.half_stance**2)
    return np.asarray((1 - LIKENING.stance) * moving + LIKENING.stance * standing, np.float32)


def best_path(alike: Singles, warp: float) -> tuple[float, int, int]:
    """The mean likeness, first column and last column of the best path down the rows of `alike`.

    From one row to the next it moves on by a column, or for the price of `warp` by none or two.
    """
    columns = np.arange(alike.shape[1])
    totals, starts = alike[0].copy(), columns
    before = np.full(len(columns) + 2, -np.inf, np.float32)
    for row in alike[1:]:
        before[2:] = totals
        ways = np.stack([before[2:] - warp, before[1:-1], before[:-2] - warp])
        steps = ways.argmax(axis=0)
        totals, starts = ways[steps, columns] + row, starts[columns - steps]
    end = int(totals.argmax())
    return float(totals[end]) / len(alike), int(starts[end]), end
