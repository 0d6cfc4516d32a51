import json

import numpy as np
import pytest

from benchmarks.labelling.mounting import attach_sensors
from coach import CoachError, Motion
from coach.formats import read_recording
from coach.motion.body import opposite
from tests.bodies import degrees_apart

NAMES = [f"S{n + 1}" for n in range(15)]


def sensor_table(sensors, times, *, rotations=False):
    """In millimetres, with Z up."""
    points = 1000 * sensors.points[..., [0, 2, 1]] * [1, -1, 1]
    x, y, z, w = np.moveaxis(sensors.rotations, 2, 0)
    turned = np.stack([x + w, y - z, z + y, w - x], axis=2) / np.sqrt(2)  # a quarter turn about X, as for the points
    values = np.concatenate([points, turned], axis=2) if rotations else points
    roles = ["x", "y", "z", "qx", "qy", "qz", "qw"][: values.shape[2]]
    head = ",".join(["time", *(f"{name}_{role}" for name in NAMES[: len(sensors.parts)] for role in roles)])
    return "\n".join(
        [head, *(",".join(map(str, row)) for row in np.c_[times, values.reshape(len(times), -1)].round(5).tolist())]
    )


@pytest.mark.parametrize("count", [11, 13, 15])
@pytest.mark.parametrize("seed", range(3))
def test_shuffled_sensors_are_labelled(read, teacher, count, seed):
    sensors = attach_sensors(teacher, count, np.random.default_rng(seed))
    recording = read("a.csv", sensor_table(sensors, teacher.times))
    assert (list(recording.parts.values()), recording.up, recording.units) == (sensors.parts, "+z", "mm")


@pytest.mark.parametrize("field", ["points", "joints"])
def test_a_stream_of_sensors_that_was_saved_is_labelled(read, teacher, field):
    sensors = attach_sensors(teacher, 13, np.random.default_rng(0))
    frames = sensors.points.round(4).tolist()
    if field == "joints":
        frames = [dict(zip("ABCDEFGHIJKLM", frame, strict=True)) for frame in frames]
    lines = [json.dumps({"t": t, field: frame}) for t, frame in zip(teacher.times.tolist(), frames, strict=True)]
    lines[9] = '{"t": 0.3, "points": [[0, 1, 0]]}'
    recording = read("a.jsonl", "\n".join(['{"type": "start"}', *lines]))
    assert (list(recording.parts.values()), len(recording.motion)) == (sensors.parts, len(teacher) - 1)
    assert 'skipped line 11: "points" has 1 sensors; earlier frames had 13' in recording.warnings[0]


def test_rotations_make_the_joints_truer(read, teacher):
    sensors = attach_sensors(teacher, 15, np.random.default_rng(0))
    plain, turned = (
        read("a.csv", sensor_table(sensors, teacher.times, rotations=given)).motion for given in (False, True)
    )
    assert degrees_apart(turned, teacher) < 10 < degrees_apart(plain, teacher) < 22


def test_labels_can_be_corrected(read, teacher):
    sensors = attach_sensors(teacher, 15, np.random.default_rng(0))
    text = sensor_table(sensors, teacher.times)
    assert list(read("a.csv", text, swap_sides=True).parts.values()) == list(map(opposite, sensors.parts))
    hand, forearm = (NAMES[sensors.parts.index(part)] for part in ("left_hand", "left_forearm"))
    assert read("a.csv", text, parts={hand: "left_forearm"}).parts[forearm] == "left_hand"
    with pytest.raises(CoachError, match="--part"):
        read("a.csv", text, parts={hand: "tail"})


def test_sides_that_nothing_shows_are_called_doubtful(read, teacher):
    sensors = attach_sensors(Motion(teacher.times[:60], teacher.joints[[0] * 60]), 15, np.random.default_rng(0))
    sensors.points[..., 2] = 0.001
    recording = read("a.csv", sensor_table(sensors, teacher.times[:60]))
    assert len(recording.doubtful) >= 12
    assert "doubtful" in recording.warnings[-1]


@pytest.mark.parametrize("answer", ["left_hand", "right_hand"])
def test_naming_the_left_hand_settles_the_sides(read, teacher, answer):
    sensors = attach_sensors(Motion(teacher.times[:60], teacher.joints[[0] * 60]), 15, np.random.default_rng(0))
    sensors.points[..., 2] = 0.001
    hand = NAMES[sensors.parts.index(answer)]
    recording = read("a.csv", sensor_table(sensors, teacher.times[:60]), left_hand=hand)
    assert list(recording.parts.values()) == [
        part if answer == "left_hand" else opposite(part) for part in sensors.parts
    ]
    assert hand not in recording.doubtful


def test_a_sensor_that_is_on_no_hand_is_not_taken_for_the_left(read, teacher):
    sensors = attach_sensors(teacher, 15, np.random.default_rng(0))
    for name in (NAMES[sensors.parts.index("left_foot")], "S99"):
        with pytest.raises(CoachError, match="does not seem to be a sensor on a hand"):
            read("a.csv", sensor_table(sensors, teacher.times), left_hand=name)


def test_sensors_on_left_handed_axes_keep_their_sides(read, teacher):
    sensors = attach_sensors(teacher, 13, np.random.default_rng(0))
    sensors.points[..., 0] *= -1
    assert list(read("a.csv", sensor_table(sensors, teacher.times), handedness="left").parts.values()) == sensors.parts


def test_points_that_are_no_body_are_refused(read, teacher):
    sensors = attach_sensors(teacher, 13, np.random.default_rng(0))
    sensors.points[:] = np.random.default_rng(0).normal(size=sensors.points.shape)
    with pytest.raises(CoachError, match="do not move as sensors on one whole person"):
        read("a.csv", sensor_table(sensors, teacher.times))


def test_the_real_seated_recording_is_fully_right(real):
    assert read_recording(real / "sensors/stretch.csv").parts == json.loads(
        (real / "sensors/stretch.answers.json").read_text()
    )
