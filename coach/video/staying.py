"""Staying with one person from picture to picture. Where it is unsure who a body is, it leaves a gap."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.decoding import Picture
from coach.video.looks import Glimpse
from coach.video.model import Body, Region
from coach.video.people import Finder, Person, person_of


class Staying(NamedTuple):
    """Differences are those of `looks.py`, and distances are in a body's sizes."""

    #: A look within this of the chosen person's is theirs.
    same_look: float = 15.0
    #: With nobody else about, one within this is too if its limbs are theirs: hair or arms may cover the chest.
    alone_look: float = 19.0
    #: A body that carries on from the last is the same if its look is within this of the recent ones,
    steady_look: float = 15.0
    #: whose running mean has this share of each.
    look_share: float = 0.15
    #: Someone who is within this of the chosen person's look cannot be told from them by it.
    look_alike: float = 8.0
    #: A look is someone else's if its difference from theirs is under this many times that from the chosen person's;
    someone_else: float = 1.25
    #: or under this many times, for a body that has hardly moved. Arms across a chest change its colour.
    someone_else_in_place: float = 0.5
    #: How far a body can get in one frame, and how much further in each second that it goes unseen.
    step: float = 0.6
    speed: float = 3.0
    #: In a group, a step or a change of look beyond these is checked by looking again with the others hidden:
    usual_step: float = 0.25
    usual_look: float = 8.0
    #: all that is further than each of these from where the body was.
    reaches: tuple[float, ...] = (0.6, 0.35)
    #: In a group, the share of each frame in the size of the region.
    region_share: float = 0.3
    #: Someone found by searching must be within this share of the way from the chosen look to anyone else's.
    unmistakable: float = 0.65
    #: How many times larger or smaller it can become in one frame.
    growth: float = 1.45
    #: Seconds for which a lost person is sought where they last were, before the whole picture is searched.
    patience: float = 0.6
    #: Seconds between such searches; and the same after this many seconds without finding them.
    search_every: float = 0.15
    search_seldom: float = 0.5
    long_lost: float = 2.0
    #: Frames that are kept, to follow someone back through the gap before they were found.
    kept_frames: int = 30


STAYING = Staying()


@dataclass(frozen=True)
class Cast:
    """Who is in the video."""

    #: The looks of the person to stay with.
    chosen: list[Floats]
    others: list[Floats]

    @property
    def alike(self) -> bool:
        """Whether someone is dressed like the chosen person, so that only unbroken following tells them apart."""
        return any(self.from_chosen(other) < STAYING.look_alike for other in self.others)

    def from_chosen(self, look: Floats) -> float:
        """How unlike the chosen person a look is."""
        return min(looks.difference(look, own) for own in self.chosen)

    def is_other(self, look: Floats, ratio: float = STAYING.someone_else) -> bool:
        """Whether a look is more like that of someone who is dressed differently."""
        unlike = [other for other in self.others if self.from_chosen(other) >= STAYING.look_alike]
        own = self.from_chosen(look)
        return any(looks.difference(look, other) < ratio * own for other in unlike)

    def is_chosen(self, look: Floats) -> bool:
        """Whether a look alone shows the chosen person."""
        lenient = not self.others and self.from_chosen(looks.of_limbs(look)) < STAYING.same_look
        most = STAYING.alone_look if lenient else STAYING.same_look
        return self.from_chosen(look) < most and not self.is_other(look)

    def is_surely_chosen(self, look: Floats) -> bool:
        """The same, with no help from where they last were."""
        nearest = min(
            (apart for apart in map(self.from_chosen, self.others) if apart >= STAYING.look_alike), default=np.inf
        )
        return self.is_chosen(look) and self.from_chosen(look) < STAYING.unmistakable * nearest


class Sighting(NamedTuple):
    """Where the person last was, and how they have looked lately."""

    t: float
    body: Body
    look: Floats
    #: Of that very picture, if they were followed into it.
    glimpse: Glimpse | None = None


def stay(
    finder: Finder, cast: Cast, pictures: Iterable[Picture], last: Sighting | None
) -> Iterator[tuple[float, Sighting | None]]:
    """Each picture's time and the person in it. The pictures may run backward in time."""
    missed: deque[Picture] = deque()
    searched = lost_at = None
    for picture in pictures:
        image, t = picture.image, picture.t
        lost_at = t if lost_at is None else lost_at
        recent = last if last and abs(t - last.t) <= STAYING.patience else None
        found = recent and _carry_on(finder, cast, image, t, recent)
        wait = STAYING.search_every if abs(t - lost_at) < STAYING.long_lost else STAYING.search_seldom
        if not found and (searched is None or abs(t - searched) >= wait):
            found, searched = _search(finder, cast, image, t, last, recent), t
        if not found:
            missed.append(picture.shrink())
            if len(missed) > STAYING.kept_frames:
                yield missed.popleft().t, None
            continue
        yield from reversed(list(_follow_back(finder, cast, missed, found, brief=recent is not None)))
        yield t, found
        last, lost_at = found, None
        missed.clear()
    yield from ((picture.t, None) for picture in missed)


