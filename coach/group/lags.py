"""How alike two dancers' movement is at each lag, and how far each is behind the group's middle."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter, uniform_filter1d

from coach.api.groups import Span
from coach.group.middle import delayed, middle_of
from coach.group.view import flat_of
from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Motion
from coach.motion.resample import bridge, smooth
from coach.motion.runs import runs_of
from coach.practice.scoring.quality import between_ticks
from coach.reference.reference import RATE


class Comparing(NamedTuple):
    """Times are seconds, and speeds are metres a second."""

    #: The longest lag that is looked for.
    longest: float = 2.0
    #: A dance whose hands and feet have this mean speed is smoothed for the first time. A slower one is smoothed for
    #: longer, up to the second, or its movement would be mostly the tracker's jitter.
    brisk: float = 0.7
    smoothing: tuple[float, float] = (0.08, 0.35)
    #: The mean speed below which a dance is slow, and the most that a lag is forgiven for that.
    ordinary: float = 0.3
    slowest: float = 3.0
    #: A joint's speed counts for at most this many times that mean, so that no glitch outvotes the rest.
    fastest: float = 3.0
    #: The confidence from which a joint counts.
    seen: float = 0.3
    #: Steps that repeat also fit a beat later. So a fit counts for this share less for each second of its lag.
    doubt: float = 0.8
    #: The fit below which there is no lag to speak of.
    least_fit: float = 0.15
    #: A lag at one moment is measured over this long, times the dance's slowness, and must fit this well.
    window: float = 2.0
    least_local_fit: float = 0.55
    #: A pose is held while, over this long, the speed is under this share of that at this percentile.
    hold: float = 1.0
    holding: float = 0.5
    usual_percentile: float = 70


COMPARING = Comparing()
#: The lags that are tried, in frames.
LAGS = np.arange(-round(COMPARING.longest * RATE), round(COMPARING.longest * RATE) + 1)

_ENDS = [JOINT[f"{side}_{joint}"] for side in ("left", "right") for joint in ("wrist", "ankle")]
_MOVING = [index for index, name in enumerate(JOINTS) if not name.endswith(("hip", "shoulder"))]


class Velocities(NamedTuple):
    """One dancer's."""

    #: (frames, numbers) the velocities of their joints, which are 0 where those are not seen.
    velocities: Floats
    #: (frames,) the sum of their squares; and 1 where the dancer is seen, or else 0.
    power: Floats
    seen: Floats

    def products(self, other: "Velocities") -> tuple[Floats, Floats, Floats]:
        """Each (frames, lags), with the `other` that much earlier: the two velocities' product, and each one's power.

        A power counts only where both are seen.
        """
        theirs = _earlier(other.velocities)
        both = np.einsum("fn,fnl->fl", self.velocities, theirs)
        return both, self.power[:, None] * _earlier(other.seen), self.seen[:, None] * _earlier(other.power)

    def fits_lately(self, other: "Velocities", seconds: float, step: int = 1) -> Floats:
        """(moments, lags) the cosine between the two over windows of that many `seconds`, `step` frames apart."""
        both, own, theirs = (in_windows(product, seconds)[::step] for product in self.products(other))
        return np.asarray(both / np.sqrt(abs(own * theirs) + 1e-9))

    def fits(self, other: "Velocities") -> Floats:
        """(lags,) the cosine between the two over the whole film."""
        both, own, theirs = (product.sum(axis=0) for product in self.products(other))
        return np.asarray(both / np.sqrt(own * theirs + 1e-12))


def in_windows(values: Floats, seconds: float) -> Floats:
    """The mean of (frames, ...) `values` around each frame."""
    return np.asarray(uniform_filter1d(values, round(seconds * RATE), axis=0, mode="constant"))


def _earlier(values: Floats) -> Floats:
    """(frames, ..., lags) from (frames, ...), with zeros beyond the ends."""
    padded = np.pad(values, [(LAGS[-1], LAGS[-1])] + [(0, 0)] * (values.ndim - 1))
    return sliding_window_view(padded, len(LAGS), axis=0)[..., ::-1]


class Pace:
    """How briskly a group dances, by which its movements are measured."""

    def __init__(self, motions: Sequence[Motion]) -> None:
        least, most = COMPARING.smoothing
        speeds = []
        for motion in motions:
            velocities, seen = _velocities(motion, least)
            speeds.append(np.linalg.norm(velocities[:, _ENDS], axis=2).sum() / max(seen[:, _ENDS].sum(), 1))
        #: The mean speed of the middle dancer's hands and feet.
        self.speed = max(float(np.median(speeds)), 1e-3)
        self._smoothing = min(max(least * COMPARING.brisk / self.speed, least), most)
        #: How many times longer a lag must be to show as much as in an ordinary dance.
        self.slowness = min(max(COMPARING.ordinary / self.speed, 1), COMPARING.slowest)

    def movement(self, motion: Motion) -> Velocities:
        """Of a motion that is seen from the front."""
        velocities, seen = _velocities(motion, self._smoothing)
        speeds = np.linalg.norm(velocities, axis=2, keepdims=True)
        velocities /= np.hypot(1, speeds / (COMPARING.fastest * self.speed))
        moving = velocities[:, _MOVING].reshape(len(motion), -1)
        return Velocities(moving, (moving**2).sum(axis=1), seen.max(axis=1))


