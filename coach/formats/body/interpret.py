"""From a file's points to a dancer's joints, in metres on right-handed axes with Y up."""

from dataclasses import replace
from itertools import compress

import numpy as np

from coach.errors import FormatError
from coach.formats.body.axes import UP_AXES, as_an_adult, chosen_units, find_units, find_up, knees_forward, thinned
from coach.formats.body.calibration import find_calibration
from coach.formats.body.floor import find_floor, levelling
from coach.formats.body.identify import identify, no_body, one_person, without_centres_of_mass
from coach.formats.body.picture import are_shares, from_picture, in_picture, third_is_confidence
from coach.formats.body.point_order import fitting_layout
from coach.formats.body.sensing import has_pinned_hips, seems_filmed
from coach.formats.body.soundness import flaw_in
from coach.formats.capture import Capture, Recording
from coach.formats.layouts import LAYOUTS, layout_name
from coach.formats.reading import Reading
from coach.formats.sensors import from_sensors
from coach.formats.sensors.labelling import FEWEST_SENSORS, MOST_SENSORS
from coach.motion.body import ALL_JOINTS, EXTRA_TABLE, JOINT, JOINTS, opposite
from coach.motion.motion import ABSENT, Floats, Motion, body_size, fill_trunk, present
from coach.motion.resample import fill_gaps
from coach.motion.sensors import Sensor

#: The axes are left-handed if `knees_forward` is below this.
KNEES_BACKWARD = -0.45
#: Frames a second, for a file that states none. Whoever reads such a file must work out the true rate, ask, or warn.
ASSUMED_FPS = 30.0
ABOUT_THE_RATE = "it states no frame rate, so {:g} a second was assumed; give another with --fps"


def interpret(capture: Capture, reading: Reading) -> Recording:
    """Find the person, their joints, and the file's units and axes."""
    if not capture.live:
        _mark_missing(capture)
        capture = one_person(without_centres_of_mass(capture), reading)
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
    rate_assumed = capture.times is None and not reading.options.fps and not capture.usual_fps
    recording = replace(
        recording,
        sources=sources,
        people=reading.people,
        warnings=reading.warnings,
        rate_assumed=rate_assumed,
    )
    if capture.live:
        recording = replace(
            recording,
            start=capture.start,
            clock=capture.clock,
            ignored=capture.ignored,
            as_sent=capture.as_sent,
            quarter_turns=capture.quarter_turns,
        )
    elif seen.any():
        fill_gaps(motion)
    else:
        raise FormatError("its joints have no positions in any frame")
    if not recording.parts and (flaw := flaw_in(motion)):
        reading.warnings.append(f"it does not look like a human body: {flaw}. {_likely_cause(capture, reading)}")
    if not reading.options.keep_calibration:
        recording = _note_calibration(recording, live=capture.live)
    return recording.stretch(*reading.options.stretch, origin=capture.origin) if reading.options.stretch else recording


def _likely_cause(capture: Capture, reading: Reading) -> str:
    layout = capture.layout or capture.start.layout
    if layout and not capture.live and (better := fitting_layout(capture)) not in (None, layout):
        return f"Its points seem to be in another order; try --layout {better}"
    if layout:
        return f"Its points may not be in the {layout} order; name another with --layout"
    if reading.people:
        return "Two people may have been mixed up in it"
    return "A joint may be mislabelled, or the axes have different scales; see `coach inspect`, --joint and --aspect"


