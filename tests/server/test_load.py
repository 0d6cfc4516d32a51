"""More dancers than the server can coach."""

import asyncio
import json
import multiprocessing
import os
import sys
import threading
import time

import pytest
from websockets.asyncio.client import connect

from coach.formats.writers.jsonl import encode_event
from coach.library import built
from coach.library.library import Library
from coach.server import serve
from coach.server.live import studio
from coach.server.live.load import RULES, Load
from coach.server.serve import Settings, serving
from tests.bodies import dance
from tests.libraries import add, record_take
from tests.rig import Api, until

CROWD = [f"dancer {n}" for n in range(200)]


def crowded():
    load = Load()
    for dancer in CROWD:
        load.join(dancer)
    return load


def simulate(load, holds, seconds):
    """A core that `holds` so many, on which a dancer who is only recorded costs a tenth. Gives each look's lag."""
    lags, backlog = [], 0.0
    while seconds > 0:
        demand = (len(load.dancers) - 0.9 * len(load.set_aside)) / holds
        took = RULES.look_every + backlog
        backlog, seconds = max(backlog + (demand - 1) * took, 0), seconds - took
        load.live_seconds = 0.8 * min(demand, 1) * took
        load.weigh(took, min(demand, 1) * took)
        lags.append(backlog)
    return lags


@pytest.mark.parametrize("holds", [60, 120, 180])
def test_those_who_came_last_are_set_aside_until_there_is_room(holds):
    load = crowded()
    lags = simulate(load, holds, 20)
    coached = len(CROWD) - len(load.set_aside)
    assert (max(lags[20:]) < 0.1, load.full, load.set_aside) == (True, True, set(CROWD[coached:]))
    assert coached + 0.1 * len(load.set_aside) > 0.7 * holds
    for dancer in CROWD[:170]:
        load.leave(dancer)
    simulate(load, holds, 3)
    assert (load.set_aside, load.full) == (set(), False)


def test_a_stall_or_a_fast_replay_is_no_overload():
    load = crowded()
    load.weigh(2.0, 0.01)
    for _ in range(50):
        load.live_seconds, load.replayed_seconds = 0.002, 0.07
        load.weigh(0.08, 0.08)
    assert (load.set_aside, load.full) == (set(), False)


def test_a_crowd_whose_load_does_not_show_yet_is_bounded_by_the_machines_speed():
    load = crowded()
    load.gauge(20e-6)
    assert not load.full
    load.gauge(100e-6)
    assert load.full


async def next_of(socket, kind):
    while (message := json.loads(await asyncio.wait_for(socket.recv(), 60)))["type"] != kind:
        pass
    return message


@pytest.fixture
def library(data, teacher):
    library = Library(data)
    add(library, teacher[:300])
    return library


async def begun(running, dancer):
    socket = await connect(f"ws://127.0.0.1:{running.port}/ws/capture/{dancer}?detail=full", proxy=None)
    await socket.send('{"type": "start", "reference": "waltz", "mode": "clock"}')
    return socket, json.loads(await asyncio.wait_for(socket.recv(), 60))


@pytest.mark.asyncio
async def test_a_take_that_is_set_aside_is_recorded_whole_and_its_viewers_are_told(library, student, monkeypatch):
    monkeypatch.setattr(Load, "weigh", lambda *_: None)
    monkeypatch.setattr(studio, "ABANDONED", 0.1)
    take = student[:58]
    async with serving(Settings(library.folder)) as running:
        viewer = await connect(f"ws://127.0.0.1:{running.port}/ws/feedback/Ana", proxy=None)
        sender, status = await begun(running, "Ana")
        running.studio.load.set_aside = {"Ana"}
        for frame in take[:30]:
            await sender.send(encode_event(frame), text=True)
        heard = [await next_of(viewer, "feedback")]
        assert heard[0]["cue"]["kind"] == "busy"

        newcomer, refusal = await begun(running, "Bo")
        assert (refusal["busy"], "too busy" in refusal["message"]) == (True, True)
        await newcomer.send(encode_event(next(iter(take))), text=True)
        await newcomer.wait_closed()
        assert newcomer.close_code == 1013

        running.studio.load.set_aside = set()
        for frame in take[30:]:
            await sender.send(encode_event(frame), text=True)
        while heard[-1]["t"] < take.times[-1]:
            heard.append(await next_of(viewer, "feedback"))
        await sender.send('{"type": "stop"}')
        report = await next_of(sender, "report")
        assert sum(feedback["passed_over"] for feedback in heard) == report["passed_over"] == 30
        assert (report["unseen_seconds"], "too busy" in report["practise"][0]["text"]) == (0, True)
        async with asyncio.timeout(60):
            while not (kept := library.takes.read(status["id"]).report):  # noqa: ASYNC110
                await asyncio.sleep(0.1)
    assert kept == dance(library.replay(status["id"])[1], take, mode="clock")[1]


