"""Frames, and the motion that a run of them makes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.motion.body import JOINT, JOINTS, LEG_LENGTH, LINE_LENGTHS, SEGMENTS, opposite
from coach.motion.sensors import PROFILES, Sensor, SensorProfile

Floats = NDArray[np.float64]

_ABSENT = (np.nan, np.nan, np.nan, 0.0)
_DROPPED_FRAME = 1.75  # a step this many times the usual one has lost a frame
_OPPOSITE = [JOINT[opposite(name)] for name in JOINTS]


class Frame(NamedTuple):
    """One instant of one dancer."""

    #: Seconds on the sender's clock.
    t: float
    #: (joints, 4): x, y, z and confidence, in the order of JOINTS. An absent joint is NaN.
    joints: Floats

    @classmethod
    def of(cls, t: float, joints: Mapping[str, Sequence[float | None] | None]) -> Frame:
        """A frame from `[x, y, z]` or `[x, y, z, confidence]` by joint name. Other names are ignored."""
        numbers: list[float | None] = []
        for name in JOINTS:
            point = joints.get(name) or _ABSENT
            numbers += point
            if len(point) == 3:
                numbers.append(1.0)
        return cls(t, np.array(numbers, dtype=np.float64).reshape(len(JOINTS), 4))

    def named(self) -> dict[str, list[float]]:
        """The joints that are present, by name; a confidence of 1 is left out."""
        there = present(self.joints).tolist()
        return {
            name: point[:3] if point[3] == 1 else point
            for name, point, seen in zip(JOINTS, self.joints.tolist(), there, strict=True)
            if seen
        }


@dataclass(frozen=True, eq=False)
class Motion:
    """A dancer's frames in the order that they came. Iterating gives each `Frame`."""

    #: (frames,) seconds, as the source stamped them: they may be uneven, or even wrong.
    times: Floats
    #: (frames, joints, 4), as in `Frame.joints`.
    joints: Floats
    sensor: Sensor = "mocap"

    @classmethod
    def of(cls, times: Floats, points: Floats, sensor: Sensor = "mocap") -> Motion:
        """A motion from (frames, joints, 3) positions that are all fully trusted."""
        confidence = np.isfinite(points).all(axis=2, keepdims=True)
        return cls(np.asarray(times, np.float64), np.concatenate([points, confidence], 2, dtype=np.float64), sensor)

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[Frame]:
        return map(Frame, self.times.tolist(), np.ascontiguousarray(self.joints))

    def __getitem__(self, frames: slice | NDArray[np.intp] | NDArray[np.bool_]) -> Motion:
        return replace(self, times=self.times[frames], joints=self.joints[frames])

    @property
    def points(self) -> Floats:
        """(frames, joints, 3) positions in metres."""
        return self.joints[..., :3]

    @property
    def profile(self) -> SensorProfile:
        """What its sensor can see."""
        return PROFILES[self.sensor]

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
        return replace(self, joints=np.ascontiguousarray(self.joints[:, _OPPOSITE] * [-1, 1, 1, 1]))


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
