"""What each visitor may do. This is the one place that says so, and whatever it does not list is the teacher's alone.

A pupil may look at the dances that are set, dance them, and have their own takes. A neighbour has only the protocol's
sockets.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from copy import copy

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from starlette.types import Receive, Scope, Send

from coach.api.jobs import Job, NewJob
from coach.api.lessons import LessonMove
from coach.errors import CoachError, ForbiddenError
from coach.library.library import Library
from coach.library.links import LinkedPupil
from coach.library.takes import Take
from coach.messages import Refusal, Start, encode
from coach.protocol.names import checked_name
from coach.server.jobs.workers import Workers
from coach.server.signing_in import NEEDS_TOKEN, Local, Visitor, visitor_of
from coach.server.video_jobs import VideoJobs
from coach.words import say

#: What stands for a socket among the methods of HTTP.
SOCKET = "SOCKET"
FOR_NEIGHBOURS = {
    ("GET", "/healthz"),
    (SOCKET, "/ws/capture/{dancer:path}"),
    (SOCKET, "/ws/feedback/{dancer:path}"),
}
#: Each of these holds only as far as all that its address names is the pupil's to see: a dance that is set, and their
#: own take, job and name. A list has only such things in it, and each pupil's uploads are apart from all others.
FOR_PUPILS = FOR_NEIGHBOURS | {
    ("GET", "/api/visit"),
    ("GET", "/api/references"),
    ("GET", "/api/references/{id}"),
    ("GET", "/api/references/{id}/motion"),
    ("GET", "/api/references/{id}/media"),
    ("GET", "/api/references/{id}/picture"),
    ("GET", "/api/references/{id}/poster"),
    ("GET", "/api/references/{id}/showings/{video}"),
    ("GET", "/api/references/{id}/lesson"),
    ("GET", "/api/ability"),
    ("PUT", "/api/ability"),
    ("GET", "/api/progress"),
    ("GET", "/api/takes"),
    ("POST", "/api/takes/deleted"),
    ("GET", "/api/takes/{take}"),
    ("DELETE", "/api/takes/{take}"),
    ("GET", "/api/takes/{take}/film"),
    ("GET", "/api/takes/{take}/take.jsonl"),
    ("GET", "/api/takes/{take}/feedback.csv"),
    ("GET", "/api/takes/{take}/reference"),
    ("GET", "/api/takes/{take}/reference/motion"),
    ("GET", "/api/takes/{take}/reference/media"),
    ("GET", "/api/takes/{take}/reference/picture"),
    ("POST", "/api/uploads/{upload}"),
    ("PUT", "/api/uploads/{upload}/{name:path}"),
    ("DELETE", "/api/uploads/{upload}"),
    ("GET", "/api/jobs"),
    ("POST", "/api/jobs"),
    ("POST", "/api/jobs/{job}"),
    ("DELETE", "/api/jobs/{job}"),
    ("GET", "/api/jobs/{job}/video"),
}
#: These keep one of the server's few workers busy, so each pupil's are answered one at a time.
COSTLY = {
    "/api/progress",
    "/api/references/{id}/poster",
    "/api/takes/deleted",
    "/api/takes/{take}",
    "/api/takes/{take}/take.jsonl",
    "/api/takes/{take}/feedback.csv",
}
NOT_YOURS = say("error.not_yours")
NOT_SET = say("error.not_set")


def sees_job(visitor: Visitor, job: Job) -> bool:
    """A pupil has only those that they asked for."""
    return not isinstance(visitor, LinkedPupil) or job.pupil in visitor.ids


def dancer_meant(visitor: Visitor, named: str | None) -> str | None:
    """Whom a list or a setting is about. For a pupil that is never anyone else, nor everyone."""
    return visitor.name if isinstance(visitor, LinkedPupil) else named


class Permissions:
    """Each check raises a `ForbiddenError`, which is the same whether or not the thing exists."""

    def __init__(self, library: Library, workers: Workers, jobs: VideoJobs) -> None:
        self._library = library
        self._workers = workers
        self._jobs = jobs
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def protected(self, route: Route | WebSocketRoute) -> Route | WebSocketRoute:
        """`route`, with every request to it checked first."""
        app = route.app

        async def checked(scope: Scope, receive: Receive, send: Send) -> None:
            connection = HTTPConnection(scope)
            visitor = visitor_of(connection)
            method = scope.get("method", SOCKET)
            asked = "GET" if method == "HEAD" else method, route.path
            if visitor is Local.TEACHER or (visitor is Local.NEIGHBOUR and asked in FOR_NEIGHBOURS):
                await app(scope, receive, send)
            elif not isinstance(visitor, LinkedPupil):
                await PlainTextResponse(NEEDS_TOKEN, 401)(scope, receive, send)
            elif error := await self._refusal(visitor, asked, connection):
                refusal = encode(Refusal(str(error), saying=error.saying))
                await PlainTextResponse(refusal, 403, media_type="application/json")(scope, receive, send)
            elif route.path in COSTLY:
                async with self._turns[visitor.id]:
                    await app(scope, receive, send)
            else:
                await app(scope, receive, send)

        checking = copy(route)
        checking.app = checked
        return checking

    async def sees_dance(self, visitor: Visitor, handle: str) -> bool:
        """Whether a dance may be listed for them."""
        return not isinstance(visitor, LinkedPupil) or await self._workers.read(self._library.dances.is_set, handle)

    async def check_message(self, visitor: Visitor, message: object) -> None:
        """For what comes on a socket."""
        if (
            isinstance(visitor, LinkedPupil)
            and isinstance(message, Start | LessonMove)
            and message.reference is not None
        ):
            await self._check_dance(visitor, message.reference)

    async def check_job(self, visitor: Visitor, asked: NewJob) -> None:
        """A pupil may have their own film judged, export their take, and mend it until the teacher has marked it."""
        if not isinstance(visitor, LinkedPupil):
            return
        if asked.kind == "take":
            await self._check_name(visitor, asked.name)
            await self._check_dance(visitor, asked.target)
        elif asked.kind == "export":
            await self._own_take(visitor, asked.target)
        elif asked.kind == "mend_take":
            if not all(marking.is_empty for marking in (await self._own_take(visitor, asked.target)).markings):
                raise ForbiddenError(say("error.marked_already"))
        else:
            raise ForbiddenError(NOT_YOURS)

    async def _refusal(self, pupil: LinkedPupil, asked: tuple[str, str], to: HTTPConnection) -> CoachError | None:
        if asked not in FOR_PUPILS:
            return ForbiddenError(NOT_YOURS)
        checks: dict[str, Callable[[LinkedPupil, str], Awaitable[object]]] = {
            "id": self._check_dance,
            "take": self._own_take,
            "job": self._check_own_job,
            "dancer": self._check_name,
        }
        dancers = [("dancer", name) for name in to.query_params.getlist("dancer") if name]
        try:
            for kind, value in (*to.path_params.items(), *dancers):
                if kind in checks:
                    await checks[kind](pupil, value)
        except CoachError as error:
            return error
        return None

    async def _check_dance(self, pupil: LinkedPupil, handle: str) -> None:
        if not await self.sees_dance(pupil, handle):
            raise ForbiddenError(NOT_SET)

    async def _check_name(self, pupil: LinkedPupil, name: str) -> None:
        if checked_name(name, "dancer") != pupil.name:
            raise ForbiddenError(say("error.other_dancer", name=pupil.name))

    async def _own_take(self, pupil: LinkedPupil, take_id: str) -> Take:
        with suppress(CoachError):
            take = await self._workers.read(self._library.takes.read, take_id)
            if take.dancer in pupil.ids:
                return take
        raise ForbiddenError(NOT_YOURS)

    async def _check_own_job(self, pupil: LinkedPupil, job_id: str) -> None:
        with suppress(CoachError):
            if sees_job(pupil, self._jobs.get(job_id)):
                return
        raise ForbiddenError(NOT_YOURS)
