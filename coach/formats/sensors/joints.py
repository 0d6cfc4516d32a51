"""Joint positions from labelled sensors, which sit on the skin somewhere along each segment."""

from typing import NamedTuple

import numpy as np

from coach.formats.body.axes import thinned
from coach.formats.kinematics import matrices
from coach.motion.body import JOINT, JOINTS, SIDES
from coach.motion.motion import Floats, present, unit

#: Metres on a typical adult, from the chest or hips sensor to the shoulder or hip: outward and up.
SHOULDER, HIP = (0.17, 0.13), (0.09, -0.06)
#: Metres: a limb's two bones, and from its last joint to the sensor beyond.
ARM, LEG = (0.28, 0.25, 0.06), (0.42, 0.42, 0.05)
#: Metres from a sensor on the back to one on the front.
TRUNK_DEPTH = 0.25
#: How much a first guess counts against the movement's own evidence, which a still joint gives none of.
GUESS_WEIGHT = 0.02
#: Metres. If two sensors' rotations place their joint further apart than this, the rotations are not used.
MOST_DISAGREEMENT = 0.04


class _Girdle(NamedTuple):
    """The shoulders or the hips, with the limbs that hang from them."""

    trunk: str
    parts: tuple[str, str, str]
    joints: tuple[str, str, str]
    #: As `SHOULDER` and `ARM`.
    root: tuple[float, float]
    bones: tuple[float, float, float]


_GIRDLES = (
    _Girdle("chest", ("upper_arm", "forearm", "hand"), ("shoulder", "elbow", "wrist"), SHOULDER, ARM),
    _Girdle("hips", ("thigh", "shin", "foot"), ("hip", "knee", "ankle"), HIP, LEG),
)


class Rig:
    """Where one dancer's shoulders and hips are, from the sensors on their trunk. Lengths are in metres."""

    def __init__(self, sensors: Floats, parts: list[str], size: float) -> None:
        """Fitted to (frames, parts, 3) `sensors`."""
        self._parts, self._size = parts, size
        self._roots: dict[str, Floats] = {}
        at = self._by_part(sensors)
        trunk_axes = _trunk_axes(at)
        ahead = _chest_ahead_of_hips(at, trunk_axes[1])
        for girdle, axes, forward in zip(_GIRDLES, trunk_axes, (-ahead / 2, ahead / 2), strict=True):
            for side, sign in zip(SIDES, (1, -1), strict=True):
                root = np.array([sign * size * girdle.root[0], size * girdle.root[1], forward])
                if (upper := f"{side}_{girdle.parts[0]}") in at:
                    root = _pivot(at[upper] - at[girdle.trunk], axes, root)
                self._roots[f"{side}_{girdle.joints[0]}"] = root

    def joints(self, sensors: Floats, quaternions: Floats | None = None, turn: Floats | None = None) -> Floats:
        """(frames, joints, 3) from `sensors`. `turn` took them from the axes that their `quaternions` are on."""
        at = self._by_part(sensors)
        rotations = {} if quaternions is None or turn is None else _rotations(quaternions, turn, self._parts, at)
        points = np.full((len(sensors), len(JOINTS), 3), np.nan)
        for girdle, axes in zip(_GIRDLES, _trunk_axes(at), strict=True):
            for side in SIDES:
                chain = [girdle.trunk, *(f"{side}_{part}" for part in girdle.parts)]
                root = at[girdle.trunk] + axes @ self._roots[f"{side}_{girdle.joints[0]}"]
                limb = _limb(
                    root, at.get(chain[1]), at.get(chain[2]), at[chain[3]], self._size * np.array(girdle.bones)
                )
                for index, joint in enumerate(girdle.joints):
                    ends = [(at[part], rotations[part]) for part in chain[index : index + 2] if part in rotations]
                    points[:, JOINT[f"{side}_{joint}"]] = _between(limb[index], ends)
        for centre, pair in (("pelvis", "hip"), ("neck", "shoulder")):
            points[:, JOINT[centre]] = (points[:, JOINT[f"left_{pair}"]] + points[:, JOINT[f"right_{pair}"]]) / 2
        points[:, JOINT["head"]] = at["head"]
        return points

    def _by_part(self, sensors: Floats) -> dict[str, Floats]:
        return {part: sensors[:, index] for index, part in enumerate(self._parts)}


def _trunk_axes(at: dict[str, Floats]) -> list[Floats]:
    """For each girdle, (frames, 3, 3) with columns left, up and forward."""
    across = []
    for girdle in _GIRDLES:
        left, right = (next(at[name] for part in girdle.parts if (name := f"{side}_{part}") in at) for side in SIDES)
        across.append(unit(left - right))
    up = unit(unit(at["chest"] - at["hips"]) + unit(at["head"] - at["hips"]))
    forwards = [unit(np.cross(2 * own + other, up)) for own, other in (across, across[::-1])]
    return [np.stack([np.cross(up, forward), up, forward], axis=2) for forward in forwards]


