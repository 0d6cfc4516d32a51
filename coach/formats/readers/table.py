"""Tables of positions: CSV, TSV and TRC, from Motive, Vicon, Kinect, MediaPipe, FreeMoCap or a spreadsheet."""

import numpy as np

from coach.errors import FormatError
from coach.formats.body.identify import ONLY_CENTRES
from coach.formats.body.joint_names import is_centre_of_mass
from coach.formats.capture import Capture
from coach.formats.kinematics import chain
from coach.formats.readers.arrays import numbered_capture
from coach.formats.readers.columns import ASPECT_COLUMN, IN_PICTURE, TRC_NAMES, Columns, read_columns
from coach.formats.readers.grid import Grid, read_grid
from coach.formats.readers.scene import parents_first
from coach.formats.readers.text import decode_text
from coach.formats.readers.time_units import seconds_from
from coach.formats.reading import Reading, check_size
from coach.motion.body import ALL_JOINTS
from coach.motion.motion import Floats
from coach.motion.sensors import Sensor

# Each bone's parent in Motive's skeleton, parents first.
_MOTIVE_SIDE = {
    "Shoulder": "Chest",
    "UArm": "{}Shoulder",
    "FArm": "{}UArm",
    "Hand": "{}FArm",
    "Thigh": "Hip",
    "Shin": "{}Thigh",
    "Foot": "{}Shin",
}
_MOTIVE = {"Hip": "", "Ab": "Hip", "Chest": "Ab", "Neck": "Chest", "Head": "Neck"}
_MOTIVE |= {side + bone: parent.format(side) for side in "LR" for bone, parent in _MOTIVE_SIDE.items()}


def read_table(data: bytes, reading: Reading) -> Capture:
    """The points in a table, with a row for each frame or for each point of each frame."""
    grid = read_grid(decode_text(data), reading)
    columns = read_columns(grid.headings, grid.values.shape[1])
    placed = {name: roles for name, roles in columns.points.items() if "x" in roles and "y" in roles}
    pictured = {joint: placed.pop(joint + IN_PICTURE) for joint in ALL_JOINTS if joint + IN_PICTURE in placed}
    if not placed:
        return _without_headings(grid, reading)
    if wordy := next((index for roles in placed.values() for index in roles.values() if index in grid.words), None):
        raise FormatError(f"column {wordy + 1}: {next(iter(grid.words[wordy]))!r:.40} is not a number")
    rows = _one_person(_whole_rows(grid, columns, reading), grid, columns, reading)
    rows = _of_the_joints(rows, grid, columns)

    def gather(*roles: str) -> Floats:
        """(rows, points, roles), NaN where a point has no such column."""
        indices = np.array([[point.get(role, -1) for role in roles] for point in placed.values()])
        return np.where(indices >= 0, rows[:, indices], np.nan)

    check_size(len(rows), len(placed))
    names, values = (
        list(placed),
        gather("x", "y", "z", "c", *(("qx", "qy", "qz", "qw") if any("qw" in p for p in placed.values()) else ())),
    )
    if names == [""] or (len(names) == 1 and "point" in columns.special):
        names, values, rows = _by_frame(rows, values[:, 0], grid, columns)
    if not any("z" in roles for roles in placed.values()):
        values[..., 2] = 0
    numbers = _frame_numbers(rows, grid, columns)
    capture = Capture(names, values[..., :3], _times(rows, numbers, grid, columns), units=columns.units)
    if capture.times is None and (np.diff(numbers) > 1).any():  # frames were dropped
        capture.numbers = numbers
    if sensor := _stated_sensor(rows, columns):
        capture.sensor = sensor
        capture.from_coach = True
        capture.units = columns.units or "m"
    if pictured and "aspect" in columns.special:
        _add_picture(capture, rows, pictured, float(rows[0, columns.special["aspect"]]))
    if any("c" in roles for roles in placed.values()):
        capture.confidence = values[..., 3]
    if values.shape[2] > 4:
        capture.rotations = values[..., 4:]
    if columns.facts.get("coordinate space", "").lower() == "local":
        _to_world(capture, columns.parents)
    return capture


def _whole_rows(grid: Grid, columns: Columns, reading: Reading) -> Floats:
    """The rows, less a last one that may be cut short."""
    rows, promised = grid.values, columns.facts.get("numframes") or columns.facts.get("total exported frames") or ""
    if promised.isdecimal() and len(promised) < 12 and int(promised) != len(rows):
        cut = len(rows) < int(promised)
        rows = rows[:-1] if cut and grid.open_ended and len(rows) > 1 else rows
        reading.warnings.append(f"{'it is cut off: ' * cut}its header says {promised} frames; read {len(rows)}")
    return rows


def _labels(values: Floats, column: int, grid: Grid) -> tuple[list[str], Floats]:
    """The different entries in a column in their order of appearance, as text and as values."""
    known = values[np.isfinite(values)]
    found = known[np.sort(np.unique(known, return_index=True)[1])]
    words = list(grid.words.get(column, ()))
    return [words[int(value)] if words else f"{value:.0f}" for value in found.tolist()], found


def _one_person(rows: Floats, grid: Grid, columns: Columns, reading: Reading) -> Floats:
    if (column := columns.special.get("person")) is None:
        return rows
    people, codes = _labels(rows[:, column], column, grid)
    return rows[rows[:, column] == codes[reading.choose_person(people)]] if people else rows


def _of_the_joints(rows: Floats, grid: Grid, columns: Columns) -> Floats:
    """FreeMoCap has rows of several kinds: the points as they were found, on rigid bones, and centres of mass."""
    if (column := columns.special.get("kind")) is None:
        return rows
    kinds, codes = _labels(rows[:, column], column, grid)
    code = next((code for kind, code in zip(kinds, codes, strict=True) if not is_centre_of_mass(kind)), None)
    if kinds and code is None:
        raise FormatError(ONLY_CENTRES)
    return rows[rows[:, column] == code] if kinds else rows


