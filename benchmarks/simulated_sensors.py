"""Simulated bare sensors, strapped to a real dancer's segments."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from coach.motion.body import JOINT
from coach.motion.motion import Floats, Motion, unit

#: The segments that each size of set may go without.
WITHOUT: dict[int, list[tuple[str, ...]]] = {
    15: [()],
    13: [("upper_arm",), ("forearm",), ("thigh",), ("shin",)],
    11: [(arm, leg) for arm in ("upper_arm", "forearm") for leg in ("thigh", "shin")],
}


@dataclass(frozen=True)
class SimulatedSensors:
    """Shuffled sensors, and the truth about them."""

    parts: list[str]
    points: Floats
    rotations: Floats


def _axes(along: Floats, side: Floats) -> Floats:
    ahead = unit(np.cross(side, along))
    return np.stack([np.cross(unit(along), ahead), unit(along), ahead], axis=2)


def attach_sensors(motion: Motion, count: int, rng: np.random.Generator) -> SimulatedSensors:
    """`count` sensors, each 35% to 65% along its segment and on the skin, 3 to 12 cm off the bone in any direction."""
    at = {name: motion.points[:, index] for name, index in JOINT.items()}
    spine, hips, shoulders = (
        at["neck"] - at["pelvis"],
        at["left_hip"] - at["right_hip"],
        at["left_shoulder"] - at["right_shoulder"],
    )

    def trunk(depth: float) -> Floats:
        return np.array([rng.normal(0, 0.01), rng.normal(0, 0.02), rng.choice([-1, -1, 1]) * depth])

    def skin(radius: float) -> Floats:
        angle = rng.uniform(0, 2 * np.pi)
        return np.array([radius * np.cos(angle), 0, radius * np.sin(angle)])

    head = at["neck"] + rng.uniform(0.2, 0.3) * unit(at["head"] - at["neck"] + 0.2 * spine)
    mounts = {
        "head": (head, _axes(head - at["neck"], shoulders), skin(0.06)),
        "chest": (at["pelvis"] + rng.uniform(0.65, 0.9) * spine, _axes(spine, shoulders), trunk(0.11)),
        "hips": (at["pelvis"] + rng.uniform(0, 0.2) * spine, _axes(spine, hips), trunk(0.11)),
    }
    without = WITHOUT[count][rng.integers(len(WITHOUT[count]))]
    for parts, joints, radii, across, sign in (
        (("upper_arm", "forearm", "hand"), ("shoulder", "elbow", "wrist"), (0.05, 0.04, 0.03), shoulders, -1),
        (("thigh", "shin", "foot"), ("hip", "knee", "ankle"), (0.08, 0.055, 0.07), hips, 1),
    ):
        shares, offsets = rng.uniform(0.35, 0.65, 2), [skin(radius) for radius in radii]
        for side, mirror in (("left", 1), ("right", -1)):
            root, middle, tip = (at[f"{side}_{joint}"] for joint in joints)
            upper, lower = middle - root, tip - middle
            # The hinge's axis; where the limb is straight, the body's own sideways direction.
            hinge = sign * np.cross(unit(upper), unit(lower)) + 0.15 * unit(across)
            places = [
                root + (shares[0] + rng.normal(0, 0.03)) * upper,
                middle + (shares[1] + rng.normal(0, 0.03)) * lower,
            ]
            places.append(tip + (0.07 if sign < 0 else 0.03) * unit(lower))
            for part, place, bone, offset in zip(parts, places, (upper, lower, lower), offsets, strict=True):
                offset = np.array([0, 0, 0.08]) if part == "foot" else offset * (mirror, 1, 1) + rng.normal(0, 0.008, 3)
                if part not in without:
                    mounts[f"{side}_{part}"] = (place, _axes(-bone, hinge), offset)
    order = [list(mounts)[index] for index in rng.permutation(len(mounts))]
    points = np.stack([mounts[part][0] + mounts[part][1] @ mounts[part][2] for part in order], axis=1)
    worn = [Rotation.from_matrix(mounts[part][1]) * Rotation.from_quat(rng.normal(size=4)) for part in order]
    return SimulatedSensors(
        order, points + rng.normal(0, 0.002, points.shape), np.stack([turn.as_quat() for turn in worn], axis=1)
    )
