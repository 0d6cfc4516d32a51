"""Simulated bare sensors, strapped to a real dancer's segments."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from coach.motion.body import JOINT
from coach.motion.motion import Floats, Motion, unit

#: The segments that each size of set may go without.
WITHOUT: dict[int, list[tuple[str, ...]]] = {
    15: [()],
    14: [
        ("left_upper_arm",),
        ("right_forearm",),
        ("right_thigh",),
        ("left_shin",),
        ("right_upper_arm",),
        ("left_thigh",),
    ],
    13: [("upper_arm",), ("forearm",), ("thigh",), ("shin",)],
    12: [
        ("upper_arm", "left_shin"),
        ("forearm", "right_thigh"),
        ("thigh", "left_forearm"),
        ("shin", "right_upper_arm"),
    ],
    11: [(arm, leg) for arm in ("upper_arm", "forearm") for leg in ("thigh", "shin")],
}


@dataclass(frozen=True)
class SimulatedSensors:
    """Shuffled sensors, and the truth about them."""

    parts: list[str]
    points: Floats
    #: (frames, sensors, 3, 3).
    axes: Floats

    @property
    def rotations(self) -> Floats:
        """(frames, sensors, 4) quaternions."""
        return Rotation.from_matrix(self.axes.reshape(-1, 3, 3)).as_quat().reshape(*self.axes.shape[:2], 4)


@dataclass(frozen=True)
class Fitting:
    """How a studio straps its sensors on. Lengths are in metres. The defaults are what the benchmark measures."""

    #: How far along its segment a limb's sensor may be, and the chest's along the spine.
    along: tuple[float, float] = (0.35, 0.65)
    chest: tuple[float, float] = (0.65, 0.9)
    #: How far above the neck the head's may be.
    head: tuple[float, float] = (0.2, 0.3)
    #: The distance from the bone, as a share of that to the skin.
    depth: float = 1.0
    #: Whether the two sides mirror each other.
    mirrored: bool = True
    #: How far the hand's sensor is past the wrist, and the foot's ahead of the ankle.
    hand: float = 0.07
    foot: float = 0.08
    #: Standard deviations: of where a sensor is put, and of each reading.
    slip: float = 0.008
    noise: float = 0.002


USUAL = Fitting()


def any_fitting(rng: np.random.Generator) -> Fitting:
    """One of the many ways that a studio might have."""
    return Fitting(
        along=(0.25, 0.8),
        chest=(0.55, 1.0),
        head=(0.08, 0.32),
        depth=float(np.clip(rng.uniform(-0.2, 1.4), 0, 1.2)),
        mirrored=rng.random() < 0.7,
        hand=rng.uniform(-0.01, 0.11),
        foot=max(rng.uniform(-0.03, 0.15), 0),
        slip=rng.uniform(0, 0.018),
        noise=0.006 * rng.random() ** 2,
    )


def _axes(along: Floats, side: Floats) -> Floats:
    ahead = unit(np.cross(side, along))
    return np.stack([np.cross(unit(along), ahead), unit(along), ahead], axis=2)


def attach_sensors(motion: Motion, count: int, rng: np.random.Generator, fitting: Fitting = USUAL) -> SimulatedSensors:
    """`count` sensors, each somewhere along its segment and on the skin, 3 to 12 cm off the bone in any direction."""
    at = {name: motion.points[:, index] for name, index in JOINT.items()}
    spine = at["neck"] - at["pelvis"]
    hips = at["left_hip"] - at["right_hip"]
    shoulders = at["left_shoulder"] - at["right_shoulder"]

    def trunk(depth: float) -> Floats:
        return np.array([rng.normal(0, 0.01), rng.normal(0, 0.02), rng.choice([-1, -1, 1]) * depth * fitting.depth])

    def skin(radius: float) -> Floats:
        angle = rng.uniform(0, 2 * np.pi)
        return np.multiply([np.cos(angle), 0, np.sin(angle)], radius * fitting.depth, dtype=np.float64)

    head = at["neck"] + rng.uniform(*fitting.head) * unit(at["head"] - at["neck"] + 0.2 * spine)
    mounts = {
        "head": (head, _axes(head - at["neck"], shoulders), skin(0.06)),
        "chest": (at["pelvis"] + rng.uniform(*fitting.chest) * spine, _axes(spine, shoulders), trunk(0.11)),
        "hips": (at["pelvis"] + rng.uniform(0, 0.2) * spine, _axes(spine, hips), trunk(0.11)),
    }
    without = WITHOUT[count][rng.integers(len(WITHOUT[count]))]
    for parts, joints, radii, across, sign in (
        (("upper_arm", "forearm", "hand"), ("shoulder", "elbow", "wrist"), (0.05, 0.04, 0.03), shoulders, -1),
        (("thigh", "shin", "foot"), ("hip", "knee", "ankle"), (0.08, 0.055, 0.07), hips, 1),
    ):
        shares = rng.uniform(*fitting.along, 2)
        offsets = [skin(radius) for radius in radii]
        for side, mirror in (("left", 1), ("right", -1)):
            if not fitting.mirrored:
                offsets = [skin(radius) for radius in radii]
            root, middle, tip = (at[f"{side}_{joint}"] for joint in joints)
            upper, lower = middle - root, tip - middle
            # The hinge's axis; where the limb is straight, the body's own sideways direction.
            hinge = sign * np.cross(unit(upper), unit(lower)) + 0.15 * unit(across)
            places = [
                root + (shares[0] + rng.normal(0, 0.03)) * upper,
                middle + (shares[1] + rng.normal(0, 0.03)) * lower,
                tip + (fitting.hand if sign < 0 else 0.03) * unit(lower),
            ]
            for part, place, bone, offset in zip(parts, places, (upper, lower, lower), offsets, strict=True):
                if part == "foot":
                    offset = np.array([0, 0, fitting.foot])
                else:
                    offset = offset * (mirror, 1, 1) + rng.normal(0, fitting.slip, 3)
                name = f"{side}_{part}"
                if part not in without and name not in without:
                    mounts[name] = (place, _axes(-bone, hinge), offset)
    order = [list(mounts)[index] for index in rng.permutation(len(mounts))]
    points = np.stack([mounts[part][0] + mounts[part][1] @ mounts[part][2] for part in order], axis=1)
    points += rng.normal(0, fitting.noise, points.shape)
    axes = np.stack([mounts[part][1] for part in order], axis=1)
    return SimulatedSensors(order, points, axes @ Rotation.random(count, rng).as_matrix())
