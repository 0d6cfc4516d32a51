"""Recorded takes and searching, over HTTP."""

import asyncio

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.takes import NewDancer, Search
from coach.errors import CoachError, ConflictError
from coach.library import review
from coach.library.erasing import Erasure
from coach.library.progress import progress_of
from coach.protocol.names import checked_name
from coach.server.jobs.listing import takes_json
from coach.server.jobs.searching import find
from coach.server.routes.http import answer, body_of, erase, studio_of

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
    query, latest = request.query_params, request.query_params.get("latest", "0")
    if not (latest.isdecimal() and len(latest) < 10):
        raise CoachError("?latest= must be a number of takes")
    only = {name: query[name] for name in ("dancer", "reference", "source") if name in query}
    return answer(await studio.workers.compute(takes_json, studio.library, only, int(latest)))


async def _progress(request: Request) -> Response:
    studio, (dancer, dance) = studio_of(request), map(request.query_params.get, ("dancer", "dance"))
    await studio.recorder.flush()
    dances = await studio.references.manifests()
    return answer(await studio.workers.compute(progress_of, studio.library, dances, dancer, dance))


async def _dancers(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()
    return answer(await studio.workers.compute(studio.library.dancers))


async def _deleted(request: Request) -> Response:
    studio, take_ids = studio_of(request), await body_of(request, list[str])
    return answer(await studio.workers.read(studio.library.deleted_takes.among, take_ids))


async def _review(request: Request) -> Response:
    studio = studio_of(request)
    return answer(await studio.workers.compute(review.review_json, studio.library, await _take_id(request)))


async def _export(request: Request) -> Response:
    studio, take_id, name = studio_of(request), await _take_id(request), request.url.path.rpartition("/")[2]
    write, kind = _EXPORTS[name]
    data = await studio.workers.compute(write, studio.library, take_id)
    return Response(data, media_type=kind, headers={"content-disposition": f'attachment; filename="{take_id}-{name}"'})


async def _delete(request: Request) -> Response:
    studio, dancer = studio_of(request), None
    if "take" in request.path_params:
        ids = [await _take_id(request)]
    elif dancer := request.query_params.get("dancer"):
        await studio.jobs.erase(Erasure(dancer=dancer))  # first, so that none adds a take meanwhile
        await studio.recorder.flush()
        ids = [take.id for take in await asyncio.to_thread(studio.library.takes.summaries, dancer)]
    else:
        raise CoachError("say whose takes to delete, with ?dancer=NAME")
    await erase(request, Erasure(ids, dancer))
    studio.recorder.abandon(ids)
    await studio.workers.disk(studio.library.delete_takes, ids, dancer)
    return Response(status_code=204)


async def _move(request: Request) -> Response:
    studio, name = studio_of(request), checked_name((await body_of(request, NewDancer)).dancer, "a dancer's")
    ids = [await _take_id(request)]
    await erase(request, Erasure(ids))
    await studio.workers.disk(studio.library.move_takes, ids, name)
    return answer(NewDancer(name))


async def _rename(request: Request) -> Response:
    studio, name = studio_of(request), checked_name((await body_of(request, NewDancer)).dancer, "a dancer's")
    if not (dancer := request.query_params.get("dancer")):
        raise CoachError("say whom to rename, with ?dancer=NAME")
    if any(Erasure(dancer=dancer).covers(job) and job.stage != "done" for job in await studio.jobs.all()):
        raise ConflictError(f"a film of {dancer} is still being judged; wait for it or dismiss it, on the Dances page")
    await studio.recorder.flush()
    takes = await asyncio.to_thread(studio.library.takes.summaries, dancer)
    if not all(take.report for take in takes):
        raise ConflictError(f"{dancer} is still dancing; try again when that take has ended")
    await erase(request, Erasure([take.id for take in takes]))
    await studio.workers.disk(studio.library.move_takes, [take.id for take in takes], name)
    await studio.workers.disk(studio.library.lessons.rename, dancer, name)
    request.app.state.sittings.rename(dancer, name)
    return answer(NewDancer(name))


async def _search(request: Request) -> Response:
    studio, search = studio_of(request), await body_of(request, Search)
    dances = {manifest: studio.references.unstored_motion(manifest) for manifest in await studio.references.manifests()}
    await studio.recorder.flush()
    return answer(await studio.workers.compute(find, studio.library, search, dances))


ROUTES = [
    Route("/api/takes", _list),
    Route("/api/takes", _delete, methods=["DELETE"]),
    Route("/api/takes", _rename, methods=["PATCH"]),
    Route("/api/progress", _progress),
    Route("/api/takes/dancers", _dancers),
    Route("/api/takes/deleted", _deleted, methods=["POST"]),
    Route("/api/takes/{take}", _review),
    Route("/api/takes/{take}", _move, methods=["PATCH"]),
    Route("/api/takes/{take}", _delete, methods=["DELETE"]),
    *(Route(f"/api/takes/{{take}}/{name}", _export) for name in _EXPORTS),
    Route("/api/search", _search, methods=["POST"]),
]
