import csv
import io
import resource

import numpy as np
import pytest

from coach_replay.demo import mistakes
from tests.conftest import stored
from tests.library.test_erasing import traces
from tests.rig import COACH, receive, send, send_frames, until


def test_a_take_reproduces_its_feedback_even_after_the_reference_has_gone(
    start_server, coach, waltz, student, start_program, tmp_path
):
    coach("references", "add", waltz)
    server = start_server()
    take = mistakes.retimed(student, 12 + np.arange(200) / 60 - 0.2)
    with server.socket("feedback", "Ana") as viewer, server.socket("capture", "Ana", full=True) as sender:
        send(sender, type="start", reference="waltz", mode="clock", level="strict", sensor="camera")
        send(sender, type="clock", t=0, position=12, rate=0.5)
        send_frames(sender, take[:100])
        sender.send('{"t": 3.32,\n "joints": {"head": [NaN, 0, 0], "tail": [1, 2, 3]}}')
        sender.send("refused, and so not kept")
        send_frames(sender, take[100:])
        live = [receive(viewer) for _ in range(201)]
    (listed,) = until(lambda: [take for take in coach("takes", "--json") if take["score"]])
    assert (listed["dancer"], listed["reference"], listed["frames"]) == ("Ana", "waltz", 201)
    assert any(frame["fault"] for frame in live)

    with server.socket("feedback", "again") as viewer:
        start_program(
            *COACH, "replay", listed["id"], "--url", server.ws, "--dancer", "again", "--speed", "inf"
        ).wait_for("Score")
        assert [receive(viewer) for _ in live] == live
    (tmp_path / "export.jsonl").write_bytes(server.request(f"/api/takes/{listed['id']}/take.jsonl")[2])
    assert coach("score", waltz, tmp_path / "export.jsonl", "--json")["frames"] == live
    server.json("/api/references/waltz", {"trim": [10, 20]}, "PATCH")
    assert coach("score", "waltz", listed["id"], "--json")["frames"] == live
    coach("references", "remove", "waltz")
    assert coach("score", listed["id"], "--json")["frames"] == live


def test_a_killed_server_leaves_a_take_that_opens_and_is_scored_after_a_restart(
    start_server, coach, waltz, student, data
):
    server = start_server("--reference", waltz)
    with server.socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[:200])
        until(lambda: [take["frames"] for take in coach("takes", "--json")] == [200])
        server.kill()
    (journal,) = data.glob("takes/*.jsonl")
    with journal.open("a") as file:
        file.write('{"t": 7, "joi')
    assert len(coach("score", journal.stem, "--json")["frames"]) == 200
    restarted = start_server()
    assert until(lambda: restarted.json("/api/takes")[0]["report"])["score"] > 90


@pytest.mark.parametrize("stamps", [[0, 4], [0, 0.5, 30, 1, 1.5], [0, 0.5, 0, 0.5, 1]])
def test_a_take_is_as_long_while_it_is_live_as_when_it_has_ended(start_server, waltz, stamps):
    server = start_server("--reference", waltz)
    with server.socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        for stamp in stamps:
            send(sender, t=stamp, joints={})
        (live,) = until(lambda: [take for take in server.json("/api/takes") if take["frames"] == len(stamps)])
    (ended,) = until(lambda: [take for take in server.json("/api/takes") if take["report"]])
    assert live["seconds"] == ended["seconds"]


@pytest.mark.parametrize("trouble", ["unwritable", "full"])
def test_a_disk_that_refuses_is_reported_while_coaching_goes_on(start_server, waltz, student, tmp_path, trouble):
    (tmp_path / "file").touch()
    server = start_server(
        "--reference", waltz, data=tmp_path / ("file" if trouble == "unwritable" else "room") / "data"
    )
    if trouble == "full":
        if not hasattr(resource, "prlimit"):
            pytest.skip("only Linux can limit another process's files")
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (400_000, 400_000))
    with server.socket("feedback", "Ana", full=True) as viewer, server.socket("capture", "Ana") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[:600])
        assert "could not" in until(lambda: receive(viewer, "take")["problem"])
        send_frames(sender, student[600:700])
        assert any((receive(viewer, "view")["feedback"]["position"] or 0) > 23 for _ in range(700))


def test_recording_can_be_switched_off(start_server, waltz, student, coach):
    assert (
        start_server("--reference", waltz, "--no-record").dance("Ana", student[:60], reference="waltz")[0]["id"] is None
    )
    assert coach("takes", "--json") == []


def test_hostile_names_stay_text_and_a_dancers_takes_can_be_deleted(start_server, waltz, student, coach, data):
    server = start_server("--reference", waltz)
    name = "=1+1'); DROP TABLE takes;-- ../../[red]舞"
    ids = [server.dance(dancer, student[:90], reference="waltz")[0]["id"] for dancer in (name, name, "Bo")]
    assert server.dance("Bo", student[:90], reference="waltz", record=False)[0]["id"] is None
    assert [take["dancer"] for take in server.json("/api/takes")] == [name, name, "Bo"]
    assert name in coach("takes")
    rows = list(csv.DictReader(io.StringIO(server.request(f"/api/takes/{ids[0]}/feedback.csv")[2].decode("utf-8-sig"))))
    assert (len(rows), rows[-1]["dancer"], float(rows[-1]["position"])) == (
        90,
        f"'{name}",
        pytest.approx(89 / 30, abs=0.2),
    )
    coach("takes", "delete", "--dancer", name, "--yes")
    assert [take["id"] for take in coach("takes", "--json")] == ids[2:]
    assert traces(data, "DROP TABLE") == []
    server.json("/api/takes?dancer=Bo", method="DELETE")
    assert stored(data) == ["motions", "dances"]


def test_data_from_a_newer_version_is_refused_and_left_untouched(start_server, waltz, student, coach, data):
    coach("references", "add", waltz)
    server = start_server()
    take_id = server.dance("Ana", student[:60], reference="waltz")[0]["id"]
    server.stop()
    journal = data / f"takes/{take_id}.jsonl"
    for path in (journal, *data.glob("*/*.json")):
        path.write_text(path.read_text().replace('"version":1', '"version":2', 1))
    (dance,) = data.glob("dances/*")
    before = {path: path.read_bytes() for path in data.rglob("*") if path.is_file()}
    for command in (
        ["score", take_id],
        ["inspect", journal],
        ["takes", "delete", take_id],
        ["references", "remove", dance.stem],
    ):
        assert "newer coach" in coach(*command, status=1)
    assert "newer coach" in coach("takes")
    (data / "library.json").write_text('{"version": 3}')
    assert "newer coach" in coach("takes", status=1)
    before[data / "library.json"] = b'{"version": 3}'
    assert before == {path: path.read_bytes() for path in data.rglob("*") if path.is_file()}
