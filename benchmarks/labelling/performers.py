"""The real movement that sensors are simulated on, and more variety made from it."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from coach import Motion, read_motion
from coach.motion.body import JOINT, JOINTS, SIDES, opposite
from coach.motion.motion import Floats, body_size, present, unit

#: Dances from other programs' exports, among the recordings.
EXPORTS = ("readers/fair1_dab.bvh", "readers/rokoko_jesse_dance.bvh", "odd/mmd_dance.vmd")
#: Pairs of filmed takes that show the whole body. A camera's depth is rough, so they train and are never measured.
FILMED = ("stage", "cover", "class", "outdoors", "shirt")

ARM, LEG = ("shoulder", "elbow", "wrist"), ("hip", "knee", "ankle")


@dataclass(frozen=True)
class Clip:
    """One recording, with every joint present."""

    performer: str
    #: What is danced: the file's name, unless several files have the same dance.
    dance: str
    #: "dance", "filmed", or "other" for walks, runs, jumps and exercises.
    kind: str
    motion: Motion


def clips(recordings: Path) -> list[Clip]:
    """All the movement among the `recordings`."""
    with (recordings / "cmu/labels.csv").open() as table:
        found = [
            (f"cmu {row['subject']}", "dance" if row["class"] == "dance" else "other", recordings / "cmu" / row["file"])
            for row in csv.DictReader(table)
        ]
    found += [("unison", "dance", path) for path in sorted(recordings.glob("unison/*.bvh"))]
    found += [(name, "dance", recordings / name) for name in EXPORTS]
    found += [("exercises", "other", path) for path in sorted(recordings.glob("errors/*_teacher.jsonl"))]
    found += [(name, "filmed", path) for name in FILMED for path in sorted(recordings.glob(f"people/{name}*.jsonl"))]
    return [
        Clip(performer, performer if performer == "unison" else path.name, kind, _whole(read_motion(path)))
        for performer, kind, path in found
    ]


def _whole(motion: Motion) -> Motion:
    motion = motion[np.flatnonzero(present(motion.points).all(axis=1))]
    return Motion.of(motion.times, motion.points / body_size(motion.points))


def excerpt(motion: Motion, seconds: float, frames: int, rng: np.random.Generator) -> Motion:
    """`frames` frames, spread over any `seconds` of the motion. Its start, where people stand still, comes up often."""
    length = min(round(seconds * motion.fps), len(motion))
    start = rng.integers(len(motion) - length + 1) if rng.random() < 0.8 else 0
    return motion[np.linspace(start, start + length - 1, frames).round().astype(np.intp)]


def varied(motion: Motion, other: Motion | None, rng: np.random.Generator) -> Motion:
    """`motion` on another build and in another posture: perhaps mirrored, seated or still, or with `other`'s arms.

    We have few performers. Without this the network learns their habits, and not how a body is made.
    """
    points = motion.points.copy()
    if rng.random() < 0.1:
        points[:] = points[0]
    if other is not None:
        turn = _trunk_axes(points) @ _trunk_axes(other.points).swapaxes(1, 2)
        for side in SIDES:
            shoulder, *arm = (JOINT[f"{side}_{joint}"] for joint in ARM)
            reach = other.points[:, arm] - other.points[:, [shoulder]]
            points[:, arm] = points[:, [shoulder]] + reach @ turn.swapaxes(1, 2)
    if rng.random() < 0.05:
        _seat(points, rng)
    _repose(motion.times, points, rng)
    if rng.random() < 0.5:
        points = points[:, [JOINT[opposite(joint)] for joint in JOINTS]] * (-1, 1, 1)
    return Motion.of(motion.times * rng.uniform(0.8, 1.4), points)


def _repose(times: Floats, points: Floats, rng: np.random.Generator) -> None:
    """Lengthen, bend and turn each limb, and lean the upper body, by amounts that last. Some limbs also kick."""
    axes, much = _trunk_axes(points), rng.uniform(0.3, 1.5)
    left = axes[..., 0]

    def turned(vectors: Floats, about: Floats) -> Floats:
        return np.asarray(vectors @ Rotation.from_rotvec(about).as_matrix().swapaxes(1, 2))

    def now_and_then(chance: float) -> Floats:
        """(frames, 1), rising from 0 to 1 and back every few seconds; or always 0."""
        wave = np.sin(times[:, None] * rng.uniform(0.7, 3) + rng.uniform(0, 2 * np.pi))
        return np.asarray(np.maximum(wave, 0) ** 2 * (rng.random() < chance))

    for joints, bends, swing in ((ARM, -1, 0.25), (LEG, 1, 0.15)):
        lengths, width = rng.normal(1, 0.06, (2, 1)), rng.normal(0, 0.012)
        # Half of a change is the same on both sides: legs that are crossed, turned out or bent, say.
        shared, bent = rng.normal((0, 0, -0.08), (swing, 0.3, swing + 0.05)), rng.normal(0.15, 0.3)
        for side, mirror in zip(SIDES, (1, -1), strict=True):
            root, *limb = (JOINT[f"{side}_{joint}"] for joint in joints)
            bones = np.diff(points[:, [root, *limb]], axis=1) * lengths
            hinge = np.cross(unit(bones[:, 0]), unit(bones[:, 1]))
            kick = now_and_then(0.3)
            bend = much * (bent + rng.normal(0, 0.12)) + kick * rng.uniform(-0.5, 1.2)
            flexed = np.arccos(np.clip((unit(bones[:, 0]) * unit(bones[:, 1])).sum(axis=1, keepdims=True), -1, 1))
            more = (np.clip(flexed + bend, 0, 2.6) - flexed) * unit(hinge + 0.15 * bends * left)
            bones = np.concatenate([turned(bones[:, :1], -more / 2), turned(bones[:, 1:], more / 2)], axis=1)
            forward, twist, sideways = much * (shared + rng.normal(0, (swing, 0.2, swing))) * (1, mirror, mirror) / 1.4
            bones = turned(bones, twist * unit(bones.sum(axis=1)))
            bones = turned(bones, axes @ (forward, 0, sideways))
            bones = turned(bones, kick * (axes @ (rng.normal(-0.2, 0.8), 0, mirror * rng.normal(0.4, 0.5))))
            points[:, root] += mirror * width * left
            points[:, limb] = points[:, [root]] + bones.cumsum(axis=1)
    upper = [JOINT[name] for name in JOINTS if name != "pelvis" and not name.endswith(LEG)]
    pelvis = points[:, [JOINT["pelvis"]]]
    points[:, upper] = pelvis + turned(
        points[:, upper] - pelvis, axes @ rng.normal(0, much * np.array([0.12, 0.15, 0.06]))
    )
    neck, head = points[:, [JOINT["neck"]]], [JOINT["head"]]
    points[:, head] = neck + turned(points[:, head] - neck, axes @ rng.normal(0, (0.3, 0, 0.1)))


def _trunk_axes(points: Floats) -> Floats:
    up = unit(points[:, JOINT["neck"]] - points[:, JOINT["pelvis"]])
    ahead = unit(np.cross(points[:, JOINT["left_shoulder"]] - points[:, JOINT["right_shoulder"]], up))
    return np.stack([np.cross(up, ahead), up, ahead], axis=2)


def _seat(points: Floats, rng: np.random.Generator) -> None:
    """Keep the hips in one place, with the thighs forward and the shins down."""
    points -= points[:, [JOINT["pelvis"]]]
    left = unit((points[:, JOINT["left_hip"]] - points[:, JOINT["right_hip"]]) * (1, 0, 1))
    ahead = np.cross(left, (0, 1, 0))
    for side, outward in zip(SIDES, (left, -left), strict=True):
        thigh = ahead + rng.uniform(0, 0.5) * outward + (0, rng.uniform(-0.5, 0.1), 0)
        knee = points[:, JOINT[f"{side}_hip"]] + 0.42 * unit(thigh)
        points[:, JOINT[f"{side}_knee"]] = knee
        points[:, JOINT[f"{side}_ankle"]] = knee + 0.42 * unit(rng.uniform(-0.4, 0.5) * ahead + (0, -1, 0))
