import json
import socket
import threading
from contextlib import ExitStack

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed

from coach import Motion
from coach_replay.demo import mistakes
from tests.bodies import in_layout
from tests.conftest import save
from tests.rig import COACH, receive, send, send_frames, until


@pytest.mark.installed
@pytest.mark.parametrize("flags", [[], ["--clock", "--mirror", "--level", "strict"]])
def test_live_feedback_equals_coach_score(server, coach, waltz, student, tmp_path, start_program, flags):
    take = mistakes.limb_astray(student, (5, 8), "left_arm", np.radians([0, 0, -70]))[:400]
    path = save(tmp_path / "take.jsonl", take.mirrored() if flags else take)
    with server.socket("feedback", "Zoë") as viewer:
        start_program(
            *COACH, "replay", path, "--url", server.ws, "--reference", "waltz", "--dancer", "Zoë", "--speed", 30, *flags
        ).wait_for("Score")
        live = [receive(viewer) for _ in take]
    assert live == coach("score", waltz, path, "--json", *flags)["frames"]
    assert any(frame["fault"] for frame in live)


def test_dancers_at_once_each_get_their_own_feedback(server, student):
    starts = {"first": 120, "second": 400, "a/b+#? 舞": 700}
    with ExitStack() as stack:
        viewers = {name: [stack.enter_context(server.socket("feedback", name)) for _ in range(2)] for name in starts}
        senders = {name: stack.enter_context(server.socket("capture", name)) for name in starts}
        for sender in senders.values():
            send(sender, type="start", reference="waltz")
        for step in range(45):
            for name, start in starts.items():
                send_frames(senders[name], student[start + step : start + step + 1])
        for name, start in starts.items():
            for viewer in viewers[name]:
                assert [receive(viewer) for _ in range(45)][-1]["position"] == pytest.approx((start + 44) / 30, abs=0.3)
        assert {dancer["take"]["dancer"] for dancer in server.json("/api/dancers")} >= set(starts)


def test_a_late_viewer_sees_the_present_at_once(server, student):
    with server.socket("feedback", "late") as early, server.socket("capture", "late") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[:50])
        present = [receive(early) for _ in range(50)][-1]
        with server.socket("feedback", "late") as plain, server.socket("feedback", "late", full=True) as full:
            assert receive(plain) == present
            assert (receive(full)["start"]["reference"], receive(full)["feedback"]) == ("waltz", present)


def test_a_viewer_that_does_not_read_slows_nobody_and_then_gets_the_newest(server, student):
    take = Motion(np.arange(4 * len(student)) / 30, np.tile(student.joints, (4, 1, 1)))
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", server.port))
    with (
        server.socket("feedback", "slow", sock=narrow, max_queue=1) as slow,
        server.socket("feedback", "slow") as quick,
        server.socket("capture", "slow") as sender,
    ):
        send(sender, type="start", reference="waltz", record=False)
        for first in range(0, len(take), 30):
            second = take[first : first + 30]
            send_frames(sender, second)
            assert [receive(quick)["t"] for _ in second] == second.times.tolist()
        times = [receive(slow)["t"]]
        while times[-1] != take.times[-1]:
            times.append(receive(slow)["t"])
    assert len(times) < len(take) * 0.75
    assert times == sorted(times)


def test_a_bad_message_gets_an_error_and_the_stream_carries_on(server, student):
    bad = {
        "nonsense": "not JSON",
        b"\xff\xfe": "UTF-8",
        '{"t": 1, "joints": {"left_knee": "x"}}': "left_knee",
        '{"t": 1, "joints": {"Knee": [0, 0, 0]}}': "no known name",
        '{"t": 1, "points": [[0, 0, 0]]}': "layout",
        '{"type": "start", "reference": "tango"}': "unknown reference 'tango'; this server has: waltz",
        '{"type": "start", "layout": "abacus"}': "abacus",
        " " * 70_000: "at most 65536 bytes",
    }
    with server.socket("feedback", "clumsy") as viewer, server.socket("capture", "clumsy") as sender:
        send_frames(sender, student[:1])
        assert "start" in receive(sender, "error")["message"]
        send(sender, type="start", reference="waltz")
        for number, (message, says) in enumerate(bad.items()):
            sender.send(message)
            assert says in receive(sender, "error")["message"]
            send_frames(sender, student[number : number + 1])
            assert receive(viewer)["t"] == student.times[number]


