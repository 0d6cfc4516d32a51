"""Working out a file's units, up axis and handedness from the body in it."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.motion.body import JOINT, SIDES
from coach.motion.motion import Floats, body_size, present

#: Metres in each unit that motion files use. CMU's skeletons are in inches divided by 0.45.
UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "cmu": 0.0254 / 0.45}

#: A unit is believed if it makes the body's size between these, where a typical adult is 1 and a toddler 0.45.
PLAUSIBLE_SIZE = (0.42, 1.4)
#: In e-folds, how far people's sizes spread above that adult's and below it. There are children, but no giants.
SPREAD_ABOVE = 0.08
SPREAD_BELOW = 0.35
#: Few files are in these, so each counts against a size as this many squared spreads would. Only adults are.
RARE_UNITS = {"in": 3.0, "cmu": 1.0}
SMALL_ADULT = 0.75
#: The unit that a file or its format states is believed for any size between these.
POSSIBLE_SIZE = (0.15, 6.0)

#: For each axis that may be up, a rotation that makes it +Y: the rows are the new x, y and z.
UP_AXES = {
    "+y": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "+z": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "+x": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    "-y": ((1, 0, 0), (0, -1, 0), (0, 0, -1)),
    "-z": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
    "-x": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
}

#: Y stays up if the body points along it in this share of the frames: floor work is still Y up.
LEAST_UPRIGHT = 0.1
#: Radians. A straight knee can seem bent backward by this much.
STRAIGHT_KNEE = 0.1


def find_units(points: Floats, stated: str | None = None) -> tuple[str, float]:
    """The name of the unit of (frames, joints, 3) `points`, and the metres in it."""
    return units_for(body_size(points), stated)


def units_for(size: float, stated: str | None) -> tuple[str, float]:
    """The unit in which a body has `size`. Files misstate their units often enough to check."""
    if not 0 < size < np.inf or (stated and POSSIBLE_SIZE[0] <= size * UNITS[stated] <= POSSIBLE_SIZE[1]):
        return stated or "m", UNITS[stated or "m"]

    def unlikeliness(name: str) -> float:
        apart = np.log(size * UNITS[name])
        return float((apart / (SPREAD_ABOVE if apart > 0 else SPREAD_BELOW)) ** 2 + RARE_UNITS.get(name, 0))

    name = min(UNITS, key=unlikeliness)
    least = SMALL_ADULT if name in RARE_UNITS else PLAUSIBLE_SIZE[0]
    if least <= size * UNITS[name] <= PLAUSIBLE_SIZE[1]:
        return name, UNITS[name]
    return as_an_adult(size)


def as_an_adult(size: float) -> tuple[str, float]:
    """For a body whose `size` is in no unit of length."""
    return "scaled to an adult", 1 / size if 0 < size < np.inf else 1.0


def chosen_units(text: str | None) -> tuple[str, float] | None:
    """The unit that a user named, or gave as a number of metres."""
    if text is None:
        return None
    if name := unit_named(text):
        return name, UNITS[name]
    with suppress(ValueError):
        if 1e-9 < float(text) < 1e9:
            return f"{float(text):g} m", float(text)
    raise FormatError(f"--units must be one of {', '.join(UNITS)}, or the metres in one unit; not {text!r:.40}")


def unit_named(text: str) -> str | None:
    """The key in UNITS for such as "Millimeters" or "mm"."""
    text = text.strip().lower().removesuffix("s").replace("tre", "ter")
    return {"meter": "m", "centimeter": "cm", "millimeter": "mm", "inch": "in", "inche": "in"}.get(
        text, text if text in UNITS else None
    )


def thinned(points: NDArray[np.floating[Any]], most: int = 2000) -> Floats:
    """About `most` of the frames, spread evenly: enough to judge a file by."""
    return np.asarray(points[:: max(1, len(points) // most)], np.float64)


def is_flat(points: Floats) -> bool:
    """Whether `points` are places in a picture, whose third number is a confidence or nothing."""
    there = points[present(points)]
    spread = np.ptp(there, axis=0) if len(there) else np.zeros(3)
    return bool(spread[2] <= 2 and spread[:2].max() > 40)


def knees_forward(points: Floats) -> float:
    """From 1 if bent knees always point ahead, to −1 if always behind, as they do on left-handed axes.

    Near 0 if they hardly bend. Turned-out knees point sideways, and count for little.
    """
    points = thinned(points)
    left = points[:, JOINT["left_hip"]] - points[:, JOINT["right_hip"]]
    left /= np.linalg.norm(left, axis=1, keepdims=True)
    bends = []
    for side in SIDES:
        hip, knee, ankle = (points[:, JOINT[f"{side}_{joint}"]] for joint in ("hip", "knee", "ankle"))
        thigh, shin = (bone / np.linalg.norm(bone, axis=1, keepdims=True) for bone in (knee - hip, ankle - knee))
        bends.append((np.cross(thigh, shin) * left).sum(axis=1))
    sines = np.nan_to_num(np.concatenate(bends))
    return float((sines * abs(sines)).sum() / ((sines**2).sum() + len(sines) * STRAIGHT_KNEE**2 + 1e-9))


def find_up(points: Floats) -> str:
    """The axis along which the body most often stands."""
    sample = thinned(points)
    spans = [sample[:, JOINT["neck"]] - sample[:, JOINT["pelvis"]]]
    spans += [(sample[:, JOINT[f"{side}_hip"]] - sample[:, JOINT[f"{side}_ankle"]]) / 3 for side in SIDES]
    if np.isnan(spans[0]).all():  # there are no hips
        lower = [f"{side}_{joint}" for side in SIDES for joint in ("knee", "ankle")]
        spans += [sample[:, JOINT["neck"]] - sample[:, JOINT[joint]] for joint in lower]
        spans.append(sample[:, JOINT["head"]] - sample[:, JOINT["neck"]])
    upward = np.nan_to_num(np.stack(spans), posinf=0, neginf=0).sum(axis=0)
    upward = upward[np.abs(upward).sum(axis=1) > 0]
    if not len(upward):
        return "+y"
    nearest = (upward @ np.array([rows[1] for rows in UP_AXES.values()]).T).argmax(axis=1)
    votes = np.bincount(nearest, minlength=len(UP_AXES)) / len(nearest)
    if votes[0] >= LEAST_UPRIGHT or (votes.argmax() != list(UP_AXES).index("-y") and _rests_on_y(sample)):
        return "+y"
    return list(UP_AXES)[int(votes.argmax())]


def _rests_on_y(points: Floats) -> bool:
    """Whether a body that never stands along Y lies on a floor at y = 0, and on no other axis's."""
    lowest = np.where(np.isfinite(points), points, np.inf).min(axis=1)
    on_floor = (np.abs(lowest) < 0.15 * body_size(points)).mean(axis=0)
    return bool(on_floor[1] > 0.9 and max(on_floor[0], on_floor[2]) < 0.5)
