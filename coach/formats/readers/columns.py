"""What each column of a table holds, from its headings."""

import re
import unicodedata
from dataclasses import dataclass, field

from coach.formats.body.axes import unit_named
from coach.formats.readers.grid import is_trc_keys
from coach.motion.sensors import Sensor

#: In our own CSV: 1 in every row if Z is a camera's guess, and 0 if it was measured.
CAMERA_COLUMN = "depth_estimated"
#: There too: what follows a joint's name for its place in the picture, and the picture's width over its height.
IN_PICTURE = "_picture"
ASPECT_COLUMN = "picture_aspect"
#: Our own TRC says which sensor by the name in its first line.
TRC_NAMES: dict[Sensor, str] = {"mocap": "coach-mocap.trc", "camera": "coach-camera.trc"}

_SURE = "visibility|vis|v|confidence|conf|c|score|likelihood|trackingstate|state"
_TURN = r"(?:q|quat|quaternion|rot|rotation|orientation|ori|r)[ _.]?[xyzw]"
_ROLE = rf"(?:(?:pos|position|p|t)[ _.]?)?[xyz]|{_TURN}|{_SURE}"
_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$|[ _](mm|cm|ms|m|s)$", re.IGNORECASE)
_NUMBERED_AXIS = re.compile(r"(?<=[^\d/])/([012])$|\[([012])\]$")
_PATTERNS = [
    re.compile(rf"(?P<name>.+?)[ _.:/-]+(?P<role>{_ROLE})", re.IGNORECASE),
    re.compile(rf"(?P<role>{_ROLE})(?:[ _.:/-]+|(?=\d))(?P<name>.+)", re.IGNORECASE),
    re.compile(
        r"(?P<name>.+?)(?P<role>(?:Pos(?:ition)?|Q|Rot(?:ation)?|Orientation)?[XYZ]|(?:Q|Rot|Orientation)W|TrackingState)"
    ),
    re.compile(r"(?P<name>.+?)(?P<role>[xyz])"),
]
_SPECIAL = {
    "time": r" key|t|time|times|timestamp|time ?stamp|seconds?|secs?|elapsed( ?time)?|relative ?time|ms|時間|時刻|zeit",
    "frame": r"frames?( ?(#|no\.?|num|number|id|idx|index))?|フレーム",
    "person": r"(person|body|subject|skeleton|actor|dancer|tracking|user) ?(id|index|name)?",
    "point": r"(joint|landmark|keypoint|marker|sensor|bone|point) ?(id|index|idx|name|type)?|name|id",
    "aspect": ASPECT_COLUMN.replace("_", " "),
    "kind": "trajectory",
    "camera": CAMERA_COLUMN.replace("_", " "),
}


@dataclass
class Columns:
    """Indices of columns."""

    #: For each point, its columns by role: x, y, z, c (confidence), and qx, qy, qz, qw.
    points: dict[str, dict[str, int]] = field(default_factory=dict)
    #: By the keys of _SPECIAL. With a "point" column there is a row for each point, and its name here is "".
    special: dict[str, int] = field(default_factory=dict)
    units: str | None = None
    time_unit: str = ""
    #: Each bone's parent, where Motive says.
    parents: dict[str, str] = field(default_factory=dict)
    #: What lines above the table say, by lower-case name.
    facts: dict[str, str] = field(default_factory=dict)


def read_columns(headings: list[list[str]], width: int) -> Columns:
    """The `width` columns under `headings`, which may be one row, or a row of names above a row of axes."""
    rows = [[unicodedata.normalize("NFKC", cell[:200]).strip().lstrip("#").strip() for cell in row] for row in headings]
    columns = Columns(facts=_facts(rows))
    columns.units = unit_named(columns.facts.get("units") or columns.facts.get("length units") or "")
    columns.parents = _parents(rows)
    rows += _under_marker_names(rows, width)
    bare = [sum(bool(re.fullmatch(r"[xyz]\d*", _UNIT.sub("", cell), re.IGNORECASE)) for cell in row) for row in rows]
    axes = next((n for n in reversed(range(len(rows))) if bare[n] >= 6), None)
    names = _names_above(rows, axes) if axes else None
    if axes and names:
        for row in rows[axes + 1 :]:
            columns.units = columns.units or next(filter(None, map(unit_named, row)), None)
        for index, cell in enumerate(rows[axes]):
            if not re.fullmatch(rf"(?:[xyzw]|{_SURE})\d*", _UNIT.sub("", cell), re.IGNORECASE):
                _note(
                    columns, index, cell or next((row[index] for row in rows[axes - 1 : axes] if index < len(row)), "")
                )
            elif names[index]:
                _note(columns, index, names[index] + re.sub(r"^([a-z]+)\d+", r"\1", cell, flags=re.IGNORECASE))
        return columns
    for row in reversed(rows):
        for index, cell in enumerate(row):
            _note(columns, index, cell)
        if any(len(roles) >= 2 for roles in columns.points.values()):
            break
        columns.points, columns.special = {}, {}
    return columns


