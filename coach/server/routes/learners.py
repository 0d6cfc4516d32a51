"""What a dancer has learned, and what they have set aside, over HTTP. A lesson itself goes by the sockets."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.takes import Ability
from coach.protocol.names import checked_name
from coach.server.routes.http import answer, body_of, dancer_asked, studio_of


def _dancer(request: Request) -> str:
    return checked_name(dancer_asked(request) or "", "dancer")


async def _learned(request: Request) -> Response:
    studio = studio_of(request)
    manifest = await studio.references.manifest(request.path_params["id"])
    return answer(await studio.sittings.learned(_dancer(request), manifest))


async def _ability(request: Request) -> Response:
    studio = studio_of(request)
    return answer(await studio.workers.read(studio.library.dancers.ability_of, _dancer(request)))


async def _set_ability(request: Request) -> Response:
    studio, ability = studio_of(request), await body_of(request, Ability)
    await studio.workers.disk(studio.library.dancers.set_ability, _dancer(request), ability)
    return answer(ability)


ROUTES = [
    Route("/api/references/{id}/lesson", _learned),
    Route("/api/ability", _ability),
    Route("/api/ability", _set_ability, methods=["PUT"]),
]
