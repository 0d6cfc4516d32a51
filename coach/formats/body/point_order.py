"""Points that have an order but no names: working out which device's order it is."""

import re

import numpy as np

from coach.errors import FormatError, MessageError
from coach.formats.body.axes import is_flat, thinned
from coach.formats.body.proportions import misfit
from coach.formats.capture import Capture
from coach.formats.layouts import LAYOUTS, layout_name
from coach.formats.reading import Reading
from coach.motion.motion import Floats

#: A layout fits if the body that it makes is nearer than this to human proportions.
FITS = 0.45
#: Points in files that add a face and fingers to a layout, or leave out its hands.
OTHER_COUNTS = {"smpl": (22, 45, 52, 55, 127), "coco": (133,), "halpe": (136,), "mediapipe": (543, 553)}


def layouts_of(count: int) -> list[str]:
    """Those that so many points can be in."""
    return [name for name, layout in LAYOUTS.items() if count in (layout.count, *OTHER_COUNTS.get(name, ()))]


def in_layout(capture: Capture, name: str) -> Floats:
    """Our (frames, all joints, 4) joints, from points in the order of the layout `name`."""
    layout = LAYOUTS[name]
    if name not in layouts_of(len(capture.names)):
        raise FormatError(f"it has {len(capture.names)} points, and the {name} layout has {layout.count}")
    numbers = [re.findall(r"\d{1,6}", point) for point in capture.names]
    order = (
        np.argsort([int(found[-1]) for found in numbers], kind="stable") if all(numbers) else np.arange(len(numbers))
    )
    order = order[: layout.count]
    confidence = np.ones(capture.points.shape[:2]) if capture.confidence is None else capture.confidence
    points = np.concatenate([capture.points[:, order], confidence[:, order, None]], axis=2, dtype=np.float64)
    lacking = max(layout.count - len(order), 0)  # SMPL is often saved without its hands
    return layout.all_joints(np.pad(points, ((0, 0), (0, lacking), (0, 0)), constant_values=np.nan))


def find_layout(capture: Capture, reading: Reading) -> str | None:
    """The layout that the options or the file name, or else the only one that makes a human body of the points."""
    stated = reading.options.layout or capture.layout
    return checked_layout(stated) if stated else fitting_layout(capture)


def checked_layout(name: str) -> str:
    """The key in LAYOUTS that a user or a file means."""
    try:
        return layout_name(name)
    except MessageError as error:
        raise FormatError(str(error)) from None


def misfit_in(capture: Capture, layout: str) -> float:
    """How unlike a human body the points are in a `layout`."""
    points = in_layout(capture, layout)[..., :3]
    return misfit(points * [1, 1, 0] if is_flat(points) else points)


def fitting_layout(capture: Capture) -> str | None:
    """The layout that makes the most human body of the points, if any does."""
    sample = Capture(capture.names, thinned(capture.points, 300))
    misfits = {name: misfit_in(sample, name) for name in layouts_of(len(capture.names))}
    best = min(misfits, key=lambda name: misfits[name], default=None)
    return (
        best
        if best
        and (misfits[best] < FITS or (len(capture.names) == LAYOUTS["mediapipe"].count and misfits[best] < 1.5 * FITS))
        else None
    )
