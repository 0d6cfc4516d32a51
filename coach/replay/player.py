"""Sending a recording to a server as if it were being danced."""

import asyncio
from collections.abc import Callable
from time import monotonic

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.formats.jsonl import encode_event
from coach.messages import Refusal, Report, Start, Stop, TakeStatus, encode
from coach.motion.motion import Frame
from coach.motion.timeline import Timeline
from coach.replay.link import Link, LinkError

#: Seconds to wait for a server to start a take, which may mean building a long reference, or to end one.
PATIENCE = 60.0


async def begin(link: Link, start: Start) -> None:
    """Start a take, or raise the server's reason for refusing it."""
    await link.send(encode(start))
    try:
        async with asyncio.timeout(PATIENCE):
            while not (isinstance(reply := await link.reply(), TakeStatus) and reply.live):
                if isinstance(reply, Refusal):
                    raise CoachError(reply.message)
    except TimeoutError:
        raise LinkError("no coach server answered the start of the take") from None


async def play(
    link: Link,
    recording: Recording,
    start: Start,
    *,
    speed: float = 1.0,
    on_frame: Callable[[], None] = lambda: None,
    on_error: Callable[[str], None] = lambda _: None,
) -> Report | None:
    """Send the frames at `speed` times their pace, with their own stamps, and return the server's report."""
    await begin(link, start)
    replies = asyncio.create_task(_until_the_end(link, on_error))
    try:
        timeline, began = Timeline(), monotonic()
        for event in recording.events():
            if isinstance(event, Frame):
                time = timeline.place(event.t)
                await asyncio.sleep(0 if time is None else max(began + time / speed - monotonic(), 0))
                on_frame()
            if replies.done():
                replies.result()
                raise CoachError("the server ended the take")
            await link.send(encode_event(event))
        await link.send(encode(Stop()))
        return await asyncio.wait_for(replies, PATIENCE)
    except TimeoutError:
        raise LinkError("the server did not answer the end of the take") from None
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
