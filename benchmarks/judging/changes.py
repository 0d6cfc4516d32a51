"""Changing a take in known ways, in its picture as well as in its joints. Its noise stays real."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from coach import Motion
from coach.motion.body import ALL_JOINTS, EXTRA_TABLE, JOINT, JOINT_TABLE, JOINTS, opposite
from coach.motion.motion import NO_EXTRA, Floats
from coach.motion.pose import poses, turned
from coach.motion.resample import bridge, smooth
from coach.motion.rows import ROWS
from coach.reference.reference import RATE
from coach.reference.turns import find_heading

#: Seconds over which a change sets in and wears off.
EASE = 0.3
#: Seconds. Smoothing over this long takes out a tracker's jitter, and little of the dance.
JITTER = 0.02
#: The columns of `_points` that are the picture's, with Y up and both in picture heights.
PICTURE = slice(3, 5)

Span = tuple[float, float]

_PARENT = {row.name: row.parent for row in JOINT_TABLE + EXTRA_TABLE}
_PELVIS, _NECK = JOINT["pelvis"], JOINT["neck"]


def between(take: Motion, first: float, last: float) -> Motion:
    """A stretch, timed from its own start."""
    take = take[(first <= take.times) & (take.times <= last)]
    return replace(take, times=take.times - take.times[0])


def showing(take: Motion, moments: Floats, times: Floats) -> Motion:
    """The frames nearest to `moments`, at `times`."""
    nearest = np.searchsorted((take.times[1:] + take.times[:-1]) / 2, moments)
    return replace(take[nearest], times=times)


def evenly(take: Motion) -> Motion:
    """At the coach's own rate, with no frame made up."""
    times = np.arange(0, take.times[-1], 1 / RATE)
    return showing(take, times, times)


def at_rate(take: Motion, fps: float) -> Motion:
    """Only the frames that a slower tracker would have seen."""
    wanted = np.arange(0, take.times[-1], 1 / fps)
    return take[np.unique(np.searchsorted((take.times[1:] + take.times[:-1]) / 2, wanted))]


def going_back(take: Motion, finding: float) -> tuple[Motion, Floats]:
    """Stops at 65%, drifts to the pose at 25% and dances on from there. With its true positions, NaN if it has none."""
    end = take.times[-1]
    times, stop = np.arange(0, 1.4 * end + 1.5, 1 / 30), 0.65 * end
    since = times - stop - 1.5
    moments = np.where(since < 0, np.minimum(times, stop), 0.25 * end + since)
    drift = np.clip(1 + since / 0.8, 0, 1) * (since < 0)
    again = _mixed(showing(take, moments, times), showing(take, np.full_like(times, 0.25 * end), times), drift)
    return again, np.where((since > -0.8) & (since <= finding), np.nan, moments)


def late(take: Motion, span: Span, seconds: float) -> Motion:
    """Behind the music during `span`."""
    return showing(take, take.times - seconds * _ease(take, span), take.times)


def stopping(take: Motion, spans: Iterable[Span]) -> Motion:
    """Standing still during each of `spans`, in the pose that it began with."""
    moments = take.times.copy()
    for first, last in spans:
        moments[(first <= take.times) & (take.times < last)] = first
    return showing(take, moments, take.times)


def out_of_view(take: Motion, span: Span) -> Motion:
    """With nobody to be seen during `span`."""
    hidden = (span[0] <= take.times) & (take.times < span[1])
    return replace(take, joints=np.where(hidden[:, None, None], np.nan, take.joints))


def seated(take: Motion) -> Motion:
    """On a chair: the thighs level and forward, the shins down, and the hips where they stay."""
    points = _points(take)
    sizes = np.repeat([_trunk(points[..., :3]), _trunk(points[..., PICTURE])], [3, 2])
    knee_ankle_toe = np.array([[0, -0.15, 0.83, 0, -0.15], [0, -1, 0.83, 0, -1], [0, -1.1, 1.1, 0, -1.1]])
    points = _points(_reshaped(take, ["left_leg", "right_leg"], lambda reach: 0 * reach + sizes * knee_ankle_toe))
    hips = points[:, [_PELVIS]]
    return _with_points(take, points - hips + _mean(hips, take, np.inf))


def blended(take: Motion, other: Motion, span: Span) -> Motion:
    """`take`, but `other` during `span`."""
    return _mixed(take, other, _ease(take, span))


def in_place_of(take: Motion, stranger: Motion, since: float = 0) -> Motion:
    """`stranger` from `since` on, at the times of `take`: standing where its dancer does, as large, and facing so."""
    other = showing(stranger, (since + take.times) % stranger.times[-1], take.times)
    own, theirs = _points(take), _points(other)
    theirs = _turned(theirs - theirs[:, [_PELVIS]], _heading(other) - _heading(take))
    for columns in (slice(0, 3), PICTURE):
        theirs[..., columns] *= _trunk(own[..., columns]) / _trunk(theirs[..., columns])
    return _with_points(replace(other, aspect=take.aspect), theirs + _mean(own[:, [_PELVIS]], take, 1.0))


