"""Looking for people who are not being followed: where someone has stood before, and for faces in tiles."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
from PIL import Image

from coach.video import looks
from coach.video.everyone.sightings import CLEAR_HIDDEN, NEWCOMER_LEAN, Canvas, Searchers, Sighting
from coach.video.model import Body, Region
from coach.video.people import WORTH_A_LOOK, Finder

#: The sides of the tiles, as shares of the picture's shorter side. The detector needs a face of some 15 pixels in 224.
TILES = (1.0, 0.55, 0.33)
#: How many tiles lie over each point, along one side.
OVERLAP = 1.4
#: A face in a tile belongs to a body of no more than this many tiles. A larger one is found in a larger tile.
LARGEST_IN_TILE = 2.0
#: Two places are one if they are within this many sizes, and neither is this many times larger.
SAME_PLACE = 0.5
SAME_SIZE = 1.35
#: Seconds after a look in vain before a place is looked at again: at first, and at most.
FIRST_WAIT = 0.1
LONGEST_WAIT = 2.5
#: The most places that are kept. Those that have been empty longest go.
MOST_PLACES = 60


def tiles_of(size: tuple[int, int]) -> Iterator[Region]:
    """Squares that cover a picture, the largest first."""
    for share in TILES:
        side = share * min(size)
        across, down = (np.linspace(side / 2, end - side / 2, round(OVERLAP * (end / side - 1)) + 1) for end in size)
        yield from (Region(x, y, side) for y in down.tolist() for x in across.tolist())


def newcomers_in_tile(canvas: Canvas, tile: Region, finder: Finder) -> list[Sighting]:
    """Those whose faces are left in a `tile`."""
    largest = LARGEST_IN_TILE * tile.side if tile.side < min(canvas.image.size) else np.inf
    regions = finder.detector.find(canvas.rest, tile, WORTH_A_LOOK)
    return canvas.newcomers_in(
        [one for one in regions if abs(one.angle) < NEWCOMER_LEAN and one.side < largest], finder
    )


def everyone_in(searchers: Searchers, image: Image.Image) -> list[Body]:
    """By looking in every tile. That takes as long as following five people for a second."""
    canvas = Canvas(image)
    for _, tiles in groupby(tiles_of(image.size), lambda tile: tile.side):
        searchers.find(canvas, [partial(newcomers_in_tile, canvas, tile) for tile in tiles])
    return [sighting.body for sighting in canvas.found]


@dataclass
class _Place:
    body: Body
    #: When it is next worth a look, and the wait after that.
    due: float
    wait: float = FIRST_WAIT


class Places:
    """Where people have stood. Dancers keep to their places, and come back to them."""

    def __init__(self) -> None:
        self._places: list[_Place] = []

    def add(self, body: Body, t: float) -> None:
        """Someone was here until `t`."""
        self._places = [place for place in self._places if not _is_same_place(place.body, body)]
        self._places.append(_Place(body, t))
        del self._places[:-MOST_PLACES]

    def due(self, canvas: Canvas, t: float, most: int) -> list[Region]:
        """The regions of those that are in sight, and most worth a look now."""
        regions: list[Region] = []
        for place in sorted(self._places, key=lambda place: place.due):
            if place.due > t or len(regions) == most:
                break
            if any(_is_same_place(place.body, one.body) for one in canvas.found):
                continue
            if canvas.share_covered(place.body) > CLEAR_HIDDEN:
                continue
            place.due = t + place.wait
            place.wait = min(2 * place.wait, LONGEST_WAIT)
            regions.append(place.body.region._replace(angle=0.0))
        return regions


def _is_same_place(a: Body, b: Body) -> bool:
    growth = looks.size(a) / looks.size(b)
    near = np.hypot(a.region.x - b.region.x, a.region.y - b.region.y) < SAME_PLACE * looks.size(a)
    return bool(near and 1 / SAME_SIZE < growth < SAME_SIZE)
