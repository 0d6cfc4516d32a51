"""Writing MP4 that any browser or phone plays."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from PIL import Image

from coach.media_files import opened
from coach.video.decoding import Video

#: Samples a second of the sound that is written.
SOUND_RATE = 44_100
#: Pixels along the longer side of a converted video.
LONGEST_SIDE = 1280

_MILLISECOND = Fraction(1, 1000)
_PLAYED = {
    "mov": ({"h264"}, {"aac", "mp3"}, {".mp4", ".m4v", ".mov"}),
    "matroska": ({"vp8", "vp9"}, {"opus", "vorbis"}, {".webm"}),
}

Sound = np.ndarray[tuple[int, ...], np.dtype[np.float32]]


def plays_everywhere(path: Path) -> bool:
    """Whether every browser can be trusted to play a video as it is."""
    with opened(path) as container:
        pictures, sounds, suffixes = _PLAYED.get(container.format.name.partition(",")[0], (set(), set(), set()))
        video, audio = (
            [s.codec_context for s in streams[:1]] for streams in (container.streams.video, container.streams.audio)
        )
        return (
            path.suffix.lower() in suffixes
            and container.duration is not None  # without one, a browser cannot seek
            and [bool(codec and codec.codec.canonical_name in pictures) for codec in video] == [True]
            and container.streams.video[0].codec_context.pix_fmt in ("yuv420p", "yuvj420p")
            and all(codec and codec.codec.canonical_name in sounds for codec in audio)
        )


def write_mp4(path: Path, pictures: Iterable[tuple[float, Image.Image]], sound: Sound | None) -> None:
    """From times and pictures of one even size, and one channel at SOUND_RATE from time 0."""
    with av.open(str(path), "w", "mp4", container_options={"movflags": "+faststart"}) as container:
        # A keyframe every half second makes looping and stepping quick.
        video = container.add_stream("libx264", 30, {"preset": "veryfast", "crf": "23", "g": "15", "bf": "0"})
        audio = None if sound is None else container.add_stream("aac", SOUND_RATE, layout="mono")
        assert isinstance(video, av.VideoStream)
        video.pix_fmt, video.codec_context.time_base = "yuv420p", _MILLISECOND
        written = 0

        def sound_until(end: int) -> None:
            nonlocal written
            if isinstance(audio, av.AudioStream) and sound is not None and written < min(end, len(sound)):
                frame = av.AudioFrame.from_ndarray(sound[None, written:end].clip(-1, 1), "fltp", "mono")
                frame.sample_rate, frame.pts, written = SOUND_RATE, written, end
                container.mux(audio.encode(frame))

        for number, (t, image) in enumerate(pictures):
            if not number:
                video.width, video.height = image.size
            if image.size != (video.width, video.height):
                image = image.resize((video.width, video.height))
            frame = av.VideoFrame.from_ndarray(np.asarray(image.convert("RGB")), "rgb24")
            frame.pts, frame.time_base = round(max(t, 0) * 1000), _MILLISECOND
            container.mux(video.encode(frame))
            sound_until(round((t + 0.05) * SOUND_RATE))
        container.mux(video.encode(None))
        if isinstance(audio, av.AudioStream):
            container.mux(audio.encode(None))


def convert(source: Path, target: Path, sound: Sound | None, progress: Callable[[float], None]) -> None:
    """Write a video upright and at the same times, as one that plays everywhere."""
    video = Video(source)

    def pictures() -> Iterable[tuple[float, Image.Image]]:
        for picture in video.pictures(0, video.duration + 1, LONGEST_SIDE):
            progress(picture.t / video.duration)
            yield picture.t, picture.image

    write_mp4(target, pictures(), sound)
