"""Motion files. Units and axes are converted here, once; everything above sees metres and Y up."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from coach.api.reading import Inspection, ReadOptions
from coach.errors import FormatError, naming
from coach.formats import archive
from coach.formats.body.interpret import ABOUT_THE_RATE, ASSUMED_FPS, interpret
from coach.formats.capture import Capture, Recording
from coach.formats.readers import fbx, gltf, vmd
from coach.formats.readers.amc import read_amc
from coach.formats.readers.arrays import read_numpy
from coach.formats.readers.bvh import read_bvh
from coach.formats.readers.c3d import is_c3d, read_c3d
from coach.formats.readers.jsonl import read_jsonl
from coach.formats.readers.landmarks import read_json, read_json_folder
from coach.formats.readers.table import read_table
from coach.formats.readers.video import read_video
from coach.formats.reading import MOST_BYTES, Reading
from coach.formats.writers.jsonl import write_jsonl
from coach.formats.writers.table import write_csv, write_trc
from coach.media.files import SOUND_SUFFIXES, is_video
from coach.motion.body import JOINTS
from coach.motion.motion import Motion
from coach.motion.resample import in_order

READERS: dict[str, Callable[[bytes, Reading], Capture]] = {
    "amc": read_amc,
    "bvh": read_bvh,
    "c3d": read_c3d,
    "csv": read_table,
    "dance": archive.read_archive,
    "fbx": fbx.read_fbx,
    "glb": gltf.read_gltf,
    "gltf": gltf.read_gltf,
    "json": read_json,
    "jsonl": read_jsonl,
    "ndjson": read_jsonl,
    "npy": read_numpy,
    "npz": read_numpy,
    "trc": read_table,
    "tsv": read_table,
    "vmd": vmd.read_vmd,
    "vrma": gltf.read_gltf,
}
WRITERS: dict[str, Callable[[Recording], Iterator[bytes]]] = {"jsonl": write_jsonl, "csv": write_csv, "trc": write_trc}

_ELSEWHERE = {
    "asf": "this is a skeleton with no motion; give the AMC file that goes with it",
    "blend|dae|usd[acz]?|anim": "coach does not read this format; export the animation as BVH, GLB or FBX",
    "pm[dx]|vpd|vrm": "this is a model or a pose with no motion; give the VMD or VRMA file of the dance",
    "xlsx?|ods|numbers": "coach does not read workbooks; save the sheet as CSV",
    "|".join(SOUND_SUFFIXES): "this is sound with no motion; give it as the music of a motion file",
}


def format_of(path: Path, data: bytes) -> str:
    """The key in READERS: by the content where that is unmistakable, and otherwise by the name."""
    suffix = path.suffix.lower()[1:]
    head = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").upper()
    for name, magic in (("dance", archive.MAGIC), ("fbx", fbx.MAGIC), ("vmd", vmd.MAGIC), ("glb", gltf.MAGIC)):
        if data.startswith(magic) and suffix not in ("vrm", "vrma"):
            return name
    if head.startswith(b"HIERARCHY"):
        return "bvh"
    if suffix in READERS:
        return suffix
    for suffixes, advice in _ELSEWHERE.items():
        if re.fullmatch(suffixes, suffix):
            raise FormatError(advice)
    if is_c3d(data):
        return "c3d"
    if head[:1] in (b"{", b"["):
        return "json"
    if suffix in ("txt", "tab", "dat", ""):
        return "csv"
    raise FormatError(f"not a kind of file that coach reads: those are video, {', '.join(READERS)}")


def _read(reading: Reading) -> tuple[str, Capture]:
    """The file's format, and what it holds."""
    size = reading.path.stat().st_size
    if reading.path.is_dir():
        return "openpose", read_json_folder(reading)
    if is_video(reading.path) and size:
        return "video", read_video(reading)
    if size > MOST_BYTES:
        raise FormatError(f"it is larger than {MOST_BYTES // 1024**3} GB, which is the limit; split it")
    with reading.path.open("rb") as file:
        data = file.read(MOST_BYTES if not reading.path.is_file() else -1)
    if not data:
        raise FormatError("the file is empty")
    name = format_of(reading.path, data)
    return name, READERS[name](data, reading)


def read_recording(
    path: str | os.PathLike[str],
    options: ReadOptions | None = None,
    progress: Callable[[float], None] = lambda _: None,
    *,
    teacher: bool = False,
) -> Recording:
    """The motion in a file, and how it was understood. Errors and warnings begin with the path.

    The video of a `teacher` is tracked with more care.
    """
    reading = Reading(Path(path), options or ReadOptions(), progress, teacher)
    try:
        with naming(path), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            name, capture = _read(reading)
            if not capture.points.size:
                raise FormatError("it has no frames")
            recording = interpret(capture, reading)
    except OSError as error:
        raise FormatError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    return replace(recording, format=name, warnings=[f"{path}: {warning}" for warning in recording.warnings])


def read_motion(path: str | os.PathLike[str]) -> Motion:
    """The motion in a file. A `UserWarning` says if only a part could be read, or something had to be assumed."""
    recording = read_recording(path)
    for warning in all_warnings(recording, path):
        warnings.warn(warning, stacklevel=2)
    return recording.motion


def all_warnings(recording: Recording, path: object) -> list[str]:
    """For whoever has not found out a frame rate that was only assumed."""
    about_the_rate = [f"{path}: {ABOUT_THE_RATE.format(ASSUMED_FPS)}"] if recording.rate_assumed else []
    return [*about_the_rate, *recording.warnings]


def inspection_of(recording: Recording) -> Inspection:
    """What was concluded about a file."""
    motion = recording.motion
    return Inspection(
        people=recording.people,
        format=recording.format,
        frames=len(motion),
        fps=round(motion.fps, 3),
        rate_assumed=recording.rate_assumed,
        seconds=round(float(in_order(motion).times.max(initial=0)), 3),
        sensor=motion.sensor,
        units=recording.units,
        up=recording.up,
        handedness=recording.handedness,
        calibration=recording.calibration,
        joints=recording.sources,
        missing=[
            joint
            for joint in JOINTS
            if joint not in recording.sources and np.isnan(motion.joints[:, JOINTS.index(joint), 0]).all()
        ],
        parts=recording.parts,
        doubtful=recording.doubtful,
        warnings=recording.warnings,
    )