def _chest_ahead_of_hips(at: dict[str, Floats], axes: Floats) -> float:
    """The usual metres. One sensor is often on the front and the other on the back, which is not a lean."""
    ahead = np.einsum("ti,ti->t", at["chest"] - at["hips"], unit(axes[..., 2] * [1, 0, 1]))
    ahead = ahead[np.isfinite(ahead)]
    return float(np.clip(np.median(ahead), -TRUNK_DEPTH, TRUNK_DEPTH)) if len(ahead) else 0.0


def _pivot(offsets: Floats, axes: Floats, guess: Floats) -> Floats:
    """The point on the trunk's `axes` that a sensor at `offsets` stays equally far from: a sphere's centre."""
    local = thinned(np.einsum("tij,ti->tj", axes, offsets))
    local = local[np.isfinite(local).all(axis=1)] - guess
    if not len(local):
        return guess
    spread, square = local - local.mean(axis=0), (local**2).sum(axis=1)
    normal = spread.T @ spread / len(local) + 0.3 * GUESS_WEIGHT * np.eye(3)
    return np.asarray(guess + np.linalg.solve(normal, spread.T @ (square - square.mean()) / (2 * len(local))))


def _limb(root: Floats, upper: Floats | None, lower: Floats | None, tip: Floats, bones: Floats) -> list[Floats]:
    """The three joints. The middle one lies on past each segment's sensor, from the far end of that segment."""
    end = tip - bones[2] * unit(tip - next(point for point in (lower, upper) if point is not None))
    reaches = [
        start + length * unit(via - start)
        for start, via, length in ((root, upper, bones[0]), (end, lower, bones[1]))
        if via is not None
    ]
    return [root, np.mean(reaches, axis=0), end]


def _rotations(quaternions: Floats, turn: Floats, parts: list[str], at: dict[str, Floats]) -> dict[str, Floats]:
    """Each sensor's (frames, 3, 3) axes in our space. Some systems give the inverse; the steadier reading is right."""
    usable = abs(np.linalg.norm(quaternions, axis=2, keepdims=True) - 1) < 0.1
    turns = matrices(np.where(usable, quaternions, np.nan))
    readings = [
        {part: turn.T @ own[:, n] for n, part in enumerate(parts) if usable[:, n].any()}
        for own in (turns, turns.swapaxes(2, 3))
    ]

    def unsteadiness(reading: dict[str, Floats]) -> float:
        pairs = [("chest", "hips"), ("head", "chest"), *((f"{side}_hand", f"{side}_forearm") for side in SIDES)]
        local = [
            thinned(np.einsum("tij,ti->tj", reading[b], at[a] - at[b])) for a, b in pairs if a in at and b in reading
        ]
        return sum(float(np.nan_to_num(np.ma.masked_invalid(offsets).std(axis=0).filled(0)).sum()) for offsets in local)

    return min(readings, key=unsteadiness)


def _between(guess: Floats, ends: list[tuple[Floats, Floats]]) -> Floats:
    """A joint as the point that is fixed on the axes of the sensors either side of it, starting from `guess`."""
    if not ends:
        return guess
    usable = present(guess + sum(position + axes.sum(axis=2) for position, axes in ends))
    frames = np.flatnonzero(usable)[:: max(1, int(usable.sum()) // 2000)]
    if not len(frames):
        return guess
    offsets = [
        np.einsum("tij,ti->j", axes[frames], (guess - position)[frames]) / len(frames) for position, axes in ends
    ]
    if len(ends) == 2:
        (first, first_axes), (second, second_axes) = ends
        system = np.concatenate([first_axes[frames], -second_axes[frames]], axis=2).reshape(-1, 6)
        apart = (second - first)[frames].ravel() - system @ np.concatenate(offsets)
        change = np.linalg.solve(
            system.T @ system / len(frames) + 0.1 * GUESS_WEIGHT * np.eye(6), system.T @ apart / len(frames)
        )
        if np.sqrt(3 * np.mean((apart - system @ change) ** 2)) > MOST_DISAGREEMENT:
            return guess
        offsets = [offsets[0] + change[:3], offsets[1] + change[3:]]
    fixed = np.mean([position + axes @ offset for (position, axes), offset in zip(ends, offsets, strict=True)], axis=0)
    if len(ends) == 1 and np.linalg.norm((fixed - guess)[frames], axis=1).mean() > 2 * MOST_DISAGREEMENT:
        return guess
    return np.where(usable[:, None], fixed, guess)
