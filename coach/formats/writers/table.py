"""CSV and TRC."""

import math
from collections.abc import Iterator

import numpy as np

from coach.formats.capture import Recording
from coach.formats.readers.columns import ASPECT_COLUMN, CAMERA_COLUMN, IN_PICTURE, TRC_NAMES
from coach.motion.body import ALL_JOINTS, JOINTS
from coach.motion.motion import present
from coach.motion.resample import check_length, in_order, resample

#: TRC has no confidences, so a joint with less than this is left out, and is not read back as a sure one.
LEAST_SURE = 0.35


def _cells(numbers: list[float]) -> list[str]:
    return ["" if math.isnan(number) else repr(number) for number in numbers]


def write_csv(recording: Recording) -> Iterator[bytes]:
    """A row for each frame: seconds, metres, any places in a camera's picture, and whether depth is estimated."""
    motion = recording.motion
    joints = motion.with_extra()
    seen = present(joints)
    written = [index for index in range(joints.shape[1]) if index < len(JOINTS) or seen[:, index].any()]
    roles = ["x", "y", "z", "confidence"] if (joints[seen, 3] < 1).any() else ["x", "y", "z"]
    headings = ["time", *(f"{ALL_JOINTS[index]}_{role}" for index in written for role in roles)]
    blocks = [motion.times, joints[:, written, : len(roles)].round(6).reshape(len(motion), -1)]
    if motion.picture is not None:
        headings += [f"{ALL_JOINTS[index]}{IN_PICTURE}_{axis}" for index in written for axis in "xy"]
        headings.append(ASPECT_COLUMN)
        blocks += [motion.picture[:, written].round(6).reshape(len(motion), -1), np.full(len(motion), motion.aspect)]
    from_a_camera = "1" if motion.sensor == "camera" else "0"
    yield f"{','.join(headings)},{CAMERA_COLUMN}\n".encode()
    for row in np.column_stack(blocks):
        yield f"{','.join(_cells(row.tolist()))},{from_a_camera}\n".encode()


def write_trc(recording: Recording) -> Iterator[bytes]:
    """Joint centres in millimetres, Y up. TRC has one frame rate, so uneven frames are resampled."""
    motion = recording.motion
    rate, ordered = motion.fps or 30.0, in_order(motion)
    if len(ordered) != len(motion) or not np.allclose(
        ordered.times, np.arange(len(motion)) / rate, rtol=0, atol=0.1 / rate
    ):
        check_length(motion)
        motion = resample(motion, rate)
    head: list[list[object]] = [
        ["PathFileType", 4, "(X/Y/Z)", TRC_NAMES[motion.sensor]],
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
        points = np.where(frame.joints[:, 3:] >= LEAST_SURE, 1000 * frame.joints[:, :3], np.nan)
        cells = _cells([number, round(frame.t, 6), *points.round(3).ravel().tolist()])
        # OpenSim counts a last cell that is empty only if a tab closes it.
        yield "".join(f"{cell}\t" for cell in cells).encode() + b"\n"
