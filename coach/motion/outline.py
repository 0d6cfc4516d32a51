"""Outlines: the whole body as a sensor really sees it.

A pose holds only directions, which through one camera rest on its guess of depth. An outline holds where things are,
in trunk lengths, on the sensor's own axes, and takes X and Y from the picture if there is one. It is an array
(spans, 4): each span's vector, then how far to trust it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.kernel import Vector, finite, kernel, records
from coach.motion.body import (
    ALL_JOINTS,
    CROSS_LINES,
    EXTRA_TABLE,
    JOINT,
    JOINT_TABLE,
    JOINTS,
    LIMBS,
    LINE_LENGTHS,
    opposite,
)
from coach.motion.motion import NO_EXTRA, NO_PICTURE, Floats, Frame, Motion
from coach.motion.pose import TRUST, X, Y, Z


class Span(NamedTuple):
    """One row of an outline."""

    name: str
    #: What it tells of: a limb, or something finer.
    part: str
    #: How much it counts in following.
    weight: float
    #: For the vector from one joint to another, those joints.
    base: str | None = None
    tip: str | None = None


_ROWS = [row for row in JOINT_TABLE + EXTRA_TABLE if row.base]
SPANS = (
    # The limbs' come first, in the order of their segments.
    *(Span(row.name, limb, row.weight, row.base, row.name) for limb in LIMBS for row in _ROWS if row.limb == limb),
    *(Span(row.name, row.part, row.weight, row.base, row.name) for row in _ROWS if row.part),
    Span("hip_line", "across", 2, *CROSS_LINES["hip_line"]),
    Span("shoulder_line", "across", 1, *CROSS_LINES["shoulder_line"]),
    Span("travel", "travel", 2),  # along the floor, from where the trunk has lately been
    Span("bounce", "bounce", 2),  # the same, upward
    Span("level", "level", 0),  # the hips' height over the lower ankle, in leg lengths
    Span("lift", "jump", 0),  # the lower ankle's height over the floor
    Span("sway", "hips", 0),  # the hips, from midway between the neck and the ankles
)
SPAN = {span.name: index for index, span in enumerate(SPANS)}
N_SPANS = len(SPANS)
PARTS = tuple(dict.fromkeys(span.part for span in SPANS))
#: (spans,) each span's index in PARTS, whose first entries are LIMBS.
SPAN_PART = np.array([PARTS.index(span.part) for span in SPANS])
SPAN_WEIGHTS = np.array([span.weight for span in SPANS], np.float64)
HIP_SPAN, SHOULDER_SPAN = SPAN["hip_line"], SPAN["shoulder_line"]


class Gauging(NamedTuple):
    """How an outline is measured. Times are seconds."""

    #: Trust rises from none to full between these confidences. A tracker's doubtful joint still moves the right way.
    unseen: float = 0.2
    seen: float = 0.7
    #: What is left of the confidence of a joint that is outside the picture by more than this share of it.
    outside: float = 0.1
    margin: float = 0.02
    #: Over which the trunk's length is averaged, so that a bow does not change the scale.
    size_time: float = 1.7
    #: The trunk's length as a multiple of the shoulders' width, for when the hips are missing.
    trunk_by_shoulders: float = 1.45
    #: Over which the trunk's place is averaged.
    centre_time: float = 1.1
    #: In which a leg's length, and the floor, give way to a shorter leg and a higher ankle.
    leg_time: float = 8.0
    floor_time: float = 1.0
    #: Trunk lengths that the hips must leave the origin by. Many trackers pin them there, and so show no travel.
    pinned: float = 0.06
    #: Trunk lengths. No part of a body is further from another.
    furthest: float = 5.0
    #: An extra joint that is this many times too far from its base is a sender's filler for one that it lacks.
    filler: float = 3.0


GAUGING = Gauging()
#: Seconds. A step this long makes a gauge forget where the body was, and take its size afresh.
LONGEST_STEP = 2.0

_ENDS = np.array([[ALL_JOINTS.index(end) for end in (span.base, span.tip) if end] for span in SPANS if span.tip])
_OPPOSITE = [SPAN[opposite(span.name)] for span in SPANS]
# A line across the body is also reversed, to run from right to left again.
_REFLECTION = np.array([(1, -1, -1, 1) if span.part == "across" else (-1, 1, 1, 1) for span in SPANS])
_TYPICAL = {row.name: row.length / LINE_LENGTHS[0] for row in EXTRA_TABLE}
_LONGEST = np.array([GAUGING.filler * _TYPICAL.get(span.name, GAUGING.furthest) for span in SPANS])
_TRAVEL, _BOUNCE, _LEVEL, _LIFT, _SWAY = (SPAN[name] for name in ("travel", "bounce", "level", "lift", "sway"))
_PELVIS, _NECK, _N_JOINTS = JOINT["pelvis"], JOINT["neck"], len(JOINTS)
_HIPS, _KNEES, _ANKLES, _SHOULDERS = (
    (JOINT[f"left_{name}"], JOINT[f"right_{name}"]) for name in ("hip", "knee", "ankle", "shoulder")
)


class Gauge:
    """What has been learned of one body's size and place. Lengths are the picture's, if there is one."""

    frames: int
    trunk: float
    #: The same in the joints' own units, which depth is in.
    trunk_in_depth: float
    leg: float
    floor: float
    centre: Vector
    #: Where the hips first were, and whether they have ever been seen away from both that and the origin.
    first_hips: Vector
    travels: bool


@kernel
def _locate(joints: Floats, extra: Floats, picture: Floats, aspect: float, out: Floats) -> bool:
    """Write (all joints, 4) `out`: each joint's place and trust. True if X and Y are those of the picture.

    `joints` is (joints, 4), `extra` (extra joints, 4) and `picture` (all joints, 2).
    """
    pictured = finite(picture[_SHOULDERS[0], X] + picture[_SHOULDERS[1], X])
    for joint in range(len(out)):
        given = joints[joint] if joint < _N_JOINTS else extra[joint - _N_JOINTS]
        x, y, confidence = given[X], given[Y], given[TRUST]
        if pictured:
            x, y = picture[joint, X] * aspect, -picture[joint, Y]
            if max(abs(picture[joint, X] - 0.5), abs(picture[joint, Y] - 0.5)) > 0.5 + GAUGING.margin:
                confidence *= GAUGING.outside
        there = abs(x) + abs(y) + abs(given[Z]) + abs(confidence) < 1e12
        out[joint, X], out[joint, Y], out[joint, Z] = (x, y, given[Z]) if there else (np.nan, np.nan, np.nan)
        trust = (confidence - GAUGING.unseen) / (GAUGING.seen - GAUGING.unseen)
        out[joint, TRUST] = min(max(trust, 0.0), 1.0) if there else 0.0
    for centre, (left, right) in ((_PELVIS, _HIPS), (_NECK, _SHOULDERS)):  # rigs agree about these, and not those
        if finite(out[left, X] + out[right, X]):
            for axis in range(3):
                out[centre, axis] = (out[left, axis] + out[right, axis]) / 2
            out[centre, TRUST] = min(out[left, TRUST], out[right, TRUST])
    return bool(pictured)


@kernel
def _length(points: Floats, a: int, b: int, axes: int) -> float:
    """Between two of (joints, 4) `points`, on the first `axes` axes."""
    square = 0.0
    for axis in range(axes):
        square += (points[a, axis] - points[b, axis]) ** 2
    return float(np.sqrt(square))


@kernel
def _trunk(points: Floats, axes: int) -> float:
    """The trunk's length among (joints, 4) `points`; NaN if nothing shows it."""
    length = _length(points, _PELVIS, _NECK, axes)
    return length if length > 0 else GAUGING.trunk_by_shoulders * _length(points, _SHOULDERS[0], _SHOULDERS[1], axes)


