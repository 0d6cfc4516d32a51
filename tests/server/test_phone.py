"""The port for phones, on loopback."""

import json
import socket
import ssl
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from coach.runtime.cache_folder import cache_folder
from coach.server.phone import pairing
from coach.server.phone.certificate import ensure_certificate
from tests.rig import receive, send, until

FRAME = {"type": "frame", "t": 1.5, "aspect": 0.75, "world": [[0.5] * 4] * 33, "picture": [[0.5] * 4] * 33}


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.installed
def test_a_code_works_once_and_lets_a_phone_send_frames_and_nothing_else(start_server):
    server = start_server("--phone-host", "127.0.0.1")
    assert "Listening" not in server.output
    with connect(f"{server.ws}/ws/phone?token={server.token}", proxy=None) as page:
        link = urlsplit(receive(page)["link"])
        assert f"Listening for phones at https://{link.netloc}/" in server.output
        trusting = ssl.create_default_context(cafile=cache_folder() / "phone.pem")
        trusting.verify_flags &= ~ssl.VERIFY_X509_STRICT
        # With TLS 1.3, this client reads session tickets in one thread while it writes in another, and may hang.
        trusting.maximum_version = ssl.TLSVersion.TLSv1_2
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trusting)
        )

        @contextmanager
        def phone_with(code, path="/ws/frames"):
            with connect(f"wss://{link.netloc}{path}", ssl=trusting, proxy=None) as phone:
                phone.send(code)
                yield phone

        assert b"phone.js" in opener.open(f"https://{link.netloc}{link.path}").read()
        for path in ("/", "/api/references", "/api/takes", "/app.js", "/index.html", "/pose/%2e%2e/app.js"):
            with pytest.raises(urllib.error.HTTPError, match="404") as refused:
                opener.open(f"https://{link.netloc}{path}")
            refused.value.close()
        for path in ("/ws/feedback/Me", "/ws/capture/Me", "/ws/phone"):
            with pytest.raises(InvalidStatus), phone_with(link.fragment, path):
                pass

        with phone_with(link.fragment) as phone:
            secret = receive(phone)["secret"]
            assert receive(page)["state"] == "joined"
            for code in (link.fragment, "guess", ""):
                with phone_with(code) as stranger, pytest.raises(ConnectionClosed, match="4001"):
                    receive(stranger)
            send(phone, type="start", reference="waltz")
            send(phone, type="pairing", id="x", address="x", state="expired")
            phone.send(b"not a picture")
            phone.send(json.dumps(FRAME))
            assert receive(page) == FRAME
        assert receive(page)["state"] == "away"
        with phone_with(secret) as phone:
            assert receive(phone)["secret"] == secret
            page.close(4000)
            with pytest.raises(ConnectionClosed, match="4001"):
                receive(phone)
    until(lambda: not is_open(link.port))


def test_a_code_expires(monkeypatch):
    monkeypatch.setattr(pairing, "CODE_LIFETIME", 0)
    pair = pairing.Pair("127.0.0.1:1")
    assert (pair.state, pair.admit(pair._key)) == ("expired", None)


def test_the_certificate_is_kept_until_it_is_old_damaged_or_for_another_address(tmp_path):
    path, now = tmp_path / "phone.pem", datetime.now(UTC)

    def is_new(host, days):
        before = path.read_bytes() if path.exists() else None
        ensure_certificate(path, host, now + timedelta(days))
        return path.read_bytes() != before

    asked = [("192.168.1.5", 0), ("192.168.1.5", 300), ("192.168.1.5", 370), ("192.168.1.6", 370)]
    assert [is_new(*one) for one in asked] == [True, False, True, True]
    path.write_bytes(path.read_bytes()[100:])
    assert is_new("192.168.1.6", 370)
    assert path.stat().st_mode & 0o077 == 0
