"""Marking a video as phones do, which FFmpeg's versions have no common option for."""

import math
import struct


def tag_rotation(path, degrees):
    """Say in the first track's header of an MP4 that it is shown turned anticlockwise. Returns `path`."""
    data = bytearray(path.read_bytes())
    matrix = data.index(b"tkhd", data.rindex(b"moov")) + 44
    cos, sin = (round(turn(math.radians(degrees))) << 16 for turn in (math.cos, math.sin))
    struct.pack_into(">5i", data, matrix, cos, -sin, 0, sin, cos)
    path.write_bytes(data)
    return path
