"""Sharing and receiving `.coach` files."""

from functools import partial

from msgspec.structs import replace
from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api.homework import NewExport, NewImport
from coach.library.homework.container import SUFFIX
from coach.library.homework.receiving import receive
from coach.library.homework.sending import Film, export, work_of
from coach.server.own_paths import without_paths
from coach.server.routes.http import answer, body_of, studio_of, while_wanted
from coach.server.routes.uploads import uploads_of

EXPORTED = f"export{SUFFIX}"


async def _export(request: Request) -> Response:
    studio, asked = studio_of(request), await body_of(request, NewExport)
    uploads = uploads_of(request)
    await studio.recorder.flush()
    films = {take: Film(await uploads.path(asked.upload, one.name), one.began) for take, one in asked.films.items()}
    target = await uploads.room_for(asked.upload, EXPORTED)
    try:
        sent = await while_wanted(
            request, studio.workers.compute(export, studio.library, asked.selection, target, films)
        )
    except Exception:
        await uploads.discard(asked.upload)
        raise
    return answer(replace(sent, left_out=_plainly(request, sent.left_out)), 201)


def _plainly(request: Request, problems: list[str]) -> list[str]:
    return [without_paths(problem, studio_of(request).library.folder) for problem in problems]


async def _work(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()
    return answer(await studio.workers.read(work_of, studio.library, request.query_params.get("dancer", "")))


async def _download(request: Request) -> Response:
    """It can be fetched once."""
    uploads = uploads_of(request)
    upload = request.path_params["upload"]
    path, discard = await uploads.path(upload, EXPORTED), BackgroundTask(partial(uploads.discard, upload))
    return FileResponse(path, media_type="application/octet-stream", background=discard)


async def _import(request: Request) -> Response:
    studio, asked = studio_of(request), await body_of(request, NewImport)
    uploads = uploads_of(request)
    try:
        file = await uploads.path(asked.upload, asked.file)
        received = await studio.workers.compute(receive, studio.library, file, restore=asked.restore)
    finally:
        await uploads.discard(asked.upload)
    studio.references.on_change()
    studio.recorder.unjudged.set()  # a take may have been sent while it was live
    return answer(replace(received, left_out=_plainly(request, received.left_out)))


ROUTES = [
    Route("/api/exports", _export, methods=["POST"]),
    Route("/api/exports/{upload}", _download),
    Route("/api/work", _work),
    Route("/api/imports", _import, methods=["POST"]),
]
