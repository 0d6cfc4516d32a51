"""References on the broker."""

import queue
import sys

import numpy as np
import paho.mqtt.client as mqtt
import pytest

from coach import Motion
from coach.formats.writers.jsonl import encode_event
from coach.library.library import Library
from tests.conftest import save, stored
from tests.rig import receive, send, until
from tests.server.test_mqtt import START, Plain

PATH = "/api/references/waltz"


def offered(server):
    return {reference["id"]: reference["name"] for reference in server.json("/api/references")}


@pytest.fixture
def short(teacher, tmp_path):
    return save(tmp_path / "waltz.jsonl", teacher[:150])


def test_what_changed_without_the_broker_outranks_what_it_retained(
    start_broker, start_server, coach, short, tmp_path, data
):
    broker = start_broker()
    for name in ("waltz", "doomed"):
        coach("references", "add", short, "--name", name)
    start_server("--mqtt", broker.url).stop()
    alone = start_server()
    alone.json(PATH, {"name": "Valse"}, "PATCH")
    alone.stop()
    coach("references", "remove", "doomed")
    other = start_server("--mqtt", broker.url, data=tmp_path / "other")
    assert offered(other) == {"waltz": "waltz", "doomed": "doomed"}
    other.json(PATH, {"beat": {"bpm": 90, "first": 0}}, "PATCH")

    server = start_server("--mqtt", broker.url)
    assert offered(server) == {"waltz": "Valse"}
    until(lambda: offered(other) == {"waltz": "Valse"} and server.json(PATH)["beat"])

    # A deletion reaches a server that was away, outlives the broker, and gives way to adding the dance again.
    server.stop()
    other.json(PATH, method="DELETE")
    broker.kill()
    other.wait_for("cannot reach the broker")
    start_broker(port=broker.port)
    server = start_server("--mqtt", broker.url)
    until(lambda: stored(data) == [])
    assert offered(other) == offered(server) == {}
    coach("references", "add", short)
    until(lambda: offered(other) == {"waltz": "waltz"})
    assert other.json(PATH)["beat"] is None


def test_two_dances_with_one_slug_reach_every_server_as_two(
    start_broker, start_server, coach, short, student, tmp_path
):
    coach("references", "add", short)
    coach(
        "references",
        "add",
        save(tmp_path / "other.jsonl", student[300:400]),
        "--name",
        "waltz",
        "--data",
        tmp_path / "b",
    )
    broker = start_broker()
    first = start_server("--mqtt", broker.url)
    second = start_server("--mqtt", broker.url, data=tmp_path / "b")
    until(lambda: len(offered(first)) == len(offered(second)) == 2)
    assert first.json(PATH)["dance"] == second.json("/api/references/waltz-2")["dance"]
    second.stop()
    assert len(offered(start_server(data=tmp_path / "b"))) == 2


def test_a_dancer_has_one_id_on_every_server_until_they_are_deleted(
    start_broker, start_server, short, student, tmp_path
):
    broker = start_broker()
    first = start_server("--reference", short, "--mqtt", broker.url)
    first.dance("Ana", student[:30], reference="waltz")
    until(lambda: first.json("/api/takes") and not first.json("/api/dancers"))
    second = start_server("--mqtt", broker.url, data=tmp_path / "second")
    until(lambda: offered(second))
    second.dance("Ana", student[:30], reference="waltz")
    second.json("/api/takes")
    (dancer,) = Library(first.data).dancers.ids_named("Ana")
    assert Library(second.data).dancers.ids_named("Ana") == {dancer}
    heard = queue.Queue()
    listener = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    listener.on_message = lambda _, __, message: heard.put(message.payload)
    listener.connect("127.0.0.1", broker.port)
    listener.subscribe("coach/v1/Ana/id")
    listener.loop_start()
    assert heard.get(timeout=60) == dancer.encode()
    first.json("/api/takes?dancer=Ana", method="DELETE")
    assert heard.get(timeout=60) == b""
    listener.disconnect()
    listener.loop_stop()


