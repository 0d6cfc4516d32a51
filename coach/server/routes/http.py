"""What the HTTP routes have in common: JSON in and out, and errors that say why."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

import msgspec
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from coach.errors import CoachError, ConflictError, ForbiddenError, NewerVersionError, NotFoundError, StorageError
from coach.library.erasing import Erasure
from coach.messages import Refusal, encode
from coach.server.live.studio import Studio
from coach.server.own_paths import saying_without_paths, without_paths
from coach.server.permissions import dancer_meant
from coach.server.signing_in import visitor_of
from coach.server.validation import problem_with
from coach.words import say

Body = TypeVar("Body")
Result = TypeVar("Result")


class TooLargeError(CoachError):
    """An upload is past a limit on size."""


_STATUS: dict[type[Exception], int] = {
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    NewerVersionError: 409,
    TooLargeError: 413,
    StorageError: 507,
}


def studio_of(request: Request) -> Studio:
    """The studio that `request` came to."""
    studio: Studio = request.app.state.studio
    return studio


def dancer_asked(request: Request) -> str | None:
    """The dancer whom a request is about, if it is about one."""
    return dancer_meant(visitor_of(request), request.query_params.get("dancer"))


def answer(body: object, status: int = 200) -> Response:
    """`body` as JSON. Bytes are taken to be JSON already."""
    return Response(body if isinstance(body, bytes) else encode(body), status, media_type="application/json")


def binary(data: bytes) -> Response:
    """Numbers for a typed array."""
    return Response(data, media_type="application/octet-stream")


async def body_of(request: Request, kind: type[Body]) -> Body:
    """The request's JSON body, as a `kind`."""
    data = await request.body()
    try:
        try:
            return msgspec.json.decode(data, type=kind)
        except msgspec.ValidationError:
            raise CoachError(problem_with(msgspec.json.decode(data), kind)) from None
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise CoachError("the request is not JSON") from None


async def while_wanted(request: Request, work: Awaitable[Result]) -> Result:
    """The result of `work`, which is cancelled if whoever asked goes away. Read any body of the request first."""

    async def gone() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    working = asyncio.ensure_future(work)
    watching = asyncio.ensure_future(gone())
    try:
        await asyncio.wait([working, watching], return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        return working.result()
    finally:
        working.cancel()
        watching.cancel()


def plainly(request: Request, problem: str | None) -> str | None:
    """A `problem`, if there is one, as a page may show it."""
    return problem and without_paths(problem, studio_of(request).library.folder)


async def refuse(request: Request, error: Exception) -> Response:
    """The answer to a `CoachError`, or to a request that was abandoned."""
    if not isinstance(error, CoachError):
        return answer(Refusal("the request was cut off"), 400)
    saying = saying_without_paths(error.saying, studio_of(request).library.folder)
    return answer(Refusal(str(saying), saying=saying), _STATUS.get(type(error), 400))


async def apologise(_: Request, error: Exception) -> Response:
    """The answer to a fault of our own. Starlette then raises it again, so that it is logged."""
    saying = say("error.failed", kind=type(error).__name__)
    return answer(Refusal(str(saying), saying=saying), 500)


async def erase(request: Request, erasure: Erasure) -> None:
    """Let go of what this server holds of something that is about to be deleted."""
    await studio_of(request).jobs.erase(erasure)
    studio_of(request).sittings.erase(erasure)
