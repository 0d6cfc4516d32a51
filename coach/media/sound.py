"""A file's sound, as one channel."""

from array import array
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.media.files import opened, origin_of
from coach.media.stamps import LONGEST_GAP, Stamps, read_stamps

if TYPE_CHECKING:
    from av import AudioFrame, AudioResampler

Samples = NDArray[np.float32]

#: Samples a second, unless another rate is asked for.
SAMPLE_RATE = 16_000
#: Seconds of a file that are read.
LONGEST = 35 * 60
#: Seconds. A longer gap in the timestamps, as after dropped sound, is filled with silence.
DROPPED = 0.03
#: Sound tracks of one file that are read.
MOST_TRACKS = 4
#: The correlation below which left and right are in opposite phase, and would cancel if they were added.
OPPOSED = -0.5


def read_sound(path: Path, rate: int = SAMPLE_RATE) -> Samples | None:
    """All of a file's sound tracks together; None if it has no sound."""
    tracks = sorted(read_tracks(path, rate), key=len)
    for shorter in tracks[:-1]:
        tracks[-1][: len(shorter)] += shorter
    return tracks[-1] / np.float32(len(tracks)) if len(tracks) > 1 else next(iter(tracks), None)


def sound_from(sound: Samples, start: float, rate: int) -> Samples:
    """`sound` from `start` seconds into it. Before its beginning there is silence."""
    first = round(start * rate)
    return sound[first:] if first >= 0 else np.pad(sound, (-first, 0))


def seconds_of(path: Path) -> float | None:
    """How long a file's sound lasts, whatever its header says; None if it has none, or cannot be read."""
    with suppress(FormatError):
        if (sound := read_sound(path)) is not None:
            return len(sound) / SAMPLE_RATE
    return None


def read_tracks(path: Path, rate: int = SAMPLE_RATE) -> list[Samples]:
    """Each sound track that is not silent, from the file's time 0. A damaged file is read as far as it goes."""
    import av

    stamps = cache(partial(read_stamps, path))
    with opened(path) as container:
        streams = [stream for stream in container.streams.audio if stream.codec_context][:MOST_TRACKS]
        tracks = {stream.index: _Track(rate, origin_of(container), stamps) for stream in streams}
        with suppress(av.FFmpegError):
            for packet in container.demux(*streams) if streams else ():
                assert packet.stream is not None
                track = tracks[packet.stream.index]
                with suppress(av.FFmpegError, ValueError):  # such as the tag between two MP3s that were joined
                    for frame in packet.decode():
                        assert isinstance(frame, av.AudioFrame)
                        track.add(frame)
                if track.seconds > LONGEST:
                    break
    sounds = [track.finished() for track in tracks.values()]
    return [sound for sound in sounds if len(sound) > rate and sound.any()]


class _Track:
    """One sound track as it is decoded. Its rate and its channels may change on the way."""

    def __init__(self, rate: int, origin: float, stamps: Callable[[], Stamps]) -> None:
        self.seconds = 0.0
        self._rate, self._origin, self._stamps = rate, origin, stamps
        #: Seconds of leaps in the timestamps that have been closed.
        self._skipped = 0.0
        self._samples = array("f")  # it grows in place, where joining pieces would hold a long song twice
        self._resampler: AudioResampler | None = None
        self._form: tuple[str, str, int] | None = None
        #: (2, 2) the sums of the products of left and right so far.
        self._products = np.zeros((2, 2))

    def add(self, frame: "AudioFrame") -> None:
        """Take the next frame."""
        import av

        if (form := (frame.format.name, frame.layout.name, frame.sample_rate)) != self._form:
            self._resample(None)
            self._resampler = av.AudioResampler(
                "fltp", "mono" if frame.layout.nb_channels == 1 else "stereo", self._rate
            )
            self._form = form
        if frame.time is not None:
            self._catch_up(frame.time - self._origin)
        self.seconds += frame.samples / frame.sample_rate
        frame.pts = None
        self._resample(frame)

    def finished(self) -> Samples:
        """All that was added."""
        return np.frombuffer(self._samples, np.float32)

    def _catch_up(self, stamp: float) -> None:
        expected = self.seconds + self._skipped
        late = stamp - expected
        if late > LONGEST_GAP and self._stamps().is_leap(expected, stamp):
            self._skipped += late
        elif late > (DROPPED if self._samples else 0):
            late = min(late, LONGEST)
            self._samples.frombytes(bytes(self._samples.itemsize * round(late * self._rate)))
            self.seconds += late

    def _resample(self, frame: "AudioFrame | None") -> None:
        for part in self._resampler.resample(frame) if self._resampler else ():
            channels = np.nan_to_num(part.to_ndarray().astype(np.float32, copy=False)).clip(-4, 4)
            self._samples.frombytes((channels[0] if len(channels) == 1 else self._mixed(channels)).tobytes())

    def _mixed(self, channels: Samples) -> Samples:
        self._products += channels @ channels.T
        opposed = self._products[0, 1] < OPPOSED * np.sqrt(self._products[0, 0] * self._products[1, 1])
        return np.asarray((channels[0] - channels[1] if opposed else channels[0] + channels[1]) / 2)
