"""The compact archive, `.dance`: a header, then blocks that each decode alone. docs/storage.md gives the layout."""

import lzma
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from coach.errors import CoachError, FormatError, check_version
from coach.formats.archive.exact import decode_exact, encode_exact
from coach.formats.archive.positions import decode_positions, encode_positions
from coach.formats.capture import JSONL_VERSION, Capture, Recording, live_capture
from coach.formats.reading import Reading, check_size
from coach.formats.writers.jsonl import stored_start
from coach.messages import Clock, Start
from coach.motion.body import ALL_JOINTS, EXTRA_JOINTS, FIRST_JOINTS, JOINTS
from coach.motion.motion import Motion, pick_joints, present
from coach.motion.resample import bridge

MAGIC = b"DANCE\x1a"
#: Version 2 has extra joints or a picture. A file with neither is written as version 1, which more can read.
VERSION = 2

#: Millimetres: the bounds that can be asked for. And metres: how far from the origin a joint may be.
TOLERANCES, FURTHEST = (0.001, 1000.0), 1e4
#: Seconds in a window, roughly, and windows in a block.
WINDOW_SECONDS, BLOCK_WINDOWS = 2.1, 16

_NOT_PICTURED = -1000.0  # stands for NaN, and leaves short decimals short
_PREFIX = struct.Struct("<6sHI")  # magic, version, bytes of header
_CHECK = struct.Struct("<I")
_PARTS = struct.Struct("<II")  # bytes of times, bytes of confidences


class _Block(Struct, array_like=True):
    frames: Annotated[int, Meta(ge=1, le=1024 * BLOCK_WINDOWS)]
    size: Annotated[int, Meta(ge=_PARTS.size)]
    #: The earliest and latest stamp, in seconds from the file's first.
    span: tuple[float, float]


class _Header(Struct, array_like=True):
    #: Metres. 0 means that positions are exact.
    bound: Annotated[float, Meta(ge=0, le=1)]
    window: Annotated[int, Meta(ge=16, le=1024)]
    origin: float
    start: Start
    clock: dict[int, list[Clock]]
    blocks: list[_Block]
    #: The joints that each block holds, in order,
    joints: tuple[str, ...] = FIRST_JOINTS
    #: and those whose places in the picture follow them.
    picture: tuple[str, ...] = ()


def write_archive(recording: Recording, tolerance_mm: float) -> Iterator[bytes]:
    """The file's bytes. No joint in any frame will decode to further than `tolerance_mm` from where it is.

    With a tolerance it holds the fifteen joints alone; without one, everything.
    """
    if tolerance_mm != 0 and not TOLERANCES[0] <= tolerance_mm <= TOLERANCES[1]:
        raise CoachError(f"--tolerance-mm must be 0, or from {TOLERANCES[0]:g} to {TOLERANCES[1]:g}")
    motion, bound = recording.motion, tolerance_mm / 1000
    if bound and (np.abs(motion.points) > FURTHEST).any():
        raise CoachError(f"a joint is more than {FURTHEST:g} m from the origin; check the file's units")
    window = int(np.clip(2 ** np.rint(np.log2(max(WINDOW_SECONDS * min(motion.fps, 1e4), 1))), 16, 1024))
    origin = float(next(iter(motion.times[np.isfinite(motion.times)]), 0))
    if bound:
        recording = replace(recording, motion=(motion := replace(motion, extra=None, picture=None)))
    blocks, index = [], []
    for at in range(0, len(motion), window * BLOCK_WINDOWS):
        part = motion[at : at + window * BLOCK_WINDOWS]
        joints = part.with_extra()
        seen = present(joints)
        times = encode_exact(part.times[:, None])
        confidences = encode_exact(np.where(seen, np.maximum(joints[..., 3], 0), -1))
        if bound:
            positions = encode_positions(bridge(part.points, seen), bound, window)
        else:
            columns = [np.where(seen[..., None], joints[..., :3], 0)]
            columns += (
                [] if part.picture is None else [np.where(np.isfinite(part.picture), part.picture, _NOT_PICTURED)]
            )
            positions = encode_exact(np.hstack([values.reshape(len(part), -1) for values in columns]))
        blocks.append(_PARTS.pack(len(times), len(confidences)) + times + confidences + positions)
        stamps = np.nan_to_num(part.times - origin)
        index.append(_Block(len(part), len(blocks[-1]), (float(stamps.min()), float(stamps.max()))))
    names = JOINTS if motion.extra is None else ALL_JOINTS, () if motion.picture is None else ALL_JOINTS
    header = msgspec.msgpack.encode(
        _Header(bound, window, origin, stored_start(recording), recording.clock, index, *names)
    )
    version = 1 if names == (FIRST_JOINTS, ()) else VERSION
    for piece in (_PREFIX.pack(MAGIC, version, len(header)) + header, *blocks):
        yield piece + _CHECK.pack(zlib.crc32(piece))


