"""From a file's named points to a dancer's joints, in metres with Y up."""

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture, Recording
from coach.formats.names import find_joints
from coach.formats.space import UP_AXES, find_units, find_up
from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, Motion, fill_trunk

#: A first frame is a calibration pose if the body leaves it by this many metres a joint in one step,
#: and this many times further than in any of the next steps.
CALIBRATION_LEAP = 0.08
CALIBRATION_RATIO = 4.0


def interpret(capture: Capture, format_name: str) -> Recording:
    """Find the joints, units and up axis of `capture`."""
    found = dict(JOINT) if capture.standard_space else find_joints(capture.names, capture.parents)
    joints = np.full((len(capture.times), len(JOINTS), 4), np.nan)
    for joint, index in found.items():
        joints[:, JOINT[joint]] = capture.points[:, index]
    joints[~np.isfinite(joints).all(axis=2)] = (np.nan, np.nan, np.nan, 0)
    seen = np.isfinite(joints[..., 0]).any(axis=0)
    sources = {joint: capture.names[found[joint]] for joint in JOINTS if seen[JOINT[joint]]}
    if not capture.standard_space:
        _require_a_limb(sources, capture.names)
        fill_trunk(joints, replace_given=True)

    whole = joints.copy()
    fill_trunk(whole)
    with np.errstate(over="ignore", invalid="ignore"):
        units, metres, up = "m", 1.0, "+y"
        if not capture.start.version:  # what coach wrote is read back exactly
            units, metres = find_units(whole[..., :3], metres_expected=capture.standard_space)
            up = find_up(whole[..., :3])
        if (metres, up) != (1, "+y"):
            joints[..., :3] = joints[..., :3] @ (metres * np.array(UP_AXES[up]).T)
        warnings = list(capture.warnings)
        if not capture.standard_space and _starts_with_calibration(joints[..., :3]):
            joints[0] = joints[1]
    motion = Motion(capture.times, joints, capture.sensor)
    return Recording(motion, capture.start, capture.clock, format_name, sources, units, up, warnings)


def _require_a_limb(sources: dict[str, str], names: list[str]) -> None:
    if sum("_" in joint for joint in sources) < 4:
        listed = ", ".join(names[:6]) + (", …" if len(names) > 6 else "")
        raise FormatError(
            f"found no arms or legs among its joints ({listed:.200}); give them names such as LeftUpLeg or left_knee"
        )


def _starts_with_calibration(points: Floats) -> bool:
    """Whether frame 0 is a pose that an exporter put before the movement."""
    if len(points) < 4:
        return False
    steps = np.nan_to_num(np.linalg.norm(np.diff(points[:8], axis=0), axis=2)).mean(axis=1)
    return bool(steps[0] > max(CALIBRATION_LEAP, CALIBRATION_RATIO * np.median(steps[1:])))
