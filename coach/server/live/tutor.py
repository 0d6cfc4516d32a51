"""A lesson on one socket. The page plays each step and ends it with a `lap`, and is sent the next turn."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable
from contextlib import suppress

from msgspec.structs import replace

from coach.api.lessons import LessonMove, LessonTurn
from coach.lesson.clips import clips_for
from coach.lesson.memory import Memory
from coach.lesson.plan import Lesson
from coach.lesson.sitting import Sitting, begin
from coach.library.manifests import Manifest
from coach.messages import Clock, Lap, Report, Start, Stop, encode
from coach.server.live.outbox import Outbox
from coach.server.live.studio import Studio
from coach.server.own_paths import without_paths
from coach.words import say

#: Seconds to wait for a pass's report, which may come from another server.
LONGEST_REPORT = 5.0

Order = Start | Clock | Lap | Stop
#: Gives an order to the dancer's take, wherever that is coached.
PassOn = Callable[[Order], Awaitable[object]]


class Tutor:
    """It does nothing until the socket has sent a `LessonMove`."""

    def __init__(self, studio: Studio, dancer: str, outbox: Outbox) -> None:
        self._studio = studio
        self._dancer = dancer
        self._outbox = outbox
        #: The last move, whose settings hold, and the last turn that was sent.
        self._asked: LessonMove | None = None
        self._turn: LessonTurn | None = None

    async def hear(self, message: LessonMove | Order, pass_on: PassOn) -> None:
        """Take a move, or the lap that ends the page's pass. Anything else is for the dancer's take."""
        if isinstance(message, LessonMove):
            await self._move(message)
        elif isinstance(message, Lap) and self._asked and self._turn and message.id == self._turn.pass_id:
            await self._lap(message, self._asked, self._turn, pass_on)
        else:
            await pass_on(message)

    async def _move(self, asked: LessonMove) -> None:
        sittings, before = self._studio.sittings, self._asked
        manifest = await self._studio.references.manifest(asked.reference)
        new_visit = before is None or (before.reference, before.minutes) != (asked.reference, asked.minutes)
        async with sittings.lock(self._dancer, manifest):
            memory, sitting = await sittings.open(self._dancer, manifest)
            if asked.move == "again":
                memory.forget()
            if sitting is None or _begins_afresh(asked, sitting, new_visit=new_visit):
                lesson = _lesson(memory, _begin(memory, manifest, revising=asked.move == "revise"), asked)
                turn = lesson.turn()
            else:
                if new_visit:
                    sitting.begin_visit()
                lesson = _lesson(memory, sitting, asked)
                turn = {"skip": lesson.skip, "back": lesson.back}.get(asked.move, lesson.turn)()
            self._asked = asked
            await self._send(replace(turn, answers=asked.id), manifest, lesson, asked, afresh=asked.move == "again")

    async def _lap(self, lap: Lap, asked: LessonMove, given: LessonTurn, pass_on: PassOn) -> None:
        sittings = self._studio.sittings
        report = None
        if given.scored:
            report = await self._report_on(replace(lap, stretch=(given.step.start, given.step.end)), pass_on)
        manifest = await self._studio.references.manifest(asked.reference)
        async with sittings.lock(self._dancer, manifest):
            memory, sitting = await sittings.open(self._dancer, manifest)
            lesson = _lesson(memory, sitting or _begin(memory, manifest, revising=False), asked)
            turn = lesson.danced(report) if lesson.pass_id == lap.id else lesson.turn()
            await self._send(replace(turn, answers=given.pass_id), manifest, lesson, asked, afresh=False)

    async def _report_on(self, lap: Lap, pass_on: PassOn) -> Report | None:
        channel = self._studio.channels.get(self._dancer)
        if channel is None:
            return None
        with channel.expecting(lap) as report, suppress(TimeoutError):
            await pass_on(lap)
            async with asyncio.timeout(LONGEST_REPORT):
                return await report
        return None

    async def _send(
        self, turn: LessonTurn, manifest: Manifest, lesson: Lesson, asked: LessonMove, *, afresh: bool
    ) -> None:
        studio = self._studio
        store = studio.recording and asked.record
        problem = await studio.sittings.keep(self._dancer, manifest, lesson, store=store, afresh=afresh)
        if problem and turn.saying:
            reason = without_paths(str(problem), studio.library.folder)
            turn.saying = say("lesson.not_kept", remark=turn.saying, problem=reason)
        self._turn = turn
        self._outbox.put(encode(turn), perishable=False)


def _begins_afresh(asked: LessonMove, sitting: Sitting, *, new_visit: bool) -> bool:
    if asked.move == "resume":
        return sitting.ahead[0].stage == "done" or (new_visit and sitting.closing)
    return asked.move not in ("skip", "back")


def _begin(memory: Memory, manifest: Manifest, *, revising: bool) -> Sitting:
    clips = clips_for(memory.parts, manifest.stretches, manifest.window.start)
    return begin(memory, secrets.token_hex(4), revising=revising, clips=clips)


def _lesson(memory: Memory, sitting: Sitting, asked: LessonMove) -> Lesson:
    return Lesson(memory, sitting, asked.minutes, judging=asked.judging)
