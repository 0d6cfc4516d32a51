"""What a file holds before it is interpreted, and what is made of it after."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from coach.messages import Clock, Start
from coach.motion.motion import Floats, Frame, Motion, Sensor


@dataclass(eq=False)
class Capture:
    """Named points through time, in a file's own units and axes."""

    names: list[str]
    #: (frames,) seconds.
    times: Floats
    #: (frames, names, 4): x, y, z and confidence. A missing point is NaN.
    points: Floats
    #: Each point's parent, or -1, where the file has a skeleton.
    parents: list[int] | None = None
    sensor: Sensor = "mocap"
    #: The format prescribes metres and Y up, so only plain evidence overrules them.
    standard_space: bool = False
    #: The settings that a recorded take was danced with.
    start: Start = field(default_factory=Start)
    #: Readings of the music's clock, by the number of frames that came before them.
    clock: dict[int, list[Clock]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Recording:
    """A file's motion, and how it was understood."""

    motion: Motion
    start: Start = field(default_factory=Start)
    clock: dict[int, list[Clock]] = field(default_factory=dict)
    format: str = ""
    #: For each joint that was found, what the file calls it.
    sources: dict[str, str] = field(default_factory=dict)
    units: str = "m"
    up: str = "+y"
    #: What a user should know about the file: frames that were unreadable, cut off or set aside.
    warnings: list[str] = field(default_factory=list)

    def events(self) -> Iterator[Frame | Clock]:
        """The frames and clock readings, in the order that they came."""
        for index, frame in enumerate(self.motion):
            yield from self.clock.get(index, ())
            yield frame
