import json
import queue
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import paho.mqtt.client as mqtt
import pytest
import trustme

from coach.formats.writers.jsonl import encode_event
from tests.conftest import require, save
from tests.rig import COACH, free_port, receive, until

START = json.dumps({"type": "start", "reference": "waltz"})


class Plain:
    """An MQTT 3 client that knows only the two public topics."""

    def __init__(self, broker, dancer):
        self.topic, self.messages, ready = f"coach/v1/{dancer}/frames", queue.Queue(), threading.Event()
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.client.reconnect_delay_set(0.1, 0.2)
        self.client.on_connect = lambda client, *_: client.subscribe(f"coach/v1/{dancer}/feedback")
        self.client.on_subscribe = lambda *_: ready.set()
        self.client.on_message = lambda _, __, message: self.messages.put(json.loads(message.payload))
        self.client.connect("127.0.0.1", broker.port)
        self.client.loop_start()
        assert ready.wait(20)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def publish(self, *payloads, **options):
        for payload in payloads:
            self.client.publish(self.topic, payload, **options)

    def take(self, count):
        return [self.messages.get(timeout=30) for _ in range(count)]

    @contextmanager
    def dancing(self, motion):
        """Sends frames at their own pace during the block."""
        done = threading.Event()
        thread = threading.Thread(
            target=lambda: any(self.publish(encode_event(frame)) or done.wait(1 / 30) for frame in motion)
        )
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def next_following(self):
        while not self.messages.empty():
            self.messages.get()
        return until(lambda: next((message for message in self.take(1) if message.get("state") == "following"), None))


@pytest.mark.installed
def test_an_mqtt_dancer_is_coached_shown_and_recorded_like_any_other(
    start_broker, start_server, start_program, coach, waltz, student, tmp_path
):
    broker = start_broker()
    server = start_server("--reference", waltz, "--mqtt", broker.url)
    path = save(tmp_path / "take.jsonl", student[:150])
    with Plain(broker, "a%2Fb%23 舞") as listener, server.socket("feedback", "a/b# 舞") as viewer:
        start_program(
            *COACH, "replay", path, "--url", broker.url, "--reference", "waltz", "--dancer", "a/b# 舞", "--speed", 10
        ).wait_for("Score")
        assert (
            listener.take(150)
            == [receive(viewer) for _ in range(150)]
            == coach("score", waltz, path, "--json")["frames"]
        )
    assert [(take["dancer"], take["frames"]) for take in server.json("/api/takes")] == [("a/b# 舞", 150)]


def test_retained_repeated_and_malformed_messages_do_no_harm(start_broker, start_server, waltz, student):
    broker = start_broker()
    frames = list(map(encode_event, student[:60]))
    with Plain(broker, "Ana") as sender:
        sender.publish('{"type": "stop"}', retain=True)
        server = start_server("--reference", waltz, "--mqtt", broker.url)
        for junk in (
            "coach/servers/x",
            "coach/dances/x",
            "coach/v1/Ana/steer",
            "coach/v1/Ana/lobby",
            "coach/v1//frames",
        ):
            sender.client.publish(junk, "junk")
        sender.publish(START, *frames[:30], START, *frames[25:], "junk", '{"type": "stop"}', '{"type": "stop"}')
        *feedback, error = sender.take(61)
    assert [frame["t"] for frame in feedback] == student.times[:60].tolist()
    assert "not JSON" in error["message"]
    assert until(lambda: [take["frames"] for take in server.json("/api/takes") if take["report"]]) == [60]


def test_a_last_will_ends_the_take_of_a_bridge_that_dies(start_broker, start_server, start_program, waltz, teacher):
    from tests.replay.test_bridges import rokoko  # here, since it needs tools that the installed wheel's tests lack

    broker, listen = start_broker(), free_port(socket.SOCK_DGRAM)
    server = start_server("--reference", waltz, "--mqtt", broker.url)
    with server.socket("feedback", "rokoko", full=True) as viewer, socket.socket(type=socket.SOCK_DGRAM) as udp:
        bridge = start_program(
            *COACH, "bridge", "rokoko", "--listen", f"127.0.0.1:{listen}", "--url", broker.url, "--reference", "waltz"
        )
        assert receive(viewer, "take")["live"]
        udp.sendto(next(rokoko(teacher))[0], ("127.0.0.1", listen))
        receive(viewer, "view")
        bridge.kill()
        assert not receive(viewer, "take", timeout=20)["live"]  # sooner than silence would end it


