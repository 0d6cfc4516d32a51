"""One person's landmarks through a video."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from coach.messages import PoseFrame
from coach.motion.motion import Floats
from coach.motion.runs import runs_of
from coach.video.association import Detection
from coach.video.looks import LOOK_SHAPE
from coach.video.model import Body, Region
from coach.video.pose_model import LANDMARKS

#: Seconds either side (one standard deviation) over which a landmark's jitter is smoothed: in the picture, and in
#: metres, whose depth is noisier. The smoothing is centred, so it delays nothing.
PICTURE_SMOOTHING, WORLD_SMOOTHING = 0.03, 0.045
#: A landmark that is further than this share of its region from where it was is not mixed with that.
LEAP = 0.06
#: Frames either side that are mixed in.
REACH = 3
#: Frames that are smoothed at once. It bounds the memory that a long video takes.
AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class Track:
    """Each array has a row for each frame, which is NaN where the person was not found."""

    times: Floats
    #: (frames, landmarks, 2) in pixels.
    picture: Floats
    #: (frames, landmarks, 4) as in `Body`.
    world: Floats
    #: (frames, 4) the fields of `Region`.
    regions: Floats
    #: Each frame's look, at low precision to spare a long video's memory.
    looks: NDArray[np.float16]

    @classmethod
    def of(cls, found: Iterable[tuple[float, Body | None, Floats | None]]) -> "Track":
        """From times, bodies and looks, in any order."""
        rows = sorted(found, key=lambda row: row[0])
        shapes = (LANDMARKS, 2), (LANDMARKS, 4), (len(Region._fields),), LOOK_SHAPE
        arrays = [np.full((len(rows), *shape), np.nan) for shape in shapes]
        for index, (_, body, look) in enumerate(rows):
            for array, values in zip(arrays, (*body, look) if body else (), strict=False):
                array[index] = values
        picture, world, regions, looks = arrays
        times = np.array([t for t, *_ in rows], np.float64)
        return cls(times, picture, world, regions, looks.astype(np.float16))

    @classmethod
    def joined(cls, tracks: Sequence["Track"]) -> "Track":
        """One track from several. Where two have a frame, a body wins over a gap, and then the later track."""
        arrays = [np.concatenate([getattr(track, field.name) for track in tracks]) for field in fields(cls)]
        whole = cls(*arrays)
        order = np.lexsort((np.arange(len(whole.times)), whole.seen, whole.times))
        kept = order[np.diff(whole.times[order], append=np.inf) > 1e-6]
        return cls(*(array[kept] for array in arrays))

    @property
    def seen(self) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        """(frames,) whether the person was found."""
        return np.isfinite(self.regions[:, 0]).reshape(len(self.times))

    def body(self, frame: int) -> Body | None:
        """The person in one frame."""
        found = np.isfinite(self.regions[frame, 0])
        return Body(self.picture[frame], self.world[frame], Region(*self.regions[frame].tolist())) if found else None

    def detection(self, frame: int) -> Detection:
        """The same with their look, in a frame in which they were found."""
        body = self.body(frame)
        assert body
        return Detection(float(self.times[frame]), body, self.looks[frame].astype(np.float64))

    def without(self, frames: NDArray[np.bool_]) -> "Track":
        """With gaps at these `frames`."""
        if not frames.any():
            return self
        arrays = [getattr(self, field.name).copy() for field in fields(self) if field.name != "times"]
        for array in arrays:
            array[frames] = np.nan
        return Track(self.times, *arrays)

    def gaps(self, longer_than: float) -> list[tuple[float, float]]:
        """The first and last time of each stretch in which the person was not found."""
        spans = [(float(self.times[first]), float(self.times[stop - 1])) for first, stop in runs_of(~self.seen)]
        return [(first, last) for first, last in spans if last - first > longer_than]

    def _part(self, frames: slice) -> "Track":
        return Track(*(getattr(self, field.name)[frames] for field in fields(self)))

    def _smoothed(self) -> "Track":
        sums = [array.copy() for array in (self.picture, self.world)]
        totals = [np.ones((*array.shape[:2], 1)) for array in sums]
        for shift in range(1, REACH + 1):
            early, late = slice(None, -shift), slice(shift, None)
            moved = np.linalg.norm(self.picture[late] - self.picture[early], axis=2, keepdims=True)
            near = moved < LEAP * shift * self.regions[late, 2, None, None]
            seconds = (self.times[late] - self.times[early])[:, None, None]
            for own, total, array, spread in zip(
                sums, totals, (self.picture, self.world), (PICTURE_SMOOTHING, WORLD_SMOOTHING), strict=True
            ):
                weight = near * np.exp(-((seconds / spread) ** 2) / 2)
                for to, source in ((early, late), (late, early)):
                    own[to] += weight * np.nan_to_num(array[source])
                    total[to] += weight
        return replace(self, picture=sums[0] / totals[0], world=sums[1] / totals[1])

    def messages(self, size: tuple[int, int]) -> Iterator[PoseFrame]:
        """With less jitter, as a camera would send it in the model's layout, from pictures of this `size`."""
        for first in range(0, len(self.times), AT_ONCE):
            before = min(first, REACH)
            around = self._part(slice(first - before, first + AT_ONCE + REACH))._smoothed()
            part = around._part(slice(before, before + AT_ONCE))
            for t, picture, world, seen in zip(part.times, part.picture, part.world, part.seen, strict=True):
                points, shares = (world.round(4).tolist(), (picture / size).round(4).tolist()) if seen else ([], None)
                yield PoseFrame(round(float(t), 4), points=points, picture=shares)
