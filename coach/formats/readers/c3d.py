"""C3D: a binary header, named parameters, then the points of each frame.

Read here and not with a library: each of the two that exist refuses some real files, and both accept a
cut-off file without a word. The tests hold this reader to ezc3d's results.
"""

import math
from dataclasses import dataclass

import numpy as np

from coach.errors import FormatError
from coach.formats.body.axes import unit_named
from coach.formats.capture import Capture
from coach.formats.readers.text import decoded
from coach.formats.reading import Reading, check_size
from coach.motion.motion import Floats

_BLOCK = 512
_INTEL, _DEC, _MIPS = 84, 85, 86
_FULL_WORD = 65535


@dataclass(frozen=True)
class _Machine:
    """The number formats of the computer that wrote the file."""

    kind: int

    def words(self, data: bytes | memoryview, *, signed: bool = False) -> Floats:
        return np.frombuffer(
            data, f"{'>' if self.kind == _MIPS else '<'}{'i' if signed else 'u'}2", len(data) // 2
        ).astype(np.float64)

    def floats(self, data: bytes | memoryview) -> Floats:
        data = data[: len(data) // 4 * 4]
        if self.kind == _DEC:  # the two halves trade places, and the exponent's bias is two greater
            return (
                np.ascontiguousarray(np.frombuffer(data, "<u2").reshape(-1, 2)[:, ::-1])
                .view("<f4")
                .ravel()
                .astype(np.float64)
                / 4
            )
        return np.frombuffer(data, ">f4" if self.kind == _MIPS else "<f4").astype(np.float64)


def is_c3d(data: bytes) -> bool:
    """Whether `data` starts as a C3D file does."""
    at = (data[0] - 1) * _BLOCK + 3 if data else 0
    return len(data) > at > _BLOCK and data[1] == 0x50 and data[at] in (_INTEL, _DEC, _MIPS)


def read_c3d(data: bytes, reading: Reading) -> Capture:
    """The markers, and any points that a model added."""
    if not is_c3d(data):
        raise FormatError("not a C3D file, or one that is cut off in its header")
    machine = _Machine(data[(data[0] - 1) * _BLOCK + 3])
    _, count, analog, first, last, _, _, _, start = map(int, machine.words(data[:18]))
    scale, _, rate = machine.floats(data[12:24]).tolist()
    numbers, texts = _read_parameters(data, machine)
    if not count or start < 2 or not math.isfinite(scale) or not scale:
        raise FormatError("it has no markers" if not count else "its header is damaged")
    if not 0.5 <= rate <= 1e5:
        rate = next(iter(numbers.get("POINT:RATE", [])), 0.0)
    width = 4 if scale < 0 else 2
    stride = width * (4 * count + analog)
    body = memoryview(data)[(start - 1) * _BLOCK :]
    present = len(body) // stride
    promised = _frame_count(first, last, numbers, present, body, stride)
    frames = min(promised, present)
    if frames < 1:
        raise FormatError("it has no frames, or is cut off before the first")
    if frames < promised:
        reading.warnings.append(f"it is cut off: its header says {promised} frames; read {frames}")
    check_size(frames, count)

    points = np.empty((frames, count, 3), np.float32)
    for at in range(0, frames, 4096):
        chunk = body[at * stride : min(at + 4096, frames) * stride]
        values = machine.floats(chunk) if scale < 0 else machine.words(chunk, signed=True) * scale
        values = values.reshape(-1, stride // width)[:, : 4 * count].reshape(-1, count, 4)
        points[at : at + len(values)] = np.where(values[..., 3:] < 0, np.nan, values[..., :3])  # a negative residual
        reading.progress(at / frames)
    labels = [label for n in ("", *map(str, range(2, 10))) for label in texts.get(f"POINT:LABELS{n}", [])]
    names = [labels[n] if n < len(labels) and labels[n] else f"*{n}" for n in range(count)]
    times = (max(first - 1, 0) + np.arange(frames)) / rate if 0.5 <= rate <= 1e5 else None
    return Capture(names, points, times, units=unit_named("".join(texts.get("POINT:UNITS", [])[:1])))


def _frame_count(
    first: int, last: int, numbers: dict[str, list[float]], present: int, body: memoryview, stride: int
) -> int:
    """The header counts frames in 16 bits. Longer files put the count in a parameter, or leave it to their size."""
    ends = [numbers.get(f"TRIAL:ACTUAL_{end}_FIELD", []) for end in ("START", "END")]
    stated = [last - first + 1, *numbers.get("POINT:LONG_FRAMES", [])[:1], *numbers.get("POINT:FRAMES", [])[:1]]
    if all(len(end) == 2 for end in ends):
        stated.append(ends[1][0] + ends[1][1] * 65536 - ends[0][0] - ends[0][1] * 65536 + 1)
    longest = max(int(count) for count in stated if math.isfinite(count))
    overflowed = last == _FULL_WORD or last < first or present > _FULL_WORD
    if not overflowed:
        return last - first + 1
    if longest > _FULL_WORD:
        return longest
    while (
        present
        and (len(body) - (present - 1) * stride) <= _BLOCK
        and not any(body[(present - 1) * stride : present * stride])
    ):
        present -= 1  # the zeros that fill out the last block
    return present


def _read_parameters(data: bytes, machine: _Machine) -> tuple[dict[str, list[float]], dict[str, list[str]]]:
    """Numeric and text parameters, by GROUP:NAME."""
    groups: dict[int, str] = {}
    found: list[tuple[int, str, list[float] | None, list[str]]] = []
    at = (data[0] - 1) * _BLOCK + 4
    limit = min(len(data), at + 255 * _BLOCK)
    while at + 4 < limit and data[at]:
        length, group = (
            abs(int.from_bytes(data[at : at + 1], signed=True)),
            int.from_bytes(data[at + 1 : at + 2], signed=True),
        )
        name, at = data[at + 2 : at + 2 + length].decode("latin-1").upper(), at + 2 + length
        if at + 4 > limit:
            break
        onward = int(machine.words(data[at : at + 2])[0])
        if group < 0:
            groups[-group] = name
        else:
            kind, shape = int.from_bytes(data[at + 2 : at + 3], signed=True), list(data[at + 4 : at + 4 + data[at + 3]])
            begin = at + 4 + len(shape)
            raw = data[begin : min(begin + abs(kind) * math.prod(shape), at + (onward or 65536))]
            if kind == -1:
                size = max(shape[0] if shape else 1, 1)
                found.append(
                    (
                        group,
                        name,
                        None,
                        [decoded(raw[n : n + size].replace(b"\0", b" ")).strip() for n in range(0, len(raw), size)],
                    )
                )
            elif kind in (2, 4):
                found.append((group, name, (machine.words(raw) if kind == 2 else machine.floats(raw)).tolist(), []))
        if onward < 2:
            break
        at += onward
    numbers = {f"{groups.get(group)}:{name}": values for group, name, values, _ in found if values is not None}
    return numbers, {f"{groups.get(group)}:{name}": texts for group, name, values, texts in found if values is None}