@kernel
def _fill_root(places: Floats, pelvis: Floats, pictured: bool, step: float, gauge: Gauge, out: Floats) -> None:
    """Write the spans of (spans, 4) `out` that tell where the body is, from (all joints, 4) `places`.

    `pelvis` (4,) is that joint as the sender gave it.
    """
    hips, neck = places[_PELVIS], places[_NECK]
    if not finite(hips[X] + neck[X]):
        return
    from_origin = from_first = 0.0
    for axis in range(3):
        middle = (hips[axis] + neck[axis]) / 2
        if not finite(gauge.first_hips[axis]) or step >= LONGEST_STEP:
            gauge.centre[axis], gauge.first_hips[axis] = middle, hips[axis]
        gauge.centre[axis] += min(step / GAUGING.centre_time, 1.0) * (middle - gauge.centre[axis])
        if axis != Z or not pictured:
            out[_BOUNCE if axis == Y else _TRAVEL, axis] = (middle - gauge.centre[axis]) / gauge.trunk
        from_origin, from_first = from_origin + abs(hips[axis]), from_first + abs(hips[axis] - gauge.first_hips[axis])
    if finite(pelvis[X] + pelvis[Y] + pelvis[Z]):
        from_origin = min(from_origin, abs(pelvis[X]) + abs(pelvis[Y]) + abs(pelvis[Z]))
    gauge.travels = gauge.travels or pictured or (from_origin > GAUGING.pinned * gauge.trunk and from_first > 0)
    out[_TRAVEL, TRUST] = out[_BOUNCE, TRUST] = neck[TRUST] * gauge.travels

    left, right = places[_ANKLES[0]], places[_ANKLES[1]]
    trust, axes = min(left[TRUST], right[TRUST], hips[TRUST]), 2 if pictured else 3
    leg = 0.0
    for side in range(2):
        leg += (
            _length(places, _HIPS[side], _KNEES[side], axes) + _length(places, _KNEES[side], _ANKLES[side], axes)
        ) / 2
    if not (trust > 0 and leg > 0):
        return
    lowest = min(left[Y], right[Y])
    gauge.floor = (
        min(gauge.floor + min(step / GAUGING.floor_time, 1.0) * (lowest - gauge.floor), lowest) if gauge.leg else lowest
    )
    gauge.leg = max(gauge.leg + step / GAUGING.leg_time * (leg - gauge.leg), leg)
    out[_LEVEL, Y], out[_LEVEL, TRUST] = (hips[Y] - lowest) / gauge.leg, trust
    out[_LIFT, Y], out[_LIFT, TRUST] = (lowest - gauge.floor) / gauge.trunk, trust * gauge.travels
    for axis, size in ((X, gauge.trunk), (Z, gauge.trunk_in_depth)):
        out[_SWAY, axis] = (hips[axis] - (neck[axis] + (left[axis] + right[axis]) / 2) / 2) / size
    out[_SWAY, TRUST] = min(trust, neck[TRUST])


