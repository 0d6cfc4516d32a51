"""MediaPipe's results as people dump them to JSON."""

import json
from typing import Any

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.readers.jsonl import read_jsonl
from coach.formats.readers.text import decode_text
from coach.formats.readers.time_units import seconds_from
from coach.formats.reading import Reading, check_size
from coach.motion.motion import Floats

# Keys in lower case without underscores, the most wanted first.
_BODIES = (
    "poseworldlandmarks",
    "worldlandmarks",
    "keypoints3d",
    "poselandmarks",
    "landmarks",
    "landmark",
    "keypoints",
    "points",
    "pose",
)
_TIMES = {"timestampms": "ms", "timems": "ms", "timestamp": "", "time": "", "t": ""}


def read_json(data: bytes, reading: Reading) -> Capture:
    """A list of frames, each a list of landmarks or an object that holds one."""
    text = decode_text(data)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            return read_jsonl(data, reading)
        content = _whole_frames(text, error, reading)
    except (RecursionError, ValueError):
        raise FormatError("its JSON is nested too deeply, or has a number that is too long") from None
    facts = _plain(content) if isinstance(content, dict) else {}
    if isinstance(content, dict):
        numbered = (
            list(content.values()) if all(key.removeprefix("frame").strip("_ ").isdigit() for key in content) else None
        )
        content = numbered or next(
            (facts[key] for key in ("frames", "results", "data", *_BODIES) if key in facts), None
        )
    if not isinstance(content, list) or not content:
        raise FormatError("found no list of frames in it")
    if any(isinstance(frame, dict) and "joints" in frame and "t" in frame for frame in content[:2]):
        return read_jsonl("\n".join(map(json.dumps, content)).encode(), reading)
    bodies = [_bodies(frame) for frame in content]
    person = reading.choose_person([str(n + 1) for n in range(max(map(len, bodies)))])
    names = next((list(people[person]) for people in bodies if len(people) > person), None)
    if not names:
        raise FormatError("found no landmarks in it; each frame should list points with x, y and z")
    check_size(len(bodies), len(names))
    values = np.full((len(bodies), len(names), 4), np.nan)
    for number, people in enumerate(bodies):
        try:
            if len(people) > person:
                values[number] = [_point(people[person].get(name)) for name in names]
        except (TypeError, ValueError, OverflowError):
            raise FormatError(f"frame {number + 1} has a landmark that is not x, y and z as numbers") from None
    capture = Capture(names, values[..., :3], _times(content, facts), values[..., 3])
    capture.sensor = "camera" if len(names) == 33 else "mocap"
    return capture


def _whole_frames(text: str, error: json.JSONDecodeError, reading: Reading) -> list[Any]:
    """The frames before the place where a list of them is cut off."""
    frames: list[Any] = []
    at, decoder = len(text) - len(text.lstrip()), json.JSONDecoder()
    try:
        while error.pos >= len(text.rstrip()) - 40 and text[at : at + 1] == "[,"[bool(frames)]:
            frame, at = decoder.raw_decode(text, json.decoder.WHITESPACE.match(text, at + 1).end())  # type: ignore[attr-defined]
            frames.append(frame)
            at = json.decoder.WHITESPACE.match(text, at).end()  # type: ignore[attr-defined]
    except (ValueError, RecursionError):
        pass
    if not frames:
        raise FormatError(f"not JSON: {error.msg} in line {error.lineno}, column {error.colno}")
    reading.warnings.append(f"it is cut off; read {len(frames)} frames")
    return frames


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {key.lower().replace("_", ""): value for key, value in fields.items()}


def _is_point(value: object) -> bool:
    if isinstance(value, dict):
        return "x" in value or "X" in value
    return isinstance(value, list) and 2 <= len(value) <= 5 and all(isinstance(n, int | float | None) for n in value)


def _bodies(frame: object, depth: int = 0) -> list[dict[str, Any]]:
    """Each person's landmarks, by name or number."""
    if isinstance(frame, dict):
        if len(frame) > 10 and any(map(_is_point, frame.values())):
            return [frame]
        fields = _plain(frame)
        frame = next((fields[key] for key in _BODIES if fields.get(key)), None)
        return _bodies(frame, depth + 1) if depth < 4 else []
    if not isinstance(frame, list) or depth > 4:
        return []
    if any(map(_is_point, frame[:3])):
        return [{str(point.get("name", n) if isinstance(point, dict) else n): point for n, point in enumerate(frame)}]
    return [body for person in frame[:20] for body in _bodies(person, depth + 1)]


def _point(point: Any) -> list[float | None]:
    if isinstance(point, dict):
        sure = next((point[key] for key in ("visibility", "score", "confidence") if point.get(key) is not None), 1)
        return [point.get("x", point.get("X")), point.get("y", point.get("Y")), point.get("z", point.get("Z", 0)), sure]
    return [None] * 4 if point is None else [*point, *(0, 1)[len(point) - 2 :]][:4]


def _times(frames: list[Any], facts: dict[str, Any]) -> Floats | None:
    fields = [_plain(frame) if isinstance(frame, dict) else {} for frame in frames]
    for key, unit in _TIMES.items():
        if all(isinstance(frame.get(key), int | float) and abs(frame[key]) < 1e30 for frame in fields):
            return seconds_from(np.array([frame[key] for frame in fields], np.float64), unit)
    rate = facts.get("fps", facts.get("framerate"))
    return np.arange(len(frames)) / rate if isinstance(rate, int | float) and 0.5 <= rate <= 1e5 else None
