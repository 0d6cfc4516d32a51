"""Who is in a video, and which of them to track."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageStat

from coach.api.reading import Click
from coach.errors import FormatError
from coach.video import looks
from coach.video.association import ASSOCIATION, Detection, Gallery
from coach.video.decoding import Video
from coach.video.fixtures import fixtures_in, is_fixture
from coach.video.model import Body
from coach.video.people import Finder, Person
from coach.words import say

#: Shares of a video at which it is searched for people. The later ones are used only while nobody has been found.
MOMENTS = (0.5, 0.2, 0.8), (0.05, 0.35, 0.65, 0.95)
#: Someone less than this share of the size of the largest person is in the background.
BACKGROUND = 0.5
#: Seconds before and after a click that are also tried, since the model can miss anyone in one frame.
AROUND_CLICK = (0.0, 0.1, -0.1, 0.25, -0.25)
#: Seconds at each end of a film in which it may fade, and the share of its light below which it has.
LONGEST_FADE = 1.5
FADED = 0.6


class Scene(NamedTuple):
    """The people in one picture."""

    t: float
    image: Image.Image
    people: list[Person]
    #: Bodies in the video that never move. They are not among the `people`.
    fixtures: Sequence[Body] = ()

    @property
    def size(self) -> tuple[int, int]:
        """Of the picture, in pixels."""
        return self.image.size

    @property
    def dancers(self) -> list[Person]:
        """Those who are not in the background."""
        largest = max((looks.size(person.body) for person in self.people), default=0)
        return [person for person in self.people if looks.size(person.body) >= BACKGROUND * largest]

    def prominence(self, person: Person) -> float:
        """Larger for someone who is large, near the middle and wholly in view."""
        x, y = (person.body.picture / self.size).T
        inside = np.mean((abs(x - 0.5) < 0.5) & (abs(y - 0.5) < 0.5))
        return float(min(looks.size(person.body) / self.size[1], 0.2) * inside * (1 - abs(x.mean() - 0.5)))


def scene_at(finder: Finder, video: Video, t: float) -> Scene:
    """Everyone who can be found at `t`."""
    picture = video.picture_at(t)
    image = picture.image
    return Scene(picture.t, image, finder.everyone(image))


def survey(video: Video, span: tuple[float, float], scenes_at: Callable[[list[float]], Iterable[Scene]]) -> list[Scene]:
    """A few scenes from a `span` of the video, with those who move in them; or if nobody does, with all."""
    start, end = span[0], min(span[1], video.duration)
    scenes: list[Scene] = []
    for shares in MOMENTS:
        scenes += scenes_at([start + share * (end - start) for share in shares])
        fixtures = fixtures_in([scene.image for scene in scenes], [scene.people for scene in scenes])
        moving = [
            Scene(t, image, [person for person in people if not is_fixture(person.body, fixtures)], fixtures)
            for t, image, people, _ in scenes
        ]
        if any(scene.people for scene in moving):
            return [scene for scene in moving if scene.people]
    return [scene for scene in scenes if scene.people]


def headcount(scenes: Sequence[Scene]) -> int:
    """The most dancers in two of the scenes. In one alone, the model may have seen somebody twice."""
    return min(sorted(len(scene.dancers) for scene in scenes)[-2:], default=0)


def detection_of(finder: Finder, video: Video, click: Click) -> tuple[Detection, Scene]:
    """The person who was clicked on, and the scene that they were found in."""
    if click.t > video.duration + 1:
        raise FormatError(f"it ends at {video.duration:.1f} s, so nobody is in it at {click.t:g} s")
    t = _out_of_a_fade(video, click.t)
    for shift in AROUND_CLICK:
        scene = scene_at(finder, video, max(t + shift, 0))
        point = np.array([click.x, click.y]) * scene.size
        if person := finder.clicked(scene.image, point, scene.people):
            return Detection(scene.t, *person), scene
    raise FormatError(say("error.nobody_there", place=f"{click.x:.2f},{click.y:.2f}", seconds=f"{click.t:g}"))


def _out_of_a_fade(video: Video, t: float) -> float:
    """`t`, or a moment near it if the film fades in or out there. In the dark, anyone's clothes could be theirs."""
    if min(t, video.duration - t) > LONGEST_FADE:
        return t
    inward = 1 if t < video.duration / 2 else -1
    moments = [max(t + inward * share * LONGEST_FADE, 0) for share in (0, 0.25, 0.5, 0.75, 1)]
    lights = [ImageStat.Stat(video.picture_at(moment, 64).image.convert("L")).mean[0] for moment in moments]
    return next(moment for moment, light in zip(moments, lights, strict=True) if light >= FADED * max(lights))


def leading_dancer(scenes: Sequence[Scene]) -> tuple[Detection, Scene]:
    """Whoever is most prominent over all the scenes, in the one where they are most so."""

    def standing(scene: Scene, person: Person) -> float:
        total = scene.prominence(person)
        for other in scenes:
            alike = [one for one in other.people if looks.difference(one.look, person.look) < ASSOCIATION.same_look]
            total += max(map(other.prominence, alike), default=0)
        return total

    if not scenes:
        raise FormatError(say("error.no_dancer"))
    scene, person = max(((s, person) for s in scenes for person in s.people), key=lambda found: standing(*found))
    return Detection(scene.t, *person), scene


def gallery_of(chosen: Sequence[tuple[Detection, Scene]], scenes: Sequence[Scene]) -> Gallery:
    """From the scenes in which the person is known, and some in which they are not."""
    fixtures = scenes[0].fixtures if scenes else ()
    if any(is_fixture(detection.body, fixtures) for detection, _ in chosen):  # the user knows better
        fixtures = ()
    gallery = Gallery(
        [detection.look for detection, _ in chosen],
        [
            person.look
            for detection, scene in chosen
            for person in scene.people
            if not looks.is_same(detection.body, person.body) and _could_be_taken_for(detection, person)
            if not is_fixture(person.body, fixtures)
        ],
        fixtures,
    )
    for scene in scenes:
        if len(scene.people) == 1 and not gallery.others and gallery.is_chosen(scene.people[0].look):
            gallery.chosen.append(scene.people[0].look)  # from another side, or in another light
        # Someone alone may be the chosen person in another light. Of several, at most one is.
        people = sorted(scene.people, key=lambda person: gallery.from_chosen(person.look))[1:]
        gallery.others.extend(person.look for person in people if _could_be_taken_for(chosen[0][0], person))
    if headcount([*scenes, *(scene for _, scene in chosen if all(scene is not other for other in scenes))]) < 2:
        unlike = [look for look in gallery.others if gallery.from_chosen(look) >= ASSOCIATION.same_look]
        return Gallery(gallery.chosen, unlike, fixtures)
    return gallery


def _could_be_taken_for(chosen: Detection, person: Person) -> bool:
    return looks.size(person.body) > BACKGROUND * looks.size(chosen.body) and looks.shows_clothes(person.look)
