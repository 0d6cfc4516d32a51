"""How good dancers differ: in build, in line, in size and in time. None of this is a fault."""

import numpy as np

from benchmarks.fitting import puppet as puppets
from benchmarks.fitting.puppet import (
    ARM_ROWS,
    ARMS,
    HIPS,
    LEG_ROWS,
    PLACE,
    ROWS,
    SHOULDERS,
    Puppet,
    smooth,
    wander,
)
from coach.motion.body import LIMBS
from coach.motion.resample import at_frames
from coach.reference.reference import RATE

#: Radians by which each bone strays, for a looseness of 1.
STRAYING = {"torso": 0.04, "left_arm": 0.13, "right_arm": 0.13, "left_leg": 0.06, "right_leg": 0.06}
#: Seconds that a slip lasts, at least and at most. Skilled dancers differ for a count now and then.
SLIP = (0.4, 0.9)


def built(puppet: Puppet, rng: np.random.Generator) -> Puppet:
    """On another body, or another rig."""
    out = puppet.copy()
    out[:, ARM_ROWS] *= rng.triangular(0.88, 1, 1.14)
    out[:, LEG_ROWS] *= rng.triangular(0.88, 1, 1.16)
    out[:, SHOULDERS] *= rng.uniform(0.8, 1.1)
    out[:, HIPS] *= rng.uniform(1, 1.9)
    return out


def loosened(puppet: Puppet, other: Puppet, looseness: float, rng: np.random.Generator) -> Puppet:
    """In a dancer's own style, which borrows a little from the `other` dance. A looseness of 1 is a lot."""
    frames, out = len(puppet), puppet.copy()
    moments = np.arange(frames) + looseness * RATE * (0.04 * wander(rng, frames, 0.7) + rng.uniform(-0.05, 0.05))
    out[:] = at_frames(puppet, moments)
    size = 1 + looseness * rng.uniform(-0.2, 0.18)
    borrowed = looseness * rng.uniform(0, 0.25)
    for limb in LIMBS:
        rows, straying = ROWS[limb], looseness * STRAYING[limb]
        bones = at_frames(puppet[:, rows], moments + looseness * RATE * 0.03 * wander(rng, frames, 0.5))
        centre = smooth(bones, RATE)
        bones = centre + (bones - centre) * (size + looseness * rng.uniform(-0.1, 0.1))
        bones += borrowed * (other[:, rows] - smooth(other[:, rows], RATE))
        lengths = np.linalg.norm(bones, axis=2, keepdims=True)
        out[:, rows] = bones + 0.6 * straying * lengths * wander(rng, frames, 0.25, len(rows), 3)
        out = puppets.swung(out, rows, straying * (0.7 * wander(rng, frames, 0.5, 3) + 0.65 * rng.normal(size=3)))
    for _ in range(rng.poisson(2 * looseness**2)):
        start = rng.uniform(0, frames / RATE)
        limbs = ARMS if rng.random() < 0.3 else [LIMBS[rng.integers(1, len(LIMBS))]]
        slip = puppets.taking(out, other, puppets.rows_of(limbs))
        out = puppets.blended(out, slip, puppets.during(frames, start, start + rng.uniform(*SLIP), 0.25))
    travel = np.exp(looseness * rng.uniform(-1, 0.5))
    out[:, PLACE] *= [travel, 1, travel]
    out[:, PLACE] += 0.08 * looseness * wander(rng, frames, 0.6, 3) * [1, 0, 1]
    return puppets.restored(out, puppet)
