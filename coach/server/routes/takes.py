"""Recorded takes and searching, over HTTP."""

import asyncio

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api import Search
from coach.errors import CoachError
from coach.library import review
from coach.server.jobs.searching import find
from coach.server.routes.http import answer, body_of, studio_of

_EXPORTS = {
    "take.jsonl": (review.take_jsonl, "application/x-ndjson"),
    "feedback.csv": (review.feedback_csv, "text/csv"),
}


async def _take_id(request: Request) -> str:
    """The take that the address names, with all that has been danced of it on disk."""
    studio = studio_of(request)
    await studio.recorder.flush()
    return (await studio.workers.read(studio.library.takes.path, request.path_params["take"])).stem


async def _list(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()
    return answer(await studio.workers.compute(review.summaries_json, studio.library))


async def _review(request: Request) -> Response:
    studio = studio_of(request)
    return answer(await studio.workers.compute(review.review_json, studio.library, await _take_id(request)))


async def _export(request: Request) -> Response:
    studio, take_id, name = studio_of(request), await _take_id(request), request.url.path.rpartition("/")[2]
    write, kind = _EXPORTS[name]
    data = await studio.workers.compute(write, studio.library, take_id)
    return Response(data, media_type=kind, headers={"content-disposition": f'attachment; filename="{take_id}-{name}"'})


async def _delete(request: Request) -> Response:
    studio = studio_of(request)
    if "take" in request.path_params:
        ids = [await _take_id(request)]
    elif dancer := request.query_params.get("dancer"):
        await studio.recorder.flush()
        ids = [take.id for take in await asyncio.to_thread(studio.library.takes.summaries, dancer)]
        await studio.workers.disk(studio.library.lessons.forget, dancer=dancer)
    else:
        raise CoachError("say whose takes to delete, with ?dancer=NAME")
    studio.recorder.abandon(ids)
    await studio.workers.disk(studio.library.delete_takes, ids)
    return Response(status_code=204)


async def _search(request: Request) -> Response:
    studio, search = studio_of(request), await body_of(request, Search)
    return answer(await studio.workers.compute(find, studio.library, search, await studio.references.features()))


ROUTES = [
    Route("/api/takes", _list),
    Route("/api/takes", _delete, methods=["DELETE"]),
    Route("/api/takes/{take}", _review),
    Route("/api/takes/{take}", _delete, methods=["DELETE"]),
    *(Route(f"/api/takes/{{take}}/{name}", _export) for name in _EXPORTS),
    Route("/api/search", _search, methods=["POST"]),
]
