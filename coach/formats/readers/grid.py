"""Delimited text as spreadsheets save it, split into heading rows and a grid of numbers."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from coach.errors import FormatError
from coach.formats.reading import MOST_POINTS, Reading, check_size
from coach.motion.motion import Floats

#: Lines at the top among which the first row of numbers must be.
MOST_HEADING_LINES = 200

_ABSENT = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "?"}
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,'\u00a0\u202f ]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d+(?:[.,]\d+)?)")
_SECTIONS = {"devices", "joints", "model outputs", "segments", "trajectories", "events", "gait cycle parameters"}
_TRC_KEYS = {"datarate", "camerarate", "numframes", "nummarkers", "units", "origdatarate", "orignumframes"}
_NOT_DATA = {"id", "format version", "pathfiletype", "marker_names", "time_stamp", "event"}
_STATES = {"tracked": 1.0, "inferred": 0.5, "nottracked": 0.0, "not tracked": 0.0, "true": 1.0, "false": 0.0}


@dataclass
class Grid:
    """A table. A column of words holds each cell's index in its list of `words`."""

    headings: list[list[str]]
    #: (rows, columns), NaN where a cell is empty.
    values: Floats
    words: dict[int, dict[str, int]] = field(default_factory=dict)
    #: The last line has no line end, so its last number may be cut short.
    open_ended: bool = False


