"""NumPy arrays of points, which have an order but seldom names."""

import io
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.readers.arrangement import arrange, capture_of
from coach.formats.readers.crowd import one_of_several
from coach.formats.readers.time_units import seconds_from
from coach.formats.reading import MOST_BYTES, Reading, check_size

_POSITIONS = ("joints", "keypoints", "keypoints3d", "keypoints_3d", "positions", "points", "landmarks", "joints3d")


def read_numpy(data: bytes, reading: Reading) -> Capture:
    """The positions in a .npy array, or in a .npz archive with perhaps `fps` or `times`, `layout` and `names`."""
    arrays = _load(data)
    numeric = {name: array for name, array in arrays.items() if array.ndim >= 2 and array.dtype.kind in "fiu"}
    key = next((name for name in _POSITIONS if name in numeric), None)
    if key is None and "poses" in numeric and numeric["poses"].ndim == 2:
        raise FormatError("it holds SMPL rotations, which need the licensed body model; export the joints' positions")
    if not numeric:
        raise FormatError("it has no array of positions, shaped (frames, joints, 3)")
    capture = numbered_capture(numeric[key or max(numeric, key=lambda name: numeric[name].size)], reading)
    for name, array in arrays.items():
        text, number = array.dtype.kind in "US", array.dtype.kind in "fiu"
        if (
            name in ("fps", "rate", "framerate", "frame_rate", "mocap_framerate")
            and number
            and array.size == 1
            and array.item() >= 0.5
        ):
            capture.times = np.arange(len(capture.points)) / float(array.item())
        elif name in ("t", "time", "times", "timestamps") and number and array.shape == (len(capture.points),):
            capture.times = seconds_from(array.astype(np.float64), "")
        elif name == "layout" and text and array.size == 1:
            capture.layout = array.astype(str).item()
        elif name in ("names", "joint_names") and text and array.shape == (len(capture.names),):
            capture.names = array.astype(str).tolist()
    return capture


def _load(data: bytes) -> dict[str, NDArray[Any]]:
    try:
        if not data.startswith(b"PK"):
            return {"": _load_array(data)}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                raise FormatError(f"it unpacks to more than {MOST_BYTES // 1024**3} GB, which is the limit")
            names = [name for name in archive.namelist() if name.endswith(".npy")][:100]
            return {name[:-4].lower(): _load_array(archive.read(name)) for name in names}
    except FormatError:
        raise
    except Exception as error:  # NumPy's header parser and zipfile raise a dozen kinds between them
        cause = "damaged or cut off" if isinstance(error, zipfile.BadZipFile | zlib.error) else "not readable"
        raise FormatError(f"not a NumPy file, or one that is {cause}") from None


def _load_array(data: bytes) -> NDArray[Any]:
    """Reads in place, so that a header which overstates the size cannot claim memory."""
    file = io.BytesIO(data)
    first = np.lib.format.read_magic(file) == (1, 0)
    shape, fortran, kind = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(file)
    if kind.hasobject:
        raise FormatError("it holds pickled Python objects, which are unsafe to open; save a plain array of numbers")
    count, present = int(np.prod(shape, dtype=object)), (len(data) - file.tell()) // kind.itemsize
    if present < count:
        raise FormatError(f"it is cut off: only {present * shape[0] // count} of its {shape[0]} frames are there")
    return np.frombuffer(data, kind, count, file.tell()).reshape(shape, order="F" if fortran else "C")


def _one_person(array: NDArray[Any], reading: Reading) -> NDArray[Any]:
    """From (frames, people, points, 2 to 4)."""
    if array.shape[1] == 1:
        return array[:, 0]
    width = array.shape[3]
    padded = np.pad(array.astype(np.float64), [(0, 0)] * 3 + [(0, 4 - width)])
    return one_of_several([list(bodies) for bodies in padded], reading)[..., :width]


def numbered_capture(array: NDArray[Any], reading: Reading, *, frames_first: bool = False) -> Capture:
    """From an array of frames, points, coordinates and perhaps people, on any axes or with each frame flattened."""
    arranged = arrange(array, reading.options.layout, frames_first=frames_first)
    if arranged is None:
        raise FormatError(f"its array is shaped {array.shape}; positions are (frames, joints, 3)")
    frames, people, count, _ = arranged.shape
    check_size(frames * people, count)
    return capture_of(_one_person(arranged, reading))
