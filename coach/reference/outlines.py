"""What is learned from the teacher's outlines: how they stand and move on each frame, as unit vectors.

Two people who dance the same steps differ much in shape and little in which way each part is going. So a frame is
described twice: by its movement, and by its stance about the teacher's mean. The cosine between the teacher's vector
and the dancer's says how alike they are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.messages import Phrase
from coach.motion.body import N_LIMBS, N_SEGMENTS
from coach.motion.motion import Floats, Motion
from coach.motion.outline import HIP_SPAN, PARTS, SHOULDER_SPAN, SPAN_PART, SPAN_WEIGHTS, outlines
from coach.motion.pose import TRUST, Z, horizontal
from coach.motion.resample import bridge, smooth
from coach.reference.blocks import BLOCK, QUICK_SHARE, SLOW_SHARE, Singles, running_mean
from coach.reference.eigenspaces import Eigenspaces, find_eigenspaces


class Describing(NamedTuple):
    """Lengths are in trunks. Movement is the drift of `blocks.py`, so about two ticks' worth of travel."""

    #: One span's movement counts for at most this, so that neither a glitch nor one quick hand outvotes the rest.
    most_movement: float = 0.2
    #: Movement of this share of the teacher's usual is half a movement; beyond it only direction matters.
    half_share: float = 0.4
    #: That is never less than this.
    least_half: float = 0.008
    #: The same for a stance.
    half_stance: float = 0.3
    #: A span's swing is the difference between two running means, with these shares of a tick (0.13 s and 1.1 s).
    swing_quick: float = 0.25
    swing_slow: float = 0.03
    #: The share of a tick in the running mean of the whole body's squared swing.
    swing_share: float = 0.1
    #: A span that the teacher shows in less of the dance than this is left out.
    least_seen: float = 0.3
    #: The share of a phrase's variance in its eigenspace. The last tenth of a camera's is mostly noise.
    variance_kept: float = 0.9
    #: Seconds of smoothing before the teacher's activity is measured.
    smoothing: float = 0.1
    #: The teacher is badly tracked where the trust in their limbs is below this share of what it usually is.
    badly_tracked: float = 0.6
    #: A dance is one of small parts if the head, hands and feet move this many times as much as the limbs.
    small_parts: float = 1.0


DESCRIBING = Describing()

#: The spans that count in following.
FOLLOWED = np.flatnonzero(SPAN_WEIGHTS)
N_FOLLOWED = len(FOLLOWED)
#: The two descriptions of a frame.
MOVEMENT, STANCE = 0, 1
#: Where a span's squared length is kept, after its x, y and z.
SQUARE = 3


class Outlines(NamedTuple):
    """The teacher, as `motion/outline.py` sees them."""

    #: (frames, spans, 4), with gaps bridged.
    frames: Floats
    #: (spans,) each span's weight; 0 for one that the teacher does not show.
    weights: Floats
    #: (spans, 3) the mean outline.
    mean: Floats
    #: (blocks, 2, followed spans, 4, BLOCK): MOVEMENT and STANCE, weighted but not yet of length 1.
    features: Singles
    #: (frames, 2) which way the body's left points, as x and z; shorter where it is unsure.
    across: Floats
    #: The length of half a movement.
    half_movement: float
    #: (frames, followed spans) squared swings: their usual size, or less in a quiet stretch.
    swings: Singles


