"""The class page: its scores, its roster and links, and the door for pupils' phones."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.api.classes import Class, NewRole, PupilsLink, Switch, Visit
from coach.api.takes import NewDancer
from coach.library.classes import class_csv, class_of
from coach.library.dancers import UNNAMED
from coach.protocol.names import checked_name
from coach.server.phone.door import Door
from coach.server.phone.pairing import qr_code
from coach.server.routes.http import answer, body_of, studio_of, while_wanted
from coach.server.signing_in import pupil_of


class ClassRoutes:
    """Links lead to the `public_url` if there is one, and otherwise to the door."""

    def __init__(self, door: Door, public_url: str | None) -> None:
        self._door = door
        self._public_url = public_url
        self.routes = [
            Route("/api/visit", self._visit),
            Route("/api/door", self._switch_door, methods=["PUT"]),
            Route("/api/links", self._link, methods=["POST"]),
            Route("/api/links", _revoke, methods=["DELETE"]),
            Route("/api/roles", _set_role, methods=["PUT"]),
            Route("/api/references/{id}/set", _set_dance, methods=["PUT"]),
            Route("/api/references/{id}/class", _class),
            Route("/api/references/{id}/class.csv", _class_csv),
        ]

    async def _visit(self, request: Request) -> Response:
        if pupil := pupil_of(request):
            return answer(Visit(pupil.name))
        return answer(Visit(None, self._door.pupils_address, public=self._public_url is not None))

    async def _switch_door(self, request: Request) -> Response:
        await self._door.admit_pupils(on=(await body_of(request, Switch)).on)
        return await self._visit(request)

    async def _link(self, request: Request) -> Response:
        studio = studio_of(request)
        name = checked_name((await body_of(request, NewDancer)).dancer, "dancer")
        token = await studio.workers.disk(studio.library.links.add, name)
        door = self._door.pupils_address
        if site := self._public_url or (door and f"https://{door}"):
            link = f"{site}/?token={token}"
            return answer(PupilsLink(name, link, qr_code(link)))
        return answer(PupilsLink(name))


async def _revoke(request: Request) -> Response:
    studio = studio_of(request)
    await studio.workers.disk(studio.library.links.revoke, request.query_params.get("dancer", ""))
    return Response(status_code=204)


async def _set_role(request: Request) -> Response:
    studio = studio_of(request)
    asked = await body_of(request, NewRole)
    await studio.workers.disk(studio.library.set_role, asked.dancer, asked.role)
    return answer(asked)


async def _set_dance(request: Request) -> Response:
    studio = studio_of(request)
    asked = await body_of(request, Switch)
    manifest = await studio.references.manifest(request.path_params["id"])
    await studio.workers.disk(studio.library.set_for_class, manifest.id, is_set=asked.on)
    if asked.on:
        studio.copies.prepare(manifest)
    return answer(asked)


async def _class_of(request: Request) -> Class:
    studio = studio_of(request)
    await studio.recorder.flush()
    manifest = await studio.references.manifest(request.path_params["id"])
    phrases = (await studio.references.reference(manifest)).phrases
    viewer = request.query_params.get("viewer", UNNAMED)
    return await while_wanted(request, studio.workers.compute(class_of, studio.library, manifest, phrases, viewer))


async def _class(request: Request) -> Response:
    return answer(await _class_of(request))


async def _class_csv(request: Request) -> Response:
    return Response(class_csv(await _class_of(request)), media_type="text/csv")
