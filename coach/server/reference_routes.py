"""The library of references, over HTTP."""

import asyncio
from pathlib import Path

import numpy as np
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api import Inspect, NewReference, ReferenceEdit
from coach.errors import NotFoundError
from coach.library.cards import Card, detail_of
from coach.library.media import MEDIA_TYPES
from coach.motion.body import JOINTS
from coach.reference.reference import RATE
from coach.server import importing
from coach.server.http import answer, binary, body_of, studio_of
from coach.server.uploads import Uploads


def _card(request: Request) -> Card:
    """The reference that the address names; for a take, as it was when that was danced."""
    studio, named = studio_of(request), request.path_params
    return studio.library.takes.header(named["take"]).card if "take" in named else studio.shelf.card(named["id"])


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
    path = _stored(request, media.file if media else None)
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:], "application/octet-stream"))


async def _picture(request: Request) -> Response:
    card = _card(request)
    data = await asyncio.to_thread(_stored(request, card.media.picture if card.media else None).read_bytes)
    return binary(data[round(card.kept[0] * RATE) * len(JOINTS) * 2 * np.dtype("<f4").itemsize :])


async def _inspect(request: Request) -> Response:
    asked = await body_of(request, Inspect)
    motion = request.app.state.uploads.path(asked.upload, asked.motion)
    return answer(await studio_of(request).workers.compute(importing.inspect, motion, asked.options))


async def _add(request: Request) -> Response:
    studio, new = studio_of(request), await body_of(request, NewReference)
    uploads: Uploads = request.app.state.uploads
    motion = uploads.path(new.upload, new.motion)
    media, picture = (uploads.path(new.upload, name) if name else None for name in (new.media, new.picture))
    taken = [card.id for card in studio.shelf.cards()]
    added = await studio.workers.compute(importing.add, studio.library, new, taken, motion, media, picture)
    if await request.is_disconnected():  # the user cancelled while the worker was busy
        await studio.shelf.remove(added.id)
    uploads.discard(new.upload)
    studio.shelf.on_change()
    return answer(added, 201)


async def _edit(request: Request) -> Response:
    shelf = studio_of(request).shelf
    card = await shelf.edit(request.path_params["id"], await body_of(request, ReferenceEdit))
    return answer(detail_of(card, await shelf.reference(card)))


async def _remove(request: Request) -> Response:
    await studio_of(request).shelf.remove(request.path_params["id"])
    return Response(status_code=204)


ROUTES = [
    Route("/api/inspect", _inspect, methods=["POST"]),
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
