"""Everything that goes out under one dancer's name."""

import asyncio
from collections.abc import Awaitable, Iterator
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from coach.api.takes import DancerSummary
from coach.messages import Clock, Feedback, Lap, Report, Start, Stop, TakeStatus, View, encode
from coach.motion.motion import Floats
from coach.server.live.outbox import Outbox
from coach.server.live.peers import Peers


class FrameSource(Protocol):
    """Whoever sends a dancer's frames. `Sender` is the one kind."""

    dancer: str
    #: When its last message came, by `time.monotonic`.
    heard_at: float

    def summary(self) -> DancerSummary | None:
        """What the Live page shows of its take, if it has one."""

    async def steer(self, message: Start | Clock | Lap | Stop, viewer_skew: float, owner: str | None) -> None:
        """Act on a viewer's message."""

    def close(self, refusal: str) -> None:
        """End its take, and free the dancer's name."""


class Channel:
    """A dancer's viewers, and the present state for any who join late."""

    def __init__(self, dancer: str, peers: Peers | None = None) -> None:
        self.dancer = dancer
        #: Who sends this dancer's frames to this server, if anyone.
        self.sender: FrameSource | None = None
        self.viewers: list[Outbox] = []
        self.status: TakeStatus | None = None
        self.feedback: Feedback | None = None
        #: The settings that a viewer chose, for a sender that names no reference.
        self.choice: Start | None = None
        #: The viewer whose leaving ends that choice, and the take that it started.
        self.owner: str | None = None
        #: Keeps the messages of other servers' viewers in order.
        self.steering = asyncio.Lock()
        self._joints: Floats | None = None
        self._report: Report | None = None
        self._expected: dict[str | None, asyncio.Future[Report]] = {}
        self._peers = peers

    def join(self, viewer: Outbox) -> None:
        """Add a viewer, and tell it the present state."""
        self.viewers.append(viewer)
        if viewer.full:
            for news in (self.status, self._report):
                if news:
                    viewer.put(encode(news), perishable=False)
        if self.feedback and self._joints is not None:
            viewer.put(encode(_view(self.feedback, self._joints) if viewer.full else self.feedback))

    @contextmanager
    def expecting(self, lap: Lap) -> Iterator[Awaitable[Report]]:
        """The report on `lap`, if it is told during the block."""
        report = self._expected[lap.id] = asyncio.get_running_loop().create_future()
        try:
            yield asyncio.shield(report)
        finally:
            self._expected.pop(lap.id, None)

    def show(self, feedback: Feedback, joints: Floats) -> None:
        """Send a frame's feedback. Each form is encoded once, and only if someone wants it."""
        self.feedback, self._joints = feedback, joints
        plain = full = b""
        for viewer in self.viewers:
            if viewer.full:
                viewer.put(full := full or encode(_view(feedback, joints)))
            else:
                viewer.put(plain := plain or encode(feedback))
        if self._peers and self.sender:
            self._peers.relay(self.dancer, "feedback", encode(feedback))
            if self._peers.wants_views():
                self._peers.relay(self.dancer, "view", encode(_view(feedback, joints)))

    def tell(self, news: TakeStatus | Report) -> None:
        """Send a change of status, or a report."""
        if isinstance(news, Report):
            self._report = None if news.lap else news
            if expected := self._expected.pop(news.lap_id, None):
                expected.set_result(news)
        else:
            began = news.live and not (self.status and self.status.live)
            self.status = news
            if began:
                self._report = None
            if not news.live:
                self.feedback = None
        data = encode(news)
        for viewer in self.viewers:
            if viewer.full:
                viewer.put(data, perishable=False)
        if self._peers and self.sender:
            self._peers.relay(self.dancer, "news", data)


def _view(feedback: Feedback, joints: Floats) -> View:
    return View(feedback, np.clip(joints, -1e6, 1e6).astype("<f4").tobytes())
