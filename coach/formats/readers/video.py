"""A video, in which one person is tracked."""

from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING

from msgspec.structs import replace

from coach.errors import FormatError
from coach.formats.capture import JSONL_VERSION, Capture, live_capture
from coach.formats.frames import FrameReader
from coach.formats.reading import Reading
from coach.messages import Start
from coach.motion.motion import Motion

if TYPE_CHECKING:
    from coach.video.track import Track
    from coach.video.tracking import Tracker

#: Seconds. A teacher is tracked again by the heavy model if that takes no longer.
BEARABLE = 60.0
#: Seconds without the dancer that are worth a warning.
NOTABLE_GAP = 1.0
#: Seconds. With less of the dancer than this, there is nothing to use.
LEAST_SEEN = 0.3


def read_video(reading: Reading) -> Capture:
    """The person whom the options choose, or else the leading dancer."""
    from coach.video.cache import default_folder
    from coach.video.tracking import Tracker

    options, tracker = reading.options, Tracker(reading.path, default_folder())
    first_pass = {"full": 1.0, "heavy": 0.2, None: 0.2 if reading.teacher else 1.0}[options.model]
    tracker.progress = _part(reading.progress, 0, first_pass)
    track = tracker.track(options.person_at, options.stretch or (0, float("inf")))
    if not options.person_at and (count := tracker.most_dancers) > 1:
        reading.warnings.append(f"it shows {count} people, and the most prominent was tracked; choose with --person-at")
    if options.model == "heavy" or (first_pass < 1 and tracker.heavy_seconds(track) <= BEARABLE):
        tracker.progress = _part(reading.progress, first_pass, 1)
        track = tracker.refine(track)
    return capture_of(tracker, track, reading, "add a --person-at there")


def capture_of(tracker: "Tracker", track: "Track", reading: Reading, cure: str) -> Capture:
    """A track as frames, with warnings of what is missing from it. The `cure` is for a gap."""
    if not track.seen.any() or track.times[track.seen][-1] - track.times[track.seen][0] < LEAST_SEEN:
        raise FormatError("I couldn't find a dancer in it. Use a video that shows a whole person")
    if tracker.video.damaged:
        reading.warnings.append(f"it is damaged or cut off; {len(track.times)} frames could be read")
    inner = [gap for gap in track.gaps(NOTABLE_GAP) if track.times[0] < gap[0] and gap[1] < track.times[-1]]
    if inner:
        listed = ", ".join(f"{first:.1f} to {last:.1f} s" for first, last in inner[:5]) + ", …" * (len(inner) > 5)
        reading.warnings.append(f"the dancer was not found from {listed}; if they are in view, {cure}")
    start = Start(layout="mediapipe", aspect=round(tracker.size[0] / tracker.size[1], 4))
    reader = FrameReader(start)
    motion = Motion.of_frames([reader.read(frame) for frame in track.messages(tracker.size)], "camera")
    capture = live_capture(motion, Start(sensor="camera", aspect=start.aspect, version=JSONL_VERSION), {})
    capture.origin = 0.0
    capture.as_sent = lambda: chain([replace(start, version=JSONL_VERSION)], track.messages(tracker.size))
    return capture


def _part(progress: Callable[[float], None], start: float, end: float) -> Callable[[float], None]:
    return lambda share: progress(start + share * (end - start))