@kernel
def fill_outline(
    joints: Floats, extra: Floats, picture: Floats, aspect: float, step: float, gauges: Sequence[Gauge], out: Floats
) -> None:
    """Write the (spans, 4) outline `out` of one frame, `step` seconds after the last. `gauges` is (1,)."""
    gauge, places = gauges[0], np.empty((len(picture), 4))
    out[:] = 0
    pictured = _locate(joints, extra, picture, aspect, places)
    trunk = _trunk(places, 2 if pictured else 3)
    in_depth = _trunk(joints, 3) if pictured else trunk
    if 1e-9 < trunk < 1e12 and 1e-9 < in_depth < 1e12:
        # A size that is far from the last is a glitch, or a change of units: it cannot pull the mean far at once.
        gauge.frames += 1
        share, most = min(max(step / GAUGING.size_time, 1 / gauge.frames), 1.0), 3.0 if gauge.frames > 1 else np.inf
        gauge.trunk += share * (min(trunk, most * max(gauge.trunk, 1e-9)) - gauge.trunk)
        gauge.trunk_in_depth += share * (min(in_depth, most * max(gauge.trunk_in_depth, 1e-9)) - gauge.trunk_in_depth)
    if not gauge.frames:
        return
    for span in range(len(_ENDS)):
        base, tip = places[_ENDS[span, 0]], places[_ENDS[span, 1]]
        out[span, TRUST] = min(base[TRUST], tip[TRUST])
        if finite(base[X] + tip[X]):
            for axis in range(3):
                out[span, axis] = (tip[axis] - base[axis]) / (gauge.trunk_in_depth if axis == Z else gauge.trunk)
    _fill_root(places, joints[_PELVIS], pictured, step, gauge, out)
    for span in range(N_SPANS):
        if not out[span, X] ** 2 + out[span, Y] ** 2 + out[span, Z] ** 2 < _LONGEST[span] ** 2:
            out[span] = 0


class Outliner:
    """Makes the outlines of one person's frames, in order."""

    def __init__(self) -> None:
        self._gauges = records(Gauge, first_hips=np.nan)

    def fill(self, frame: Frame, step: float, out: Floats) -> None:
        """Write the outline of a `frame` that comes `step` seconds after the last."""
        extra = NO_EXTRA if frame.extra is None else frame.extra
        picture = NO_PICTURE if frame.picture is None else frame.picture
        fill_outline(frame.joints, extra, picture, frame.aspect, step, self._gauges, out)


def outlines(motion: Motion, rate: float) -> Floats:
    """The (frames, spans, 4) outlines of an evenly sampled `motion`."""
    outliner, out = Outliner(), np.empty((len(motion), N_SPANS, 4))
    for frame, outline in zip(motion, out, strict=True):
        outliner.fill(frame, 1 / rate, outline)
    return out


def mirrored_outline(outline: Floats) -> Floats:
    """The mirror image of a (spans, 4) outline."""
    return np.asarray(outline[_OPPOSITE] * _REFLECTION)
