"""The ASGI application: one port for the pages, the API and the sockets."""

import asyncio
import mimetypes

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from coach.errors import CoachError
from coach.server.gate import STATIC, Gate
from coach.server.live.sockets import Sockets
from coach.server.live.studio import Studio
from coach.server.phone.door import Door
from coach.server.routes import camera, homework, jobs, learners, references, takes
from coach.server.routes.classes import ClassRoutes
from coach.server.routes.groups import GroupRoutes
from coach.server.routes.http import answer, apologise, refuse, studio_of
from coach.server.routes.uploads import EveryonesUploads

#: Python otherwise asks the system. Windows' registry may call a script text/plain, which no browser will run.
STATIC_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".wasm": "application/wasm",
    ".woff2": "font/woff2",
}


async def _health(_: Request) -> Response:
    return PlainTextResponse("ok")


async def _dancers(request: Request) -> Response:
    studio = studio_of(request)
    return answer(studio.dancers() + (studio.peers.dancers() if studio.peers else []))


def routes_of(
    studio: Studio, uploads: EveryonesUploads, door: Door, public_url: str | None
) -> list[Route | WebSocketRoute]:
    """All but the pages themselves, which hold no data."""
    return [
        *Sockets(studio).routes,
        Route("/healthz", _health),
        Route("/api/dancers", _dancers),
        *references.ROUTES,
        *takes.ROUTES,
        *jobs.ROUTES,
        *homework.ROUTES,
        *ClassRoutes(door, public_url).routes,
        *GroupRoutes().routes,
        *door.routes,
        *camera.ROUTES,
        *learners.ROUTES,
        *uploads.routes,
    ]


def make_app(
    studio: Studio, uploads: EveryonesUploads, door: Door, public_url: str | None, ready: asyncio.Event
) -> ASGIApp:
    """The application, for visitors who have signed in. It does nothing until it is `ready`."""
    if not (STATIC / "index.html").is_file():
        raise CoachError("the web pages have not been built; install coach again, or run ./run build in a checkout")
    for suffix, kind in STATIC_TYPES.items():
        mimetypes.add_type(kind, suffix)
    routes = map(studio.permissions.protected, routes_of(studio, uploads, door, public_url))
    app = Starlette(
        routes=[*routes, Mount("/", StaticFiles(directory=STATIC, html=True))],
        exception_handlers={CoachError: refuse, ClientDisconnect: refuse, Exception: apologise},
        max_body_size=studio.limits.request_bytes,
    )
    app.state.studio, app.state.uploads = studio, uploads
    return Gate(app, ready)
