"""Biovision hierarchy files: a tree of joints, then a row of channel values for each frame."""

import io
import re
from dataclasses import dataclass, field

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.text import decode_text
from coach.motion.motion import Floats

_MOTION = re.compile(r"^[ \t]*MOTION\b", re.IGNORECASE | re.MULTILINE)
_TIMING = re.compile(r"\s*(?:Frames\s*:?\s*(\d{1,12})\s*)?Frame\s*Time\s*:?\s*(\S+)[ \t]*", re.IGNORECASE)
_STATEMENT = re.compile(
    r"""(?P<joint>\b(?:ROOT|JOINT))(?:[ \t]+(?P<name>[^{\n]*)|(?=\s*\{))
      | (?P<end>\bEnd[ \t]+Site)[^{\n]*
      | \bOFFSET\s+(?P<offset>[-+.,\deE\s]+?)(?=\s*(?:[A-DF-Z{}]|End|$))
      | \bCHANNELS\s+\d+(?P<channels>(?:\s+[XYZ](?:position|rotation|scale))*)
      | (?P<open>\{) | (?P<close>\})""",
    re.IGNORECASE | re.VERBOSE,
)
_GLUED_MINUS = re.compile(r"(?<=[\d.])-")


@dataclass
class _Joint:
    name: str
    parent: int
    offset: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    channels: list[str] = field(default_factory=list)


def read_bvh(data: bytes) -> Capture:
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
    if not 1e-4 <= step <= 2:
        raise FormatError(f"Frame Time is {timing[2]:.20}; it should be the seconds between frames, such as 0.0333")
    warnings: list[str] = []
    first_line = text.count("\n", 0, timing.end()) + 1
    rows = _read_rows(text[timing.end() :], sum(len(joint.channels) for joint in joints), first_line, warnings)
    if timing[1] is not None and int(timing[1]) != len(rows):
        warnings.append(f"the header promises {int(timing[1])} frames; read {len(rows)} ({len(rows) * step:.1f} s)")
    return Capture(
        names=[joint.name for joint in joints],
        times=np.arange(len(rows)) * step,
        points=_positions(joints, rows),
        parents=[joint.parent for joint in joints],
        warnings=warnings,
    )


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
            joints.append(_Joint(name.strip(), parent))
        elif statement["open"] and joints and (not inside or inside[-1] != len(joints) - 1):
            inside.append(len(joints) - 1)
        elif not inside or statement["open"]:
            line = text.count("\n", 0, statement.start()) + 1
            raise FormatError(f"line {line}: {statement[0].split()[0]} belongs to no joint; check the braces")
        elif statement["close"]:
            inside.pop()
        elif statement["offset"]:
            joint = joints[inside[-1]]
            joint.offset = _numbers(statement["offset"], f"the OFFSET of {joint.name}")
            if len(joint.offset) != 3:
                raise FormatError(f"the OFFSET of {joint.name} needs three numbers")
        else:
            joints[inside[-1]].channels = statement["channels"].lower().split()
    if inside:
        raise FormatError(f"the braces of joint {joints[inside[-1]].name} are never closed")
    if not any(joint.channels for joint in joints):
        raise FormatError("the HIERARCHY has no joint with CHANNELS")
    return joints


def _read_rows(text: str, width: int, first_line: int, warnings: list[str]) -> Floats:
    if not text or text.isspace():
        raise FormatError("it has a skeleton but no frames")
    try:
        rows = np.loadtxt(io.StringIO(text), ndmin=2)
        if rows.shape[1] == width:
            return rows
    except ValueError:
        pass
    lines = [(n, _numbers(line, f"line {n}")) for n, line in enumerate(text.split("\n"), first_line) if line.strip()]
    if len(lines) > 1 and len(lines[-1][1]) < width == len(lines[-2][1]):
        warnings.append(f"the file is cut off in line {lines.pop()[0]}")
    for number, values in lines:
        if len(values) != width:
            raise FormatError(f"line {number} has {len(values)} numbers, but the skeleton has {width} channels")
    return np.array([values for _, values in lines])


def _positions(joints: list[_Joint], rows: Floats) -> Floats:
    """Forward kinematics. A position channel replaces the joint's offset on its axis."""
    channels = iter(np.ascontiguousarray(rows.T))
    points = np.ones((len(joints), 4, len(rows)))
    # A joint's orientation is its three axes in the world, each (3, frames). Only ancestors are kept.
    upright = [np.broadcast_to(axis[:, None], (3, len(rows))) for axis in np.eye(3)]
    lineage: list[tuple[int, list[Floats]]] = [(-1, upright)]
    with np.errstate(invalid="ignore", over="ignore"):
        for index, joint in enumerate(joints):
            while lineage[-1][0] != joint.parent:
                lineage.pop()
            above = lineage[-1][1]
            axes = list(above)
            offset: list[float | Floats] = list(joint.offset)
            for name in joint.channels:
                values, axis = next(channels), "xyz".index(name[0])
                if name.endswith("position"):
                    offset[axis] = values
                elif name.endswith("rotation") and values.any():
                    angle, a, b = np.radians(values), (axis + 1) % 3, (axis + 2) % 3
                    cos, sin = np.cos(angle), np.sin(angle)
                    axes[a], axes[b] = cos * axes[a] + sin * axes[b], cos * axes[b] - sin * axes[a]
            points[index, :3] = above[0] * offset[0] + above[1] * offset[1] + above[2] * offset[2]
            if joint.parent >= 0:
                points[index, :3] += points[joint.parent, :3]
            lineage.append((index, axes))
    return points.transpose(2, 0, 1)
