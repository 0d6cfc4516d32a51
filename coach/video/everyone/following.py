"""From picture to picture: one assignment gives each body to at most one run, and each run at most one body.

A run ends wherever its person is lost for more than a moment. `linking.py` says which runs are one person's.
"""

from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.optimize import linear_sum_assignment

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.everyone.searching import MOST_PLACES, Places, newcomers_in_tile, tiles_of
from coach.video.everyone.sightings import Canvas, Searchers, Sighting, front_to_back
from coach.video.model import Body, Region
from coach.video.people import Finder


class Following(NamedTuple):
    """Distances are in a body's sizes, and differences are those of `looks.py`."""

    #: Seconds for which a lost person is sought where they were heading. Then their run ends.
    patience: float = 0.45
    #: It also ends after this many seconds without a clear sighting.
    longest_doubt: float = 1.0
    #: Each of these costs 1: being this far from where they were heading, and this much further for each second;
    step: float = 0.35
    speed: float = 1.5
    #: being larger or smaller by this share; and looking this different.
    growth: float = 0.25
    look: float = 12.0
    #: A body is not theirs if the squares of those costs add up to more.
    dearest: float = 3.5
    #: Size and look cost this many times more in the first clear sighting for over this many seconds.
    after_doubt: float = 2.0
    brief_doubt: float = 0.15
    #: It plainly is if they add up to less than this.
    plain: float = 1.3
    #: The share of each picture in the running means of their look, their size and their velocity.
    look_share: float = 0.04
    size_share: float = 0.2
    velocity_share: float = 0.3
    #: Seconds that a run must last to be kept. The model's fancies are brief.
    shortest: float = 0.4
    #: Empty places that are looked at in each picture.
    places: int = 2
    #: Seconds from one tile that is searched for faces to the next.
    tile_every: float = 0.25


FOLLOWING = Following()


class Glimpse(NamedTuple):
    """Someone in one picture."""

    t: float
    body: Body
    look: Floats


class Run:
    """One person, for as long as they are followed without a break.

    Only a clear sighting changes what is expected of them. Otherwise one poor reading leads to a poorer, and the run
    wanders off to someone else.
    """

    def __init__(self, t: float, sighting: Sighting) -> None:
        #: Up to their last clear sighting.
        self.rows = [Glimpse(t, sighting.body, sighting.look)]
        self._doubtful: list[Glimpse] = []
        self._look = sighting.look
        self._side = sighting.body.region.side
        #: Pixels a second across the picture.
        self._velocity = 0.0

    @property
    def last(self) -> Glimpse:
        """Their last sighting, clear or not."""
        return (self._doubtful or self.rows)[-1]

    @property
    def is_young(self) -> bool:
        """Whether it is too short to be believed."""
        return self.rows[-1].t - self.rows[0].t < FOLLOWING.shortest

    def is_lost(self, t: float) -> bool:
        return t - self.last.t > FOLLOWING.patience or t - self.rows[-1].t > FOLLOWING.longest_doubt

    def expected(self, t: float) -> Body:
        """Their last body, moved on to where they were heading."""
        picture, world, region = self.last.body
        clear = self.rows[-1].body.region
        ahead = self._velocity * (t - self.last.t)
        region = Region(region.x + ahead, (region.y + clear.y) / 2, self._side, (region.angle + clear.angle) / 2)
        return Body(picture + np.array([ahead, 0]), world, region)

    def cost(self, t: float, sighting: Sighting) -> float:
        """Of taking a sighting for theirs."""
        reach = FOLLOWING.step + FOLLOWING.speed * (t - self.last.t)
        cost = (looks.apart(self.expected(t), sighting.body) / reach) ** 2
        if cost > FOLLOWING.dearest:
            return cost
        unlike = (np.log(sighting.body.region.side / self._side) / FOLLOWING.growth) ** 2
        unlike += (looks.tempered_difference(self._look, sighting.look) / FOLLOWING.look) ** 2
        if sighting.is_clear and t - self.rows[-1].t > FOLLOWING.brief_doubt:
            unlike *= FOLLOWING.after_doubt
        return float(cost + unlike)

    def add(self, t: float, sighting: Sighting) -> None:
        region = sighting.body.region
        velocity = (region.x - self.last.body.region.x) / (t - self.last.t)
        self._velocity += FOLLOWING.velocity_share * (velocity - self._velocity)
        self._doubtful.append(Glimpse(t, sighting.body, sighting.look))
        if not sighting.is_clear:
            return
        self.rows += self._doubtful
        self._doubtful = []
        self._side += FOLLOWING.size_share * (region.side - self._side)
        look = np.where(np.isnan(sighting.look), self._look, sighting.look)
        share = max(FOLLOWING.look_share, 1 / len(self.rows))
        self._look = np.where(np.isnan(self._look), look, self._look + share * (look - self._look))


