"""Finding the people in one picture."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.model import Body, Region
from coach.video.pose_model import MODEL

#: The detector's confidence from which the landmark model is asked. It is the better judge.
WORTH_A_LOOK = 0.3
#: A click is on a body if it is within this many of its sizes.
ON_THE_BODY = 0.6
#: The sides, as shares of the picture's height, of the regions that are tried around a click.
CLICK_SIDES = (0.35, 0.6, 1.0)
#: The mean visibility of a body's core, below which the model has made it up.
LEAST_VISIBLE = 0.5
#: Pixels.
SMALLEST_REGION = 16


class Person(NamedTuple):
    """A body, and how it looks."""

    body: Body
    look: Floats


def is_made_up(body: Body) -> bool:
    """Whether the model has only guessed most of it."""
    return bool(body.world[looks.CORE, 3].mean() < LEAST_VISIBLE)


def person_of(image: Image.Image, body: Body | None) -> Person | None:
    """The person whose `body` was found in `image`, if it is more than a guess."""
    if body is None or is_made_up(body):
        return None
    return Person(body, looks.look_of(image, body))


class Finder:
    """Both models, for one thread at a time."""

    def __init__(self, threads: int = 1) -> None:
        self.landmarker = MODEL.landmarker("full", threads)
        self.detector = MODEL.detector()

    def in_region(
        self, image: Image.Image, region: Region, near: Body | None = None, reach: float = 0
    ) -> Person | None:
        """The person in `region`. All further than `reach` of its sizes from the body `near` is hidden."""
        if not SMALLEST_REGION < region.side < 8 * max(image.size):
            return None
        return person_of(image, self.landmarker.find(image, region, near, reach * looks.size(near) if near else 0))

    def settled(self, image: Image.Image, region: Region) -> Person | None:
        """The same from a rough `region`: the model looks again where it first saw them."""
        rough = self.landmarker.find(image, region) if region.side > SMALLEST_REGION else None
        return rough and self.in_region(image, rough.region)

    def candidates(self, image: Image.Image, *, closely: bool) -> list[Region]:
        """Regions that may hold someone. Looking `closely` finds small faces too, and takes four times as long."""
        regions: list[Region] = []
        for square in _squares(image.size, closely=closely):
            for region in self.detector.find(image, square, WORTH_A_LOOK):
                if not any(_overlap(region, known) for known in regions):
                    regions.append(region)
        return regions

    def everyone(self, image: Image.Image) -> list[Person]:
        """All who can be found."""
        people: list[Person] = []
        found = [person for region in self.candidates(image, closely=True) if (person := self.settled(image, region))]
        found = [person for person in found if _is_in_picture(person.body, image)]
        for person in sorted(found, key=lambda person: -person.body.world[:, 3].mean()):
            if not any(looks.is_same(known.body, person.body) for known in people):
                people.append(person)
        return people

    def clicked(self, image: Image.Image, point: Floats, people: list[Person]) -> Person | None:
        """Whoever is at `point`: one of `people`, or someone whose face the detector cannot see."""

        def distance(person: Person) -> float:
            return looks.distance_to(person.body, point)

        nearest = min(people, key=distance, default=None)
        if nearest is None or distance(nearest) > ON_THE_BODY / 3:
            regions = [Region(point[0], point[1], share * image.height) for share in CLICK_SIDES]
            others = [person for region in regions if (person := self.settled(image, region))]
            nearest = min([*people, *others], key=distance, default=None)
        return nearest if nearest and distance(nearest) <= ON_THE_BODY else None


class Finders(threading.local):
    """One for each thread, which is made when that first needs it."""

    _finder: Finder | None = None

    def own(self) -> Finder:
        """This thread's."""
        if self._finder is None:
            self._finder = Finder()
        return self._finder


def _is_in_picture(body: Body, image: Image.Image) -> bool:
    """The model can make a body of what is repeated beyond the picture's edge."""
    shoulders = looks.trunk(body)[0]
    return bool((shoulders > 0).all() and (shoulders < image.size).all())


def _squares(size: tuple[int, int], *, closely: bool) -> Iterator[Region]:
    """The whole picture; then, if `closely`, overlapping squares of it."""
    width, height = size
    yield Region(width / 2, height / 2, max(size))
    side = min(*size, 0.6 * max(size))
    across, down = (np.linspace(side / 2, end - side / 2, int(np.ceil(1.6 * (end / side - 1))) + 1) for end in size)
    yield from (Region(x, y, side) for x in across.tolist() for y in down.tolist() if closely)


def _overlap(a: Region, b: Region) -> bool:
    return bool(np.hypot(a.x - b.x, a.y - b.y) < 0.06 * a.side and 0.7 < a.side / b.side < 1.4)