def read_grid(text: str, reading: Reading) -> Grid:
    """The table in `text`, whatever its delimiter and decimal mark."""
    lines = _trajectories(text.split("\n"))
    check_size(len(lines), 1)
    filled = [line[:100_000] for line in islice((line for line in lines if line.strip(' \t,;|"')), MOST_HEADING_LINES)]
    delimiter = _delimiter(filled)
    rows = _rows(lines, delimiter)
    headings: list[list[str]] = []
    number, row = _first_data(rows, headings)
    width = max(map(len, [row, *headings[-3:]]))
    if width > 12 * MOST_POINTS:
        raise FormatError(f"it has more than {12 * MOST_POINTS} columns, which is the limit")
    check_size(len(lines), width // 12)
    cells = _Cells(
        width, row, headings, _decimal_comma([row for _, row in islice(_rows(lines[number - 1 :], delimiter), 300)])
    )
    chunks, pending = [], [(number, row)]
    for entry in rows:
        pending.append(entry)
        if len(pending) > 2048:
            chunks.append(cells.convert(pending[:-20]))
            pending = pending[-20:]
            reading.progress(entry[0] / len(lines))
    while pending and not _is_data(pending[-1][1], headings, least=1):
        reading.warnings.append(f"line {pending.pop()[0]}, at its end, is not a row of numbers and was left out")
    open_ended = bool(lines[-1].strip())
    if len(pending) > 1 and open_ended and len(pending[-1][1]) < len(pending[-2][1]):
        number, open_ended = pending.pop()[0], False
        reading.warnings.append(f"it is cut off in line {number}; read {sum(map(len, chunks)) + len(pending)} rows")
    return Grid(headings, np.concatenate([*chunks, cells.convert(pending)]), cells.words, open_ended)


def _trajectories(lines: list[str]) -> list[str]:
    """Vicon puts forces, angles and markers in one file, each under a title. Lines keep their numbers."""
    if _title(lines[0]) not in _SECTIONS:
        return lines
    starts = [number for number, line in enumerate(lines) if line[:1].isalpha() and _title(line) in _SECTIONS]
    start = next((number for number in starts if _title(lines[number]) == "trajectories"), None)
    if start is None:
        raise FormatError("it has no Trajectories section; export it again with the markers' trajectories")
    end = next((number for number in starts if number > start), None)
    return [""] * start + lines[start:end]


def _title(line: str) -> str:
    return line[:100].strip(' \t,;"').lower()


def is_trc_keys(row: list[str]) -> bool:
    """Whether `row` is the line of a TRC header that names the values beneath it."""
    return len(_TRC_KEYS.intersection(cell.strip().lower() for cell in row[:12])) >= 2


def _first_data(rows: Iterator[tuple[int, list[str]]], headings: list[list[str]]) -> tuple[int, list[str]]:
    """The first row of numbers. Those before it go into `headings`."""
    for number, row in islice(rows, MOST_HEADING_LINES):
        if _is_data(row, headings):
            return number, row
        headings.append(row)
    raise FormatError("found no rows of numbers in it")


def _delimiter(lines: list[str]) -> str:
    """Tabs and semicolons come first, since commas beside them are decimal marks."""
    sample = [re.sub(r'"[^"]*"', "x", line) for line in lines[len(lines) // 2 :]]
    for mark in "\t;|":
        if 2 * sum(line.count(mark) >= 2 for line in sample) >= len(sample):
            return mark
    spaced = all(len(line.split()) > 3 and ", " not in line and line.count(",") <= len(line.split()) for line in sample)
    return " " if spaced else ","


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that has something in it, with its line number."""
    for number, line in enumerate(lines, 1):
        if not line.strip(' \t,;|"') or (line.startswith("#") and delimiter not in line):
            continue
        if '"' in line:
            try:
                yield number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise FormatError(f"line {number}: {error}") from None
        else:
            yield number, line.split(None if delimiter == " " else delimiter)


def _is_data(row: list[str], headings: list[list[str]], least: int = 3) -> bool:
    filled = [cell for cell in map(str.strip, row) if cell.lower() not in _ABSENT]
    numbers = sum(bool(_NUMBER.fullmatch(cell) or _CLOCK.fullmatch(cell)) for cell in filled[:200])
    if (headings and is_trc_keys(headings[-1])) or (filled and filled[0].lower() in _NOT_DATA):
        return False  # the values of a TRC header, or a row of Motive's ids
    if not "".join(row[:2]).strip() and least > 1 and not _ends_headings(headings):
        return False
    least = 1 if _ends_headings(headings) else least  # a first frame in which every marker is lost
    return numbers >= least and numbers >= 0.5 * min(len(filled), 200)


def _ends_headings(headings: list[list[str]]) -> bool:
    """Whether the row that names the axes has been seen."""
    return any(
        sum(bool(re.search(r"(?i)(^|[^a-z])z\d*($|[^a-z])|z$", cell.strip())) for cell in row[:200]) >= 2
        for row in headings[-2:]
    )


def _decimal_comma(rows: list[list[str]]) -> bool:
    """Whether commas in numbers are decimal marks. If not, they part thousands."""
    numbers = [cell.strip() for row in rows for cell in row[:400] if _NUMBER.fullmatch(cell.strip())]
    commas = [number for number in numbers if "," in number]
    thousands = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
    if not all(map(thousands.fullmatch, commas)):
        return True
    if commas and not any("." in number for number in numbers):
        raise FormatError(f"{commas[0]!r} could be a decimal or a thousand; save the table with decimal points")
    return False


class _Cells:
    """Turns rows of text into numbers."""

    def __init__(self, width: int, first: list[str], headings: list[list[str]], decimal_comma: bool) -> None:
        self._width = width
        self._headings = headings
        self._decimal_comma = decimal_comma
        #: Cells beyond the labels that are passed over. Programs add a TRC's unlabelled markers as they appear.
        self._spare = 3 * MOST_POINTS * any(map(is_trc_keys, headings))
        self.words: dict[int, dict[str, int]] = {
            column: {} for column, cell in enumerate(first) if self._number(cell) is None
        }

    def convert(self, rows: list[tuple[int, list[str]]]) -> Floats:
        """(rows, width) numbers. A heading row that comes again, as where files were joined, is passed over."""
        values = np.full((len(rows), self._width), np.nan)
        kept = 0
        for number, row in rows:
            if row in self._headings:
                continue
            if len(row) > self._width + self._spare and "".join(row[self._width :]).strip():
                raise FormatError(f"line {number} has {len(row)} cells, but the table has {self._width} columns")
            row = row[: self._width]
            try:
                if self.words:
                    raise ValueError
                cells = (cell.replace(".", "?").replace(",", ".") for cell in row) if self._decimal_comma else row
                values[kept, : len(row)] = [float(cell or "nan") for cell in cells]
            except ValueError:
                values[kept, : len(row)] = [self._cell(cell, number, column) for column, cell in enumerate(row)]
            kept += 1
        return values[:kept]

    def _cell(self, cell: str, line: int, column: int) -> float:
        if column in self.words:
            return self.words[column].setdefault(cell.strip(), len(self.words[column]))
        if (number := self._number(cell)) is None:
            raise FormatError(f"line {line}, column {column + 1}: {cell.strip()!r:.40} is not a number")
        return number

    def _number(self, cell: str) -> float | None:
        cell = cell.strip()
        if cell.lower() in _ABSENT or cell.lower() in _STATES:
            return _STATES.get(cell.lower(), np.nan)
        if clock := _CLOCK.fullmatch(cell):
            return 3600 * float(clock[1] or 0) + 60 * float(clock[2]) + float(clock[3].replace(",", "."))
        try:
            if not _NUMBER.fullmatch(cell):
                moment = datetime.fromisoformat(cell)
                return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
            cell = re.sub(r"['\u00a0\u202f ]", "", cell).replace("−", "-")
            if self._decimal_comma and ("," in cell or re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+", cell)):
                return float(cell.replace(".", "").replace(",", "."))
            return float(cell.replace(",", ""))
        except (ValueError, OverflowError):
            return None
