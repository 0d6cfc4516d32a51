"""What a file holds before it is interpreted, and what is made of it after."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.messages import Clock, PoseFrame, Start
from coach.motion.body import ALL_JOINTS
from coach.motion.motion import ABSENT, Floats, Frame, Motion
from coach.motion.sensors import Sensor

#: What coach writes as `version` in the start line of a file or a journal.
JSONL_VERSION = 1

#: For a video, gives its start and its frames as a camera would have sent them.
AsSent = Callable[[], Iterable[Start | PoseFrame]]


@dataclass(eq=False)
class Capture:
    """Named points through time, in a file's own units and axes."""

    names: list[str]
    #: (frames, names, 3), NaN where missing. Single precision is allowed, to halve a long file's memory.
    points: NDArray[np.floating[Any]]
    #: (frames,) seconds, if the file says.
    times: Floats | None = None
    #: (frames, names), from 0 to 1.
    confidence: Floats | None = None
    #: (frames, names, 4) quaternions x, y, z, w.
    rotations: Floats | None = None
    #: Each point's parent, or -1, where the file has a skeleton. Parents come first.
    parents: list[int] | None = None
    #: The unit that the file states, as a key of `space.UNITS`.
    units: str | None = None
    #: The points are in this device's order, whatever their names.
    layout: str | None = None
    #: The frame rate that nearly all files of this kind have, if there is one.
    usual_fps: float | None = None
    sensor: Sensor = "mocap"
    #: The points are our joints as a sender gave them: metres and Y up unless plainly not, and never mended.
    live: bool = False
    #: It is a table that coach wrote, so its sensor is known, and its axes are ours and level.
    from_coach: bool = False
    #: The settings that a recorded take was danced with.
    start: Start = field(default_factory=Start)
    #: Readings of the music's clock, by the number of frames that came before them.
    clock: dict[int, list[Clock]] = field(default_factory=dict)
    #: The time of the file's first frame, if that frame was not read.
    origin: float | None = None
    #: Points in the file that were not read.
    ignored: list[str] = field(default_factory=list)
    #: As in `Motion`, for frames that are already ours.
    picture: Floats | None = None
    aspect: float = 1.0
    as_sent: AsSent | None = None
    quarter_turns: int = 0
    #: (frames,) each frame's number from 0, where the file may leave some out.
    numbers: Floats | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """A file's motion, and how it was understood."""

    motion: Motion
    start: Start = field(default_factory=Start)
    clock: dict[int, list[Clock]] = field(default_factory=dict)
    format: str = ""
    #: For each joint that was found, what in the file it comes from.
    sources: dict[str, str] = field(default_factory=dict)
    units: str = "m"
    up: str = "+y"
    handedness: str = "right"
    #: Leading frames that were a calibration pose.
    calibration: int = 0
    people: list[str] = field(default_factory=list)
    #: For bare sensors: each one's body part, and those whose part is in doubt.
    parts: dict[str, str] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)
    #: (frames, parts, 3) the sensors themselves, on the motion's axes.
    sensors: Floats | None = None
    #: Points in a file of frames that are not among our joints.
    ignored: list[str] = field(default_factory=list)
    #: What a user should know: frames that were unreadable or cut off, and anything that had to be assumed.
    warnings: list[str] = field(default_factory=list)
    as_sent: AsSent | None = None
    #: For a video: the turns anticlockwise that stood its dancer upright.
    quarter_turns: int = 0
    #: Neither the file nor the user said how many frames it has in a second.
    rate_assumed: bool = False

    @property
    def dance(self) -> Motion:
        """The motion to learn a reference from. A calibration pose keeps its time, but is not seen."""
        if not self.calibration:
            return self.motion

        def without_it(array: Floats) -> Floats:
            array = array.copy()
            array[: self.calibration] = array[1] if self.calibration == 1 else ABSENT[: array.shape[2]]
            return array

        return self.motion.remade(self.motion.times, without_it)

    def stretch(self, first: float, last: float, *, origin: float | None = None) -> "Recording":
        """The frames from `first` to `last` seconds after `origin`, which is the first frame's time if not given."""
        times = self.motion.times
        since = times - (next(iter(times[np.isfinite(times)]), 0) if origin is None else origin)
        kept = np.flatnonzero((since >= first - 1e-9) & (since <= last + 1e-9))
        if not len(kept):
            raise FormatError(f"it has no frames between {first:g} and {last:g} s")
        clock: dict[int, list[Clock]] = {}
        for index, readings in self.clock.items():
            if index <= kept[-1]:
                clock.setdefault(int(np.searchsorted(kept, index)), []).extend(readings)
        sensors = None if self.sensors is None else self.sensors[kept]
        return replace(
            self,
            motion=self.motion[kept],
            clock=clock,
            sensors=sensors,
            calibration=int((kept < self.calibration).sum()),
        )

    def events(self) -> Iterator[Frame | Clock]:
        """The frames and clock readings, in the order that they came."""
        for index, frame in enumerate(self.motion):
            yield from self.clock.get(index, ())
            yield frame
        yield from self.clock.get(len(self.motion), ())


def live_capture(motion: Motion, start: Start, clock: dict[int, list[Clock]]) -> Capture:
    """A capture of frames that are already ours."""
    joints = motion.with_extra()
    return Capture(
        list(ALL_JOINTS[: joints.shape[1]]),
        joints[..., :3],
        motion.times,
        joints[..., 3],
        sensor=motion.sensor,
        live=True,
        start=start,
        clock=clock,
        picture=motion.picture,
        aspect=motion.aspect,
    )
