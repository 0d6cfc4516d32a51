"""From a file's points to a dancer's joints, in metres on right-handed axes with Y up."""

from dataclasses import replace
from itertools import compress

import numpy as np

from coach.errors import FormatError
from coach.formats.body.axes import UP_AXES, chosen_units, find_units, find_up, is_flat, knees_forward, thinned
from coach.formats.body.calibration import find_calibration
from coach.formats.body.identify import identify, no_body, one_person
from coach.formats.body.picture import from_picture, in_picture
from coach.formats.capture import Capture, Recording
from coach.formats.reading import Reading
from coach.formats.sensors import FEWEST_SENSORS, MOST_SENSORS, from_sensors
from coach.motion.body import ALL_JOINTS, EXTRA_TABLE, JOINT, JOINTS, opposite
from coach.motion.motion import ABSENT, Floats, Motion, fill_trunk, present
from coach.motion.resample import fill_gaps
from coach.motion.sensors import Sensor

#: The axes are left-handed if `knees_forward` is below this.
KNEES_BACKWARD = -0.45


def interpret(capture: Capture, reading: Reading) -> Recording:
    """Find the person, their joints, and the file's units and axes."""
    if not capture.live:
        _mark_missing(capture)
        capture = one_person(capture, reading)
    times = _times(capture, reading)
    if body := None if reading.options.parts else identify(capture, reading):
        recording = _from_joints(capture, reading, times, *body)
    elif FEWEST_SENSORS <= len(capture.names) <= MOST_SENSORS and not capture.parents:
        recording = from_sensors(capture, reading, times)
    else:
        raise no_body(capture)
    motion = recording.motion
    arrays = [array for array in (motion.joints, motion.extra) if array is not None]
    for array in arrays:
        array[~present(array)] = ABSENT
    seen = np.concatenate([present(array).any(axis=0) for array in arrays])
    sources = {joint: recording.sources[joint] for joint in compress(ALL_JOINTS, seen) if joint in recording.sources}
    recording = replace(recording, sources=sources, people=reading.people, warnings=reading.warnings)
    if capture.live:
        recording = replace(
            recording, start=capture.start, clock=capture.clock, ignored=capture.ignored, as_sent=capture.as_sent
        )
    elif seen.any():
        fill_gaps(motion)
    else:
        raise FormatError("its joints have no positions in any frame")
    if not reading.options.keep_calibration:
        recording = _note_calibration(recording, live=capture.live)
    return recording.stretch(*reading.options.stretch, origin=capture.origin) if reading.options.stretch else recording


def _mark_missing(capture: Capture) -> None:
    """Many programs write 0, 0, 0 for a point that they lost, and states or percentages for confidence."""
    if capture.parents is None:
        zero = (capture.points == 0).all(axis=2)
        # A point that is always at the origin is the origin, as the hips are in much pose data.
        capture.points[zero & ~(zero.all(axis=0) & (zero.all(axis=0).sum() == 1))] = np.nan
    if capture.parents is None and is_flat(thinned(capture.points)):
        if capture.confidence is None and (capture.points[..., 2] > 0).any():
            capture.confidence = capture.points[..., 2].astype(np.float64)
        capture.points[..., 2] = 0
    if capture.confidence is not None:
        most = np.nanmax(capture.confidence, initial=0)
        capture.confidence = np.clip(
            np.nan_to_num(capture.confidence / (1 if most <= 1.2 else 2 if most <= 3 else 100), nan=1), 0, 1
        )
        if most <= 0:  # a column that the exporter left at zero
            capture.confidence = None


def _times(capture: Capture, reading: Reading) -> Floats:
    frames, fps = np.arange(len(capture.points), dtype=np.float64), reading.options.fps
    if capture.times is None and not fps:
        fps = capture.usual_fps
        reading.warnings.append(f"it states no frame rate, so {fps:g} a second was assumed; give another with --fps")
    if capture.times is None or not fps:
        return frames / fps if fps else np.asarray(capture.times)
    own = Motion(capture.times, np.empty((len(frames), 0, 4))).fps
    return (capture.times - capture.times[0]) * own / fps if own else frames / fps


