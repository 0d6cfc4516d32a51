"""Gateways in this process, on a real broker."""

import asyncio
import json
from contextlib import asynccontextmanager

import aiomqtt
import pytest

from coach import Reference
from coach.formats.writers.jsonl import encode_event
from coach.library.library import Library
from coach.server.live.studio import Studio
from coach.server.mqtt.gateway import Gateway
from tests.libraries import offered

pytestmark = pytest.mark.asyncio


@pytest.fixture
def joined(start_broker, tmp_path, teacher):
    """The broker, and a way to run a studio with a gateway to it."""
    broker, motion = start_broker(settings="allow_anonymous true\nmax_packet_size 30000"), teacher[:300]

    @asynccontextmanager
    async def studio(name):
        library = Library(tmp_path / name)
        library.offer_dance(draft := offered(motion))
        studio = Studio(library, recording=False)
        studio.references.hold(draft.manifest, Reference(motion))
        async with studio.running(), Gateway(studio, broker.url).running():
            yield studio

    return broker, studio


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


async def dance(client, dancer, motion):
    """Sends a take in one burst, and returns the times of its feedback."""
    await client.subscribe(f"coach/v1/{dancer}/feedback")
    for message in ['{"type": "start", "reference": "waltz"}', *map(encode_event, motion)]:
        await client.publish(f"coach/v1/{dancer}/frames", message)
    async with asyncio.timeout(30):
        return [json.loads((await anext(client.messages)).payload)["t"] for _ in motion]


async def test_a_burst_that_spans_the_claim_is_coached_whole_and_in_order(joined, student):
    broker, studio = joined
    async with studio("a") as alone, aiomqtt.Client("127.0.0.1", broker.port) as client:
        assert await dance(client, "Ana", student[:300]) == student.times[:300].tolist()
        assert [dancer.take.dancer for dancer in alone.dancers()] == ["Ana"]


async def test_one_of_two_gateways_claims_a_dancer_and_the_other_knows_until_it_leaves(joined, student):
    broker, studio = joined
    async with studio("a") as first, aiomqtt.Client("127.0.0.1", broker.port) as client:
        async with studio("b") as second:
            await until(first.peers.wants_views)
            assert await dance(client, "Ana", student[:40]) == student.times[:40].tolist()
            (coaching,), (other,) = ([s for s in (first, second) if len(s.dancers()) == n] for n in (1, 0))
            await until(lambda: other.peers.coaches("Ana"))
            assert not coaching.peers.coaches("Ana")
        await until(lambda: not first.peers.wants_views())


async def test_a_message_over_the_brokers_limit_is_left_out_and_the_connection_stays(joined, caplog):
    broker, studio = joined
    async with studio("a") as alone, aiomqtt.Client("127.0.0.1", broker.port) as client:
        await client.subscribe("coach/v1/Ana/feedback")
        for data in (b"x" * 40_000, b"small"):
            alone.peers.relay("Ana", "feedback", data)
        assert (await asyncio.wait_for(anext(client.messages), 30)).payload == b"small"
    assert "over the broker's limit" in caplog.text
