"""A video's pictures, upright and at their own times."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import av
from av.container import InputContainer
from av.video.frame import VideoFrame
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream
from PIL import Image

from coach.errors import FormatError
from coach.media_files import opened, origin_of

#: Pixels along the longer side of the pictures that are tracked. Scaling a smaller one down costs more than it saves.
LONGEST_SIDE = 1920
#: Seconds. Frames are at least this far apart, so a video of 60 a second is read at 30.
SHORTEST_STEP = 1 / 40

_UPRIGHT = {90: Image.Transpose.ROTATE_90, 180: Image.Transpose.ROTATE_180, 270: Image.Transpose.ROTATE_270}


@dataclass(eq=False)
class Picture:
    """One frame. It is kept compact until its `image` is asked for."""

    #: Seconds from the start of the file.
    t: float
    frame: VideoFrame
    size: tuple[int, int]
    turn: int
    converter: VideoReformatter

    @property
    def image(self) -> Image.Image:
        """Upright. Its mode is RGBX, which Pillow takes without a copy."""
        scaling = "FAST_BILINEAR" if max(self.size) == LONGEST_SIDE else "BILINEAR"
        plane = self.converter.reformat(self.frame, *self.size, "rgba", interpolation=scaling).planes[0]
        image = Image.frombuffer("RGBX", self.size, cast(bytes, plane), "raw", "RGBX", plane.line_size, 1)
        return image.transpose(_UPRIGHT[self.turn]) if self.turn else image

    def shrink(self) -> "Picture":
        """Give up the detail that `image` does not use, and return itself."""
        if self.frame.width > self.size[0]:
            self.frame = self.frame.reformat(*self.size, "yuv420p", interpolation="FAST_BILINEAR")
        return self


class Video:
    """What is known of a video file. Each reading of its pictures opens it afresh, so threads can share this."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with _picture_stream(path) as (container, stream):
            origin, times, keys = origin_of(container), [], []
            #: Whether the file breaks off, or is damaged, before its stated end.
            self.damaged = False
            try:
                for packet in container.demux(stream):
                    stamp = packet.pts if packet.pts is not None else packet.dts
                    if stamp is not None and packet.size and not packet.is_discard:
                        times.append(float(stamp * packet.time_base) - origin)
                        keys += times[-1:] * packet.is_keyframe
            except av.FFmpegError:
                self.damaged = True
            if len(times) < 2:
                raise FormatError("it has no moving picture" + ", and is damaged" * self.damaged)
            #: The times of the frames that are read, and of those from which decoding can start.
            self.times, self.keyframes = _thinned(sorted(times)), sorted(keys)
            self.duration = self.times[-1]
            stated = float(stream.duration * stream.time_base) if stream.duration and stream.time_base else 0.0
            self.damaged |= stated > self.duration + 1
            self._stretch = float(stream.sample_aspect_ratio or 1)
            self.pixels = stream.codec_context.width * stream.codec_context.height

    def picture_at(self, t: float, longest_side: int = LONGEST_SIDE) -> Picture:
        """The first picture from `t` on, or the last one."""
        for start in (min(t, self.duration), 0):
            if picture := next(self.pictures(start, self.duration + 1, longest_side), None):
                return picture
        raise FormatError("none of its pictures can be decoded; it may be damaged")

    def pictures(self, start: float, end: float, longest_side: int = LONGEST_SIDE) -> Iterator[Picture]:
        """Those from `start` up to `end`. Frames that cannot be decoded are left out, and mark the video `damaged`."""
        wanted, converter = {round(t, 4) for t in self.times if start <= t < end}, VideoReformatter()
        with _picture_stream(self.path) as (container, stream):
            origin = origin_of(container)
            # Some containers land after the time that is asked for, so ask for the keyframe, or the one before.
            for key in [*reversed([key for key in self.keyframes if key <= start][-2:])]:
                if key > self.times[0] and stream.time_base:
                    container.seek(round((key + origin) / stream.time_base), stream=stream)
                frames = self._decoded(container, stream, origin, wanted)
                first = next(frames, None)
                if first and first[0] <= max(start, self.times[0]) + SHORTEST_STEP:
                    break
                container.seek(0)
            else:
                frames = self._decoded(container, stream, origin, wanted)
                first = next(frames, None)
            last = float("-inf")
            while first and first[0] < end:
                t, frame = first
                if round(t, 4) in wanted and t > last:
                    last = t
                    yield Picture(
                        t, frame, self._size(frame, longest_side), round(frame.rotation / 90) % 4 * 90, converter
                    )
                first = next(frames, None)

    def _decoded(
        self, container: InputContainer, stream: VideoStream, origin: float, wanted: set[float]
    ) -> Iterator[tuple[float, VideoFrame]]:
        try:
            for packet in container.demux(stream):
                # A frame that is not wanted need not be decoded, unless others are made from it.
                due = None if packet.pts is None else round(float(packet.pts * packet.time_base) - origin, 4)
                stream.codec_context.skip_frame = "DEFAULT" if due is None or due in wanted else "NONREF"
                try:
                    frames = packet.decode()
                except av.InvalidDataError:
                    self.damaged, frames = True, []
                for frame in frames:
                    stamp = frame.pts if frame.pts is not None else frame.dts
                    if stamp is not None and stream.time_base:
                        yield float(stamp * stream.time_base) - origin, frame
        except av.FFmpegError:
            self.damaged = True

    def _size(self, frame: VideoFrame, longest_side: int) -> tuple[int, int]:
        """With square pixels and even sides, before it is turned upright."""
        width = frame.width * self._stretch
        scale = min(longest_side / max(width, frame.height), 1.0)
        return max(2 * round(width * scale / 2), 2), max(2 * round(frame.height * scale / 2), 2)


@contextmanager
def _picture_stream(path: Path) -> Iterator[tuple[InputContainer, VideoStream]]:
    with opened(path) as container:
        moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
        if not moving:
            raise FormatError("it has no picture. Add it as music, together with a motion file")
        if moving[0].codec_context is None:
            raise FormatError("its picture is in a codec that coach cannot decode; save it as MP4 (H.264)")
        moving[0].codec_context.thread_count = 1  # the cores are already busy, each with a stretch of its own
        yield container, moving[0]


def _thinned(times: list[float]) -> list[float]:
    kept = [times[0]]
    for t in times:
        if t - kept[-1] >= SHORTEST_STEP:
            kept.append(t)
    return kept
