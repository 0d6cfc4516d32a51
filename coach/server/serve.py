"""Running a server: its port, its start and its end."""

import asyncio
import gc
import logging
import secrets
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from coach.errors import CoachError, naming
from coach.formats.frames import compile_reading
from coach.library import built
from coach.library.library import Library
from coach.library.manifests import Manifest, build, manifest_for
from coach.motion.motion import Motion
from coach.practice.whole_take import compile_kernels
from coach.reference.reference import Reference
from coach.server.app import make_app
from coach.server.guard import is_loopback
from coach.server.limits import Limits, with_room_for_connections
from coach.server.listening import Server, bound
from coach.server.live.studio import Studio
from coach.server.phone.door import Door
from coach.server.routes.uploads import Uploads, remove_abandoned_uploads


@dataclass(frozen=True)
class Settings:
    """How to serve."""

    data: Path
    host: str = "127.0.0.1"
    #: 0 takes any free port.
    port: int = 0
    #: References for this run, beside those in the library.
    references: Sequence[tuple[Manifest, Motion]] = ()
    recording: bool = True
    #: Beyond loopback one is made if none is given.
    token: str | None = None
    #: Host names to answer to, beside addresses and the machine's own name.
    names: Sequence[str] = ()
    certificate: Path | None = None
    key: Path | None = None
    #: A broker's URL, which may hold a password.
    mqtt: str | None = field(default=None, repr=False)
    limits: Limits = field(default_factory=Limits)
    #: The music and videos that the manifests in `references` name.
    media: Mapping[str, Path] = field(default_factory=dict)
    #: The address on which to listen for a phone, once a page asks for one. By default, that on this machine's network.
    phone_host: str | None = None


@dataclass(frozen=True)
class Running:
    """A server whose port is open."""

    studio: Studio
    port: int
    token: str | None


@asynccontextmanager
async def serving(
    settings: Settings, on_listening: Callable[[Running], None] = lambda _: None
) -> AsyncIterator[Running]:
    """Serve during the block, which begins once kernels are compiled and references built. The port opens sooner."""
    with bound(settings.host, settings.port) as listener, closing(Uploads()) as uploads:
        limits = with_room_for_connections(settings.limits)
        studio = Studio(Library(settings.data), recording=settings.recording, limits=limits)
        token = settings.token or (None if is_loopback(settings.host) else _stored_token(settings.data))
        machine, ready = socket.gethostname(), asyncio.Event()
        names = [*settings.names, *((machine, f"{machine}.local", settings.host) if token else ())]
        door = Door(settings.phone_host, listener.getsockname()[1])
        app = make_app(studio, uploads, door, token=token, names=names, ready=ready)
        server = Server(_configure(app, settings))
        running, task = Running(studio, listener.getsockname()[1], token), asyncio.create_task(server.serve([listener]))
        try:
            while not server.started:
                if (await asyncio.wait([task], timeout=0.002))[0]:
                    raise CoachError(f"could not listen on port {settings.port}")
            on_listening(running)
            await _get_ready(studio, settings)
            async with studio.running(), _through_broker(studio, settings.mqtt):
                ready.set()
                try:
                    yield running
                finally:
                    studio.finish_takes()
                    await studio.recorder.flush()
                    server.should_exit = True
                    await task
        finally:
            server.should_exit = True
            await task
            await door.close()


async def _get_ready(studio: Studio, settings: Settings) -> None:
    """On a thread that Ctrl-C need not wait for."""
    done: Future[list[tuple[Manifest, Motion, Reference]]] = Future()

    def work() -> None:
        done.set_running_or_notify_cancel()
        try:
            remove_abandoned_uploads()
            compile_reading()
            studio.load.gauge(compile_kernels(lambda motion: _built(manifest_for(motion, "warm-up"), motion)))
            as_new = studio.library.references.as_new
            done.set_result([(as_new(dance), motion, _built(dance, motion)) for dance, motion in settings.references])
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    for unstored in await asyncio.wrap_future(done):
        studio.references.offer(*unstored)
    studio.references.unstored_media.update(settings.media)
    gc.freeze()  # a full collection of numba's objects would take 50 ms out of everyone's feedback
    # A frame's objects are freed by counting, so there is little to find. Look at the young ones in small lots, and
    # at everything seldom: with a crowd connected, that takes a fifth of a second.
    gc.set_threshold(10_000, 2, 200)


def _built(manifest: Manifest, motion: Motion) -> Reference:
    with naming(manifest.name):
        return built.load_or(manifest, lambda: build(manifest, motion))


def _through_broker(studio: Studio, url: str | None) -> AbstractAsyncContextManager[object]:
    if url is None:
        return nullcontext()
    from coach.server.mqtt.gateway import Gateway

    return Gateway(studio, url).running()


def _configure(app: ASGIApp, settings: Settings) -> uvicorn.Config:
    config = uvicorn.Config(
        app,
        ws="websockets-sansio",
        ws_max_size=16 * settings.limits.message_bytes,  # below this, a large message gets an answer and not a hang-up
        ws_per_message_deflate=False,
        lifespan="off",
        log_config=None,
        access_log=False,  # addresses can hold the token
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
        ssl_certfile=settings.certificate,
        ssl_keyfile=settings.key,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_not_about_stopping)
    try:
        config.load()
    except (ssl.SSLError, OSError) as error:
        raise CoachError(f"{settings.certificate}: not a PEM certificate with its private key ({error})") from None
    return config


def _is_not_about_stopping(record: logging.LogRecord) -> bool:
    """Requests that are still at work when the server stops are cancelled, which is no fault."""
    cancelled = asyncio.CancelledError in (record.exc_info or ())
    return not cancelled and "graceful shutdown" not in str(record.msg)


def _stored_token(data: Path) -> str:
    """The token that links already carry, or a new one. If it cannot be kept, it lasts for this run."""
    path = data / "token"
    with suppress(OSError, ValueError):
        if len(token := path.read_text("ascii").strip()) >= 16:
            return token
    token = secrets.token_urlsafe(16)
    with suppress(OSError):
        data.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
        path.write_text(token)
    return token
