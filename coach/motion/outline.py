"""From a frame to its outline (see `rows.py`), on the sensor's own axes.

A suit's bones are unit vectors. A camera's take X and Y from the picture, and are divided by the length that such a
bone usually has, so that what the picture shows does not rest on the tracker's guess of depth.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.rows import BONE_ENDS, N_BONES, N_ROWS, ROW, ROW_LENGTHS
from coach.runtime.kernel import Vector, finite, kernel


class Gauging(NamedTuple):
    """How an outline is measured. Times are seconds."""

    #: Trust rises from none to full between these confidences. A tracker's doubtful joint still moves the right way.
    unseen: float = 0.1
    seen: float = 0.6
    #: What is left of the confidence of a joint that is outside the picture.
    outside: float = 0.5
    #: Over which the trunk's length is averaged.
    size_time: float = 1.7
    #: If the trunk and the shoulders both change by this factor in one frame, the picture was cut or resized.
    resized: float = 1.15
    #: The trunk's length as a multiple of the shoulders' width, for when the hips are missing.
    trunk_by_shoulders: float = 1.45
    #: Over which the trunk's place is averaged.
    centre_time: float = 1.1
    #: In which a leg's length, and the floor, give way to a shorter leg and a higher ankle.
    leg_time: float = 8.0
    floor_time: float = 1.0
    #: Trunk lengths that the hips must leave the origin by. Many trackers pin them there, and so show no travel.
    pinned: float = 0.06
    #: A row that is longer than this is a glitch, or a sender's filler for a joint that it lacks.
    longest: float = 4.0


GAUGING = Gauging()
#: Seconds. A step this long makes a gauge forget where the body was, and take its size afresh.
LONGEST_STEP = 2.0

_TRAVEL, _BOUNCE, _LEVEL, _LIFT, _SWAY = (ROW[name] for name in ("travel", "bounce", "level", "lift", "sway"))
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
    last_trunk: float
    last_shoulders: float
    leg: float
    floor: float
    centre: Vector
    #: Where the hips first were, and whether they have ever been seen away from both that and the origin.
    first_hips: Vector
    placed: bool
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
            if max(abs(picture[joint, X] - 0.5), abs(picture[joint, Y] - 0.5)) > 0.5:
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
def length(points: Floats, a: int, b: int, axes: int) -> float:
    """Between two of (joints, 4) `points`, on the first `axes` axes."""
    square = 0.0
    for axis in range(axes):
        square += (points[a, axis] - points[b, axis]) ** 2
    return float(np.sqrt(square))


@kernel
def _trunk(points: Floats, axes: int) -> float:
    """The trunk's length among (joints, 4) `points`; NaN if nothing shows it."""
    trunk = length(points, _PELVIS, _NECK, axes)
    return trunk if trunk > 0 else GAUGING.trunk_by_shoulders * length(points, _SHOULDERS[0], _SHOULDERS[1], axes)


@kernel
def _take_size(places: Floats, joints: Floats, pictured: bool, step: float, gauge: Gauge) -> None:
    """Learn the trunk's length from (all joints, 4) `places`, and from the (joints, 4) `joints` as they were sent."""
    axes = 2 if pictured else 3
    trunk, shoulders = _trunk(places, axes), length(places, _SHOULDERS[0], _SHOULDERS[1], axes)
    in_depth = _trunk(joints, 3) if pictured else trunk
    if pictured:  # a bow shortens the trunk in the picture and in the joints alike, so their ratio is the scale
        flat = _trunk(joints, 2) + length(joints, _SHOULDERS[0], _SHOULDERS[1], 2)
        scaled = in_depth * (trunk + shoulders) / flat
    else:
        scaled = trunk
    if not (1e-9 < scaled < 1e12 and 1e-9 < in_depth < 1e12):
        return
    taller, wider = trunk / gauge.last_trunk, shoulders / gauge.last_shoulders
    if step >= LONGEST_STEP or min(taller, wider) > GAUGING.resized or max(taller, wider) < 1 / GAUGING.resized:
        gauge.frames, gauge.leg, gauge.placed = 0, 0.0, False
    gauge.frames += 1
    gauge.last_trunk, gauge.last_shoulders = trunk, shoulders
    share = min(max(step / GAUGING.size_time, 1 / gauge.frames), 1.0)
    most = GAUGING.longest if gauge.frames > 1 else np.inf  # one glitch cannot pull the mean far
    gauge.trunk += share * (min(scaled, most * max(gauge.trunk, 1e-9)) - gauge.trunk)
    gauge.trunk_in_depth += share * (min(in_depth, most * max(gauge.trunk_in_depth, 1e-9)) - gauge.trunk_in_depth)


