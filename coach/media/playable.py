"""Music in a form that every browser plays, and seeks to the sample.

Browsers guess their way into an MP3 or a bare AAC stream, and land up to seconds off. Chromium and Firefox do not play
ALAC, and Safari 17 does not play Ogg. An MP4 has a table of where every moment is.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from coach.errors import FormatError
from coach.media.files import opened
from coach.media.sound import LONGEST
from coach.words import say

if TYPE_CHECKING:
    from av import AudioFrame
    from av.container import InputContainer
    from av.stream import Stream

#: Samples a second of the sound that is written, and bits a second for both channels of music.
SOUND_RATE = 44_100
BIT_RATE = 192_000
#: Seconds from zero at which a stream may start. An encoder puts some silence of its own before a sound.
NEAR_ZERO = {"video": 0.05, "audio": 0.07}


def has_moving_picture(path: Path) -> bool:
    """Whatever it is called. An album's cover is not one."""
    from av.stream import Disposition

    with opened(path) as container:
        return any(not stream.disposition & Disposition.attached_pic for stream in container.streams.video)


def music_plays_everywhere(path: Path) -> bool:
    """Whether it is plain AAC in an indexed M4A, or plain WAV."""
    with opened(path) as container:
        tracks = container.streams.audio
        if len(tracks) != 1 or not tracks[0].codec_context or tracks[0].codec_context.layout.nb_channels > 2:
            return False
        codec = tracks[0].codec_context
        form = path.suffix.lower(), container.format.name.partition(",")[0], codec.codec.canonical_name
        if form == (".m4a", "mov", "aac"):
            # A file that was saved from a stream is in fragments, and counts no frames.
            return codec.profile == "LC" and tracks[0].frames > 0 and starts_at_zero(container, tracks)
        return form == (".wav", "wav", "pcm_s16le")


def starts_at_zero(container: "InputContainer", streams: "Sequence[Stream]") -> bool:
    """Firefox shows what a trim has hidden before zero, and Chromium waits through an empty start."""
    import av

    unseen = {stream.index for stream in streams}
    with suppress(av.FFmpegError):
        for packet in container.demux(*streams):
            assert packet.stream is not None
            if packet.stream.index in unseen and packet.pts is not None:
                unseen.remove(packet.stream.index)
                if abs(packet.pts * packet.time_base) > NEAR_ZERO[packet.stream.type]:
                    return False
            if not unseen:
                return True
    return False


def convert_music(source: Path, target: Path) -> None:
    """Write the sound of `source` as a stereo M4A, with none of its tags."""
    import av

    written = 0
    with av.open(str(target), "w", "mp4", container_options={"movflags": "+faststart"}) as container:
        track = container.add_stream("aac", SOUND_RATE, layout="stereo", bit_rate=BIT_RATE)
        assert isinstance(track, av.AudioStream)
        for frame in _in_stereo(source):
            frame.pts = written
            written += frame.samples
            container.mux(track.encode(frame))
            if written > LONGEST * SOUND_RATE:
                break
        if not written:
            raise FormatError(say("error.no_sound"))
        container.mux(track.encode(None))


def _in_stereo(source: Path) -> "Iterator[AudioFrame]":
    """The first sound track, at SOUND_RATE. Its rate and its channels may change on the way."""
    import av

    resampler = None
    form = None
    with opened(source) as container, suppress(av.FFmpegError):
        for packet in container.demux(container.streams.audio[0]) if container.streams.audio else ():
            frames = []
            with suppress(av.FFmpegError, ValueError):  # such as the tag between two MP3s that were joined
                frames = packet.decode()
            for frame in frames:
                if resampler is None or form != (frame.format.name, frame.layout.name, frame.sample_rate):
                    resampler = av.AudioResampler("fltp", "stereo", SOUND_RATE)
                    form = frame.format.name, frame.layout.name, frame.sample_rate
                frame.pts = None
                yield from resampler.resample(frame)
