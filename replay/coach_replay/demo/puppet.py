"""A body of fixed bone lengths, moved through key poses with its feet on the floor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Motion, unit
from coach.motion.pose import turned

Vector = tuple[float, float, float]
#: The directions of upper arm and forearm from the chest, for either side: outward, up, forward.
Arm = tuple[Vector, Vector]

# Metres.
THIGH, SHIN, TORSO, NECK, UPPER_ARM, FOREARM = 0.43, 0.42, 0.5, 0.17, 0.28, 0.25
HIP_WIDTH, SHOULDER_WIDTH, ANKLE_HEIGHT = 0.19, 0.36, 0.07
#: How high a foot is lifted for each metre that it steps.
STEP_LIFT = 0.22


@dataclass(frozen=True)
class Key:
    """A pose to arrive at, `counts` after the one before. Floor positions are x (to the left), lift and z."""

    counts: float
    left_arm: Arm
    right_arm: Arm
    left_foot: Vector
    right_foot: Vector
    #: Where the weight is: 1 over the left foot, 0 over the right.
    weight: float = 0.5
    #: Metres that the pelvis sinks.
    sink: float = 0.03
    #: Degrees: the torso's lean to the left and forward, and the shoulders' twist to the left.
    lean: tuple[float, float] = (0, 0)
    twist: float = 0
    #: Degrees that the whole body has turned to the left about the origin, where one foot should then stand.
    facing: float = 0


def animate(keys: Sequence[Key], *, bpm: float, rate: float) -> Motion:
    """The motion through `keys`. Each move has a minimum-jerk profile, as a human reach does."""
    arrivals = np.cumsum([key.counts for key in keys]) * 60 / bpm
    times = np.arange(round(arrivals[-1] * rate) + 1) / rate
    after = np.clip(np.searchsorted(arrivals, times), 1, len(keys) - 1)
    gone = np.clip((times - arrivals[after - 1]) / (arrivals[after] - arrivals[after - 1]), 0, 1)
    eased = gone**3 * (10 - 15 * gone + 6 * gone**2)

    def track(field: str) -> Floats:
        values = np.array([getattr(key, field) for key in keys], np.float64).reshape(len(keys), -1)
        return np.asarray(values[after - 1] + eased[:, None] * (values[after] - values[after - 1]))

    points = np.zeros((len(times), len(JOINTS), 3))
    for side in ("left", "right"):
        places = np.array([getattr(key, f"{side}_foot") for key in keys])
        stride = np.linalg.norm((places[after] - places[after - 1])[:, ::2], axis=1)
        points[:, JOINT[f"{side}_ankle"]] = track(f"{side}_foot")
        points[:, JOINT[f"{side}_ankle"], 1] += ANKLE_HEIGHT + STEP_LIFT * stride * 4 * eased * (1 - eased)
    _place_legs(points, track("weight"), track("sink")[:, 0])
    _place_upper_body(
        points, np.radians(track("lean")), np.radians(track("twist")[:, 0]), track("left_arm"), track("right_arm")
    )
    return Motion.of(times, turned(points, np.exp(-1j * np.radians(track("facing")[:, 0]))))


def _place_legs(points: Floats, weight: Floats, sink: Floats) -> None:
    """Put the pelvis as high as both legs allow, and bend each knee forward to suit."""
    ankles = {sign: points[:, JOINT[f"{side}_ankle"]] for side, sign in (("left", 1), ("right", -1))}
    pelvis = weight * ankles[1] + (1 - weight) * ankles[-1]
    across = np.array([HIP_WIDTH / 2, 0, 0])
    tops = [
        ankle[:, 1]
        + np.sqrt((0.995 * (THIGH + SHIN)) ** 2 - ((pelvis + sign * across - ankle)[:, ::2] ** 2).sum(axis=1))
        for sign, ankle in ankles.items()
    ]
    pelvis[:, 1] = np.minimum(np.minimum(*tops), ANKLE_HEIGHT + THIGH + SHIN - sink)
    points[:, JOINT["pelvis"]] = pelvis
    for side, sign in (("left", 1), ("right", -1)):
        hip = points[:, JOINT[f"{side}_hip"]] = pelvis + sign * across
        span = np.linalg.norm(ankles[sign] - hip, axis=1, keepdims=True)
        down = (ankles[sign] - hip) / span
        forward = np.array([0.45 * sign, 0, 1])
        along = (THIGH**2 - SHIN**2 + span**2) / (2 * span)
        out = unit(forward - down * (down @ forward)[:, None])
        points[:, JOINT[f"{side}_knee"]] = hip + along * down + np.sqrt(THIGH**2 - along**2) * out


def _place_upper_body(points: Floats, lean: Floats, twist: Floats, left_arm: Floats, right_arm: Floats) -> None:
    up = unit(np.stack([np.tan(lean[:, 0]), np.ones(len(lean)), np.tan(lean[:, 1])], axis=1))
    left = unit(np.cross(up, np.stack([np.sin(twist), np.zeros(len(twist)), np.cos(twist)], axis=1)))
    chest = np.stack([left, up, np.cross(left, up)], axis=1)
    neck = points[:, JOINT["neck"]] = points[:, JOINT["pelvis"]] + TORSO * up
    points[:, JOINT["head"]] = neck + NECK * unit(up + np.array([0, 0.5, 0]))
    for side, sign, arm in (("left", 1, left_arm), ("right", -1, right_arm)):
        bones = unit(arm.reshape(-1, 2, 3) * [sign, 1, 1]) @ chest
        shoulder = points[:, JOINT[f"{side}_shoulder"]] = neck + sign * SHOULDER_WIDTH / 2 * left
        elbow = points[:, JOINT[f"{side}_elbow"]] = shoulder + UPPER_ARM * bones[:, 0]
        points[:, JOINT[f"{side}_wrist"]] = elbow + FOREARM * bones[:, 1]
