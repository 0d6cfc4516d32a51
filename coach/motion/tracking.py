"""One person's outlines, frame after frame, with what the tracker got wrong mended or doubted.

A tracker is often confident of what it has guessed. So its work is also checked: bones keep their length, limbs do
not jolt, and left and right do not trade places.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.motion.body import LINE_ENDS, N_SEGMENTS, SIDES, segments_of
from coach.motion.motion import NO_EXTRA, NO_PICTURE, Floats, Frame, Motion
from coach.motion.outline import LONGEST_STEP, Gauge, fill_outline, length
from coach.motion.pose import LEAST_BODY, TRUST
from coach.motion.rows import N_ROWS, OPPOSITE_ROW, ROW
from coach.motion.sensors import SensorProfile
from coach.runtime.kernel import bound, kernel, records


class Checks(NamedTuple):
    """Times are seconds."""

    #: Left and right have traded places if trading them back explains all but this share of a sudden change,
    swap_share: float = 0.2
    #: which is at least this large (summed squared distance of the rows concerned).
    swap_change: float = 1.0
    #: A trade that lasts longer is believed.
    longest_swap: float = 0.7
    #: A bone that is this share longer or shorter than usual has been guessed.
    stretch: float = 0.35
    length_time: float = 3.0
    #: It is often only the depth that was guessed, and the picture is right. So that counts for this share of a guess.
    stretched: float = 0.55
    #: So has one that leaps and comes back, each time by this many of its lengths.
    jolt: float = 0.3
    #: For which a guess casts doubt on its bone.
    doubt_time: float = 0.3


CHECKS = Checks()
#: Seconds. After longer without a body in view, nothing is assumed of the movement in between.
LONGEST_UNSEEN = 0.8

# The limbs that a tracker can confuse: the left one's rows, and the line across the pair.
_PAIRS = np.array(
    [
        [*segments_of("left_arm"), ROW["left_hand"], ROW["shoulder_line"]],
        [*segments_of("left_leg"), ROW["left_foot"], ROW["hip_line"]],
    ]
)


class History:
    """What the checks remember."""

    frames: int
    swapped_for: Annotated[Floats, len(SIDES)]
    lengths: Annotated[Floats, N_SEGMENTS]
    strides: Annotated[Floats, N_SEGMENTS, 3]
    #: For each segment, the share of the last moments in which it was guessed.
    doubts: Annotated[Floats, N_SEGMENTS]


class Tracking:
    """Give it each frame with `add`."""

    def __init__(self, sensor: SensorProfile) -> None:
        #: The (rows, 4) outlines of the last two frames that showed a body.
        self.newest, self.before = np.zeros((2, N_ROWS, 4))
        #: The share of the newest frame's limbs that seems guessed, from 0 to 1.
        self.doubt = 0.0
        state = records(Gauge), records(History), self.newest, self.before
        self._track = bound(_track, sensor.guesses_depth, sensor.guesses_joints, *state)

    def add(self, frame: Frame, step: float) -> bool:
        """Take a frame that comes `step` seconds after the last with a body. False if it shows too little of one."""
        extra = NO_EXTRA if frame.extra is None else frame.extra
        picture = NO_PICTURE if frame.picture is None else frame.picture
        step = step if 0 < step <= LONGEST_UNSEEN else LONGEST_STEP
        seen, self.doubt = self._track(frame.joints, extra, picture, float(frame.aspect), float(step))
        return seen


def outlines(motion: Motion, rate: float) -> Floats:
    """The (frames, rows, 4) outlines of an evenly sampled `motion`: zeros where it shows nobody."""
    tracking, out, last = Tracking(motion.profile), np.zeros((len(motion), N_ROWS, 4)), -np.inf
    for index, frame in enumerate(motion):
        if tracking.add(frame, (index - last) / rate):
            out[index], last = tracking.newest, index
    return out


@kernel
def _unswap(outline: Floats, before: Floats, step: float, guesses: bool, history: History) -> None:
    """Trade back left and right in `outline`, where they have been confused since `before`.

    A sensor that `guesses` may as well have been wrong before, so its limbs are only doubted.
    """
    for pair in range(len(_PAIRS)):
        rows, across = _PAIRS[pair, :-1], _PAIRS[pair, -1]
        straight = crossed = 0.0
        for axis in range(3):
            for a in rows[:-1]:
                b = OPPOSITE_ROW[a]
                trust = min(outline[a, TRUST], outline[b, TRUST], before[a, TRUST], before[b, TRUST])
                for own, other in ((a, b), (b, a)):
                    straight += trust * (outline[own, axis] - before[own, axis]) ** 2
                    crossed += trust * (outline[own, axis] - before[other, axis]) ** 2
            trust = min(outline[across, TRUST], before[across, TRUST])
            straight += trust * (outline[across, axis] - before[across, axis]) ** 2
            crossed += trust * (outline[across, axis] + before[across, axis]) ** 2
        swapped = straight > CHECKS.swap_change and crossed < CHECKS.swap_share * straight
        if not swapped or history.swapped_for[pair] >= CHECKS.longest_swap:
            history.swapped_for[pair] = 0
            continue
        if guesses:
            for a in rows[:-1]:
                history.doubts[a] = history.doubts[OPPOSITE_ROW[a]] = 1.0
            continue
        history.swapped_for[pair] += step
        for a in rows:
            b = OPPOSITE_ROW[a]
            for column in range(4):
                outline[a, column], outline[b, column] = outline[b, column], outline[a, column]
        for axis in range(3):
            outline[across, axis] = -outline[across, axis]


@kernel
def _doubt(outline: Floats, before: Floats, joints: Floats, step: float, history: History) -> float:
    """Cut the trust in the segments of `outline` that seem guessed, and return the share of those in view that do."""
    history.frames += 1
    doubted = seen = 0.0
    for row in range(N_SEGMENTS):
        bone = length(joints, LINE_ENDS[row, 0], LINE_ENDS[row, 1], 3)
        guessed = 0.0
        if outline[row, TRUST] > 0 and bone > 0 and joints[LINE_ENDS[row, 1], 2] != 0:  # with no depth, bones shorten
            usual = history.lengths[row] or bone
            guessed = CHECKS.stretched if abs(bone - usual) > CHECKS.stretch * usual else 0.0
            share = min(max(step / CHECKS.length_time, 1 / history.frames), 1.0)
            history.lengths[row] = usual + share * (bone - usual)
        returned = 0.0
        for axis in range(3):
            stride = (outline[row, axis] - before[row, axis]) * (min(outline[row, TRUST], before[row, TRUST]) > 0)
            returned -= stride * history.strides[row, axis]
            history.strides[row, axis] = stride
        if returned > (CHECKS.jolt * max(30 * step, 1.0)) ** 2:
            guessed = 1.0
        history.doubts[row] += min(step / CHECKS.doubt_time, 1.0) * (guessed - history.doubts[row])
        doubted, seen = doubted + outline[row, TRUST] * history.doubts[row], seen + outline[row, TRUST]
        outline[row, TRUST] *= 1 - history.doubts[row] ** 2
    return doubted / seen


@kernel
def _track(
    joints: Floats, extra: Floats, picture: Floats, aspect: float, step: float, camera: bool, guesses: bool,
    gauges: Sequence[Gauge], histories: Sequence[History], newest: Floats, before: Floats,
) -> tuple[bool, float]:  # fmt: skip
    """As `Tracking.add`, and its doubt."""
    outline = np.empty((N_ROWS, 4))
    fill_outline(joints, extra, picture, aspect, step, camera, gauges, outline)
    if outline[:N_SEGMENTS, TRUST].sum() < LEAST_BODY:
        return False, 0.0
    if step < LONGEST_STEP:
        _unswap(outline, newest, step, guesses, histories[0])
    doubt = _doubt(outline, newest, joints, step, histories[0]) if guesses else 0.0
    for row in range(N_ROWS):
        for column in range(4):
            before[row, column], newest[row, column] = newest[row, column], outline[row, column]
    return True, doubt
