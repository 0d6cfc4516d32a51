"""Landmarks in JSON: MediaPipe's as people dump them, and the output of OpenPose, AlphaPose and MMPose."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.readers.crowd import one_of_several
from coach.formats.readers.jsonl import read_jsonl
from coach.formats.readers.text import decode_text
from coach.formats.readers.time_units import seconds_from
from coach.formats.reading import MOST_FRAMES, Reading, check_size
from coach.motion.motion import Floats
from coach.motion.sensors import Sensor

# Keys in lower case without underscores, the most wanted first.
_BODIES = (
    "poseworldlandmarks",
    "worldlandmarks",
    "keypoints3d",
    "poselandmarks",
    "landmarks",
    "landmark",
    "posekeypoints3d",
    "posekeypoints2d",
    "posekeypoints",
    "keypoints",
    "points",
    "pose",
    "people",
    "instances",
)
_NUMBERS = ("frame", "frameid", "frameindex", "frameidx", "framenumber", "framenum", "frameno", "imageid", "index")
_FRAME_KEY = re.compile(r"(?i)(frame|image|img)?[ _-]?\d+(\.(jpe?g|png))?")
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
    numbers = None
    if isinstance(content, dict):
        if "people" in facts and "version" in facts:
            raise FormatError("it is one frame of OpenPose's output; give the folder that it is in")
        content = next(
            (facts[key] for key in ("frames", "results", "data", "instanceinfo", *_BODIES) if key in facts), content
        )
    if isinstance(content, dict) and all(_FRAME_KEY.fullmatch(key) for key in content):
        numbers, content = [*map(_number_in, content)], list(content.values())
    if not isinstance(content, list) or not content:
        raise FormatError("found no list of frames in it")
    if any(isinstance(frame, dict) and "joints" in frame and "t" in frame for frame in content[:2]):
        return read_jsonl("\n".join(map(json.dumps, content)).encode(), reading)
    return _capture(content, numbers, facts, reading)


def read_json_folder(reading: Reading) -> Capture:
    """A file for each frame, with its number in its name, as OpenPose writes them."""
    paths = sorted(reading.path.glob("[!.]*.json"))
    if not paths or not all(re.search(r"\d", path.stem) for path in paths):
        raise FormatError("it is a folder, and not one of numbered JSON files as OpenPose writes; give a file in it")
    series = sorted({re.sub(r"\d+(?=\D*$)", "#", path.name) for path in paths})
    if len(series) > 1:
        raise FormatError(f"it holds more than one recording ({', '.join(series[:4]):.300}); give each its own folder")
    frames = []
    for number, path in enumerate(paths):
        reading.progress(number / len(paths))
        frames.append(_frame_in(path, reading))
    return _capture(frames, [_number_in(path.stem) for path in paths], {}, reading)


def _frame_in(path: Path, reading: Reading) -> object:
    try:
        return json.loads(decode_text(path.read_bytes()))
    except (FormatError, ValueError, RecursionError):
        if not reading.warnings:
            reading.warnings.append(f"{path.name} is damaged; it and any like it were left as gaps")
        return None


def _capture(entries: list[Any], numbers: list[int | None] | None, facts: dict[str, Any], reading: Reading) -> Capture:
    """Entries with one frame number are the people of one frame. A number that is left out keeps its time."""
    fields = [_plain(entry) if isinstance(entry, dict) else {} for entry in entries]
    for key in _NUMBERS:
        numbers = numbers or (
            [_number_in(entry[key]) for entry in fields] if all(key in entry for entry in fields) else None
        )
    known = [number for number in numbers or () if number is not None]
    counted = len(known) == len(entries) and 0 < max(known) - min(known) < MOST_FRAMES
    order = np.subtract(known, min(known)).tolist() if counted else None
    frames: dict[int, list[Floats]] = {}
    stamps: dict[int, dict[str, Any]] = {}
    names: list[str] = []
    for index, (entry, number) in enumerate(zip(entries, order or range(len(entries)), strict=True)):
        try:
            bodies = _bodies(entry)
            names = names or next(map(list, bodies), [])
            check_size(len(entries), len(names))
            rows = [np.array([_point(body.get(name)) for name in names], np.float64) for body in bodies]
        except (TypeError, ValueError, OverflowError):
            raise FormatError(f"frame {index + 1} has a landmark that is not x, y and z as numbers") from None
        frames.setdefault(number, []).extend(rows)
        stamps[number] = fields[index]
    if not names:
        raise FormatError("found no landmarks in it; each frame should list points with x, y and z")
    times = _stamps([stamps[number] for number in sorted(stamps)])
    wanted = sorted(frames)
    check_size(len(wanted), len(names))
    values = one_of_several([frames.get(number, []) for number in wanted], reading)
    rate = facts.get("fps", facts.get("framerate"))
    if times is None and isinstance(rate, int | float) and 0.5 <= rate <= 1e5:
        times = np.divide(wanted, rate)
    sensor: Sensor = "camera" if len(names) == 33 else "mocap"
    return Capture(names, values[..., :3], times, values[..., 3], sensor=sensor, numbers=np.array(wanted, np.float64))


def _number_in(value: object) -> int | None:
    """A frame's number, from such as 12, "frame_12" or "000012.jpg"."""
    digits = re.findall(r"\d{1,15}", value) if isinstance(value, str) else []
    if isinstance(value, int | float) and 0 <= value < 1e15 and value == int(value):
        return int(value)
    return int(digits[-1]) if digits else None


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
        key = next((key for key in _BODIES if fields.get(key)), "")
        return _bodies(_as_points(fields.get(key), key, fields.get("keypointscores")), depth + 1) if depth < 4 else []
    if not isinstance(frame, list) or depth > 4:
        return []
    if any(map(_is_point, frame[:3])):
        return [dict(zip(_names_of(frame), frame, strict=True))]
    return [body for person in frame[:100] for body in _bodies(person, depth + 1)]


def _names_of(points: list[Any]) -> list[str]:
    """Their numbers, unless each has a name of its own. MediaPipe gives every landmark the name null."""
    names = [str(point["name"]) for point in points if isinstance(point, dict) and point.get("name")]
    return names if len(set(names)) == len(points) else [str(number) for number in range(len(points))]


def _as_points(body: Any, key: str, scores: Any) -> Any:
    """OpenPose and AlphaPose run all the numbers together, and MMPose keeps the confidences apart."""
    if isinstance(body, list) and len(body) > 20 and isinstance(body[0], int | float):
        width = 4 if key == "posekeypoints3d" else 3
        body = [body[at : at + width] for at in range(0, len(body), width)]
        return body if width == 4 else [[x, y, 0, sure] for x, y, sure in body]
    if isinstance(scores, list) and isinstance(body, list) and all(isinstance(point, list) for point in body):
        return [[*[*point, 0][:3], sure] for point, sure in zip(body, scores, strict=True)]
    return body


def _point(point: Any) -> list[float | None]:
    if isinstance(point, dict):
        sure = next((point[key] for key in ("visibility", "score", "confidence") if point.get(key) is not None), 1)
        return [point.get("x", point.get("X")), point.get("y", point.get("Y")), point.get("z", point.get("Z", 0)), sure]
    return [None] * 4 if point is None else [*point, *(0, 1)[len(point) - 2 :]][:4]


def _stamps(frames: list[dict[str, Any]]) -> Floats | None:
    for key, unit in _TIMES.items():
        if all(isinstance(frame.get(key), int | float) and abs(frame[key]) < 1e30 for frame in frames):
            return seconds_from(np.array([frame[key] for frame in frames], np.float64), unit)
    return None