def _facts(rows: list[list[str]]) -> dict[str, str]:
    facts: dict[str, str] = {}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        first = row[0].lower()
        if is_trc_keys(row):
            facts |= _trc_facts([*map(str.lower, filter(None, row))], [*filter(None, below)])
        elif first == "format version":  # Motive: names and values in turn
            facts |= zip(map(str.lower, row[::2]), row[1::2], strict=False)
        elif first == "pathfiletype":
            facts["file name"] = next(filter(None, reversed(row)))
        elif first == "trajectories" and below:  # Vicon
            facts["datarate"] = below[0]
        elif first in ("frequency", "fps", "frame rate") and len(row) > 1:
            facts["datarate"] = row[1]
    return facts


def _trc_facts(keys: list[str], values: list[str]) -> dict[str, str]:
    """Names above values. If one is missing they no longer line up, and only the unit can be told."""
    if len(keys) != len(values):
        return {"units": next((value for value in values if unit_named(value)), "")}
    facts = dict(zip(keys, values, strict=True))
    return {"datarate": facts.get("camerarate", "")} | facts


def _parents(rows: list[list[str]]) -> dict[str, str]:
    names, parents = (
        next((row for row in rows if title in map(str.lower, row[:2])), []) for title in ("name", "parent")
    )
    return dict(zip(names[2:], parents[2:], strict=False))


def _under_marker_names(rows: list[list[str]], width: int) -> list[list[str]]:
    """Qualisys may name its markers only in its header. This is the row of headings that it then leaves out."""
    names = next(([*filter(None, row[1:])] for row in rows if row[0].upper() == "MARKER_NAMES"), [])
    if not names or any(cell.upper().endswith(" X") for cell in rows[-1]):
        return []
    return [
        ["frame", "time"][: max(width - 3 * len(names), 0)] + [f"{name} {axis}" for name in names for axis in "xyz"]
    ]


def _names_above(rows: list[list[str]], axes: int) -> list[str] | None:
    """For each column, the name above it with a space after it, or with " q" if it is a rotation's."""
    width = len(rows[axes])
    above = [[*row, *[""] * width][:width] for row in rows[max(axes - 5, 0) : axes]]
    lowered = [[cell.lower() for cell in row] for row in above]
    if (what := next((n for n in reversed(range(len(above))) if "position" in lowered[n]), None)) is not None:
        kind = next(
            (n for n, row in enumerate(lowered) if {"bone", "marker", "rigid body", "bone marker"} & set(row)), None
        )
        if kind is not None:  # Motive, where a bone and the markers on it can share a name
            wanted = next(k for k in ("bone", "marker", "bone marker", "rigid body") if k in lowered[kind])
            if wanted != "bone" and lowered[kind].count("rigid body") >= 33:
                wanted = "rigid body"
            suffixes = {"position": " ", "rotation": " q"}
            cells = zip(lowered[kind], above[min(kind + 1, len(above) - 1)], lowered[what], strict=True)
            return [name + suffixes[role] if k == wanted and role in suffixes else "" for k, name, role in cells]
    if 4 * sum(map(bool, above[-1])) < sum(map(bool, rows[axes])) - 3:
        return None  # only a title
    names, name, axes_seen = [], "", 0
    for cell, below in zip(above[-1], rows[axes], strict=True):
        axes_seen = (0 if cell else axes_seen) + below.upper().startswith("X")
        name = cell or (name if axes_seen < 2 else "")  # a marker with no label is not the last one again
        names.append(name and f"{name} ")
    return names


def _note(columns: Columns, index: int, heading: str) -> None:
    heading = _NUMBERED_AXIS.sub(lambda found: f" {'xyz'[int(found[1] or found[2])]}", heading)
    unit = _UNIT.search(heading)
    bare, unit_text = (heading[: unit.start()], unit[1] or unit[2] or "") if unit else (heading, "")
    for special, pattern in _SPECIAL.items():
        if re.fullmatch(pattern, bare.replace("_", " "), re.IGNORECASE):
            if special not in columns.special and special == "time":
                columns.time_unit = (unit_text or bare).lower()
            columns.special.setdefault(special, index)
            return
    match = re.fullmatch(rf"(?P<name>)(?P<role>{_ROLE})", bare, re.IGNORECASE)
    if match := match or next(filter(None, (pattern.fullmatch(bare) for pattern in _PATTERNS)), None):
        role = match["role"].lower()
        role = "c" if re.fullmatch(_SURE, role) else f"q{role[-1]}" if re.fullmatch(_TURN, role) else role[-1]
        roles = columns.points.setdefault(match["name"], {})
        if role in roles:  # two people under the same names
            roles = columns.points.setdefault(f"second:{match['name']}", {})
        roles.setdefault(role, index)
        columns.units = columns.units or (unit_named(unit_text) if role == "x" else None)
