"""Bare sensors, streamed to a real server."""

import numpy as np
import pytest

from benchmarks.labelling.mounting import attach_sensors
from coach.motion.body import JOINTS
from tests.rig import receive, send


def in_millimetres_with_z_up(points):
    return (1000 * points[..., [0, 2, 1]] * [1, -1, 1]).round(1).tolist()


def stream(sender, viewer, times, frames):
    """Gives the feedback on each frame."""
    feedback = []
    for t, frame in zip(times.tolist(), frames, strict=True):
        send(sender, t=t, **frame)
        feedback.append(receive(viewer, "feedback"))
    return feedback


@pytest.mark.parametrize(("count", "field"), [(11, "points"), (15, "joints")])
def test_streamed_sensors_are_labelled_and_then_coached(start_server, coach, waltz, teacher, data, count, field):
    server = start_server("--reference", waltz)
    frames = in_millimetres_with_z_up(attach_sensors(teacher[:450], count, np.random.default_rng(0)).points)
    if field == "joints":
        frames = [{f"tag {n}": point for n, point in enumerate(frame)} for frame in frames]
    with server.socket("capture", "Ana", full=True) as sender, server.socket("feedback", "Ana") as viewer:
        send(sender, type="start", reference="waltz")
        take = receive(sender, "take")["id"]
        feedback = stream(sender, viewer, teacher.times[:450], [{field: frame} for frame in frames])
        send(sender, type="stop")
        report = receive(sender, "report")
    assert feedback[0]["cue"]["saying"]["key"] == "notice.sensors"
    assert all(abs(frame["position"] - frame["t"]) < 0.3 for frame in feedback[210:])
    assert not report["mirrored"]
    server.stop()
    replayed = coach("score", waltz, data / "takes" / f"{take}.jsonl", "--json")
    assert replayed["score"] == report["score"] > 75
    assert "torso" not in [fault["limb"] for fault in report["faults"]]


def test_labels_outlast_the_take_and_a_lost_sensor(server, teacher):
    frames = in_millimetres_with_z_up(attach_sensors(teacher[:240], 13, np.random.default_rng(1)).points)
    with server.socket("capture", "Bare") as sender, server.socket("feedback", "Bare") as viewer:
        send(sender, type="start", record=False)
        stream(sender, viewer, teacher.times[:240], [{"points": frame} for frame in frames])
        send(sender, type="start", reference="waltz", record=False)
        frames[30][4] = None
        feedback = stream(sender, viewer, teacher.times[:60], [{"points": frame} for frame in frames[:60]])
    assert not feedback[0].get("cue")
    assert feedback[-1]["state"] == "following"


def test_someone_who_stands_still_is_asked_to_move_until_joints_come(server, teacher):
    (frame,) = in_millimetres_with_z_up(attach_sensors(teacher[:1], 15, np.random.default_rng(0)).points)
    with server.socket("capture", "Still") as sender, server.socket("feedback", "Still") as viewer:
        send(sender, type="start", reference="waltz", record=False)
        feedback = stream(sender, viewer, teacher.times[:300], [{"points": frame}] * 300)
        send(sender, t=10, joints=dict(zip(JOINTS, teacher.points[0].tolist(), strict=True)))
        assert not receive(viewer, "feedback").get("cue")
    assert "move your arms and legs" in feedback[-1]["cue"]["text"].lower()


def test_streamed_points_that_are_no_body_are_refused(server, teacher):
    frames = np.random.default_rng(0).normal(size=(270, 13, 3)).tolist()
    with server.socket("capture", "Noise") as sender:
        send(sender, type="start", reference="waltz", record=False)
        for t, frame in zip(teacher.times.tolist(), frames, strict=False):
            send(sender, t=t, points=frame)
        assert "do not move as sensors on one whole person" in receive(sender, "error")["message"]
