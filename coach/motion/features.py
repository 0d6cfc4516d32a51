"""What dancer and teacher are compared by: the outline on the body's own axes, and where each row of it is going.

Both pass through the same steps, one tick at a time, so the teacher's own frames match exactly.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats
from coach.motion.pose import HIP_LINE, SHOULDER_LINE, TRUST, X, Y, Z
from coach.motion.rows import FOLLOWED_WEIGHTS, N_FOLLOWED, N_ROWS
from coach.runtime.kernel import kernel

#: A row's movement is the difference between two running means of it, which take these shares of each tick. It shows
#: where the row has gone in the last tenth of a second, with jitter removed.
QUICK_SHARE, SLOW_SHARE = 0.8, 0.34
#: Its drift is the same for about the last half second. It steers the movement without lengthening it.
QUICK_DRIFT_SHARE, SLOW_DRIFT_SHARE = 0.4, 0.08
#: Trunk lengths. One row's movement counts for at most this, so that no glitch or quick hand outvotes the rest.
MOST_MOVEMENT = 0.15
#: The frames were cut if the segments step this far on average, in their own lengths,
CUT_STEP = 0.2
#: and that is this many times their recent steps.
CUT_RATIO = 3.0
#: A suit's joints never leap by themselves, so this share of that is enough.
SURER = 0.65


class Likening(NamedTuple):
    """How two bodies' features make a likeness. Lengths are in trunks."""

    #: The share of likeness that is in the stance. The rest is in the direction of movement.
    stance: float = 0.2
    #: A stance this far from the teacher's mean says half as much as a bold one.
    half_stance: float = 0.35
    #: The same for movement, as a share of the teacher's usual. Beyond it only direction matters, so that neither
    #: tempo nor the size of the dancer's movement changes the likeness.
    half_movement: float = 0.33
    #: What it is worth that both are still, beside both moving the same way.
    stillness: float = 0.5


LIKENING = Likening()


class Features:
    """One body at one tick, and what the next tick needs."""

    #: The outline, turned to face +Z.
    front: Annotated[Floats, N_ROWS, 4]
    #: In trunks, weighted for following but not yet by trust.
    movement: Annotated[Floats, N_FOLLOWED, 3]
    #: Whether this tick does not follow on from the last.
    cut: bool
    #: Which way the body's left points on the sensor's axes, as x and z.
    left_x: float
    left_z: float
    across_x: float
    across_z: float
    quick: Annotated[Floats, N_FOLLOWED, 3]
    slow: Annotated[Floats, N_FOLLOWED, 3]
    quick_drift: Annotated[Floats, N_FOLLOWED, 3]
    slow_drift: Annotated[Floats, N_FOLLOWED, 3]
    known: Annotated[Floats, N_FOLLOWED]
    usual_step: float
    #: A sudden stop ends the movement at once. One tick without a step may be only a repeated frame.
    ticks_halted: int


@kernel
def _steer(drift: float, body: Features) -> None:
    """Add that share of the `drift` to the movement, and bring the whole back to the length that it had."""
    before = after = 1e-18
    for row, axis in np.ndindex(N_FOLLOWED, 3):
        trust = body.front[row, TRUST]
        before += (trust * body.movement[row, axis]) ** 2
        body.movement[row, axis] += drift * (body.quick_drift[row, axis] - body.slow_drift[row, axis])
        after += (trust * body.movement[row, axis]) ** 2
    scale = np.sqrt(before / after)
    for row, axis in np.ndindex(N_FOLLOWED, 3):
        body.movement[row, axis] *= scale


@kernel
def describe(outline: Floats, depth_weight: float, turning: float, drift: float, body: Features) -> None:
    """Move `body` on by a tick, to the (rows, 4) `outline`. The numbers are as in `SensorProfile`."""
    x, z = (1 - turning) * body.across_x, (1 - turning) * body.across_z
    for row in (HIP_LINE, SHOULDER_LINE):
        x += turning * outline[row, TRUST] * outline[row, X]
        z += turning * outline[row, TRUST] * outline[row, Z]
    body.across_x, body.across_z = x, z
    size = np.sqrt(x * x + z * z)
    if size > 1e-9:
        body.left_x, body.left_z = x / size, z / size
    elif not (body.left_x or body.left_z):
        body.left_x = 1.0
    front, step, seen = body.front, 0.0, 0.0
    for row in range(N_ROWS):
        across = body.left_x * outline[row, X] + body.left_z * outline[row, Z]
        forward = body.left_x * outline[row, Z] - body.left_z * outline[row, X]
        if row < N_SEGMENTS:
            trust = min(front[row, TRUST], outline[row, TRUST])
            apart = (
                (across - front[row, X]) ** 2
                + (outline[row, Y] - front[row, Y]) ** 2
                + (depth_weight * (forward - front[row, Z])) ** 2
            )
            step, seen = step + trust * np.sqrt(apart), seen + trust
        front[row, X], front[row, Y], front[row, Z], front[row, TRUST] = (
            across,
            outline[row, Y],
            forward,
            outline[row, TRUST],
        )
    step /= max(seen, 1e-9)
    body.cut = step > max(CUT_STEP, CUT_RATIO * body.usual_step) * (SURER if depth_weight == 1 else 1.0)
    body.ticks_halted = body.ticks_halted + 1 if step < body.usual_step / CUT_RATIO else 0
    body.usual_step += SLOW_SHARE / 2 * (step - body.usual_step)
    for row in range(N_FOLLOWED):
        square = 0.0
        for axis in range(3):
            place = FOLLOWED_WEIGHTS[row] * body.front[row, axis] * (depth_weight if axis == Z else 1.0)
            if body.cut or body.ticks_halted > 1 or not body.known[row] * body.front[row, TRUST]:
                body.quick[row, axis] = body.slow[row, axis] = place
                body.quick_drift[row, axis] = body.slow_drift[row, axis] = place
            body.quick_drift[row, axis] += QUICK_DRIFT_SHARE * (place - body.quick_drift[row, axis])
            body.slow_drift[row, axis] += SLOW_DRIFT_SHARE * (place - body.slow_drift[row, axis])
            body.quick[row, axis] += QUICK_SHARE * (place - body.quick[row, axis])
            body.slow[row, axis] += SLOW_SHARE * (place - body.slow[row, axis])
            square += (body.quick[row, axis] - body.slow[row, axis]) ** 2
        body.known[row], capped = body.front[row, TRUST], 1 / np.sqrt(1 + square / MOST_MOVEMENT**2)
        for axis in range(3):
            body.movement[row, axis] = capped * (body.quick[row, axis] - body.slow[row, axis])
    if drift:
        _steer(drift, body)


@kernel
def describe_all(
    outlines: Floats, depth_weight: float, turning: float, drift: float, bodies: Sequence[Features], movement: Floats
) -> None:
    """Turn (frames, rows, 4) `outlines` to the front in place, and write their (frames, followed, 3) `movement`."""
    body = bodies[0]
    for frame in range(len(outlines)):
        describe(outlines[frame], depth_weight, turning, drift, body)
        for row in range(N_ROWS):
            for axis in range(3):
                outlines[frame, row, axis] = body.front[row, axis]
                if row < N_FOLLOWED:
                    movement[frame, row, axis] = body.movement[row, axis]
