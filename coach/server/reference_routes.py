"""The library of references, over HTTP."""

import asyncio
from pathlib import Path

import numpy as np
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api import Added, NewReference, ReferenceEdit
from coach.errors import CoachError, NotFoundError
from coach.formats import read_recording
from coach.library.cards import Card, card_for, detail_of
from coach.library.library import Library
from coach.library.references import MEDIA_TYPES
from coach.motion.body import JOINTS
from coach.reference.reference import RATE
from coach.server.http import answer, binary, body_of, studio_of
from coach.server.uploads import Uploads


def _card(request: Request) -> Card:
    return studio_of(request).shelf.card(request.path_params["id"])


async def _list(request: Request) -> Response:
    return answer(studio_of(request).shelf.summaries())


async def _detail(request: Request) -> Response:
    card = _card(request)
    return answer(detail_of(card, await studio_of(request).shelf.reference(card)))


async def _motion(request: Request) -> Response:
    reference = await studio_of(request).shelf.reference(_card(request))
    return binary(reference.motion.joints.astype("<f4").tobytes())


def _stored(request: Request, name: str | None) -> Path:
    path = name and studio_of(request).library.references.media_path(name)
    if not path or not path.is_file():
        raise NotFoundError("this server has no music or video for that reference")
    return path


async def _media(request: Request) -> Response:
    media = _card(request).media
    path = _stored(request, media and media.file)
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:], "application/octet-stream"))


async def _picture(request: Request) -> Response:
    card = _card(request)
    data = await asyncio.to_thread(_stored(request, card.media and card.media.picture).read_bytes)
    return binary(data[round(card.kept[0] * RATE) * len(JOINTS) * 2 * np.dtype("<f4").itemsize :])


def _import(library: Library, new: NewReference, taken: list[str], motion: Path, media: Path | None, picture: Path | None) -> Added:
    """In a worker."""
    recording = read_recording(motion)
    card = card_for(recording.motion, library.references.free_id(new.name, taken), new.name)
    library.references.add(card, recording.motion, media, new.offset, picture)
    return Added(card.id, [warning.replace(str(motion), new.motion) for warning in recording.warnings])


async def _add(request: Request) -> Response:
    studio, new = studio_of(request), await body_of(request, NewReference)
    uploads: Uploads = request.app.state.uploads
    try:
        motion = uploads.path(new.upload, new.motion)
        media, picture = (uploads.path(new.upload, name) if name else None for name in (new.media, new.picture))
        taken = [card.id for card in studio.shelf.cards()]
        try:
            added = await studio.workers.compute(_import, studio.library, new, taken, motion, media, picture)
        except CoachError as error:
            raise type(error)(str(error).replace(str(motion), new.motion)) from None
    finally:
        uploads.discard(new.upload)
    studio.shelf.on_change(added.id)
    return answer(added, 201)


async def _edit(request: Request) -> Response:
    await studio_of(request).shelf.edit(request.path_params["id"], await body_of(request, ReferenceEdit))
    return await _detail(request)


async def _remove(request: Request) -> Response:
    await studio_of(request).shelf.remove(request.path_params["id"])
    return Response(status_code=204)


ROUTES = [
    Route("/api/references", _list),
    Route("/api/references", _add, methods=["POST"]),
    Route("/api/references/{id}", _detail),
    Route("/api/references/{id}", _edit, methods=["PATCH"]),
    Route("/api/references/{id}", _remove, methods=["DELETE"]),
    Route("/api/references/{id}/motion", _motion),
    Route("/api/references/{id}/media", _media),
    Route("/api/references/{id}/picture", _picture),
]
