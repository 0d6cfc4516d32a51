"""Bodies that never move: a poster, a statue, a coat on a hook that the model took for someone."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from coach.video import looks
from coach.video.model import Body
from coach.video.people import Person

#: In sizes. A body has kept its pose if its joints are this near to where they were, on average, once the picture has
#: been moved by up to the second, as in a hand that holds the camera.
SAME_POSE = 0.1
SHAKE = 1.5
#: Grey levels, of 255, by which a place must change to have changed; and the share of a fixture's places that may.
CHANGE = 14
MOST_CHANGED = 0.08


def is_fixture(body: Body, fixtures: Sequence[Body]) -> bool:
    """Whether `body` is one of the `fixtures`, seen again."""
    for fixture in fixtures:
        moved = (body.picture - fixture.picture)[looks.MAIN] / looks.size(fixture)
        shake = np.median(moved, axis=0)
        if np.linalg.norm(shake) < SHAKE and np.linalg.norm(moved - shake, axis=1).mean() < SAME_POSE:
            return True
    return False


def fixtures_in(images: Sequence[Image.Image], people: Sequence[Sequence[Person]]) -> list[Body]:
    """Of the `people` in each of some `images` that are seconds apart.

    A fixture is the same in all the other images, or in more of them than someone who stands beside it.
    """
    fixtures = []
    for index, (image, here) in enumerate(zip(images, people, strict=True)):
        others = [other for other in range(len(images)) if other != index]
        counts = [
            sum(
                is_fixture(body, [person.body for person in people[other]]) or _is_unchanged(body, image, images[other])
                for other in others
            )
            for body, _ in here
        ]
        for (body, _), count in zip(here, counts, strict=True):
            if count > min(counts) or count == len(others) > 1:
                fixtures.append(body)
    return fixtures


def _is_unchanged(body: Body, image: Image.Image, other: Image.Image) -> bool:
    """Whether the picture is the same where `body` was found in `image`, whatever the light."""
    joints = body.picture[looks.MAIN]
    places = np.concatenate([joints, looks.clothing(body)[::4]])
    places = places[((places >= 0) & (places < image.size)).all(axis=1)]
    if not len(places):
        return True
    shrink = max(round(looks.size(body) / 20), 1)
    columns, rows = (places / shrink).astype(int).T
    before, after = (np.asarray(one.reduce(shrink).convert("L"), float)[rows, columns] for one in (image, other))
    after *= np.clip(np.median((before + 1) / (after + 1)), 0.4, 2.5)
    return bool((abs(after - before) > CHANGE).mean() < MOST_CHANGED)