@pytest.mark.asyncio
async def test_a_dance_starts_while_every_worker_is_busy_and_needs_none_after_a_restart(library):
    manifest = library.dances.find("waltz")
    built.forget(manifest.tracking.motion)
    async with serving(Settings(library.folder)) as running:
        jobs = [asyncio.ensure_future(running.studio.workers.compute(time.sleep, 600)) for _ in range(3)]
        assert (await begun(running, "Ana"))[1]["live"]
        for job in jobs:
            job.cancel()
    async with serving(Settings(library.folder, recording=False)) as running:
        assert (await begun(running, "Ana"))[1]["live"]
        assert multiprocessing.active_children() == []
    library.delete_takes(library.takes.of())
    assert built.load(manifest)
    library.remove_dance("waltz")
    assert built.load(manifest) is None


@pytest.mark.asyncio
async def test_nothing_touches_the_data_on_the_event_loop(library, student, waltz, monkeypatch):
    touched, loop_thread = [], [None]
    folders = (str(library.folder), os.environ["COACH_CACHE"])

    def note(event, arguments):
        if threading.get_ident() == loop_thread[0] and arguments and str(arguments[0]).startswith(folders):
            touched.append((event, arguments[0]))

    def use(api):
        api.request("/api/uploads/0123456789/a.jsonl", waltz.read_bytes(), "PUT")
        api.json("/api/references", {"name": "a", "upload": "0123456789", "motion": "a.jsonl"})
        take = api.dance("Ana", student[:60], reference="waltz")[0]["id"]
        for path in (
            "references",
            "references/a/lesson?dancer=Ana",
            "references/a/motion",
            "takes",
            f"takes/{take}/reference",
        ):
            assert api.request(f"/api/{path}")[0] == 200
        api.json("/api/references/waltz", {"name": "Valse"}, "PATCH")
        for path in (f"takes/{take}", "references/a"):
            api.json(f"/api/{path}", method="DELETE")

    stat = os.stat
    monkeypatch.setattr(
        os, "stat", lambda *arguments, **options: note("stat", arguments) or stat(*arguments, **options)
    )
    sys.addaudithook(note)
    async with serving(Settings(library.folder)) as running:
        loop_thread[0] = threading.get_ident()
        try:
            await asyncio.to_thread(use, Api(running.port, running.token))
            assert touched == []
            library.dances.find("waltz")
            assert touched
        finally:
            loop_thread[0] = None


@pytest.mark.asyncio
async def test_the_page_opens_while_the_server_is_getting_ready(data, monkeypatch):
    compiled, listening, compile_kernels = threading.Event(), asyncio.Queue(), serve.compile_kernels
    monkeypatch.setattr(serve, "compile_kernels", lambda build: compiled.wait(60) and compile_kernels(build))

    async def visit():
        running = await listening.get()
        api = Api(running.port, running.token)
        waiting = asyncio.ensure_future(asyncio.to_thread(api.json, "/api/references"))
        early = [await asyncio.to_thread(api.request, path) for path in ("/healthz", "/")]
        assert (early[0][0], early[1][0], b"getting ready" in early[1][2], waiting.done()) == (503, 200, True, False)
        compiled.set()
        assert await waiting == []
        return [(await asyncio.to_thread(api.request, path))[::2] for path in ("/healthz", "/")]

    visiting = asyncio.ensure_future(visit())
    async with serving(Settings(data), listening.put_nowait):
        health, page = await visiting
    assert (health, b"app.js" in page[1]) == ((200, b"ok"), True)


@pytest.mark.asyncio
async def test_reviews_that_nobody_waits_for_are_stopped_and_hold_up_no_list(library, teacher):
    take = record_take(library, "waltz", "Ana", teacher[:30])
    journal = library.takes.journal(take)
    whole = journal.read_bytes()
    journal.unlink()
    os.mkfifo(journal)  # reading it never ends
    async with serving(Settings(library.folder)) as running:
        api = Api(running.port, running.token)
        pages = [(await asyncio.open_connection("127.0.0.1", running.port))[1] for _ in range(2)]
        for page in pages:
            page.write(f"GET /api/takes/{take}?token={running.token} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        await asyncio.to_thread(until, lambda: len(multiprocessing.active_children()) == 2)
        assert len(await asyncio.to_thread(api.json, "/api/takes")) == 1
        for page in pages:
            page.close()
        await asyncio.to_thread(until, lambda: not multiprocessing.active_children())
        journal.unlink()
        journal.write_bytes(whole)
        assert len((await asyncio.to_thread(api.json, f"/api/takes/{take}"))["frames"]) == 30
