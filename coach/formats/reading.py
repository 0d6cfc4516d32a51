"""What every reader is given, and the limits that it keeps to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from coach.api.reading import ReadOptions
from coach.errors import FormatError

MOST_BYTES = 2 * 1024**3
#: Joints, markers or sensors in one file.
MOST_POINTS = 2000
#: Joints from a skeleton's root to its furthest tip.
MOST_DEPTH = 200
#: Over eleven hours at 120 a second.
MOST_FRAMES = 5_000_000
#: Frames times points: three hours of a 150-joint rig at 120 a second.
MOST_SAMPLES = 200_000_000


class SeveralPeopleError(FormatError):
    """A file holds more than one person, and none of them was chosen."""

    def __init__(self, message: str, people: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.people = list(people)


@dataclass
class Reading:
    """One file being read."""

    path: Path = Path("motion")
    options: ReadOptions = field(default_factory=ReadOptions)
    #: Told the share of the file that has been read.
    progress: Callable[[float], None] = lambda _: None
    #: Whether it is to be a reference, and so is worth more time.
    teacher: bool = False
    warnings: list[str] = field(default_factory=list)
    people: list[str] = field(default_factory=list)

    def choose_person(self, people: Sequence[str]) -> int:
        """The index of the person whom the options name, by name or by number from 1."""
        if len(people) < 2:
            return 0
        self.people = list(people)
        wanted = (self.options.person or "").casefold()
        for names in ([person.casefold() for person in people], [str(n + 1) for n in range(len(people))]):
            if wanted in names:
                return names.index(wanted)
        listed = ", ".join(people[:12])
        raise SeveralPeopleError(f"it holds {len(people)} people ({listed:.300}); choose one with --person", people)


def check_size(frames: int, points: int) -> None:
    """Refuse a file that is past the limits, before room is made for it."""
    if points > MOST_POINTS:
        raise FormatError(f"it has more than {MOST_POINTS} joints or markers, which is the limit")
    if frames > MOST_FRAMES or frames * points > MOST_SAMPLES:
        most = min(MOST_FRAMES, MOST_SAMPLES // max(points, 1))
        raise FormatError(f"it has more than {most:,} frames, the limit for {points} joints or markers; split it")
