"""A take that is being danced now."""

import logging
import math
from time import monotonic

from msgspec.structs import replace

from coach.api.takes import DancerSummary
from coach.errors import MessageError, StreamWarning
from coach.formats.frames import FrameReader
from coach.library.manifests import Manifest
from coach.messages import Clock, Feedback, Lap, PoseFrame, Report, Start, TakeStatus, advice_on, encode, notice
from coach.motion.motion import Frame
from coach.practice.practice import Practice
from coach.practice.whole_take import practice_for
from coach.reference.reference import Reference
from coach.server.live.channel import Channel
from coach.server.live.clock_skew import ClockSkew
from coach.server.live.load import RULES, Load
from coach.server.live.recorder import NO_ROOM, Journal, Recorder, Result
from coach.words import say

log = logging.getLogger("coach")

#: A sender whose stamps run this many times faster than time is replaying. It can wait, so is never passed over.
REPLAY_PACE = 2.0
#: Seconds between messages to the viewers of a take whose frames are being passed over.
TELL_EVERY = 0.5
#: Seconds without a frame after which the Live page says so.
NO_SIGNAL = 2.0
BUSY = notice("busy", say("notice.busy"))
LABELLING = notice("sensors", say("notice.sensors"))


class LiveTake:
    """Feeds frames to a practice, a journal and a channel. With no reference it only shows the dancer."""

    def __init__(self, channel: Channel, start: Start, most_fps: int, load: Load) -> None:
        self.start = start
        self.manifest: Manifest | None = None
        self.reference: Reference | None = None
        #: The music's last known reading, for a server that has to take over.
        self.clock: Clock | None = None
        #: How the sender's clock stands to ours.
        self.skew = ClockSkew()
        self._channel = channel
        self._reader = FrameReader(start)
        self._practice: Practice | None = None
        self._journal: Journal | None = None
        self._recorder: Recorder | None = None
        self._status = TakeStatus(channel.dancer, replace(start, sensor=self._reader.sensor), live=True)
        self._frames = 0
        self._framed_at = monotonic()
        self._warned = False
        self._load, self._began = load, math.inf
        #: Frames that were passed over: in all, before the last lap, and since the viewers were told; and when.
        self._passed_over = self._passed_at_lap = self._untold = 0
        self._told_at = -math.inf
        self._most_fps = most_fps
        self._second, self._in_second = -math.inf, 0

    def coach(self, manifest: Manifest, reference: Reference) -> None:
        """Give the take its reference. Call before `begin`."""
        self.manifest, self.reference = manifest, reference
        self._status.dance = manifest.id
        self._practice = practice_for(reference, self.start, self._reader.sensor)

    def record(self, recorder: Recorder, manifest: Manifest, room: float) -> None:
        """Keep the take, as far as it fits in `room` bytes. Call before `begin`."""
        if room <= 0:
            self.go_unrecorded(NO_ROOM)
            return
        self._recorder = recorder
        self._journal = recorder.open(self._channel.dancer, self.start, manifest, self._recording_failed)
        self._journal.room = room
        self._status.id = self._journal.id

    def go_unrecorded(self, problem: str | None) -> None:
        """Say why the take is not kept, if it should be. Call before `begin`."""
        self._status.problem = problem

    def begin(self) -> None:
        """Tell the viewers."""
        self._channel.tell(self._status)

    def summary(self) -> DancerSummary:
        """What the Live page shows of the take."""
        feedback, phrase = self._channel.feedback, None
        if self.reference and feedback and feedback.phrase is not None:
            phrase = self.reference.phrases[feedback.phrase].name
        dance = self.manifest.name if self.manifest else None
        return DancerSummary(self._status, feedback, dance, phrase, silent=monotonic() - self._framed_at > NO_SIGNAL)

    def frame(self, message: PoseFrame, text: str, *, labelling: bool) -> None:
        """Coach one frame, whose message was `text`. While `labelling`, it is of sensors yet to be told apart."""
        now = monotonic()
        frame = self._reader.read(message)
        if self._second < frame.t < self._second + 1:
            self._in_second += 1
            if self._in_second >= self._most_fps:
                raise MessageError(f'more than {self._most_fps} frames in a second; send fewer, with "t" in seconds')
        elif frame.t != self._second:
            self._second, self._in_second = frame.t, 0
        if message.t is not None:
            self.skew.note(message.t, now)
            if self.clock is None:
                self.clock = Clock(message.t, 0)
        self._frames += 1
        self._framed_at = now
        if self._frames == RULES.new_frames:
            self._load.new.discard(self._channel.dancer)
        if self._journal:
            self._journal.lines.append(text.replace("\n", " ").replace("\r", " "))
        self._began = min(self._began, now)
        if self._practice and self._practice.seconds > REPLAY_PACE * (now - self._began + 1):
            self._coach(frame, message.t, labelling=labelling)
            self._load.replayed_seconds += monotonic() - now
        else:
            if self._load.coaches(self._channel.dancer, now):
                self._coach(frame, message.t, labelling=labelling)
            else:
                self._pass_over(frame, message.t)
            self._load.live_seconds += monotonic() - now
        if self._practice and self._practice.warning and not self._warned:
            self._warned = True
            raise StreamWarning(self._practice.warning)

    def _coach(self, frame: Frame, t: float | None, *, labelling: bool) -> None:
        feedback = self._practice.step(frame) if self._practice else Feedback(t, "waiting")
        if labelling:
            feedback = replace(feedback, cue=LABELLING)
        if self._untold:
            feedback, self._untold = replace(feedback, passed_over=self._untold), 0
        self._channel.show(feedback, frame.joints)

    def _pass_over(self, frame: Frame, t: float | None) -> None:
        if self._practice:
            self._practice.pass_over(frame.t)
        self._passed_over, self._untold = self._passed_over + 1, self._untold + 1
        if monotonic() - self._told_at > TELL_EVERY:
            self._channel.show(Feedback(t, "waiting", cue=BUSY, passed_over=self._untold), frame.joints)
            self._untold, self._told_at = 0, monotonic()

    def _noting_busy(self, report: Report, frames: int) -> Report:
        if not frames:
            return report
        advice = advice_on(say("advice.busy_kept" if self._journal else "advice.busy", frames=frames))
        return replace(report, passed_over=frames, practise=[advice, *report.practise[:2]])

    def sync(self, clock: Clock) -> None:
        """Take a reading of the music's clock, on the sender's time."""
        self.clock = clock
        if self._practice:
            self._practice.sync(clock)
        if self._journal:
            self._journal.lines.append(encode(clock).decode())

    def lap(self, lap: Lap) -> None:
        """Report on the pass that has just ended."""
        if self._practice:
            report = self._noting_busy(self._practice.lap(lap.stretch), self._passed_over - self._passed_at_lap)
            self._passed_at_lap = self._passed_over
            self._channel.tell(replace(report, lap_id=lap.id))

    def end(self) -> Report | None:
        """Finish the take, and tell the viewers how it went. It raises nothing, and always closes the journal."""
        report = None
        try:
            report = (
                self._noting_busy(self._practice.report(), self._passed_over)
                if self._practice and self._frames
                else None
            )
        except Exception:
            log.exception("Could not report on the take of %r.", self._channel.dancer)
        if self._practice and self._recorder and self._journal:
            whole = None if self._passed_over else report
            self._recorder.close(self._journal, Result(self._frames, self._practice.seconds, whole))
        self._status = replace(self._status, live=False, id=self._status.id if self._frames else None)
        if report:
            self._channel.tell(report)
        self._channel.tell(self._status)
        return report

    def _recording_failed(self, problem: str) -> None:
        current = self._channel.status is self._status
        self._journal = None
        self._status = replace(self._status, id=None, problem=problem)
        if current:
            self._channel.tell(self._status)
