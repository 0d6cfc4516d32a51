"""Frames, and the motion that a run of them makes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import ALL_JOINTS, EXTRA_JOINTS, JOINT, JOINTS, LEG_LENGTH, LINE_LENGTHS, SEGMENTS, opposite
from coach.motion.sensors import CAMERA, FLAT, PROFILES, Sensor, SensorProfile

Floats = NDArray[np.float64]

ABSENT = (np.nan, np.nan, np.nan, 0.0)
#: What a frame with no extra joints, and one with no picture, has in their place.
NO_EXTRA, NO_PICTURE = np.tile(ABSENT, (len(EXTRA_JOINTS), 1)), np.full((len(ALL_JOINTS), 2), np.nan)

_DROPPED_FRAME = 1.75  # a step this many times the usual one has lost a frame
_EXTRA_NAMES = frozenset(EXTRA_JOINTS)

Points = Mapping[str, Sequence[float | None] | None]


def _rows(points: Points, names: Sequence[str]) -> Floats:
    numbers: list[float | None] = []
    for name in names:
        point = points.get(name) or ABSENT
        numbers += point
        if len(point) == 3:
            numbers.append(1.0)
    return np.array(numbers, dtype=np.float64).reshape(len(names), 4)


def _by_name(rows: Floats, names: Sequence[str]) -> dict[str, list[float]]:
    return {
        name: point[:3] if point[3:] == [1] else point
        for name, point, seen in zip(names, rows.tolist(), present(rows).tolist(), strict=True)
        if seen
    }


def _opposites(names: Sequence[str]) -> list[int]:
    return [names.index(opposite(name)) for name in names]


@dataclass(slots=True, eq=False)
class Frame:
    """One instant of one dancer."""

    #: Seconds on the sender's clock.
    t: float
    #: (joints, 4): x, y, z and confidence, in the order of JOINTS. An absent joint is NaN.
    joints: Floats
    #: The same for EXTRA_JOINTS, if the sender has any.
    extra: Floats | None = None
    #: (all joints, 2) where each is in a camera's picture, as shares of it from the top left.
    picture: Floats | None = None
    #: That picture's width over its height.
    aspect: float = 1.0

    @classmethod
    def of(cls, t: float, joints: Points) -> Frame:
        """A frame from `[x, y, z]` or `[x, y, z, confidence]` by joint name. Unknown names are ignored."""
        return cls(t, _rows(joints, JOINTS), None if _EXTRA_NAMES.isdisjoint(joints) else _rows(joints, EXTRA_JOINTS))

    def named(self) -> dict[str, list[float]]:
        """The joints that are present, by name. A confidence of 1 is left out."""
        joints = _by_name(self.joints, JOINTS)
        return joints if self.extra is None else joints | _by_name(self.extra, EXTRA_JOINTS)

    def named_picture(self) -> dict[str, list[float]]:
        """The places in the picture that are known, by joint name."""
        return {} if self.picture is None else _by_name(self.picture, ALL_JOINTS)


@dataclass(frozen=True, eq=False)
class Motion:
    """A dancer's frames in the order that they came. Iterating gives each `Frame`."""

    #: (frames,) seconds, as the source stamped them: they may be uneven, or even wrong.
    times: Floats
    #: These arrays are those of `Frame`, with frames along a first axis.
    joints: Floats
    sensor: Sensor = "mocap"
    extra: Floats | None = None
    picture: Floats | None = None
    aspect: float = 1.0

    @classmethod
    def of(cls, times: Floats, points: Floats, sensor: Sensor = "mocap") -> Motion:
        """A motion from (frames, joints, 3) positions that are all fully trusted."""
        confidence = np.isfinite(points).all(axis=2, keepdims=True)
        return cls(np.asarray(times, np.float64), np.concatenate([points, confidence], 2, dtype=np.float64), sensor)

    @classmethod
    def of_frames(cls, frames: Sequence[Frame], sensor: Sensor = "mocap") -> Motion:
        """A motion from at least one frame."""

        def stacked(rows: list[Floats | None], absent: Floats) -> Floats | None:
            return None if all(row is None for row in rows) else np.stack([absent if r is None else r for r in rows])

        return cls(
            np.array([frame.t for frame in frames], np.float64),
            np.stack([frame.joints for frame in frames]),
            sensor,
            stacked([frame.extra for frame in frames], NO_EXTRA),
            stacked([frame.picture for frame in frames], NO_PICTURE),
            next((frame.aspect for frame in frames if frame.picture is not None), 1.0),
        )

    def with_extra(self) -> Floats:
        """(frames, joints, 4) in the order of ALL_JOINTS, or of JOINTS if there are no others."""
        return self.joints if self.extra is None else np.concatenate([self.joints, self.extra], axis=1)

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[Frame]:
        arrays = (
            repeat(None) if a is None else np.ascontiguousarray(a) for a in (self.joints, self.extra, self.picture)
        )
        return map(Frame, self.times.tolist(), *arrays, repeat(self.aspect))

    def __getitem__(self, frames: slice | NDArray[np.intp] | NDArray[np.bool_]) -> Motion:
        return self.remade(self.times[frames], lambda array: array[frames])

    def remade(self, times: Floats, change: Callable[[Floats], Floats]) -> Motion:
        """A motion at other `times`, with one `change` made to each of its (frames, points, 2 or 4) arrays."""
        extra, picture = (None if array is None else change(array) for array in (self.extra, self.picture))
        return replace(self, times=times, joints=change(self.joints), extra=extra, picture=picture)

    @property
    def points(self) -> Floats:
        """(frames, joints, 3) positions in metres."""
        return self.joints[..., :3]

    @cached_property
    def profile(self) -> SensorProfile:
        """What its sensor can see."""
        return profile_of(self.sensor, self.joints, self.picture)

    @property
    def fps(self) -> float:
        """The usual frame rate, leaving out gaps and wrong stamps; 0 if there is none."""
        steps = np.diff(self.times)
        steps = steps[steps > 0]
        if not len(steps):
            return 0.0
        # A mean, since the median of rounded stamps is off by their rounding.
        return float(1 / steps[steps < _DROPPED_FRAME * np.median(steps)].mean())

    def mirrored(self) -> Motion:
        """The mirror image: what the left side did, the right does."""

        def flipped(points: Floats, names: Sequence[str], width: float) -> Floats:
            points = np.take(points, _opposites(names), axis=1)
            points[..., 0] = width - points[..., 0]
            return points

        return replace(
            self,
            joints=flipped(self.joints, JOINTS, 0),
            extra=None if self.extra is None else flipped(self.extra, EXTRA_JOINTS, 0),
            picture=None if self.picture is None else flipped(self.picture, ALL_JOINTS, 1),
        )


