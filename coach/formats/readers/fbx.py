"""FBX, binary or text, as from Mixamo. ufbx reads it in a process of its own, since its binding can crash."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.readers.scene import RATE, Local, choose_clip, skeleton_capture
from coach.formats.reading import Reading, check_size

MAGIC = b"Kaydara FBX Binary"
#: Seconds that reading a file may take.
LONGEST_READING = 600

_SAMPLER = Path(__file__).with_name("fbx_sampler.py")


def read_fbx(data: bytes, reading: Reading) -> Capture:
    """The skeleton's joints through one animation."""
    scene = _ask(data)
    clip = choose_clip(scene["clips"].tolist(), scene["seconds"].tolist(), reading)
    frames, names = int(min(scene["seconds"][clip] * RATE + 0.01, 1e9)) + 1, scene["names"].tolist()
    check_size(frames, len(names))
    nodes = [Local(*np.split(node, [3, 7], axis=1)) for node in _ask(data, clip, frames, RATE)["nodes"]]
    marked = np.flatnonzero(scene["bones"]) if scene["bones"].any() else np.arange(1, len(names))
    # A helper that is added under a bone takes over its mark.
    bones = set(np.where(scene["helpers"][marked], scene["parents"][marked], marked).tolist())
    capture = skeleton_capture(names, scene["parents"].tolist(), nodes, bones, np.arange(frames) / RATE)
    capture.points *= scene["metres"]
    capture.units = "m"
    return capture


def _ask(data: bytes, *arguments: float) -> dict[str, np.ndarray]:
    command = [sys.executable, "-P", str(_SAMPLER), *map(str, arguments)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=LONGEST_READING, check=False)
    except subprocess.TimeoutExpired:
        raise FormatError(
            f"it takes more than {LONGEST_READING // 60} minutes to read; export only the skeleton"
        ) from None
    if b"No module named" in done.stderr:
        raise FormatError(
            "reading FBX needs the package ufbx, which is not installed. It is made for Python 3.14 at most, and on "
            "Windows for 3.13. Use one of those, or export the animation as BVH or GLB"
        )
    if done.returncode:
        raise FormatError("not FBX, or it is damaged or cut off")
    with np.load(io.BytesIO(done.stdout)) as arrays:
        return dict(arrays)
