import json
import socket

import numpy as np
import pytest

from coach.api.tutorials import Stretch
from coach.library.details import detail_of
from coach.library.manifests import Manifest, build, tracking_of
from tests.bodies import bvh, changed
from tests.conftest import save, stored


def upload(server, **named):
    for name, content in named.items():
        assert server.request(f"/api/uploads/0123456789/{name.replace('_', '.')}", content, "PUT")[0] == 204
    return {"upload": "0123456789", "name": "My waltz"}


def test_an_upload_is_edited_survives_a_restart_and_is_deleted_whole(start_server, teacher, song, data, coach):
    server = start_server()
    new = upload(server, a_bvh=bvh(teacher).encode(), song_wav=song.read_bytes())
    assert (
        server.json("/api/references", new | {"motion": "a.bvh", "media": "song.wav", "offset": 2})["id"] == "My-waltz"
    )
    path = "/api/references/My-waltz"
    phrases = [{"name": name, "start": start, "end": end} for name, start, end in (("Intro", 0, 10), ("<b>", 10, 32))]
    server.json(path, {"name": "ワルツ", "phrases": phrases, "beat": {"bpm": 120, "first": 1}}, "PATCH")
    server.json(path, {"trim": [4, 20]}, "PATCH")
    server.stop()

    server = start_server()
    detail = server.json(path)
    assert (detail["name"], detail["duration"], detail["beat"]["first"], detail["media"]["offset"]) == (
        "ワルツ",
        pytest.approx(16, abs=0.04),
        -3,
        6,
    )
    assert [(phrase["name"], phrase["end"]) for phrase in detail["phrases"]] == [("Intro", 6), ("<b>", 16)]
    assert server.json(path, {"trim": None}, "PATCH")["phrases"] == phrases
    assert server.request(f"{path}/media", headers=server.bearer | {"Range": "bytes=8-11"})[::2] == (206, b"WAVE")
    assert [reference["id"] for reference in coach("references", "--json")] == ["My-waltz"]
    for edit in ({"trim": [5, 5.2]}, {"phrases": phrases[1:]}, {"name": " "}, {"beat": {"bpm": 0, "first": 0}}):
        assert server.request(path, edit, "PATCH")[0] == 400
    server.json(path, method="DELETE")
    assert stored(data) == []


def test_a_broken_upload_says_why_and_leaves_nothing(start_server, teacher, data):
    server = start_server()
    with socket.create_connection(("127.0.0.1", server.port)) as cut:
        cut.sendall(
            b"PUT /api/uploads/0123456789/cut.bvh HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000\r\n\r\nHIERARCHY"
        )
    new = upload(
        server,
        bad_bvh=b"HIERARCHY",
        good_bvh=bvh(teacher[:60]).encode(),
        short_bvh=bvh(teacher[:3]).encode(),
        song_exe=b"MZ",
    )
    for fields, says in [
        ({"motion": "cut.bvh"}, "did not arrive"),
        ({"motion": "bad.bvh"}, "bad.bvh: not a whole BVH"),
        ({"motion": "short.bvh"}, "a reference needs"),
        ({"motion": "good.bvh", "media": "song.exe"}, "song.exe: it is not video or sound"),
        ({"motion": "../../../etc/passwd"}, "did not arrive"),
    ]:
        status, _, body = server.request("/api/references", new | fields)
        assert (status >= 400, says in json.loads(body)["message"], b".part" in body) == (True, True, False)
    assert (server.json("/api/references"), stored(data)) == ([], [])


def test_poor_tracking_is_shown_and_a_command_adds_to_a_running_server(start_server, teacher, tmp_path, coach):
    server = start_server()
    coach(
        "references",
        "add",
        save(tmp_path / "gappy.jsonl", changed(teacher, lambda joints: joints[300:360].fill(np.nan))),
    )
    ((start, end),) = server.json("/api/references/gappy")["poor"]
    assert (start, end) == pytest.approx((10, 12), abs=0.2)


@pytest.mark.parametrize("first", ["dance", "talk"])
def test_poor_tracking_is_shown_wherever_the_video_is_taught(teacher, first):
    gappy = changed(teacher, lambda joints: joints[300:360].fill(np.nan))
    stretches = (Stretch(0, 9, first), Stretch(9, 14, "talk"), Stretch(14, gappy.times[-1], first))
    manifest = Manifest(id="a", slug="a", name="a", tracking=tracking_of(gappy), stretches=stretches)
    # Talking is left out of a dance. Where no dance was made out, all of the video is taught.
    assert len(detail_of(manifest, build(manifest, gappy)).poor) == (first == "talk")