def _mark_missing(capture: Capture) -> None:
    """Many programs write 0, 0, 0 for a point that they lost, and states or percentages for confidence."""
    if capture.parents is None:
        zero = (capture.points == 0).all(axis=2)
        # A point that is always at the origin is the origin, as the hips are in much pose data.
        capture.points[zero & ~(zero.all(axis=0) & (zero.all(axis=0).sum() == 1))] = np.nan
    if capture.parents is None and third_is_confidence(thinned(capture.points)):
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
    frames = frames if capture.numbers is None else capture.numbers
    if capture.times is None:
        if capture.usual_fps and not fps:
            reading.warnings.append(ABOUT_THE_RATE.format(capture.usual_fps))
        return frames / (fps or capture.usual_fps or ASSUMED_FPS)
    if not fps:
        return np.asarray(capture.times)
    own, known = Motion(capture.times, np.empty((len(frames), 0, 4))).fps, np.isfinite(capture.times)
    if not own:
        return frames / fps
    # A blank time is taken from its neighbours'.
    times = frames / own + np.interp(frames, frames[known], (capture.times - frames / own)[known])
    return np.asarray((times - times[0]) * own / fps)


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
    exact = capture.start.version is not None  # what coach wrote is read back as it is
    pictured = not exact and picture is None and capture.parents is None and _undo_picture(capture, reading, joints)
    sensor = "camera" if pictured else _sensor(capture, reading, times, joints)
    sample = thinned(joints).copy()
    fill_trunk(sample)
    stated = None if pictured else "m" if capture.live else capture.units
    if chosen := chosen_units(options.units):
        units, metres = chosen
    elif exact:
        units, metres = "m", 1.0
    else:
        units, metres = as_an_adult(body_size(sample[..., :3])) if pictured else find_units(sample[..., :3], stated)
    if stated and units != stated and not options.units:
        reading.warnings.append(f"a body in it has no likely size in {stated}, so its units were taken as {units}")
    up = options.up or ("+y" if exact or capture.from_coach else _up(capture, sensor, sample[..., :3], reading))
    believed = exact or options.swap_sides or knees_forward(sample[..., :3]) >= KNEES_BACKWARD
    handedness = options.handedness or ("right" if believed else "left")
    matrix = metres * np.array(UP_AXES[up]).T
    if handedness == "left":
        matrix = matrix * _flip(sample[..., :3] @ matrix, sensor)
    if (
        not exact
        and not capture.from_coach
        and sensor == "mocap"
        and (floor := find_floor(sample[..., :3] @ matrix)) is not None
    ):
        matrix = matrix @ levelling(floor)
        reading.warnings.append(f"its floor is tilted by {np.degrees(np.arccos(floor[1])):.0f}°, and has been levelled")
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


def _own_axes(capture: Capture) -> tuple[float, float, float] | None:
    """For a device that fixes its axes, what turns them into ours."""
    name = capture.layout or (capture.start.layout and layout_name(capture.start.layout))
    return LAYOUTS[name].scale if name else None


def _undo_picture(capture: Capture, reading: Reading, joints: Floats) -> bool:
    """Whether `joints` are places in a picture. If so, they are given one scale."""
    # Frames in a device's layout have already been turned as if they were its metres.
    turned = np.r_[np.sign(_own_axes(capture) or (1, 1, 1)) if capture.live else (1, 1, 1), 1]
    sample = thinned(joints) * turned
    fill_trunk(sample)
    if not np.nan_to_num(sample[..., 2]).any():
        if not capture.live:
            reading.warnings.append("it has no depth, so movement toward or away from the camera cannot be judged")
        downward = np.nanmedian(sample[:, JOINT["neck"], 1] - sample[:, JOINT["head"], 1]) > 0
        if not (downward and are_shares(sample)):
            return not capture.live
    elif not in_picture(sample):
        return False
    fill_trunk(joints)
    joints *= turned
    from_picture(joints, reading)
    joints *= turned
    return True


def _flip(points: Floats, sensor: Sensor) -> tuple[int, int, int]:
    """The axis to reverse in left-handed `points`. Either gives the same body, but a camera's should face it."""
    across = np.nanmedian(points[:, JOINT["left_shoulder"], 0] - points[:, JOINT["right_shoulder"], 0])
    return (1, 1, -1) if sensor == "camera" and across > 0 else (-1, 1, 1)


def _sensor(capture: Capture, reading: Reading, times: Floats, joints: Floats) -> Sensor:
    """What the file or its device says, or else what its bones show."""
    if capture.from_coach or capture.sensor == "camera" or capture.start.sensor or capture.start.version:
        return capture.sensor
    # FreeMoCap has MediaPipe's names, but triangulates: its hips travel, where one camera's stay at the origin.
    mediapipe = capture.layout == "mediapipe" or any("eye_inner" in name.lower() for name in capture.names)
    if mediapipe and not capture.live and has_pinned_hips(thinned(joints)[..., :3]):
        return "camera"
    is_a_device = _own_axes(capture) is not None and not mediapipe
    if is_a_device or reading.options.sensor or not seems_filmed(joints[..., :3], Motion(times, joints).fps):
        return capture.sensor
    reading.warnings.append(
        "its bones change length, so it was taken to be from one camera; if not, say --sensor mocap"
    )
    return "camera"


def _up(capture: Capture, sensor: Sensor, points: Floats, reading: Reading) -> str:
    """The axis along which the body stands; but a device that fixes its axes is believed, since people do lie down."""
    found, scale = find_up(points), _own_axes(capture)
    if not scale or (capture.layout == "mediapipe" and sensor != "camera") or (found[1] == "y" and not capture.live):
        return found
    fixed = "+y" if capture.live or scale[1] > 0 else "-y"
    if found != fixed:
        reading.warnings.append(
            f"the dancer is never upright on its device's axes; if they should be, use --up {found}"
        )
    return fixed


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
