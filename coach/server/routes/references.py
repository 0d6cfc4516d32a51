"""The library of references, over HTTP."""

import asyncio
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api.dances import NewMusic, NewReference, ReferenceEdit
from coach.api.reading import Inspect
from coach.errors import NotFoundError
from coach.library.details import dance_summaries, dancing_in, detail_of, for_pupils
from coach.library.erasing import Erasure
from coach.library.layers import Dance
from coach.library.manifests import Manifest
from coach.library.media import MEDIA_TYPES, PICTURE_FRAME_BYTES
from coach.library.playing import stored_music_to_play
from coach.motion.body import JOINTS
from coach.reference.reference import RATE
from coach.server.jobs import describing, importing
from coach.server.routes.http import answer, binary, body_of, erase, plainly, studio_of
from coach.server.routes.uploads import uploads_of
from coach.server.signing_in import pupil_of, visitor_of

#: The confidence below which a joint is not marked on a video.
LEAST_SHOWN = 0.4
NO_MEDIA = "this server has no music or video for that reference"


async def _manifest(request: Request) -> Manifest:
    """The reference that the address names; for a take, as it was when that was danced."""
    studio, named = studio_of(request), request.path_params
    if "take" in named:
        take = await studio.workers.read(studio.library.takes.read, named["take"])
        return await studio.workers.read(studio.library.danced_to, take)
    return await studio.references.manifest(named["id"])


async def _list(request: Request) -> Response:
    studio = studio_of(request)
    summaries = await studio.workers.read(dance_summaries, studio.library)
    seen = [one for one in summaries if await studio.permissions.sees_dance(visitor_of(request), one.dance)]
    return answer([replace(one, problem=plainly(request, one.problem)) for one in seen])


async def _detail(request: Request) -> Response:
    cache = studio_of(request).references
    if "take" not in request.path_params and not pupil_of(request):
        return await _detail_of(request, await cache.record(request.path_params["id"]))
    manifest = await _manifest(request)
    detail = detail_of(manifest, await cache.reference(manifest))
    if not pupil_of(request):
        return answer(detail)
    await studio_of(request).copies.of(manifest)  # or a lesson would begin before its music is there
    return answer(for_pupils(detail))


async def _detail_of(request: Request, dance: Dance) -> Response:
    return answer(detail_of(dance.manifest, await studio_of(request).references.reference(dance.manifest), dance))


async def _dancing(request: Request) -> Response:
    studio = studio_of(request)
    return answer(await studio.workers.read(dancing_in, studio.library, await _manifest(request)))


async def _learners(request: Request) -> Response:
    studio = studio_of(request)
    dance_id = await studio.workers.read(studio.library.dances.id_of, request.path_params["id"])
    return answer(await studio.workers.read(studio.library.learners_of, dance_id) if dance_id else [])


async def _motion(request: Request) -> Response:
    reference = await studio_of(request).references.reference(await _manifest(request))
    return binary(reference.motion.joints.astype("<f4").tobytes())


async def _stored(request: Request, name: str | None) -> Path:
    studio = studio_of(request)
    path = name and studio.library.dances.file_path(name)
    if not path or not await studio.workers.read(path.is_file):
        raise NotFoundError(NO_MEDIA)
    return path


async def _played(request: Request, manifest: Manifest, name: str | None) -> Path:
    """One of a dance's videos, or its music. A pupil gets a copy that has only the dance."""
    path = await _stored(request, name)
    if not pupil_of(request):
        return path
    if copy := (await studio_of(request).copies.of(manifest)).get(path.name):
        return copy
    raise NotFoundError(NO_MEDIA)


async def _media(request: Request) -> Response:
    manifest = await _manifest(request)
    media = manifest.media
    path = await _played(request, manifest, media.file if media else None)
    if media and media.kind == "audio" and path.suffix != ".wav" and not pupil_of(request):
        path = await asyncio.to_thread(stored_music_to_play, path)
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:], "application/octet-stream"))


async def _showing(request: Request) -> Response:
    wanted = request.path_params["video"]
    manifest = await _manifest(request)
    known = any(one.video == wanted for one in manifest.stretches)
    path = await _played(request, manifest, wanted if known else None)
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:]))


