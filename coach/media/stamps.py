"""A file's timestamps, read without decoding it."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.media.files import opened, origin_of

#: Seconds. A file that holds nothing at all for longer than this has wrong timestamps, and the gap is closed.
LONGEST_GAP = 10.0
#: Seconds by which a file may end before the length that it states.
SHORTFALL = 1.0


class Packet(NamedTuple):
    """One frame as it is stored. Times are seconds from the file's origin, and NaN where the file gives none."""

    shown: float
    decoded: float
    #: The byte at which it starts, or -1.
    place: int
    #: Decoding can start here.
    key: bool
    #: An edit has cut it out. It is stored only because later frames are made from it.
    hidden: bool


@dataclass(frozen=True)
class Stamps:
    """Of all the picture and sound in a file."""

    #: By each stream's index, in the order in which they are stored.
    packets: dict[int, list[Packet]]
    #: Whether the file breaks off, or is damaged, before its stated end.
    cut_short: bool

    def times(self) -> NDArray[np.float64]:
        """Of every packet, in order."""
        shown = np.array([packet.shown for packets in self.packets.values() for packet in packets])
        return np.sort(shown[np.isfinite(shown)])

    def is_leap(self, start: float, end: float) -> bool:
        """Whether a gap in one stream is a fault in the timestamps. It is not if another stream goes on meanwhile."""
        if end - start <= LONGEST_GAP:
            return False
        times = self.times()
        emptiest = np.diff([start, *times[(start < times) & (times < end)], end]).max()
        return bool(emptiest > (end - start) / 2)


def read_stamps(path: Path) -> Stamps:
    """As far as the file can be read."""
    import av

    packets: dict[int, list[Packet]] = defaultdict(list)
    ends: dict[int, float] = defaultdict(float)
    with opened(path) as container:
        origin = origin_of(container)
        try:
            for packet in container.demux():
                if not packet.size or not packet.time_base or packet.stream is None:
                    continue
                tick, stream = float(packet.time_base), packet.stream
                shown, decoded = (np.nan if at is None else at * tick - origin for at in (packet.pts, packet.dts))
                ends[stream.index] = max(ends[stream.index], shown + (packet.duration or 0) * tick, decoded)
                if stream.type in ("video", "audio"):
                    place = -1 if packet.pos is None else packet.pos
                    packets[stream.index].append(Packet(shown, decoded, place, packet.is_keyframe, packet.is_discard))
        except av.FFmpegError:
            return Stamps(dict(packets), cut_short=True)
        # Some containers state their length from the origin, and others from zero.
        shortfalls = [(container.duration or 0) / av.time_base - max(origin, 0) - max(ends.values(), default=0)]
        if container.format.name == "avi":  # FFmpeg shortens a cut AVI's length to fit, but not its count of frames
            shortfalls += [
                float(stream.frames * stream.time_base) - ends[stream.index]
                for stream in container.streams.video
                if stream.time_base
            ]
    return Stamps(dict(packets), cut_short=max(shortfalls) > SHORTFALL)
