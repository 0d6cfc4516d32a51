"""Sending a recording to a server as if it were being danced."""

import asyncio
from collections.abc import Callable
from time import monotonic

from coach.errors import CoachError, LinkError
from coach.formats.capture import Recording
from coach.formats.writers.jsonl import encode_event
from coach.messages import Refusal, Report, Start, TakeStatus
from coach.motion.motion import Frame
from coach.motion.timeline import Timeline
from coach_replay.link import Link


async def begin(link: Link, start: Start) -> None:
    """Start a take, or raise the server's reason for refusing it."""
    await link.start(start)
    try:
        async with asyncio.timeout(link.reply_timeout):
            while not (isinstance(reply := await link.reply(), TakeStatus) and reply.live):
                if isinstance(reply, Refusal):
                    raise (LinkError if reply.busy else CoachError)(reply.message)
    except TimeoutError:
        if link.direct:
            raise LinkError("the server did not answer the start of the take") from None


async def play(
    link: Link,
    recording: Recording,
    start: Start,
    *,
    speed: float = 1.0,
    progress: Callable[[float], None] = lambda _: None,
    on_error: Callable[[str], None] = lambda _: None,
) -> Report | None:
    """Send the frames at `speed` times their pace, with their own stamps, and return the server's report."""
    await begin(link, start)
    replies = asyncio.create_task(_until_the_end(link, on_error))
    try:
        timeline, began, sent = Timeline(), monotonic(), 0
        for event in recording.events():
            if isinstance(event, Frame):
                time = timeline.place(event.t)
                await asyncio.sleep(0 if time is None else max(began + time / speed - monotonic(), 0))
                sent += 1
                progress(sent / len(recording.motion))
            if replies.done():
                replies.result()
                if link.direct:
                    raise CoachError("the server ended the take")
                replies = asyncio.create_task(_until_the_end(link, on_error))  # the link starts another
            await link.send(encode_event(event))
        await link.stop()
        return await asyncio.wait_for(replies, link.reply_timeout)
    except TimeoutError:
        if link.direct:
            raise LinkError("the server did not answer the end of the take") from None
        return None
    finally:
        if not replies.cancel() and not replies.cancelled():
            replies.exception()


async def _until_the_end(link: Link, on_error: Callable[[str], None]) -> Report | None:
    report = None
    while not (isinstance(reply := await link.reply(), TakeStatus) and not reply.live):
        if isinstance(reply, Report):
            report = reply
        elif isinstance(reply, Refusal):
            on_error(reply.message)
    return report
