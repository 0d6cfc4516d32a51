"""Ending an asyncio task for certain."""

import asyncio
from typing import Any


async def cancel(task: asyncio.Task[Any]) -> None:
    """Cancel `task` and wait for its end.

    On Python 3.11 `wait_for`, which aiomqtt uses throughout, can swallow a cancellation; so it is repeated.
    """
    while task.cancel():
        await asyncio.wait([task], timeout=1)
