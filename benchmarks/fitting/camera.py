"""A simulated camera and tracker, whose errors are measured from real tracks."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from benchmarks.fitting import puppet as puppets
from benchmarks.fitting.puppet import HIPS, LEG_ROWS, N_JOINTS, PARENT, ROWS, wander
from benchmarks.judging.dancers import TUNING, rows, shows_feet
from coach import Motion, read_motion
from coach.motion.body import JOINT, JOINTS, LIMBS, opposite
from coach.motion.motion import Floats, body_size
from coach.motion.pose import X, Y, Z
from coach.motion.resample import resample
from coach.reference.reference import RATE

#: The standard deviation of normal noise is this many times its median size.
MEDIAN_TO_DEVIATION = 1.48
#: An error of more standard deviations than this is a glitch.
GLITCH = 4.0
#: A tracker whose confidence is below this doubts the joint.
DOUBTED = 0.6
#: Metres from the hips to the neck.
TRUNK = 0.5
ASPECT = 16 / 9


class Errors(NamedTuple):
    """Of a real tracker. Lengths are standard deviations in metres."""

    #: (all joints, 3) the error that drifts, and the seconds over which it changes.
    drift: Floats
    drift_seconds: float
    #: The error that is new in each frame.
    jitter: float
    #: Of a hand or a foot: the glitches in a second, and their size.
    glitches: float
    glitch_size: float
    #: The same for spells in which the tracker doubts it, and the seconds that one lasts.
    doubts: float
    doubt_seconds: float


def measure_errors(recordings: Path) -> Errors:
    """Drift and glitches are from one video that was tracked twice. The rest is from the people who are tuned on."""
    once = resample(read_motion(recordings / "camera/dancer.jsonl"), RATE)
    again = resample(read_motion(recordings / "camera/dancer_flipped.jsonl").mirrored(), RATE)
    frames = min(len(once), len(again))
    errors = (once.points[:frames] - again.points[:frames]) / body_size(once.points) / np.sqrt(2)
    errors = np.nan_to_num(errors - np.nanmedian(errors, axis=0))
    drift = MEDIAN_TO_DEVIATION * np.median(abs(errors), axis=0)
    lag = 4  # frames; noise under a Gaussian of σ frames correlates by exp(−lag² / 4σ²)
    correlation = (errors[lag:] * errors[:-lag]).mean() / (errors**2).mean()
    ends = [JOINT[name] for name in JOINTS if name.endswith(("wrist", "ankle"))]
    sizes = np.linalg.norm(errors[:, ends], axis=2)
    glitching = sizes > GLITCH * np.linalg.norm(drift[ends], axis=1) / np.sqrt(3)

    names = sorted({row[key] for row in rows(recordings / "people" / TUNING) for key in "ab"})
    tracks = [read_motion(recordings / f"people/{name}.jsonl") for name in names]
    doubted = np.concatenate([track.joints[:, ends, 3] < DOUBTED for track in tracks if shows_feet(track)])
    return Errors(
        drift=np.concatenate([drift, 1.2 * drift[PARENT[len(JOINTS) :]]]),
        drift_seconds=float(lag / np.sqrt(-4 * np.log(correlation)) / RATE),
        jitter=float(np.median([_jitter(track) for track in tracks])),
        glitches=_spells(glitching) / glitching.size * RATE,
        glitch_size=float(np.sqrt((sizes[glitching] ** 2).mean() / 3)),
        doubts=_spells(doubted) / doubted.size * RATE,
        doubt_seconds=float(doubted.sum() / _spells(doubted) / RATE),
    )


def _spells(flags: NDArray[np.bool_]) -> int:
    return int((flags[1:] & ~flags[:-1]).sum())


def _jitter(track: Motion) -> float:
    """The hips and the shoulders move smoothly, so their second difference is mostly six times the noise's variance."""
    assert track.picture is not None
    picture = track.picture * [track.aspect, 1]
    trunk = np.nanmedian(np.linalg.norm(picture[:, JOINT["neck"]] - picture[:, JOINT["pelvis"]], axis=1))
    bends = np.diff(picture[:, HIPS + puppets.SHOULDERS], 2, axis=0) * TRUNK / trunk
    return float(MEDIAN_TO_DEVIATION * np.nanmedian(abs(bends)) / np.sqrt(6))


class Setup(NamedTuple):
    """One person's camera."""

    #: The errors as a multiple of those that were measured, which are of good light and a large dancer.
    roughness: float
    shows_legs: bool
    #: Whether the frames have a picture, and any depth.
    pictured: bool
    deep: bool

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Setup":
        kind = rng.random()
        return cls(rng.uniform(0.4, 2.4), rng.random() > 0.13, pictured=kind > 0.27, deep=kind > 0.1)


