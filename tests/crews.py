"""Films of a crew in which everyone is a copy of one real dancer, so that the truth about them is exact."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from coach.media.playable import SOUND_RATE
from coach.media.sound import read_sound, sound_from
from coach.video.decoding import Video
from coach.video.encoding import write_mp4

#: Seconds into the source at which the film starts, so that a copy can be late.
LEAD = 1.5
#: Pixels of the film's height.
HEIGHT = 400


class Copy(NamedTuple):
    """One dancer. Each function is of the film's time."""

    #: Seconds behind the source.
    behind: Callable[[float], float] = lambda _: 0.0
    mirrored: Callable[[float], bool] = lambda _: False
    #: Places to the right of their own. Only a dancer in front of a white wall can leave their place.
    moved: Callable[[float], float] | None = None
    size: float = 1.0
    #: What is added to that as they come nearer.
    grown: Callable[[float], float] = lambda _: 0.0


def late(seconds):
    return Copy(lambda _: seconds)


def between(start, end, seconds):
    """Behind by that many seconds for a while: a little is late, and several seconds are other steps."""
    return Copy(lambda t: seconds if start <= t < end else 0.0)


def stopped(start, end):
    return Copy(lambda t: t - start if start <= t < end else 0.0)


def mirrored(start, end):
    return Copy(mirrored=lambda t: start <= t < end)


def walking(places, start, seconds):
    """For `Copy.moved` and `Copy.grown`."""
    return lambda t: places * np.clip((t - start) / seconds, 0, 1)


def changing_places(start, seconds, sizes, lag):
    """Two who cross, one behind the other."""
    return [
        Copy(moved=walking(1, start, seconds), size=sizes[0]),
        late(lag)._replace(moved=walking(-1, start, seconds), size=sizes[1]),
    ]


def changing_rows(start, seconds, sizes, lag):
    """Two who pass shoulder to shoulder, as one goes to the back and the other to the front."""

    def inward(t):
        return 0.33 * np.sin(np.pi * walking(1, start - 1, seconds + 2)(t))

    growth = sizes[1] - sizes[0]
    return [
        Copy(moved=inward, size=sizes[0], grown=walking(growth, start, seconds)),
        late(lag)._replace(moved=lambda t: -inward(t), size=sizes[1], grown=walking(-growth, start, seconds)),
    ]


def film_of(source, target, copies, seconds):
    """Write them side by side, with the source's sound. Returns `target`."""
    video = Video(source)
    first = video.picture_at(0).image
    width = 2 * round(first.width * HEIGHT / first.height / 2)
    pictures = list(video.pictures(0, np.inf, HEIGHT))
    times = np.array([picture.t for picture in pictures])

    def picture_at(t):
        image = Image.new("RGB", (width * len(copies), HEIGHT), "white")
        sizes = [copy.size + copy.grown(t) for copy in copies]
        for place in np.argsort(sizes, kind="stable").tolist():
            copy, size = copies[place], sizes[place]
            shown = pictures[abs(times - (LEAD + t - copy.behind(t)) % times[-1]).argmin()].image.convert("RGB")
            shown = shown.resize((round(width * size), round(HEIGHT * size)))
            shown = ImageOps.mirror(shown) if copy.mirrored(t) else shown
            left = (place + (copy.moved(t) if copy.moved else 0) + (1 - size) / 2) * width
            image.paste(shown, (round(left), round(HEIGHT * (1 - size) / 2)), _off_the_wall(shown, copy))
        return image

    sound = read_sound(source, SOUND_RATE)
    moments = times[times < seconds].tolist()
    write_mp4(
        target, ((t, picture_at(t)) for t in moments), None if sound is None else sound_from(sound, LEAD, SOUND_RATE)
    )
    return target


def _off_the_wall(image, copy):
    if copy.moved is None:
        return None
    mask = Image.fromarray((np.asarray(image).min(axis=2) < 232).astype(np.uint8) * 255)
    return mask.filter(ImageFilter.MaxFilter(5)).filter(ImageFilter.MinFilter(5))
