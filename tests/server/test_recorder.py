import asyncio
import threading

import pytest

from coach import Practice
from coach.formats.writers.jsonl import encode_event
from coach.library.details import take_summaries
from coach.messages import Start
from coach.server.live.recorder import MOST_WAITING, Recorder, Result
from tests.libraries import add

pytestmark = pytest.mark.asyncio


@pytest.fixture
def recorder(library, workers):
    return Recorder(library, workers)


@pytest.fixture
def begin(recorder, library, teacher):
    """Opens a journal with some frames waiting in it. Returns it, and a queue of its failures."""
    manifest = add(library, teacher, "a")

    def open_journal(dancer, frames):
        failures = asyncio.Queue()
        journal = recorder.open(dancer, Start("a"), manifest, failures.put_nowait)
        journal.lines += [encode_event(frame).decode() for frame in teacher[:frames]]
        return journal, failures

    return open_journal


async def test_lines_reach_the_disk_with_each_flush_and_the_report_with_the_last(recorder, begin, library, reference):
    journal, _ = begin("Ana", 5)
    await recorder.flush()
    assert [(take.frames, take.report) for take in take_summaries(library)] == [(5, None)]
    recorder.close(journal, Result(5, 0.2, report := Practice(reference).report()))
    assert recorder.is_open(journal.id)
    await recorder.flush()
    assert (recorder.is_open(journal.id), take_summaries(library)[0].report) == (False, report)


async def test_a_journal_that_is_deleted_under_it_fails_alone(recorder, begin, library):
    (doomed, failures), _ = begin("Ana", 5), begin("Bo", 7)
    await recorder.flush()
    library.delete_takes([doomed.id])
    await recorder.flush()
    assert "could not record" in failures.get_nowait()
    assert [(take.dancer, take.frames) for take in take_summaries(library)] == [("Bo", 7)]


async def test_a_disk_that_hangs_costs_a_bounded_number_of_lines(recorder, begin, workers):
    journal, failures = begin("Ana", 1)
    hung = threading.Event()
    workers.journal(hung.wait, 30)
    running = asyncio.create_task(recorder.run())
    while failures.empty():
        journal.lines += ["{}"] * (MOST_WAITING // 4)
        await asyncio.sleep(0.1)
    hung.set()
    running.cancel()
    await recorder.flush()
    assert (failures.get_nowait(), journal.lines) == ("the disk is not keeping up", [])