@kernel
def _fill_travel(places: Floats, pelvis: Floats, pictured: bool, step: float, gauge: Gauge, out: Floats) -> None:
    """Write travel and bounce in `out`, from (all joints, 4) `places`. `pelvis` (4,) is as the sender gave it."""
    hips, neck = places[_PELVIS], places[_NECK]
    from_origin = from_first = 0.0
    for axis in range(3):
        middle = (hips[axis] + neck[axis]) / 2
        if not gauge.placed:
            gauge.centre[axis], gauge.first_hips[axis] = middle, hips[axis]
        gauge.centre[axis] += min(step / GAUGING.centre_time, 1.0) * (middle - gauge.centre[axis])
        if axis != Z or not pictured:
            out[_BOUNCE if axis == Y else _TRAVEL, axis] = (middle - gauge.centre[axis]) / gauge.trunk
        from_origin, from_first = from_origin + abs(hips[axis]), from_first + abs(hips[axis] - gauge.first_hips[axis])
    if finite(pelvis[X] + pelvis[Y] + pelvis[Z]):
        from_origin = min(from_origin, abs(pelvis[X]) + abs(pelvis[Y]) + abs(pelvis[Z]))
    gauge.placed = True
    gauge.travels = gauge.travels or pictured or (from_origin > GAUGING.pinned * gauge.trunk and from_first > 0)
    out[_TRAVEL, TRUST] = out[_BOUNCE, TRUST] = neck[TRUST] * gauge.travels


@kernel
def _fill_footing(places: Floats, pictured: bool, step: float, gauge: Gauge, out: Floats) -> None:
    """Write level, lift and sway in `out`, from (all joints, 4) `places`."""
    hips, neck, left, right = places[_PELVIS], places[_NECK], places[_ANKLES[0]], places[_ANKLES[1]]
    trust, axes = min(left[TRUST], right[TRUST], hips[TRUST]), 2 if pictured else 3
    leg = 0.0
    for side in range(2):
        leg += (length(places, _HIPS[side], _KNEES[side], axes) + length(places, _KNEES[side], _ANKLES[side], axes)) / 2
    if not (trust > 0 and leg > 0):
        return
    lowest = min(left[Y], right[Y])
    risen = gauge.floor + min(step / GAUGING.floor_time, 1.0) * (lowest - gauge.floor)
    gauge.floor = min(risen, lowest) if gauge.leg else lowest
    gauge.leg = max(gauge.leg + step / GAUGING.leg_time * (leg - gauge.leg), leg)
    out[_LEVEL, Y], out[_LEVEL, TRUST] = (hips[Y] - lowest) / gauge.leg, trust
    out[_LIFT, Y], out[_LIFT, TRUST] = (lowest - gauge.floor) / gauge.trunk, trust * gauge.travels
    for axis, size in ((X, gauge.trunk), (Z, gauge.trunk_in_depth)):
        out[_SWAY, axis] = (hips[axis] - (neck[axis] + (left[axis] + right[axis]) / 2) / 2) / size
    out[_SWAY, TRUST] = min(trust, neck[TRUST])


@kernel
def fill_outline(
    joints: Floats, extra: Floats, picture: Floats, aspect: float, step: float, camera: bool,
    gauges: Sequence[Gauge], out: Floats,
) -> None:  # fmt: skip
    """Write the (rows, 4) outline `out` of one frame, `step` seconds after the last. `gauges` is (1,)."""
    gauge, places = gauges[0], np.empty((len(picture), 4))
    out[:] = 0
    pictured = _locate(joints, extra, picture, aspect, places)
    _take_size(places, joints, pictured, step, gauge)
    for row in range(N_BONES):
        inner, outer = BONE_ENDS[row, 0], BONE_ENDS[row, 1]
        out[row, TRUST] = min(places[inner, TRUST], places[outer, TRUST])
        own, usual = length(places, inner, outer, 3), ROW_LENGTHS[row] * gauge.trunk
        for axis in range(3):
            size = ROW_LENGTHS[row] * gauge.trunk_in_depth if axis == Z else usual
            out[row, axis] = (places[outer, axis] - places[inner, axis]) / (size if camera and usual else own)
        if not (own > 0 and (pictured or not usual or own < GAUGING.longest * usual)):
            out[row, TRUST] = 0
    if gauge.frames and finite(places[_PELVIS, X] + places[_NECK, X]):
        _fill_travel(places, joints[_PELVIS], pictured, step, gauge, out)
        _fill_footing(places, pictured, step, gauge, out)
    for row in range(N_ROWS):
        if not (out[row, TRUST] > 0 and out[row, X] ** 2 + out[row, Y] ** 2 + out[row, Z] ** 2 < GAUGING.longest**2):
            out[row] = 0
