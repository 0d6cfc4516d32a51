"""Where a limb is, in a dancer's words: the nearest of a few typical places."""

import numpy as np

from coach.motion.body import LINE_LENGTHS, Limb, segments_of
from coach.motion.motion import Floats, unit
from coach.motion.pose import Y
from coach.motion.sensors import SensorProfile

#: The directions of a limb's bones, from the trunk outward: (outward, up, forward). For the torso, left is outward.
Typical = list[tuple[str, list[tuple[float, float, float]]]]

_DOWN = (0.1, -1, 0)
_ARM: Typical = [
    ("overhead", [(0.25, 1, 0), (0, 1, 0)]),
    ("overhead", [(0.6, 0.8, 0), (-0.6, 0.8, 0)]),
    ("up_and_out", [(0.8, 0.6, 0), (0.65, 0.75, 0)]),
    ("up_and_out", [(1, 0.15, 0), (0.2, 1, 0)]),
    ("by_the_head", [(0.9, 0.1, 0.4), (-0.8, 0.6, 0)]),
    ("by_the_head", [(0.1, -0.2, 1), (-0.3, 1, 0)]),
    ("by_the_head", [(-0.6, 0.2, 0.7), (-0.4, 0.9, 0)]),
    ("out", [(1, 0, 0), (1, 0, 0)]),
    ("out", [(0.6, -0.8, 0), (1, 0.1, 0)]),
    ("by_the_shoulder", [(0.6, -0.75, 0.2), (0.1, 1, 0.2)]),
    ("forward", [(0, 0, 1), (0, 0, 1)]),
    ("forward", [(0, 0.45, 1), (0, 0.45, 1)]),
    ("back", [(0.15, -0.7, -0.7), (0.1, -0.7, -0.7)]),
    ("at_the_chest", [(0.15, -0.95, 0.3), (-0.5, 0.7, 0.5)]),
    ("at_the_chest", [(0.75, -0.5, 0.4), (-0.9, 0.1, 0.4)]),
    ("across_the_chest", [(-0.3, -0.7, 0.6), (-0.85, 0.5, 0.1)]),
    ("across_the_chest", [(-0.6, -0.1, 0.8), (-1, 0.1, 0.2)]),
    ("across_the_body", [(-0.35, -0.9, 0.3), (-0.8, -0.55, 0.2)]),
    ("at_the_waist", [(0.1, -1, 0.1), (-0.4, -0.1, 0.9)]),
    ("on_the_hip", [(0.65, -0.75, -0.1), (-0.6, -0.75, 0.25)]),
    ("down_and_out", [(0.6, -0.8, 0), (0.7, -0.7, 0)]),
    ("down", [(0.2, -1, 0), (0.1, -1, 0.1)]),
    ("down", [(0.05, -1, 0.15), (-0.2, -0.9, 0.3)]),
]
_LEG: Typical = [
    ("standing", [_DOWN, _DOWN]),
    ("bent", [(0.25, -0.7, 0.65), (0, -0.85, -0.5)]),
    ("bent", [(0.7, -0.7, 0.2), (-0.1, -1, -0.1)]),
    ("out", [(0.5, -0.85, 0), (0.5, -0.85, 0)]),
    ("out", [(1, -0.2, 0), (1, -0.2, 0)]),
    ("across", [(-0.35, -0.9, 0.1), (-0.35, -0.9, 0)]),
    ("knee_up", [(0.1, -0.1, 1), (0, -1, -0.2)]),
    ("knee_up", [(0.9, -0.2, 0.4), (-0.5, -0.85, 0)]),
    ("forward", [(0, -0.75, 0.65), (0, -0.75, 0.65)]),
    ("forward", [(0, 0, 1), (0, 0, 1)]),
    ("back", [(0, -0.85, -0.5), (0, -0.75, -0.65)]),
    ("heel_up", [_DOWN, (0, 0.1, -1)]),
]
_TORSO: Typical = [
    ("upright", [(0, 1, 0)]),
    ("leaning_left", [(0.5, 0.85, 0)]),
    ("leaning_right", [(-0.5, 0.85, 0)]),
    ("forward", [(0, 0.7, 0.7)]),
    ("back", [(0, 0.8, -0.6)]),
]
#: What the elbow or knee counts for, beside the hand or foot.
HINGE_WEIGHT = 0.7
#: Trunks over the other foot, for one to be off the floor.
LIFTED = 0.25
#: What a camera's guess of depth counts for. Its picture shows a limb that points at it as short, which says more.
GUESSED_DEPTH = 0.3
#: A limb that is trusted less than this is not judged.
LEAST_SEEN = 0.55


def axes_for(sensor: SensorProfile) -> Floats:
    """(3,) what a difference along each axis counts for."""
    return np.array([1, 1, min(sensor.depth_weight, GUESSED_DEPTH) if sensor.guesses_depth else 1])


def reach_of(outlines: Floats, limb: Limb) -> Floats:
    """(..., bones, 3) each joint of a limb from its root, in trunks, in (..., rows, 3 or 4) `outlines`."""
    segments = segments_of(limb)
    return _joints(outlines[..., segments.start : segments.stop, :3], limb)


def trust_in(outlines: Floats, limb: Limb) -> Floats:
    """(...,) that of the limb's least trusted bone."""
    segments = segments_of(limb)
    return np.asarray(outlines[..., segments.start : segments.stop, 3].min(axis=-1))


def places_of(outlines: Floats, limb: Limb, sensor: SensorProfile) -> list[str]:
    """A limb's place in each of (frames, rows, 3 or 4) `outlines`, which face +Z."""
    typical = _TORSO if limb == "torso" else _ARM if limb.endswith("arm") else _LEG
    if sensor.guesses_depth:  # its picture shows a limb that is behind like one that is in front
        typical = [(name, bones) for name, bones in typical if name != "back"]
    wanted = _joints(unit(np.array([bones for _, bones in typical], float)), limb)
    outward = [-1 if limb.startswith("right") else 1, 1, 1]
    squares = (((reach_of(outlines, limb)[:, None] * outward - wanted) * axes_for(sensor)) ** 2).sum(axis=-1)
    apart = squares[..., -1] + HINGE_WEIGHT * squares[..., :-1].sum(axis=-1)
    if limb.endswith("leg"):  # a deep squat raises the knees too, but not a foot
        other: Limb = "right_leg" if limb == "left_leg" else "left_leg"
        lifted = reach_of(outlines, limb)[:, -1, Y] - reach_of(outlines, other)[:, -1, Y] > LIFTED
        apart[np.outer(~lifted, [name in ("knee_up", "heel_up") for name, _ in typical])] = np.inf
    return [typical[index][0] for index in apart.argmin(axis=1)]


def _joints(bones: Floats, limb: Limb) -> Floats:
    return np.cumsum(bones * (LINE_LENGTHS[segments_of(limb)] / LINE_LENGTHS[0])[:, None], axis=-2)
