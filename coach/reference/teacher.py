"""The teacher's features, for the judge, and laid out for the follower, which compares a tick with many frames."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import N_SEGMENTS
from coach.motion.features import Features, describe_all
from coach.motion.motion import Floats, Motion
from coach.motion.parts import END, parts_of
from coach.motion.pose import TRUST
from coach.motion.resample import bridge, smooth
from coach.motion.rows import FOLLOWED_WEIGHTS, N_FOLLOWED
from coach.motion.tracking import outlines
from coach.runtime.kernel import Singles, records

#: Frames in a block. The follower works on whole blocks, and lets unpromising ones sleep.
BLOCK = 32
#: It looks over the sleeping ones at one frame in this many.
STRIDE = 4
#: A frame is described twice: by its movement, and by its stance about the teacher's mean. Two people who dance the
#: same steps differ much in shape and little in which way each part is going.
MOVEMENT, STANCE = 0, 1
#: A row that the teacher shows in less of the dance than this is left out.
LEAST_SEEN = 0.3
#: Seconds either side over which the teacher's outlines are averaged, to find the centre that they reach from.
CENTRE_SPAN = 0.7
#: Seconds of smoothing before the teacher's speed is taken, so that jitter is not activity.
SPEED_SMOOTHING = 0.12
#: Trunks a second. However slow the dance, less than this is a held pose.
LEAST_SPEED = 0.015
#: The teacher is badly tracked where the trust in their limbs is below this share of what it usually is. A quick
#: turn takes off nearly as much, and must still be judged.
BADLY_TRACKED = 0.5


class Frames:
    """A block of the teacher's. Frames run along the last axis, so that the follower's loops vectorise."""

    #: (MOVEMENT or STANCE, row, axis, frame)
    rows: Annotated[Singles, 2, N_FOLLOWED, 3, BLOCK]


class Table(NamedTuple):
    """What the follower reads."""

    #: The last pose is held to the end of a block.
    blocks: Sequence[Frames]
    #: The same for one frame in STRIDE.
    sparse: Sequence[Frames]
    #: (followed rows, 4) the mean outline, and 1 for a row that the teacher shows.
    mean: Floats
    #: The usual length of the teacher's movement.
    usual_movement: float


class Teacher:
    """Of an evenly sampled motion."""

    def __init__(self, motion: Motion, rate: float) -> None:
        #: (frames, rows, 4) outlines that face +Z, with gaps bridged.
        self.front = outlines(motion, rate)
        movement = np.empty((len(motion), N_FOLLOWED, 3))
        sensor = motion.profile
        describe_all(self.front, sensor.depth_weight, sensor.turning, sensor.drift, records(Features), movement)
        self.front[..., :3] = bridge(self.front[..., :3], self.front[..., TRUST] > 0)
        #: (frames, parts, points, 4) the same as the judge sees it, and (frames, parts, 3) where each end reaches from.
        self.parts = parts_of(self.front)
        self.centres = smooth(np.ascontiguousarray(self.parts[:, :, END, :3]), CENTRE_SPAN * rate)
        #: (frames,) whether the teacher is in view. Nothing is asked of the dancer during a title card or a gap.
        self.shown: NDArray[np.bool_] = self.front[..., TRUST].any(axis=1).reshape(-1)

        axis_weights = np.array([1, 1, motion.profile.depth_weight])
        places, trust = self.front[:, :N_FOLLOWED, :3], self.front[:, :N_FOLLOWED, TRUST:]
        kept = trust.sum(axis=0) >= LEAST_SEEN * self.shown.sum()
        trust = trust * kept
        mean = (places * trust).sum(axis=0) / np.maximum(trust.sum(axis=0), 1e-9)
        movement *= trust
        stance = (places - mean) * trust * FOLLOWED_WEIGHTS[:, None] * axis_weights
        usual = float(np.sqrt((movement**2).sum(axis=(1, 2))).sum() / max(self.shown.sum(), 1))
        sparse = _in_blocks(movement[::STRIDE], stance[::STRIDE])
        self.table = Table(_in_blocks(movement, stance), sparse, np.c_[mean, kept], usual)

        steps = np.gradient(smooth(np.ascontiguousarray(places), SPEED_SMOOTHING * rate), axis=0)
        speed = rate * np.linalg.norm(steps * trust * axis_weights, axis=2) @ FOLLOWED_WEIGHTS / N_FOLLOWED
        usual_speed = speed.sum() / max(self.shown.sum(), 1)
        #: (frames,) how much is going on by this dance's own standard: 0 in a held pose, up to 1.
        self.activity: Floats = speed**2 / (speed**2 + max(usual_speed / 2, LEAST_SPEED) ** 2)
        limbs = smooth(trust[:, :N_SEGMENTS, 0].sum(axis=1), SPEED_SMOOTHING * rate)
        usual_limbs = np.percentile(limbs[self.shown], 75) if self.shown.any() else 0
        #: (frames,) the trust in the teacher's limbs, as a share of the usual. Anyone who turns side on hides some.
        self.clearness: Floats = np.clip(limbs / max(usual_limbs, 1e-9), 0, 1)
        #: (frames,) whether the teacher was tracked well enough to judge a dancer by.
        self.judged: NDArray[np.bool_] = self.shown & (self.clearness >= BADLY_TRACKED)


def _in_blocks(movement: Floats, stance: Floats) -> Sequence[Frames]:
    """From two (frames, followed rows, 3) arrays. A block at a time, to spare a long dance's memory."""
    blocks = records(Frames, len(movement) // BLOCK + 1)
    rows = np.asarray(blocks)["rows"]
    rows[-1, STANCE] = stance[-1][..., None]
    for index, block in enumerate(rows):
        for kind, vectors in ((MOVEMENT, movement), (STANCE, stance)):
            own = np.moveaxis(vectors[index * BLOCK : (index + 1) * BLOCK], 0, -1)
            block[kind, :, :, : own.shape[-1]] = own
    return blocks
