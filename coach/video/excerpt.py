"""Writing only some stretches of a video or of music, with none of the file's tags."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from coach.errors import FormatError
from coach.media.playable import SOUND_RATE
from coach.media.sound import read_sound
from coach.video.decoding import Video
from coach.video.encoding import LONGEST_SIDE, Sound, write_m4a, write_mp4

Span = tuple[float, float]

#: Seconds between the repeats of a picture that is held. Players take a long wait for a fault.
HELD_EVERY = 0.5
#: Seconds by which a picture may miss a stretch, since times are rounded.
ROUNDING = 0.002


def write_excerpt(
    source: Path, target: Path, seen: Sequence[Span], heard: Sequence[Span], *, from_zero: bool = False
) -> float:
    """Write what is to be `seen` and `heard` of `source`, and return the time in that at which the excerpt starts.

    Stretches stay as far apart as they were. Between them there is silence, and the next stretch's first picture.
    With nothing to be seen it writes only sound. One that is written `from_zero` keeps the source's times.
    """
    head = 0.0 if from_zero else max(min(start for start, _ in (*seen, *heard)), 0.0)
    sound = _only(read_sound(source, SOUND_RATE), heard, head)
    if seen:
        write_mp4(target, _pictures(Video(source), seen, head), sound)
    elif sound is not None:
        write_m4a(target, sound)
    else:
        raise FormatError("it has no sound during the dance")
    return head


def _only(sound: Sound | None, spans: Sequence[Span], head: float) -> Sound | None:
    if sound is None:
        return None
    samples = (np.maximum(spans, 0) * SOUND_RATE).round().astype(int)
    kept = np.zeros_like(sound[: samples.max()])
    for start, end in samples:
        kept[start:end] = sound[start:end]
    kept = kept[round(head * SOUND_RATE) :]
    return kept if len(kept) else None


def _pictures(video: Video, spans: Sequence[Span], head: float) -> Iterator[tuple[float, Image.Image]]:
    last = -HELD_EVERY
    for start, end in sorted(spans):
        for number, picture in enumerate(video.pictures(start - ROUNDING, end + ROUNDING, LONGEST_SIDE)):
            t = max(picture.t - head, 0.0)
            if t < last + ROUNDING:  # two stretches overlap
                continue
            image = picture.image
            if number == 0:
                yield from ((float(held), image) for held in np.arange(last + HELD_EVERY, t - ROUNDING, HELD_EVERY))
            yield t, image
            last = t
    if last < 0:
        raise FormatError("it has no picture during the dance")
