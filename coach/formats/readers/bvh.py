"""Biovision hierarchy files: a tree of joints, then a row of channel values for each frame."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.kinematics import UPRIGHT, in_world, turn_about
from coach.formats.readers.text import decode_text
from coach.formats.reading import MOST_DEPTH, Reading, check_size
from coach.motion.motion import Floats

_MOTION = re.compile(r"^[ \t]*+MOTION\b", re.IGNORECASE | re.MULTILINE)
_TIMING = re.compile(r"\s*+(?:Frames\s*+:?\s*+(\d{1,12})\s*+)?Frame\s*+Time\s*+:?\s*+(\S+)[ \t]*", re.IGNORECASE)
_STATEMENT = re.compile(
    r"""(?P<joint>\b(?:ROOT|JOINT))(?:[ \t]+(?P<name>[^{\n]*)|(?=\s*\{))
      | (?P<end>\bEnd[ \t]+Site)[^{\n]*
      | \bOFFSET\b(?P<offset>(?:\s*+[-+.,\d][-+.,\deE]*+){0,4})
      | \bCHANNELS\s+(?P<count>\d{1,3})(?P<channels>(?:\s+[XYZ](?:position|rotation|scale))*)
      | (?P<open>\{) | (?P<close>\})""",
    re.IGNORECASE | re.VERBOSE,
)
_CHUNK = 2_000_000  # characters
_GLUED_MINUS = re.compile(r"(?<=[\d.])-")


@dataclass
class _Joint:
    name: str
    parent: int
    offset: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    channels: list[str] = field(default_factory=list)


def read_bvh(data: bytes, reading: Reading) -> Capture:
    """The world position of every joint and End Site."""
    text = decode_text(data)
    motion = _MOTION.search(text)
    if motion is None:
        cause = "it is cut off before" if re.search(r"\bROOT\b", text[:2000], re.IGNORECASE) else "it lacks"
        raise FormatError(f"not a whole BVH file: {cause} the MOTION section")
    joints = _read_hierarchy(text[: motion.start()])
    timing = _TIMING.match(text, motion.end())
    if timing is None:
        raise FormatError('"Frames:" and "Frame Time:" should follow MOTION')
    step = _numbers(timing[2], "Frame Time")[0]
    if not 1e-4 <= step <= 2 and not reading.options.fps:
        raise FormatError(
            f"Frame Time is {timing[2]:.20}, which is not seconds between frames; give the rate with --fps"
        )
    promised, lines = timing[1] and int(timing[1]), text.count("\n", timing.end())
    check_size(lines, len(joints))
    end = len(text)
    if promised and 1 < lines < promised and not text.endswith("\n"):  # cut off, perhaps inside the last number
        end = text.rfind("\n")
    points, frames = np.empty((lines + 1, len(joints), 3), np.float32), 0
    for rows in _read_rows(text, timing.end(), end, sum(len(joint.channels) for joint in joints), reading):
        points[frames : frames + len(rows)] = _positions(joints, rows)
        frames += len(rows)
    if not frames:
        raise FormatError("it has a skeleton but no frames")
    if promised is not None and promised != frames:
        cut = "it is cut off: " if frames < int(promised) else ""
        reading.warnings.append(f"{cut}its header says {promised} frames; read {frames} ({frames * step:.1f} s)")
    names, parents = [joint.name for joint in joints], [joint.parent for joint in joints]
    return Capture(names, points[:frames], np.arange(frames, dtype=np.float64) * step, parents=parents)


def _numbers(text: str, what: str) -> list[float]:
    try:
        return [float(word) for word in _GLUED_MINUS.sub(" -", text.replace(",", ".")).split()]
    except ValueError:
        raise FormatError(f"{what} has something that is not a number: {text.strip()!r:.60}") from None


def _read_hierarchy(text: str) -> list[_Joint]:
    joints: list[_Joint] = []
    inside: list[int] = []
    for statement in _STATEMENT.finditer(text):
        if statement["joint"] or statement["end"]:
            parent = inside[-1] if inside else -1
            name = f"{joints[parent].name} end" if statement["end"] and inside else statement["name"] or ""
            joints.append(_Joint(name.strip().strip('"'), parent))
            check_size(0, len(joints))
            if len(inside) >= MOST_DEPTH:
                raise FormatError(f"its joints are nested more than {MOST_DEPTH} deep, which is the limit")
        elif statement["open"] and joints and (not inside or inside[-1] != len(joints) - 1):
            inside.append(len(joints) - 1)
        elif not inside or statement["open"]:
            line = text.count("\n", 0, statement.start()) + 1
            raise FormatError(f"line {line}: {statement[0].split()[0]} belongs to no joint; check the braces")
        elif statement["close"]:
            inside.pop()
        elif statement["offset"] is not None:
            joint = joints[inside[-1]]
            joint.offset = _numbers(statement["offset"], f"the OFFSET of {joint.name}")
            if len(joint.offset) != 3:
                raise FormatError(f"the OFFSET of {joint.name} needs three numbers")
        else:
            joints[inside[-1]].channels = statement["channels"].lower().split()
            if len(joints[inside[-1]].channels) != int(statement["count"]):
                raise FormatError(
                    f"joint {joints[inside[-1]].name} has CHANNELS {statement['count']}, but not that many known ones"
                )
    if inside:
        raise FormatError(f"the braces of joint {joints[inside[-1]].name} are never closed")
    if not any(joint.channels for joint in joints):
        raise FormatError("the HIERARCHY has no joint with CHANNELS")
    return joints


def _read_rows(text: str, start: int, end: int, width: int, reading: Reading) -> Iterator[Floats]:
    """The frames in `text[start:end]`, a few thousand at a time."""
    line = text.count("\n", 0, start) + 1
    while start < end:
        stop = text.find("\n", start + _CHUNK, end) + 1 or end
        lines = text[start:stop].split("\n")
        if any(map(str.strip, lines)):
            try:
                rows = np.loadtxt(lines, ndmin=2, comments=None)
            except ValueError:
                rows = np.empty((0, 0))
            yield rows if rows.shape[1] == width else _read_untidy(lines, line, width, stop == end, reading)
        start, line = stop, line + len(lines) - 1
        reading.progress(start / end)


def _read_untidy(texts: list[str], first: int, width: int, last: bool, reading: Reading) -> Floats:
    lines = [(number, text) for number, text in enumerate(texts, first) if text.strip()]
    if last and len(_GLUED_MINUS.sub(" -", lines[-1][1]).split()) < width and (len(lines) > 1 or lines[0][0] > first):
        reading.warnings.append(f"its last line, {lines.pop()[0]}, is not a whole frame and was left out")
    rows = [_numbers(text, f"line {number}") for number, text in lines]
    for (number, _), row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise FormatError(f"line {number} has {len(row)} numbers, but the skeleton has {width} channels")
    return np.array(rows).reshape(len(rows), width)


def _positions(joints: list[_Joint], rows: Floats) -> Floats:
    """(frames, joints, 3). A position channel replaces the joint's offset on its axis."""
    channels = iter(np.ascontiguousarray(rows.T))
    points = np.empty((len(joints), 3, len(rows)))
    lineage = [(-1, UPRIGHT)]
    for index, joint in enumerate(joints):
        while lineage[-1][0] != joint.parent:
            lineage.pop()
        axes = above = lineage[-1][1]
        offset: list[Floats | float] = list(joint.offset)
        for name in joint.channels:
            values, axis = next(channels), "xyz".index(name[0])
            if name.endswith("position"):
                offset[axis] = values
            elif name.endswith("rotation"):
                axes = turn_about(axes, axis, values)
        points[index] = in_world(above, offset) + (points[joint.parent] if joint.parent >= 0 else 0)
        lineage.append((index, axes))
    return points.transpose(2, 0, 1)
