"""Writing MP4 that any browser or phone plays."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.video.reformatter import ColorRange
from PIL import Image

from coach.media.files import opened
from coach.media.playable import SOUND_RATE, starts_at_zero
from coach.video.decoding import BT709, Video, first_frame

#: Pixels along the longer side of a converted video.
LONGEST_SIDE = 1280
_MILLISECOND = Fraction(1, 1000)

Sound = np.ndarray[tuple[int, ...], np.dtype[np.float32]]
#: Options of x264. In a video that the pages play, a keyframe every half second makes looping and stepping quick.
TO_LOOP = {"preset": "veryfast", "crf": "23", "g": "15", "bf": "0"}
#: One that goes to a chat must be small.
TO_SEND = {"preset": "veryfast", "crf": "26", "g": "90", "bf": "0"}


class Chapter(NamedTuple):
    """A stretch that a player can go to."""

    title: str
    start: float
    end: float


def plays_everywhere(path: Path) -> bool:
    """Whether every browser can be trusted to play a video as it is, from our time zero. It reads only the start.

    That is H.264 with AAC. An iPhone plays no WebM before iOS 17.4.
    """
    with opened(path) as container:
        videos, tracks = container.streams.video[:1], container.streams.audio
        if path.suffix.lower() not in (".mp4", ".m4v", ".mov") or not container.format.name.startswith("mov"):
            return False
        if container.duration is None:  # without a length it cannot be sought
            return False
        if not videos or len(tracks) > 1:  # a browser plays one sound track, and the music may be on another
            return False
        for streams, codec in ((videos, "h264"), (tracks, "aac")):
            if not all(one.codec_context and one.codec_context.codec.canonical_name == codec for one in streams):
                return False
        if videos[0].codec_context.pix_fmt not in ("yuv420p", "yuvj420p"):
            return False
        if not starts_at_zero(container, [*videos, *tracks]):
            return False
    return not first_frame(path).orientation.flipped  # Firefox turns a picture, but does not flip it


def write_mp4(
    path: Path,
    pictures: Iterable[tuple[float, Image.Image]],
    sound: Sound | None,
    encoding: Mapping[str, str] = TO_LOOP,
    chapters: Sequence[Chapter] = (),
) -> None:
    """From times and pictures of one even size, and one channel at SOUND_RATE from time 0."""
    with av.open(str(path), "w", "mp4", container_options={"movflags": "+faststart"}) as container:
        if hasattr(container, "set_chapters"):  # not in PyAV 15, the last that runs on macOS 13
            container.set_chapters(
                [
                    {
                        "id": number,
                        "start": round(1000 * chapter.start),
                        "end": round(1000 * chapter.end),
                        "time_base": _MILLISECOND,
                        "metadata": {"title": chapter.title},
                    }
                    for number, chapter in enumerate(chapters)
                ]
            )
        video = container.add_stream("libx264", 30, dict(encoding))
        audio = None if sound is None else container.add_stream("aac", SOUND_RATE, layout="mono")
        assert isinstance(video, av.VideoStream)
        codec = video.codec_context
        codec.pix_fmt = "yuv420p"
        codec.time_base = _MILLISECOND
        codec.colorspace = codec.color_primaries = codec.color_trc = BT709  # or each player guesses by the size
        codec.color_range = ColorRange.MPEG
        written = 0

        def sound_until(end: int) -> None:
            nonlocal written
            if isinstance(audio, av.AudioStream) and sound is not None and written < min(end, len(sound)):
                frame = av.AudioFrame.from_ndarray(sound[None, written:end].clip(-1, 1), "fltp", "mono")
                frame.sample_rate, frame.pts, written = SOUND_RATE, written, end
                container.mux(audio.encode(frame))

        last = None
        for number, (t, image) in enumerate(pictures):
            if not number:
                codec.width, codec.height = image.size
            if image is not last:  # a picture that is held is converted once
                frame = _frame_of(image, (codec.width, codec.height))
                last = image
            frame.time_base = _MILLISECOND
            frame.pts = round(t * 1000) if number else 0  # browsers disagree on a video that starts late
            container.mux(video.encode(frame))
            sound_until(round((t + 0.05) * SOUND_RATE))
        container.mux(video.encode(None))
        if isinstance(audio, av.AudioStream):
            container.mux(audio.encode(None))


def _frame_of(image: Image.Image, size: tuple[int, int]) -> av.VideoFrame:
    if image.size != size:
        image = image.resize(size)
    frame = av.VideoFrame.from_ndarray(np.asarray(image.convert("RGB")), "rgb24")
    return frame.reformat(format="yuv420p", dst_colorspace=BT709, dst_color_range=ColorRange.MPEG)


def write_m4a(path: Path, sound: Sound) -> None:
    """From one channel at SOUND_RATE."""
    with av.open(str(path), "w", "mp4", container_options={"movflags": "+faststart"}) as container:
        audio = container.add_stream("aac", SOUND_RATE, layout="mono")
        assert isinstance(audio, av.AudioStream)
        frame = av.AudioFrame.from_ndarray(sound[None].clip(-1, 1), "fltp", "mono")
        frame.sample_rate = SOUND_RATE
        frame.pts = 0
        container.mux(audio.encode(frame))
        container.mux(audio.encode(None))


def convert(video: Video, target: Path, sound: Sound | None, progress: Callable[[float], None]) -> None:
    """Write a video upright and at the same times, as one that plays everywhere."""

    def pictures() -> Iterable[tuple[float, Image.Image]]:
        for picture in video.pictures(0, video.duration + 1, LONGEST_SIDE):
            progress(picture.t / video.duration)
            yield picture.t, picture.image

    write_mp4(target, pictures(), sound)