async def _picture(request: Request) -> Response:
    manifest = await _manifest(request)
    if manifest.media and manifest.media.tracked:
        motion = (await studio_of(request).references.reference(manifest)).motion
        if motion.picture is not None:
            seen = motion.joints[..., 3:] > LEAST_SHOWN
            return binary(np.where(seen, motion.picture[:, : len(JOINTS)], np.nan).astype("<f4").tobytes())
    path = await _stored(request, manifest.media.picture if manifest.media else None)
    data = await asyncio.to_thread(path.read_bytes)
    first, last = (round((time - manifest.tracking.start) * RATE) for time in manifest.window)
    return binary(data[first * PICTURE_FRAME_BYTES : (last + 1) * PICTURE_FRAME_BYTES])


async def _poster(request: Request) -> Response:
    studio = studio_of(request)
    jpeg = await studio.workers.compute(describing.poster, studio.library, await _manifest(request))
    return Response(jpeg, media_type="image/jpeg")


async def _listen(request: Request) -> Response:
    manifest = await _manifest(request)
    media = await _stored(request, manifest.media.file if manifest.media else None)
    return answer(await studio_of(request).workers.compute(describing.listen, manifest, media))


async def _film(request: Request) -> Response:
    studio = studio_of(request)
    film = (await studio.workers.read(studio.library.takes.read, request.path_params["take"])).film
    path = await _stored(request, film.file if film else None)
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:]))


async def _inspect(request: Request) -> Response:
    asked = await body_of(request, Inspect)
    motion = await uploads_of(request).path(asked.upload, asked.motion)
    return answer(await studio_of(request).workers.compute(importing.inspect, motion, asked.options))


async def _add(request: Request) -> Response:
    studio, new = studio_of(request), await body_of(request, NewReference)
    uploads = uploads_of(request)
    motion = await uploads.path(new.upload, new.motion)
    media = await uploads.path(new.upload, new.media) if new.media else None
    added = await studio.workers.compute(importing.add, studio.library, new, motion, media)
    if await request.is_disconnected():  # the user cancelled while the worker was busy
        await studio.references.remove(added.id)
    await uploads.discard(new.upload)
    studio.references.on_change()
    return answer(added, 201)


async def _edit(request: Request) -> Response:
    edit = await body_of(request, ReferenceEdit)
    return await _detail_of(request, await studio_of(request).references.edit(request.path_params["id"], edit))


async def _set_music(request: Request) -> Response:
    studio, asked, manifest = studio_of(request), await body_of(request, NewMusic), await _manifest(request)
    uploads = uploads_of(request)
    try:
        music = await uploads.path(asked.upload, asked.music)
        video = await _stored(request, manifest.video.file) if manifest.video else None
        await studio.workers.compute(importing.set_music, studio.library, manifest, video, music, asked.offset)
    finally:
        await uploads.discard(asked.upload)
    studio.references.on_change()
    return await _detail(request)


async def _remove(request: Request) -> Response:
    studio = studio_of(request)
    await studio.recorder.flush()  # a take that has just begun keeps the dance's files
    await erase(
        request, Erasure(dance=await studio.workers.read(studio.library.dances.id_of, request.path_params["id"]))
    )
    await studio.references.remove(request.path_params["id"])
    return Response(status_code=204)


ROUTES = [
    Route("/api/inspect", _inspect, methods=["POST"]),
    Route("/api/takes/{take}/film", _film),
    Route("/api/references/{id}/poster", _poster),
    Route("/api/references/{id}/dancing", _dancing),
    Route("/api/references/{id}/showings/{video}", _showing),
    Route("/api/references/{id}/learners", _learners),
    Route("/api/references/{id}/heard", _listen),
    Route("/api/references/{id}/music", _set_music, methods=["POST"]),
    Route("/api/references", _list),
    Route("/api/references", _add, methods=["POST"]),
    Route("/api/references/{id}", _edit, methods=["PATCH"]),
    Route("/api/references/{id}", _remove, methods=["DELETE"]),
    *(
        Route(f"{base}{part}", endpoint)
        for base in ("/api/references/{id}", "/api/takes/{take}/reference")
        for part, endpoint in (("", _detail), ("/motion", _motion), ("/media", _media), ("/picture", _picture))
    ),
]
