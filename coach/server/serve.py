"""Running a server: its port, its start and its end."""

import asyncio
import errno
import gc
import logging
import secrets
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from coach.errors import CoachError, naming
from coach.library import built
from coach.library.library import Library
from coach.library.manifests import Manifest, build, manifest_for
from coach.motion.motion import Motion
from coach.practice.whole_take import compile_kernels
from coach.reference.reference import Reference
from coach.server.app import make_app
from coach.server.guard import is_loopback
from coach.server.limits import Limits
from coach.server.live.studio import Studio
from coach.server.live.wire import Wire
from coach.server.routes.uploads import Uploads, remove_abandoned_uploads

#: Bytes that the system may hold for one connection. More would only be stale feedback for a slow viewer.
SEND_BUFFER = 64 * 1024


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


@dataclass(frozen=True)
class Running:
    """A server whose port is open."""

    studio: Studio
    port: int
    token: str | None


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals to the caller, who has takes to finish."""
        yield


@asynccontextmanager
async def serving(
    settings: Settings, on_listening: Callable[[Running], None] = lambda _: None
) -> AsyncIterator[Running]:
    """Serve during the block, which begins once kernels are compiled and references built. The port opens sooner."""
    with _bound(settings.host, settings.port) as listener, closing(Uploads()) as uploads:
        studio = Studio(Library(settings.data), recording=settings.recording, limits=settings.limits)
        token = settings.token or (None if is_loopback(settings.host) else _stored_token(settings.data))
        machine, ready = socket.gethostname(), asyncio.Event()
        names = [*settings.names, *((machine, f"{machine}.local", settings.host) if token else ())]
        server = _Server(_configure(make_app(studio, uploads, token=token, names=names, ready=ready), settings))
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


async def _get_ready(studio: Studio, settings: Settings) -> None:
    """On a thread that Ctrl-C need not wait for."""
    done: Future[list[tuple[Manifest, Motion, Reference]]] = Future()

    def work() -> None:
        done.set_running_or_notify_cancel()
        try:
            remove_abandoned_uploads()
            studio.load.gauge(compile_kernels(lambda motion: _built(manifest_for(motion, "warm-up"), motion)))
            as_new = studio.library.references.as_new
            done.set_result([(as_new(dance), motion, _built(dance, motion)) for dance, motion in settings.references])
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    for lent in await asyncio.wrap_future(done):
        studio.references.lend(*lent)
    studio.references.lent_media.update(settings.media)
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
        ws=Wire,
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


@contextmanager
def _bound(host: str, port: int) -> Iterator[socket.socket]:
    """A socket that holds the port, so that a busy one is reported at once, but is not yet listening."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise CoachError(f"--host {host} is not an address of this machine") from None
    with socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        if hasattr(socket, "SO_REUSEPORT"):  # on Windows, SO_REUSEADDR would share a busy port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER)
        try:
            listener.bind(address)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise CoachError(
                    f"port {port} is in use, perhaps by another coach; choose another with --port"
                ) from None
            raise CoachError(f"cannot listen on {host} port {port}: {error.strerror}") from None
        yield listener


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