def _add_picture(capture: Capture, rows: Floats, columns: dict[str, dict[str, int]], aspect: float) -> None:
    if not 0.1 <= aspect <= 10:
        raise FormatError(f"{ASPECT_COLUMN} must be from 0.1 to 10")
    capture.aspect = aspect
    capture.picture = np.full((len(rows), len(ALL_JOINTS), 2), np.nan)
    for joint, roles in columns.items():
        capture.picture[:, ALL_JOINTS.index(joint)] = rows[:, [roles["x"], roles["y"]]]


def _stated_sensor(rows: Floats, columns: Columns) -> Sensor | None:
    if "camera" in columns.special:
        return "camera" if (rows[:, columns.special["camera"]] == 1).any() else "mocap"
    return next((sensor for sensor, name in TRC_NAMES.items() if name == columns.facts.get("file name")), None)


def _by_frame(rows: Floats, values: Floats, grid: Grid, columns: Columns) -> tuple[list[str], Floats, Floats]:
    """From a row for each point: the names, (frames, points, roles) values, and each frame's first row."""
    point, when = columns.special.get("point"), columns.special.get("frame", columns.special.get("time"))
    if point is None or when is None:
        raise FormatError(
            "it has one set of x, y and z, so it needs a column that names the joint and one for the frame or time"
        )
    known = np.isfinite(rows[:, [point, when]]).all(axis=1)
    rows, values = rows[known], values[known]
    names, codes = _labels(rows[:, point], point, grid)
    _, firsts, frames = np.unique(rows[:, when], return_index=True, return_inverse=True)
    check_size(len(firsts), len(names))
    order = np.argsort(codes)
    out = np.full((len(firsts), len(names), values.shape[1]), np.nan)
    out[frames, order[np.searchsorted(codes[order], rows[:, point])]] = values
    return names, out, rows[firsts]


def _frame_numbers(rows: Floats, grid: Grid, columns: Columns) -> Floats:
    """From 0."""
    column = columns.special.get("frame")
    if column is None or column in grid.words or not len(rows) or not np.isfinite(rows[:, column]).all():
        return np.arange(len(rows), dtype=np.float64)
    return np.asarray(rows[:, column] - rows[0, column])


def _times(rows: Floats, numbers: Floats, grid: Grid, columns: Columns) -> Floats | None:
    time = columns.special.get("time")
    try:
        rate = float((columns.facts.get("datarate") or columns.facts.get("export frame rate") or "").replace(",", "."))
    except ValueError:
        rate = np.nan
    if time in grid.words and time is not None:
        raise FormatError(f"column {time + 1}: {next(iter(grid.words[time]))!r:.40} is not a time; give seconds")
    times = None if time is None else seconds_from(rows[:, time], columns.time_unit)
    if 0.5 <= rate <= 1e5:  # stated times are often rounded, and the rate is exact
        exact = numbers / rate + (0 if times is None else next(t for t in times - numbers / rate if np.isfinite(t)))
        return exact if times is None or not (abs(times - exact) > 0.6 / rate).any() else times
    return times


def _without_headings(grid: Grid, reading: Reading) -> Capture:
    """Plain numbers: x, y, z and perhaps a confidence for each point, after up to two columns of frame and time."""
    values = grid.values[
        :, np.isfinite(grid.values).any(axis=0) | (np.arange(grid.values.shape[1]) < grid.values.shape[1] - 1)
    ]
    lead = 0
    while lead < min(2, values.shape[1]) and len(values) > 2 and (np.diff(values[:, lead]) > 0).all():
        lead += 1
    if grid.words or values.shape[1] - lead < 33 or ((values.shape[1] - lead) % 3 and (values.shape[1] - lead) % 4):
        raise FormatError("found no columns of positions; head them with a joint and an axis, such as left_wrist_x")
    capture = numbered_capture(values[:, lead:], reading, frames_first=True)
    capture.times = next(
        (times for column in range(lead) if (times := seconds_from(values[:, column], "")) is not None), None
    )
    return capture


def _to_world(capture: Capture, stated: dict[str, str]) -> None:
    """Motive can give each bone relative to its parent."""
    if capture.rotations is None:
        raise FormatError(
            "its bones are in local space without quaternions; export from Motive with Global coordinates"
        )
    if stated.keys() >= set(capture.names):
        numbers = {name: number for number, name in enumerate(capture.names)}
        above = [numbers.get(stated[name], -1) if stated[name] != name else -1 for name in capture.names]
        order = parents_first(above)
        parents = [order.index(above[bone]) if above[bone] >= 0 else -1 for bone in order]
        capture.points[:, order] = chain(
            parents, capture.points[:, order].astype(np.float64), capture.rotations[:, order]
        )
        return
    index = {tuple(name.replace("_", ":").rpartition(":")[::2]): n for n, name in enumerate(capture.names)}
    for owner in {owner for owner, _ in index}:
        bones = [index.get((owner, bone), index.get((owner, owner)) if bone == "Hip" else None) for bone in _MOTIVE]
        known = [bone for bone in bones if bone is not None]
        if len(known) < len(bones):
            raise FormatError(
                "its bones are in local space, on a skeleton that coach does not know; export with Global coordinates"
            )
        parents = [list(_MOTIVE).index(parent) if parent else -1 for parent in _MOTIVE.values()]
        capture.points[:, known] = chain(
            parents, capture.points[:, known].astype(np.float64), capture.rotations[:, known]
        )
