"""Jobs on videos, over HTTP."""

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api import Click, NewJob
from coach.errors import NotFoundError
from coach.library.media import MEDIA_TYPES
from coach.server.routes.http import answer, body_of, studio_of
from coach.server.routes.uploads import Uploads


async def _list(request: Request) -> Response:
    return answer(studio_of(request).jobs.all())


async def _add(request: Request) -> Response:
    studio, asked = studio_of(request), await body_of(request, NewJob)
    uploads: Uploads = request.app.state.uploads
    await studio.recorder.flush()
    if asked.kind not in ("dance", "take"):
        return answer(await studio.jobs.add(asked, None), 201)
    try:
        return answer(await studio.jobs.add(asked, await uploads.path(asked.upload, asked.video)), 201)
    finally:
        await uploads.discard(asked.upload)


async def _resume(request: Request) -> Response:
    clicks = await body_of(request, list[Click])
    return answer(await studio_of(request).jobs.resume(request.path_params["job"], tuple(clicks)))


async def _remove(request: Request) -> Response:
    await studio_of(request).jobs.remove(request.path_params["job"])
    return Response(status_code=204)


async def _video(request: Request) -> Response:
    jobs = studio_of(request).jobs
    job = jobs.get(request.path_params["job"])
    path = job.playable and jobs.folder(job) / job.playable
    if not path or path.parent != jobs.folder(job) or not await studio_of(request).workers.read(path.is_file):
        raise NotFoundError("that video is not ready to be played")
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:]))


ROUTES = [
    Route("/api/jobs", _list),
    Route("/api/jobs", _add, methods=["POST"]),
    Route("/api/jobs/{job}", _resume, methods=["POST"]),
    Route("/api/jobs/{job}", _remove, methods=["DELETE"]),
    Route("/api/jobs/{job}/video", _video),
]
