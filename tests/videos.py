"""Marking a video as phones do, which FFmpeg's versions have no common option for."""

import math
import struct


def tag_rotation(path, degrees, *, flipped=False):
    """Say in the first track's header of an MP4 that it is shown `flipped` and turned anticlockwise. Returns `path`."""
    data = bytearray(path.read_bytes())
    matrix = data.index(b"tkhd", data.rindex(b"moov")) + 44
    cos, sin = (round(turn(math.radians(degrees))) << 16 for turn in (math.cos, math.sin))
    side = -1 if flipped else 1
    struct.pack_into(">5i", data, matrix, side * cos, side * -sin, 0, sin, cos)
    path.write_bytes(data)
    return path
