"""Working out a file's units and up axis from the body in it."""

import numpy as np

from coach.motion.body import JOINT, SIDES
from coach.motion.motion import Floats, body_size

#: Metres in each unit that motion files use. CMU's skeletons are in inches divided by 0.45.
UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "cmu": 0.0254 / 0.45}

#: A unit is believed if it makes the body's size between these, where a typical adult is 1.
PLAUSIBLE_SIZE = (0.62, 1.4)
#: Where the format prescribes metres, they are believed for any size between these.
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


def find_units(points: Floats, *, metres_expected: bool) -> tuple[str, float]:
    """The name of the unit of (frames, joints, 3) `points`, and the metres in it."""
    size = body_size(points)
    if not np.isfinite(size) or (metres_expected and POSSIBLE_SIZE[0] <= size <= POSSIBLE_SIZE[1]):
        return "m", 1.0
    name = min(UNITS, key=lambda name: abs(np.log(size * UNITS[name])))
    if PLAUSIBLE_SIZE[0] <= size * UNITS[name] <= PLAUSIBLE_SIZE[1]:
        return name, UNITS[name]
    return "scaled to an adult", 1 / size


def find_up(points: Floats) -> str:
    """The axis along which the body most often stands."""
    sample = points[:: max(1, len(points) // 2000)]
    spans = [sample[:, JOINT["neck"]] - sample[:, JOINT["pelvis"]]]
    spans += [(sample[:, JOINT[f"{side}_hip"]] - sample[:, JOINT[f"{side}_ankle"]]) / 3 for side in SIDES]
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