class Runs:
    """Everyone's. Give it the pictures in order."""

    def __init__(self, searchers: Searchers, size: tuple[int, int], known: Iterable[Body]) -> None:
        """The `known` bodies are from anywhere in the video, and show where to look."""
        self._searchers = searchers
        self._tiles = cycle(tiles_of(size))
        self._next_tile_at = 0.0
        self._searching: Future[list[Sighting]] | None = None
        self._places = Places()
        for body in known:
            self._places.add(body, 0.0)
        self._going: list[Run] = []
        self._ended: list[Run] = []

    def so_far(self) -> list[list[Glimpse]]:
        """The rows of each."""
        return [list(run.rows) for run in (*self._ended, *self._going) if not run.is_young]

    def add(self, t: float, image: Image.Image) -> None:
        """Take the next picture."""
        self._end_lost_runs(t)
        canvas = Canvas(image)
        for row in front_to_back([run.expected(t) for run in self._going]):
            self._searchers.find(canvas, [partial(_carried_on, canvas, self._going[index], t) for index in row])
        places = self._places.due(canvas, t, FOLLOWING.places if self._going else MOST_PLACES)
        self._searchers.find(canvas, [partial(canvas.newcomers_in, [region]) for region in places])
        if t >= self._next_tile_at:
            self._search_next_tile(canvas, t)
        self._assign(t, canvas.found)

    def _search_next_tile(self, canvas: Canvas, t: float) -> None:
        """It goes on beside the next pictures, on a core that would otherwise wait."""
        for sighting in self._searching.result() if self._searching else ():
            self._places.add(sighting.body, t)
        self._searching = self._searchers.start(partial(newcomers_in_tile, canvas, next(self._tiles)))
        self._next_tile_at = t + FOLLOWING.tile_every

    def _end_lost_runs(self, t: float) -> None:
        for run in [run for run in self._going if run.is_lost(t)]:
            self._going.remove(run)
            if not run.is_young:
                self._ended.append(run)
                # A run's last bodies are often already half hidden, or half someone else's.
                self._places.add(run.rows[max(len(run.rows) - 8, len(run.rows) // 2)].body, t)

    def _assign(self, t: float, sightings: list[Sighting]) -> None:
        costs = np.array([[run.cost(t, sighting) for sighting in sightings] for run in self._going])
        costs = np.minimum(costs.reshape(len(self._going), len(sightings)), FOLLOWING.dearest)
        # A run that has only just begun may be a poor reading of someone whose own run is waiting for them.
        young = np.array([run.is_young for run in self._going], bool)
        costs[young] = (costs[young] + FOLLOWING.dearest) / 2
        taken = set()
        for run, index in zip(*linear_sum_assignment(costs), strict=True):
            if costs[run, index] < FOLLOWING.dearest:
                self._going[run].add(t, sightings[index])
                taken.add(index)
        self._going = [run for run in self._going if run.last.t == t or not run.is_young]
        self._going += [
            Run(t, sighting) for index, sighting in enumerate(sightings) if index not in taken and sighting.is_clear
        ]


def _carried_on(canvas: Canvas, run: Run, t: float, finder: Finder) -> list[Sighting]:
    """Whoever is where a run was heading. If that is not plainly its own person, their neighbours are hidden."""
    expected = run.expected(t)
    first = canvas.sighting_in(finder, expected.region)
    if first and run.cost(t, first) < FOLLOWING.plain:
        return [first]
    second = canvas.sighting_in(finder, expected.region, expected)
    return sorted(filter(None, (first, second)), key=lambda sighting: run.cost(t, sighting))[:1]
