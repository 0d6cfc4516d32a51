"""A video's pictures, as a player shows them and at their own times."""

import copy
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

import av
from av.container import InputContainer
from av.video.frame import VideoFrame
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream
from PIL import Image

from coach.errors import FormatError
from coach.media.files import opened, origin_of
from coach.media.stamps import read_stamps
from coach.video.frame_index import FrameIndex, Key
from coach.video.orientation import Orientation
from coach.words import say

if TYPE_CHECKING:
    VideoPacket = av.Packet[VideoStream]

#: Pixels along the longer side of the pictures that are tracked. Scaling a smaller one down costs more than it saves.
LONGEST_SIDE = 1920
#: Keyframes that are decoded to learn whether a video changes its size.
SIZE_SAMPLES = 6
#: Pixels. Players take a video that does not name its colour matrix for BT.709 from this height up, and else BT.601.
HIGH_DEFINITION = 720

#: FFmpeg's numbers for the colour matrices, which are the same in its codecs and in its scaler.
BT709, _UNNAMED, _BT601, _BT2020 = 1, 2, 5, 9

Size = tuple[int, int]


@dataclass(eq=False)
class Picture:
    """One frame. It is kept compact until its `image` is asked for."""

    #: Seconds from the start of the file.
    t: float
    frame: VideoFrame
    #: The pixels of the frame, and of the picture that it is in the middle of, before either is turned.
    size: Size
    canvas: Size
    orientation: Orientation
    converter: VideoReformatter

    @property
    def image(self) -> Image.Image:
        """Upright. Its mode is RGBX, which Pillow takes without a copy."""
        scaling = "FAST_BILINEAR" if max(self.size) == LONGEST_SIDE else "BILINEAR"
        plane = self._reformatted(self.converter, "rgba", scaling).planes[0]
        image = Image.frombuffer("RGBX", self.size, cast(bytes, plane), "raw", "RGBX", plane.line_size, 1)
        if self.size != self.canvas:
            left, top = (self.size[0] - self.canvas[0]) // 2, (self.size[1] - self.canvas[1]) // 2
            image = image.crop((left, top, left + self.canvas[0], top + self.canvas[1]))
        return self.orientation.applied_to(image)

    def shrink(self) -> "Picture":
        """Give up the detail that `image` does not use, and return itself."""
        if self.frame.width > self.size[0]:
            matrix = self.frame.colorspace
            self.frame = self._reformatted(VideoReformatter(), "yuv420p", "FAST_BILINEAR")
            self.frame.colorspace = matrix
        return self

    def _reformatted(self, converter: VideoReformatter, layout: Literal["rgba", "yuv420p"], scaling: str) -> VideoFrame:
        matrix, levels = self.frame.colorspace, self.frame.color_range
        return converter.reformat(self.frame, *self.size, layout, matrix, matrix, scaling, levels, levels)


class FirstFrame(NamedTuple):
    """What only decoding shows of a video."""

    stream: int
    orientation: Orientation
    #: The packets that the decoder took in after the first before it gave a frame.
    delay: int
    #: The width of a pixel over its height.
    stretch: float


def first_frame(path: Path) -> FirstFrame:
    """Quick, for a file of any length."""
    with _picture_stream(path) as (container, stream):
        found = FirstFrame(stream.index, Orientation(), 0, float(stream.sample_aspect_ratio or 1))
        first_key = None
        with suppress(av.FFmpegError):
            for number, packet in enumerate(container.demux(stream)):
                first_key = number if first_key is None and packet.is_keyframe else first_key
                with suppress(av.InvalidDataError):
                    for frame in packet.decode():
                        reorders = stream.codec_context.has_b_frames and packet.size
                        delay = number - (first_key or 0) if reorders else 0
                        return found._replace(orientation=Orientation.of(frame), delay=delay)
        return found


