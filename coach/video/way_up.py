"""Which way up a film is, from the bodies in it. A phone that is propped up after it began has the wrong tag."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from coach.video import looks
from coach.video.selection import Scene

#: Moments that are looked at, once a first few have shown someone who is not upright.
MOMENTS = 10
#: The share of them that must agree. A dancer who lies on the floor for less than this does not turn the picture.
AGREEING = 0.75


def quarter_turns_to_upright(
    first: Sequence[Scene], duration: float, scenes_at: Callable[[list[float]], Iterable[Scene]]
) -> int:
    """Anticlockwise. The `first` scenes settle it if most are upright, as in nearly every film."""
    turns = [_quarter_turns(scene) for scene in first]
    if 2 * turns.count(0) >= len(turns):
        return 0
    more = scenes_at([duration * (moment + 0.7) / MOMENTS for moment in range(MOMENTS)])
    turns += [_quarter_turns(scene) for scene in more if scene.people]
    ((usual, count),) = Counter(turns).most_common(1)
    return usual if count >= AGREEING * len(turns) else 0


def _quarter_turns(scene: Scene) -> int:
    """Those that stand the largest person up."""
    body = max((person.body for person in scene.people), key=looks.size)
    return round(body.region.angle / (math.pi / 2)) % 4
