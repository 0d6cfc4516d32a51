"""Forwarding a device's datagrams to a server, whatever happens to either."""

import asyncio
import errno
import ipaddress
import math
import socket
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from time import monotonic

from coach.errors import CoachError, LinkError, MessageError, public_part
from coach.formats.writers.jsonl import encode_event
from coach.messages import Refusal, Start, TakeStatus
from coach.motion.motion import Frame
from coach_replay.bridges.device import Device
from coach_replay.bridges.senders import Address, OneSender
from coach_replay.link import Link, open_link
from coach_replay.player import begin

#: Seconds without a frame before the bridge says what to check.
SILENCE = 2.0
#: Seconds between attempts to reach the server.
RETRY = 0.5
#: Seconds for which a frame waits for the server. An older one would only be coached late.
STALE = 2.0
#: Seconds without a datagram after which a pose that was waiting for its end is sent as it is.
POSE_TIMEOUT = 0.15


class Bridge(asyncio.DatagramProtocol):
    """One device, one dancer."""

    def __init__(self, device: Device, url: str, dancer: str, start: Start, show: Callable[[str, str], None]) -> None:
        """`show` is told the state, and figures to go with it, about once a second."""
        self._device, self._url, self._dancer, self._start, self._show = device, url, dancer, start, show
        self._frames: deque[tuple[float, Frame]] = deque(maxlen=4096)
        self._ready = asyncio.Event()
        self._link: Link | None = None
        self._sender = OneSender()
        self._trouble = ""
        self._malformed, self._skipped, self._count = "", 0, 0
        self._frame_at = self._stamp = self._device_stamp = math.nan
        self._timeout: asyncio.TimerHandle | None = None

    async def run(self, hosts: Sequence[str], port: int) -> None:
        """Forward until cancelled. Raises only for a mistake that waiting will not cure."""
        with ExitStack() as stack:
            addresses = []
            for host in hosts:
                transport = stack.enter_context(closing(await self._listen(host, port)))
                addresses.append(transport.get_extra_info("sockname")[:2])
            stack.callback(asyncio.create_task(self._report(*addresses[0])).cancel)
            await self._keep_forwarding()

    async def _listen(self, host: str, port: int) -> asyncio.DatagramTransport:
        try:
            transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(lambda: self, (host, port))
        except (OSError, UnicodeError) as error:
            busy = getattr(error, "errno", None) == errno.EADDRINUSE
            reason = "another program has that port" if busy else "not an address of this machine"
            raise CoachError(f"cannot listen on {host}:{port}: {reason}") from None
        with suppress(OSError):
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 * 1024**2)
        return transport

    def datagram_received(self, data: bytes, sender: Address) -> None:
        """Queue the frames in a datagram. A malformed one is counted, and costs nothing else."""
        if not self._sender.admits(sender[:2], monotonic()):
            return
        try:
            self._queue(self._device.feed(data))
            self._sender.heard(sender[:2], monotonic())
        except MessageError as error:
            self._malformed, self._skipped = str(error), self._skipped + 1
        if self._timeout:
            self._timeout.cancel()
        self._timeout = asyncio.get_running_loop().call_later(POSE_TIMEOUT, lambda: self._queue(self._device.flush()))

    def _queue(self, frames: list[Frame]) -> None:
        """Time goes by the device's clock while that runs on, and by ours where it is absent or leaps."""
        for frame in frames:
            now, step = monotonic(), frame.t - self._device_stamp
            if math.isnan(self._stamp):
                self._stamp = frame.t if math.isfinite(frame.t) else 0.0
            else:
                waited = now - self._frame_at
                self._stamp += step if 1e-3 < step < waited + 0.5 else max(waited, 2e-3)
            self._device_stamp, self._frame_at, self._count = frame.t, now, self._count + 1
            extra = None if frame.extra is None else frame.extra.round(5)
            self._frames.append((now, Frame(round(self._stamp, 6), frame.joints.round(5), extra)))
            self._ready.set()

    async def _keep_forwarding(self) -> None:
        accepted = False
        while True:
            try:
                async with open_link(self._url, self._dancer) as link:
                    await begin(link, self._start)
                    self._link, accepted = link, True
                    await self._forward(link)
            except CoachError as error:
                if not accepted and not isinstance(error, LinkError):
                    raise
                self._trouble = str(error)
            self._link = None
            await asyncio.sleep(RETRY)

    async def _forward(self, link: Link) -> None:
        ended = asyncio.create_task(_until_ended(link, self._show))
        ended.add_done_callback(lambda _: self._ready.set())
        try:
            while not ended.done():
                await self._ready.wait()
                self._ready.clear()
                while self._frames and not ended.done():
                    arrived, frame = self._frames.popleft()
                    if monotonic() - arrived < STALE:
                        await link.send(encode_event(frame))
            raise LinkError(ended.result())
        finally:
            ended.cancel()

    def _advice(self, host: str, port: int) -> str:
        if not ipaddress.ip_address(host).is_loopback:
            return self._device.advice
        return (
            f"{self._device.advice}. Only programs on this machine can reach {host}: to hear a phone or another "
            f"computer, add --listen 0.0.0.0:{port} and aim it at this machine's address on your network"
        )

    def _about_others(self) -> str:
        if self._sender.ignored is None:
            return ""
        return f"Ignoring a second sender at {self._sender.ignored[0]}, which needs a bridge and a port of its own. "

    async def _report(self, host: str, port: int) -> None:
        address = f"{host}:{port}"
        began = counted_at = monotonic()
        self._show(f"Listening on {address}.", "")
        while True:
            await asyncio.sleep(1)
            now = monotonic()
            rate, self._count, counted_at = self._count / (now - counted_at), 0, now
            figures = f"{rate:.0f} frames a second" + f", {self._skipped} malformed datagrams skipped" * bool(
                self._skipped
            )
            if trouble := self._link.trouble if self._link else self._trouble:
                self._show(f"Reconnecting: {trouble}", f"({figures})")
            elif now - self._frame_at < SILENCE:
                self._show(f"{self._about_others()}Forwarding {self._dancer} to {public_part(self._url)}:", figures)
            elif now - began > SILENCE:
                cure = f"What arrives is unusable: {self._malformed}" if self._malformed else self._advice(host, port)
                self._show(f"No frames on {address}. {cure}.", "")


async def _until_ended(link: Link, show: Callable[[str, str], None]) -> str:
    """Why the take is over."""
    try:
        while True:
            reply = await link.reply()
            if isinstance(reply, Refusal) and reply.warning:
                show(f"{reply.message}.", "")
            if link.direct and (
                (isinstance(reply, Refusal) and reply.no_take) or (isinstance(reply, TakeStatus) and not reply.live)
            ):
                return "the server ended the take"
    except LinkError as error:
        return str(error)
