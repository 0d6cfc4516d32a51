"""Lessons, over HTTP. The page plays each step, and the server says what came of it."""

import asyncio
import secrets
from collections import OrderedDict
from datetime import date
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.lessons import Learned, LessonMove, LessonTurn
from coach.errors import StorageError
from coach.lesson.clips import clips_for
from coach.lesson.memory import Memory, parts_of
from coach.lesson.plan import Lesson, Sitting, begin
from coach.library.erasing import Erasure
from coach.library.manifests import Manifest
from coach.protocol.names import checked_name
from coach.server.live.studio import Studio
from coach.server.plain_words import without_paths
from coach.server.routes.http import answer, body_of, studio_of
from coach.words import say

#: Lessons that are only kept in mind, since they are not to be stored.
MOST_SITTINGS = 500


class Sittings:
    """The lessons that are going on, by dancer and dance."""

    def __init__(self) -> None:
        #: Those that could not be stored, with the revision of the dance that each is for.
        self._unstored: OrderedDict[tuple[str, str], tuple[Memory, Sitting, int]] = OrderedDict()
        self._locks: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()
        self.routes = [
            Route("/api/references/{id}/lesson", self._learned),
            Route("/api/references/{id}/lesson", self._move, methods=["POST"]),
        ]

    def erase(self, erasure: Erasure) -> None:
        """Forget the lessons of a dancer or a dance that is being deleted."""
        for dancer, reference in list(self._unstored):
            if dancer == erasure.dancer or reference == erasure.reference:
                del self._unstored[dancer, reference]

    def rename(self, dancer: str, name: str) -> None:
        """Keep a dancer's lessons in mind under their new name."""
        for key in [key for key in self._unstored if key[0] == dancer]:
            self._unstored[name, key[1]] = self._unstored.pop(key)

    async def _open(self, studio: Studio, dancer: str, manifest: Manifest) -> tuple[Memory, Sitting | None]:
        memory, sitting, revision = self._unstored.get((dancer, manifest.id), (None, None, None))
        if memory and revision == manifest.parts_revision:
            return memory, sitting
        parts = parts_of(await studio.references.reference(manifest))
        marks, sitting = await studio.workers.disk(studio.library.lessons.open, dancer, manifest)
        return Memory(parts, marks, date.today().toordinal()), sitting

    async def _learned(self, request: Request) -> Response:
        studio = studio_of(request)
        manifest = await studio.references.manifest(request.path_params["id"])
        key = request.query_params.get("dancer", ""), manifest.id
        if key not in self._unstored and not await studio.workers.read(studio.library.lessons.has, *key):
            return answer(Learned(manifest.id, 0, 0))  # without building the reference
        memory, _ = await self._open(studio, key[0], manifest)
        shares = memory.share(learned=True), memory.share(learned=False), memory.share_due()
        return answer(Learned(manifest.id, *shares, memory.by_heart))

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
            clips = clips_for(memory.parts, manifest.stretches, manifest.origin)
            sitting = begin(memory, secrets.token_hex(4), revising=asked.move == "revise", clips=clips)
        assert sitting is not None
        lesson = Lesson(memory, sitting, asked.level, asked.minutes, walk=asked.walk)
        turn = lesson.turn() if fresh else _take(lesson, asked, studio)
        problem = await self._keep(studio, dancer, manifest, lesson, stored=studio.recording and asked.record)
        if problem and turn.saying:
            reason = without_paths(str(problem), studio.library.folder)
            turn.saying = say("lesson.not_kept", remark=turn.saying, problem=reason)
            turn.remark = turn.saying.text
        return turn

    async def _keep(
        self, studio: Studio, dancer: str, manifest: Manifest, lesson: Lesson, *, stored: bool
    ) -> StorageError | None:
        key, problem = (dancer, manifest.id), None
        self._unstored.pop(key, None)
        if stored:
            try:
                keep = studio.library.lessons.keep
                await studio.workers.disk(keep, dancer, manifest, lesson.memory.marks, lesson.sitting)
                return None
            except StorageError as error:
                problem = error
        self._unstored[key] = lesson.memory, lesson.sitting, manifest.parts_revision
        if len(self._unstored) > MOST_SITTINGS:
            self._unstored.popitem(last=False)
        return problem


def _take(lesson: Lesson, asked: LessonMove, studio: Studio) -> LessonTurn:
    """A pass that is not the present one changes nothing, so one that is told twice counts once."""
    if asked.move == "skip":
        return lesson.skip()
    if asked.move == "back":
        return lesson.back()
    if asked.move == "resume" or asked.pass_id not in (None, lesson.pass_id):
        return lesson.turn()
    return lesson.danced(studio.lap_of(asked.dancer, asked.pass_id) if asked.pass_id else asked.report)
