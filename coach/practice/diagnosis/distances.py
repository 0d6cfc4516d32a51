"""d* and d# for one frame (Yamane and Shakunaga)."""

import numpy as np

from coach.kernel import kernel
from coach.motion.body import N_LINES, N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.practice.diagnosis.alignment import depths_at, discount, face, teacher_at
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces


@kernel
def split(teacher: Floats, difference: Floats, spaces: Eigenspaces, frame: float) -> tuple[float, float]:
    """d* and d# of the pose `teacher + difference`, both (dimensions,), in the eigenspace that applies at `frame`."""
    frame = min(max(frame, 0.0), len(spaces.blend) - 1.0)
    low = min(int(frame), len(spaces.blend) - 2)
    mix = spaces.blend[low] + (frame - low) * (spaces.blend[low + 1] - spaces.blend[low])
    d_star = d_sharp = 0.0
    for phrase in range(int(mix), min(int(mix) + 2, len(spaces.means))):
        weight = 1 - abs(mix - phrase)
        if weight <= 0:
            continue
        within = beyond = 0.0
        for i in range(len(teacher)):
            beyond += (teacher[i] + difference[i] - spaces.means[phrase, i]) ** 2
        for k in range(spaces.sizes[phrase]):
            apart = placed = 0.0
            for i in range(len(teacher)):
                apart += spaces.axes[phrase, k, i] * difference[i]
                placed += spaces.axes[phrase, k, i] * (teacher[i] + difference[i] - spaces.means[phrase, i])
            within += apart * apart
            beyond -= placed * placed
        d_star += weight * np.sqrt(within)
        d_sharp += weight * np.sqrt(max(beyond, 0.0))
    return d_star, d_sharp


@kernel
def off_space(difference: Floats, spaces: Eigenspaces, frame: int, out: Floats) -> None:
    """Write the part of a (dimensions,) `difference` from the teacher that lies off the eigenspace at `frame`.

    Its length is d#, less the little by which the teacher's own pose is off; its entries say which limb that is from.
    """
    phrase = int(spaces.blend[frame] + 0.5)
    for i in range(len(out)):
        out[i] = difference[i]
    for k in range(spaces.sizes[phrase]):
        along = 0.0
        for i in range(len(out)):
            along += spaces.axes[phrase, k, i] * difference[i]
        for i in range(len(out)):
            out[i] -= along * spaces.axes[phrase, k, i]


@kernel
def measure(
    pose: Floats, frame: float, poses: Floats, heading: Floats, spaces: Eigenspaces, depth_cuts: tuple[float, float],
    shares: Floats, wanted: Floats,
) -> tuple[float, float]:  # fmt: skip
    """d* and d# between the (lines, 4) `pose` and the teacher at `frame`. An unseen segment is taken to be right.

    `poses` (frames, lines, 4) and `heading` (frames,) are the reference's. `shares` (segments,) gets each segment's
    share of the difference, and `wanted` (segments, 3) the teacher's directions on the dancer's axes.
    """
    teacher, dancer = np.empty((N_LINES, 4)), np.empty((N_LINES, 4))
    teacher_at(poses, frame, teacher)
    turn = face(pose, teacher, dancer, False)
    depths = depths_at(turn, heading, frame, depth_cuts)
    flat, difference = np.empty(DIMENSIONS), np.empty(DIMENSIONS)
    total = 1e-12
    for segment in range(N_SEGMENTS):
        at = 3 * segment
        for axis in range(3):
            flat[at + axis] = teacher[segment, axis]
            difference[at + axis] = dancer[segment, TRUST] * (dancer[segment, axis] - teacher[segment, axis])
        x, z = discount(difference[at + X], difference[at + Z], depths)
        shares[segment] = x * x + difference[at + Y] ** 2 + z * z
        total += shares[segment]
        wanted[segment, X] = turn.cos * teacher[segment, X] + turn.sin * teacher[segment, Z]
        wanted[segment, Y] = teacher[segment, Y]
        wanted[segment, Z] = turn.cos * teacher[segment, Z] - turn.sin * teacher[segment, X]
    for segment in range(N_SEGMENTS):
        shares[segment] /= total
    return split(flat, difference, spaces, frame)
