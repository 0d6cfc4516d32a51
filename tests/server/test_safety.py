import asyncio
import json
import re
import signal
import socket
import sys
import urllib.request

import pytest
import trustme
from websockets.asyncio.client import connect as connect_async
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from coach import Client
from coach.errors import CoachError
from coach.server.limits import Limits
from coach.server.serve import Settings, serving
from tests.rig import COACH, receive, send, send_frames


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "evil.example"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_can_neither_look_nor_change(server, headers):
    assert server.request("/api/dancers", headers=headers)[0] == 403
    assert server.request("/api/references/waltz", method="DELETE", headers=headers)[0] == 403
    assert server.request("/api/references/waltz")[0] == 200


@pytest.mark.parametrize("kind", ["capture", "feedback"])
def test_another_site_cannot_open_a_socket(server, kind):
    with pytest.raises(InvalidStatus, match="403"):
        server.socket(kind, "anyone", origin="http://evil.example")
    with socket.create_connection(("127.0.0.1", server.port)) as rebound, pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://evil.example/ws/{kind}/anyone", sock=rebound, origin="http://evil.example")
    with server.socket(kind, "anyone", origin=server.http) as ours:
        assert ours.response.status_code == 101


def test_pages_carry_a_strict_policy_and_paths_stay_inside(server):
    policy = server.request("/")[1]["content-security-policy"]
    assert "default-src 'none'" in policy
    assert not re.search(r"'unsafe-|\*|https?:", policy)
    for path in ("/..%2f..%2fapi.py", "/api/takes/..%2f..%2ftoken", "/api/references/..%2f..%2fx/media"):
        assert server.request(path)[0] == 404


def test_scripts_keep_their_type_whatever_the_system_calls_them(start_server):
    registry = "import mimetypes, coach.cli; mimetypes.add_type('text/plain', '.js'); coach.cli.main()"
    server = start_server(program=[sys.executable, "-c", registry])
    assert server.request("/app.js")[1]["content-type"].startswith("text/javascript")


def test_beyond_loopback_a_token_is_made_printed_and_required(start_server, data):
    server = start_server("--host", "0.0.0.0")
    token = (data / "token").read_text()
    assert server.link.endswith(f"/?token={token}")
    server.wait_for("█")
    assert [server.request(path, headers={})[0] for path in ("/healthz", "/", "/api/takes", "/?token=wrong")] == [
        200,
        401,
        401,
        401,
    ]
    assert server.request("/api/dancers", headers={"Authorization": f"Bearer {token}"})[0] == 200
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    with browser.open(f"{server.http}/?token={token}") as page:
        assert (page.status, page.url) == (200, f"{server.http}/")
    with pytest.raises(InvalidStatus, match="401"):
        server.socket("feedback", "anyone")
    with connect(f"{server.ws}/ws/feedback/anyone?token={token}", proxy=None) as viewer:
        assert viewer.response.status_code == 101


def test_a_sender_reaches_a_server_over_tls_once_it_trusts_the_authority(
    start_server, tmp_path, monkeypatch, waltz, teacher
):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "both.pem")
    server = start_server("--tls-cert", tmp_path / "both.pem", "--reference", waltz)
    assert server.link.startswith("https://")
    client = Client(f"wss://127.0.0.1:{server.port}", "a", reference="waltz")
    with pytest.raises(CoachError, match="certificate"), client:
        pass
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    with client:
        for frame in teacher[:90]:
            client.send(frame.named(), frame.t)
    assert client.report.score > 90


def test_limits_on_dancers_connections_and_uploads_are_refused_by_name(data):
    async def first_reply(port, name):
        socket = await connect_async(f"ws://127.0.0.1:{port}/ws/capture/{name}?detail=full", proxy=None)
        if name != "c":
            await socket.send('{"type": "start"}')
        return socket, json.loads(await socket.recv())

    async def main():
        async with serving(Settings(data, limits=Limits(dancers=1, connections=2, upload_bytes=1000))) as running:
            replies = [await first_reply(running.port, name) for name in "abc"]
            reader, writer = await asyncio.open_connection("127.0.0.1", running.port)
            path = f"/api/uploads/0123456789/a.bvh?token={running.token}"
            writer.write(f"PUT {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2000\r\n\r\n".encode())
            status = await reader.readline()
            writer.close()
            return [reply.get("message") for _, reply in replies], status

    (first, second, third), status = asyncio.run(main())
    assert (first, "at most 1 dancers" in second, "at most 2 connections" in third, b"413" in status) == (
        None,
        True,
        True,
        True,
    )


def test_a_busy_port_is_named(server, start_program):
    program = start_program(*COACH, "serve", "--port", server.port)
    assert program.process.wait(60) == 1
    assert f"port {server.port} is in use" in program.output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_finishes_open_takes(start_server, waltz, student, coach, number):
    server = start_server("--reference", waltz)
    with server.socket("feedback", "a") as viewer, server.socket("capture", "a") as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, student[:150])
        for _ in range(150):
            receive(viewer)
        server.process.send_signal(number)
        assert server.process.wait(30) == 0
    (take,) = coach("takes", "--json")
    assert (take["frames"], take["score"] > 90) == (150, True)


def test_a_request_that_is_too_large_is_refused_and_an_upload_of_that_size_is_not(server):
    body = bytes(Limits.request_bytes + 1)
    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        head = f"POST /api/search?token={server.token} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}"
        connection.sendall(f"{head}\r\n\r\n".encode())
        assert connection.recv(20).startswith(b"HTTP/1.1 413")
    assert server.request("/api/uploads/00000000aa/large.bvh", body, "PUT")[0] == 204
    assert server.request("/api/uploads/00000000aa", method="DELETE")[0] == 204
