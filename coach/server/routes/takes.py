"""Recorded takes and searching, over HTTP."""

from msgspec.structs import replace
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.marking import Marking
from coach.api.takes import NewDancer, Search
from coach.errors import CoachError, ConflictError
from coach.library import review
from coach.library.details import take_summaries
from coach.library.erasing import Erasure
from coach.library.marking import mark
from coach.library.progress import progress_of
from coach.protocol.names import checked_name
from coach.server.jobs.searching import find
from coach.server.routes.http import answer, body_of, dancer_asked, erase, plainly, studio_of, while_wanted
from coach.server.signing_in import pupil_of
from coach.words import say

_EXPORTS = {
    "take.jsonl": (review.take_jsonl, "application/x-ndjson"),
    "feedback.csv": (review.feedback_csv, "text/csv"),
}


async def _take_id(request: Request) -> str:
    """The take that the address names, with all that has been danced of it on disk."""
    studio = studio_of(request)
    await studio.recorder.flush()
    take_id: str = request.path_params["take"]
    await studio.workers.read(studio.library.takes.check_exists, take_id)
    return take_id


async def _list(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()
    query, latest = request.query_params, request.query_params.get("latest", "0")
    if not (latest.isdecimal() and len(latest) < 10):
        raise CoachError("?latest= must be a number of takes")
    takes = await studio.workers.read(
        take_summaries, studio.library, dancer_asked(request), query.get("dance"), int(latest) or None
    )
    return answer([replace(take, problem=plainly(request, take.problem)) for take in takes])


async def _progress(request: Request) -> Response:
    studio = studio_of(request)
    dancer = dancer_asked(request)
    dance = request.query_params.get("dance")
    await studio.recorder.flush()
    progress = studio.workers.compute(progress_of, studio.library, dancer, dance, alone=pupil_of(request) is not None)
    return answer(await while_wanted(request, progress))


async def _dancers(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()
    return answer(await studio.workers.read(studio.library.dancer_names))


async def _deleted(request: Request) -> Response:
    studio, take_ids = studio_of(request), await body_of(request, list[str])
    return answer(await studio.workers.read(studio.library.deletions.among, take_ids))


async def _review(request: Request) -> Response:
    studio = studio_of(request)
    take_id = await _take_id(request)
    return answer(await while_wanted(request, studio.workers.compute(review.review_json, studio.library, take_id)))


async def _export(request: Request) -> Response:
    studio, take_id, name = studio_of(request), await _take_id(request), request.url.path.rpartition("/")[2]
    write, kind = _EXPORTS[name]
    data = await while_wanted(request, studio.workers.compute(write, studio.library, take_id))
    return Response(data, media_type=kind, headers={"content-disposition": f'attachment; filename="{take_id}-{name}"'})


async def _mark(request: Request) -> Response:
    studio = studio_of(request)
    wanted = await body_of(request, Marking)
    return answer(await studio.workers.disk(mark, studio.library, await _take_id(request), wanted))


async def _delete(request: Request) -> Response:
    studio = studio_of(request)
    take_ids = [await _take_id(request)]
    await erase(request, Erasure(take_ids))
    studio.recorder.abandon(take_ids)
    await studio.workers.disk(studio.library.delete_takes, take_ids)
    return Response(status_code=204)


async def _dancer_and_takes(request: Request) -> tuple[str, list[str]]:
    """The name in the address, and that dancer's takes."""
    studio = studio_of(request)
    if not request.query_params.get("dancer"):
        raise CoachError("say which dancer, with ?dancer=NAME")
    dancer = checked_name(request.query_params["dancer"], "dancer")
    await studio.recorder.flush()
    library = studio.library
    return dancer, await studio.workers.read(lambda: library.takes.of(library.dancers.ids_named(dancer)))


async def _groups_with(request: Request, dancer: str) -> list[str]:
    library = studio_of(request).library
    return await studio_of(request).workers.read(
        lambda: list(library.groups.showing(library.dancers.ids_named(dancer)))
    )


async def _delete_dancer(request: Request) -> Response:
    studio = studio_of(request)
    dancer, _ = await _dancer_and_takes(request)
    await studio.jobs.erase(Erasure(dancer=dancer))  # first, so that none adds a take meanwhile
    _, take_ids = await _dancer_and_takes(request)
    await erase(request, Erasure(take_ids, dancer, groups=await _groups_with(request, dancer)))
    studio.recorder.abandon(take_ids)
    await studio.workers.disk(studio.library.delete_dancer, dancer)
    return Response(status_code=204)


async def _move(request: Request) -> Response:
    studio, name = studio_of(request), checked_name((await body_of(request, NewDancer)).dancer, "dancer")
    take_id = await _take_id(request)
    await erase(request, Erasure([take_id]))
    await studio.workers.disk(studio.library.move_take, take_id, name)
    return answer(NewDancer(name))


async def _rename(request: Request) -> Response:
    studio, name = studio_of(request), checked_name((await body_of(request, NewDancer)).dancer, "dancer")
    dancer, take_ids = await _dancer_and_takes(request)
    if any(Erasure(dancer=dancer).covers(job) and job.stage != "done" for job in await studio.jobs.all()):
        raise ConflictError(say("error.film_pending", name=dancer))
    groups = await _groups_with(request, dancer)
    await erase(request, Erasure(take_ids, groups=groups))  # their exported videos bear the old name
    await studio.workers.disk(studio.library.dancers.rename, dancer, name)
    studio.sittings.rename(dancer, name)
    return answer(NewDancer(name))


async def _search(request: Request) -> Response:
    studio, search = studio_of(request), await body_of(request, Search)
    await studio.recorder.flush()
    return answer(await while_wanted(request, studio.workers.compute(find, studio.library, search)))


ROUTES = [
    Route("/api/takes", _list),
    Route("/api/takes", _delete_dancer, methods=["DELETE"]),
    Route("/api/takes", _rename, methods=["PATCH"]),
    Route("/api/progress", _progress),
    Route("/api/takes/dancers", _dancers),
    Route("/api/takes/deleted", _deleted, methods=["POST"]),
    Route("/api/takes/{take}", _review),
    Route("/api/takes/{take}", _move, methods=["PATCH"]),
    Route("/api/takes/{take}", _delete, methods=["DELETE"]),
    Route("/api/takes/{take}/marking", _mark, methods=["PUT"]),
    *(Route(f"/api/takes/{{take}}/{name}", _export) for name in _EXPORTS),
    Route("/api/search", _search, methods=["POST"]),
]
