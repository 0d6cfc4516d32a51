"""Holding the tracker's people against `labels.txt`."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coach.video import looks
from coach.video.track import Track

#: The width of the picture in which the labels were read.
WIDTH = 1440
#: A body is a labelled person's if it is this many of their trunks from their label, and no more than this many times
#: larger or smaller than they usually are.
NEAR = 0.5
SIZE = 1.8


class Label(NamedTuple):
    """One person, at each of the times."""

    name: str
    trunk: float
    #: NaN where they cannot be seen.
    places: list[float]
    in_view: list[bool]

    @property
    def is_mostly_in_view(self) -> bool:
        return 2 * sum(self.in_view) > len(self.in_view)


class Labels(NamedTuple):
    """Of one video."""

    times: list[float]
    people: list[Label]

    def person_at(self, moment: int, x: float, trunk: float) -> str | None:
        """Whose body this is."""

        def distance(label: Label) -> float:
            across = abs(x - label.places[moment]) / label.trunk / NEAR
            return float(np.nan_to_num(np.hypot(across, np.log(trunk / label.trunk) / np.log(SIZE)), nan=np.inf))

        nearest = min(self.people, key=distance)
        return nearest.name if distance(nearest) < np.sqrt(2) else None

    def people_in(self, track: Track, width: int) -> list[str | None]:
        """Whom a track is on, at each of the times at which it is on anybody."""
        found = []
        for moment, t in enumerate(self.times):
            if body := track.body(int(abs(track.times - t).argmin())):
                x = looks.trunk(body)[:, 0].mean()
                found.append(self.person_at(moment, x * WIDTH / width, looks.size(body) * WIDTH / width))
        return found


def usual(names: list[str | None]) -> str | None:
    """The person that a track is mostly on."""
    return next((name for name, _ in Counter(filter(None, names)).most_common(1)), None)


def read_labels() -> dict[str, Labels]:
    """By video."""
    videos: dict[str, Labels] = {}
    for line in Path(__file__).with_name("labels.txt").read_text().splitlines():
        if not line or line.startswith("#"):
            continue
        name, *fields = line.split()
        if not line.startswith(" "):
            videos[name] = labels = Labels([float(field) for field in fields], [])
            continue
        places = [np.nan if field == "-" else float(field.strip("()")) for field in fields[1:]]
        labels.people.append(Label(name, float(fields[0]), places, [field.isdigit() for field in fields[1:]]))
    return videos
