"""The server's own MQTT client, packet by packet. These fail when a library changes what it relies on."""

import asyncio
import socket
from importlib.metadata import version

import mqtt5
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.server.mqtt.connection import Connection, packet_end

pytestmark = pytest.mark.installed


@given(st.sampled_from([0, 100, 125, 16_380, 16_390, 2_100_000]), st.floats(0, 1, exclude_max=True))
def test_an_mqtt_packet_ends_where_it_says_and_not_before_it_has_all_come(size, share):
    packet = mqtt5.PublishPacket("a", bytes(size)).write()
    assert packet_end(bytearray(b"xx" + packet + b"more"), 2) == 2 + len(packet)
    assert packet_end(bytearray(packet[: int(share**9 * len(packet))]), 0) is None


def test_our_mqtt_packets_are_the_bytes_that_the_standard_gives():
    heard = []

    async def talk(ours, brokers):
        loop = asyncio.get_running_loop()
        transport, connection = await loop.create_connection(lambda: Connection(heard.append), sock=ours)
        connection.publish("a", b"hi", retain=True, tags={"k": "v"})
        connection.subscribe("b", 7, echo=False)
        written = await loop.sock_recv(brokers, 999)
        connection.data_received(bytes.fromhex("30 08 0001 62 02 0b07 6869"))
        transport.close()
        return written

    ours, brokers = socket.socketpair()
    with brokers:
        brokers.setblocking(False)
        written = asyncio.run(talk(ours, brokers))
    assert written == bytes.fromhex("31 0d 0001 61 07 26 00016b 000176 6869  82 09 0001 02 0b07 0001 62 04")
    assert heard == [mqtt5.PublishPacket("b", b"hi", subscription_ids=[7])]


def test_aiomqtt_is_still_the_one_that_our_client_was_measured_against():
    """Its version 3 is built on mqtt5 too. Then run `./run bench cluster`, and keep ours only if it saves a fifth."""
    assert version("aiomqtt").startswith("2.")
