"""How like a human body some joints are."""

import numpy as np

from coach.motion.body import JOINT, LINE_LENGTHS, LINES
from coach.motion.motion import Floats

#: Fewer lines than this say nothing of proportion.
FEWEST_LINES = 4

_TYPICAL = np.log(LINE_LENGTHS)
_INNER, _OUTER = ([JOINT[line[end]] for line in LINES.values()] for end in (0, 1))


def misfit(points: Floats) -> float:
    """The RMS log error of the lines of (frames, joints, 3) `points` against a typical body's, at the best scale.

    Real bodies give about 0.15, and joints in the wrong order 0.5 or more.
    """
    errors = np.log(np.linalg.norm(points[:, _OUTER] - points[:, _INNER], axis=2) + 1e-12) - _TYPICAL
    errors = errors[:, np.isfinite(errors).any(axis=0)]
    errors = errors[np.isfinite(errors).all(axis=1) & (errors.shape[1] >= FEWEST_LINES)]
    return float((errors - errors.mean(axis=1, keepdims=True)).std()) if len(errors) else np.inf


def line_lengths(points: Floats) -> Floats:
    """(frames, lines) of (frames, joints, 3) `points`; NaN where a line is not seen."""
    return np.asarray(np.linalg.norm(points[:, _OUTER] - points[:, _INNER], axis=2))


def unsteadiness_of_lines(points: Floats) -> Floats:
    """(lines,) how far each line's length usually strays, as a share of it; NaN for one that is never seen."""
    return straying(line_lengths(points))


def straying(lengths: Floats) -> Floats:
    """The same from (frames, lines) `lengths`."""
    low, usual, high = np.nanpercentile(lengths, [16, 50, 84], axis=0)
    return np.asarray((high - low) / 2 / usual)


def unsteadiness(points: Floats) -> float:
    """The same for the middling line."""
    return float(np.nanmedian(unsteadiness_of_lines(points)))