def describe(motion: Motion, rate: float) -> Outlines:
    """The outlines of an evenly sampled `motion`."""
    frames, sensor = outlines(motion, rate), motion.profile
    frames[..., :3] = bridge(frames[..., :3], np.asarray(frames.any(axis=2)))
    trust = frames[..., TRUST:]
    shown = trust[:, :N_SEGMENTS].any(axis=(1, 2))
    seen = trust[shown].mean(axis=0)[:, 0] if shown.any() else np.zeros(len(SPAN_WEIGHTS))
    weights = SPAN_WEIGHTS * (seen >= DESCRIBING.least_seen)
    mean = (frames[..., :3] * trust).sum(axis=0) / np.maximum(trust.sum(axis=0), 1e-9)
    scale = weights[:, None] * [1, 1, sensor.depth_speed_weight]

    movement = (running_mean(frames[..., :3], QUICK_SHARE) - running_mean(frames[..., :3], SLOW_SHARE)) * scale
    movement *= trust / np.sqrt(1 + (movement**2).sum(axis=2, keepdims=True) / DESCRIBING.most_movement**2)
    usual = float(np.sqrt((movement**2).sum(axis=2)[:, FOLLOWED].sum(axis=1)).sum() / max(shown.sum(), 1))
    features = _in_blocks(movement, (frames[..., :3] - mean) * scale * trust)

    swing = running_mean(frames[..., :Z], DESCRIBING.swing_quick) - running_mean(frames[..., :Z], DESCRIBING.swing_slow)
    swings = running_mean(((swing * trust) ** 2).sum(axis=2) * weights**2, DESCRIBING.swing_share)[:, FOLLOWED]
    usual_swings = swings.sum(axis=0) / max(shown.sum(), 1)
    swings = np.minimum(usual_swings, (usual_swings + 3 * swings) / 4).astype(np.float32)

    across = horizontal((frames[..., :3] * trust)[:, [HIP_SPAN, SHOULDER_SPAN]].sum(axis=1))
    half = max(DESCRIBING.half_share * usual, DESCRIBING.least_half)
    return Outlines(frames, weights, mean, features, np.c_[across.real, across.imag], half, swings)


def _in_blocks(movement: Floats, stance: Floats) -> Singles:
    """`Outlines.features`, from two (frames, spans, 3) arrays. A block at a time, to spare a long dance's memory."""
    features = np.zeros((-(-len(movement) // BLOCK), 2, N_FOLLOWED, SQUARE + 1, BLOCK), np.float32)
    for index, block in enumerate(features):
        for kind, vectors in ((MOVEMENT, movement), (STANCE, stance)):
            own = np.moveaxis(vectors[index * BLOCK : (index + 1) * BLOCK, FOLLOWED], 0, -1)
            block[kind, :, :SQUARE, : own.shape[-1]] = own
            block[kind, :, SQUARE, : own.shape[-1]] = (own**2).sum(axis=1)
    return features


def speeds(teacher: Outlines, rate: float) -> Floats:
    """(frames, spans) weighted speeds in trunks a second, leaving out depth."""
    places = smooth(teacher.frames[..., :Z], DESCRIBING.smoothing * rate)
    speed = np.linalg.norm(np.gradient(places, axis=0), axis=2) * rate
    return np.asarray(speed * teacher.weights * teacher.frames[..., TRUST])


def is_of_small_parts(speed: Floats) -> bool:
    """Whether (frames, spans) speeds are mostly those of the head, hands and feet, which a pose leaves out."""
    small = [PARTS[part].endswith(("head", "face", "hand", "foot")) for part in SPAN_PART]
    return bool(speed[:, small].sum() > DESCRIBING.small_parts * speed[:, SPAN_PART < N_LIMBS].sum())


def well_tracked(teacher: Outlines, rate: float) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """(frames,) whether the teacher was seen well enough to judge a dancer by."""
    trust = smooth(teacher.frames[:, :N_SEGMENTS, TRUST] @ teacher.weights[:N_SEGMENTS], DESCRIBING.smoothing * rate)
    return np.asarray(trust >= DESCRIBING.badly_tracked * np.percentile(trust, 75)).reshape(len(trust))


def outline_spaces(teacher: Outlines, phrases: Sequence[Phrase], rate: float, depth_weight: float) -> Eigenspaces:
    """Each phrase's eigenspace of the limbs' spans."""
    limbs = teacher.frames[:, :N_SEGMENTS, :3] * (teacher.weights[:N_SEGMENTS, None] > 0) * [1, 1, depth_weight]
    return find_eigenspaces(limbs, phrases, rate, DESCRIBING.variance_kept)