def in_a_suit(points: Floats, rng: np.random.Generator) -> Motion:
    """Of (frames, all joints, 3) `points`. Some suits have only the fifteen joints, or stay at the origin."""
    points = points + rng.uniform(0, 0.003) * rng.normal(size=points.shape)
    if rng.random() < 0.15:
        points = points - points[:, :1]
    joints = np.dstack([points, np.ones(points.shape[:2])])
    extra = joints[:, len(JOINTS) :] if rng.random() < 0.5 else None
    return Motion(np.arange(len(points)) / RATE, joints[:, : len(JOINTS)], "mocap", extra)


def filmed(points: Floats, setup: Setup, errors: Errors, rng: np.random.Generator) -> Motion:
    """Of (frames, all joints, 3) `points`, from about the front."""
    angle = rng.uniform(-40, 40) if rng.random() < 0.2 else rng.normal(0, 9)
    view = Rotation.from_euler("yxz", [angle, rng.normal(0, 7), rng.normal(0, 1.5)], degrees=True).as_matrix()
    seen = (points - points[:, JOINT["pelvis"]].mean(axis=0)) @ view.T
    confidence = np.ones(points.shape[:2])
    tracked = _tracked(seen, confidence, setup, errors, rng)

    away = rng.uniform(2.2, 5)
    nearness = away / np.maximum(away - seen[..., [Z]], 1)
    picture = 0.5 + 0.25 * nearness * tracked[..., [X, Y]] * [1 / ASPECT, -1]
    world = tracked - tracked[:, HIPS].mean(axis=1, keepdims=True)
    world[..., Z] *= rng.uniform(0.6, 1.05) if setup.deep else 0
    if not setup.shows_legs:
        confidence[:, LEG_ROWS] = 0.05
    joints = np.dstack([world, confidence])
    extra = joints[:, len(JOINTS) :] if setup.pictured else None
    times = np.arange(len(points)) / RATE
    return Motion(times, joints[:, : len(JOINTS)], "camera", extra, picture if setup.pictured else None, ASPECT)


def _tracked(seen: Floats, confidence: Floats, setup: Setup, errors: Errors, rng: np.random.Generator) -> Floats:
    """The points `seen`, as a tracker finds them. It lowers `confidence` where it knows that it is guessing."""
    frames, roughness = len(seen), setup.roughness
    speed = np.linalg.norm(np.gradient(seen, axis=0), axis=2, keepdims=True) * RATE
    blur = 1 + np.minimum(speed / 3, 1.5)  # a hand at 3 m/s is found half as well
    drift = blur * wander(rng, frames, errors.drift_seconds, N_JOINTS, 3) + 0.5 * rng.normal(size=(N_JOINTS, 3))
    tracked = seen + roughness * errors.drift * drift * [0.6, 0.6, 0.8]
    if rng.random() < 0.45:  # a tracker that is far worse at depth
        tracked[..., Z] += rng.uniform(0, 0.08) * wander(rng, frames, rng.uniform(0.1, 0.25), N_JOINTS)
    seconds = frames / RATE
    for limb in LIMBS[1:]:
        outward = np.array([0.5, 1, 1.1])[:, None]
        for _ in range(rng.poisson(roughness * errors.glitches * seconds / 2)):
            start = rng.integers(frames)
            tracked[start : start + rng.integers(1, 7), ROWS[limb]] += outward * errors.glitch_size * rng.normal(size=3)
        for _ in range(rng.poisson(roughness * errors.doubts * seconds / 2)):
            since = rng.uniform(0, seconds)
            share = puppets.during(frames, since, since + 0.2 + rng.exponential(errors.doubt_seconds), 0.1)
            tracked[:, ROWS[limb]] += share[:, None, None] * outward * 2 * errors.glitch_size * rng.normal(size=3)
            confidence[:, ROWS[limb]] *= 1 - share[:, None] * rng.uniform(0.3, 0.9)
        if limb.startswith("left") and rng.random() < 0.15 * roughness:  # left and right trade places
            start = rng.integers(frames)
            swapped = tracked[start : start + rng.integers(2, 12)]
            twins = ROWS[limb] + ROWS[opposite(limb)]  # type: ignore[index]
            swapped[:, twins] = swapped[:, np.roll(twins, len(twins) // 2)]
    kept = max(rng.uniform(-0.3, 0.4), 0)  # the tracker's own smoothing
    tracked = tracked[0] + lfilter([1 - kept], [1, -kept], tracked - tracked[0], axis=0)
    jitter = rng.uniform(1, 2) * roughness * errors.jitter * blur**2
    return np.asarray(tracked + jitter * rng.normal(size=seen.shape))
