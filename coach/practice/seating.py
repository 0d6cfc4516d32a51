"""Dancers who sit, or who have set a limb aside: leaving that out of their frames, and noticing that someone sits."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from coach.messages import LEGS, Aside, all_aside
from coach.motion.body import ALL_JOINTS, JOINTS, segments_of
from coach.motion.motion import Floats, Frame
from coach.motion.pose import TRUST, Y
from coach.motion.rows import ROW, ROWS
from coach.reference.places import LEAST_SEEN

#: Someone sits if both thighs go down by less than this share of their length, under a trunk that rises by this share;
THIGH_DROP, TRUNK_RISE = 0.6, 0.75
#: while the teacher's go down by this much more, since a squat looks the same;
TEACHERS_MORE = 0.25
#: for this many looks (3 s), of which there is one in this many ticks.
LOOKS, TICKS_A_LOOK = 15, 6
#: A look at which they stand takes back this many.
STANDING = 3

_THIGHS = [segments_of(leg)[0] for leg in LEGS]
_GOING_PLACES = [ROW["travel"], ROW["bounce"]]


class SetAside:
    """What a dancer has asked not to be judged on. It is treated as out of view."""

    def __init__(self, limbs: Collection[Aside], *, seated: bool) -> None:
        self.seated = seated
        #: With the legs of someone who is seated.
        self.limbs = sorted(all_aside(seated, limbs))
        ends = {row.ends[1] for row in ROWS if row.ends and row.limb in self.limbs}
        self._kept = np.ones((len(ALL_JOINTS), 4))
        self._kept[[ALL_JOINTS.index(joint) for joint in ends], TRUST] = 0

    def from_frame(self, frame: Frame) -> Frame:
        """`frame`, with no confidence in those limbs."""
        if not self.limbs:
            return frame
        extra = None if frame.extra is None else frame.extra * self._kept[len(JOINTS) :]
        return replace(frame, joints=frame.joints * self._kept[: len(JOINTS)], extra=extra)

    def from_outline(self, outline: Floats) -> None:
        """Nobody travels or bounces on a chair."""
        if self.seated:
            outline[_GOING_PLACES, TRUST] = 0


class Seating:
    """Notices a dancer who sits while the teacher stands."""

    def __init__(self, *, wanted: bool) -> None:
        """It is not `wanted` once the dancer has said whether they are seated."""
        self.sitting = False
        self._wanted = wanted
        self._ticks = self._looks = 0

    def tick(self) -> bool:
        """Count a tick, and say whether to `look` at it."""
        self._ticks += 1
        return self._wanted and self._ticks % TICKS_A_LOOK == 0

    def sat_through(self, own: Floats, teachers: Floats) -> bool:
        """Whether they sat for most of two (ticks, rows, 4) outlines. Many sit down only to stop the take."""
        if not self._wanted or not len(own):
            return False
        pairs = list(zip(own[::TICKS_A_LOOK], teachers[::TICKS_A_LOOK], strict=True))
        return 2 * sum(_sits(*pair) is True for pair in pairs) > len(pairs)

    def look(self, own: Floats, teachers: Floats) -> None:
        """At two (rows, 4) outlines."""
        sits = _sits(own, teachers)
        if sits:
            self._looks = min(self._looks + 1, LOOKS)
        elif sits is False:
            self._looks = max(self._looks - STANDING, 0)
        self.sitting = self._looks == LOOKS or (self.sitting and self._looks > 0)


def _sits(own: Floats, teachers: Floats) -> bool | None:
    """None if the thighs are not seen, or if the teacher is as low."""
    if min(own.item(thigh, TRUST) for thigh in _THIGHS) < LEAST_SEEN:
        return None
    drop = _drop(own)
    if drop > THIGH_DROP or own[ROW["torso"], Y] < TRUNK_RISE:
        return False
    return True if _drop(teachers) > drop + TEACHERS_MORE else None


def _drop(outline: Floats) -> float:
    """How far the steeper thigh goes down, as a share of its length."""
    return -float(min(outline.item(thigh, Y) for thigh in _THIGHS))