def holds_of(motion: Motion, pace: Pace) -> list[Span]:
    """The stretches in which it hardly moves."""
    speeds = np.sqrt(abs(in_windows(pace.movement(motion).power, COMPARING.hold)))
    held = speeds < COMPARING.holding * np.percentile(speeds, COMPARING.usual_percentile)
    return [(first / RATE, stop / RATE) for first, stop in runs_of(held)]


def _velocities(motion: Motion, smoothing: float) -> tuple[Floats, Floats]:
    """(frames, joints, 2) of the hips, and of the other joints about those; and (frames, joints) which are seen."""
    flat = flat_of(motion)[:, : len(JOINTS)]
    hips = flat[:, JOINT["pelvis"]].copy()
    flat -= hips[:, None]
    flat[:, JOINT["pelvis"]] = 2 * hips  # they carry the whole body
    seen = (motion.joints[..., 3] >= COMPARING.seen) & np.isfinite(flat).all(axis=2)
    velocities = RATE * np.gradient(smooth(bridge(flat, seen), smoothing * RATE), axis=0)
    return velocities * seen[..., None], seen.astype(np.float64)


def best_lag(fits: Floats, expected: float = 0.0, slowness: float = 1.0) -> tuple[float, float]:
    """The seconds at which (lags,) `fits` peak, and how high that peak is. One near the `expected` is preferred."""
    peaks = 1 + np.flatnonzero((fits[1:-1] >= fits[:-2]) & (fits[1:-1] > fits[2:]))
    if not len(peaks):
        return 0.0, 0.0
    doubts = COMPARING.doubt * abs(LAGS[peaks] / RATE - expected) / slowness
    peak = peaks[(fits[peaks] / (1 + doubts)).argmax()]
    return (LAGS[peak] + between_ticks(fits, peak)) / RATE, float(fits[peak])


def steady_lags(motions: Sequence[Motion], pace: Pace) -> list[float | None]:
    """Each one's seconds behind the median of them all. None for someone whose movement fits at no lag.

    They are first measured from whoever is most like the rest, since the middle of people who are not together is
    a blur.
    """
    movements = [pace.movement(motion) for motion in motions]
    lags, fits = np.zeros((2, len(motions), len(motions)))
    for a, b in combinations(range(len(motions)), 2):
        lags[a, b], fits[a, b] = best_lag(movements[a].fits(movements[b]))
    fits = fits + fits.T + np.eye(len(motions))
    typical = fits.sum(axis=0).argmax()
    rough = _centred((lags - lags.T)[:, typical], fits[:, typical])
    if len(motions) == 2:
        return rough if fits[0, 1] >= COMPARING.least_fit else [None, None]
    in_time = [delayed(motion, -(lag or 0)) for motion, lag in zip(motions, rough, strict=True)]
    # Without their own part in it, or they would fit it whatever they did.
    middles = (pace.movement(middle_of([one for one in in_time if one is not own])) for own in in_time)
    return _centred(*np.array([best_lag(own.fits(middle)) for own, middle in zip(movements, middles, strict=True)]).T)


def lags_over_time(motion: Motion, standard: Motion, steady: float, pace: Pace) -> Floats:
    """(frames,) the seconds that one motion is behind another. It is the `steady` lag wherever no other fits well."""
    step = round(RATE / 5)
    fits = pace.movement(motion).fits_lately(pace.movement(standard), COMPARING.window * pace.slowness, step)
    lags, heights = np.array([best_lag(own, steady, pace.slowness) for own in fits]).T
    believed = (heights >= COMPARING.least_local_fit) & (abs(lags - steady) < COMPARING.longest / 3 * pace.slowness)
    lags = median_filter(np.where(believed, lags, steady), 5, mode="nearest")
    return np.asarray(np.interp(np.arange(len(motion)), step * np.arange(len(lags)), lags))


def _centred(lags: Floats, fits: Floats) -> list[float | None]:
    fitting = fits >= COMPARING.least_fit
    middle = np.median(lags[fitting]) if fitting.any() else 0.0
    return [float(lag - middle) if fit else None for lag, fit in zip(lags, fitting, strict=True)]