def smaller(take: Motion, parts: list[str], size: float, seconds: float = np.inf) -> Motion:
    """The movement of `parts` at `size`, about their mean place within that many `seconds`. Their jitter stays."""

    def shrink(reach: Floats) -> Floats:
        return reach + (1 - size) * (_mean(reach, take, seconds) - _mean(reach, take, JITTER))

    return _reshaped(take, parts, shrink)


def swung(take: Motion, part: str, swing: Floats) -> Motion:
    """A part turned about its root by a rotation vector on the body's axes. A picture shows only the turn about Z."""

    def turn(reach: Floats) -> Floats:
        flat = Rotation.from_rotvec(swing * [0, 0, 1]).as_matrix()[:2, :2]
        return np.dstack([reach[..., :3] @ Rotation.from_rotvec(swing).as_matrix().T, reach[..., PICTURE] @ flat.T])

    return _reshaped(take, [part], turn)


def circling(take: Motion, limb: str, trunks: float) -> Motion:
    """With the end of a limb also going round a circle of that radius, once a second."""
    points, angle = _points(take), 2 * np.pi * take.times[:, None, None]
    sizes = np.repeat([_trunk(points[..., :3]), _trunk(points[..., PICTURE])], [3, 2])
    circle = trunks * sizes * (np.cos(angle) * [1, 0, 0, 1, 0] + np.sin(angle) * [0, 1, 0, 0, 1])
    return _reshaped(take, [limb], lambda reach: reach + np.array([0.5, 1, 1])[:, None] * circle)


def level(take: Motion, limb: str) -> Motion:
    """With a limb that goes only from side to side, at its mean height."""
    return _reshaped(take, [limb], lambda reach: reach + (_mean(reach, take, np.inf) - reach) * [0, 1, 0, 0, 1])


def upright(take: Motion) -> Motion:
    """With the legs always as they are when the hips are at their highest, and the feet on the same floor."""
    legs, ankles = ["left_leg", "right_leg"], [JOINT["left_ankle"], JOINT["right_ankle"]]
    before = _points(take)
    heights = np.nan_to_num(before[:, _PELVIS, 1] - before[:, ankles, 1].min(axis=1))
    tall = heights >= np.percentile(heights, 85)
    after = _points(_reshaped(take, legs, lambda reach: 0 * reach + np.nanmean(reach[tall], axis=0)))
    sunk = before[:, ankles].min(axis=1, keepdims=True) - after[:, ankles].min(axis=1, keepdims=True)
    return _with_points(take, after + np.nan_to_num(sunk) * [0, 1, 0, 0, 1])


def softened(take: Motion, seconds: float) -> Motion:
    """With every hit and stop rounded off. The jitter stays."""
    points = _points(take)
    return _with_points(take, points + _mean(points, take, seconds) - _mean(points, take, JITTER))


def both_arms_swung(motion: Motion, degrees: float) -> Motion:
    """Each as the other's mirror image, outward and up."""
    swing = np.radians([0, 0, degrees])
    return swung(swung(motion, "left_arm", swing), "right_arm", -swing)


def hanging(take: Motion, arm: str) -> Motion:
    """With one arm down."""
    points, drops = _points(take), np.array([0.5, 0.95, 1.06])[:, None]
    down = np.array([0, -_trunk(points[..., :3]), 0, 0, -_trunk(points[..., PICTURE])])
    shoulder, other = (JOINT[name.replace("arm", "shoulder")] for name in (arm, opposite(arm)))
    outward = _turned(points[:, [shoulder]] - points[:, [other]], _heading(take)) * [1, 0, 0, 1, 0]
    return _reshaped(take, [arm], lambda _: drops * (down + 0.2 * outward))


def rooted(take: Motion, axis: int, size: float) -> Motion:
    """With the body's travel from side to side (`axis` 0), or its rise and fall (1), at `size`."""
    points = _points(take)
    hips = points[:, [_PELVIS]]
    return _with_points(take, points + (size - 1) * (hips - _mean(hips, take, np.inf)) * (np.arange(5) % 3 == axis))


def built(take: Motion, arms: float, legs: float) -> Motion:
    """With longer or shorter limbs."""
    take = _reshaped(take, ["left_arm", "right_arm"], lambda reach: arms * reach)
    return _reshaped(take, ["left_leg", "right_leg"], lambda reach: legs * reach)


def seen_from(take: Motion, angle: float = 0, tilt: float = 0, roll: float = 0) -> Motion:
    """A filmed take from a camera that is turned by these degrees. It rests on the tracker's own guess of depth."""
    points, view = _points(take), Rotation.from_euler("yxz", [angle, tilt, roll], degrees=True).as_matrix()
    scale, hips = _trunk(points[..., PICTURE]) / _trunk(points[..., :3]), points[:, [_PELVIS], PICTURE]
    deep = np.dstack([points[..., PICTURE] - hips, scale * points[..., 2:3]])
    return _with_points(take, np.dstack([points[..., :3] @ view.T, hips + (deep @ view.T)[..., :2]]))


