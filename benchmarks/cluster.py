"""What a dancer costs over MQTT, and how soon another server takes over from one that dies."""

import asyncio
import signal
import sys
import time
from typing import Any, NamedTuple

import aiomqtt

from benchmarks import crowd
from benchmarks.bench import Bench, long_dance, student_of
from benchmarks.figures import show
from benchmarks.serving import load, processor_seconds
from tests.programs import find
from tests.rig import Broker

DANCERS = 40
THROUGH_AIOMQTT = [sys.executable, "-m", "benchmarks.through_aiomqtt"]


class Costs(NamedTuple):
    """Of one frame: seconds of processor, and bytes."""

    server: float
    broker: float
    feedback: float


def run(bench: Bench) -> None:
    teacher = long_dance(3)
    reference, take = bench.saved(teacher), student_of(teacher)
    frames = crowd.messages(take)
    broker = Broker(find("mosquitto"), bench.new_folder())
    arguments = ("--reference", reference, "--mqtt", broker.url)
    try:
        with bench.server(*arguments) as server:
            cost, brokers, feedback = asyncio.run(_costs(broker, server, frames[:300]))
        show("the size of a suit's frame", sum(map(len, frames)) / len(frames), "B")
        show("the size of its feedback", feedback, "B")
        show("the broker's processor time a frame", 1e6 * brokers, "µs")
        show("the server's processor time a frame", 1e6 * cost, "µs")
        with bench.server(*arguments, program=THROUGH_AIOMQTT) as server:
            saved = 1 - cost / asyncio.run(_costs(broker, server, frames[:300])).server
        show("the share of it that our MQTT client saves, against aiomqtt", 100 * saved, "%", least=20)
        with bench.server("--reference", reference) as server:
            show("a frame by MQTT, over one by WebSocket", cost / load(server, DANCERS, take[:300]).cost, "×", most=1.5)
        for how, fate in (("is killed", signal.SIGKILL), ("hangs", signal.SIGSTOP)):
            with bench.server(*arguments) as first:
                gap = asyncio.run(_takeover(bench, broker, first, arguments, frames, fate))
                first.kill()
            show(f"longest gap in feedback when a server {how}", gap, "s", most=5)
    finally:
        broker.stop()


async def _dance(client: aiomqtt.Client, dancers: list[str], frames: list[bytes]) -> None:
    for dancer in dancers:
        await client.subscribe(f"coach/v1/{dancer}/feedback")
        await client.publish(f"coach/v1/{dancer}/frames", crowd.START)
    began = time.perf_counter()
    for n, frame in enumerate(frames):
        for turn, dancer in enumerate(dancers):
            await asyncio.sleep(max(began + (n + turn / len(dancers)) / 30 - time.perf_counter(), 0))
            await client.publish(f"coach/v1/{dancer}/frames", frame)


async def _costs(broker: Any, server: Any, frames: list[bytes]) -> Costs:
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        before = [processor_seconds(process) for process in (server, broker)]
        await _dance(client, [f"d{n}" for n in range(DANCERS)], frames)
        await asyncio.sleep(1)
        answered = len(client.messages)
        assert answered > 0.9 * DANCERS * len(frames), "the server did not keep up"
        ours, brokers = (
            (processor_seconds(process) - used) / answered
            for process, used in zip((server, broker), before, strict=True)
        )
        sizes = [len((await anext(client.messages)).payload) for _ in range(answered)]
    return Costs(ours, brokers, sum(sizes) / answered)


async def _takeover(
    bench: Bench, broker: Any, first: Any, arguments: tuple[object, ...], frames: list[bytes], fate: signal.Signals
) -> float:
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        dancing = asyncio.create_task(_dance(client, [fate.name], frames))
        await anext(client.messages)
        second = bench.server(*arguments)
        await asyncio.to_thread(second.__enter__)
        try:
            await asyncio.sleep(2)
            first.process.send_signal(fate)
            died = last = time.perf_counter()
            longest = 0.0
            async with asyncio.timeout(60):
                while last < died + 6:
                    await anext(client.messages)
                    longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
            return longest
        finally:
            dancing.cancel()
            second.__exit__(None, None, None)