def test_a_devices_own_layout_is_accepted(server, teacher):
    with server.socket("feedback", "native") as viewer, server.socket("capture", "native") as sender:
        send(sender, type="start", reference="waltz", layout="azure_kinect", mode="clock")
        send(sender, t=5, points=in_layout(teacher[:1], "azure_kinect")[0].tolist())
        assert receive(viewer)["d_star"] == pytest.approx(0, abs=1e-4)


def test_a_second_sender_under_one_name_is_refused_until_the_first_falls_silent(server, student):
    with server.socket("capture", "twin", full=True) as first, server.socket("capture", "twin", full=True) as second:
        send(first, type="start", reference="waltz")
        receive(first, "take")
        send(second, type="start", reference="waltz")
        assert "already dancing" in receive(second)["message"]
        until(lambda: send(second, type="start", reference="waltz") or receive(second)["type"] == "take")
        send_frames(first, student[:1])
        assert "taken over" in receive(first, "error")["message"]


def test_a_flood_is_refused_and_harms_nobody(server, student):
    with server.socket("capture", "flood") as flooder, server.socket("feedback", "calm") as viewer:
        send(flooder, type="start", reference="waltz", record=False)
        burst = Motion(np.arange(3000) * 1e-5, student.joints[np.arange(3000) % 900])
        flooding = threading.Thread(target=send_frames, args=(flooder, burst))
        flooding.start()
        assert server.dance("calm", student[:200], reference="waltz")[1]["score"] > 90
        assert [receive(viewer)["t"] for _ in range(200)] == student.times[:200].tolist()
        assert "more than 1000 frames in a second" in receive(flooder, "error")["message"]
        flooding.join()


def test_a_viewer_chooses_the_dance_and_gives_the_music_on_its_own_clock(server, student):
    with server.socket("feedback", "suit", full=True) as viewer, server.socket("capture", "suit") as bridge:
        send(bridge, type="start")
        far_clock = Motion(student.times + 5e5, student.joints)
        send_frames(bridge, far_clock[:1])
        assert receive(viewer, "view")["feedback"]["state"] == "waiting"
        send(viewer, type="start", reference="waltz", mode="clock")
        until(lambda: receive(viewer, "take")["start"].get("reference"))
        send(viewer, type="clock", t=-77, position=12, rate=0.5)
        send(viewer, type="lap")
        assert receive(viewer, "report")["lap"]
        send_frames(bridge, Motion(far_clock.times[:2] + 10, student.joints[:2]))
        receive(viewer, "view")
        # Ten seconds of the bridge's clock, less the moment before the reading, at half speed.
        assert 15.5 < receive(viewer, "view")["feedback"]["due"] <= 17.02


def test_an_owned_take_ends_with_its_viewer_unless_another_has_taken_over(server, student):
    with server.socket("feedback", "owned", full=True) as wall, server.socket("capture", "owned") as bridge:
        send(bridge, type="start")
        receive(wall, "take")
        with server.socket("feedback", "owned", owning=True) as second:
            with server.socket("feedback", "owned", owning=True) as first:
                for page, level in ((first, "beginner"), (second, "strict")):
                    send(page, type="start", reference="waltz", level=level)
                    until(lambda level=level: receive(wall, "take")["start"].get("level") == level)
            send_frames(bridge, student[:60])
            assert [receive(wall, "view") for _ in range(60)][-1]["feedback"]["state"] == "following"
        assert receive(wall, "report")["coverage"] > 0
        assert [receive(wall, "take")["live"], receive(wall, "take")["start"].get("reference")] == [False, None]


def test_a_name_that_cannot_be_text_is_refused(server):
    with server.socket("feedback", "a\x1bb") as viewer:
        assert "control characters" in json.loads(viewer.recv())["message"]
        with pytest.raises(ConnectionClosed):
            viewer.recv()