def shaken(take: Motion, trunks: float, rng: np.random.Generator) -> Motion:
    """With more of a tracker's noise, as from further away: jitter of this many trunk lengths."""
    points = _points(take)
    sizes = np.repeat([_trunk(points[..., :3]), _trunk(points[..., PICTURE])], [3, 2])
    return _with_points(take, points + trunks * sizes * rng.normal(size=points.shape))


def loosened(take: Motion, other: Motion, share: float) -> Motion:
    """In a looser style: with `share` of the limbs' movement in `other`, which has the same times, mixed in."""
    points, theirs = _points(take), _points(other)
    for root, joints in map(_carried, ["left_arm", "right_arm", "left_leg", "right_leg"]):
        own, reach = (array[:, joints] - array[:, [root]] for array in (points, theirs))
        mixed_in = np.nan_to_num(reach - _mean(reach, other, np.inf))
        points[:, joints] += share * mixed_in - (1 - np.sqrt(1 - share**2)) * (own - _mean(own, take, np.inf))
    return _with_points(take, points)


def from_the_waist(take: Motion) -> Motion:
    """With the legs out of view."""
    joints, extra = take.joints.copy(), None if take.extra is None else take.extra.copy()
    for side in ("left", "right"):
        for joint in _carried(f"{side}_leg")[1]:
            if joint < len(JOINTS):
                joints[:, joint, 3] = 0.05
            elif extra is not None:
                extra[:, joint - len(JOINTS), 3] = 0.05
    return replace(take, joints=joints, extra=extra)


def _carried(part: str) -> tuple[int, list[int]]:
    """The joint that a part turns about, and the joints that it carries."""
    root, first = next(row.ends for row in ROWS if row.limb == part and row.ends)
    names = [first]
    for name in names:
        names += [child for child, parent in _PARENT.items() if parent == name]
    return ALL_JOINTS.index(root), [ALL_JOINTS.index(name) for name in names]


def _reshaped(take: Motion, parts: list[str], change: Callable[[Floats], Floats]) -> Motion:
    """With `change` made to the vectors from each part's root to its joints, on the body's own axes."""
    points, heading = _points(take), _heading(take)
    for root, joints in map(_carried, parts):
        reach = _turned(points[:, joints] - points[:, [root]], heading)
        points[:, joints] = points[:, [root]] + _turned(change(reach), -heading)
    return _with_points(take, points)


def _points(take: Motion) -> Floats:
    """(frames, all joints, 5): x, y, z and PICTURE. What the take lacks is NaN."""
    extra = np.broadcast_to(NO_EXTRA, (len(take), *NO_EXTRA.shape)) if take.extra is None else take.extra
    points = np.concatenate([take.joints, extra], axis=1)[..., :3]
    picture = np.nan * points[..., :2] if take.picture is None else take.picture * [take.aspect, -1]
    return np.dstack([points, picture])


def _with_points(take: Motion, points: Floats) -> Motion:
    joints = np.dstack([points[:, : len(JOINTS), :3], take.joints[..., 3:]])
    extra = None if take.extra is None else np.dstack([points[:, len(JOINTS) :, :3], take.extra[..., 3:]])
    picture = None if take.picture is None else points[..., PICTURE] / [take.aspect, -1]
    return replace(take, joints=joints, extra=extra, picture=picture)


def _heading(take: Motion) -> Floats:
    """A picture cannot be turned, so a filmed dancer is taken to face the camera."""
    return np.zeros(len(take)) if take.picture is not None else find_heading(poses(take.joints), take.fps)


def _turned(points: Floats, angles: Floats) -> Floats:
    return turned(points, np.exp(1j * angles))


def _mean(points: Floats, take: Motion, seconds: float) -> Floats:
    whole = bridge(np.nan_to_num(points), np.isfinite(points[..., 0]))
    return smooth(whole, seconds * take.fps) if seconds < np.inf else whole.mean(axis=0)


def _trunk(points: Floats) -> float:
    lengths = np.linalg.norm(points[:, _NECK] - points[:, _PELVIS], axis=1)
    return float(np.nanmedian(lengths)) if np.isfinite(lengths).any() else 1.0


def _ease(take: Motion, span: Span) -> Floats:
    return np.asarray(np.clip(np.minimum(take.times - span[0], span[1] - take.times) / EASE, 0, 1))


def _mixed(take: Motion, other: Motion, share: Floats) -> Motion:
    def mix(own: Floats | None, theirs: Floats | None) -> Floats | None:
        if own is None or theirs is None:
            return own
        return np.asarray(np.where(share[:, None, None] > 0, own + share[:, None, None] * (theirs - own), own))

    joints = mix(take.joints, other.joints)
    assert joints is not None
    return replace(take, joints=joints, extra=mix(take.extra, other.extra), picture=mix(take.picture, other.picture))
