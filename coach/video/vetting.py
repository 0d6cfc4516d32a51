"""A second opinion on a finished track, a shot at a time.

After a cut, one odd frame can make a stranger pass for the chosen person, and following then stays with them. How
someone looks over seconds is much harder to mistake.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coach.motion.motion import Floats
from coach.video import looks
from coach.video.staying import STAYING, Sighting
from coach.video.track import Track

#: Seconds over which the median is taken as someone's usual look.
USUAL_OVER = 2.0
#: Grey levels, of 255. At a cut most of the picture changes by more than this; what is darker may be a black border.
CUT = 16
#: The most usual looks of one shot that are compared.
MOST_LOOKS = 30


def vetted(track: Track, known: Sequence[Sighting]) -> Track:
    """With a gap for each shot in which the person never looks as they do in those where they are `known`."""
    trusted, doubtful = [sighting.look for sighting in known], []
    for shot in _shots(track):
        first, last = track.times[shot[[0, -1]]]
        if any(first <= sighting.t <= last for sighting in known):
            trusted += _usual_looks(track, shot)
        else:
            doubtful.append(shot)
    strangers = np.zeros(len(track.times), bool)
    for shot in doubtful:
        strangers[shot] = not any(_is_same(look, own) for look in _usual_looks(track, shot) for own in trusted)
    return track.without(strangers)


def _shots(track: Track) -> list[NDArray[np.intp]]:
    """The frames in which someone was seen, parted at each cut and wherever they were lost."""
    seen = np.flatnonzero(track.seen)
    before, after = track.backdrops[seen[:-1]], track.backdrops[seen[1:]]
    changed, lit = abs(after - before) > CUT, np.maximum(before, after) > CUT
    cut = 2 * changed.sum(axis=1) > lit.sum(axis=1)
    lost = np.diff(track.times[seen]) > STAYING.patience
    return np.split(seen, np.flatnonzero(cut | lost) + 1) if len(seen) else []


def _usual_looks(track: Track, shot: NDArray[np.intp]) -> list[Floats]:
    seconds = track.times[shot[-1]] - track.times[shot[0]]
    parts = np.array_split(track.looks[shot], min(max(int(seconds / USUAL_OVER), 1), MOST_LOOKS))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of a patch that is never in the picture
        return [np.nanmedian(part, axis=0) for part in parts]


def _is_same(a: Floats, b: Floats) -> bool:
    """From behind, hair can cover the whole trunk; then the limbs must be very alike."""
    return looks.difference(a, b) < STAYING.same_look or looks.difference(looks.of_limbs(a), b) < STAYING.look_alike
