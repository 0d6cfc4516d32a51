"""Associating each picture's detections with one person's track. Where it is unsure who a body is, it leaves a gap."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.decoding import Picture
from coach.video.fixtures import is_fixture
from coach.video.model import Body, Region
from coach.video.people import Finder, Person, person_of


class Association(NamedTuple):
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
    #: Nobody else can take over a pose to within this and what `speed` adds, in no more than this many seconds.
    same_pose: float = 0.12
    instant: float = 0.15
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


ASSOCIATION = Association()


@dataclass(frozen=True)
class Gallery:
    """The looks of everyone in the video, by which the person who is tracked is told from the others."""

    #: The looks of the person to track.
    chosen: list[Floats]
    others: list[Floats]
    #: Posters and the like, which are never the person.
    fixtures: Sequence[Body] = ()

    @property
    def alike(self) -> bool:
        """Whether someone is dressed like the chosen person, so that only unbroken following tells them apart."""
        return any(self.from_chosen(other) < ASSOCIATION.look_alike for other in self.others)

    def from_chosen(self, look: Floats) -> float:
        """How unlike the chosen person a look is."""
        return min(looks.difference(look, own) for own in self.chosen)

    def is_other(self, look: Floats, ratio: float = ASSOCIATION.someone_else) -> bool:
        """Whether a look is more like that of someone who is dressed differently."""
        unlike = [other for other in self.others if self.from_chosen(other) >= ASSOCIATION.look_alike]
        own = self.from_chosen(look)
        return any(looks.difference(look, other) < ratio * own for other in unlike)

    def is_chosen(self, look: Floats) -> bool:
        """Whether a look alone shows the chosen person."""
        lenient = not self.others and self.from_chosen(looks.of_limbs(look)) < ASSOCIATION.same_look
        most = ASSOCIATION.alone_look if lenient else ASSOCIATION.same_look
        return self.from_chosen(look) < most and not self.is_other(look)

    def is_surely_chosen(self, look: Floats) -> bool:
        """The same, with no help from where they last were."""
        nearest = min(
            (apart for apart in map(self.from_chosen, self.others) if apart >= ASSOCIATION.look_alike), default=np.inf
        )
        return self.is_chosen(look) and self.from_chosen(look) < ASSOCIATION.unmistakable * nearest


class Detection(NamedTuple):
    """Where the person last was, and how they have looked lately."""

    t: float
    body: Body
    look: Floats
    #: Their look in that very picture, if they were followed into it.
    look_now: Floats | None = None


def associate(
    finder: Finder, gallery: Gallery, pictures: Iterable[Picture], last: Detection | None
) -> Iterator[tuple[float, Detection | None]]:
    """Each picture's time and the person in it. The pictures may run backward in time."""
    missed: deque[Picture] = deque()
    searched = lost_at = None
    for picture in pictures:
        image, t = picture.image, picture.t
        lost_at = t if lost_at is None else lost_at
        recent = last if last and abs(t - last.t) <= ASSOCIATION.patience else None
        found = recent and _carry_on(finder, gallery, image, t, recent)
        wait = ASSOCIATION.search_every if abs(t - lost_at) < ASSOCIATION.long_lost else ASSOCIATION.search_seldom
        if not found and (searched is None or abs(t - searched) >= wait):
            found, searched = _search(finder, gallery, image, t, last, recent), t
        if not found:
            missed.append(picture.shrink())
            if len(missed) > ASSOCIATION.kept_frames:
                yield missed.popleft().t, None
            continue
        yield from reversed(list(_follow_back(finder, gallery, missed, found, brief=recent is not None)))
        yield t, found
        last, lost_at = found, None
        missed.clear()
    yield from ((picture.t, None) for picture in missed)


def _follow_back(
    finder: Finder, gallery: Gallery, missed: deque[Picture], found: Detection, *, brief: bool
) -> Iterator[tuple[float, Detection | None]]:
    """Through a gap, from its end. If it is `brief`, the person is known at its start too, so less proof will do."""
    detection: Detection | None = found
    for picture in reversed(missed):
        if last := detection:
            image = picture.image
            detection = _carry_on(finder, gallery, image, picture.t, last)
            if not detection and brief and not gallery.others:
                detection = _with_trunk_hidden(finder, image, picture.t, last)
        yield picture.t, detection


def _with_trunk_hidden(finder: Finder, image: Image.Image, t: float, last: Detection) -> Detection | None:
    """Known by their limbs alone: in a bow, the head and hair cover the chest."""
    person = finder.in_region(image, last.body.region)
    if not person or not _within_reach(last, person.body, t):
        return None
    steady = looks.difference(looks.of_limbs(person.look), last.look) < ASSOCIATION.steady_look
    return Detection(t, person.body, last.look, person.look) if steady else None


def _within_reach(last: Detection, body: Body, t: float) -> bool:
    seconds, growth = abs(t - last.t), looks.size(body) / looks.size(last.body)
    near = looks.apart(last.body, body) < ASSOCIATION.step + ASSOCIATION.speed * seconds
    return near and max(growth, 1 / growth) < ASSOCIATION.growth + seconds


