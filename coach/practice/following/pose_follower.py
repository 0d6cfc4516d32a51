"""Following by the directions of the limbs, whichever way the dancer faces. For a suit against a suit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import bound, kernel, records
from coach.motion.body import N_LIMBS, N_LINES
from coach.motion.motion import Floats
from coach.practice.following.costs import POSE_COSTS
from coach.practice.following.lattice import AGREEMENT, POSE_FIT, Lattice, begin_tick, end_tick, loosen, make_lattice
from coach.practice.following.match import Fields, Match
from coach.practice.following.pose_likeness import WEIGHT, LineHistory, Movement, compare, forgive, left_out, observe
from coach.practice.resampler import Sample
from coach.reference.blocks import BLOCK, Singles
from coach.reference.reference import Reference


class PoseEvidence(NamedTuple):
    """A pose distance is the mean of 1 − cos over the lines."""

    #: The distance (about 23° a line) that costs a path a half.
    half_distance: float = 0.08
    #: The distance (about 21° a line) that is evidence neither for nor against.
    neutral_distance: float = 0.065
    #: The most that an unlike pose counts against.
    worst_pose: float = 1.2
    #: For moving the same way as the teacher,
    agreement: float = 2.0
    #: less this for moving at all, so that chance agreement comes to less than nothing.
    chance: float = 1.1


POSE = PoseEvidence()


class PoseFollower:
    """One dancer's place in one reference."""

    def __init__(self, reference: Reference) -> None:
        self._lattice = make_lattice(len(reference.motion), POSE_COSTS)
        self._step = bound(
            _step,
            *reference.blocks,
            records(LineHistory, N_LINES),
            records(Movement),
            np.zeros(N_LIMBS),
            self._lattice,
        )

    def step(self, sample: Sample, expected: float = np.nan, pace: float = np.nan) -> Match:
        """Take one tick. `expected` and `pace` are as for `begin_tick`."""
        return tuple.__new__(Match, self._step(sample.pose, float(expected), float(pace)))

    def loosen(self) -> None:
        """The dancer was out of sight, and may come back anywhere."""
        loosen(self._lattice)


@kernel
def _step(
    pose: Floats, expected: float, pace: float, features: Singles, seen: Floats, history: Sequence[LineHistory],
    movements: Sequence[Movement], apart: Floats, lattice: Lattice,
) -> Fields:  # fmt: skip
    """One tick for the (lines, 4) `pose` against a reference's `Blocks`. `pose_likeness` describes the rest."""
    state, movement = lattice.state[0], movements[0]
    query, scratch = np.empty((N_LINES, WEIGHT + 1), np.float32), np.empty((5, BLOCK), np.float32)
    poor_fit = lattice.rows[POSE_FIT, int(state.frame)] < -0.5
    observe(pose, seen, history, movement, query)
    place = int(state.frame)
    missing = left_out(features[place // BLOCK, :, :, place % BLOCK], query, movement)
    tick = begin_tick(lattice, movement.moving, missing, movement.broke, expected, pace, poor_fit)
    for block in range(len(features)):
        if lattice.blocks[block].awake:
            fit = lattice.rows[POSE_FIT, block * BLOCK :]
            compare(features[block], query, scratch, fit, lattice.rows[AGREEMENT, block * BLOCK :])
            for cell in range(BLOCK):
                fit[cell] /= -(fit[cell] + np.float32(POSE.half_distance))  # from a distance to a fit
    margin = end_tick(lattice, tick)

    frame, moving = int(state.frame), movement.moving
    forgive(pose, features[frame // BLOCK, :, :, frame % BLOCK], query, apart, history)
    cost = -lattice.rows[POSE_FIT, frame]
    misfit = POSE.half_distance * cost / (1 - cost) / POSE.neutral_distance
    evidence = moving * max(1 - misfit, -POSE.worst_pose) + POSE.agreement * lattice.rows[AGREEMENT, frame]
    return (
        state.frame,
        state.tempo,
        evidence - POSE.chance * moving**2,
        misfit,
        moving,
        margin,
        float(state.cost),
        movement.broke,
    )
