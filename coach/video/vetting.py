"""A second opinion on a finished track, a shot at a time.

After a cut, one odd frame can make a stranger pass for the chosen person, and following then stays with them. How
someone looks over seconds is much harder to mistake.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.association import ASSOCIATION, Detection, only_light_changed
from coach.video.track import Track

#: Seconds over which the median is taken as someone's usual look.
USUAL_OVER = 2.0
#: Grey levels, of 100. At a cut most of the picture changes by more than this; what is darker may be a black border.
CUT = 6
#: Frames before and after a moment, whose median looks are compared.
EITHER_SIDE = 5
#: The most usual looks of one shot that are compared.
MOST_LOOKS = 30


def vetted(track: Track, known: Sequence[Detection]) -> Track:
    """With a gap for each shot in which the person never looks as they do in those where they are `known`."""
    shots, trusted = _shots(track), []
    for detection in known:
        around = [shot for shot in shots if track.times[shot[0]] <= detection.t <= track.times[shot[-1]]]
        trusted += _usual_looks(track, around[0]) if around else [detection.look]
    strangers = np.zeros(len(track.times), bool)
    for shot in shots:
        strangers[shot] = not any(_is_same(look, own) for look in _usual_looks(track, shot) for own in trusted)
    return track.without(strangers)


def _shots(track: Track) -> list[NDArray[np.intp]]:
    """The frames in which someone was seen, parted wherever it could have become someone else."""
    seen = np.flatnonzero(track.seen)
    if not len(seen):
        return []
    lost = np.diff(track.times[seen]) > ASSOCIATION.patience
    before, after = _looks_either_side(track.looks[seen])
    borders = []
    for index in np.flatnonzero(lost | _cuts(track.looks[seen, looks.BACKDROP]) | _changes(before, after)).tolist():
        last = track.detection(seen[index])._replace(look=before[index])
        following = track.detection(seen[index + 1])._replace(look=after[index])
        if not only_light_changed(last, following):
            borders.append(index + 1)
    return np.split(seen, borders)


def _cuts(backdrops: NDArray[np.float16]) -> NDArray[np.bool_]:
    """Between each frame and the next, whether the picture changes."""
    before, after = backdrops[:-1], backdrops[1:]
    changed, lit = abs(after - before) > CUT, np.maximum(before, after) > CUT
    return np.asarray(2 * changed.sum(axis=(1, 2)) > lit.sum(axis=(1, 2)))


def _looks_either_side(each_look: NDArray[np.float16]) -> tuple[Floats, Floats]:
    """Between each frame and the next: the median look of the few frames before, and of the few after."""
    padded = np.pad(each_look, ((EITHER_SIDE - 1,) * 2, (0, 0), (0, 0)), "edge")
    usual = looks.median(np.moveaxis(sliding_window_view(padded, EITHER_SIDE, axis=0), -1, 0))
    return usual[: len(each_look) - 1], usual[EITHER_SIDE:]


def _changes(before: Floats, after: Floats) -> NDArray[np.bool_]:
    """Whether the colours of the limbs change. They show a cut to someone who is in front of the same wall."""
    pairs = zip(before, after, strict=True)
    return np.array([ASSOCIATION.same_look < looks.difference(looks.of_limbs(a), b) < np.inf for a, b in pairs], bool)


def _usual_looks(track: Track, shot: NDArray[np.intp]) -> list[Floats]:
    seconds = track.times[shot[-1]] - track.times[shot[0]]
    parts = min(max(int(seconds / USUAL_OVER), 1), MOST_LOOKS)
    return [looks.median(part) for part in np.array_split(track.looks[shot], parts)]


def _is_same(a: Floats, b: Floats) -> bool:
    limbs = looks.difference(looks.of_limbs(a), b)
    from_behind = limbs < ASSOCIATION.look_alike  # hair can cover the whole trunk
    shifted = a - looks.median((a - b)[looks.CLOTHES])
    in_another_light = limbs < ASSOCIATION.same_look and looks.difference_as_lit(shifted, b) < ASSOCIATION.look_alike
    return looks.difference(a, b) < ASSOCIATION.same_look or from_behind or in_another_light
