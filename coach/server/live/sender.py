"""One source of frames, whatever carries its messages."""

import asyncio
import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from msgspec.structs import replace

from coach.api.takes import DancerSummary
from coach.errors import BusyError, CoachError, MessageError, NoTakeError, StreamWarning
from coach.formats.sensors.stream import SensorStream, sensor_names
from coach.library.links import LinkedPupil
from coach.messages import Clock, Inbound, Lap, PoseFrame, Report, Start, Stop, TakeStatus, decode, encode
from coach.server.live.channel import Channel
from coach.server.live.studio import Studio
from coach.server.live.take import LiveTake

log = logging.getLogger("coach")


class Sender:
    """The protocol's state for one connection: it starts, feeds and ends takes."""

    def __init__(
        self,
        studio: Studio,
        dancer: str,
        reply: Callable[[TakeStatus | Report], None] | None = None,
        pupil: LinkedPupil | None = None,
    ) -> None:
        """`reply` is told when a take of this sender's has started, and its report when it stops.

        The takes of a `pupil` are kept only while they have room.
        """
        self._pupil = pupil
        self.dancer = dancer
        self.take: LiveTake | None = None
        self.heard_at = monotonic()
        self._studio = studio
        self._reply = reply
        self._channel: Channel | None = None
        self._own = Start()
        self._sensors: SensorStream | None = None
        #: Whether it has gone on sending after its start was refused for want of room.
        self.unwanted = False
        self._no_room = False
        self._refusal = 'send {"type": "start", "reference": ...} before any frames'
        self._cause: str | None = None

    def summary(self) -> DancerSummary | None:
        """What the Live page shows of the take, if there is one."""
        return self.take.summary() if self.take else None

    def read(self, data: str | bytes) -> tuple[Inbound, str]:
        """The message in `data`, and its text."""
        text = self.text_of(data)
        return decode(text), text

    def text_of(self, data: str | bytes) -> str:
        """A message has come, whatever it turns out to be."""
        self.heard_at = monotonic()
        if len(data) > self._studio.limits.message_bytes:
            raise MessageError(f"a message may have at most {self._studio.limits.message_bytes} bytes")
        try:
            return data if isinstance(data, str) else data.decode()
        except UnicodeDecodeError:
            raise MessageError("not JSON: a message is UTF-8 text") from None

    async def receive(self, data: str | bytes) -> bool:
        """Act on one message, and say whether it was light work. A `CoachError` refuses it and changes nothing."""
        return await self.act(*self.read(data))

    async def act(self, message: Inbound, text: str) -> bool:
        """As `receive`, for a message that has been read."""
        if isinstance(message, Start):
            await self.start(message)
        elif isinstance(message, Stop):
            self.close()
        elif self.take is None:
            self.unwanted = self._no_room
            raise NoTakeError(self._refusal, self._cause)
        elif isinstance(message, PoseFrame) and (sensors := self._sensors_in(message)):
            await self._feed_sensors(self.take, sensors, message)
        else:
            self._feed(self.take, message, text)
        return isinstance(message, (PoseFrame, Clock))

    def _sensors_in(self, message: PoseFrame) -> SensorStream | None:
        """The stream of bare sensors that a frame belongs to, if any. It outlasts the take."""
        if self._own.layout or (message.joints and "pelvis" in message.joints):
            return None
        if self._sensors and self._sensors.carries(message):
            return self._sensors
        if names := sensor_names(message):
            self._sensors = SensorStream(names)
        return self._sensors if names else None

    async def _feed_sensors(self, take: LiveTake, sensors: SensorStream, message: PoseFrame) -> None:
        """The journal gets the joints, so that it replays as it was coached; and beside them, the sensors as sent."""
        frame = sensors.read(message)
        line = {"t": frame.t, "joints": frame.joints, "sensors": message.points or message.joints}
        self._feed(take, frame, encode(line).decode(), labelling=not sensors.labelled)
        if sensors.due and (doubtful := await asyncio.to_thread(sensors.label)):
            raise StreamWarning(f"the labels of these sensors are doubtful: {', '.join(doubtful)}")

    def _feed(self, take: LiveTake, message: PoseFrame | Clock | Lap, text: str, *, labelling: bool = False) -> None:
        try:
            if isinstance(message, PoseFrame):
                take.frame(message, text, labelling=labelling)
            elif isinstance(message, Clock):
                take.sync(message)
            else:
                take.lap(message)
        except CoachError:
            raise
        except Exception as error:
            raise self._give_up(error) from None

    async def start(self, start: Start) -> None:
        """Begin a take with the sender's own settings, or if they name no dance, with a viewer's choice."""
        choice = self._studio.choice(self.dancer)
        try:
            await self._begin(_merged(start, choice) if choice and not start.reference else start)
        except CoachError as error:
            self._refusal, self._cause = f"no take has started: {error}", str(error)
            self._no_room = isinstance(error, BusyError)
            raise
        self._own, self._no_room = start, False
        if self._channel and start.reference:
            self._channel.choice = self._channel.owner = None

    async def steer(self, message: Start | Clock | Lap | Stop, viewer_skew: float, owner: str | None) -> None:
        """Act on a viewer's message. `viewer_skew` is our time minus the viewer's.

        A take that is started with an `owner` ends when that viewer leaves.
        """
        if self.take is None or self._channel is None:
            raise MessageError(f"{self.dancer} is not sending frames")
        if isinstance(message, Lap):
            await self.act(message, "")
        elif isinstance(message, Clock):
            if math.isfinite(self.take.skew.seconds):
                await self.act(replace(message, t=message.t + viewer_skew - self.take.skew.seconds), "")
        else:
            choice = message if isinstance(message, Start) else Start()
            await self._begin(_merged(self._own, choice), steered=True)
            self._channel.choice, self._channel.owner = (choice, owner) if choice.reference else (None, None)

    async def _begin(self, start: Start, *, steered: bool = False) -> None:
        """If the new take cannot begin, the one that is going on is left alone."""
        studio = self._studio
        with self._refusing():
            manifest = reference = None
            room = math.inf
            if start.reference:
                manifest, reference = await studio.references.ready(start.reference)
                ability = await studio.workers.read(studio.library.dancers.ability_of, self.dancer)
                start = ability.applied_to(replace(start, reference=manifest.slug))
                if self._pupil:
                    room = await studio.room_for(self._pupil)
            if steered and self.take is None:
                raise MessageError(f"{self.dancer} has stopped sending frames")
            channel = studio.claim(self)
            try:
                take = LiveTake(channel, start, studio.limits.frames_per_second, studio.load)
                if manifest and reference:
                    take.coach(manifest, reference)
            except Exception:
                if self.take is None:
                    studio.release(self)
                raise
        if self.take:
            take.skew = self.take.skew if steered else take.skew
            self.take.end()
        if manifest and studio.recording and start.record:
            take.record(studio.recorder, manifest, room)
        elif manifest and start.record:
            take.go_unrecorded(studio.unkept_because)
        self.take, self._channel = take, channel
        take.begin()
        if self._reply and channel.status:
            self._reply(channel.status)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        """Turn a fault of our own into a refusal of the start."""
        try:
            yield
        except CoachError:
            raise
        except Exception as error:
            log.exception("Could not start a take for %r.", self.dancer)
            raise CoachError(f"coach failed to start this take ({type(error).__name__}); see its log") from None

    def _give_up(self, error: Exception) -> NoTakeError:
        """End a take that has met a fault of our own, since its state can no longer be trusted."""
        log.error("Could not coach %r.", self.dancer, exc_info=error)
        self.close(f"coach failed on this take ({type(error).__name__}) and has ended it; send a new start")
        return NoTakeError(self._refusal)

    def close(self, refusal: str = "the take has stopped; send a new start") -> None:
        """End any take, and free the dancer's name. Later frames are refused with `refusal`."""
        if self.take is None:
            return
        try:
            report = self.take.end()
            if self._reply and self._channel and self._channel.status:
                if report:
                    self._reply(report)
                self._reply(self._channel.status)
        except Exception:
            log.exception("Could not announce the end of the take of %r.", self.dancer)
        self.take = None
        self._refusal, self._cause = refusal, None
        self._studio.release(self)


def _merged(own: Start, choice: Start) -> Start:
    """What to dance, from `choice`; what the frames are like, from the sender's `own`."""
    return replace(
        choice,
        layout=own.layout,
        sensor=own.sensor,
        aspect=own.aspect,
        simulated=own.simulated,
        record=own.record and choice.record,
    )