def test_a_dance_far_over_the_brokers_limit_on_a_packet_is_shared(
    start_broker, start_server, teacher, student, tmp_path
):
    broker = start_broker(settings="allow_anonymous true\nmax_packet_size 20000")
    long = Motion(np.arange(2 * len(teacher)) / 30, np.tile(teacher.joints, (2, 1, 1)))
    first = start_server("--reference", save(tmp_path / "waltz.jsonl", long), "--mqtt", broker.url)
    second = start_server("--mqtt", broker.url, data=tmp_path / "second")
    until(lambda: offered(second))
    assert second.request(f"{PATH}/motion")[2] == first.request(f"{PATH}/motion")[2]
    with Plain(broker, "Ana") as sender:
        sender.publish(START, *map(encode_event, student[:60]))
        assert sender.take(60)[-1]["state"] == "following"
    assert [server.output.count("Connected to the broker") for server in (first, second)] == [1, 1]


@pytest.mark.parametrize("ending", ["closed", "killed"])
def test_a_take_that_is_owned_from_another_server_ends_too(start_broker, start_server, short, tmp_path, ending):
    broker = start_broker()
    coaching = start_server("--reference", short, "--mqtt", broker.url)
    other = start_server("--mqtt", broker.url, data=tmp_path / "other")
    with (
        coaching.socket("capture", "suit", full=True) as bridge,
        coaching.socket("feedback", "suit", full=True) as wall,
    ):
        send(bridge, type="start")
        until(lambda: other.json("/api/dancers"))
        with other.socket("feedback", "suit", owning=True) as page:
            send(page, type="start", reference="waltz")
            until(lambda: receive(wall, "take")["start"].get("reference"))
            if ending == "killed":
                other.kill()
        assert not receive(wall, "take")["live"]


@pytest.mark.parametrize("change", ["deleted", "tracked again"])
def test_lessons_on_another_server_go_with_their_dance_and_not_with_its_motion(
    start_broker, start_server, coach, short, student, tmp_path, data, ffmpeg, change
):
    coach("references", "add", short, "--music", ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=d=6"))
    broker = start_broker()
    server = start_server("--mqtt", broker.url)
    other = start_server("--mqtt", broker.url, data=tmp_path / "other")
    until(lambda: offered(other))
    other.lesson("waltz", "Ana", "begin")
    (lesson,) = other.data.glob("lessons/*")
    if change == "deleted":
        server.json(PATH, method="DELETE")
        until(lambda: not lesson.exists())
    else:
        library, before = Library(data), other.request(f"{PATH}/motion")[2]
        library.retrack(library.dances.id_of("waltz"), student[:150], ())
        until(lambda: (now := other.request(f"{PATH}/motion"))[0] == 200 and now[2] != before)
        assert lesson.exists()


#: Runs coach so that its list of deleted dances is a second old whenever it has been read.
SLOW_DELETIONS = """
import time, coach.cli
from coach.library.deletions import Deletions
read = Deletions.dances
def read_slowly(deletions):
    deleted = read(deletions)
    time.sleep(1)
    return deleted
Deletions.dances = read_slowly
coach.cli.main()
"""


def test_a_dance_that_is_deleted_while_its_server_looks_over_the_broker_stays_deleted(
    start_broker, start_server, coach, short, tmp_path
):
    coach("references", "add", short)
    broker = start_broker()
    server = start_server("--mqtt", broker.url, program=[sys.executable, "-c", SLOW_DELETIONS])
    other = start_server("--mqtt", broker.url, data=tmp_path / "other")
    until(lambda: offered(other))
    server.json(PATH, {"name": "Renamed"}, "PATCH")  # which makes it look
    server.json(PATH, method="DELETE")
    until(lambda: not offered(other))
    assert list(server.data.glob("dances/*")) == []
    assert list(server.data.glob("motions/*")) == []
