import asyncio

import pytest

from coach.server.live import outbox
from coach.server.live.outbox import MOST_FEEDBACK, MOST_NEWS, STALE, Outbox

pytestmark = pytest.mark.asyncio


async def delivered(box):
    """Everything that is waiting, as a viewer would get it."""
    sent = []

    async def send(text):
        sent.append(text)

    delivery = asyncio.create_task(box.deliver(send))
    await asyncio.sleep(0)
    delivery.cancel()
    return sent


async def test_a_viewer_that_keeps_up_gets_everything_in_order():
    box, received = Outbox(full=True), asyncio.Queue()
    delivery = asyncio.create_task(box.deliver(received.put))
    for burst in ("abc", "d", "ef"):
        for text in burst:
            box.put(text.encode(), perishable=text != "b")
        assert [await received.get() for _ in burst] == list(burst)
    delivery.cancel()


async def test_stale_feedback_gives_way_to_the_newest_and_news_stays(monkeypatch):
    box = Outbox(full=True)
    monkeypatch.setattr(outbox, "monotonic", lambda: 100.0)
    for text in ("old", "NEWS", "older", "newest", "MORE NEWS"):
        box.put(text.encode(), perishable=text.islower())
    monkeypatch.setattr(outbox, "monotonic", lambda: 100 + 2 * STALE)
    assert await delivered(box) == ["NEWS", "newest", "MORE NEWS"]


@pytest.mark.parametrize(("perishable", "most"), [(True, MOST_FEEDBACK), (False, 2 * MOST_NEWS + 1)])
async def test_a_viewer_that_never_reads_costs_a_bounded_queue(perishable, most):
    box = Outbox(full=True)
    for number in range(3 * MOST_FEEDBACK):
        box.put(b"%d" % number, perishable=perishable)
    sent = await delivered(box)
    assert (len(sent) <= most, sent[-1]) == (True, str(3 * MOST_FEEDBACK - 1))
