"""Old recordings of 11 to 15 sensors in unknown order, with no skeleton."""

import numpy as np

from coach.errors import FormatError
from coach.formats.body.axes import chosen_units, thinned, units_for
from coach.formats.capture import Capture, Recording
from coach.formats.reading import Reading
from coach.formats.sensors.joints import Rig
from coach.formats.sensors.labelling import Labels, label, upright
from coach.formats.sensors.ranking import PARTS
from coach.motion.body import JOINTS, opposite
from coach.motion.motion import Floats, Motion


def from_sensors(capture: Capture, reading: Reading, times: Floats) -> Recording:
    """Label the sensors, apply the user's corrections, and estimate the joints."""
    options = reading.options
    sample = thinned(capture.points, 1000)
    whole = np.isfinite(sample).all(axis=(1, 2))
    if not whole.any():
        raise FormatError("its sensors are unnamed, and no frame shows all of them, so they cannot be labelled")
    left_handed = options.handedness == "left"
    labels = label(thinned(times, 1000)[whole], sample[whole], options.up, left_handed=left_handed)
    if not labels.plausible and len(options.parts) < len(capture.names):
        raise FormatError(f"its {len(capture.names)} unnamed points do not move as sensors on one whole person do")
    parts, doubtful = _corrected(labels, capture.names, reading)
    units, metres = chosen_units(options.units) or units_for(labels.size, capture.units)
    turn = upright(labels.up, left_handed=left_handed)
    sensors = capture.points.astype(np.float64) @ (metres * turn)
    joints = Rig(sensors, parts, labels.size * metres).joints(sensors, capture.rotations, turn)
    if doubtful:
        reading.warnings.append(
            f"the labels of {', '.join(doubtful)} are doubtful; check them, and correct with --left-hand or --part"
        )
    return Recording(
        Motion.of(times, joints),
        sources=dict.fromkeys(JOINTS, "estimated from the sensors"),
        units=units,
        up=labels.up,
        handedness=options.handedness or "right",
        parts=dict(zip(capture.names, parts, strict=True)),
        doubtful=doubtful,
        sensors=sensors,
    )


def _corrected(labels: Labels, names: list[str], reading: Reading) -> tuple[list[str], list[str]]:
    """Each sensor's part, and the sensors still in doubt. Giving a sensor another's part makes the two trade."""
    options = reading.options
    if options.left_hand is not None:
        known = labels.with_left_hand(names.index(options.left_hand)) if options.left_hand in names else None
        if known is None:
            raise FormatError(f"--left-hand {options.left_hand:.40}: that does not seem to be a sensor on a hand")
        labels = known
    elif options.swap_sides:  # the user has looked at the sides, so they are no longer in doubt
        labels = labels.with_left_hand(labels.parts.index("left_hand")) or labels
    parts = [opposite(part) for part in labels.parts] if options.swap_sides else labels.parts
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
    return parts, [names[sensor] for sensor in labels.doubtful if names[sensor] not in options.parts]
