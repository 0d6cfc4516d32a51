"""Lessons, over HTTP. The page plays each step, and says how it went."""

from collections import OrderedDict

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api import Learned, LessonMove
from coach.errors import StorageError
from coach.lesson.memory import Memory, parts_of
from coach.lesson.plan import Lesson
from coach.library.manifests import Manifest, detail_of
from coach.names import checked_name
from coach.server.live.studio import Studio
from coach.server.routes.http import answer, body_of, studio_of

#: Sittings that are kept in mind. One that is forgotten begins again from what has been learned.
MOST_SITTINGS = 500


async def _memory(studio: Studio, dancer: str, manifest: Manifest) -> Memory:
    detail = detail_of(manifest, await studio.references.reference(manifest))
    marks = await studio.workers.disk(studio.library.lessons.marks, dancer, manifest)
    return Memory(parts_of(detail.phrases, detail.dancing), marks)


class Sittings:
    """The lessons that are going on, by dancer and dance."""

    def __init__(self) -> None:
        self._lessons: OrderedDict[tuple[str, str], tuple[Lesson, Manifest]] = OrderedDict()
        self.routes = [
            Route("/api/references/{id}/lesson", self._learned),
            Route("/api/references/{id}/lesson", self._move, methods=["POST"]),
        ]

    async def _learned(self, request: Request) -> Response:
        studio = studio_of(request)
        manifest = await studio.references.manifest(request.path_params["id"])
        memory = await _memory(studio, request.query_params.get("dancer", ""), manifest)
        return answer(Learned(manifest.id, memory.share(learned=True), memory.share(learned=False)))

    async def _move(self, request: Request) -> Response:
        studio, asked = studio_of(request), await body_of(request, LessonMove)
        current = await studio.references.manifest(request.path_params["id"])
        key = checked_name(asked.dancer, "a dancer's"), current.id
        if asked.move == "begin" or key not in self._lessons:
            lesson = Lesson(await _memory(studio, key[0], current), asked.level)
            self._lessons[key] = lesson, current
            if len(self._lessons) > MOST_SITTINGS:
                self._lessons.popitem(last=False)
            return answer(lesson.turn())
        self._lessons.move_to_end(key)
        lesson, manifest = self._lessons[key]
        lesson.level = asked.level
        if asked.move != "danced":
            return answer(lesson.skip() if asked.move == "skip" else lesson.back())
        turn = lesson.danced(asked.report)
        try:
            if asked.report and studio.recording:
                await studio.workers.disk(studio.library.lessons.keep, key[0], manifest, lesson.memory.marks)
        except StorageError as error:
            turn.remark += f". But I {error}"
        return answer(turn)
