"""Finding the bodies in one picture, from the front to the back.

The model prefers whoever is largest in its region. So each body that is found is painted out, and those behind are
sought in what is left.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.model import Body, Region, Silhouette
from coach.video.people import SMALLEST_REGION, Finder, Finders, is_made_up

#: Sizes from a body's bones, beyond which the model's silhouette has taken in a neighbour.
OWN_REACH = 0.35
#: Sizes from where a body's bones were, within which it is sought when its neighbours are hidden.
NEAR = 0.6
#: A body is made up unless its silhouette holds this share of its trunk and limbs,
LEAST_SOLID = 0.6
#: and is too hidden to be known if more than this share of them is behind others or outside the picture.
MOST_HIDDEN = 0.55
#: The same two for a sighting that is clear.
CLEARLY_SOLID = 0.8
CLEAR_HIDDEN = 0.35
#: Radians by which someone who was not in the picture before may lean.
NEWCOMER_LEAN = 0.7
#: The model has settled on a newcomer once another look moves their joints by less than this many sizes.
SETTLED = 0.12
MOST_LOOKS = 3
#: Two bodies are one if the silhouette of the first holds this share of the second.
SAME_BODY = 0.5


class Sighting(NamedTuple):
    """One body in one picture."""

    body: Body
    look: Floats
    silhouette: Silhouette
    #: The share of their trunk and limbs that is within the silhouette, of those that are not `hidden`.
    solid: float
    hidden: float
    #: Whether it can be believed by itself.
    is_clear: bool


class Canvas:
    """A picture, and those who have been found in it so far."""

    def __init__(self, image: Image.Image) -> None:
        self.image = image
        #: The picture without them.
        self.rest = image.copy()
        self.found: list[Sighting] = []

    def add(self, sighting: Sighting) -> None:
        """Paint someone out, unless they have been found already."""
        if self.share_covered(sighting.body) - sighting.hidden > SAME_BODY * (1 - sighting.hidden):
            return
        self.found.append(sighting)
        sighting.silhouette.paint_out(self.rest)

    def hides(self, points: Floats) -> NDArray[np.bool_]:
        """Whether each of (points, 2) is behind someone, or outside the picture."""
        hidden = ~_inside(points, self.image)
        for sighting in self.found:
            hidden |= sighting.silhouette.covers(points)
        return hidden

    def share_covered(self, body: Body) -> float:
        """Of its trunk and limbs."""
        return float(self.hides(looks.clothing(body)).mean())

    def sighting_in(self, finder: Finder, region: Region, near: Body | None = None) -> Sighting | None:
        """Whoever is left in a `region`, or only in the part of it that is `near` a body.

        The joints that are behind others are marked as unseen.
        """
        if not SMALLEST_REGION < region.side < 4 * max(self.image.size):
            return None
        body = finder.landmarker.find(self.rest, region, near, NEAR * looks.size(near) if near else 0)
        if body is None:
            return None
        places = looks.clothing(body)
        hidden = self.hides(places)
        if hidden.mean() > MOST_HIDDEN:
            return None
        silhouette = finder.landmarker.silhouette(region, body, OWN_REACH * looks.size(body))
        solid = float(silhouette.covers(places[~hidden]).mean())
        if solid < LEAST_SOLID or is_made_up(body):
            return None
        body.world[self.hides(body.picture) & _inside(body.picture, self.image), 3] = 0
        # With all else hidden, what is left has the shape of a body, whatever it shows.
        is_clear = near is None and solid >= CLEARLY_SOLID and hidden.mean() <= CLEAR_HIDDEN
        look = looks.look_of(self.image, body, hidden)
        return Sighting(body, look, silhouette, solid, float(hidden.mean()), bool(is_clear))

    def newcomers_in(self, regions: Sequence[Region], finder: Finder) -> list[Sighting]:
        """The same from rough `regions`, with more proof: the model can make a body out of a tree or a window."""
        return [sighting for region in regions if (sighting := self._newcomer_in(finder, region))]

    def _newcomer_in(self, finder: Finder, region: Region) -> Sighting | None:
        before = finder.landmarker.find(self.rest, region) if region.side > SMALLEST_REGION else None
        for _ in range(MOST_LOOKS):
            if before is None or abs(before.region.angle) > NEWCOMER_LEAN:
                return None
            sighting = self.sighting_in(finder, before.region)
            if sighting is None:
                return None
            if looks.pose_apart(before.picture, sighting.body.picture) < SETTLED * looks.size(before):
                return sighting if sighting.is_clear else None
            before = sighting.body
        return None


Search = Callable[[Finder], list[Sighting]]


class Searchers:
    """Threads that search pictures."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._finders = Finders()

    def start(self, search: Search) -> Future[list[Sighting]]:
        """One search, of a canvas that no longer changes."""
        return self._pool.submit(lambda: search(self._finders.own()))

    def find(self, canvas: Canvas, searches: Sequence[Search]) -> None:
        """Do all the `searches` at once, and then add those whom they found to the `canvas`, the surest first."""
        begun = [self.start(search) for search in searches]
        found = [sighting for search in begun for sighting in search.result()]
        for sighting in sorted(found, key=lambda sighting: -sighting.solid):
            canvas.add(sighting)


def front_to_back(bodies: Sequence[Body]) -> list[list[int]]:
    """The indices of `bodies` in rows. Nobody is near a larger person who is in their own row or a later one."""
    row_of: dict[int, int] = {}
    for index in sorted(range(len(bodies)), key=lambda index: -bodies[index].region.side):
        in_front = [row for other, row in row_of.items() if _reaches_into(bodies[other], bodies[index].region)]
        row_of[index] = max(in_front, default=-1) + 1
    return [[index for index in row_of if row_of[index] == row] for row in sorted(set(row_of.values()))]


def _inside(points: Floats, image: Image.Image) -> NDArray[np.bool_]:
    return np.asarray(((points >= 0) & (points < image.size)).all(axis=1))


def _reaches_into(body: Body, region: Region) -> bool:
    """Whether a body is in the middle part of a region, where the model may take it for the region's own."""
    places = looks.clothing(body)
    return bool((abs(places - (region.x, region.y)) < (0.3 * region.side, 0.5 * region.side)).all(axis=1).any())
