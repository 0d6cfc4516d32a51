"""How like a human body some joints are."""

import numpy as np

from coach.motion.body import JOINT, LINE_LENGTHS, LINES
from coach.motion.motion import Floats

_TYPICAL = np.log(LINE_LENGTHS)
_INNER, _OUTER = ([JOINT[line[end]] for line in LINES.values()] for end in (0, 1))


def misfit(points: Floats) -> float:
    """The RMS log error of the lines of (frames, joints, 3) `points` against a typical body's, at the best scale.

    Real bodies give about 0.15, and joints in the wrong order 0.5 or more.
    """
    errors = np.log(np.linalg.norm(points[:, _OUTER] - points[:, _INNER], axis=2) + 1e-12) - _TYPICAL
    errors = errors[np.isfinite(errors).all(axis=1)]
    return float((errors - errors.mean(axis=1, keepdims=True)).std()) if len(errors) else np.inf