def read_archive(data: bytes, reading: Reading) -> Capture:
    """The motion; or if the options give a stretch, only the blocks that hold it."""
    header, at = _read_header(data)
    first, last = reading.options.stretch or (-np.inf, np.inf)
    parts: list[Motion] = []
    clock: dict[int, list[Clock]] = {}
    frame = read = 0
    for block in header.blocks:
        if block.span[1] >= first - 1e-9 and block.span[0] <= last + 1e-9:
            piece = _checked(data, at, block.size)
            if piece is None:
                cause = "cut off" if len(data) < at + block.size + _CHECK.size else "damaged"
                raise FormatError(
                    f"it is {cause} between {block.span[0]:.1f} and {block.span[1]:.1f} s, after {frame} whole frames; "
                    "`coach convert --from S --to S` can still read the other stretches"
                )
            parts.append(_read_block(piece, block.frames, header))
            clock |= {
                n - frame + read: header.clock[n] for n in range(frame, frame + block.frames) if n in header.clock
            }
            read += block.frames
        at, frame = at + block.size + _CHECK.size, frame + block.frames
        reading.progress(min(at / len(data), 1))
    if len(data) > at:
        raise FormatError(f"it is damaged: {len(data) - at} bytes follow its end")
    if not parts:
        raise FormatError("it has no frames in that stretch")
    if reading.options.stretch is None and frame in header.clock:  # readings that came after the last frame
        clock[read] = header.clock[frame]
    start = msgspec.structs.replace(header.start, version=JSONL_VERSION)
    capture = live_capture(
        Motion.of_frames([frame for part in parts for frame in part], start.sensor or "mocap"), start, clock
    )
    capture.origin = header.origin
    return capture


def _checked(data: bytes, at: int, size: int) -> bytes | None:
    piece = data[at : at + size]
    return piece if data[at + size : at + size + _CHECK.size] == _CHECK.pack(zlib.crc32(piece)) else None


def _read_header(data: bytes) -> tuple[_Header, int]:
    """The header, and where the first block starts."""
    if len(data) < _PREFIX.size or not data.startswith(MAGIC):
        raise FormatError("not a .dance file, or one that is damaged at its very start")
    _, version, size = _PREFIX.unpack_from(data)
    piece = _checked(data, 0, _PREFIX.size + size)
    try:
        check_version(version, VERSION)
    except CoachError as error:
        raise type(error)(f"{error}{'' if piece else ' (or its header is damaged)'}") from None
    try:
        header = msgspec.msgpack.decode((piece or b"")[_PREFIX.size :], type=_Header)
    except (msgspec.DecodeError, ValueError):
        raise FormatError("its header is damaged or cut off") from None
    check_size(sum(block.frames for block in header.blocks), len(header.joints) + len(header.picture))
    return header, _PREFIX.size + size + _CHECK.size


def _read_block(piece: bytes, frames: int, header: _Header) -> Motion:
    try:
        of_times, of_confidences = _PARTS.unpack_from(piece)
        body = piece[_PARTS.size :]
        times = decode_exact(body[:of_times], frames, 1)[:, 0]
        confidences = decode_exact(body[of_times : of_times + of_confidences], frames, len(header.joints))
        body = body[of_times + of_confidences :]
        if header.bound:
            points, picture = decode_positions(body, frames, header.bound, header.window), np.empty(0)
        else:
            columns = decode_exact(body, frames, 3 * len(header.joints) + 2 * len(header.picture))
            points, picture = np.split(columns, [3 * len(header.joints)], axis=1)
        points = points.reshape(frames, len(header.joints), 3)
        places = np.where(picture == _NOT_PICTURED, np.nan, picture).reshape(frames, len(header.picture), 2)
    except (ValueError, IndexError, struct.error, lzma.LZMAError):
        raise FormatError("it is damaged: a block cannot be decoded") from None
    points[confidences < 0] = np.nan
    joints = np.concatenate([points, np.maximum(confidences, 0)[..., None]], axis=2)
    return Motion(
        times,
        pick_joints(joints, header.joints, JOINTS),
        extra=pick_joints(joints, header.joints, EXTRA_JOINTS) if len(header.joints) > len(JOINTS) else None,
        picture=pick_joints(places, header.picture, ALL_JOINTS) if header.picture else None,
        aspect=header.start.aspect or 1.0,
    )
