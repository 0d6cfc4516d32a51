"""All that one server holds: its references, its dancers and their viewers."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from msgspec.structs import replace

from coach.api.takes import DancerSummary
from coach.errors import BusyError, CoachError, MessageError, NotFoundError
from coach.library.library import Library
from coach.library.links import LinkedPupil
from coach.messages import Clock, Lap, Start, Stop
from coach.server.jobs.workers import Workers
from coach.server.limits import Limits
from coach.server.live.channel import Channel, FrameSource
from coach.server.live.load import Load
from coach.server.live.outbox import Outbox
from coach.server.live.peers import Peers
from coach.server.live.recorder import Recorder
from coach.server.live.sittings import Sittings
from coach.server.permissions import Permissions
from coach.server.pupils_copies import PupilsCopies
from coach.server.quota import room_for
from coach.server.reference_cache import ReferenceCache
from coach.server.video_jobs import VideoJobs
from coach.words import say

log = logging.getLogger("coach")

#: Seconds. A journal with no results that nobody has written to for this long was cut short.
ABANDONED = 5.0


class Studio:
    """Joins senders to viewers by the dancer's name."""

    def __init__(self, library: Library, *, recording: bool = True, limits: Limits | None = None) -> None:
        self.library = library
        self.recording = recording
        #: Why no takes are kept, if they should be.
        self.unkept_because: str | None = None
        self.limits = limits or Limits()
        self.workers = Workers()
        self.references = ReferenceCache(library, self.workers)
        self.copies = PupilsCopies(library, self.workers)
        self.recorder = Recorder(library, self.workers)
        self.sittings = Sittings(library, self.references, self.workers)
        self.jobs = VideoJobs(library, self.references, self.workers, self.limits)
        self.permissions = Permissions(library, self.workers, self.jobs)
        self.peers: Peers | None = None
        self.channels: dict[str, Channel] = {}
        self.load = Load()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Record takes during the block, and finish any that are open at its end."""
        works = self.recorder.run(), self.load.run(), self._keep_recovering(), self.jobs.run()
        tasks = [asyncio.create_task(work) for work in works]
        try:
            yield
        finally:
            self.finish_takes()
            for task in tasks:
                task.cancel()
            await self.recorder.flush()
            await asyncio.wait(tasks[-1:])
            self.workers.close()

    def finish_takes(self) -> None:
        """End every take."""
        for channel in list(self.channels.values()):
            if channel.sender:
                channel.sender.close("the server is stopping")

    async def room_for(self, pupil: LinkedPupil) -> int:
        """The bytes that a pupil may still store."""
        await self.recorder.flush()
        return await self.workers.read(room_for, pupil, self.library, self.limits)

    def channel(self, dancer: str) -> Channel:
        """The channel of this name, which lasts while it has a sender or a viewer."""
        if dancer not in self.channels:
            self.channels[dancer] = Channel(dancer, self.peers)
        return self.channels[dancer]

    def choice(self, dancer: str) -> Start | None:
        """What a viewer chose for this dancer to dance."""
        return self.channels[dancer].choice if dancer in self.channels else None

    def claim(self, sender: FrameSource) -> Channel:
        """Make `sender` the one source of its dancer's frames. It displaces another only if that is silent."""
        channel = self.channels.get(sender.dancer)
        holder = channel.sender if channel else None
        if channel and holder is sender:
            return channel
        if holder and time.monotonic() - holder.heard_at > self.limits.silence:
            holder.close(f"another sender has taken over as {sender.dancer!r}")
        elif holder or (self.peers and self.peers.coaches(sender.dancer)):
            raise MessageError(say("error.name_taken", name=sender.dancer))
        if len(self.load.dancers) >= self.limits.dancers:
            raise BusyError(say("error.full", count=self.limits.dancers))
        if self.load.full:
            raise BusyError(say("error.busy", count=len(self.load.dancers)))
        channel = self.channel(sender.dancer)
        channel.sender = sender
        self.load.join(sender.dancer)
        self._changed(channel)
        return channel

    def release(self, sender: FrameSource) -> None:
        """Free the name that `sender` claimed."""
        channel = self.channels[sender.dancer]
        channel.sender = None
        self.load.leave(sender.dancer)
        self._changed(channel)

    def watch(self, dancer: str, viewer: Outbox) -> None:
        """Add a viewer, whether or not the dancer has started."""
        self.channel(dancer).join(viewer)
        self._changed(self.channels[dancer])

    def unwatch(self, dancer: str, viewer: Outbox) -> None:
        """Remove a viewer."""
        self.channels[dancer].viewers.remove(viewer)
        self._changed(self.channels[dancer])

    async def steer(
        self, dancer: str, message: Start | Clock | Lap | Stop, viewer_skew: float, owner: str | None
    ) -> None:
        """Act on a viewer's message for a dancer whose frames come from somewhere else."""
        if sender := self.channel(dancer).sender:
            await sender.steer(message, viewer_skew, owner)
        elif self.peers and self.peers.coaches(dancer):
            if isinstance(message, Start) and message.reference:  # a slug may mean another dance there
                message = replace(message, reference=(await self.references.manifest(message.reference)).id)
            self.peers.steer(dancer, message, viewer_skew, owner)
        else:
            raise MessageError(say("error.no_bridge", name=dancer))

    async def disown(self, dancer: str, owner: str) -> None:
        """A viewer has left: end the take that it owns, if any. The dancer's frames are still shown."""
        channel = self.channels.get(dancer)
        if channel and channel.owner == owner:
            channel.choice = channel.owner = None
            if channel.sender:
                with suppress(CoachError):
                    await channel.sender.steer(Stop(), 0.0, None)

    def dancers(self) -> list[DancerSummary]:
        """The dancers whom this server is coaching."""
        return [
            summary for channel in self.channels.values() if channel.sender and (summary := channel.sender.summary())
        ]

    def _changed(self, channel: Channel) -> None:
        if not channel.sender and not channel.viewers:
            del self.channels[channel.dancer]
        if self.peers:
            self.peers.watching(channel.dancer, bool(channel.viewers))

    async def _keep_recovering(self) -> None:
        await asyncio.sleep(0.5)
        while True:
            self.recorder.unjudged.clear()
            await self._recover()
            await self.recorder.unjudged.wait()

    async def _recover(self) -> None:
        """Work out the results of takes that a crash cut short, or that were not coached whole."""
        try:
            unfinished = await self.workers.read(self.library.takes.unfinished)
        except (CoachError, OSError) as error:
            log.warning("%s", error)
            return
        for take_id in unfinished:
            try:
                if self.recorder.is_open(take_id):
                    continue
                written = await self.workers.read(self._written, take_id)
                await asyncio.sleep(min(max(written + ABANDONED - time.time(), 0), ABANDONED))
                if await self.workers.read(self._written, take_id) == written:
                    await self.workers.compute(self.library.recover, take_id)
            except (NotFoundError, FileNotFoundError):
                pass  # it has been deleted meanwhile
            except Exception as error:
                log.warning("Take %s has no score: %s", take_id, error, exc_info=not isinstance(error, CoachError))

    def _written(self, take_id: str) -> float:
        takes = self.library.takes
        return (takes.journal(take_id) if takes.journal(take_id).exists() else takes.path(take_id)).stat().st_mtime
