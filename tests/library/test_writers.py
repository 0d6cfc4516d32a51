"""Tabs, commands and servers that change one library at once, and what a crash leaves in it."""

import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from coach.errors import NotFoundError
from coach.library.library import Library
from tests.conftest import save, stored
from tests.libraries import add
from tests.rig import COACH, receive, send, send_frames, until

PATH = "/api/references/waltz"
CRASHED = "20260101-000000-abcdef"


@pytest.fixture
def add_waltz(coach, teacher, song, tmp_path):
    path = save(tmp_path / "waltz.jsonl", teacher[:240])
    return lambda: coach("references", "add", path, "--music", song)


def at_once(work, items):
    with ThreadPoolExecutor(len(items)) as threads:
        return list(threads.map(work, items))


def test_adds_under_one_name_all_survive(data, teacher, start_program, tmp_path):
    library, parts = Library(data), [teacher[first : first + 60] for first in range(0, 600, 60)]
    commands = [
        start_program(*COACH, "references", "add", save(tmp_path / f"{n}.jsonl", part), "--name", "waltz")
        for n, part in enumerate(parts[:2])
    ]
    at_once(lambda part: add(library, part), parts[2:])
    assert [command.process.wait(120) for command in commands] == [0, 0]
    manifests = library.dances.listing().manifests
    assert sorted(library.dances.motions.load(manifest.tracking.motion).times[0] for manifest in manifests) == list(
        range(0, 20, 2)
    )


def test_edits_at_once_from_two_servers_are_all_kept(add_waltz, start_server):
    add_waltz()
    servers = [start_server(), start_server()]
    edits = [{"name": "Valse"}, {"beat": {"bpm": 90, "first": 0}}, {"trim": [0, 6]}, {"offset": 2}]
    at_once(lambda n: servers[n % 2].json(PATH, edits[n], "PATCH"), range(4))
    detail = servers[0].json(PATH)
    assert (detail["name"], detail["beat"]["bpm"], detail["duration"], detail["media"]["offset"]) == ("Valse", 90, 6, 2)

    # A tab that has not seen these may change another field, but undoes none and misplaces no time.
    seen = servers[0].json(PATH, {"beat": None}, "PATCH")["revision"]
    servers[0].json(PATH, {"trim": [1, 6]}, "PATCH")
    for edit, status in (({"trim": [0, 2]}, 409), ({"offset": 1}, 409), ({"name": "A"}, 200), ({"name": "B"}, 409)):
        assert servers[1].request(PATH, edit | {"revision": seen}, "PATCH")[0] == status


def test_an_edit_in_flight_does_not_bring_a_deleted_dance_back(data, teacher):
    library = Library(data)
    before = add(library, teacher[:60])
    library.remove_dance("waltz")
    with pytest.raises(NotFoundError, match="deleted"):
        library.retrack(before.id, teacher[:70], ())
    assert stored(data) == []


def test_a_take_keeps_its_dance_and_music_from_its_start_until_it_is_deleted(
    add_waltz, start_server, student, song, coach, data
):
    add_waltz()
    server = start_server()
    with server.socket("capture", "Ana", full=True) as sender:
        send(sender, type="start", reference="waltz")
        take = f"/api/takes/{receive(sender, 'take')['id']}"
        server.json(PATH, method="DELETE")
        send_frames(sender, student[:90])
        send(sender, type="stop")
        receive(sender, "report")
    assert server.json(take)["report"]["score"] > 90
    assert server.request(f"{take}/reference/media")[2] == song.read_bytes()
    server.json(take, method="DELETE")
    assert stored(data) == []


@pytest.mark.parametrize("journal", [b"", b'{"type": "sta', b'\0\0\0\n{"t": 0, "joints": {}}\n'])
def test_a_broken_journal_can_be_deleted_and_keeps_no_other_files(add_waltz, coach, data, journal):
    add_waltz()
    (data / f"takes/{CRASHED}.jsonl").write_bytes(journal)
    assert f"`coach takes delete {CRASHED}`" in coach("takes")
    coach("references", "remove", "waltz")
    assert stored(data) == ["takes"]
    coach("takes", "delete", CRASHED)
    assert stored(data) == []


def test_a_damaged_manifest_keeps_only_its_own_files_and_can_be_deleted(add_waltz, coach, data, waltz):
    add_waltz()
    (manifest,) = (data / "dances").iterdir()
    manifest.write_bytes(manifest.read_bytes()[:-3])
    coach("references", "add", waltz, "--name", "other")
    coach("references", "remove", "other")
    assert stored(data) == ["media", "motions", "dances"]
    coach("references", "remove", manifest.stem)
    assert stored(data) == []


def test_a_take_with_no_frames_is_never_listed_and_leaves_nothing(add_waltz, start_server, coach, data):
    add_waltz()
    server = start_server()
    with server.socket("capture", "Ana", full=True) as ana, server.socket("capture", "Bo", full=True) as bo:
        for sender in (ana, bo):
            send(sender, type="start", reference="waltz", mode="clock")
            send(sender, type="clock", t=0, position=0)
        until(lambda: sum(b'"position"' in path.read_bytes() for path in data.glob("takes/*.jsonl")) == 2)
        assert server.json("/api/takes") == []
        send(ana, type="stop")
        until(lambda: stored(data).count("takes") == 1)
        server.kill()
    os.utime(next(data.glob("takes/*.jsonl")), (0, 0))
    coach("references", "remove", "waltz")
    assert start_server().json("/api/takes") == []
    until(lambda: stored(data) == [])


def test_every_listed_take_opens_however_little_its_frames_hold(server):
    for number, frame in enumerate([{"t": 0, "joints": {}}, {"t": None, "joints": {"head": [0, 1, 0]}}]):
        with server.socket("capture", f"little {number}", full=True) as sender:
            send(sender, type="start", reference="waltz", mode="clock")
            take = receive(sender, "take")["id"]
            sender.send(json.dumps(frame))
            send(sender, type="stop")
            receive(sender, "report")
        assert len(server.json(f"/api/takes/{take}")["frames"]) == 1


def test_a_killed_servers_uploads_are_removed_and_a_living_ones_stay(start_server, data):
    killed, living = start_server(), start_server()
    for server, name in ((killed, "lost.bvh"), (living, "kept.bvh")):
        assert server.request(f"/api/uploads/0123456789/{name}", b"HIERARCHY", "PUT")[0] == 204
    killed.kill()
    start_server()
    assert [path.name for path in data.rglob("*.bvh")] == ["kept.bvh"]
    living.stop()
    assert list(data.glob(".*")) == []