class Video:
    """What is known of a video file. Each reading of its pictures opens it afresh, so threads can share this."""

    def __init__(self, path: Path) -> None:
        self.path = path
        first, stamps = first_frame(path), read_stamps(path)
        self._orientation, self._stretch = first.orientation, first.stretch
        self._index = FrameIndex(stamps, first.stream, first.delay)
        #: Whether the file breaks off, or is damaged, before its stated end.
        self.damaged = stamps.cut_short
        #: The times of the frames that are read.
        self.times = self._index.times
        self.duration = self.times[-1]
        #: The times of those from which decoding can start.
        self.keyframes = [key.t for key in self._index.keys]
        #: When its timestamps leap and by how many seconds. It is read as if they did not.
        self.leaps = self._index.leaps
        #: Quarter turns anticlockwise from how a player shows it.
        self.quarter_turns = 0

    def turned(self, quarter_turns: int) -> "Video":
        """The same video with every picture turned anticlockwise."""
        video = copy.copy(self)
        video.quarter_turns = (self.quarter_turns + quarter_turns) % 4
        return video

    def thinned(self, step: float) -> "Video":
        """The same video, of which only frames about `step` seconds apart are read. The first and last are."""
        video, every = copy.copy(self), max(int(step * len(self.times) / max(self.duration, step) + 0.1), 1)
        video.times = [*self.times[:-1:every], self.times[-1]]
        return video

    @property
    def is_as_played(self) -> bool:
        """Whether its pictures and their times are those of a player that can play it."""
        return not (self.quarter_turns or self.leaps or self.damaged or len(self._sizes) > 1)

    @property
    def pixels(self) -> int:
        """In its largest frames."""
        return max(width * height for width, height in self._sizes)

    def picture_at(self, t: float, longest_side: int = LONGEST_SIDE) -> Picture:
        """The first picture from `t` on, or the last one."""
        for start in (min(t, self.duration), 0):
            if picture := next(self.pictures(start, self.duration + 1, longest_side), None):
                return picture
        raise FormatError(say("error.no_pictures"))

    def pictures(self, start: float, end: float, longest_side: int = LONGEST_SIDE) -> Iterator[Picture]:
        """Those from `start` up to `end`, all of one size.

        Frames that cannot be decoded are left out, and mark the video `damaged`.
        """
        wanted, converter = {t for t in self.times if start <= t < end}, VideoReformatter()
        orientation = self._orientation.turned(self.quarter_turns)
        canvas = self._fitted(self._sizes.most_common(1)[0][0], (longest_side, longest_side), enlarge=False)
        last = float("-inf")
        for t, frame in self._frames(self._index.keys_before(start), wanted):
            if t >= end:
                return
            if t in wanted and t > last:
                last = t
                _name_colour_matrix(frame)
                size = self._fitted((frame.width, frame.height), canvas, enlarge=True)
                if abs(size[0] - canvas[0]) + abs(size[1] - canvas[1]) <= 4:  # only rounding
                    size = canvas
                yield Picture(t, frame, size, canvas, orientation, converter)

    @cached_property
    def _sizes(self) -> Counter[Size]:
        """Of the frames at a few even moments. A screen recording changes size with its window."""
        moments = [self.duration * (sample + 0.5) / SIZE_SAMPLES for sample in range(SIZE_SAMPLES)]
        sizes = Counter[Size]()
        for known, samples in Counter(len(self._index.keys_before(t)) for t in moments).items():
            with closing(self._frames(self._index.keys[:known], None)) as frames:
                if first := next(frames, None):
                    sizes[first[1].width, first[1].height] += samples
        if not sizes:
            raise FormatError(say("error.no_pictures"))
        return sizes

    def _fitted(self, stored: Size, room: Size, *, enlarge: bool) -> Size:
        """With square pixels and even sides."""
        width, height = stored[0] * self._stretch, stored[1]
        scale = min(room[0] / width, room[1] / height, float("inf") if enlarge else 1.0)
        return max(2 * round(width * scale / 2), 2), max(2 * round(height * scale / 2), 2)

    def _frames(self, keys: list[Key], wanted: set[float] | None) -> Generator[tuple[float, VideoFrame], None, None]:
        """Each frame with its time, from the last of `keys` on. Those that are not `wanted` may be left out."""
        index, first = self._index, keys[-1].number if keys else 0
        try:
            with self._packets_from(keys) as (stream, packets):
                for number, packet in packets:
                    if number < first:
                        continue
                    due = index.by_packet[min(number, len(index.by_packet) - 1)]
                    # A frame that is not wanted need not be decoded, unless others are made from it.
                    needless = index.stamped and wanted is not None and due not in wanted
                    stream.codec_context.skip_frame = "NONREF" if needless else "DEFAULT"
                    packet.pts = number  # the decoder hands this on to the packet's frame
                    try:
                        frames = packet.decode()
                    except av.InvalidDataError:
                        self.damaged, frames = True, []
                    for pushed_by, frame in enumerate(frames, number):
                        own = frame.pts if index.stamped else pushed_by
                        if own is not None and 0 <= own < len(index.by_packet):
                            yield index.by_packet[own], frame
        except av.FFmpegError:
            self.damaged = True

    @contextmanager
    def _packets_from(self, keys: list[Key]) -> Iterator[tuple[VideoStream, Iterator[tuple[int, "VideoPacket"]]]]:
        """Numbered packets from the last of `keys`, or from before it."""
        # Some containers land after the time that is asked for, so the keyframe before is tried too.
        for key in reversed(keys[1:][-2:]):
            with _picture_stream(self.path) as (container, stream):
                packets, landed = _stored(container, stream), None
                with suppress(av.FFmpegError):
                    container.seek(round((key.stamp + origin_of(container)) / (stream.time_base or 1)), stream=stream)
                    landed = next((packet for packet in packets if packet.is_keyframe), None)
                number = None if landed is None or landed.pos is None else self._index.key_at.get(landed.pos)
                if landed is not None and number is not None and number <= keys[-1].number:
                    yield stream, zip(count(number), chain([landed], packets))
                    return
        with _picture_stream(self.path) as (container, stream):
            yield stream, enumerate(_stored(container, stream))


def _stored(container: InputContainer, stream: VideoStream) -> Iterator["VideoPacket"]:
    """The stream's packets that hold something, and then the empty one that drains its decoder."""
    return (packet for packet in container.demux(stream) if packet.size or packet.dts is None)


def _name_colour_matrix(frame: VideoFrame) -> None:
    if frame.colorspace not in (BT709, _BT2020) and not frame.format.is_rgb:
        unnamed_and_large = frame.colorspace == _UNNAMED and frame.height >= HIGH_DEFINITION
        frame.colorspace = BT709 if unnamed_and_large else _BT601


@contextmanager
def _picture_stream(path: Path) -> Iterator[tuple[InputContainer, VideoStream]]:
    with opened(path) as container:
        moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
        if not moving:
            raise FormatError(say("error.only_sound"))
        if moving[0].codec_context is None:
            raise FormatError(say("error.codec"))
        moving[0].codec_context.thread_count = 1  # the cores are already busy, each with a stretch of its own
        yield container, moving[0]
