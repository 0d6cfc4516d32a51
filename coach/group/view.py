"""Each dancer as the same camera would show them from straight ahead, at one size and on one clock.

A camera sees those at the sides of its picture from an angle, and a tilted one makes them lean. How much depends on
its lens, so it is measured: by how the dancers' usual heading and lean change from one side to the other. One
dancer's own heading hardly moves that, and stays theirs.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Motion, present
from coach.motion.outline import GAUGING
from coach.motion.resample import bridge, sampled, smooth
from coach.reference.reference import RATE

#: Shares of the new picture in a metre. It holds anybody whole.
SHARE_A_METRE = 0.2
#: Seconds either side over which someone's size is averaged, and their place. Leaving that place is travel.
SIZE_SPAN = 1.0
PLACE_SPAN = 2.0
#: The most radians by which a lens turns, and tilts, someone at one edge of the picture from someone at the other.
MOST_TURN = 1.8
MOST_TILT = 0.8
#: Two people who are less than this share of the picture apart say nothing of the lens.
LEAST_APART = 0.15
#: Metres of room around someone's joints in their box, and the seconds either side over which that is steadied.
BOX_ROOM = 0.14
BOX_SPAN = 0.15

_PELVIS, _NECK = JOINT["pelvis"], JOINT["neck"]
_LEFTS = [JOINT["left_shoulder"], JOINT["left_hip"]]
_RIGHTS = [JOINT["right_shoulder"], JOINT["right_hip"]]


def on_one_clock(motions: Sequence[Motion]) -> list[Motion]:
    """At RATE, from the start of their film."""
    times = np.arange(int(max(motion.times[-1] for motion in motions) * RATE) + 1) / RATE
    return [sampled(motion, times) for motion in motions]


def seen_in(motion: Motion) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    """(frames,) whether they were followed."""
    return present(motion.joints[:, _PELVIS])


def picture_of(motion: Motion) -> Floats:
    """(frames, joints, 2) shares of the picture. Everyone in a group was tracked from one."""
    assert motion.picture is not None
    return motion.picture


def mean_x(motion: Motion) -> float:
    """Their hips' mean share of the picture's width."""
    return float(np.clip(np.nanmean(picture_of(motion)[:, _PELVIS, 0]), 0, 1))


def boxes_around(motion: Motion) -> Floats:
    """(frames, 4) the left, top, right and bottom of an even `motion`, as shares of its picture. NaN where unseen."""
    joints = picture_of(motion)[:, : len(JOINTS)]
    room = BOX_ROOM * heights_a_metre(motion)[:, None] / (motion.aspect, 1)
    corners = _bridged(np.c_[joints.min(axis=1) - room, joints.max(axis=1) + room], motion)
    return np.where(seen_in(motion)[:, None], np.clip(smooth(corners, BOX_SPAN * RATE), 0, 1), np.nan)


def heights_a_metre(motion: Motion) -> Floats:
    """(frames,) how large an even `motion` is in its picture. A bow or a squat does not change it."""
    flat = picture_of(motion)[:, : len(JOINTS)] * (motion.aspect, 1)
    in_picture = np.linalg.norm(flat - flat[:, [_PELVIS]], axis=2).sum(axis=1)
    in_metres = np.linalg.norm((motion.points - motion.points[:, [_PELVIS]])[..., :2], axis=2).sum(axis=1)
    return smooth(_bridged(in_picture / in_metres, motion), SIZE_SPAN * RATE)


def size_of(motion: Motion) -> float:
    """The usual of those."""
    return float(np.median(heights_a_metre(motion)))


def from_the_front(motions: Sequence[Motion]) -> list[Motion]:
    """Of `motions` that are on one clock."""
    places = [mean_x(motion) for motion in motions]
    turn = _slope(places, [_usual_heading(motion) for motion in motions], MOST_TURN)
    tilt = _slope(places, [_usual_lean(motion) for motion in motions], MOST_TILT)
    return [_from_the_front(motion, turn, tilt) for motion in motions]


def _bridged(values: Floats, motion: Motion) -> Floats:
    """(frames, ...) `values` with the gaps of a `motion` filled."""
    return bridge(values.reshape(len(values), 1, -1), seen_in(motion)[:, None]).reshape(values.shape)


def _usual_heading(motion: Motion) -> float:
    """Radians from facing straight toward the camera or straight away from it."""
    across = (motion.points[:, _LEFTS] - motion.points[:, _RIGHTS]).sum(axis=1)
    return float(np.angle(np.nansum((across[:, 0] + 1j * across[:, 2]) ** 2)) / 2)


def _usual_lean(motion: Motion) -> float:
    """Radians to the picture's right."""
    right, down = ((picture_of(motion)[:, _NECK] - picture_of(motion)[:, _PELVIS]) * (motion.aspect, 1)).T
    return float(np.nanmedian(np.arctan2(right, -down)))


def _slope(places: Sequence[float], angles: Sequence[float], most: float) -> float:
    """The median over every two people. With only two in all, it cannot be told from how they stand."""
    slopes = [
        (angles[a] - angles[b]) / (places[a] - places[b])
        for a, b in combinations(range(len(places)), 2)
        if abs(places[a] - places[b]) >= LEAST_APART
    ]
    return float(np.clip(np.median(slopes), -most, most)) if len(slopes) > 1 else 0.0


def _from_the_front(motion: Motion, turn: float, tilt: float) -> Motion:
    joints, picture = motion.with_extra().copy(), picture_of(motion)
    joints[..., 3] *= np.where(abs(picture - 0.5).max(axis=2) > 0.5, GAUGING.outside, 1)
    joints[..., :3] -= joints[:, [_PELVIS], :3]
    scale = heights_a_metre(motion)[:, None]
    upward = picture * (motion.aspect, -1)
    flat = (upward - upward[:, [_PELVIS]]) / scale[:, None]
    hips = _bridged(upward[:, _PELVIS], motion)
    travel = (hips - smooth(hips, PLACE_SPAN * RATE)) / scale

    aside = smooth(hips[:, 0], SIZE_SPAN * RATE)[:, None] / motion.aspect - 0.5
    upright, facing = np.exp(1j * tilt * aside), np.exp(-1j * turn * aside)
    for points in (flat, joints):
        tilted = (points[..., 0] + 1j * points[..., 1]) * upright
        points[..., 0], points[..., 1] = tilted.real, tilted.imag
    turned = (joints[..., 0] + 1j * joints[..., 2]) * facing
    joints[..., 0], joints[..., 2] = turned.real, turned.imag
    # What is in front of someone at the side seems to be further out. Nothing else about their picture changes.
    flat[..., 0] += joints[..., 2] * np.tan(turn * np.clip(aside, -0.5, 0.5))
    return in_a_picture(motion.times, joints, flat + travel[:, None])


def in_a_picture(times: Floats, joints: Floats, flat: Floats) -> Motion:
    """From (frames, all joints, 4) `joints`, and (frames, all joints, 2) metres to the right and up."""
    picture = 0.5 + flat * (SHARE_A_METRE, -SHARE_A_METRE)
    return Motion(times, joints[:, : len(JOINTS)], "camera", joints[:, len(JOINTS) :], picture)


def flat_of(motion: Motion) -> Floats:
    """The `flat` of a motion that is `in_a_picture`."""
    return np.asarray((picture_of(motion) - 0.5) / (SHARE_A_METRE, -SHARE_A_METRE))
