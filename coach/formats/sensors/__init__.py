"""Old recordings of 11 to 15 sensors in unknown order, with no skeleton."""

import numpy as np

from coach.errors import FormatError
from coach.formats.body.axes import UP_AXES, chosen_units, thinned, units_for
from coach.formats.capture import Capture, Recording
from coach.formats.reading import Reading
from coach.formats.sensors.joints import estimate_joints
from coach.formats.sensors.labelling import PARTS, Labels, label
from coach.motion.body import JOINTS, opposite
from coach.motion.motion import Floats, Motion

FEWEST_SENSORS, MOST_SENSORS = 11, 15


def from_sensors(capture: Capture, reading: Reading, times: Floats) -> Recording:
    """Label the sensors, apply the user's corrections, and estimate the joints."""
    options = reading.options
    flip = np.array([-1 if options.handedness == "left" else 1, 1, 1])
    sample = thinned(capture.points, 1000)
    sample = sample[np.isfinite(sample).all(axis=(1, 2))]
    if not len(sample):
        raise FormatError("its sensors are unnamed, and no frame shows all of them, so they cannot be labelled")
    # The body is longest along the vertical. Which end is the head, the better labelling says.
    axis = "xyz"[int(sample.std(axis=1).mean(axis=0).argmax())]
    ups = [options.up] if options.up else [f"+{axis}", f"-{axis}"]
    tried = {up: label(sample @ (np.array(UP_AXES[up]).T * flip)) for up in ups}
    up = min(tried, key=lambda up: tried[up].cost + 2 * up.startswith("-"))
    labels = tried[up]
    if not labels.plausible and len(options.parts) < len(capture.names):
        raise FormatError(f"its {len(capture.names)} unnamed points do not move as sensors on one whole person do")
    parts, doubtful = _corrected(labels, capture.names, reading)
    units, metres = chosen_units(options.units) or units_for(labels.size, capture.units)
    turn = np.array(UP_AXES[up], np.float64).T * flip
    sensors = capture.points.astype(np.float64) @ (metres * turn)
    joints = estimate_joints(sensors, capture.rotations, turn, parts, labels.size * metres)
    if doubtful:
        reading.warnings.append(
            f"the labels of {', '.join(doubtful)} are doubtful; check them, and correct with --part or --swap-sides"
        )
    return Recording(
        Motion.of(times, joints),
        sources=dict.fromkeys(JOINTS, "estimated from the sensors"),
        units=units,
        up=up,
        handedness=options.handedness or "right",
        parts=dict(zip(capture.names, parts, strict=True)),
        doubtful=doubtful,
        sensors=sensors,
    )


def _corrected(labels: Labels, names: list[str], reading: Reading) -> tuple[list[str], list[str]]:
    """Each sensor's part, and the sensors still in doubt. Giving a sensor another's part makes the two trade."""
    options = reading.options
    parts = [opposite(part) for part in labels.parts] if options.swap_sides else list(labels.parts)
    for name, part in options.parts.items():
        if name not in names or part not in PARTS:
            raise FormatError(f"--part {name:.40}={part:.40}: give one of its sensors and one of {', '.join(PARTS)}")
        at = names.index(name)
        if part in parts:
            parts[parts.index(part)] = parts[at]
        parts[at] = part
    needed = [["head"], ["chest"], ["hips"]]
    for side in ("left", "right"):
        needed += [
            [f"{side}_{part}" for part in group]
            for group in (["hand"], ["foot"], ["upper_arm", "forearm"], ["thigh", "shin"])
        ]
    if absent := next((group for group in needed if not set(group) & set(parts)), None):
        raise FormatError(f"with those corrections no sensor is on the {' or '.join(absent)}")
    sided = labels.sides_doubtful and not options.swap_sides
    doubts = [sensor in labels.doubtful or (sided and part != opposite(part)) for sensor, part in enumerate(parts)]
    return parts, [name for name, doubt in zip(names, doubts, strict=True) if doubt and name not in options.parts]
