"""Finding the dance in a video that also has talking, cards and the same moves shown again."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from msgspec.structs import replace

from coach.api.tutorials import Stretch
from coach.media.sound import Samples
from coach.motion.motion import Motion
from coach.music.beats import Beats, as_beat, beats_in
from coach.tutorial.dancing import Survey, survey
from coach.tutorial.listening import Span
from coach.tutorial.showings import Film, showings_in, sort_out

#: Seconds. A video with more than this of other things than the dance is a tutorial.
MOST_BESIDES = 10.0
#: Showings are one if their speeds are within this share, and what they show meets within this many seconds.
SAME_SPEED, SEAM = 0.08, 0.4


def find_stretches(motion: Motion, sound: Samples | None) -> tuple[Stretch, ...]:
    """The whole of a video, in order. `motion` is on the video's own clock."""
    found = survey(motion, sound)
    stretches = _filled(sort_out(Film(motion, sound), found.pieces), found)
    if not is_tutorial(stretches):
        return stretches
    return tuple(
        replace(one, heard=as_beat(beats_in(sound, one.start, one.end))) if one.kind == "dance" or one.of else one
        for one in stretches
    )


def find_showings(dance: Film, danced: Sequence[Span], motion: Motion, sound: Samples | None) -> tuple[Stretch, ...]:
    """The whole of a second video, with what it shows of the `danced` spans of the first."""
    found, film = survey(motion, sound), Film(motion, sound)
    dancing = []
    for _, run in groupby(found.pieces, lambda piece: piece.run):
        spans = [piece.span for piece in run]
        span = spans[0][0], spans[-1][1]
        dancing += showings_in(film, span, dance, danced) or [Stretch(*span, "showing")]
    return _filled(dancing, found)


def _filled(dancing: list[Stretch], found: Survey) -> tuple[Stretch, ...]:
    """With the stretches between, and with neighbours that say the same made one."""
    joined: list[Stretch] = []
    for one in sorted([*dancing, *found.rests], key=lambda one: one.start):
        if joined and joined[-1].kind == one.kind and not (joined[-1].of or one.of):
            joined[-1] = replace(joined[-1], end=one.end)
        elif joined and (before := joined[-1]).of and one.of and _goes_on(before, one):
            speed = (one.of[1] - before.of[0]) / (one.end - before.start)
            joined[-1] = replace(before, end=one.end, of=(before.of[0], one.of[1]), speed=round(speed, 3))
        else:
            joined.append(one)
    return tuple(replace(one, start=round(max(one.start, 0), 3), end=round(one.end, 3)) for one in joined)


def _goes_on(before: Stretch, after: Stretch) -> bool:
    """Whether two showings are one."""
    assert before.of and after.of
    same_way = before.mirrored == after.mirrored and abs(before.speed / after.speed - 1) < SAME_SPEED
    return same_way and abs(before.of[1] - after.of[0]) < SEAM


def danced(stretches: Sequence[Stretch]) -> list[Span]:
    """Where the dance itself is."""
    return [(one.start, one.end) for one in stretches if one.kind == "dance"]


def is_tutorial(stretches: Sequence[Stretch]) -> bool:
    """Whether the dance is only a part of its video. Any other is left as long as it is."""
    own = [one for one in stretches if one.video is None]
    if not (spans := danced(own)):
        return False
    talk = sum(one.end - one.start for one in own if one.kind == "talk" and spans[0][0] < one.start < spans[-1][1])
    besides = talk + spans[0][0] - own[0].start + own[-1].end - spans[-1][1]
    return besides > MOST_BESIDES or any(one.of for one in own)


def main_stretch(stretches: Sequence[Stretch]) -> Stretch:
    """The longest of a tutorial's dance."""
    return max((one for one in stretches if one.kind == "dance"), key=lambda one: one.end - one.start)


def beats_of_dance(stretches: Sequence[Stretch], sound: Samples | None) -> Beats | None:
    """In a tutorial, only the dance's own music counts."""
    if not is_tutorial(stretches):
        return beats_in(sound)
    return beats_in(sound, main_stretch(stretches).start, main_stretch(stretches).end)


def left_out(stretches: Sequence[Stretch]) -> list[Span]:
    """Where they talk or only show the dance again. A video in which no dance was made out is taught whole."""
    own = [one for one in stretches if one.video is None]
    return [(one.start, one.end) for one in own if one.kind in ("talk", "showing")] if danced(own) else []


def only_the_dance(motion: Motion, stretches: Sequence[Stretch]) -> Motion:
    """A `motion` that is on the same clock as `stretches`, with nobody in it where it is `left_out`."""
    hidden = np.zeros(len(motion), bool)
    for start, end in left_out(stretches):
        hidden |= (start <= motion.times) & (motion.times <= end)
    if not hidden.any():
        return motion
    return motion.remade(motion.times, lambda points: np.where(hidden[:, None, None], np.nan, points))
