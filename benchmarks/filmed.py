"""Changing a filmed take in known ways, in its picture as well as in its joints. Its noise stays real."""

from dataclasses import replace

import numpy as np

from coach import Motion
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS, opposite
from coach.motion.motion import Floats

#: Seconds over which a change sets in and wears off.
EASE = 0.3
#: How far below the shoulder each joint of a hanging arm is, in trunks, and what share of that it hangs outward.
HANGING, OUTWARD = {"elbow": 0.5, "wrist": 0.95, "fingers": 1.06}, 0.2

Span = tuple[float, float]


def between(take: Motion, first: float, last: float) -> Motion:
    """A stretch, timed from its own start."""
    take = take[(first <= take.times) & (take.times <= last)]
    return replace(take, times=take.times - take.times[0])


def showing(take: Motion, moments: Floats, times: Floats) -> Motion:
    """The frames nearest to `moments`, at `times`."""
    return replace(take[np.abs(moments[:, None] - take.times).argmin(axis=1)], times=times)


def at_rate(take: Motion, fps: float) -> Motion:
    """Only the frames that a slower tracker would have seen."""
    wanted = np.arange(0, take.times[-1], 1 / fps)
    return take[np.unique(np.abs(wanted[:, None] - take.times).argmin(axis=1))]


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


def blended(take: Motion, other: Motion, span: Span) -> Motion:
    """`take`, but `other` during `span`."""
    return _mixed(take, other, _ease(take, span))


def in_place_of(take: Motion, stranger: Motion) -> Motion:
    """`stranger` at the times of `take`, standing where its dancer does and as large in the picture."""
    other = showing(stranger, take.times % stranger.times[-1], take.times)
    own, theirs = _picture(take), _picture(other)
    scale = _trunk(own) / _trunk(theirs) * np.array([other.aspect / take.aspect, 1])
    picture = np.nanmedian(own[:, JOINT["pelvis"]], axis=0) + scale * (theirs - theirs[:, [JOINT["pelvis"]]])
    return replace(other, picture=picture, aspect=take.aspect)


def arm_hanging(take: Motion, side: str) -> Motion:
    """With one arm down throughout."""
    assert take.extra is not None
    points, picture = np.concatenate([take.joints, take.extra], axis=1), _picture(take).copy()
    shoulder, other = JOINT[f"{side}_shoulder"], JOINT[opposite(f"{side}_shoulder")]
    for array in (points[..., :3], picture):
        down = _trunk(array)
        for name, drop in HANGING.items():
            joint = ALL_JOINTS.index(f"{side}_{name}")
            array[:, joint] = array[:, shoulder]
            array[:, joint, 0] += OUTWARD * drop * (array[:, shoulder, 0] - array[:, other, 0])
            array[:, joint, 1] += drop * down
    return replace(take, joints=points[:, : len(JOINTS)], extra=points[:, len(JOINTS) :], picture=picture)


def raised(take: Motion, side: str, span: Span) -> float:
    """The mean degrees that an arm is seen to be from hanging, during `span`."""
    part, arm = between(take, *span), [JOINT[f"{side}_{name}"] for name in ("shoulder", "elbow", "wrist")]
    across, down = np.moveaxis(np.diff(_picture(part)[:, arm], axis=1), 2, 0)
    angles = np.degrees(np.arctan2(abs(across) * take.aspect, down))
    return float(np.mean(np.nan_to_num(angles) * (part.joints[:, arm[1:], 3] > 0.6)))


def shows_legs(take: Motion) -> bool:
    """Whether the feet are mostly in view."""
    return bool(np.nanmedian(take.joints[:, JOINT["left_ankle"], 3]) > 0.5)


def _picture(take: Motion) -> Floats:
    assert take.picture is not None
    return take.picture


def _trunk(points: Floats) -> float:
    """From the neck to the pelvis, along Y."""
    return float(np.nanmedian(points[:, JOINT["pelvis"], 1] - points[:, JOINT["neck"], 1]))


def _ease(take: Motion, span: Span) -> Floats:
    return np.asarray(np.clip(np.minimum(take.times - span[0], span[1] - take.times) / EASE, 0, 1))


def _mixed(take: Motion, other: Motion, share: Floats) -> Motion:
    weight = share[:, None, None]

    def mix(own: Floats | None, theirs: Floats | None) -> Floats:
        assert own is not None and theirs is not None
        return np.asarray(np.where(weight > 0, own + weight * (theirs - own), own))

    arrays = {name: mix(getattr(take, name), getattr(other, name)) for name in ("joints", "extra", "picture")}
    return Motion(take.times, sensor=take.sensor, aspect=take.aspect, **arrays)