def profile_of(sensor: Sensor, joints: Floats, picture: Floats | None) -> SensorProfile:
    """What a sensor can see, going by its (..., joints, 4) `joints` and its `picture` as well as by its name."""
    if not np.nan_to_num(joints[..., 2]).any():
        return FLAT
    return CAMERA if picture is not None and np.isfinite(picture).any() else PROFILES[sensor]


def pick_joints(stored: Floats, names: Sequence[str], wanted: Sequence[str]) -> Floats:
    """The `wanted` joints of a (frames, n, 2 or 4) array that holds the first n of `names`. The rest are absent."""
    out = np.tile(ABSENT[: stored.shape[2]], (len(stored), len(wanted), 1))
    for index, name in enumerate(names[: stored.shape[1]]):
        if name in wanted:
            out[:, wanted.index(name)] = stored[:, index]
    return out


def present(values: Floats) -> NDArray[np.bool_]:
    """For each point in (..., 3 or 4) `values`, whether it is there."""
    return np.asarray(np.isfinite(values).all(axis=-1))


def unit(vectors: Floats) -> Floats:
    """(..., 3) `vectors` at length 1. Zero stays zero."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def body_size(points: Floats) -> float:
    """The size of the body in (frames, joints, 3) `points`, where a typical adult in metres is 1.

    NaN if no segment is ever seen.
    """
    sample = points[:: max(1, len(points) // 2000)]
    seen = typical = 0.0
    for (inner, outer), share in zip(SEGMENTS.values(), LINE_LENGTHS, strict=False):
        lengths = np.linalg.norm(sample[:, JOINT[outer]] - sample[:, JOINT[inner]], axis=1)
        lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
        if len(lengths):
            seen += float(np.median(lengths))
            typical += share * LEG_LENGTH
    return seen / typical if typical else np.nan


def fill_trunk(joints: Floats, *, replace_given: bool = False) -> None:
    """Put pelvis and neck midway between the hips and the shoulders, in (..., joints, 4) `joints`."""
    for centre, pair in (("pelvis", "hip"), ("neck", "shoulder")):
        left, right = joints[..., JOINT[f"left_{pair}"], :], joints[..., JOINT[f"right_{pair}"], :]
        middle = (left + right) / 2
        middle[..., 3] = np.minimum(left[..., 3], right[..., 3])
        given = joints[..., JOINT[centre], :]
        use = present(middle) & (replace_given | ~present(given))
        np.copyto(given, middle, where=use[..., None])
