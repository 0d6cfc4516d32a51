"""Brokers that are old, strict, or within their rights: a real mosquitto, behind a relay that alters what it says."""

import json
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

from coach.formats.writers.jsonl import encode_event
from coach.server.mqtt.connection import packet_end
from tests.conftest import require, save
from tests.rig import COACH, until
from tests.server.test_mqtt import Plain

CONNACK, PUBLISH, SUBACK = 2, 3, 9
NOT_AUTHORIZED = b"\x87"


@contextmanager
def relay(broker, alter):
    """The address of a relay. `alter` takes each packet from the broker, and gives seconds to hold it and a packet."""

    def copy(source, target, change):
        received, sending = bytearray(), threading.Lock()

        def send(packet):
            with sending, suppress(OSError):
                target.sendall(packet)

        def send_at(due, packet):
            time.sleep(max(due - time.monotonic(), 0))
            send(packet)

        # One thread sends all that is held, since MQTT does keep the order within a topic.
        with suppress(OSError), source, ThreadPoolExecutor(1) as held:
            while data := source.recv(65536):
                received += data
                while end := packet_end(received, 0):
                    delay, packet = change(bytes(received[:end]))
                    del received[:end]
                    held.submit(send_at, time.monotonic() + delay, packet) if delay else send(packet)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                client, upstream = listener.accept()[0], socket.create_connection(("127.0.0.1", broker.port))
                for way in ((client, upstream, lambda packet: (0, packet)), (upstream, client, alter)):
                    threading.Thread(target=copy, args=way, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield f"mqtt://127.0.0.1:{listener.getsockname()[1]}"


def speak_only_version_3(packet):
    return 0, bytes([0x20, 2, 0, 1]) if packet[0] >> 4 == CONNACK else packet


def refuse_subscriptions(packet):
    return 0, packet[:-1] + NOT_AUTHORIZED if packet[0] >> 4 == SUBACK else packet


@pytest.mark.installed
@pytest.mark.parametrize(
    ("alter", "cause"),
    [(speak_only_version_3, "does not speak MQTT 5"), (refuse_subscriptions, "refused a subscription to")],
)
def test_a_broker_that_cannot_serve_is_named_as_the_cause(start_broker, start_program, waltz, alter, cause):
    with relay(start_broker(), alter) as url:
        for command in (["serve", "--port", 0, "--mqtt", url], ["replay", waltz, "--reference", "a", "--url", url]):
            program = start_program(*COACH, *command)
            assert program.process.wait(90) == 1
            assert cause in " ".join(program.output.split())


@pytest.mark.parametrize("late", [b"/lobby", b"/echo/"])
def test_no_frame_is_lost_when_one_topic_lags_behind_the_others(start_broker, start_server, waltz, student, late):
    broker = start_broker()
    with relay(broker, lambda packet: (0.3 * (packet[0] >> 4 == PUBLISH and late in packet[:60]), packet)) as url:
        server = start_server("--reference", waltz, "--mqtt", url)
        with Plain(broker, "Ana") as sender:
            start = json.dumps({"type": "start", "reference": "waltz", "mode": "clock"})
            sender.publish(start, *map(encode_event, student[:40]))
            feedback = sender.take(40)
        assert [frame["t"] for frame in feedback] == student.times[:40].tolist()
        assert until(lambda: server.json("/api/dancers"))[0]["take"]["start"]["mode"] == "clock"


@pytest.mark.installed
def test_an_authority_that_was_made_by_mosquittos_recipe_is_trusted(
    start_broker, start_server, start_program, waltz, student, tmp_path, monkeypatch
):
    (tmp_path / "names").write_text("subjectAltName=IP:127.0.0.1")
    for command in (
        "req -new -x509 -nodes -days 2 -extensions v3_ca -keyout ca.key -out ca.crt -subj /CN=Studio",
        "req -new -nodes -keyout broker.key -out broker.csr -subj /CN=broker",
        "x509 -req -in broker.csr -CA ca.crt -CAkey ca.key -CAcreateserial -days 2 -extfile names -out broker.crt",
    ):
        subprocess.run([require("openssl"), *command.split()], cwd=tmp_path, check=True, capture_output=True)
    broker = start_broker(
        settings=f"certfile {tmp_path}/broker.crt\nkeyfile {tmp_path}/broker.key\nallow_anonymous true"
    )
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.crt"))
    url = f"mqtts://127.0.0.1:{broker.port}"
    start_server("--reference", waltz, "--mqtt", url)
    take = save(tmp_path / "a.jsonl", student[:90])
    replay = start_program(*COACH, "replay", take, "--url", url, "--reference", "waltz", "--speed", 10)
    assert replay.wait_for("Score")
