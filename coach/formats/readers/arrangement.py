"""Which axes of an array are its frames, its people, its points and their coordinates."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coach.formats.body.point_order import FITS, checked_layout, layouts_of, misfit_in
from coach.formats.capture import Capture
from coach.formats.readers.crowd import MOST_PEOPLE

#: Numbers for each point, the most usual first: x and y, perhaps z, and perhaps a confidence.
WIDTHS = (3, 4, 2)
#: Frames by which an arrangement is judged.
SAMPLE = 100


def arrange(array: NDArray[Any], layout: str | None, *, frames_first: bool) -> NDArray[Any] | None:
    """`array` as (frames, people, points, 2 to 4), in the way that makes the most human body. None if it cannot be.

    If no way does, it is the most usual one that has as many points as the `layout`, or else the most usual of all.
    """
    ways = list(_ways(array, frames_first=frames_first))
    wanted = checked_layout(layout) if layout else None
    misfits = {}
    for index, way in enumerate(ways):
        if names := [name for name in layouts_of(way.shape[2]) if wanted in (None, name)]:
            sample = capture_of(way[:: max(len(way) // SAMPLE, 1), 0])
            misfits[index] = min(misfit_in(sample, name) for name in names)
    if fitting := [index for index, misfit in misfits.items() if misfit < 1.5 * FITS]:
        # Dropping a coordinate, or a last few points, leaves a body. So a less usual way must be plainly better.
        least = min(misfits[index] for index in fitting)
        return ways[next(index for index in fitting if misfits[index] < least + FITS / 4)]
    return ways[next(iter(misfits), 0) if wanted else 0] if ways else None


def capture_of(array: NDArray[Any]) -> Capture:
    """From (frames, points, 2 to 4)."""
    points = np.zeros((*array.shape[:2], 3))
    points[..., : array.shape[2]] = array[..., :3]
    confidence = array[..., 3].astype(np.float64) if array.shape[2] == 4 else None
    return Capture([str(number) for number in range(points.shape[1])], points, confidence=confidence)


def _ways(array: NDArray[Any], *, frames_first: bool) -> Iterator[NDArray[Any]]:
    """Every arrangement that its shape allows, the most usual first."""
    while array.ndim > 3 and 1 in array.shape:
        array = array.squeeze(array.shape.index(1))
    if not array.size:
        return
    if array.ndim == 3:
        yield from (way[:, None] for way in _with_coordinates_last(array))
    elif array.ndim == 4:
        yield from (way for way in _with_coordinates_last(array) if way.shape[1] <= min(len(way), MOST_PEOPLE))
    if array.ndim == 2 or (array.ndim == 3 and 1 in array.shape):
        flat = array if array.ndim == 2 else array.squeeze(array.shape.index(1))
        yield from _unflattened(flat)
        if not frames_first:
            yield from _unflattened(flat.T)


def _with_coordinates_last(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    for axes in permutations(range(array.ndim)):
        if array.shape[axes[-1]] in WIDTHS:
            yield array.transpose(axes)


def _unflattened(rows: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """A row may go point by point, or hold every x and then every y."""
    widths = [width for width in WIDTHS if rows.shape[1] % width == 0]
    yield from (rows.reshape(len(rows), 1, -1, width) for width in widths)
    yield from (rows.reshape(len(rows), 1, width, -1).swapaxes(2, 3) for width in widths)