def test_everything_resumes_after_the_broker_restarts(start_broker, start_server, start_program, waltz):
    broker = start_broker()
    server = start_server("--reference", waltz, "--mqtt", broker.url)
    start_program(*COACH, "replay", waltz, "--url", broker.url, "--reference", "waltz", "--dancer", "Ana")
    with Plain(broker, "Ana") as listener:
        before = listener.next_following()
        broker.kill()
        server.wait_for("cannot reach the broker")
        start_broker(port=broker.port)
        # One message could be about a frame from before the kill; four more seconds of the dance cannot.
        assert any(listener.next_following()["position"] > before["position"] + 4 for _ in range(200))


def test_credentials_and_tls_work_and_are_never_logged(
    start_broker, start_server, start_program, waltz, student, tmp_path, monkeypatch
):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "both.pem")
    subprocess.run([require("mosquitto_passwd"), "-c", "-b", tmp_path / "users", "studio", "s3cr@t/#"], check=True)
    broker = start_broker(
        settings=f"certfile {tmp_path}/both.pem\nkeyfile {tmp_path}/both.pem\npassword_file {tmp_path}/users"
    )
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    url = f"mqtts://studio:s3cr@t/#@127.0.0.1:{broker.port}"
    server = start_server("--reference", waltz, "--mqtt", url)
    replay = start_program(
        *COACH, "replay", save(tmp_path / "a.jsonl", student[:90]), "--url", url, "--reference", "waltz", "--speed", 10
    )
    replay.wait_for("Score")
    refused = start_program(*COACH, "serve", "--port", 0, "--mqtt", url.replace("@t", "@ts"))
    assert (refused.process.wait(60), "Check the user, password" in refused.output) == (1, True)
    assert "s3cr" not in server.output + replay.output + refused.output


def test_two_servers_share_dancers_and_references_and_one_takes_over_from_the_other(
    start_broker, start_server, waltz, student, tmp_path
):
    broker = start_broker()
    servers = [
        start_server(*flags, "--mqtt", broker.url, data=tmp_path / name)
        for name, flags in (("a", ["--reference", waltz]), ("b", []))
    ]
    assert until(lambda: servers[1].json("/api/references"))[0]["id"] == "waltz"

    def recorded(server):
        return {take["dancer"]: take["frames"] for take in server.json("/api/takes")}

    with ExitStack() as stack:
        senders = {f"d{n}": stack.enter_context(Plain(broker, f"d{n}")) for n in range(8)}
        for number, (name, sender) in enumerate(senders.items()):
            with servers[0].socket("feedback", name) as first, servers[1].socket("feedback", name) as second:
                # The broker deals out a lone start by turns. In a burst, the quicker server could win every dancer.
                sender.publish(START.replace("}", ', "mode": "clock"}'))
                until(lambda number=number: len(servers[0].json("/api/dancers")) > number)
                sender.publish(*map(encode_event, student[: 30 + number]))
                feedback = sender.take(30 + number)
                assert [frame["t"] for frame in feedback] == student.times[: 30 + number].tolist()
                assert [receive(first) for _ in feedback] == [receive(second) for _ in feedback] == feedback
        shares = list(map(recorded, servers))
        assert sorted([*shares[0].items(), *shares[1].items()]) == [(f"d{n}", 30 + n) for n in range(8)]
        assert until(lambda: len(servers[1].json("/api/dancers")) == 8)
        assert all(shares)

        name = next(iter(shares[0]))
        with senders[name].dancing(student[shares[0][name] :]), servers[1].socket("feedback", name) as viewer:
            senders[name].next_following()
            servers[0].kill()
            until(lambda: name in recorded(servers[1]))
            after = senders[name].next_following()
            assert (after["position"], after["due"]) == pytest.approx((after["t"], after["t"]), abs=0.3)
            assert until(lambda: receive(viewer)["t"] > after["t"])
