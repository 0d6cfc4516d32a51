"""Files on their way into the library. They wait as scratch in its folder, which only this user can open."""

import asyncio
import re
import secrets
import shutil
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.errors import CoachError, NotFoundError
from coach.library.folder import PRIVATE, scratch_name, storing
from coach.server.limits import Limits
from coach.server.routes.http import TooLargeError, answer, body_of, studio_of
from coach.server.signing_in import pupil_of
from coach.words import say

#: Seconds after which an upload that was never used is deleted.
LIFETIME = 6 * 3600
MOST_FILES = 200
_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^\.')


class Uploads:
    """One person's. There is a folder for each upload, named by the page that sends it."""

    def __init__(self, data: Path, most_bytes: int, most_files: int) -> None:
        """All that are waiting may have `most_bytes` together."""
        self._root = data / scratch_name()
        self._most_bytes = most_bytes
        self._most_files = most_files
        #: Of the files that have arrived, and of those that are arriving.
        self._sizes: dict[Path, int] = {}
        self._arriving: dict[Path, int] = {}

    async def path(self, upload: str, name: str) -> Path:
        """A file that has arrived whole."""
        path = self._place(upload, name)
        if not await asyncio.to_thread(path.is_file):
            raise NotFoundError(say("error.not_arrived", name=name[:130]))
        return path

    async def room_for(self, upload: str, name: str) -> Path:
        """Where the server may write a file of its own, which goes with the upload."""
        path = self._place(upload, name)
        with storing("write the file", self._root.parent):
            (await asyncio.to_thread(self._open, path)).close()
        self._sizes[path] = 0
        return path

    async def receive(self, upload: str, name: str, chunks: AsyncIterator[bytes], room: float) -> None:
        """Keep a file. `room` is as for `check_room`."""
        path = self._place(upload, name)
        self.check_room(1, 0, room)
        part = self._root / f".{secrets.token_hex(8)}"
        self._arriving[part] = 0
        try:
            with storing("receive the file", self._root.parent):
                with await asyncio.to_thread(self._open, part) as file:
                    async for chunk in chunks:
                        self.check_room(0, len(chunk), room)
                        self._arriving[part] += len(chunk)
                        await asyncio.to_thread(file.write, chunk)
                await asyncio.to_thread(path.parent.mkdir, exist_ok=True)
                await asyncio.to_thread(part.replace, path)
            self._sizes[path] = self._arriving[part]
        finally:
            del self._arriving[part]
            with suppress(OSError):
                await asyncio.to_thread(part.unlink)

    def check_room(self, files: int, size: int, room: float) -> None:
        """Raise unless this much more may wait. The sender has `room` for that many bytes in the library."""
        sizes = [*self._sizes.values(), *self._arriving.values()]
        if len(sizes) + files > self._most_files or sum(sizes) + size > self._most_bytes:
            gigabytes = f"{self._most_bytes / 1024**3:g}"
            raise TooLargeError(say("error.upload_large", gigabytes=gigabytes, files=self._most_files))
        if sum(sizes) + size > room:
            raise TooLargeError(say("error.pupil_full"))

    async def discard(self, upload: str) -> None:
        """Delete an upload's files."""
        folder = self._place(upload, "any").parent
        self._sizes = {path: size for path, size in self._sizes.items() if path.parent != folder}
        await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def discard_old(self) -> None:
        """Delete the uploads that were never used."""
        for folder in {old.parent for old in self._sizes}:
            with suppress(OSError):
                if (await asyncio.to_thread(folder.stat)).st_mtime < time.time() - LIFETIME:
                    await self.discard(folder.name)

    def close(self) -> None:
        """Delete every upload."""
        shutil.rmtree(self._root, ignore_errors=True)

    def _place(self, upload: str, name: str) -> Path:
        if not re.fullmatch("[0-9a-f]{8,32}", upload):
            raise CoachError("an upload is named by 8 to 32 hexadecimal digits")
        return self._root / upload / (_UNSAFE.sub("_", name[-60:]) or "_")

    def _open(self, part: Path) -> BinaryIO:
        self._root.mkdir(PRIVATE, exist_ok=True)
        part.parent.mkdir(exist_ok=True)
        return part.open("wb")


class EveryonesUploads:
    """The teacher's, and each pupil's apart from them and from one another's."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data = data
        self._limits = limits
        self._of: dict[str | None, Uploads] = {None: Uploads(data, limits.upload_bytes, MOST_FILES)}
        self.routes = [
            Route("/api/uploads/{upload}/{name:path}", self._put, methods=["PUT"], max_body_size=limits.upload_bytes),
            Route("/api/uploads/{upload}", self._ask, methods=["POST"]),
            Route("/api/uploads/{upload}", self._delete, methods=["DELETE"]),
        ]

    def of(self, request: Request) -> Uploads:
        """Those of whoever is asking."""
        pupil = pupil_of(request)
        whose = pupil.id if pupil else None
        if whose not in self._of:
            self._of[whose] = Uploads(self._data, self._limits.pupil_upload_bytes, self._limits.pupil_upload_files)
        return self._of[whose]

    def close(self) -> None:
        """Delete every upload."""
        for uploads in self._of.values():
            uploads.close()

    async def _room(self, request: Request) -> float:
        for uploads in list(self._of.values()):
            await uploads.discard_old()
        if (pupil := pupil_of(request)) is None:
            return float("inf")
        studio_of(request).jobs.check_room(pupil.id)
        return await studio_of(request).room_for(pupil)

    async def _ask(self, request: Request) -> Response:
        """Whether there is room for files of some sizes. A page asks first, and so does not send gigabytes in vain."""
        sizes = await body_of(request, list[int])
        self.of(request).check_room(len(sizes), sum(sizes), await self._room(request))
        return answer(None)

    async def _put(self, request: Request) -> Response:
        named = request.path_params
        await self.of(request).receive(named["upload"], named["name"], request.stream(), await self._room(request))
        return Response(status_code=204)

    async def _delete(self, request: Request) -> Response:
        await self.of(request).discard(request.path_params["upload"])
        return Response(status_code=204)


def uploads_of(request: Request) -> Uploads:
    """Those of whoever is asking."""
    everyones: EveryonesUploads = request.app.state.uploads
    return everyones.of(request)