def _from_joints(
    capture: Capture, reading: Reading, times: Floats, joints: Floats, sources: dict[str, str]
) -> Recording:
    options, picture = reading.options, capture.picture
    if options.swap_sides:
        swapped = [ALL_JOINTS.index(opposite(joint)) for joint in ALL_JOINTS]
        joints = np.ascontiguousarray(joints[:, swapped])
        picture = None if picture is None else picture[:, swapped]
        sources = {opposite(joint): source for joint, source in sources.items()}
    if not capture.live:
        fill_trunk(joints, replace_given=True)
    sensor = capture.sensor if capture.live else _undo_camera(capture, reading, joints)
    sample = thinned(joints).copy()
    fill_trunk(sample)
    exact = capture.start.version is not None  # what coach wrote is read back as it is
    stated = "m" if capture.live else capture.units
    units, metres = chosen_units(options.units) or (("m", 1.0) if exact else find_units(sample[..., :3], stated))
    if stated and units != stated and not options.units:
        reading.warnings.append(f"a body in it has no likely size in {stated}, so its units were taken as {units}")
    up = options.up or ("+y" if exact else find_up(sample[..., :3]))
    handedness = options.handedness or "right"
    if (
        not options.handedness
        and not options.swap_sides
        and not exact
        and knees_forward(sample[..., :3]) < KNEES_BACKWARD
    ):
        if capture.live or sensor == "camera":
            reading.warnings.append(
                "its knees bend backward; if its axes are left-handed, say so with --handedness left"
            )
        else:
            handedness = "left"
    matrix = metres * np.array(UP_AXES[up]).T * (-1 if handedness == "left" else 1, 1, 1)
    if not np.array_equal(matrix, np.eye(3)):
        joints[..., :3] = joints[..., :3] @ matrix
    own, extra = (np.ascontiguousarray(part) for part in np.split(joints, [len(JOINTS)], axis=1))
    for row, joint in zip(EXTRA_TABLE, extra.swapaxes(0, 1), strict=True):
        if not capture.live and not (np.abs(joint - own[:, JOINT[str(row.parent)]])[:, :3] > 1e-4).any():
            joint[:] = np.nan  # many rigs end in a bone of no length
    motion = Motion(
        times, own, options.sensor or sensor, extra if present(extra).any() else None, picture, capture.aspect
    )
    return Recording(motion, sources=sources, units=units, up=up, handedness=handedness)


def _undo_camera(capture: Capture, reading: Reading, joints: Floats) -> Sensor:
    """The sensor that the joints came from. If they are in a picture's coordinates, give them one scale."""
    mediapipe = capture.layout == "mediapipe" or any("eye_inner" in name.lower() for name in capture.names)
    if capture.parents is None and not np.nan_to_num(joints[..., 2]).any():
        reading.warnings.append("it has no depth, so movement toward or away from the camera cannot be judged")
        return "camera"
    if mediapipe and in_picture(joints):
        from_picture(joints, reading)
        return "camera"
    # FreeMoCap has MediaPipe's names, but triangulates: its hips travel, where one camera's stay at the origin.
    centred = np.nan_to_num(np.abs(joints[:, JOINT["pelvis"], :3])).mean() < 0.02
    return "camera" if mediapipe and centred else capture.sensor


def _note_calibration(recording: Recording, *, live: bool) -> Recording:
    """Frames that an exporter added become copies of the first real one, so that times still match the file's."""
    motion = recording.motion
    count, added = find_calibration(motion)
    if added and not live:
        for array in (motion.joints, motion.extra):
            if array is not None:
                array[:count] = array[count]
    elif live and not added:  # a sender's frames are a take, or a dance that someone meant
        count = 0
    if count > 1:
        seconds = motion.times[count] - motion.times[0]
        recording.warnings.append(
            f"its first {seconds:.1f} s are a calibration pose, not dance; --keep-calibration overrules that"
        )
    return replace(recording, calibration=count)
