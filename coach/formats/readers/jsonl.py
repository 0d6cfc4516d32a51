"""A take as its wire messages, one a line."""

import numpy as np

from coach.errors import FormatError, MessageError, check_version
from coach.formats.body.joint_names import find_joints
from coach.formats.capture import JSONL_VERSION, Capture, live_capture
from coach.formats.frames import FrameReader
from coach.formats.readers.text import decode_text
from coach.formats.reading import Reading, check_size
from coach.formats.sensors.stream import sensor_names, sensor_points
from coach.messages import Clock, PoseFrame, Start, decode
from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Frame, Motion

#: With a greater share of bad lines than this, the file is refused and not read in part.
MOST_BAD_LINES = 0.1


def read_jsonl(data: bytes, reading: Reading) -> Capture:
    """The file's frames. As on a live stream, a bad line is reported and the rest carry on."""
    start = Start(layout=reading.options.layout)
    reader = FrameReader(start)
    sources: dict[str, str] = {}
    frames: list[Frame] = []
    clock: dict[int, list[Clock]] = {}
    problems: list[str] = []
    others: set[str] = set()
    bare = _BareSensors()
    warnings, lines = reading.warnings, decode_text(data).split("\n")
    check_size(len(lines), len(JOINTS))
    for number, line in enumerate(lines, 1):
        if number % 4096 == 0:
            reading.progress(number / len(lines))
        if not line.strip():
            continue
        try:
            message = decode(line)
            if isinstance(message, Start):
                if frames or bare.times:
                    warnings.append(f"another take starts in line {number}; only the first was read")
                    break
                check_version(message.version or JSONL_VERSION, JSONL_VERSION)
                start, reader = message, FrameReader(message)
            elif isinstance(message, Clock):
                clock.setdefault(len(frames), []).append(message)
            elif isinstance(message, PoseFrame):
                if not (frames or start.layout or bare.names):
                    bare.names = sensor_names(message) or []
                if bare.names:
                    bare.add(message)
                    continue
                frame = reader.read(message if start.version else _with_our_names(message, sources))
                if message.joints and len(others) < 100:
                    others.update(message.joints)
                frames.append(frame)
        except MessageError as error:
            if not frames and '"start"' in line:  # without its settings the take would be misread
                raise FormatError(f"line {number}: {error}") from None
            problems.append(f"line {number}: {error}")
    _check_problems(problems, len(frames or bare.times), warnings)
    if bare.names:
        return bare.capture()
    capture = live_capture(Motion.of_frames(frames, reader.sensor), start, clock)
    capture.names = [sources.get(joint, joint) for joint in capture.names]
    capture.ignored = sorted(others.difference(capture.names))
    return capture


def _check_problems(problems: list[str], frames: int, warnings: list[str]) -> None:
    if len(problems) > max(1, MOST_BAD_LINES * frames) or (problems and not frames):
        raise FormatError(problems[0])
    if not frames:
        raise FormatError('it has no frames; each should be a line such as {"t": 0, "joints": {...}}')
    if problems:
        more = f" and {len(problems) - 1} more" if len(problems) > 1 else ""
        warnings.append(f"read {frames} frames; skipped {problems[0]}{more}")


class _BareSensors:
    """Collects the frames of a file whose first frame is of bare sensors."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.times: list[float | None] = []
        self._points: list[Floats] = []

    def add(self, message: PoseFrame) -> None:
        self._points.append(sensor_points(message, self.names))
        self.times.append(message.t)

    def capture(self) -> Capture:
        times = np.array(self.times, np.float64)
        return Capture(self.names, np.array(self._points), times if np.isfinite(times).any() else None)


def _with_our_names(message: PoseFrame, sources: dict[str, str]) -> PoseFrame:
    """`message` with a rig's joint names replaced by ours. `sources` collects the names learnt so far."""
    given = message.joints
    if not given or (not sources and not JOINT.keys().isdisjoint(given.keys() - {"pelvis", "neck", "head"})):
        return message
    if not sources.keys() >= JOINT.keys():
        names = list(given)
        found = {joint: names[index] for joint, index in find_joints(names).items()}
        if not sources and all(joint == name for joint, name in found.items()):
            return message
        sources.update(found | sources)
    return PoseFrame(message.t, {joint: given.get(name) for joint, name in sources.items()})
