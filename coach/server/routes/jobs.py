"""Jobs on videos, over HTTP."""

from urllib.parse import quote

from msgspec.structs import replace
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.routing import Route

from coach.api.jobs import Job, NewJob
from coach.api.reading import Click
from coach.errors import CoachError, ConflictError, NotFoundError
from coach.library.media import MEDIA_TYPES
from coach.protocol.names import checked_name
from coach.server.jobs.job_events import Resumed
from coach.server.own_paths import saying_without_paths
from coach.server.permissions import sees_job
from coach.server.routes.http import TooLargeError, answer, body_of, plainly, studio_of
from coach.server.routes.uploads import uploads_of
from coach.server.signing_in import pupil_of, visitor_of
from coach.words import say


async def _list(request: Request) -> Response:
    studio = studio_of(request)

    def shown(job: Job) -> Job:
        saying = job.problem_saying and saying_without_paths(job.problem_saying, studio.library.folder)
        return replace(job, problem=plainly(request, job.problem), problem_saying=saying)

    return answer([shown(job) for job in await studio.jobs.all() if sees_job(visitor_of(request), job)])


async def _add(request: Request) -> Response:
    studio, asked = studio_of(request), await body_of(request, NewJob)
    uploads = uploads_of(request)
    pupil = pupil_of(request)
    whose = pupil.id if pupil else None
    await studio.recorder.flush()
    await studio.permissions.check_job(visitor_of(request), asked)
    if not asked.brings_a_video:
        if pupil and not await studio.room_for(pupil):
            raise TooLargeError(say("error.pupil_full"))
        return answer(await studio.jobs.add(asked, None, whose), 201)
    try:
        if asked.kind in ("take", "group") and not studio.recording:
            raise CoachError(say("error.keeps_no_takes"))
        return answer(await studio.jobs.add(asked, await uploads.path(asked.upload, asked.video), whose), 201)
    finally:
        await uploads.discard(asked.upload)


async def _resume(request: Request) -> Response:
    clicks = await body_of(request, list[Click])
    return answer(await studio_of(request).jobs.resume(request.path_params["job"], Resumed(tuple(clicks))))


async def _take_everyone(request: Request) -> Response:
    studio = studio_of(request)
    job = studio.jobs.get(request.path_params["job"])
    if job.asked.kind not in ("dance", "take") or job.pupil or job.stage != "choosing":
        raise ConflictError(say("error.job_running"))
    if not studio.recording:
        raise CoachError(say("error.keeps_no_takes"))
    name = checked_name(await body_of(request, str), "group")
    return answer(await studio.jobs.resume(job.id, Resumed((), name)))


async def _remove(request: Request) -> Response:
    await studio_of(request).jobs.remove(request.path_params["job"])
    return Response(status_code=204)


async def _video(request: Request) -> Response:
    studio = studio_of(request)
    job = studio.jobs.get(request.path_params["job"])
    if job.stage == "done" and job.result:  # the library has it now, and someone may be in the middle of watching it
        kept = {"take": "takes/{}/film", "group": "groups/{}/film"}.get(job.asked.kind, "references/{}/media")
        return RedirectResponse(f"/api/{kept.format(quote(job.result, safe=''))}")
    folder = studio.library.jobs.folder(job.id)
    path = job.playable and folder / job.playable
    if not path or path.parent != folder or not await studio.workers.read(path.is_file):
        raise NotFoundError("that video is not ready to be played")
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:]))


ROUTES = [
    Route("/api/jobs", _list),
    Route("/api/jobs", _add, methods=["POST"]),
    Route("/api/jobs/{job}", _resume, methods=["POST"]),
    Route("/api/jobs/{job}", _remove, methods=["DELETE"]),
    Route("/api/jobs/{job}/everyone", _take_everyone, methods=["POST"]),
    Route("/api/jobs/{job}/video", _video),
]
