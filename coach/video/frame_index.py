"""When each frame of a video is shown, and from where it can be decoded."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from coach.errors import FormatError
from coach.media.stamps import LONGEST_GAP, Stamps
from coach.motion.motion import Floats

#: Seconds. Frames are at least this far apart, so a video of 60 a second is read at 30.
SHORTEST_STEP = 1 / 40
#: Seconds. Stamps that go back by more than this have started again, as where two recordings are joined end to end.
RESTART = 2.0


class Key(NamedTuple):
    """A frame from which decoding can start."""

    t: float
    #: Its place among the stream's packets, from 0.
    number: int
    #: Its time as the file has it, to seek to.
    stamp: float


class FrameIndex:
    """Times are seconds from the start of the file, with any leap in its timestamps closed.

    Most containers say when each packet is shown. AVI and WMV say only when it is decoded, and MPEG leaves many packets
    unstamped. There a frame is shown as it leaves the decoder, which holds back `delay` frames to put them in order.
    """

    def __init__(self, stamps: Stamps, stream: int, delay: int) -> None:
        packets = stamps.packets.get(stream, [])
        shown = np.array([packet.shown for packet in packets])
        decoded = np.array([packet.decoded for packet in packets])
        in_stored_order = bool(delay) and bool((np.diff(shown) >= 0).all())
        #: Whether a frame's time is that of the packet that it is made from, or of the one that pushes it out.
        self.stamped = bool(np.isfinite(shown).all()) and not (in_stored_order and np.isfinite(decoded).all())
        raw = shown if self.stamped else np.where(np.isfinite(decoded), decoded, np.nan if delay else shown)
        if np.isfinite(raw).sum() < 2:
            raise FormatError("it has no moving picture" + ", and is damaged" * stamps.cut_short)
        delay = 0 if self.stamped else delay
        raw = _filled(raw, len(packets) + delay)
        step = float(np.median(np.diff(np.sort(raw))))
        #: The time in the closed timeline and the length, in seconds, of each leap.
        self.leaps: list[tuple[float, float]] = []
        #: For each packet, and then for each frame that is still in the decoder after the last.
        self.by_packet: list[float] = self._without_leaps(self._without_restarts(raw, step), step, stamps).tolist()
        own = self.by_packet[delay:]
        #: Those of the frames that are read.
        self.times = _thinned(sorted(t for t, packet in zip(own, packets, strict=True) if not packet.hidden))
        if len(self.times) < 2:
            raise FormatError("it has no moving picture" + ", and is damaged" * stamps.cut_short)
        self.keys = [Key(own[number], number, raw[number]) for number, packet in enumerate(packets) if packet.key]
        #: The number of the keyframe that starts at each byte.
        self.key_at = {packets[key.number].place: key.number for key in reversed(self.keys)}
        self.key_at.pop(-1, None)

    def keys_before(self, t: float) -> list[Key]:
        """The keyframes from which `t` can be decoded, the nearest last."""
        count = bisect_right(self.keys, t + 1e-6, key=lambda key: key.t)
        return self.keys[: count if self.stamped else max(count - 1, 0)]  # a frame may lean on the group before its own

    def _without_restarts(self, raw: Floats, step: float) -> Floats:
        times = raw.copy()
        for number in np.flatnonzero(np.diff(raw) < -RESTART) + 1:
            # Around a leap forward, frames that are stored out of order also go back, but only briefly.
            if (raw[number : number + 32] < raw[number - 1] - RESTART / 2).all():
                times[number:] += times[:number].max() + step - times[number : number + 32].min()
                self.leaps.append((float(times[number]), float(raw[number] - raw[number - 1])))
        return times

    def _without_leaps(self, raw: Floats, step: float, stamps: Stamps) -> Floats:
        times = raw.copy()
        ordered = np.sort(np.r_[raw, -step])
        for before in np.flatnonzero(np.diff(ordered) > LONGEST_GAP):
            start, end = ordered[before : before + 2].tolist()
            if stamps.is_leap(start, end):
                times[raw >= end] -= end - start - step
                self.leaps.append((float(times[raw >= end].min()), end - start - step))
        return times


def _filled(times: Floats, count: int) -> Floats:
    """`count` times, at an even pace through and beyond those that are missing."""
    known, numbers = np.flatnonzero(np.isfinite(times)), np.arange(count)
    step = np.median(np.diff(times[known]) / np.diff(known))
    beyond = numbers - np.clip(numbers, known[0], known[-1])
    return np.asarray(np.interp(numbers, known, times[known]) + beyond * step)


def _thinned(times: list[float]) -> list[float]:
    kept = times[:1]
    for t in times:
        if t - kept[-1] >= SHORTEST_STEP:
            kept.append(t)
    return kept
