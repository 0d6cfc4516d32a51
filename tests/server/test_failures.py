"""A fault of coach's own, planted in one take, must stay in that take."""

import json

import pytest
from websockets.asyncio.client import connect

from coach import Practice
from coach.formats.writers.jsonl import encode_event
from coach.library.details import take_summaries
from coach.library.library import Library
from coach.library.takes import Takes
from coach.server.serve import Settings, serving
from tests.libraries import offered

pytestmark = pytest.mark.asyncio


async def reply(socket, kind):
    while (message := json.loads(await socket.recv()))["type"] != kind:
        pass
    return message


async def join(port, kind, dancer):
    return await connect(f"ws://127.0.0.1:{port}/ws/{kind}/{dancer}?detail=full", proxy=None, max_queue=None)


async def begin(port, dancer, motion, **start):
    sender = await join(port, "capture", dancer)
    await sender.send(json.dumps({"type": "start", "reference": "waltz", **start}))
    assert json.loads(await sender.recv())["live"]
    for frame in motion:
        await sender.send(encode_event(frame), text=True)
    return sender


@pytest.fixture
def settings(data, teacher):
    return Settings(data, references=[offered(teacher[:300])])


def plant(monkeypatch, method, *, after=0.0):
    """Makes a method of `Practice` raise, in takes to the music that have lasted `after` seconds."""
    real = getattr(Practice, method)

    def failing(practice, *arguments):
        result = real(practice, *arguments)
        if practice._music and practice.seconds >= after:
            raise ZeroDivisionError
        return result

    monkeypatch.setattr(Practice, method, failing)


@pytest.mark.parametrize("method", ["step", "lap", "report"])
async def test_a_take_that_raises_frees_its_name_keeps_its_journal_and_harms_nobody(
    settings, data, student, monkeypatch, method
):
    async with serving(settings) as running:
        plant(monkeypatch, method, after=1.95)
        viewer = await join(running.port, "feedback", "Bo")
        bo = await begin(running.port, "Bo", student[:30])
        ana = await begin(running.port, "Ana", student[:60], mode="clock")
        await ana.send('{"type": "stop"}' if method == "report" else '{"type": "lap"}')
        assert not (await reply(ana, "take"))["live"]
        if method != "report":
            assert "ZeroDivisionError" in (await reply(ana, "error"))["message"]
        await begin(running.port, "Ana", [])
        for frame in student[30:90]:
            await bo.send(encode_event(frame), text=True)
        assert [(await reply(viewer, "view"))["feedback"]["t"] for _ in range(90)] == student.times[:90].tolist()
    assert {take.dancer: take.frames for take in take_summaries(Library(data))} == {"Ana": 60, "Bo": 90}


async def test_stopping_the_server_finishes_the_other_takes_when_one_raises(settings, data, student, monkeypatch):
    async with serving(settings) as running:
        plant(monkeypatch, "report")
        senders = []
        for dancer, mode in (("Ana", "clock"), ("Bo", "free")):
            viewer = await join(running.port, "feedback", dancer)
            senders.append(await begin(running.port, dancer, student[:90], mode=mode))
            for _ in range(90):
                await reply(viewer, "view")
    ana, bo = take_summaries(Library(data))
    assert (ana.frames, ana.report, bo.frames, bo.report.score > 90) == (90, None, 90, True)


async def test_a_start_that_raises_is_refused_and_leaves_the_name_free(settings, monkeypatch):
    async with serving(settings) as running:
        with monkeypatch.context() as patch:
            patch.setattr(Practice, "__init__", lambda *_, **__: 1 / 0)
            sender = await join(running.port, "capture", "Ana")
            await sender.send('{"type": "start", "reference": "waltz"}')
            assert "failed to start" in (await reply(sender, "error"))["message"]
        await begin(running.port, "Ana", [])


async def test_a_journal_that_raises_stops_no_other(settings, data, student, monkeypatch):
    real = Takes.append
    monkeypatch.setattr(
        Takes,
        "append",
        lambda takes, id, lines: (
            1 / 0 if takes.read(id).dancer in Library(data).dancers.ids_named("Ana") else real(takes, id, lines)
        ),
    )
    async with serving(settings) as running:
        viewer = await join(running.port, "feedback", "Ana")
        _sender = await begin(running.port, "Ana", student[:30])
        while not (problem := (await reply(viewer, "take"))["problem"]):
            pass
        bo = await begin(running.port, "Bo", student[:30])
        await bo.send('{"type": "stop"}')
        await reply(bo, "report")
    assert "ZeroDivisionError" in problem
    assert [(take.dancer, take.frames) for take in take_summaries(Library(data))] == [("Bo", 30)]