def _follow_back(
    finder: Finder, cast: Cast, missed: deque[Picture], found: Sighting, *, brief: bool
) -> Iterator[tuple[float, Sighting | None]]:
    """Through a gap, from its end. If it is `brief`, the person is known at its start too, so less proof will do."""
    sighting: Sighting | None = found
    for picture in reversed(missed):
        if last := sighting:
            image = picture.image
            sighting = _carry_on(finder, cast, image, picture.t, last)
            if not sighting and brief and not cast.others:
                sighting = _with_trunk_hidden(finder, image, picture.t, last)
        yield picture.t, sighting


def _with_trunk_hidden(finder: Finder, image: Image.Image, t: float, last: Sighting) -> Sighting | None:
    """Known by their limbs alone: in a bow, the head and hair cover the chest."""
    person = finder.in_region(image, last.body.region)
    if not person or not _within_reach(last, person.body, t):
        return None
    steady = looks.difference(looks.of_limbs(person.look), last.look) < STAYING.steady_look
    return Sighting(t, person.body, last.look, Glimpse.of(image, person.look)) if steady else None


def _within_reach(last: Sighting, body: Body, t: float) -> bool:
    seconds, growth = abs(t - last.t), looks.size(body) / looks.size(last.body)
    near = looks.apart(last.body, body) < STAYING.step + STAYING.speed * seconds
    return near and max(growth, 1 / growth) < STAYING.growth + seconds


def _continues(cast: Cast, last: Sighting, person: Person, t: float) -> bool:
    in_place = looks.apart(last.body, person.body) < STAYING.usual_step
    other = cast.is_other(person.look, STAYING.someone_else_in_place if in_place else STAYING.someone_else)
    steady = looks.difference(person.look, last.look) < STAYING.steady_look and not other
    return _within_reach(last, person.body, t) and (steady or cast.is_chosen(person.look))


def _attempts(finder: Finder, cast: Cast, image: Image.Image, last: Sighting) -> Iterator[Person | None]:
    """Ways of looking where they were. The model prefers whoever is largest, so the later ones hide the others."""
    region = last.body.region
    yield (first := finder.in_region(image, region))
    if first:
        yield person_of(image, finder.landmarker.find(finder.landmarker.painted_out(image, region), region))
    for reach in STAYING.reaches:
        yield finder.in_region(image, region, last.body, reach)


def _carry_on(finder: Finder, cast: Cast, image: Image.Image, t: float, last: Sighting) -> Sighting | None:
    """The first attempt that surely continues from `last`; or else the one that is most like it."""
    likely: list[Person] = []
    for person in _attempts(finder, cast, image, last):
        if person and _continues(cast, last, person, t):
            likely.append(person)
            if not (cast.others and _has_changed(last, person)):
                break
    if not likely:
        return None
    body, look = min(likely, key=lambda person: _change(last, person))
    if cast.others:  # a neighbour's arm widens the region, which lets in more of the neighbour
        before, region = last.body.region, body.region
        side = before.side + STAYING.region_share * (region.side - before.side)
        body = body._replace(region=region._replace(side=side))
    lately = np.where(np.isnan(last.look), look, last.look + STAYING.look_share * (look - last.look))
    return Sighting(t, body, lately, Glimpse.of(image, look))


def _change(last: Sighting, person: Person) -> float:
    """From 1 up, the model may have taken in a part of someone else."""
    unlike = looks.difference(person.look, last.look) / STAYING.usual_look
    return max(unlike, looks.apart(last.body, person.body) / STAYING.usual_step)


def _has_changed(last: Sighting, person: Person) -> bool:
    return _change(last, person) > 1


def _search(
    finder: Finder, cast: Cast, image: Image.Image, t: float, last: Sighting | None, recent: Sighting | None
) -> Sighting | None:
    """Look everywhere. Of people who look alike, one is taken only if nobody else could be where they were."""
    if cast.alike and not recent:
        return None
    for closely in (False, True):
        regions = finder.candidates(image, closely=closely)
        regions += [_upright(last.body.region)] if last and closely else []
        people = [person for region in regions if (person := finder.settled(image, region))]
        people = [person for person in people if cast.is_surely_chosen(person.look)]
        if cast.alike and recent:
            people = [person for person in people if _within_reach(recent, person.body, recent.t)]
        best = min(people, key=lambda person: cast.from_chosen(person.look), default=None)
        if best and (closely or not cast.alike):
            rivals = [person for person in people if not looks.is_same(best.body, person.body)]
            unsure = any(looks.difference(best.look, rival.look) < STAYING.look_alike for rival in rivals)
            return None if unsure else Sighting(t, *best, Glimpse.of(image, best.look))
    return None


def _upright(region: Region) -> Region:
    return region._replace(angle=0.0)
