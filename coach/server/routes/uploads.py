"""Files on their way into the library. They wait as scratch in its folder, which only this user can open."""

import asyncio
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.errors import CoachError, NotFoundError
from coach.library.folder import PRIVATE, scratch_name, storing
from coach.server.routes.http import TooLargeError, answer, body_of
from coach.words import say

#: Seconds after which an upload that was never used is deleted.
LIFETIME = 6 * 3600
MOST_FILES = 200

_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^\.')


class Uploads:
    """A folder for each upload, named by the page that sends it."""

    def __init__(self, data: Path, most_bytes: int) -> None:
        """All that are waiting may have `most_bytes` together."""
        self._root = data / scratch_name()
        self._most_bytes = most_bytes
        self._sizes: dict[Path, int] = {}
        self.routes = [
            Route("/api/uploads/{upload}/{name:path}", self._put, methods=["PUT"], max_body_size=most_bytes),
            Route("/api/uploads/{upload}", self._ask, methods=["POST"]),
            Route("/api/uploads/{upload}", self._delete, methods=["DELETE"]),
        ]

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

    async def discard(self, upload: str) -> None:
        """Delete an upload's files."""
        folder = self._place(upload, "any").parent
        self._sizes = {path: size for path, size in self._sizes.items() if path.parent != folder}
        await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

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

    async def _ask(self, request: Request) -> Response:
        """Whether there is room for files of some sizes. A page asks first, and so does not send gigabytes in vain."""
        sizes = await body_of(request, list[int])
        await self._discard_old()
        self._check_room(len(sizes), sum(sizes))
        return answer(None)

    async def _discard_old(self) -> None:
        for folder in {old.parent for old in self._sizes}:
            with suppress(OSError):
                if (await asyncio.to_thread(folder.stat)).st_mtime < time.time() - LIFETIME:
                    await self.discard(folder.name)

    def _check_room(self, files: int, size: int) -> None:
        if len(self._sizes) + files > MOST_FILES or sum(self._sizes.values()) + size > self._most_bytes:
            gigabytes = f"{self._most_bytes / 1024**3:g}"
            raise TooLargeError(say("error.upload_large", gigabytes=gigabytes, files=MOST_FILES))

    async def _put(self, request: Request) -> Response:
        path = self._place(request.path_params["upload"], request.path_params["name"])
        await self._discard_old()
        self._check_room(1, 0)
        part = path.with_name(f".{path.name}")
        self._sizes[path] = 0
        try:
            with storing("receive the file", self._root.parent):
                with await asyncio.to_thread(self._open, part) as file:
                    async for chunk in request.stream():
                        self._check_room(0, len(chunk))
                        self._sizes[path] = self._sizes.get(path, 0) + len(chunk)
                        await asyncio.to_thread(file.write, chunk)
                await asyncio.to_thread(part.replace, path)
        except BaseException:
            self._sizes.pop(path, None)
            with suppress(OSError):
                await asyncio.to_thread(part.unlink)
            raise
        return Response(status_code=204)

    async def _delete(self, request: Request) -> Response:
        await self.discard(request.path_params["upload"])
        return Response(status_code=204)
