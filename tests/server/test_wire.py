"""The server's own framing, of WebSocket messages and of MQTT packets."""

import json
import socket
import time
from itertools import pairwise

import mqtt5
from hypothesis import given, settings
from hypothesis import strategies as st
from websockets.frames import Frame, Opcode

from coach.server.mqtt.connection import packet_end
from tests.rig import receive, send

FORMS = ("text", "binary", "ping", "padded", "lap", "pieces")


def on_the_wire(form, t):
    message = json.dumps({"t": t, "joints": {}}).encode()
    frames = {
        "binary": [Frame(Opcode.BINARY, message)],
        "ping": [Frame(Opcode.PING, b""), Frame(Opcode.TEXT, message)],
        "padded": [Frame(Opcode.TEXT, message + b" " * 3000)],
        "lap": [Frame(Opcode.TEXT, b'{"type": "lap"}'), Frame(Opcode.TEXT, message)],
        "pieces": [Frame(Opcode.TEXT, message[:5], fin=False), Frame(Opcode.CONT, message[5:])],
    }.get(form, [Frame(Opcode.TEXT, message)])
    return b"".join(frame.serialize(mask=True) for frame in frames)


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(FORMS) | st.just("text"), min_size=1, max_size=30), st.lists(st.floats(0, 1), max_size=6)
)
def test_messages_keep_their_order_however_they_are_framed_and_cut(server, forms, cuts):
    data, dancer = b"".join(on_the_wire(form, t) for t, form in enumerate(forms)), f"cut {time.monotonic()}"
    places = [0, *sorted(int(cut * len(data)) for cut in cuts), len(data)]
    with server.socket("feedback", dancer) as viewer, server.socket("capture", dancer, full=True) as sender:
        send(sender, type="start")
        receive(sender, "take")
        sender.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for start, end in pairwise(places):
            sender.socket.sendall(data[start:end])
            time.sleep(0.002)
        assert [receive(viewer)["t"] for _ in forms] == list(range(len(forms)))


@given(st.sampled_from([0, 100, 125, 16_380, 16_390, 2_100_000]), st.floats(0, 1, exclude_max=True))
def test_an_mqtt_packet_ends_where_it_says_and_not_before_it_has_all_come(size, share):
    packet = mqtt5.PublishPacket("a", bytes(size)).write()
    assert packet_end(bytearray(b"xx" + packet + b"more"), 2) == 2 + len(packet)
    assert packet_end(bytearray(packet[: int(share**9 * len(packet))]), 0) is None