def only_light_changed(before: Detection, after: Detection) -> bool:
    """Whether two frames that follow each other show one person in one place, in whatever light.

    A light on the whole picture can be measured. A spotlight cannot, so the body must then have kept its pose.
    """
    seconds = abs(after.t - before.t)
    if seconds > ASSOCIATION.instant or not looks.is_same_place(before.look, after.look):
        return False
    moved = looks.pose_apart(before.body.picture, after.body.picture) / looks.size(before.body)
    if moved < ASSOCIATION.same_pose + ASSOCIATION.speed * seconds:
        return looks.difference_but_for_tint(before.look, after.look) < ASSOCIATION.steady_look
    return looks.difference(before.look, after.look) < ASSOCIATION.steady_look


def follow_on(finder: Finder, gallery: Gallery, pictures: Iterable[Picture], last: Detection) -> Iterator[Detection]:
    """The person in as many of the `pictures` as they can be followed through from `last`, without a search."""
    for picture in pictures:
        if abs(picture.t - last.t) > ASSOCIATION.patience:
            return
        if found := _carry_on(finder, gallery, picture.image, picture.t, last):
            last = found
            yield found


def _continues(gallery: Gallery, last: Detection, person: Person, t: float) -> bool:
    if is_fixture(person.body, gallery.fixtures):
        return False
    in_place = looks.apart(last.body, person.body) < ASSOCIATION.usual_step
    other = gallery.is_other(person.look, ASSOCIATION.someone_else_in_place if in_place else ASSOCIATION.someone_else)
    steady = looks.difference(person.look, last.look) < ASSOCIATION.steady_look and not other
    known = steady or gallery.is_chosen(person.look) or (not other and only_light_changed(last, Detection(t, *person)))
    return known and _within_reach(last, person.body, t)


def _attempts(finder: Finder, gallery: Gallery, image: Image.Image, last: Detection) -> Iterator[Person | None]:
    """Ways of looking where they were. The model prefers whoever is largest, so the later ones hide the others."""
    region = last.body.region
    yield (first := finder.in_region(image, region))
    if first:
        without_them = image.copy()
        finder.landmarker.silhouette(region).paint_out(without_them)
        yield person_of(image, finder.landmarker.find(without_them, region))
    for reach in ASSOCIATION.reaches:
        yield finder.in_region(image, region, last.body, reach)


def _carry_on(finder: Finder, gallery: Gallery, image: Image.Image, t: float, last: Detection) -> Detection | None:
    """The first attempt that surely continues from `last`; or else the one that is most like it."""
    likely: list[Person] = []
    for person in _attempts(finder, gallery, image, last):
        if person and _continues(gallery, last, person, t):
            likely.append(person)
            if not (gallery.others and _has_changed(last, person)):
                break
    if not likely:
        return None
    body, look = min(likely, key=lambda person: _change(last, person))
    if gallery.others:  # a neighbour's arm widens the region, which lets in more of the neighbour
        before, region = last.body.region, body.region
        side = before.side + ASSOCIATION.region_share * (region.side - before.side)
        body = body._replace(region=region._replace(side=side))
    return Detection(t, body, _lately(last.look, look), look)


def _lately(before: Floats, look: Floats) -> Floats:
    """The running mean of looks. It starts afresh in a new light."""
    as_lit = looks.difference_as_lit(before, look)
    if as_lit > ASSOCIATION.steady_look and looks.difference_but_for_tint(before, look) < as_lit / 2:
        return look
    return np.where(np.isnan(before), look, before + ASSOCIATION.look_share * (look - before))


def _change(last: Detection, person: Person) -> float:
    """From 1 up, the model may have taken in a part of someone else."""
    unlike = looks.difference(person.look, last.look) / ASSOCIATION.usual_look
    return max(unlike, looks.apart(last.body, person.body) / ASSOCIATION.usual_step)


def _has_changed(last: Detection, person: Person) -> bool:
    return _change(last, person) > 1


def _search(
    finder: Finder, gallery: Gallery, image: Image.Image, t: float, last: Detection | None, recent: Detection | None
) -> Detection | None:
    """Look everywhere. Of people who look alike, one is taken only if nobody else could be where they were."""
    if gallery.alike and not recent:
        return None
    for closely in (False, True):
        regions = finder.candidates(image, closely=closely)
        regions += [_upright(last.body.region)] if last and closely else []
        people = [person for region in regions if (person := finder.settled(image, region))]
        people = [person for person in people if gallery.is_surely_chosen(person.look)]
        people = [person for person in people if not is_fixture(person.body, gallery.fixtures)]
        people = [person for person in people if not _is_doubtful(gallery, person)]
        if gallery.alike and recent:
            people = [person for person in people if _within_reach(recent, person.body, recent.t)]
        best = min(people, key=lambda person: gallery.from_chosen(person.look), default=None)
        if best and (closely or not gallery.alike):
            rivals = [person for person in people if not looks.is_same(best.body, person.body)]
            unsure = any(looks.difference(best.look, rival.look) < ASSOCIATION.look_alike for rival in rivals)
            return None if unsure else Detection(t, *best, best.look)
    return None


def _is_doubtful(gallery: Gallery, person: Person) -> bool:
    """While a face is hidden, the model can make an upside-down body out of a pair of legs."""
    upside_down = np.cos(person.body.region.angle) < 0
    return bool(upside_down and gallery.from_chosen(person.look) > ASSOCIATION.look_alike)


def _upright(region: Region) -> Region:
    return region._replace(angle=0.0)
