"""Acclaim files: a skeleton in ASF, and its motion in AMC."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.kinematics import UPRIGHT, Axes, in_world, turn_about
from coach.formats.readers.text import decode_text
from coach.formats.reading import Reading, check_size
from coach.motion.motion import Floats

#: AMC does not state its rate. Nearly all such files are CMU's, and nearly all of those have this one.
USUAL_FPS = 120.0


@dataclass
class _Bone:
    offset: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    #: The bone's own axes at rest: each an axis and the degrees turned about it, in order.
    rest: list[tuple[int, float]] = field(default_factory=list)
    freedoms: list[str] = field(default_factory=list)
    children: list[str] = field(default_factory=list)


def read_amc(data: bytes, reading: Reading) -> Capture:
    """The world position of each bone's start, under the bone's name, and of the tips."""
    skeleton = _find_skeleton(reading)
    try:
        bones = _read_skeleton(decode_text(skeleton.read_bytes()))
    except (FormatError, OSError) as error:
        raise FormatError(f"its skeleton {skeleton.name}: {getattr(error, 'strerror', None) or error}") from None
    values, degrees = _read_frames(decode_text(data), bones, reading)
    frames = len(values["root"])
    waiting: list[tuple[str, int, Axes, Floats]] = [("root", -1, UPRIGHT, np.zeros((3, frames)))]
    names: list[str] = []
    parents, points = [], []
    while waiting:
        name, parent, axes, start = waiting.pop()
        bone = bones[name]
        channels = dict(zip(bone.freedoms, values[name].T, strict=True)) if name in values else {}
        if name == "root":
            start = start + np.array([channels.get(f"t{axis}", np.zeros(frames)) for axis in "xyz"])
        # The motion is a turn on the bone's own axes: into them, turn, and out again. The last named is outermost.
        moves = [("xyz".index(freedom[1]), degrees * angle) for freedom, angle in channels.items() if freedom[0] == "r"]
        for axis, angle in [*reversed(bone.rest), *reversed(moves), *((axis, -angle) for axis, angle in bone.rest)]:
            axes = turn_about(axes, axis, angle)
        index, end = len(names), start + in_world(axes, list(bone.offset))
        for label, above, point in [(name, parent, start), *([] if bone.children else [(f"{name} end", index, end)])]:
            names.append(label)
            parents.append(above)
            points.append(point.T.astype(np.float32))
        waiting += [(child, index, axes, end) for child in reversed(bone.children)]
    return Capture(names, np.stack(points, axis=1), parents=parents, usual_fps=USUAL_FPS)


def _find_skeleton(reading: Reading) -> Path:
    """The one that was named; or beside the motion, the one whose name begins the motion's, or the only one."""
    if reading.options.skeleton:
        return Path(reading.options.skeleton)
    beside = [path for path in reading.path.parent.glob("*") if path.suffix.lower() == ".asf"]
    named = [path for path in beside if re.match(rf"{re.escape(path.stem)}(?!\d)", reading.path.stem, re.IGNORECASE)]
    if named:
        return max(named, key=lambda path: len(path.stem))
    if len(beside) != 1:
        raise FormatError("an AMC file needs its skeleton: put the ASF file with it, or name it with --skeleton")
    if re.match(r"\d+", beside[0].stem) and re.match(r"\d+_", reading.path.stem):
        reading.warnings.append(f"its skeleton was taken to be {beside[0].name}, which seems to be another subject's")
    return beside[0]


def _read_skeleton(text: str) -> dict[str, _Bone]:
    bones = {"root": _Bone()}
    section, bone, degrees, direction, length = "", bones["root"], 1.0, [0.0] * 3, 0.0
    linked = {"root"}
    for number, line in enumerate(text.lower().split("\n"), 1):
        word, *rest = line.partition("#")[0].replace(",", ".").split() or [""]
        try:
            if word.startswith(":"):
                section = word
            elif section == ":units" and word == "angle":
                degrees = float(np.degrees(1)) if rest[0].startswith("rad") else 1.0
            elif section == ":hierarchy" and rest:
                bones[word].children += [child for child in dict.fromkeys(rest) if bones[child] and child not in linked]
                linked.update(rest)
            elif section in (":root", ":bonedata"):
                if word == "begin":
                    bone, direction, length = _Bone(), [0.0] * 3, 0.0
                elif word == "name":
                    if rest[0] in bones or any(bone is other for other in bones.values()):
                        raise ValueError  # a second name would make a loop in the hierarchy
                    bones[rest[0]] = bone
                    check_size(0, len(bones))
                elif word in ("order", "dof"):
                    bone.freedoms = [
                        freedom if re.fullmatch("[tr][xyz]", freedom) else f"l{n}" for n, freedom in enumerate(rest)
                    ]
                elif word == "axis" and len(rest) > 3:
                    bone.rest = [(axis, degrees * float(rest[axis])) for axis in map("xyz".index, rest[3])]
                elif word in ("direction", "length"):
                    direction, length = (
                        ([float(rest[n]) for n in range(3)], length)
                        if word == "direction"
                        else (direction, float(rest[0]))
                    )
                    bone.offset = [length * part for part in direction]
        except (ValueError, IndexError, KeyError):
            raise FormatError(f"line {number} cannot be read: {line.strip()!r:.60}") from None
    if not bones["root"].children or not bones["root"].freedoms:
        raise FormatError("it lacks the :root or the :hierarchy section")
    return bones


def _read_frames(text: str, bones: dict[str, _Bone], reading: Reading) -> tuple[dict[str, Floats], float]:
    """Each bone's (frames, freedoms) values, and the degrees in one unit of angle."""
    rows: dict[str, list[float]] = {name: [] for name, bone in bones.items() if bone.freedoms}
    lines = text.lower().replace(",", ".").split("\n")
    frames, degrees = 0, 1.0
    last = max((number for number, line in enumerate(lines[-50:], max(len(lines) - 49, 1)) if line.strip()), default=0)
    for number, line in enumerate(lines, 1):
        word, *values = line.split() or ["#"]
        if word.isdigit():
            frames += 1
            if frames % 2048 == 0:
                check_size(frames, len(bones))
                reading.progress(number / len(lines))
        elif word == ":radians":
            degrees = float(np.degrees(1))
        elif frames and word[0] not in "#:":
            try:
                if len(values) != len(bones[word].freedoms) or len(rows.get(word, ())) != (frames - 1) * len(values):
                    raise ValueError
                rows.get(word, []).extend([float(value) for value in values])
            except (KeyError, ValueError):
                if number != last:
                    raise FormatError(
                        f"line {number} does not fit the skeleton: {line.strip()!r:.60}; is it the right ASF file?"
                    ) from None
    counts = {name: len(row) // len(bones[name].freedoms) for name, row in rows.items() if row}
    whole = min(counts.values(), default=0)
    if "root" not in counts or whole < frames - 1:
        raise FormatError("it has no frames that fit the skeleton")
    if whole < frames:
        reading.warnings.append(f"it is cut off in frame {frames}; read {whole} frames")
    return {name: np.reshape(rows[name], (counts[name], -1))[:whole] for name in counts}, degrees
