"""Lessons, over HTTP. The page plays each step, and the server says what came of it."""

import asyncio
import secrets
from collections import OrderedDict
from datetime import date
from typing import NamedTuple
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.lessons import Learned, LessonMove, LessonTurn
from coach.errors import StorageError
from coach.lesson.clips import clips_for
from coach.lesson.memory import Mark, Memory, parts_of
from coach.lesson.plan import Lesson, Sitting, begin
from coach.library.erasing import Erasure
from coach.library.lessons import edition_of
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.protocol.names import checked_name
from coach.server.live.studio import Studio
from coach.server.plain_words import without_paths
from coach.server.routes.http import answer, body_of, studio_of
from coach.words import say

#: Lessons that are only kept in mind, since they are not to be stored.
MOST_SITTINGS = 500


class _InMind(NamedTuple):
    """A lesson, with the edition of the dance that it is for."""

    memory: Memory
    sitting: Sitting
    edition: str


class Sittings:
    """The lessons that are going on, by dancer and dance."""

    def __init__(self) -> None:
        #: Those that are not on the disk, by the dancer's name and the dance's id.
        self._in_mind: OrderedDict[tuple[str, str], _InMind] = OrderedDict()
        self._locks: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()
        self.routes = [
            Route("/api/references/{id}/lesson", self._learned),
            Route("/api/references/{id}/lesson", self._move, methods=["POST"]),
        ]

    def erase(self, erasure: Erasure) -> None:
        """Forget the lessons of a dancer or a dance that is being deleted."""
        for dancer, dance in list(self._in_mind):
            if dancer == erasure.dancer or dance == erasure.dance:
                del self._in_mind[dancer, dance]

    def rename(self, dancer: str, name: str) -> None:
        """Keep a dancer's lessons in mind under their new name."""
        for key in [key for key in self._in_mind if key[0] == dancer]:
            self._in_mind[name, key[1]] = self._in_mind.pop(key)

    async def _open(self, studio: Studio, dancer: str, manifest: Manifest) -> tuple[Memory, Sitting | None]:
        known = self._in_mind.get((dancer, manifest.id))
        if known and known.edition == edition_of(manifest):
            return known.memory, known.sitting
        parts = parts_of(await studio.references.reference(manifest))
        marks, sitting = await studio.workers.read(_stored, studio.library, dancer, manifest)
        return Memory(parts, marks, date.today().toordinal()), sitting

    async def _learned(self, request: Request) -> Response:
        studio = studio_of(request)
        manifest = await studio.references.manifest(request.path_params["id"])
        dancer = checked_name(request.query_params.get("dancer", ""), "a dancer's")
        marks, _ = await studio.workers.read(_stored, studio.library, dancer, manifest)
        if not marks and (dancer, manifest.id) not in self._in_mind:
            return answer(Learned(0, 0))  # without building the reference
        memory, _ = await self._open(studio, dancer, manifest)
        shares = memory.share(learned=True), memory.share(learned=False), memory.share_due()
        return answer(Learned(*shares, memory.by_heart))

    async def _move(self, request: Request) -> Response:
        studio, asked = studio_of(request), await body_of(request, LessonMove)
        manifest = await studio.references.manifest(request.path_params["id"])
        dancer = checked_name(asked.dancer, "a dancer's")
        async with self._locks.setdefault((dancer, manifest.id), asyncio.Lock()):
            return answer(await self._turn(studio, dancer, manifest, asked))

    async def _turn(self, studio: Studio, dancer: str, manifest: Manifest, asked: LessonMove) -> LessonTurn:
        memory, sitting = await self._open(studio, dancer, manifest)
        if asked.move == "again":
            memory.forget()
        over = asked.move == "resume" and sitting is not None and sitting.ahead[0].stage == "done"
        if fresh := sitting is None or over or asked.move in ("begin", "revise", "again"):
            clips = clips_for(memory.parts, manifest.stretches, manifest.window.start)
            sitting = begin(memory, secrets.token_hex(4), revising=asked.move == "revise", clips=clips)
        assert sitting is not None
        lesson = Lesson(memory, sitting, asked.level, asked.minutes)
        turn = lesson.turn() if fresh else _take(lesson, asked, studio)
        problem = await self._keep(studio, dancer, manifest, lesson, asked)
        if problem and turn.saying:
            reason = without_paths(str(problem), studio.library.folder)
            turn.saying = say("lesson.not_kept", remark=turn.saying, problem=reason)
        return turn

    async def _keep(
        self, studio: Studio, dancer: str, manifest: Manifest, lesson: Lesson, asked: LessonMove
    ) -> StorageError | None:
        key, problem = (dancer, manifest.id), None
        self._in_mind.pop(key, None)
        if studio.recording and asked.record:
            try:
                await studio.workers.disk(
                    _store, studio.library, dancer, manifest, lesson, afresh=asked.move == "again"
                )
                return None
            except StorageError as error:
                problem = error
        self._in_mind[key] = _InMind(lesson.memory, lesson.sitting, edition_of(manifest))
        if len(self._in_mind) > MOST_SITTINGS:
            self._in_mind.popitem(last=False)
        return problem


def _stored(library: Library, dancer: str, manifest: Manifest) -> tuple[list[Mark], Sitting | None]:
    return library.lessons.open(library.dancers.ids_named(dancer), manifest)


def _store(library: Library, dancer: str, manifest: Manifest, lesson: Lesson, *, afresh: bool) -> None:
    library.dancers.meet(dancer)
    ids = library.dancers.ids_named(dancer)
    library.lessons.keep(ids, manifest, lesson.memory.new_marks, lesson.sitting, afresh=afresh)


def _take(lesson: Lesson, asked: LessonMove, studio: Studio) -> LessonTurn:
    """A pass that is not the present one changes nothing, so one that is told twice counts once."""
    if asked.move == "skip":
        return lesson.skip()
    if asked.move == "back":
        return lesson.back()
    if asked.move == "resume" or asked.pass_id not in (None, lesson.pass_id):
        return lesson.turn()
    return lesson.danced(studio.lap_of(checked_name(asked.dancer, "a dancer's"), lesson.pass_id))
