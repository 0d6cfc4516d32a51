"""CSV and TRC."""

from collections.abc import Iterator

import numpy as np

from coach.formats.capture import Recording
from coach.motion.body import JOINTS
from coach.motion.resample import in_order, resample


def _line(cells: list[float], delimiter: str) -> bytes:
    return (delimiter.join(repr(cell) if cell == cell else "" for cell in cells) + "\n").encode()


def write_csv(recording: Recording) -> Iterator[bytes]:
    """A row for each frame: seconds, then metres. Confidences are written if any is below 1."""
    joints = recording.motion.joints
    roles = ["x", "y", "z", "confidence"][: 3 + bool((joints[..., 3][np.isfinite(joints[..., 0])] < 1).any())]
    yield ",".join(["time", *(f"{joint}_{role}" for joint in JOINTS for role in roles)]).encode() + b"\n"
    for frame in recording.motion:
        yield _line([frame.t, *frame.joints[:, : len(roles)].round(6).ravel().tolist()], ",")


def write_trc(recording: Recording) -> Iterator[bytes]:
    """Joint centres in millimetres, Y up. TRC has one frame rate, so uneven frames are resampled."""
    motion = recording.motion
    rate, ordered = motion.fps or 30.0, in_order(motion)
    if len(ordered) != len(motion) or not np.allclose(
        ordered.times, np.arange(len(motion)) / rate, rtol=0, atol=0.1 / rate
    ):
        motion = resample(motion, rate)
    head: list[list[object]] = [
        ["PathFileType", 4, "(X/Y/Z)", "coach.trc"],
        [
            "DataRate",
            "CameraRate",
            "NumFrames",
            "NumMarkers",
            "Units",
            "OrigDataRate",
            "OrigDataStartFrame",
            "OrigNumFrames",
        ],
        [f"{rate:.8g}", f"{rate:.8g}", len(motion), len(JOINTS), "mm", f"{rate:.8g}", 1, len(motion)],
        ["Frame#", "Time", *(cell for joint in JOINTS for cell in (joint, "", ""))],
        ["", "", *(f"{axis}{n + 1}" for n in range(len(JOINTS)) for axis in "XYZ")],
        [],
    ]
    yield "".join("\t".join(map(str, row)) + "\n" for row in head).encode()
    for number, frame in enumerate(motion, 1):
        yield _line([number, round(frame.t, 6), *(1000 * frame.joints[:, :3]).round(3).ravel().tolist()], "\t")
