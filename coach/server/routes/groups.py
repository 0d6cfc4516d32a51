"""Groups' films, over HTTP. They are the teacher's alone."""

import asyncio

from msgspec.structs import replace
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from coach.api.groups import GroupEdit
from coach.errors import NotFoundError
from coach.library.erasing import Erasure
from coach.library.group_listing import group_summaries
from coach.library.media import MEDIA_TYPES
from coach.server.jobs import grouping
from coach.server.routes.http import answer, body_of, erase, plainly, studio_of, while_wanted
from coach.words import say


class GroupRoutes:
    """Edits are made one at a time, in the order that they came, since each may judge the film again."""

    def __init__(self) -> None:
        self._editing = asyncio.Lock()
        self.routes = [
            Route("/api/groups", _list),
            Route("/api/groups/{group}", _detail),
            Route("/api/groups/{group}", self._edit, methods=["PATCH"]),
            Route("/api/groups/{group}", self._delete, methods=["DELETE"]),
            Route("/api/groups/{group}/film", _film),
        ]

    async def _edit(self, request: Request) -> Response:
        studio, edit = studio_of(request), await body_of(request, GroupEdit)
        async with self._editing:
            await erase(request, Erasure(await _takes_in(request)))  # their exported videos may bear another name
            return answer(await studio.workers.compute(grouping.edit, studio.library, _id(request), edit))

    async def _delete(self, request: Request) -> Response:
        studio = studio_of(request)
        async with self._editing:
            await erase(request, Erasure(groups=[_id(request)]))  # first, so that none adds a take meanwhile
            await erase(request, Erasure(await _takes_in(request)))
            await studio.workers.disk(studio.library.delete_group, _id(request))
        return Response(status_code=204)


def _id(request: Request) -> str:
    group_id: str = request.path_params["group"]
    return group_id


async def _takes_in(request: Request) -> list[str]:
    studio = studio_of(request)
    group = await studio.workers.read(studio.library.groups.sound, _id(request))
    return [member.take for member in group.members if member.take] if group else []


async def _list(request: Request) -> Response:
    studio = studio_of(request)
    summaries = await studio.workers.read(group_summaries, studio.library)
    return answer([replace(summary, problem=plainly(request, summary.problem)) for summary in summaries])


async def _detail(request: Request) -> Response:
    studio = studio_of(request)
    return answer(await while_wanted(request, studio.workers.compute(grouping.detail, studio.library, _id(request))))


async def _film(request: Request) -> Response:
    studio = studio_of(request)
    group = await studio.workers.read(studio.library.groups.read, _id(request))
    path = studio.library.dances.file_path(group.film.file)
    if not await studio.workers.read(path.is_file):
        raise NotFoundError(say("error.no_group"))
    return FileResponse(path, media_type=MEDIA_TYPES.get(path.suffix[1:]))
